//! The focus, and keys from a real keyboard or the one on the screen.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;

use super::arrows::Arrow;
use super::{Dirty, Interface};
use crate::view::{Key, KeyboardPage, Y};
use crate::widgets::{KeyResponse, textbox};

/// How far an arrow key scrolls, and how much of a page stays in view after a page key.
const SCROLL_STEP: f32 = 40.0;

impl Interface {
    /// Returns the element whose event fires, if any.
    pub(super) fn physical_key(&mut self, name: &str) -> Option<ElementId> {
        self.hide_tooltip();
        self.show_keyboard(None);
        if let Some(menu) = self.state.menu {
            return self.menu_key(menu, name);
        }
        match (name, self.state.focus) {
            ("tab", _) => self.tab(true),
            ("shift-tab", _) => self.tab(false),
            ("escape", _) => self.focus(None, false),
            (_, None) => return self.unused_key(name),
            (_, Some(id)) => match self.model.widget(id).key(self, id, name) {
                KeyResponse::Ignored => return self.unused_key(name),
                KeyResponse::Handled => {}
                KeyResponse::Adjust if self.state.is_adjusting => self.tab(true),
                KeyResponse::Adjust => {
                    self.state.is_adjusting = true;
                    self.invalidate(Dirty::Style);
                }
                KeyResponse::Fire(id) => return Some(id),
            },
        }
        None
    }

    fn unused_key(&mut self, name: &str) -> Option<ElementId> {
        if let Some(arrow) = Arrow::named(name) {
            return self.arrow_key(arrow, name);
        }
        self.scroll_key(self.region_for_keys(), name);
        None
    }

    /// Returns the element whose event fires, if any.
    pub(super) fn screen_key(&mut self, index: usize) -> Option<ElementId> {
        let (page, id) = self.state.keyboard.zip(self.state.focus)?;
        match page.keys().nth(index)? {
            Key::Char(c) => {
                textbox::edit(self, id, &c.to_string());
                self.show_keyboard(Some(if page == KeyboardPage::Upper {
                    KeyboardPage::Lower
                } else {
                    page
                }));
            }
            Key::Backspace => _ = textbox::edit(self, id, "backspace"),
            Key::Return if textbox::edit(self, id, "return") => {}
            Key::Return => {
                self.show_keyboard(None);
                return textbox::default_button(self, id);
            }
            Key::Hide => self.show_keyboard(None),
            Key::SwitchPage(page) => self.show_keyboard(Some(page)),
        }
        None
    }

    pub(crate) fn show_keyboard(&mut self, page: Option<KeyboardPage>) {
        if std::mem::replace(&mut self.state.keyboard, page) != page {
            self.invalidate(Dirty::Style);
        }
    }

    pub(crate) fn focus(&mut self, id: Option<ElementId>, by_key: bool) {
        if std::mem::take(&mut self.state.is_adjusting) {
            self.invalidate(Dirty::Style);
        }
        if (self.state.focus, self.state.focus_visible) != (id, by_key) {
            self.state.focus = id;
            self.state.focus_visible = by_key;
            self.state.caret = id.map_or(0, |id| self.model.args[id].text(Arg::Text).len());
            self.invalidate(Dirty::Style);
        }
    }

    /// Moves the focus to what was tapped, and hides the on-screen keyboard.
    pub(crate) fn focus_by_tap(&mut self, id: Option<ElementId>) {
        self.focus(id, false);
        self.show_keyboard(None);
    }

    pub(crate) fn move_caret(&mut self, offset: usize) {
        self.state.caret = offset;
        self.needs_scroll_to_focus = true;
        self.invalidate(Dirty::Layout);
    }

    /// Moves the focus to the next or previous focusable element, in document order.
    pub(super) fn tab(&mut self, forwards: bool) {
        let start = self.state.focus.map_or(0, |id| id + usize::from(forwards));
        let mut stops =
            self.tab_stops(start..self.model.args.len()).chain(self.tab_stops(0..start));
        let next = if forwards { stops.next() } else { stops.next_back() };
        drop(stops);
        self.focus_by_key(next);
    }

    pub(super) fn focus_by_key(&mut self, id: Option<ElementId>) {
        self.focus(id, true);
        self.visited.extend(id);
        self.raise(id);
        self.move_caret(self.state.caret);
    }

    /// What scrolls around the focus, else under the pointer, else whatever scrolls first.
    pub(super) fn region_for_keys(&self) -> Option<ElementId> {
        let scrolls =
            |id: &ElementId| self.model.is_enabled(*id) && self.layout.boxes[*id].range != [0.0; 2];
        let hovered = self.state.hover.and_then(|target| target.owner);
        let near = self
            .model
            .self_and_ancestors(self.state.focus)
            .chain(self.model.self_and_ancestors(hovered));
        near.chain(0..self.model.args.len()).find(scrolls)
    }

    /// Returns whether anything moved.
    pub(super) fn scroll_key(&mut self, region: Option<ElementId>, name: &str) -> bool {
        let Some(id) = region else { return false };
        let layout_box = &self.layout.boxes[id];
        let page = (layout_box.viewport.height() - SCROLL_STEP).max(SCROLL_STEP);
        let distance = match name {
            "left" => [-SCROLL_STEP, 0.0],
            "right" => [SCROLL_STEP, 0.0],
            "up" => [0.0, -SCROLL_STEP],
            "down" => [0.0, SCROLL_STEP],
            "page-up" => [0.0, -page],
            "page-down" => [0.0, page],
            "home" => [0.0, -layout_box.range[Y]],
            "end" => [0.0, layout_box.range[Y]],
            _ => return false,
        };
        self.scroll_by(Some(id), distance)
    }
}
