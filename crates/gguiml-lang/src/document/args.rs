//! An element's arguments as they stand now, resolved and checked.

use crate::kinds::WidgetKind;
use crate::schema::Arg;
use crate::value::{Alignment, Appearance, Numeric, Value};

/// One element's arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct ResolvedArgs {
    /// The type, which decides the defaults.
    pub kind: WidgetKind,
    explicit: Vec<(Arg, Value)>,
}

impl ResolvedArgs {
    /// With every argument at its default.
    pub(super) fn new(kind: WidgetKind) -> Self {
        Self { kind, explicit: Vec::new() }
    }

    /// `Blank` returns the argument to its default.
    pub(super) fn put(&mut self, arg: Arg, value: Value) {
        self.explicit.retain(|(explicit, _)| *explicit != arg);
        if !matches!(value, Value::Blank) {
            self.explicit.push((arg, value));
        }
    }

    /// The value of `arg`, unless it is left at its default.
    pub fn explicit(&self, arg: Arg) -> Option<&Value> {
        self.explicit.iter().find(|(explicit, _)| *explicit == arg).map(|(_, value)| value)
    }

    /// Every argument that is stated.
    pub fn all_explicit(&self) -> &[(Arg, Value)] {
        &self.explicit
    }

    /// The stated value, or else the default.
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

    /// Whether a boolean is `on`.
    pub fn is_on(&self, arg: Arg) -> bool {
        self.get(arg) == Value::Flag(true)
    }

    /// A number, whatever its unit.
    pub fn number(&self, arg: Arg) -> Option<f64> {
        match self.get(arg) {
            Value::Number(number) => number.amount(),
            _ => None,
        }
    }

    /// `None` unless stated.
    pub fn alignment(&self, arg: Arg) -> Option<Alignment> {
        match self.explicit(arg) {
            Some(Value::Alignment(alignment)) => Some(*alignment),
            _ => None,
        }
    }

    /// Its own, whatever its ancestors' are.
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

    /// The third number of its position.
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
