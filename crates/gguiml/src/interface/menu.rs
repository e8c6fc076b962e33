//! Opening a `drop-button`'s menu, moving about in it and choosing from it.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::kinds::{chosen_index, options};
use ctxd_gguiml_lang::value::Value;

use super::{Dirty, Interface};
use crate::view::Menu;

impl Interface {
    pub(crate) fn open_menu(&mut self, owner: ElementId) {
        let args = &self.model.args[owner];
        if !options(args).is_empty() {
            let cursor = chosen_index(args).unwrap_or(0);
            self.state.menu = Some(Menu { owner, cursor, scroll: 0.0, reveals_cursor: true });
            self.invalidate(Dirty::Style);
        }
    }

    pub(super) fn close_menu(&mut self) {
        if self.state.menu.take().is_some() {
            self.invalidate(Dirty::Style);
        }
    }

    /// Closes the menu. Returns its owner if that has a new value.
    pub(super) fn choose(&mut self, index: usize) -> Option<ElementId> {
        let owner = self.state.menu?.owner;
        self.close_menu();
        let args = &self.model.args[owner];
        let value = Value::text(options(args).get(index)?.value);
        (chosen_index(args) != Some(index) && self.set_value(owner, value)).then_some(owner)
    }

    pub(super) fn scroll_menu_to(&mut self, scroll: f32) {
        if let Some(menu) = self.state.menu.as_mut().filter(|_| scroll.is_finite()) {
            menu.scroll = scroll;
            self.invalidate(Dirty::Layout);
        }
    }

    /// Returns the element whose event fires, if any.
    pub(super) fn menu_key(&mut self, menu: Menu, name: &str) -> Option<ElementId> {
        let options = options(&self.model.args[menu.owner]);
        let count = options.len().max(1);
        let page = self.layout.menu.rows_in_view();
        let starts_with_key = |index: &usize| {
            options.get(*index).is_some_and(|option| option.label.to_lowercase().starts_with(name))
        };
        let cursor = match name {
            "return" | "space" => return self.choose(menu.cursor),
            "escape" | "tab" | "shift-tab" => {
                self.close_menu();
                return None;
            }
            "up" | "left" => menu.cursor.saturating_sub(1),
            "down" | "right" => menu.cursor + 1,
            "page-up" => menu.cursor.saturating_sub(page),
            "page-down" => menu.cursor + page,
            "home" => 0,
            "end" => count,
            _ => (1..=count).map(|ahead| (menu.cursor + ahead) % count).find(starts_with_key)?,
        };
        self.state.menu =
            Some(Menu { cursor: cursor.min(count - 1), reveals_cursor: true, ..menu });
        self.state.focus_visible = true;
        self.invalidate(Dirty::Style);
        None
    }

    /// Closes the menu if its owner is now hidden or locked, or has lost the option at the cursor.
    pub(super) fn close_stale_menu(&mut self) {
        let model = &self.model;
        self.state.menu.take_if(|menu| {
            !model.is_enabled(menu.owner) || menu.cursor >= options(&model.args[menu.owner]).len()
        });
    }
}
