//! Keeps the focus in view, by scrolling and by panning above the keyboard.

use ctxd_scene::Rect;

use super::Interface;
use crate::view::{X, Y};

impl Interface {
    /// Scrolls each ancestor of the focus just enough to show it. Returns whether any moved.
    pub(super) fn scroll_to_focus(&mut self) -> bool {
        let Some(focus) = self.state.focus else { return false };
        let mut wanted = self.model.widget(focus).focus_rect(self, focus);
        let mut moved = false;
        for id in self.model.self_and_ancestors(Some(focus)) {
            let layout_box = &self.layout.boxes[id];
            let view = layout_box.content;
            let before = [wanted.left - view.left, wanted.top - view.top];
            let after = [wanted.right - view.right, wanted.bottom - view.bottom];
            let shift = [X, Y].map(|axis| {
                let needed = after[axis].max(0.0).min(before[axis]);
                needed
                    .max(-layout_box.scroll[axis])
                    .min(layout_box.range[axis] - layout_box.scroll[axis])
            });
            moved |= shift != [0.0; 2];
            self.state.elements[id].scroll =
                [X, Y].map(|axis| layout_box.scroll[axis] + shift[axis]);
            wanted = wanted.translate(-shift[X], -shift[Y]);
            if id == focus && layout_box.rect.height() < self.screen.height() / 3.0 {
                wanted =
                    Rect { top: layout_box.rect.top, bottom: layout_box.rect.bottom, ..wanted };
            }
        }
        moved
    }

    /// How far to shift the document up so that the keyboard does not cover the focus. Panning
    /// repaints the whole screen, so the `previous` shift stays while it shows the focus.
    pub(super) fn pan_above_keyboard(&mut self, previous: f32) -> f32 {
        let Some(focus) = self.state.focus.filter(|_| self.state.keyboard.is_some()) else {
            return 0.0;
        };
        let caret = self.model.widget(focus).focus_rect(self, focus);
        let keyboard = self.layout.keyboard;
        let least = caret.bottom + caret.height() * 0.75 - keyboard.top;
        previous.min(caret.top).max(least).min(keyboard.height()).max(0.0).round()
    }
}
