//! The names of arguments, and the values that they accept.

use std::sync::Arc;

use ctxd_lang::wording::quoted;

use super::choices::choices;
use super::hints;
use super::kinds::WidgetKind;
use super::limits::{MAX_CHOICES, MAX_ENTRIES, MAX_LENGTH};
use super::value::{Alignment, Appearance, Numeric, Value};

macro_rules! arguments {
    ($($variant:ident = $name:literal,)*) => {
        /// The name of an argument. Those after `Tooltip` are type arguments, whose values and
        /// defaults depend on the element's [`WidgetKind`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Arg { $(#[doc = concat!("`", $name, "`")] $variant,)* }

        impl Arg {
            /// Every argument.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name in documents.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

arguments! {
    Alignment = "alignment",
    Position = "position",
    InnerAlignment = "inner-alignment",
    InnerPosition = "inner-position",
    InnerPadding = "inner-padding",
    Scale = "scale",
    Style = "style",
    Type = "type",
    Name = "name",
    Appearance = "appearance",
    Bind = "bind",
    BindStyle = "bind-style",
    Needs = "needs",
    Tooltip = "tooltip",
    Header = "header",
    Minimizable = "minimizable",
    Maximizable = "maximizable",
    Closable = "closable",
    Resizeable = "resizeable",
    Movable = "movable",
    Headerless = "headerless",
    Borderless = "borderless",
    RowsColumns = "rows-columns",
    Text = "text",
    EmptyText = "empty-text",
    MaxLines = "max-lines",
    Event = "event",
    Path = "path",
    OfflinePath = "offline-path",
    InnerScale = "inner-scale",
    Data = "data",
    Mode = "mode",
    Value = "value",
    Min = "min",
    Max = "max",
    Step = "step",
    Options = "options",
    Tabs = "tabs",
    Titles = "titles",
    Icon = "icon",
    Repeat = "repeat",
    Password = "password",
    Keyboard = "keyboard",
    Axes = "axes",
}

/// The values that an argument accepts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accepts {
    /// A string.
    Text,
    /// `on` or `off`.
    Flag,
    /// A word such as `top-left`.
    Alignment,
    /// `(x,y)` or `(x,y,z)`.
    Point,
    /// `[left,top,right,bottom]`.
    Padding,
    /// An element's own scale, in which one side may be `SQUARE`.
    OuterScale,
    /// `WIDTHxHEIGHT`.
    Scale,
    /// Rows by columns.
    Grid,
    /// An integer from 1 up, or `DYNAMIC`.
    Count,
    /// A number without a unit.
    Number,
    /// A number above 0.
    Step,
    /// A number, a percentage of the range, or an empty string for none.
    Level,
    /// A string or an array that lists options.
    Choices,
    /// A word such as `button`.
    ElementType,
    /// `visible`, `locked` or `invisible`.
    Appearance,
    /// A graph's entries.
    Data,
    /// One of `words`. Errors say "`subject` is one word or another".
    Keyword {
        /// In the order that errors list them.
        words: &'static [&'static str],
        /// Such as "a list".
        subject: &'static str,
    },
}

/// Why a value does not suit an argument.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ArgumentError {
    #[error("`{}` takes {expected}, not {found}", .arg.name())]
    WrongType { arg: Arg, expected: String, found: String },
    #[error("`{}` cannot be {value}: {rule}", .arg.name())]
    OutOfRange { arg: Arg, value: String, rule: String },
    #[error("`data` nests one level only: a named array for each plot")]
    DataTooDeep,
    #[error("`data` holds numbers and points, not {found}{hint}")]
    NotData { found: String, hint: &'static str },
    #[error("`{}=` has no value; outside quotes, `#` begins a comment", .0.name())]
    NoValue(Arg),
    #[error("the array has over {MAX_ENTRIES} entries")]
    TooManyEntries,
    #[error("`{}` has over {MAX_CHOICES} entries", .0.name())]
    TooManyChoices(Arg),
}

/// Why a name is not allowed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NameError {
    #[error("a name cannot be empty")]
    Empty,
    #[error("the name {} cannot contain {:?}", quoted(.0), .1)]
    Character(String, char),
    #[error("the name {} cannot contain upper-case letters", quoted(.0))]
    UpperCase(String),
}

impl Arg {
    /// The arguments of the element line.
    pub const LINE: &[Self] = Self::ALL.split_at(Self::Bind as usize).0;
    /// Those that take `INHERIT`, in the order that an unnamed one fills them.
    pub const INHERITABLE: [Self; 5] =
        [Self::Alignment, Self::InnerAlignment, Self::InnerPadding, Self::Style, Self::Appearance];

    /// Extensions of the element line that only the document's client reads. They take text.
    pub const FOR_CLIENT: [Self; 3] = [Self::Bind, Self::BindStyle, Self::Needs];

    /// The argument that has this name.
    pub fn parse(word: &str) -> Option<Self> {
        let word = if word == "resizable" { "resizeable" } else { word };
        Self::ALL.iter().copied().find(|arg| arg.name() == word)
    }

    /// Whether it belongs on a `TYPEARG` line.
    pub fn is_type_argument(self) -> bool {
        self as usize > Self::Tooltip as usize
    }

    /// Whether ctxd adds it to the language.
    pub fn is_extension(self) -> bool {
        self >= Self::Value
    }

    /// The values that it takes on an element of type `kind`, which must have it.
    pub fn accepts(self, kind: WidgetKind) -> Accepts {
        match self {
            Self::Alignment | Self::InnerAlignment => Accepts::Alignment,
            Self::Position | Self::InnerPosition => Accepts::Point,
            Self::InnerPadding => Accepts::Padding,
            Self::Scale => Accepts::OuterScale,
            Self::Type => Accepts::ElementType,
            Self::Appearance => Accepts::Appearance,
            Self::Style | Self::Name | Self::Tooltip => Accepts::Text,
            _ => kind.type_argument(self).map_or(Accepts::Text, |argument| argument.accepts),
        }
    }

    /// `Blank` if elements of type `kind` do not have this argument.
    pub fn default(self, kind: WidgetKind) -> Value {
        match self {
            Self::Alignment | Self::InnerAlignment => Value::Alignment(Alignment::default()),
            Self::Position | Self::InnerPosition => {
                Value::Point([Numeric::ZERO, Numeric::ZERO, Numeric::Dynamic].into())
            }
            Self::InnerPadding => Value::Padding(Arc::new([Numeric::ZERO; 4])),
            Self::Scale => Value::Scale(kind.default_scale().unwrap_or([Numeric::Dynamic; 2])),
            Self::Style => Value::text("default"),
            Self::Type => Value::Word(kind.name().into()),
            Self::Appearance => Value::Appearance(Appearance::Visible),
            Self::Name | Self::Tooltip => Value::text(""),
            _ => kind.type_argument(self).map_or(Value::Blank, |argument| (argument.default)()),
        }
    }

    /// `value`, if it suits this argument of an element of type `kind`.
    pub(crate) fn checked(self, kind: WidgetKind, value: Value) -> Result<Value, ArgumentError> {
        let accepts = self.accepts(kind);
        let value = match (accepts, &value) {
            // The parser takes a number with an exponent for a word.
            (Accepts::Number | Accepts::Step | Accepts::Level, Value::Word(word)) => {
                Numeric::parse_scientific(word).map_or(value, Value::Number)
            }
            _ => value,
        };
        self.check(accepts, &value).map(|()| value)
    }

    fn check(self, accepts: Accepts, value: &Value) -> Result<(), ArgumentError> {
        use Numeric::{Decimal, Integer, Percent};
        let broken_rule = match (accepts, value) {
            (_, Value::Blank)
            | (Accepts::Text, Value::Text(_))
            | (Accepts::Flag, Value::Flag(_))
            | (Accepts::Alignment, Value::Alignment(_))
            | (Accepts::ElementType, Value::Word(_))
            | (Accepts::Appearance, Value::Appearance(_))
            | (Accepts::Number, Value::Number(Integer(_) | Decimal(_)))
            | (Accepts::Level, Value::Number(Integer(_) | Decimal(_) | Percent(_))) => None,
            (Accepts::Level, Value::Text(text)) if text.is_empty() => None,
            (Accepts::Step, Value::Number(step @ (Integer(_) | Decimal(_)))) => {
                (step.amount() <= Some(0.0)).then_some("a step is more than 0")
            }
            (Accepts::Choices, Value::Text(_) | Value::Array(_)) => {
                return self.check_choices(value);
            }
            (Accepts::Point, Value::Point(parts)) => accepts.broken_rule(parts),
            (Accepts::Padding, Value::Padding(sides)) => accepts.broken_rule(&sides[..]),
            (Accepts::OuterScale | Accepts::Scale | Accepts::Grid, Value::Scale(sides)) => {
                accepts.broken_rule(sides)
            }
            (Accepts::Count, Value::Number(number)) => accepts.broken_rule(&[*number]),
            (Accepts::Data, Value::Array(_)) => return check_data(value, 0),
            (_, Value::Array(entries)) if entries.is_empty() => {
                return Err(ArgumentError::NoValue(self));
            }
            (Accepts::Keyword { words, .. }, Value::Word(word)) if words.contains(&&**word) => None,
            (Accepts::Keyword { subject, .. }, Value::Word(word)) => {
                let rule = format!("{subject} is {}", accepts.description());
                return Err(ArgumentError::OutOfRange { arg: self, value: quoted(word), rule });
            }
            _ => {
                return Err(ArgumentError::WrongType {
                    arg: self,
                    expected: accepts.description(),
                    found: value.description(),
                });
            }
        };
        broken_rule.map_or(Ok(()), |rule| {
            Err(ArgumentError::OutOfRange {
                arg: self,
                value: value.to_string(),
                rule: rule.into(),
            })
        })
    }

    fn check_choices(self, list: &Value) -> Result<(), ArgumentError> {
        if let Value::Array(entries) = list {
            // `- 'key':` with nothing after it is an empty array.
            let is_label = |label: &Value| match label {
                Value::Array(nested) => nested.is_empty(),
                other => matches!(other, Value::Text(_) | Value::Blank),
            };
            if let Some((_, label)) = entries.iter().find(|(_, label)| !is_label(label)) {
                let expected = "a string in quotes after each key".into();
                return Err(ArgumentError::WrongType {
                    arg: self,
                    expected,
                    found: label.description(),
                });
            }
        }
        match choices(Some(list)).len() > MAX_CHOICES {
            true => Err(ArgumentError::TooManyChoices(self)),
            false => Ok(()),
        }
    }
}

impl Accepts {
    fn description(self) -> String {
        match self {
            Self::Text => "a string in quotes",
            Self::Flag => "`on` or `off`",
            Self::Alignment => "an alignment such as `top-left`",
            Self::Point => "a point such as `(8,8)`",
            Self::Padding => "`[left,top,right,bottom]`",
            Self::OuterScale | Self::Scale => "WIDTHxHEIGHT",
            Self::Grid => "ROWSxCOLUMNS",
            Self::Count => "an integer or `DYNAMIC`",
            Self::Number | Self::Step | Self::Level => "a number",
            Self::Choices => "a string such as 'Low, High', or an array",
            Self::ElementType => "an element type",
            Self::Appearance => "`visible`, `locked` or `invisible`",
            Self::Data => "an array",
            Self::Keyword { words, .. } => return format!("`{}`", words.join("` or `")),
        }
        .into()
    }

    /// The rule that the numbers in a value of the right type break, if any.
    fn broken_rule(self, numbers: &[Numeric]) -> Option<&'static str> {
        use Numeric::{Dynamic, Integer, Square};
        let any = |test: fn(f64) -> bool| numbers.iter().filter_map(|n| n.amount()).any(test);
        let are_counts = numbers.iter().all(|number| matches!(number, Integer(1..) | Dynamic));
        Some(match (self, numbers) {
            _ if any(|amount| amount.abs() > MAX_LENGTH) => "the limit is a million",
            (Self::Grid | Self::Count, _) if !are_counts => {
                "a count is an integer from 1 up, or DYNAMIC"
            }
            (Self::Grid, [Dynamic, Dynamic]) => "only one side may be DYNAMIC",
            (Self::OuterScale, [Square, Square]) => "only one side may be SQUARE",
            _ if self != Self::OuterScale && numbers.contains(&Square) => {
                "SQUARE belongs in a scale"
            }
            (Self::Point, [_, _, Integer(_) | Dynamic] | [_, _]) => return None,
            (Self::Point, _) => "z must be an integer",
            (Self::Padding, _) if numbers.contains(&Dynamic) => "padding is never DYNAMIC",
            _ if any(|amount| amount < 0.0) => "a size is never negative",
            _ => return None,
        })
    }
}

/// Checks the value of one entry of a graph's data.
pub(crate) fn check_datum(value: &Value) -> Result<(), ArgumentError> {
    check_data(value, 1)
}

pub(crate) fn check_entry_count(count: usize) -> Result<(), ArgumentError> {
    if count > MAX_ENTRIES { Err(ArgumentError::TooManyEntries) } else { Ok(()) }
}

fn check_data(value: &Value, depth: usize) -> Result<(), ArgumentError> {
    match value {
        Value::Blank => Ok(()),
        Value::Number(number) if number.amount().is_some() => Ok(()),
        Value::Point(parts) if parts.iter().all(|part| part.amount().is_some()) => Ok(()),
        Value::Array(entries) if depth < 2 => {
            entries.iter().try_for_each(|(_, value)| check_data(value, depth + 1))
        }
        Value::Array(_) => Err(ArgumentError::DataTooDeep),
        _ => Err(ArgumentError::NotData {
            found: value.description(),
            hint: hints::for_datum(value),
        }),
    }
}

/// Checks the name of an element, module, namespace or module argument.
pub(crate) fn check_name(name: &str) -> Result<(), NameError> {
    let special = |c: &char| "$@[]{}'\"\\.?!:".contains(*c) || c.is_whitespace() || c.is_control();
    if name.is_empty() {
        Err(NameError::Empty)
    } else if let Some(c) = name.chars().find(special) {
        Err(NameError::Character(name.into(), c))
    } else if name.chars().any(char::is_uppercase) {
        Err(NameError::UpperCase(name.into()))
    } else {
        Ok(())
    }
}
