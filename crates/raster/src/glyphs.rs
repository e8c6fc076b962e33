//! The coverage of text, put together from cached glyphs.

use ctxd_pixels::{Area, Size};
use ctxd_scene::{FillRule, Hasher, Point, Rect, Transform};
use ctxd_text::{GlyphRun, Hinting, glyph};

use crate::budget::{Budget, Refusal};
use crate::cache::Cache;
use crate::coverage::{BLOCK, Coverage};
use crate::scan::{Method, Scanner};

/// Text with a larger em, in pixels, is filled as a path: its glyphs are too large to keep.
const MAX_CACHED_EM: f32 = 160.0;
/// No glyph of a cached size reaches further from its origin, in pixels.
const MAX_REACH: i32 = 2048;
/// Hinting analyses the font, or runs its program, for each size.
const WORK_PER_HINTED_STYLE: usize = 1_000_000;
/// Placing a glyph, cached or not.
const WORK_PER_GLYPH: usize = 200;
/// Loading one segment of an outline that is too large to cache.
const WORK_PER_LARGE_SEGMENT: usize = 4000;
/// Making a [`GlyphMask`] costs these three together.
const WORK_PER_MASK: usize = 20_000;
const WORK_PER_MASK_SEGMENT: usize = 400;
const WORK_PER_MASK_PIXEL: usize = 4;
/// A glyph is cached at this many positions within a pixel, along each axis.
const SUBPIXELS: f32 = 4.0;

/// One glyph at one size and subpixel offset.
#[derive(Default)]
pub struct GlyphMask {
    /// Around the pixel that holds the origin.
    area: Area,
    alphas: Vec<u8>,
}

impl GlyphMask {
    pub fn bytes(&self) -> usize {
        self.alphas.len()
    }
}

/// Turns glyph runs into coverage.
pub struct GlyphRasterizer<'a> {
    pub budget: &'a Budget,
    pub cache: &'a Cache<GlyphMask>,
    pub scanner: &'a mut Scanner,
}

impl GlyphRasterizer<'_> {
    /// The coverage of `run` inside `area`, a part of a picture of `size`.
    pub fn coverage(
        &mut self,
        run: &GlyphRun,
        transform: Transform,
        area: Area,
        size: Size,
    ) -> Result<Coverage, Refusal> {
        self.budget.spend(run.glyphs.len().saturating_mul(WORK_PER_GLYPH))?;
        let (across, down) = transform.get_scale();
        if run.size.abs() * across.max(down) > MAX_CACHED_EM {
            return self.fill_outlines(run, transform, size);
        }
        let area = area.align_out(BLOCK);
        self.budget.spend(area.size().pixel_count())?;
        let _alphas = self.budget.reserve_temporary(area.size().pixel_count())?;
        let mut alphas = vec![0_u8; area.size().pixel_count()];

        let cache = self.cache;
        let upright = !transform.has_skew() && transform.sy != 0.0;
        let hinting = if upright { run.hinting } else { Hinting::None };
        let linear = Transform { tx: 0.0, ty: 0.0, ..transform };
        let style = Hasher::new()
            .plain((&run.font, hinting, run.antialias))
            .floats(&[run.size])
            .content(&linear)
            .finish();
        let near = Rect::from(area.outset(MAX_REACH, MAX_REACH));
        for glyph in &run.glyphs {
            let mut origin = Point::from_xy(glyph.x, glyph.y);
            transform.map_point(&mut origin);
            if !near.has_point(origin.x, origin.y) {
                continue;
            }
            if hinting != Hinting::None {
                origin.y = (origin.y + 0.5).floor();
            }
            let [x, y] = [origin.x, origin.y].map(|c| (c * SUBPIXELS + 0.5).floor() as i32);
            let offset = [x, y].map(|c| (c & 3) as f32 / SUBPIXELS);
            let key = Hasher::new().plain((style, glyph.id, x & 3, y & 3)).finish();
            let mask = cache.get_or_make(key, || {
                if hinting != Hinting::None {
                    // An empty entry marks the style as paid for.
                    let set_up =
                        || self.budget.spend(WORK_PER_HINTED_STYLE).map(|()| GlyphMask::default());
                    cache.get_or_make(style, set_up)?;
                }
                self.draw_glyph(run, glyph.id, hinting, linear.post_translate(offset[0], offset[1]))
            })?;
            let placed = mask.area.translate(x >> 2, y >> 2);
            let shown = placed.intersect(area);
            self.budget.spend(shown.size().pixel_count())?;
            for y in shown.rows() {
                let start =
                    |of: Area| (y - of.top) as usize * of.width() + (shown.left - of.left) as usize;
                let row = alphas[start(area)..][..shown.width()].iter_mut();
                row.zip(&mask.alphas[start(placed)..])
                    .for_each(|(sum, &alpha)| *sum = sum.saturating_add(alpha));
            }
        }
        Ok(Coverage::from_mask(area, &alphas))
    }

    /// The coverage of glyphs that are too large to cache.
    fn fill_outlines(
        &mut self,
        run: &GlyphRun,
        transform: Transform,
        size: Size,
    ) -> Result<Coverage, Refusal> {
        self.scanner.polygon.reset(size.area());
        for glyph in &run.glyphs {
            let transform = transform.pre_translate(glyph.x, glyph.y);
            let ink = run.font.ink(glyph.id).map_or(Rect::EMPTY, Rect::from);
            let placed = ink.transformed(transform.pre_scale(run.size, run.size));
            if !placed.intersect(size.area().into()).is_empty()
                && let Some(outline) =
                    self.budget.time_font(|| glyph::outline(&run.font, glyph.id, run.size))?
            {
                self.budget.spend(outline.len() * WORK_PER_LARGE_SEGMENT)?;
                self.scanner.polygon.add(&outline, transform, self.budget)?;
            }
        }
        self.scanner.scan(FillRule::Winding, Method::Exact, size, self.budget)
    }

    fn draw_glyph(
        &mut self,
        run: &GlyphRun,
        id: u32,
        hinting: Hinting,
        transform: Transform,
    ) -> Result<GlyphMask, Refusal> {
        let (outline, transform) = self.budget.time_font(|| match hinting {
            Hinting::None => (glyph::outline(&run.font, id, run.size), transform),
            _ => {
                let scale = transform.sy.abs();
                let outline = glyph::hinted_outline(&run.font, id, run.size * scale, hinting);
                (outline, transform.pre_scale(1.0 / scale, 1.0 / scale))
            }
        })?;
        let Some(outline) = outline else { return Ok(GlyphMask::default()) };
        let reach = Area::EMPTY.outset(MAX_REACH, MAX_REACH);
        let area = Rect::from(outline.bounds()).transformed(transform).round_out().intersect(reach);
        let size = area.size().area().align_out(BLOCK).size();
        self.budget.spend(
            WORK_PER_MASK
                + outline.len() * WORK_PER_MASK_SEGMENT
                + size.pixel_count() * WORK_PER_MASK_PIXEL,
        )?;

        self.scanner.polygon.reset(area.size().area());
        self.scanner.polygon.add(
            &outline,
            transform.post_translate(-area.left as f32, -area.top as f32),
            self.budget,
        )?;
        let coverage = self.scanner.scan(FillRule::Winding, Method::Exact, size, self.budget)?;
        let mut alphas = vec![0; size.pixel_count()];
        for (x, y, alpha) in coverage.spans(size.area()).flat_map(|span| span.pixels()) {
            let hard = if alpha < 128 { 0 } else { 255 };
            alphas[y as usize * size.width as usize + x as usize] =
                if run.antialias { alpha } else { hard };
        }
        Ok(GlyphMask { area: size.area().translate(area.left, area.top), alphas })
    }
}
