//! Keeps the focus in view, by scrolling and by panning above the keyboard.

use ctxd_scene::Rect;

use super::Interface;
use crate::document::Id;
use crate::schema::{Arg, Kind};
use crate::view::{X, Y};

impl Interface {
    /// The caret if a text box has the focus, else the focused element.
    fn focus_rect(&mut self, id: Id) -> Rect {
        let (frame, text) = (&self.layout.frames[id], self.model.settings[id].text(Arg::Text));
        match self.model.kind(id) {
            Kind::Textbox => {
                frame.caret(text, self.state.caret, self.looks.of(Some(id)), &mut self.typesetter)
            }
            _ => frame.rect,
        }
    }

    /// Scrolls each region around the focus as little as shows it, and says whether any moved.
    pub(super) fn scroll_to_focus(&mut self) -> bool {
        let Some(focus) = self.state.focus else { return false };
        let mut wanted = self.focus_rect(focus);
        let mut moved = false;
        for id in self.model.lineage(Some(focus)) {
            let frame = &self.layout.frames[id];
            let view = frame.content;
            let before = [wanted.left - view.left, wanted.top - view.top];
            let after = [wanted.right - view.right, wanted.bottom - view.bottom];
            let shift = [X, Y].map(|axis| {
                let needed = after[axis].max(0.0).min(before[axis]);
                needed.max(-frame.scroll[axis]).min(frame.range[axis] - frame.scroll[axis])
            });
            moved |= shift != [0.0; 2];
            self.state.elements[id].scroll = [X, Y].map(|axis| frame.scroll[axis] + shift[axis]);
            wanted = wanted.translate(-shift[X], -shift[Y]);
            if id == focus && frame.rect.height() < self.screen.height() / 3.0 {
                wanted = Rect { top: frame.rect.top, bottom: frame.rect.bottom, ..wanted };
            }
        }
        moved
    }

    /// Panning repaints the whole screen, so the `previous` pan stays for as long as it will do.
    pub(super) fn pan_above_keyboard(&mut self, previous: f32) -> f32 {
        let Some(focus) = self.state.focus.filter(|_| self.state.keyboard.is_some()) else {
            return 0.0;
        };
        let (caret, keyboard) = (self.focus_rect(focus), self.layout.keyboard);
        let least = caret.bottom + caret.height() * 0.75 - keyboard.top;
        previous.min(caret.top).max(least).min(keyboard.height()).max(0.0).round()
    }
}
