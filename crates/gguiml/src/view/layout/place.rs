//! Puts measured elements in their parents, scrolled and as the user has moved them.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Alignment, Numeric};
use ctxd_scene::Rect;

use super::{Available, LayoutContext};
use crate::view::decoration::{inset, resolve_lengths, snapped};
use crate::view::layout_box::LayoutBox;
use crate::view::typeset::text_align_fraction;
use crate::view::{Vec2, X, Y};

impl LayoutContext<'_> {
    /// Where each shown child goes in `area`.
    fn arrange(
        &mut self,
        parent: Option<ElementId>,
        area: Rect,
        scrolls: bool,
    ) -> Vec<(ElementId, Rect)> {
        let model = self.model;
        let space = [area.width(), area.height()];
        let room = Available { width: space[X], height: Some(space[Y]), scrolls };
        // What overflows at the top or the left could never be scrolled to.
        let spare = |axis: usize, size: f32| {
            if scrolls { (space[axis] - size).max(0.0) } else { space[axis] - size }
        };
        let mut boxes = Vec::new();
        let mut stack = Vec::new();
        let mut previous = None;
        for child in model.children(parent) {
            let size = self.size(child, room);
            if model.args[child].is_anchored() {
                let fractions =
                    model.args[child].alignment(Arg::Alignment).unwrap_or_default().fractions();
                let offset = self.offset(child, Arg::Position, space);
                let [x, y] = [X, Y].map(|a| spare(a, size[a]) * fractions[a] + offset[a]);
                boxes.push((child, Rect::from_xywh(area.left + x, area.top + y, size[X], size[Y])));
            } else {
                stack.push((child, size, self.gap(parent, previous.replace(child), child)));
            }
        }
        let heights: f32 = stack.iter().map(|(_, size, _)| size[Y]).sum();
        let gaps: f32 = stack.iter().map(|(_, _, gap)| gap).sum();
        // Gaps shrink if that makes the stack fit, so that two children of 50% fill their parent.
        let left_over = space[Y] - heights;
        let squeeze = if left_over > -0.5 && left_over < gaps {
            left_over.max(0.0) / gaps.max(1.0)
        } else {
            1.0
        };
        let fractions = self.inner_fractions(parent);
        let offset = parent.map_or([0.0; 2], |id| self.offset(id, Arg::InnerPosition, space));
        let mut top = area.top + spare(Y, heights + gaps * squeeze) * fractions[Y] + offset[Y];
        for (child, [width, height], gap) in stack {
            top += gap * squeeze;
            let left = area.left + spare(X, width) * fractions[X] + offset[X];
            boxes.push((child, Rect::from_xywh(left, top, width, height)));
            top += height;
        }
        boxes
    }

    /// Stacks or anchors an element's children in its content box.
    pub fn place_children(&mut self, id: ElementId) {
        self.place_in(Some(id), self.boxes[id].content);
    }

    /// Stacks or anchors the children of an element, or of the screen, in `area`.
    pub fn place_in(&mut self, parent: Option<ElementId>, area: Rect) {
        for (child, rect) in self.arrange(parent, area, false) {
            self.place(child, rect, area);
        }
    }

    /// Sets how far an element can scroll, and returns its scroll offset within that range.
    pub fn set_scroll_range(&mut self, id: ElementId, range: Vec2) -> Vec2 {
        let layout_box = &mut self.boxes[id];
        layout_box.range = range.map(|range| range.round().max(0.0));
        let wanted = self.state.elements[id].scroll;
        layout_box.scroll =
            [X, Y].map(|axis| wanted[axis].round().min(layout_box.range[axis]).max(0.0));
        layout_box.scroll
    }

    /// Like [`Self::place_children`], in an area of size `scale` that scrolls inside `rect`.
    pub fn place_scrolled(&mut self, id: ElementId, rect: Rect, scale: [Numeric; 2]) {
        let content = self.boxes[id].content;
        let padding = resolve_lengths(self.padding(id), rect);
        let viewport = inset(content, padding.map(|side| -side));
        let space = [viewport.width(), viewport.height()];
        let explicit = [X, Y].map(|axis| scale[axis].pixels(space[axis]));
        let [width, height] = [X, Y].map(|axis| explicit[axis].unwrap_or(space[axis]));
        let area = inset(Rect::from_xywh(viewport.left, viewport.top, width, height), padding);
        let boxes = self.arrange(Some(id), area, true);
        let extent = boxes.iter().fold(area, |all, (_, rect)| all.union(*rect));
        let overflow = [extent.right - content.right, extent.bottom - content.bottom];
        let range = [X, Y].map(|a| explicit[a].map_or(overflow[a], |size| size - space[a]));
        let [dx, dy] = self.set_scroll_range(id, range);
        for (child, rect) in boxes {
            self.place(child, rect.translate(-dx, -dy), area.translate(-dx, -dy));
        }
    }

    /// Gives an element the box `rect` within `bounds`, and places its content.
    pub fn place(&mut self, id: ElementId, rect: Rect, bounds: Rect) {
        let widget = self.model.widget(id);
        let rect = widget.adjust_rect(self, id, rect, bounds);
        let viewport = inset(rect, self.border_and_header(id));
        let padding = resolve_lengths(self.padding(id), rect);
        let content = inset(inset(viewport, padding), [widget.indent(self, id), 0.0, 0.0, 0.0]);
        let [snapped_rect, viewport, bounds] = [rect, viewport, bounds].map(snapped);
        self.boxes[id] =
            LayoutBox { rect: snapped_rect, viewport, content, bounds, ..LayoutBox::default() };
        widget.place_content(self, id, rect);
    }

    /// The area for an element's own text, and the fractions of spare room before the text.
    /// `vertical` is the second of those unless the element has an `inner-alignment`.
    pub fn text_area(&self, id: ElementId, vertical: f32) -> (Rect, Vec2) {
        let content = self.boxes[id].content;
        let [dx, dy] = self.offset(id, Arg::InnerPosition, [content.width(), content.height()]);
        let default = [text_align_fraction(self.styles.of(Some(id))), vertical];
        let explicit = self.model.args[id].alignment(Arg::InnerAlignment);
        (content.translate(dx, dy), explicit.map_or(default, Alignment::fractions))
    }
}
