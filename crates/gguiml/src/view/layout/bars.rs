//! The room that the dock and the keyboard take at the bottom of the screen.

use ctxd_scene::Rect;
use ctxd_style::Style;

use crate::model::Model;
use crate::view::decoration::{margins, surround};
use crate::view::{Looks, Part, State, Target, Typesetter};

/// The most of the screen's height that the keyboard or the dock may take.
const MAX_SHARE: f32 = 0.6;

/// A strip along the bottom of the screen that holds `rows` of `item` inside `bar`.
fn strip(screen: Rect, bar: &Style, item: &Style, rows: f32, typesetter: &mut Typesetter) -> Rect {
    let vertical = |[_, top, _, bottom]: [f32; 4]| top + bottom;
    let row = typesetter.row_height(item) + vertical(surround(item)) + vertical(margins(item));
    let height = (rows * row + vertical(surround(bar))).min(screen.height() * MAX_SHARE);
    Rect { top: screen.bottom - height.round(), ..screen }
}

pub(super) fn dock_area(
    model: &Model,
    state: &State,
    looks: &Looks,
    typesetter: &mut Typesetter,
    screen: Rect,
) -> Rect {
    let Some(&first) = state.docked(model).first() else {
        return Rect { top: screen.bottom, ..screen };
    };
    let (dock, chip) = (Target::screen(Part::Dock), Target::of(first, Part::Chip));
    strip(screen, looks.part(dock), looks.part(chip), 1.0, typesetter)
}

pub(super) fn keyboard_area(
    state: &State,
    looks: &Looks,
    typesetter: &mut Typesetter,
    screen: Rect,
) -> Rect {
    if state.keyboard.is_none() {
        return Rect { top: screen.bottom, ..screen };
    }
    let [keyboard, key] =
        [Part::Keyboard, Part::Key(0)].map(|part| looks.part(Target::screen(part)));
    strip(screen, keyboard, key, 4.0, typesetter)
}
