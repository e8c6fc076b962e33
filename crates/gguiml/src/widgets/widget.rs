//! What a widget tells the style, layout, paint and input code about itself.

use std::ops::Range;

use ctxd_gguiml_lang::document::{ElementId, ResolvedArgs};
use ctxd_gguiml_lang::schema::{Accepts, Arg};
use ctxd_scene::{Node, Rect};

use crate::interface::Interface;
use crate::model::Model;
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Vec2};

/// The behaviour of one element type. It holds no state: an element's values are in the [`Model`].
///
/// The defaults describe a plain box that stacks its children and ignores input.
pub trait Widget {
    fn spec(&self) -> &'static Spec;

    /// Adds the parts that style sheets can select, such as `::placeholder`.
    fn add_parts(&self, _: &mut StyleTree, _: ElementId) {}

    /// The width of its content and children when nothing wraps, without border and padding.
    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        layout.children_width(id)
    }

    /// The height of its content and children when the whole element is `outer_width` wide.
    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        layout.children_height(id, outer_width)
    }

    /// Places its children and text. `rect` is its unrounded box, and its layout box is filled in.
    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, _rect: Rect) {
        layout.place_children(id);
    }

    /// Draws what is not a child, a scroll bar or the CSS box, and adds the hit areas of its parts.
    /// Nothing outside `visible` need be drawn.
    fn paint(&self, _: &mut PaintContext, _: ElementId, _visible: Rect) -> Layers {
        Layers::none()
    }

    /// Whether it is a window of its own: a press inside raises it, it can wait in the dock, and
    /// neither a drag nor the search for a default button leaves it.
    fn is_window(&self) -> bool {
        false
    }

    /// At least the number of parts that it has, with its scroll bars. Memory is claimed for them.
    fn max_parts(&self, _: &Model, _: ElementId) -> usize {
        self.spec().max_parts
    }

    /// Whether a new value of `arg` may change what selectors see, other than that attribute.
    fn affects_styles(&self, arg: Arg, _old: &ResolvedArgs, new: &ResolvedArgs) -> bool {
        let is_number = matches!(arg.accepts(new.kind), Accepts::Level | Accepts::Number);
        !is_number && !matches!(arg, Arg::Text | Arg::Event)
    }

    /// Whether Tab and the arrow keys give it the focus.
    fn is_tab_stop(&self) -> bool {
        self.spec().focusable
    }

    /// The children that it has a place for, by index. The rest are invisible.
    fn placed_children(&self, model: &Model, id: ElementId) -> Range<usize> {
        0..model.document.elements[id].children.len()
    }

    /// The size of content that has proportions of its own, as a picture has.
    fn natural_size(&self, _: &Model, _: ElementId) -> Option<Vec2> {
        None
    }

    /// The height kept free inside the top border, above the viewport.
    fn header_height(&self, _: &mut LayoutContext, _: ElementId) -> f32 {
        0.0
    }

    /// The width kept free between the left padding and the content.
    fn indent(&self, _: &LayoutContext, _: ElementId) -> f32 {
        0.0
    }

    /// Its final box, given the `rect` that its parent chose for it within `bounds`.
    fn adjust_rect(&self, _: &LayoutContext, _: ElementId, rect: Rect, _bounds: Rect) -> Rect {
        rect
    }

    /// Adds what lies outside the viewport, such as a header, to the painted `content`.
    fn decorate(&self, _: &mut PaintContext, _: ElementId, content: Node, _visible: Rect) -> Node {
        content
    }

    /// Handles a press and release on one part. Returns the element whose event fires, if any.
    fn tap(&self, interface: &mut Interface, _: ElementId, tap: Tap) -> Option<ElementId> {
        if tap.part == Part::Whole {
            interface.focus_by_tap(None);
        }
        None
    }

    /// Whether the pointer's movement goes to [`drag`](Self::drag) from now until its release.
    fn accepts_drag(&self, _: &Interface, _: ElementId, _: DragStart) -> bool {
        false
    }

    fn drag(&self, _: &mut Interface, _: ElementId, _: Drag) {}

    /// Handles a key, named as in [`Input::Key`](ctxd_input::Input::Key), while it has the focus.
    fn key(&self, _: &mut Interface, _: ElementId, _name: &str) -> KeyResponse {
        KeyResponse::Ignored
    }

    /// The area to keep in view while it has the focus.
    fn focus_rect(&self, interface: &mut Interface, id: ElementId) -> Rect {
        interface.layout.boxes[id].rect
    }

    /// Called after the client has set an argument.
    fn argument_set(&self, _: &mut Interface, _: ElementId, _: Arg) {}
}

/// The facts about a widget that are the same for all its elements.
pub struct Spec {
    /// Where children go without an `inner-alignment`, as the fraction of spare room before them.
    pub child_alignment: Vec2,
    pub scrolling: Scrolling,
    /// It is a tab stop, and a press on one of its children is a press on it.
    pub focusable: bool,
    /// The type of each part that [`Widget::add_parts`] adds, as selectors name it. One that is
    /// inside another part is written `outer > inner`.
    pub parts: &'static [&'static str],
    /// The default of [`Widget::max_parts`].
    pub max_parts: usize,
}

impl Spec {
    pub const CENTERED: Vec2 = [0.5; 2];
}

/// What moves when an element scrolls.
#[derive(Clone, Copy, PartialEq)]
pub enum Scrolling {
    None,
    Children,
    Text,
}

/// What a widget draws below its children, and above them.
pub struct Layers {
    pub below: Node,
    pub above: Node,
}

impl Layers {
    pub fn none() -> Self {
        Self::above(Node::empty())
    }

    pub fn below(below: Node) -> Self {
        Self { below, above: Node::empty() }
    }

    pub fn above(above: Node) -> Self {
        Self { below: Node::empty(), above }
    }
}

#[derive(Clone, Copy)]
pub struct Tap {
    pub part: Part,
    pub at: Vec2,
    /// By a finger, rather than a mouse.
    pub touch: bool,
}

/// When a widget is offered a drag.
#[derive(Clone, Copy, PartialEq)]
pub enum DragStart {
    /// This part of it has just been pressed.
    Press(Part),
    /// A press at `origin`, on it or on a child, has moved too far to be a tap, mostly along `axis`.
    /// Nothing further in has taken the drag.
    Along { axis: usize, origin: Vec2 },
    /// As `Along`, once nothing has taken that and nothing there can scroll.
    Move,
}

#[derive(Clone, Copy)]
pub struct Drag {
    pub part: Part,
    /// The element's box when the drag began, relative to the box that holds it.
    pub start_rect: Rect,
    /// How far the pointer is from where it was pressed.
    pub distance: Vec2,
    /// Where the pointer is, as layout boxes count.
    pub at: Vec2,
    pub phase: DragPhase,
}

#[derive(Clone, Copy, PartialEq)]
pub enum DragPhase {
    Press,
    Move,
    Release,
}

pub enum KeyResponse {
    /// The key may move the focus or scroll instead.
    Ignored,
    Handled,
    /// From now on it takes all four arrows. If it already does, the focus moves on.
    Adjust,
    /// The event of this element fires.
    Fire(ElementId),
}
