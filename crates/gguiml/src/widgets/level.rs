//! What `slider`, `progress` and `gauge` share: a value within a range.

use ctxd_gguiml_lang::document::{ElementId, ResolvedArgs};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Numeric, Value};
use ctxd_scene::Rect;

use crate::view::decoration::empty_size;
use crate::view::{LayoutContext, Part, Target, X, Y, fixed_pixels};

/// The length of a slider or a progress bar whose width is `DYNAMIC`, in `em`.
const DEFAULT_LENGTH: f32 = 10.0;
/// One whose width is `DYNAMIC` stands upright if it is taller than this many `em`.
const MIN_UPRIGHT_LENGTH: f32 = 4.0;

#[derive(Clone, Copy)]
pub struct Level {
    pub min: f64,
    pub max: f64,
    /// It may lie outside the range. `None` if it is set to nothing.
    pub value: Option<f64>,
}

impl Level {
    pub fn of(args: &ResolvedArgs) -> Self {
        let [min, max] = [Arg::Min, Arg::Max].map(|arg| args.number(arg).unwrap_or_default());
        let value = match args.explicit(Arg::Value) {
            None => Some(min),
            Some(Value::Number(Numeric::Percent(share))) => Some(min + (max - min) * share / 100.0),
            Some(_) => args.number(Arg::Value),
        };
        Self { min, max, value }
    }

    /// How much of the range the value fills, from 0 to 1.
    pub fn fraction(self) -> f32 {
        let value = self.value.filter(|_| self.max > self.min);
        value.map_or(0.0, |value| {
            ((value - self.min) / (self.max - self.min)).clamp(0.0, 1.0) as f32
        })
    }
}

/// The axis that a bar in `rect` runs along.
pub fn long_axis(rect: Rect) -> usize {
    if rect.height() > rect.width() { Y } else { X }
}

/// The part of `track` up to `length` from its low end, which is the left or the bottom.
pub fn filled(track: Rect, axis: usize, length: f32) -> Rect {
    match axis {
        X => Rect { right: track.left + length, ..track },
        _ => Rect { top: track.bottom - length, ..track },
    }
}

/// The size across `axis` of the thickest of `parts`.
pub fn thickness(layout: &LayoutContext, id: ElementId, parts: &[Part], axis: usize) -> f32 {
    let size = |part: &Part| empty_size(layout.styles.part(Target::of(id, *part)))[1 - axis];
    parts.iter().map(size).fold(0.0, f32::max)
}

/// The width of a bar whose width is `DYNAMIC`: its thickness if it stands upright.
pub fn bar_width(layout: &mut LayoutContext, id: ElementId, parts: &[Part]) -> f32 {
    let em = layout.styles.of(Some(id)).font.size;
    let height = layout.model.args[id].pair(Arg::Scale)[Y];
    let is_upright = matches!(height, Numeric::Percent(_))
        || fixed_pixels(height).is_some_and(|height| height > MIN_UPRIGHT_LENGTH * em);
    let own = if is_upright { thickness(layout, id, parts, Y) } else { DEFAULT_LENGTH * em };
    own.max(layout.children_width(id))
}
