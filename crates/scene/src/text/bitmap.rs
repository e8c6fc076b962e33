//! Glyphs that are colour bitmaps, from `CBDT` and `sbix` tables.

use ctxd_pixels::decode::decode;
use ctxd_pixels::{Bitmap, Size};
use ctxd_text::Font;
use skrifa::bitmap::{BitmapData, Origin};
use skrifa::instance::Size as FontSize;
use skrifa::raw::TableProvider;
use skrifa::{GlyphId, MetadataProvider};

use super::{Picture, charge};
use crate::{Filter, Image, Node, Pattern, Rect, Spread, Transform};

const MAX_PIXELS: u64 = 1 << 20;
/// Searching a strike takes time, which is charged as this many bytes.
const COST_PER_STRIKE: usize = 16;

/// From the largest strike, since the size on screen is not known yet.
pub(super) fn picture(font: &Font, id: u32, bytes_left: &mut usize) -> Option<Picture> {
    let face = font.face()?;
    let strikes = face.bitmap_strikes();
    charge(bytes_left, strikes.len() * COST_PER_STRIKE)?;
    let glyph = strikes.glyph_for_size(FontSize::unscaled(), GlyphId::new(id))?;
    let bitmap = match glyph.data {
        BitmapData::Png(file) => {
            // Any number of glyphs may share one long file.
            charge(bytes_left, file.len())?;
            let bitmap = decode(file, MAX_PIXELS).ok();
            // A damaged file may have cost as much as the largest.
            charge(bytes_left, if bitmap.is_some() { 0 } else { MAX_PIXELS as usize })?;
            bitmap?
        }
        BitmapData::Bgra(bytes) => {
            let pixels =
                bytes.as_chunks().0.iter().map(|&[b, g, r, a]| [r.min(a), g.min(a), b.min(a), a]);
            Bitmap::from_pixels(Size::new(glyph.width, glyph.height), pixels.collect())?
        }
        BitmapData::Mask(_) => return None,
    };
    charge(bytes_left, bitmap.bytes().len())?;

    let em = f32::from(face.head().ok()?.units_per_em());
    let frame = Rect::from(bitmap.size().area());
    let top = match glyph.placement_origin {
        Origin::TopLeft => -glyph.inner_bearing_y,
        Origin::BottomLeft => -glyph.inner_bearing_y - frame.height(),
    };
    let place = Transform::from_translate(glyph.bearing_x / em, -glyph.bearing_y / em)
        .pre_scale(1.0 / glyph.ppem_x, 1.0 / glyph.ppem_y)
        .pre_translate(glyph.inner_bearing_x, top);
    let image = Image::new(bitmap);
    let transform = Transform::identity();
    let node = Node::fill(
        frame,
        Pattern { image, spread: Spread::Pad, filter: Filter::Mipmapped, transform },
    );
    Some(Picture { node: node.transformed(place), uses_text_color: false })
}
