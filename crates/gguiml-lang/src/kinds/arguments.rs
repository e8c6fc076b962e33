//! The type arguments and the default scale of each element type.

use super::WidgetKind;
use crate::schema::{Accepts, Arg};
use crate::value::{Numeric, Value};

/// An argument of a `TYPEARG` line.
pub struct TypeArgument {
    pub arg: Arg,
    pub accepts: Accepts,
    pub default: fn() -> Value,
}

/// A string that is empty by default.
const fn text(arg: Arg) -> TypeArgument {
    TypeArgument { arg, accepts: Accepts::Text, default: || Value::text("") }
}

/// A number that has no default.
const fn number(arg: Arg) -> TypeArgument {
    TypeArgument { arg, accepts: Accepts::Number, default: || Value::Blank }
}

const fn choices(arg: Arg) -> TypeArgument {
    TypeArgument { accepts: Accepts::Choices, ..text(arg) }
}

const fn flag(arg: Arg, default: bool) -> TypeArgument {
    let default: fn() -> Value = if default { || Value::Flag(true) } else { || Value::Flag(false) };
    TypeArgument { arg, accepts: Accepts::Flag, default }
}

const TEXT: TypeArgument = text(Arg::Text);
const EVENT: TypeArgument = text(Arg::Event);
const LEVEL: TypeArgument = TypeArgument { accepts: Accepts::Level, ..number(Arg::Value) };
const MIN: TypeArgument =
    TypeArgument { default: || Value::Number(Numeric::ZERO), ..number(Arg::Min) };
const MAX: TypeArgument =
    TypeArgument { default: || Value::Number(Numeric::Integer(100)), ..number(Arg::Max) };
const STEP: TypeArgument = TypeArgument {
    arg: Arg::Step,
    accepts: Accepts::Step,
    default: || Value::Number(Numeric::Integer(1)),
};
const DATA: TypeArgument =
    TypeArgument { arg: Arg::Data, accepts: Accepts::Data, default: || Value::Array([].into()) };
const INNER_SCALE: TypeArgument = TypeArgument {
    arg: Arg::InnerScale,
    accepts: Accepts::Scale,
    default: || Value::Scale([Numeric::Dynamic; 2]),
};
const MAX_LINES: TypeArgument = TypeArgument {
    arg: Arg::MaxLines,
    accepts: Accepts::Count,
    default: || Value::Number(Numeric::Integer(1)),
};
const KEYBOARD: TypeArgument = TypeArgument {
    arg: Arg::Keyboard,
    accepts: Accepts::Keyword { words: &["text", "numeric"], subject: "a keyboard" },
    default: || Value::Word("text".into()),
};
const MODE: TypeArgument = TypeArgument {
    arg: Arg::Mode,
    accepts: Accepts::Keyword { words: &["ordered", "unordered"], subject: "a list" },
    default: || Value::Word("unordered".into()),
};
const ROWS_COLUMNS: TypeArgument = TypeArgument {
    arg: Arg::RowsColumns,
    accepts: Accepts::Grid,
    default: || Value::Scale([Numeric::Dynamic, Numeric::Integer(1)]),
};

const WINDOW: &[TypeArgument] = &[
    text(Arg::Header),
    flag(Arg::Minimizable, false),
    flag(Arg::Maximizable, false),
    flag(Arg::Closable, true),
    flag(Arg::Resizeable, true),
    flag(Arg::Movable, true),
    flag(Arg::Headerless, false),
    flag(Arg::Borderless, false),
    EVENT,
];
const TABLE: &[TypeArgument] = &[ROWS_COLUMNS, flag(Arg::Borderless, false)];
const LABEL: &[TypeArgument] = &[TEXT, text(Arg::Icon)];
const TEXTBOX: &[TypeArgument] =
    &[text(Arg::EmptyText), TEXT, MAX_LINES, flag(Arg::Password, false), KEYBOARD];
const BUTTON: &[TypeArgument] = &[TEXT, EVENT, text(Arg::Icon), flag(Arg::Repeat, false)];
const IMAGE: &[TypeArgument] = &[text(Arg::Path), text(Arg::OfflinePath)];
const GRAPH: &[TypeArgument] = &[DATA, number(Arg::Min), number(Arg::Max), flag(Arg::Axes, true)];
const TOGGLE: &[TypeArgument] = &[flag(Arg::Value, false), TEXT, EVENT];
const DROP_BUTTON: &[TypeArgument] =
    &[choices(Arg::Options), text(Arg::Value), text(Arg::EmptyText), EVENT];
const PAGES: &[TypeArgument] =
    &[text(Arg::Value), flag(Arg::Tabs, true), choices(Arg::Titles), EVENT];

impl WidgetKind {
    pub(super) fn arguments(self) -> &'static [TypeArgument] {
        match self {
            Self::Window => WINDOW,
            Self::Table => TABLE,
            Self::Label => LABEL,
            Self::Textbox => TEXTBOX,
            Self::Button => BUTTON,
            Self::Image => IMAGE,
            Self::Rect => &[],
            Self::ScrollRect => &[INNER_SCALE],
            Self::Graph => GRAPH,
            Self::List => &[MODE],
            Self::Slider => &[LEVEL, MIN, MAX, STEP, EVENT],
            Self::Progress => &[LEVEL, MIN, MAX],
            Self::Gauge => &[LEVEL, MIN, MAX, TEXT],
            Self::Switch | Self::Checkbox => TOGGLE,
            Self::DropButton => DROP_BUTTON,
            Self::Pages => PAGES,
        }
    }

    /// `None` if every element must have a scale.
    pub(crate) fn default_scale(self) -> Option<[Numeric; 2]> {
        const FULL: Numeric = Numeric::Percent(100.0);
        match self {
            Self::Window | Self::Image | Self::Rect | Self::ScrollRect | Self::Graph => None,
            Self::Textbox | Self::Slider | Self::Progress => Some([FULL, Numeric::Dynamic]),
            Self::Pages => Some([FULL; 2]),
            Self::Table
            | Self::Label
            | Self::Button
            | Self::List
            | Self::Gauge
            | Self::Switch
            | Self::Checkbox
            | Self::DropButton => Some([Numeric::Dynamic; 2]),
        }
    }
}
