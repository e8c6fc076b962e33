//! Puts measured elements in their parents, scrolled and as the user has moved them.

use ctxd_scene::Rect;

use super::{Flow, Room};
use crate::document::Id;
use crate::schema::{Arg, Kind};
use crate::view::decoration::{inset, lengths, snapped};
use crate::view::frame::{CARET_WIDTH, Frame};
use crate::view::typeset::{Block, text_share};
use crate::view::{Pair, X, Y};

impl Flow<'_> {
    /// Where each shown child goes in `area`.
    fn arrange(&mut self, parent: Option<Id>, area: Rect, scrolls: bool) -> Vec<(Id, Rect)> {
        let model = self.model;
        let space = [area.width(), area.height()];
        let room = Room { width: space[X], height: Some(space[Y]), scrolls };
        // What overflows at the top or the left could never be scrolled to.
        let spare = |axis: usize, size: f32| {
            if scrolls { (space[axis] - size).max(0.0) } else { space[axis] - size }
        };
        let (mut boxes, mut stack, mut previous) = (Vec::new(), Vec::new(), None);
        for child in model.children(parent) {
            let size = self.size(child, room);
            if model.settings[child].is_anchored() {
                let shares =
                    model.settings[child].alignment(Arg::Alignment).unwrap_or_default().shares();
                let offset = self.offset(child, Arg::Position, space);
                let [x, y] = [X, Y].map(|a| spare(a, size[a]) * shares[a] + offset[a]);
                boxes.push((child, Rect::from_xywh(area.left + x, area.top + y, size[X], size[Y])));
            } else {
                stack.push((child, size, self.gap(parent, previous.replace(child), child)));
            }
        }
        let heights: f32 = stack.iter().map(|(_, size, _)| size[Y]).sum();
        let gaps: f32 = stack.iter().map(|(_, _, gap)| gap).sum();
        // Gaps give way where that lets the stack fit, as two halves of the height should.
        let left_over = space[Y] - heights;
        let squeeze = if left_over > -0.5 && left_over < gaps {
            left_over.max(0.0) / gaps.max(1.0)
        } else {
            1.0
        };
        let shares = self.inner_shares(parent);
        let offset = parent.map_or([0.0; 2], |id| self.offset(id, Arg::InnerPosition, space));
        let mut top = area.top + spare(Y, heights + gaps * squeeze) * shares[Y] + offset[Y];
        for (child, [width, height], gap) in stack {
            top += gap * squeeze;
            let left = area.left + spare(X, width) * shares[X] + offset[X];
            boxes.push((child, Rect::from_xywh(left, top, width, height)));
            top += height;
        }
        boxes
    }

    pub(super) fn place_children(&mut self, parent: Option<Id>, area: Rect) {
        for (child, rect) in self.arrange(parent, area, false) {
            self.place(child, rect, area);
        }
    }

    fn scroll(&mut self, id: Id, range: Pair) -> Pair {
        let frame = &mut self.frames[id];
        frame.range = range.map(|range| range.round().max(0.0));
        let wanted = self.state.elements[id].scroll;
        frame.scroll = [X, Y].map(|axis| wanted[axis].round().min(frame.range[axis]).max(0.0));
        frame.scroll
    }

    fn place_scrolled(&mut self, id: Id, content: Rect, padding: [f32; 4]) {
        let viewport = inset(content, padding.map(|side| -side));
        let (scale, space) =
            (self.model.settings[id].pair(Arg::InnerScale), [viewport.width(), viewport.height()]);
        let stated = [X, Y].map(|axis| scale[axis].pixels(space[axis]));
        let [width, height] = [X, Y].map(|axis| stated[axis].unwrap_or(space[axis]));
        let area = inset(Rect::from_xywh(viewport.left, viewport.top, width, height), padding);
        let boxes = self.arrange(Some(id), area, true);
        let extent = boxes.iter().fold(area, |all, (_, rect)| all.union(*rect));
        let overflow = [extent.right - content.right, extent.bottom - content.bottom];
        let range = [X, Y].map(|a| stated[a].map_or(overflow[a], |size| size - space[a]));
        let [dx, dy] = self.scroll(id, range);
        for (child, rect) in boxes {
            self.place(child, rect.translate(-dx, -dy), area.translate(-dx, -dy));
        }
    }

    fn window_rect(&self, id: Id, rect: Rect, bounds: Rect) -> Rect {
        let handling = &self.state.elements[id];
        let Some(placed) = handling.placed.filter(|_| !handling.maximized) else {
            // A window too large for its parent would have its header and edges out of reach.
            let is_window = self.model.kind(id) == Kind::Window;
            let fills = |own: f32, room: f32| handling.maximized || (is_window && own > room);
            let across = if fills(rect.width(), bounds.width()) { bounds } else { rect };
            let down = if fills(rect.height(), bounds.height()) { bounds } else { rect };
            return Rect::new(across.left, down.top, across.right, down.bottom);
        };
        let left = placed.left.min(bounds.width() - placed.width()).max(0.0);
        let top = placed.top.min(bounds.height() - placed.height()).max(0.0);
        Rect::from_xywh(bounds.left + left, bounds.top + top, placed.width(), placed.height())
    }

    pub(super) fn place(&mut self, id: Id, rect: Rect, bounds: Rect) {
        let rect = self.window_rect(id, rect, bounds);
        let viewport = inset(rect, self.chrome(id));
        let padding = lengths(self.padding(id), rect);
        let content = inset(inset(viewport, padding), [self.indent(Some(id)), 0.0, 0.0, 0.0]);
        let [snapped_rect, viewport, bounds] = [rect, viewport, bounds].map(snapped);
        self.frames[id] =
            Frame { rect: snapped_rect, viewport, content, bounds, ..Frame::default() };
        match self.model.kind(id) {
            Kind::Table => self.place_table(id, content),
            Kind::Window | Kind::ScrollRect => self.place_scrolled(id, content, padding),
            _ => self.place_children(Some(id), content),
        }
        if matches!(self.model.kind(id), Kind::Label | Kind::Button | Kind::Textbox) {
            self.frames[id].text = Some(self.text(id, content, rect.width()));
        }
    }

    fn text(&mut self, id: Id, content: Rect, outer_width: f32) -> Block {
        let (settings, style) = (&self.model.settings[id], self.looks.of(Some(id)));
        let (text, space) = (settings.text(Arg::Text), [content.width(), content.height()]);
        let [dx, dy] = self.offset(id, Arg::InnerPosition, space);
        let mut area = content.translate(dx, dy);
        let is_editor = settings.kind == Kind::Textbox && settings.max_lines() != Some(1);
        let unstated = [text_share(style), if is_editor { 0.0 } else { 0.5 }];
        let mut shares = settings.alignment(Arg::InnerAlignment).map_or(unstated, |a| a.shares());
        if settings.kind != Kind::Textbox {
            let paragraph = self.paragraph(id, space[X], outer_width);
            area = area.outset((paragraph.width - space[X]).max(0.0) / 2.0, 0.0);
            if paragraph.rows.len() > 1 && paragraph.height() > self.frames[id].viewport.height() {
                shares[Y] = 0.0;
            }
            return Block::new(paragraph, area, shares);
        }
        let paragraph = self.typesetter.unwrapped(text, style);
        let down = if paragraph.rows.len() > 1 { paragraph.height() - space[Y] } else { 0.0 };
        let [dx, dy] = self.scroll(id, [paragraph.width + CARET_WIDTH - space[X], down]);
        area.right += self.frames[id].range[X] - CARET_WIDTH;
        area.bottom += self.frames[id].range[Y];
        Block::new(paragraph, area.translate(-dx, -dy), shares)
    }
}
