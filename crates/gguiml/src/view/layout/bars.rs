//! The room that the dock and the keyboard take at the bottom of the screen.

use ctxd_scene::Rect;
use ctxd_style::Style;

use crate::model::Model;
use crate::view::decoration::{border_and_padding, margins};
use crate::view::{Part, Styles, Target, Typesetter, UiState};

/// The largest fraction of the screen's height that the keyboard or the dock may take.
const MAX_HEIGHT_FRACTION: f32 = 0.6;

/// A strip along the bottom of the screen that holds `rows` of `item` inside `bar`.
fn strip(screen: Rect, bar: &Style, item: &Style, rows: f32, typesetter: &mut Typesetter) -> Rect {
    let vertical = |[_, top, _, bottom]: [f32; 4]| top + bottom;
    let row =
        typesetter.row_height(item) + vertical(border_and_padding(item)) + vertical(margins(item));
    let height =
        (rows * row + vertical(border_and_padding(bar))).min(screen.height() * MAX_HEIGHT_FRACTION);
    Rect { top: screen.bottom - height.round(), ..screen }
}

pub(super) fn dock_area(
    model: &Model,
    state: &UiState,
    styles: &Styles,
    typesetter: &mut Typesetter,
    screen: Rect,
) -> Rect {
    let Some(&first) = state.docked(model).first() else {
        return Rect { top: screen.bottom, ..screen };
    };
    let dock = Target::screen(Part::Dock);
    let chip = Target::of(first, Part::Chip);
    strip(screen, styles.part(dock), styles.part(chip), 1.0, typesetter)
}

pub(super) fn keyboard_area(
    state: &UiState,
    styles: &Styles,
    typesetter: &mut Typesetter,
    screen: Rect,
) -> Rect {
    let Some(page) = state.keyboard else { return Rect { top: screen.bottom, ..screen } };
    let [keyboard, key] =
        [Part::Keyboard, Part::Key(0)].map(|part| styles.part(Target::screen(part)));
    strip(screen, keyboard, key, page.row_count() as f32, typesetter)
}
