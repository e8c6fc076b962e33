//! What painting costs, in the budget's units.

use ctxd_pixels::Area;

use crate::item::{Content, Item, LayerFilter, Source};
use crate::paint::color_filter;

/// Finding out whether an item lies in the area being painted.
pub const VISIT: usize = 8;
const PER_ITEM: usize = 100;
const PER_BLENDED_PIXEL: usize = 60;
const PER_LAYER_PIXEL: usize = 2;
const PER_MASKED_PIXEL: usize = 8;
const PER_COMPOSITED_PIXEL: usize = 40;
/// Setting up a shader for one band costs as much as shading this many pixels.
const SHADER_SETUP_PIXELS: usize = 256;

/// Painting a colour straight onto `touched` pixels.
pub fn solid(touched: usize) -> usize {
    PER_ITEM + touched
}

/// Setting `area` of a layer to the item's source. The items inside a layer are counted apart.
pub fn filling(item: &Item<'_>, source: &Source<'_>, area: Area) -> usize {
    let pixels = area.size().pixel_count();
    let more = match (source, &item.content) {
        _ if area.is_empty() => 0,
        (Source::Shader(shader), _) => {
            (pixels + SHADER_SETUP_PIXELS).saturating_mul(shader.work_per_pixel())
        }
        (_, Content::Layer(_, LayerFilter::Mask(..))) => pixels * PER_MASKED_PIXEL,
        (_, Content::Layer(_, LayerFilter::Color(filter, _))) => {
            pixels * color_filter::work_per_pixel(filter)
        }
        (_, Content::Layer(_, LayerFilter::Composite(..))) => pixels * PER_COMPOSITED_PIXEL,
        _ => 0,
    };
    pixels.saturating_add(more)
}

/// Compositing the item's layer. It covers `touched` of the pixels in `area`.
pub fn mixing(item: &Item<'_>, area: Area, touched: usize) -> usize {
    match item.mix.is_over() {
        true => PER_ITEM + touched * PER_LAYER_PIXEL,
        false => PER_ITEM + area.size().pixel_count() * PER_BLENDED_PIXEL,
    }
}
