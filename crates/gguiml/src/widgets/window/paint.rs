//! Draws a window's header, controls and grip, and adds the hit areas of its edges.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::{Node, Rect};

use crate::view::decoration::{
    border_and_padding, border_widths, color, cross, inset, polyline, snapped, styled_box,
};
use crate::view::typeset::text_align_fraction;
use crate::view::{PaintContext, Part, Target, WindowControl, X, Y};

/// How far an edge's hit area reaches on each side of it, and the bottom right corner's inwards.
const EDGE_REACH: f32 = 4.0;
const CORNER_REACH: f32 = 16.0;

impl PaintContext<'_> {
    pub(super) fn window_chrome(&mut self, id: ElementId, visible: Rect) -> Node {
        let layout_box = &self.layout.boxes[id];
        let args = &self.model.args[id];
        let inside = inset(layout_box.rect, border_widths(self.styles.of(Some(id))));
        let header = match args.is_on(Arg::Headerless) {
            true => Node::empty(),
            false => self.header(id, Rect { bottom: layout_box.viewport.top, ..inside }, visible),
        };
        if !args.is_on(Arg::Resizeable) || self.state.elements[id].maximized {
            return Node::container(vec![header]);
        }
        let Rect { left, top, right, bottom } = layout_box.rect;
        let band = |side: i8, start: f32, end: f32| match side {
            -1 => (start - EDGE_REACH, start + EDGE_REACH),
            0 => (start + EDGE_REACH, end - EDGE_REACH),
            _ => (end - EDGE_REACH, end + EDGE_REACH),
        };
        for edge in [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]] {
            let ((x0, x1), (y0, y1)) = (band(edge[X], left, right), band(edge[Y], top, bottom));
            let more = if edge == [1, 1] { CORNER_REACH - EDGE_REACH } else { 0.0 };
            let area = Rect::new(x0 - more, y0 - more, x1, y1);
            self.add_hit(Target::of(id, Part::Edge(edge)), area, visible);
        }
        let foreground = color(self.styles.part(Target::of(id, Part::Grip)).color);
        let (x, y) = (inside.right - 4.0, inside.bottom - 4.0);
        let [long, short] =
            [7.0, 3.0].map(|n| polyline(&[[x - n, y], [x, y - n]], 1.0, foreground));
        Node::container(vec![header, long, short])
    }

    fn header(&mut self, id: ElementId, area: Rect, visible: Rect) -> Node {
        let target = Target::of(id, Part::Header);
        let style = self.styles.part(target);
        self.add_hit(target, area, visible);
        let mut title = inset(area, border_and_padding(style));
        let mut slot = inset(area, border_widths(style));
        let mut nodes = Vec::new();
        for control in WindowControl::of(self.model, id) {
            slot.left = slot.right - slot.height();
            let target = Target::of(id, Part::WindowControl(control));
            self.add_hit(target, slot.intersect(area), visible);
            nodes.push(self.control(id, control, slot));
            slot.right = slot.left;
            title.right = title.right.min(slot.left);
        }
        let text = self.model.args[id].text(Arg::Header);
        nodes.push(self.caption(text, style, title, text_align_fraction(style)));
        styled_box(style, area, Node::container(nodes))
    }

    fn control(&self, id: ElementId, control: WindowControl, slot: Rect) -> Node {
        let style = self.styles.part(Target::of(id, Part::WindowControl(control)));
        let middle = |start: f32, end: f32| ((start + end) / 2.0).floor() + 0.5;
        let (x, y) = (middle(slot.left, slot.right), middle(slot.top, slot.bottom));
        let arm = (slot.height() * 0.15).round();
        let line = |points: &[[f32; 2]]| polyline(points, 1.25, color(style.color));
        let square = |x: f32, y: f32, r: f32| {
            line(&[[x - r, y - r], [x + r, y - r], [x + r, y + r], [x - r, y + r], [x - r, y - r]])
        };
        let icon = match control {
            WindowControl::Close => cross(x, y, arm, style),
            WindowControl::Minimize => line(&[[x - arm, y + arm], [x + arm, y + arm]]),
            WindowControl::Maximize if self.state.elements[id].maximized => {
                let (right, top) = (x + arm + 1.0, y - arm - 1.0);
                let behind = line(&[[x - arm + 2.0, top], [right, top], [right, y + arm - 2.0]]);
                Node::container(vec![square(x - 1.0, y + 1.0, arm - 1.0), behind])
            }
            WindowControl::Maximize => square(x, y, arm),
        };
        styled_box(style, snapped(slot.outset(-3.0, -3.0)), icon)
    }
}
