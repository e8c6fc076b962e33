//! Works out which argument each word of an element's lines sets.

use ctxd_lang::wording::quoted;

use super::{BoundExpr, ElementId, RefContext};
use crate::hints;
use crate::kinds::WidgetKind;
use crate::report::{Problem, Report, Span};
use crate::schema::Arg;
use crate::syntax::{Argument, ExprKind, Reference};
use crate::value::Value;

/// The arguments of one element, as they are found.
pub struct Assignments<'a> {
    pub written: Vec<(Arg, BoundExpr)>,
    id: ElementId,
    report: &'a mut Report,
}

/// What an unnamed word looks like.
enum WordKind {
    Only(Arg),
    Alignment,
    Point,
    Text,
    Inherit,
    Blank,
}

impl<'a> Assignments<'a> {
    pub fn new(id: ElementId, written: Vec<(Arg, BoundExpr)>, report: &'a mut Report) -> Self {
        Self { written, id, report }
    }

    /// Named words go first, wherever they stand; the others then take what is still free.
    pub fn element_line(
        &mut self,
        words: &[Argument],
        context: &RefContext,
    ) -> Result<(), Problem> {
        let keys = words.iter().map(line_key).collect::<Result<Vec<_>, _>>()?;
        for (word, key) in words.iter().zip(&keys) {
            if let Some(arg) = key {
                self.place(*arg, context.bind(&word.value), word.span)?;
            }
        }
        let mut after_type = false;
        for (word, key) in words.iter().zip(keys) {
            let arg = match key {
                Some(arg) => Some(arg),
                None => self.unnamed(context.bind(&word.value), word.span, after_type)?,
            };
            after_type |= arg == Some(Arg::Type);
        }
        Ok(())
    }

    pub fn type_arguments(&mut self, words: &[Argument], kind: WidgetKind, context: &RefContext) {
        for word in words {
            let key = word.key.as_deref().unwrap_or_default();
            let Some(arg) = Arg::parse(key).filter(|arg| kind.type_argument(*arg).is_some()) else {
                let hint = || hints::for_key(key, kind.type_arguments());
                let message = format!("{} has no type argument {}", kind.name(), quoted(key));
                self.report.warn_with_hint(word.span, message, hint);
                continue;
            };
            match self.set(arg, context.bind(&word.value), word.span) {
                Err(problem) if kind.forgives(arg) => self.report.forgive(problem),
                outcome => drop(self.report.check(outcome)),
            }
        }
    }

    fn is_set(&self, arg: Arg) -> bool {
        self.written.iter().any(|(written, _)| *written == arg)
    }

    fn unnamed(
        &mut self,
        word: BoundExpr,
        span: Span,
        after_type: bool,
    ) -> Result<Option<Arg>, Problem> {
        let either = |first, second| if self.is_set(first) { second } else { first };
        let arg = match word_kind(&word).map_err(|message| span.problem(message))? {
            WordKind::Blank => return Ok(None),
            WordKind::Only(Arg::InnerPadding) if !self.is_set(Arg::Alignment) => {
                return Err(span.problem(MISPLACED_PADDING));
            }
            WordKind::Only(arg) => arg,
            WordKind::Alignment => either(Arg::Alignment, Arg::InnerAlignment),
            WordKind::Point if self.is_set(Arg::InnerAlignment) => Arg::InnerPosition,
            WordKind::Point => either(Arg::Position, Arg::InnerPosition),
            WordKind::Text if after_type => Arg::Name,
            WordKind::Text => Arg::Style,
            WordKind::Inherit => {
                let free = Arg::INHERITABLE.into_iter().find(|arg| !self.is_set(*arg));
                free.ok_or_else(|| span.problem("no argument is left that can be INHERIT"))?
            }
        };
        self.place(arg, word, span).map(|()| Some(arg))
    }

    /// Sets `arg`, and for an alignment also the position and padding attached to it.
    fn place(&mut self, arg: Arg, word: BoundExpr, span: Span) -> Result<(), Problem> {
        let ExprKind::Placement(parts) = &word.expr.kind else { return self.set(arg, word, span) };
        let inner = match arg {
            Arg::Alignment | Arg::Position => false,
            Arg::InnerAlignment | Arg::InnerPosition => true,
            _ => return self.set(arg, word, span),
        };
        for part in parts {
            let arg = match (&part.kind, inner) {
                (ExprKind::Padding(_), false) => return Err(span.problem(MISPLACED_PADDING)),
                (ExprKind::Padding(_), true) => Arg::InnerPadding,
                (ExprKind::Point(_), false) => Arg::Position,
                (ExprKind::Point(_), true) => Arg::InnerPosition,
                (_, false) => Arg::Alignment,
                (_, true) => Arg::InnerAlignment,
            };
            self.set(arg, word.context.bind(part), span)?;
        }
        Ok(())
    }

    fn set(&mut self, arg: Arg, mut bound: BoundExpr, span: Span) -> Result<(), Problem> {
        if self.is_set(arg) {
            return Err(span.problem(format!("`{}` is set twice", arg.name())));
        }
        match &bound.expr.kind {
            ExprKind::Inherit(_) if !Arg::INHERITABLE.contains(&arg) => {
                return Err(span.problem(format!("`{}` cannot be INHERIT", arg.name())));
            }
            ExprKind::Point(parts) if parts.is_empty() => {
                self.report.warn(span, "empty parentheses should be left out");
            }
            _ => {}
        }
        if bound.context.element == Some(self.id) {
            bound.context.defining = Some(arg);
        }
        self.written.push((arg, bound));
        Ok(())
    }
}

const MISPLACED_PADDING: &str =
    "padding follows the second alignment, as in `top top[8,8,8,8]`, or is named `inner-padding=`";

/// The argument that a word names, by its key or by being a reference such as `@style`.
fn line_key(word: &Argument) -> Result<Option<Arg>, Problem> {
    let on_line = |name| Arg::parse(name).filter(|arg| Arg::LINE.contains(arg));
    let Some(key) = &word.key else {
        let ExprKind::Reference(reference) = &word.value.kind else { return Ok(None) };
        return Ok(reference.fixed_path().and_then(on_line));
    };
    let for_client = Arg::parse(key).filter(|arg| Arg::FOR_CLIENT.contains(arg));
    on_line(key).or(for_client).map(Some).ok_or_else(|| {
        let hint = match Arg::parse(key) {
            Some(Arg::Tooltip) => "; write `## text` above the element".into(),
            Some(_) => "; it belongs after TYPEARG, on the next line".into(),
            None => hints::for_key(key, Arg::LINE.iter().copied().chain(Arg::FOR_CLIENT)),
        };
        word.span.problem(format!("an element line has no argument {}{hint}", quoted(key)))
    })
}

fn word_kind(word: &BoundExpr) -> Result<WordKind, String> {
    Ok(match &word.expr.kind {
        ExprKind::Literal(value) => return value_kind(value),
        ExprKind::Reference(reference) => return value_kind(&likely_value(reference)),
        ExprKind::Text(_) | ExprKind::Array(_) => WordKind::Text,
        ExprKind::Inherit(_) => WordKind::Inherit,
        ExprKind::Point(_) => WordKind::Point,
        ExprKind::Padding(_) => WordKind::Only(Arg::InnerPadding),
        ExprKind::Scale(_) => WordKind::Only(Arg::Scale),
        ExprKind::Placement(_) => WordKind::Alignment,
    })
}

/// A value of the type that `reference` will give. What it names may not be declared yet.
fn likely_value(reference: &Reference) -> Value {
    let last = reference.fixed_path().and_then(|path| path.rsplit('.').next());
    // Of the extensions, only those that hold text have a use on an element line.
    let arg = last.and_then(Arg::parse).filter(|arg| !arg.is_extension()).unwrap_or(Arg::Text);
    let mut kinds = [WidgetKind::Rect].into_iter().chain(WidgetKind::ALL.iter().copied());
    kinds.find(|kind| kind.has(arg)).map_or(Value::Blank, |kind| arg.default(kind))
}

fn value_kind(value: &Value) -> Result<WordKind, String> {
    Ok(match value {
        Value::Blank => WordKind::Blank,
        Value::Text(_) => WordKind::Text,
        Value::Alignment(_) => WordKind::Alignment,
        Value::Appearance(_) => WordKind::Only(Arg::Appearance),
        Value::Scale(_) => WordKind::Only(Arg::Scale),
        Value::Word(word) if WidgetKind::named(word).is_some() => WordKind::Only(Arg::Type),
        Value::Word(word) => return Err(hints::unknown_word(word)),
        Value::Number(_) => {
            let found = value.description();
            return Err(format!(
                "{found} has no meaning on an element line; a scale is one word, as in `200x50`"
            ));
        }
        _ => return Err(format!("{} has no meaning on an element line", value.description())),
    })
}
