//! The focus, and keys from a real keyboard or the one on the screen.

use super::edit::{Edit, Editor};
use super::{Interface, Stale};
use crate::document::Id;
use crate::limits::MAX_STRING;
use crate::schema::{Arg, Kind};
use crate::value::Value;
use crate::view::{Key, Page, Y};

/// How far an arrow key scrolls, and how much of a page stays in view after a page key.
const SCROLL_STEP: f32 = 40.0;

impl Interface {
    /// Gives the button that the key presses, if any.
    pub(super) fn physical_key(&mut self, name: &str) -> Option<Id> {
        self.drop_tooltip();
        self.show_keyboard(None);
        let focus = self.state.focus;
        match (name, focus.map(|id| (id, self.model.kind(id)))) {
            ("tab", _) => self.tab(true),
            ("shift-tab", _) => self.tab(false),
            ("escape", _) => self.focus(None, false),
            ("return" | "space", Some((_, Kind::Button))) => return focus,
            (_, Some((id, Kind::Textbox))) if self.edit(id, name) => {}
            ("return", Some((id, Kind::Textbox))) => return self.default_button(id),
            _ => self.scroll_key(name),
        }
        None
    }

    /// Gives the button that the key presses, if any.
    pub(super) fn screen_key(&mut self, index: usize) -> Option<Id> {
        let (page, id) = self.state.keyboard.zip(self.state.focus)?;
        match page.keys().nth(index)? {
            Key::Char(c) => {
                self.edit(id, &c.to_string());
                self.show_keyboard(Some(if page == Page::Upper { Page::Lower } else { page }));
            }
            Key::Backspace => _ = self.edit(id, "backspace"),
            Key::Return if self.edit(id, "return") => {}
            Key::Return => {
                self.show_keyboard(None);
                return self.default_button(id);
            }
            Key::Hide => self.show_keyboard(None),
            Key::Turn(page) => self.show_keyboard(Some(page)),
        }
        None
    }

    /// What Enter presses from a one-line text box: the next `'primary'` button in its window.
    fn default_button(&self, textbox: Id) -> Option<Id> {
        let model = &self.model;
        let window = |id| model.lineage(Some(id)).find(|id| model.kind(*id) == Kind::Window);
        let is_primary = |id: &Id| {
            model.kind(*id) == Kind::Button && model.settings[*id].text(Arg::Style) == "primary"
        };
        let mut buttons = (textbox..model.settings.len()).chain(0..textbox).filter(is_primary);
        let next = buttons.find(|id| model.is_shown(*id) && window(*id) == window(textbox))?;
        (model.is_live(next) && model.settings[textbox].max_lines() == Some(1)).then_some(next)
    }

    pub(super) fn show_keyboard(&mut self, page: Option<Page>) {
        if std::mem::replace(&mut self.state.keyboard, page) != page {
            self.invalidate(Stale::Style);
        }
    }

    pub(super) fn focus(&mut self, id: Option<Id>, by_key: bool) {
        if (self.state.focus, self.state.focus_visible) != (id, by_key) {
            (self.state.focus, self.state.focus_visible) = (id, by_key);
            self.state.caret = id.map_or(0, |id| self.model.settings[id].text(Arg::Text).len());
            self.invalidate(Stale::Style);
        }
    }

    pub(super) fn move_caret(&mut self, offset: usize) {
        (self.state.caret, self.reveal) = (offset, true);
        self.invalidate(Stale::Layout);
    }

    /// Moves the focus to the next or previous button or text box, in document order.
    fn tab(&mut self, forwards: bool) {
        let count = self.model.settings.len();
        let start = self.state.focus.map_or(0, |id| id + usize::from(forwards));
        let mut stops = (start..count).chain(0..start).filter(|id| {
            matches!(self.model.kind(*id), Kind::Button | Kind::Textbox) && self.model.is_live(*id)
        });
        let next = if forwards { stops.next() } else { stops.next_back() };
        self.focus(next, true);
        self.raise(next);
        self.move_caret(self.state.caret);
    }

    /// Says whether the key means anything to the text box.
    fn edit(&mut self, id: Id, key: &str) -> bool {
        let settings = &self.model.settings[id];
        let text = settings.text(Arg::Text);
        let editor = Editor { text, caret: self.state.caret, max_lines: settings.max_lines() };
        match editor.key(key) {
            None => return false,
            Some(Edit::Move(caret)) => self.move_caret(caret),
            Some(Edit::Replace(range, new)) => {
                let text = [&text[..range.start], &new, &text[range.end..]].concat();
                if text.len() <= MAX_STRING && self.model.put(id, Arg::Text, Value::text(&text)) {
                    self.move_caret(range.start + new.len());
                    self.model_changed();
                }
            }
        }
        true
    }

    /// Scrolls around the focus, else under the pointer, else whatever scrolls first.
    fn scroll_key(&mut self, name: &str) {
        let scrolls =
            |id: &Id| self.model.is_live(*id) && self.layout.frames[*id].range != [0.0; 2];
        let hovered = self.state.hover.and_then(|target| target.owner);
        let near = self.model.lineage(self.state.focus).chain(self.model.lineage(hovered));
        let Some(id) = near.chain(0..self.model.settings.len()).find(scrolls) else { return };
        let frame = &self.layout.frames[id];
        let page = (frame.viewport.height() - SCROLL_STEP).max(SCROLL_STEP);
        let distance = match name {
            "left" => [-SCROLL_STEP, 0.0],
            "right" => [SCROLL_STEP, 0.0],
            "up" => [0.0, -SCROLL_STEP],
            "down" => [0.0, SCROLL_STEP],
            "page-up" => [0.0, -page],
            "page-down" => [0.0, page],
            "home" => [0.0, -frame.range[Y]],
            "end" => [0.0, frame.range[Y]],
            _ => return,
        };
        self.scroll_by(Some(id), distance);
    }
}
