//! Every element's arguments as they stand now, resolved and checked.

use super::resolve::Resolver;
use super::{Document, ElementId, event};
use crate::limits::{MAX_PLOTTED, MAX_TEXT};
use crate::report::Report;
use crate::schema::Arg;
use crate::value::{Alignment, Appearance, Numeric, Value};
use crate::widgets::WidgetKind;

#[derive(Clone, Debug, PartialEq)]
pub struct ResolvedArgs {
    pub kind: WidgetKind,
    explicit: Vec<(Arg, Value)>,
}

impl ResolvedArgs {
    /// The value of `arg`, unless it is left at its default.
    pub fn explicit(&self, arg: Arg) -> Option<&Value> {
        self.explicit.iter().find(|(explicit, _)| *explicit == arg).map(|(_, value)| value)
    }

    pub fn all_explicit(&self) -> &[(Arg, Value)] {
        &self.explicit
    }

    pub fn get(&self, arg: Arg) -> Value {
        self.explicit(arg).cloned().unwrap_or_else(|| arg.default(self.kind))
    }

    /// A string or a bare word; empty unless stated.
    pub fn text(&self, arg: Arg) -> &str {
        match self.explicit(arg) {
            Some(Value::Text(text) | Value::Word(text)) => text,
            _ => "",
        }
    }

    pub fn is_on(&self, arg: Arg) -> bool {
        self.get(arg) == Value::Flag(true)
    }

    pub fn alignment(&self, arg: Arg) -> Option<Alignment> {
        match self.explicit(arg) {
            Some(Value::Alignment(alignment)) => Some(*alignment),
            _ => None,
        }
    }

    pub fn appearance(&self) -> Appearance {
        match self.explicit(Arg::Appearance) {
            Some(Value::Appearance(appearance)) => *appearance,
            _ => Appearance::Visible,
        }
    }

    /// The two sides of a scale, or the x and y of a position.
    pub fn pair(&self, arg: Arg) -> [Numeric; 2] {
        match self.explicit(arg) {
            Some(Value::Point(parts)) => [parts[0], parts[1]],
            _ if matches!(arg, Arg::Position | Arg::InnerPosition) => [Numeric::ZERO; 2],
            _ => match self.get(arg) {
                Value::Scale(sides) => sides,
                _ => [Numeric::Dynamic; 2],
            },
        }
    }

    pub fn z(&self) -> i64 {
        match self.explicit(Arg::Position) {
            Some(Value::Point(parts)) if let [_, _, Numeric::Integer(z)] = parts[..] => z,
            _ => 0,
        }
    }

    /// Placed by its own alignment or position, rather than stacked with its siblings.
    pub fn is_anchored(&self) -> bool {
        self.explicit(Arg::Alignment).or(self.explicit(Arg::Position)).is_some()
    }
}

impl Document {
    /// Resolves every argument. One with an error is reported and left at its default.
    pub fn resolve(&self, report: &mut Report) -> Vec<ResolvedArgs> {
        let mut resolver = Resolver::new(self, report);
        let mut totals = Totals::default();
        let ids = 0..self.elements.len();
        ids.map(|id| self.args(id, &mut resolver, &mut totals)).collect()
    }

    fn args(&self, id: ElementId, resolver: &mut Resolver, totals: &mut Totals) -> ResolvedArgs {
        let element = &self.elements[id];
        let mut args = ResolvedArgs { kind: element.kind, explicit: Vec::new() };
        for (arg, bound) in &element.written {
            if resolver.is_exhausted() || totals.check().is_err() {
                return args;
            }
            let value = resolver.argument(id, *arg).and_then(|value| {
                totals.add(&value);
                totals.check().map_err(|why| bound.expr.span.problem(why.to_string()))?;
                if *arg == Arg::Event {
                    event::check(bound)?;
                }
                Ok(value)
            });
            match resolver.report.check(value) {
                Some(Value::Blank) | None => {}
                Some(value) => args.explicit.push((*arg, value)),
            }
        }
        element.kind.widget().check(self, id, &args, resolver.report);
        args
    }
}

/// What all elements together would have drawn. One value can be referenced many times.
#[derive(Default)]
struct Totals {
    text: usize,
    entries: usize,
}

impl Totals {
    fn add(&mut self, value: &Value) {
        match value {
            Value::Text(text) => self.text += text.len(),
            Value::Array(entries) => {
                for (key, value) in entries.iter() {
                    self.text += key.len();
                    self.entries += 1;
                    self.add(value);
                }
            }
            _ => {}
        }
    }

    fn check(&self) -> Result<(), TotalError> {
        match self {
            Self { text, .. } if *text > MAX_TEXT => Err(TotalError::Text),
            Self { entries, .. } if *entries > MAX_PLOTTED => Err(TotalError::Entries),
            _ => Ok(()),
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum TotalError {
    #[error("the document's text passes {MAX_TEXT} bytes")]
    Text,
    #[error("the document's graphs pass {MAX_PLOTTED} entries")]
    Entries,
}
