//! Works out which argument each word of an element's lines sets.

use ctxd_lang::wording::{quoted, suggestion};

use super::{Bound, Id, Site};
use crate::report::{Fault, Report, Span};
use crate::schema::{Arg, Kind};
use crate::syntax::{Argument, Form, Reference};
use crate::value::Value;

/// The arguments of one element, as they are found.
pub struct Assignments<'a> {
    pub written: Vec<(Arg, Bound)>,
    id: Id,
    report: &'a mut Report,
}

/// What an unnamed word looks like.
enum Shape {
    Only(Arg),
    Alignment,
    Point,
    Text,
    Inherit,
    Blank,
}

impl<'a> Assignments<'a> {
    pub fn new(id: Id, written: Vec<(Arg, Bound)>, report: &'a mut Report) -> Self {
        Self { written, id, report }
    }

    /// Named words go first, wherever they stand; the others then take what is still free.
    pub fn element_line(&mut self, words: &[Argument], site: &Site) -> Result<(), Fault> {
        let keys = words.iter().map(line_key).collect::<Result<Vec<_>, _>>()?;
        for (word, key) in words.iter().zip(&keys) {
            if let Some(arg) = key {
                self.place(*arg, site.bind(&word.value), word.span)?;
            }
        }
        let mut after_type = false;
        for (word, key) in words.iter().zip(keys) {
            let arg = match key {
                Some(arg) => Some(arg),
                None => self.unnamed(site.bind(&word.value), word.span, after_type)?,
            };
            after_type |= arg == Some(Arg::Type);
        }
        Ok(())
    }

    pub fn type_arguments(&mut self, words: &[Argument], kind: Kind, site: &Site) {
        for word in words {
            let key = word.key.as_deref().unwrap_or_default();
            let known = kind.type_arguments();
            let Some(arg) = Arg::parse(key).filter(|arg| known.contains(arg)) else {
                let hint = || suggestion(key, known.iter().map(|arg| arg.name()));
                let message = format!("{} has no type argument {}", kind.name(), quoted(key));
                self.report.warn_with_hint(word.span, message, hint);
                continue;
            };
            let outcome = self.set(arg, site.bind(&word.value), word.span);
            self.report.check(outcome);
        }
    }

    fn is_set(&self, arg: Arg) -> bool {
        self.written.iter().any(|(written, _)| *written == arg)
    }

    fn unnamed(&mut self, word: Bound, span: Span, after_type: bool) -> Result<Option<Arg>, Fault> {
        let either = |first, second| if self.is_set(first) { second } else { first };
        let arg = match shape(&word).map_err(|message| span.fault(message))? {
            Shape::Blank => return Ok(None),
            Shape::Only(Arg::InnerPadding) if !self.is_set(Arg::Alignment) => {
                return Err(span.fault(MISPLACED_PADDING));
            }
            Shape::Only(arg) => arg,
            Shape::Alignment => either(Arg::Alignment, Arg::InnerAlignment),
            Shape::Point if self.is_set(Arg::InnerAlignment) => Arg::InnerPosition,
            Shape::Point => either(Arg::Position, Arg::InnerPosition),
            Shape::Text if after_type => Arg::Name,
            Shape::Text => Arg::Style,
            Shape::Inherit => {
                let free = Arg::INHERITABLE.into_iter().find(|arg| !self.is_set(*arg));
                free.ok_or_else(|| span.fault("no argument is left that can be INHERIT"))?
            }
        };
        self.place(arg, word, span).map(|()| Some(arg))
    }

    /// Sets `arg`, and for an alignment also the position and padding attached to it.
    fn place(&mut self, arg: Arg, word: Bound, span: Span) -> Result<(), Fault> {
        let Form::Placement(parts) = &word.expr.form else { return self.set(arg, word, span) };
        let inner = match arg {
            Arg::Alignment | Arg::Position => false,
            Arg::InnerAlignment | Arg::InnerPosition => true,
            _ => return self.set(arg, word, span),
        };
        for part in parts {
            let arg = match (&part.form, inner) {
                (Form::Padding(_), false) => return Err(span.fault(MISPLACED_PADDING)),
                (Form::Padding(_), true) => Arg::InnerPadding,
                (Form::Point(_), false) => Arg::Position,
                (Form::Point(_), true) => Arg::InnerPosition,
                (_, false) => Arg::Alignment,
                (_, true) => Arg::InnerAlignment,
            };
            self.set(arg, word.site.bind(part), span)?;
        }
        Ok(())
    }

    fn set(&mut self, arg: Arg, mut bound: Bound, span: Span) -> Result<(), Fault> {
        if self.is_set(arg) {
            return Err(span.fault(format!("`{}` is set twice", arg.name())));
        }
        match &bound.expr.form {
            Form::Inherit(_) if !Arg::INHERITABLE.contains(&arg) => {
                return Err(span.fault(format!("`{}` cannot be INHERIT", arg.name())));
            }
            Form::Point(parts) if parts.is_empty() => {
                self.report.warn(span, "empty parentheses should be left out");
            }
            _ => {}
        }
        if bound.site.element == Some(self.id) {
            bound.site.defining = Some(arg);
        }
        self.written.push((arg, bound));
        Ok(())
    }
}

const MISPLACED_PADDING: &str =
    "padding follows the second alignment, as in `top top[8,8,8,8]`, or is named `inner-padding=`";

/// The argument that a word names, by its key or by being a reference such as `@style`.
fn line_key(word: &Argument) -> Result<Option<Arg>, Fault> {
    let on_line = |name| Arg::parse(name).filter(|arg| Arg::LINE.contains(arg));
    let Some(key) = &word.key else {
        let Form::Reference(reference) = &word.value.form else { return Ok(None) };
        return Ok(reference.fixed_path().and_then(on_line));
    };
    on_line(key).map(Some).ok_or_else(|| {
        let hint = match Arg::parse(key) {
            Some(Arg::Tooltip) => "; write `## text` above the element".into(),
            Some(_) => "; it belongs after TYPEARG, on the next line".into(),
            None => suggestion(key, Arg::LINE.iter().map(|arg| arg.name())),
        };
        word.span.fault(format!("an element line has no argument {}{hint}", quoted(key)))
    })
}

fn shape(word: &Bound) -> Result<Shape, String> {
    Ok(match &word.expr.form {
        Form::Literal(value) => return value_shape(value),
        Form::Reference(reference) => return value_shape(&likely_value(reference)),
        Form::Text(_) | Form::Array(_) => Shape::Text,
        Form::Inherit(_) => Shape::Inherit,
        Form::Point(_) => Shape::Point,
        Form::Padding(_) => Shape::Only(Arg::InnerPadding),
        Form::Scale(_) => Shape::Only(Arg::Scale),
        Form::Placement(_) => Shape::Alignment,
    })
}

/// A value of the type that `reference` will give. What it names may not be declared yet.
fn likely_value(reference: &Reference) -> Value {
    let last = reference.fixed_path().and_then(|path| path.rsplit('.').next());
    last.and_then(Arg::parse).unwrap_or(Arg::Text).default(Kind::Rect)
}

fn value_shape(value: &Value) -> Result<Shape, String> {
    Ok(match value {
        Value::Blank => Shape::Blank,
        Value::Text(_) => Shape::Text,
        Value::Alignment(_) => Shape::Alignment,
        Value::Appearance(_) => Shape::Only(Arg::Appearance),
        Value::Scale(_) => Shape::Only(Arg::Scale),
        Value::Word(word) if Kind::named(word).is_some() => Shape::Only(Arg::Type),
        Value::Word(word) => return Err(unknown_word(word)),
        _ => return Err(format!("{} has no meaning on an element line", value.description())),
    })
}

pub fn unknown_word(word: &str) -> String {
    const OTHER_WORDS: [&str; 13] = [
        "TYPEARG",
        "MODULE",
        "TEMPLATE",
        "NAMESPACE",
        "IMPORT",
        "INHERIT",
        "visible",
        "locked",
        "invisible",
        "top-left",
        "top-right",
        "bottom-left",
        "bottom-right",
    ];
    if word.starts_with(|c: char| c.is_ascii_digit()) || word.starts_with("DYNAMIC") {
        return format!("{} is not a scale such as `200x50%` or `DYNAMICx40`", quoted(word));
    }
    let hint = suggestion(word, Kind::ALL.iter().map(|kind| kind.name()).chain(OTHER_WORDS));
    format!("{} is not an element type, alignment or appearance{hint}", quoted(word))
}
