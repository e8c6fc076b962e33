//! The element types, their arguments, and what each argument accepts.

use std::sync::Arc;

use ctxd_lang::wording::quoted;

use super::limits::{MAX_ENTRIES, MAX_LENGTH};
use super::value::{Alignment, Appearance, Numeric, Value};

/// Declares an enum of keywords with their spellings.
macro_rules! keywords {
    ($name:ident { $($variant:ident = $word:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }

            pub fn named(word: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|keyword| keyword.name() == word)
            }
        }
    };
}

keywords!(Kind {
    Window = "window",
    Table = "table",
    Label = "label",
    Textbox = "textbox",
    Button = "button",
    Image = "image",
    Rect = "rect",
    ScrollRect = "scroll-rect",
    Graph = "graph",
    List = "list",
});

keywords!(Arg {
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
});

/// Types from later versions of the language, which are discarded rather than refused.
pub const LATER_KINDS: [&str; 3] = ["drop-button", "break", "progress"];

impl Kind {
    pub fn type_arguments(self) -> &'static [Arg] {
        use Arg::*;
        match self {
            Self::Window => &[
                Header,
                Minimizable,
                Maximizable,
                Closable,
                Resizeable,
                Movable,
                Headerless,
                Borderless,
            ],
            Self::Table => &[RowsColumns, Borderless],
            Self::Label => &[Text],
            Self::Textbox => &[EmptyText, Text, MaxLines],
            Self::Button => &[Text, Event],
            Self::Image => &[Path, OfflinePath],
            Self::Rect => &[],
            Self::ScrollRect => &[InnerScale],
            Self::Graph => &[Data],
            Self::List => &[Mode],
        }
    }

    pub fn has(self, arg: Arg) -> bool {
        !arg.is_type_argument() || self.type_arguments().contains(&arg)
    }

    pub fn needs_scale(self) -> bool {
        matches!(self, Self::Window | Self::Image | Self::Rect | Self::ScrollRect | Self::Graph)
    }
}

impl Arg {
    /// The arguments of the element line.
    pub const LINE: &[Self] = Self::ALL.split_at(Self::Tooltip as usize).0;
    /// Those that take `INHERIT`, in the order that an unnamed one fills them.
    pub const INHERITABLE: [Self; 5] =
        [Self::Alignment, Self::InnerAlignment, Self::InnerPadding, Self::Style, Self::Appearance];

    pub fn parse(word: &str) -> Option<Self> {
        if word == "resizable" { Some(Self::Resizeable) } else { Self::named(word) }
    }

    pub fn is_type_argument(self) -> bool {
        self as usize > Self::Tooltip as usize
    }

    pub fn is_text(self) -> bool {
        matches!(self.default(Kind::Rect), Value::Text(_))
    }

    pub fn default(self, kind: Kind) -> Value {
        use Numeric::{Dynamic, Integer, Percent};
        match self {
            Self::Alignment | Self::InnerAlignment => Value::Alignment(Alignment::default()),
            Self::Position | Self::InnerPosition => {
                Value::Point([Numeric::ZERO, Numeric::ZERO, Dynamic].into())
            }
            Self::InnerPadding => Value::Padding(Arc::new([Numeric::ZERO; 4])),
            Self::Scale if kind == Kind::Textbox => Value::Scale([Percent(100.0), Dynamic]),
            Self::Scale | Self::InnerScale => Value::Scale([Dynamic; 2]),
            Self::RowsColumns => Value::Scale([Dynamic, Integer(1)]),
            Self::Style => Value::text("default"),
            Self::Type => Value::Word(kind.name().into()),
            Self::Mode => Value::Word("unordered".into()),
            Self::Appearance => Value::Appearance(Appearance::Visible),
            Self::Closable | Self::Resizeable | Self::Movable => Value::Flag(true),
            Self::Minimizable | Self::Maximizable | Self::Headerless | Self::Borderless => {
                Value::Flag(false)
            }
            Self::MaxLines => Value::Number(Integer(1)),
            Self::Data => Value::Array([].into()),
            Self::Name
            | Self::Tooltip
            | Self::Header
            | Self::Text
            | Self::EmptyText
            | Self::Event
            | Self::Path
            | Self::OfflinePath => Value::text(""),
        }
    }

    /// Says what is wrong with giving `value` to this argument, if anything is.
    pub fn check(self, value: &Value) -> Result<(), String> {
        let expected = self.default(Kind::Rect);
        let problem = match (self, value) {
            (_, Value::Blank) => None,
            _ if std::mem::discriminant(value) != std::mem::discriminant(&expected) => {
                Some(format!("takes {}, not {}", self.expectation(), value.description()))
            }
            (Self::Data, _) => data_problem(value, 0),
            _ => self.range_problem(value).map(|rule| match value {
                Value::Word(word) => format!("cannot be {}: {rule}", quoted(word)),
                _ => format!("cannot be {value}: {rule}"),
            }),
        };
        problem.map_or(Ok(()), |problem| Err(format!("`{}` {problem}", self.name())))
    }

    fn expectation(self) -> &'static str {
        match self.default(Kind::Rect) {
            _ if self == Self::RowsColumns => "ROWSxCOLUMNS",
            _ if self == Self::Mode => "`ordered` or `unordered`",
            Value::Alignment(_) => "an alignment such as `top-left`",
            Value::Point(_) => "a point such as `(8,8)`",
            Value::Padding(_) => "`[left,top,right,bottom]`",
            Value::Scale(_) => "WIDTHxHEIGHT",
            Value::Word(_) => "an element type",
            Value::Appearance(_) => "`visible`, `locked` or `invisible`",
            Value::Flag(_) => "`on` or `off`",
            Value::Number(_) => "an integer or `DYNAMIC`",
            Value::Array(_) => "an array",
            _ => "a string in quotes",
        }
    }

    /// The rule that a value of the right type breaks.
    fn range_problem(self, value: &Value) -> Option<&'static str> {
        use Numeric::{Dynamic, Integer, Square};
        let numbers: &[Numeric] = match value {
            Value::Point(parts) => parts,
            Value::Padding(sides) => &sides[..],
            Value::Scale(sides) => sides,
            Value::Number(number) => std::slice::from_ref(number),
            Value::Word(word) if self == Self::Mode => {
                let known = matches!(&**word, "ordered" | "unordered");
                return (!known).then_some("a list is `ordered` or `unordered`");
            }
            _ => return None,
        };
        let any = |test: fn(f64) -> bool| numbers.iter().filter_map(|n| n.amount()).any(test);
        let counts = numbers.iter().all(|number| matches!(number, Integer(1..) | Dynamic));
        Some(match (self, numbers) {
            _ if any(|amount| amount.abs() > MAX_LENGTH) => "the limit is a million",
            (Self::RowsColumns | Self::MaxLines, _) if !counts => {
                "a count is an integer from 1 up, or DYNAMIC"
            }
            (Self::RowsColumns, [Dynamic, Dynamic]) => "only one side may be DYNAMIC",
            (Self::Scale, [Square, Square]) => "only one side may be SQUARE",
            _ if self != Self::Scale && numbers.contains(&Square) => "SQUARE belongs in a scale",
            (Self::Position | Self::InnerPosition, [_, _, Integer(_) | Dynamic] | [_, _]) => {
                return None;
            }
            (Self::Position | Self::InnerPosition, _) => "z must be an integer",
            (Self::InnerPadding, _) if numbers.contains(&Dynamic) => "padding is never DYNAMIC",
            _ if any(|amount| amount < 0.0) => "a size is never negative",
            _ => return None,
        })
    }
}

/// Checks the value of one entry of a graph's data.
pub fn check_datum(value: &Value) -> Result<(), String> {
    data_problem(value, 1).map_or(Ok(()), |problem| Err(format!("`data` {problem}")))
}

pub fn check_entry_count(count: usize) -> Result<(), String> {
    match count > MAX_ENTRIES {
        true => Err(format!("the array has over {MAX_ENTRIES} entries")),
        false => Ok(()),
    }
}

fn data_problem(value: &Value, depth: usize) -> Option<String> {
    match value {
        Value::Blank => None,
        Value::Number(number) if number.amount().is_some() => None,
        Value::Point(parts) if parts.iter().all(|part| part.amount().is_some()) => None,
        Value::Array(entries) if depth < 2 => {
            entries.iter().find_map(|(_, value)| data_problem(value, depth + 1))
        }
        Value::Array(_) => Some("nests one level only: a named array for each plot".into()),
        _ => Some(format!("holds numbers and points, not {}", value.description())),
    }
}

/// Checks the name of an element, module, namespace or module argument.
pub fn check_name(name: &str) -> Result<(), String> {
    let special = |c: &char| "$@[]{}'\"\\.?!:".contains(*c) || c.is_whitespace() || c.is_control();
    if name.is_empty() {
        Err("a name cannot be empty".into())
    } else if let Some(c) = name.chars().find(special) {
        Err(format!("the name {} cannot contain {c:?}", quoted(name)))
    } else if name.chars().any(char::is_uppercase) {
        Err(format!("the name {} cannot contain upper-case letters", quoted(name)))
    } else {
        Ok(())
    }
}
