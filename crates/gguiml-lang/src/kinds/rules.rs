//! What an element's arguments and children mean taken together, and what may be wrong with them.

use ctxd_lang::wording::{quoted, suggestion};

use super::WidgetKind;
use crate::choices::{Choice, choices};
use crate::document::{Document, ElementId, ResolvedArgs};
use crate::report::{Problem, Report};
use crate::schema::Arg;
use crate::value::Value;

impl WidgetKind {
    /// Reports what is wrong with an element's arguments and children taken together.
    pub(crate) fn check(
        self,
        document: &Document,
        id: ElementId,
        args: &ResolvedArgs,
        report: &mut Report,
    ) {
        let element = &document.elements[id];
        match self {
            // The specification's own examples include a window with no TYPEARG.
            Self::Window if !args.is_on(Arg::Headerless) => {
                element.require_if_typearg(Arg::Header, report)
            }
            Self::Image => element.require(Arg::Path, report),
            Self::Table => check_table(document, id, args, report),
            Self::Slider | Self::Progress | Self::Gauge | Self::Graph => {
                check_range(document, id, args, report)
            }
            _ => {}
        }
    }

    /// Whether its `value` is one that it can show. If not, a document gets a warning and `set` fails.
    pub(crate) fn check_value(
        self,
        document: &Document,
        id: ElementId,
        args: &ResolvedArgs,
    ) -> Result<(), Problem> {
        let element = &document.elements[id];
        let value = args.text(Arg::Value);
        let is_stated = args.explicit(Arg::Value).is_some();
        let message = match self {
            Self::DropButton if !value.is_empty() && chosen_index(args).is_none() => {
                let hint = suggestion(value, options(args).into_iter().map(|option| option.value));
                format!("{} is not one of the `options`{hint}", quoted(value))
            }
            Self::Pages if is_stated && page_named(document, id, value).is_none() => {
                let name = |child: &ElementId| document.elements[*child].name.as_deref();
                let hint = suggestion(value, element.children.iter().filter_map(name));
                format!("no page is named {}{hint}", quoted(value))
            }
            _ => return Ok(()),
        };
        Err(element.span_of(Arg::Value).problem(message))
    }

    /// The argument that [`initial_value`](Self::initial_value) is given. Without one, it is
    /// given the default of `value`.
    pub(crate) fn initial_value_basis(self) -> Option<Arg> {
        match self {
            Self::Slider | Self::Progress | Self::Gauge => Some(Arg::Min),
            Self::DropButton => Some(Arg::Options),
            _ => None,
        }
    }

    /// What a reference reads as an element's `value` while none is stated.
    pub(crate) fn initial_value(self, document: &Document, id: ElementId, basis: Value) -> Value {
        match self {
            Self::DropButton => {
                Value::text(choices(Some(&basis)).first().map_or("", |option| option.value))
            }
            Self::Pages if !document.elements[id].children.is_empty() => {
                Value::text(&page_value(document, id, 0))
            }
            _ => basis,
        }
    }
}

fn check_table(document: &Document, id: ElementId, args: &ResolvedArgs, report: &mut Report) {
    let element = &document.elements[id];
    let children = element.children.len();
    // The specification's own examples include an empty table with no TYPEARG.
    match children {
        0 => element.require_if_typearg(Arg::RowsColumns, report),
        _ => element.require(Arg::RowsColumns, report),
    }
    let (rows, columns) = grid(args, children);
    if let Some(surplus) = element.children.get(rows.saturating_mul(columns)) {
        let message = format!("a {rows}x{columns} table has no room for {children} children");
        report.warn(document.elements[*surplus].span, message + "; the rest are discarded");
    }
}

/// Only a warning, since a client that moves a range sets one end at a time.
fn check_range(document: &Document, id: ElementId, args: &ResolvedArgs, report: &mut Report) {
    if let [Some(min), Some(max)] = [Arg::Min, Arg::Max].map(|arg| args.number(arg))
        && max <= min
    {
        let message = format!("`max` is {max}, which is not more than `min`, {min}");
        report.warn(document.elements[id].span_of(Arg::Max), message);
    }
}

/// The rows and columns of a table that has `children` to hold.
pub fn grid(args: &ResolvedArgs, children: usize) -> (usize, usize) {
    match args.pair(Arg::RowsColumns).map(|side| side.amount().map(|count| count as usize)) {
        [Some(rows), Some(columns)] => (rows, columns),
        [Some(rows), None] => (rows, children.div_ceil(rows)),
        [None, columns] => (children.div_ceil(columns.unwrap_or(1)), columns.unwrap_or(1)),
    }
}

/// The options of a `drop-button`.
pub fn options(args: &ResolvedArgs) -> Vec<Choice<'_>> {
    choices(args.explicit(Arg::Options))
}

/// The option that a `drop-button` shows: the first, unless `value` is stated.
pub fn chosen_index(args: &ResolvedArgs) -> Option<usize> {
    let is_stated = args.explicit(Arg::Value).is_some();
    options(args).iter().position(|option| !is_stated || option.value == args.text(Arg::Value))
}

/// The `value` of `pages` that shows a child: its name, or else its number from 1.
pub fn page_value(document: &Document, id: ElementId, index: usize) -> String {
    let name = document.elements[document.elements[id].children[index]].name.as_deref();
    name.map_or_else(|| (index + 1).to_string(), str::to_owned)
}

/// The index of the child of `pages` that `value` shows.
pub fn page_named(document: &Document, id: ElementId, value: &str) -> Option<usize> {
    let by_name = document.names.get(value).and_then(|child| document.index_in(id, *child));
    let by_number = || value.parse::<usize>().ok()?.checked_sub(1);
    by_name.or_else(by_number).filter(|index| *index < document.elements[id].children.len())
}
