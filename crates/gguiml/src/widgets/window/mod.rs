//! `window`: a scrolling box with a header, which the user can move, resize, minimise and close.

mod paint;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Appearance, Numeric, Value};
use ctxd_scene::{Node, Rect};

use super::{Drag, DragPhase, DragStart, Scrolling, Spec, Tap, Widget};
use crate::interface::{Dirty, Interface};
use crate::model::Model;
use crate::view::decoration::border_and_padding;
use crate::view::{
    LayoutContext, PaintContext, Part, StyleTree, Target, Vec2, WindowControl, X, Y,
};

/// The user cannot resize a window below this.
const MIN_SIZE: Vec2 = [96.0, 56.0];

pub struct Window;

impl Widget for Window {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::Children,
            focusable: false,
            parts: &["grip", "header", "header > control"],
            max_parts: 7,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_part(id, Part::Grip, "grip");
        let header = tree.add_part(id, Part::Header, "header");
        for control in WindowControl::of(tree.model, id) {
            let class = match control {
                WindowControl::Close => "close",
                WindowControl::Maximize => "maximize",
                WindowControl::Minimize => "minimize",
            };
            tree.add_node(Target::of(id, Part::WindowControl(control)), header, "control", class);
        }
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        let title = layout.text_width(id, Arg::Header, Part::Header);
        // Each control is a square as tall as the header.
        let controls = WindowControl::of(layout.model, id).count() as f32;
        (title + layout.border_and_header(id)[1] * controls).max(layout.children_width(id))
    }

    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, rect: Rect) {
        layout.place_scrolled(id, rect, [Numeric::Dynamic; 2]);
    }

    fn is_window(&self) -> bool {
        true
    }

    fn header_height(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        if layout.model.args[id].is_on(Arg::Headerless) {
            return 0.0;
        }
        let header = layout.styles.part(Target::of(id, Part::Header));
        let [_, top, _, bottom] = border_and_padding(header);
        (layout.typesetter.row_height(header) + top + bottom).round()
    }

    fn adjust_rect(&self, layout: &LayoutContext, id: ElementId, rect: Rect, bounds: Rect) -> Rect {
        let state = &layout.state.elements[id];
        let Some(placed) = state.placed.filter(|_| !state.maximized) else {
            // A window too large for its parent would have its header and edges out of reach.
            let fills = |own: f32, available: f32| state.maximized || own > available;
            let across = if fills(rect.width(), bounds.width()) { bounds } else { rect };
            let down = if fills(rect.height(), bounds.height()) { bounds } else { rect };
            return Rect::new(across.left, down.top, across.right, down.bottom);
        };
        let left = placed.left.min(bounds.width() - placed.width()).max(0.0);
        let top = placed.top.min(bounds.height() - placed.height()).max(0.0);
        Rect::from_xywh(bounds.left + left, bounds.top + top, placed.width(), placed.height())
    }

    fn decorate(
        &self,
        painter: &mut PaintContext,
        id: ElementId,
        content: Node,
        visible: Rect,
    ) -> Node {
        let content = content.clipped(painter.layout.boxes[id].viewport);
        Node::container(vec![content, painter.window_chrome(id, visible)])
    }

    fn tap(&self, interface: &mut Interface, id: ElementId, tap: Tap) -> Option<ElementId> {
        match tap.part {
            Part::Whole => interface.focus_by_tap(None),
            Part::Chip => set_appearance(interface, id, Appearance::Visible, false),
            Part::WindowControl(WindowControl::Close) => {
                set_appearance(interface, id, Appearance::Invisible, false);
                return Some(id).filter(|id| !interface.model.is_shown(*id));
            }
            Part::WindowControl(WindowControl::Minimize) => {
                set_appearance(interface, id, Appearance::Invisible, true)
            }
            Part::WindowControl(WindowControl::Maximize) => {
                interface.state.elements[id].maximized ^= true;
                interface.invalidate(Dirty::Style);
            }
            _ => {}
        }
        None
    }

    fn accepts_drag(&self, interface: &Interface, id: ElementId, start: DragStart) -> bool {
        let args = &interface.model.args[id];
        match start {
            DragStart::Press(Part::Edge(_)) => true,
            DragStart::Press(Part::Header) => {
                args.is_on(Arg::Movable) && !interface.state.elements[id].maximized
            }
            DragStart::Press(_) | DragStart::Along { .. } => false,
            // A window without a header is moved by any part of it that does nothing else.
            DragStart::Move => args.is_on(Arg::Headerless) && args.is_on(Arg::Movable),
        }
    }

    fn drag(&self, interface: &mut Interface, id: ElementId, drag: Drag) {
        let placed = &mut interface.state.elements[id].placed;
        // A tap on the header must not pin the window where the layout has put it.
        if drag.phase == DragPhase::Press || drag.distance == [0.0; 2] && placed.is_none() {
            return;
        }
        let edges = if let Part::Edge(edges) = drag.part { edges } else { [0; 2] };
        let bounds = interface.layout.boxes[id].bounds;
        *placed = Some(dragged_rect(
            drag.start_rect,
            edges,
            drag.distance,
            [bounds.width(), bounds.height()],
        ));
        interface.hide_tooltip();
        interface.invalidate(Dirty::Layout);
    }

    fn argument_set(&self, interface: &mut Interface, id: ElementId, arg: Arg) {
        // What the client sets replaces what the user did.
        let state = &mut interface.state.elements[id];
        match arg {
            Arg::Appearance => state.minimized = false,
            Arg::Alignment | Arg::Position | Arg::Scale => state.placed = None,
            _ => return,
        }
        interface.invalidate(Dirty::Style);
    }
}

impl WindowControl {
    /// The controls that a window has, from right to left.
    fn of(model: &Model, window: ElementId) -> impl Iterator<Item = Self> {
        let all = [
            (Self::Close, Arg::Closable),
            (Self::Maximize, Arg::Maximizable),
            (Self::Minimize, Arg::Minimizable),
        ];
        let args = &model.args[window];
        all.into_iter().filter(|(_, arg)| args.is_on(*arg)).map(|(control, _)| control)
    }
}

fn set_appearance(
    interface: &mut Interface,
    id: ElementId,
    appearance: Appearance,
    minimized: bool,
) {
    if interface.model.set_by_user(id, Arg::Appearance, Value::Appearance(appearance)) {
        interface.state.elements[id].minimized = minimized;
        interface.model_changed();
    }
}

/// A window's box after `edges` are dragged, or with no edges the whole window. Edges stay in `room`.
fn dragged_rect(from: Rect, edges: [i8; 2], distance: Vec2, room: Vec2) -> Rect {
    let spans = [(from.left, from.right), (from.top, from.bottom)];
    let [(left, right), (top, bottom)] = [X, Y].map(|axis| {
        let ((start, end), by) = (spans[axis], distance[axis]);
        let least = MIN_SIZE[axis].min(end - start);
        match edges[axis] {
            _ if edges == [0; 2] => (start + by, end + by),
            -1 => ((start + by).max(0.0).min(end - least), end),
            1 => (start, (end + by).min(room[axis]).max(start + least)),
            _ => (start, end),
        }
    });
    Rect::new(left, top, right, bottom)
}
