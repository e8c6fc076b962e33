//! What painting costs, in the budget's units.

use ctxd_pixels::Area;

use super::list::{Alteration, Content, Item};
use super::prepare::Source;

/// Finding out whether an item lies in a window.
pub const VISIT: usize = 8;
const PER_ITEM: usize = 100;
const PER_BLENDED_PIXEL: usize = 60;

/// Painting a colour straight onto `touched` pixels.
pub fn solid(touched: usize) -> usize {
    PER_ITEM + touched
}

/// Setting `area` of a layer to what the item paints with, less the items inside it.
pub fn filling(item: &Item<'_>, source: &Source<'_>, area: Area) -> usize {
    let pixels = area.size().pixel_count();
    let more = match (source, &item.content) {
        _ if area.is_empty() => 0,
        (Source::Shader(shader), _) => (pixels + 256).saturating_mul(shader.work_per_pixel()),
        (_, Content::Layer(_, Alteration::Mask(..))) => pixels * 8,
        (_, Content::Layer(_, Alteration::ColorMatrix { .. })) => pixels * 30,
        _ => 0,
    };
    pixels.saturating_add(more)
}

/// Mixing in the item's layer, of whose `area` it covers `touched` pixels.
pub fn mixing(item: &Item<'_>, area: Area, touched: usize) -> usize {
    match item.mix.is_over() {
        true => PER_ITEM + touched * 2,
        false => PER_ITEM + area.size().pixel_count() * PER_BLENDED_PIXEL,
    }
}
