//! What the user has done to an interface, apart from the values that references can see.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::value::Value;
use ctxd_scene::Rect;

use super::Vec2;
use super::keyboard::KeyboardPage;
use crate::model::Model;

/// A button in a window's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WindowControl {
    Close,
    Maximize,
    Minimize,
}

/// A piece of an element, or of the screen, that is styled or pressed on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Whole,
    Header,
    WindowControl(WindowControl),
    /// A window's edge or corner: -1, 0 or 1 on each axis.
    Edge([i8; 2]),
    Grip,
    /// The thumb of the scroll bar along an axis.
    Thumb(usize),
    Placeholder,
    Marker,
    Rule,
    Axis,
    Legend,
    Series(usize),
    Icon,
    /// The whole range of a control, or the box of a checkbox.
    Track,
    /// The share of a track that the value fills.
    Fill,
    Knob,
    /// The text in a gauge.
    Readout,
    /// The mark on a `drop-button`.
    Arrow,
    Tabs,
    /// The tab of a child, by its index.
    Tab(usize),
    Menu,
    Option(usize),
    /// All of the screen that is around an open menu.
    Backdrop,
    Tooltip,
    Keyboard,
    Key(usize),
    Dock,
    /// A minimised window's button in the dock.
    Chip,
}

/// A part, and the element that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// `None` for the screen.
    pub owner: Option<ElementId>,
    pub part: Part,
}

impl Target {
    pub fn of(id: ElementId, part: Part) -> Self {
        Self { owner: Some(id), part }
    }

    pub fn screen(part: Part) -> Self {
        Self { owner: None, part }
    }
}

/// What the user has done to one element.
#[derive(Clone, Debug, Default)]
pub struct ElementState {
    pub scroll: Vec2,
    /// Where the user has put a window, from the corner of the box that holds it.
    pub placed: Option<Rect>,
    pub maximized: bool,
    pub minimized: bool,
    /// When it was last raised. Among windows of equal `z`, the latest is in front.
    pub raised: u64,
}

/// The open menu of a `drop-button`.
#[derive(Clone, Copy, Debug)]
pub struct Menu {
    pub owner: ElementId,
    /// The option that Enter chooses.
    pub cursor: usize,
    pub scroll: f32,
    /// The next layout must scroll the cursor into view.
    pub reveals_cursor: bool,
}

/// A slider that is being dragged.
#[derive(Clone, Debug)]
pub struct Held {
    pub id: ElementId,
    pub value: Value,
    /// The client has since tried to set another value, and so must be told this one again.
    pub is_disputed: bool,
}

#[derive(Debug, Default)]
pub struct UiState {
    pub elements: Vec<ElementState>,
    pub hover: Option<Target>,
    pub active: Option<Target>,
    pub focus: Option<ElementId>,
    /// The focus came by a key, so nothing else shows where it is.
    pub focus_visible: bool,
    /// Enter has given all four arrows to the focused control, for boards that have only two.
    pub is_adjusting: bool,
    /// A byte offset into the focused text box.
    pub caret: usize,
    pub keyboard: Option<KeyboardPage>,
    pub menu: Option<Menu>,
    pub held: Option<Held>,
    pub tooltip: Option<(ElementId, Vec2)>,
}

impl UiState {
    /// The minimised windows that can be brought back.
    pub fn docked(&self, model: &Model) -> Vec<ElementId> {
        let is_docked = |id: &ElementId| {
            self.elements[*id].minimized
                && model.widget(*id).is_window()
                && !model.is_shown(*id)
                && model.document.elements[*id].parent.is_none_or(|parent| model.is_enabled(parent))
        };
        (0..self.elements.len()).filter(is_docked).collect()
    }
}
