//! What the user has done to an interface, apart from the values that references can see.

use ctxd_scene::Rect;

use super::Pair;
use super::keyboard::Page;
use crate::document::Id;
use crate::model::Model;
use crate::schema::{Arg, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    Close,
    Maximize,
    Minimize,
}

impl Control {
    /// Those that a window has, from right to left.
    pub fn of(model: &Model, window: Id) -> impl Iterator<Item = Self> {
        let all = [
            (Self::Close, Arg::Closable),
            (Self::Maximize, Arg::Maximizable),
            (Self::Minimize, Arg::Minimizable),
        ];
        let settings = &model.settings[window];
        all.into_iter().filter(|(_, arg)| settings.is_on(*arg)).map(|(control, _)| control)
    }
}

/// A piece of an element, or of the screen, that is styled or pressed on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Whole,
    Header,
    Control(Control),
    /// A window's edge or corner: -1, 0 or 1 on each axis.
    Edge([i8; 2]),
    Grip,
    Thumb(usize),
    Placeholder,
    Marker,
    Rule,
    Axis,
    Legend,
    Series(usize),
    Tooltip,
    Keyboard,
    Key(usize),
    Dock,
    /// A minimised window's button in the dock.
    Chip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// `None` for the screen.
    pub owner: Option<Id>,
    pub part: Part,
}

impl Target {
    pub fn of(id: Id, part: Part) -> Self {
        Self { owner: Some(id), part }
    }

    pub fn screen(part: Part) -> Self {
        Self { owner: None, part }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Handling {
    pub scroll: Pair,
    /// Where the user has put a window, from the corner of the box that holds it.
    pub placed: Option<Rect>,
    pub maximized: bool,
    pub minimized: bool,
    /// Among equal `z`, a later raise is in front.
    pub raised: u64,
}

#[derive(Debug, Default)]
pub struct State {
    pub elements: Vec<Handling>,
    pub hover: Option<Target>,
    pub active: Option<Target>,
    pub focus: Option<Id>,
    /// The focus came by the Tab key, so nothing else shows where it is.
    pub focus_visible: bool,
    /// A byte offset into the focused text box.
    pub caret: usize,
    pub keyboard: Option<Page>,
    pub tooltip: Option<(Id, Pair)>,
}

impl State {
    /// The minimised windows that can be brought back.
    pub fn docked(&self, model: &Model) -> Vec<Id> {
        let waits = |id: &Id| {
            self.elements[*id].minimized
                && model.kind(*id) == Kind::Window
                && !model.is_shown(*id)
                && model.document.elements[*id].parent.is_none_or(|parent| model.is_live(parent))
        };
        (0..self.elements.len()).filter(waits).collect()
    }
}
