//! The coverage of text, put together from cached glyphs.

use ctxd_pixels::{Area, Size};
use ctxd_scene::{FillRule, Hasher, Rect, Transform};
use ctxd_text::{Glyph, GlyphRun, Hinting, glyph};

use crate::budget::{Budget, Refusal};
use crate::coverage::{BLOCK, Coverage};
use crate::glyph_mask::{GlyphMask, LANES};
use crate::resources::Caches;
use crate::rounding::ROUND;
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
/// A line with fewer glyphs is quicker to put together again than to keep.
const MIN_CACHED_GLYPHS: usize = 16;
/// This many glyphs are drawn before the budget is asked, and others get their turn at the cache.
const BATCH: usize = 64;

/// One thread's buffers.
#[derive(Default)]
pub struct GlyphBuffers {
    placed: Vec<Placed>,
    missing: Vec<Placed>,
    alphas: Vec<u8>,
}

/// A glyph whose origin is in quarters of a pixel from the corner of its line's area.
#[derive(Clone, Copy)]
struct Placed {
    id: u32,
    x: i32,
    y: i32,
}

/// All that the glyphs of a run share.
struct Style<'a> {
    run: &'a GlyphRun,
    hinting: Hinting,
    /// The run's transform, without its translation.
    linear: Transform,
    hash: u64,
}

impl<'a> Style<'a> {
    fn new(run: &'a GlyphRun, transform: Transform) -> Self {
        let upright = !transform.has_skew() && transform.sy != 0.0;
        let hinting = if upright { run.hinting } else { Hinting::None };
        let linear = Transform { tx: 0.0, ty: 0.0, ..transform };
        let hash = Hasher::new()
            .plain((&run.font, hinting as u8, run.antialias))
            .floats(&[run.size])
            .content(&linear)
            .finish();
        Self { run, hinting, linear, hash }
    }

    /// The hash is random, so the keys of two styles meet no more often than two hashes do.
    #[inline]
    fn key(&self, Placed { id, x, y }: Placed) -> u64 {
        let own = u64::from(id) << 5 | 1 << 4 | ((x & 3) << 2 | y & 3) as u64;
        self.hash ^ own.wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}

/// Turns glyph runs into coverage.
pub struct GlyphRasterizer<'a> {
    pub budget: &'a Budget,
    pub caches: &'a Caches,
    pub scanner: &'a mut Scanner,
}

/// Whether a run is drawn from cached glyphs. Then [`GlyphRasterizer`] also caches its coverage.
pub fn is_small(run: &GlyphRun, Transform { sx, kx, ky, sy, .. }: Transform) -> bool {
    let scale = (sx * sx + kx * kx).max(ky * ky + sy * sy).sqrt();
    run.size.abs() * scale <= MAX_CACHED_EM
}

impl GlyphRasterizer<'_> {
    /// The coverage of `run` inside `area`, a part of a picture of `size`.
    pub fn coverage(
        &mut self,
        buffers: &mut GlyphBuffers,
        run: &GlyphRun,
        transform: Transform,
        area: Area,
        size: Size,
    ) -> Result<Coverage, Refusal> {
        self.budget.spend(run.glyphs.len().saturating_mul(WORK_PER_GLYPH))?;
        if !is_small(run, transform) {
            return self.fill_outlines(run, transform, size);
        }
        let area = area.align_out(BLOCK);
        self.budget.spend(area.size().pixel_count())?;
        let style = Style::new(run, transform);
        place(&style, transform, area, &mut buffers.placed);
        if buffers.placed.len() < MIN_CACHED_GLYPHS {
            return self.compose(buffers, &style, area);
        }
        // From here on all is in whole numbers, and counted from the area's corner. So a line that
        // has only scrolled has the same key, and exactly the same coverage.
        let mut key = Hasher::new();
        key.plain((style.hash, area.size()));
        for &Placed { id, x, y } in &buffers.placed {
            key.plain(u128::from(id) | u128::from(x as u32) << 32 | u128::from(y as u32) << 64);
        }
        let caches = self.caches;
        let compose = || self.compose(buffers, &style, area.size().area());
        Ok(caches.coverage.get_or_make(key.finish(), compose)?.moved(area.left, area.top))
    }

    /// Adds up the glyphs that have been placed in `area`.
    fn compose(
        &mut self,
        GlyphBuffers { placed, missing, alphas }: &mut GlyphBuffers,
        style: &Style<'_>,
        area: Area,
    ) -> Result<Coverage, Refusal> {
        let (own, pixels) = (area.size().area(), area.size().pixel_count());
        let _alphas = self.budget.reserve_temporary(pixels)?;
        alphas.clear();
        alphas.resize(pixels + LANES, 0);
        let mut add = |mask: &GlyphMask, at: Placed| mask.add_to(alphas, own, at.x >> 2, at.y >> 2);
        let cache = &self.caches.glyphs;
        for batch in placed.chunks(BATCH) {
            let (recent, mut touched) = (cache.recent(), 0);
            missing.clear();
            for &glyph in batch {
                match recent.get(style.key(glyph)) {
                    Some(mask) => touched += add(mask, glyph),
                    None => missing.push(glyph),
                }
            }
            drop(recent);
            for &glyph in &*missing {
                let mask = cache.get_or_make(style.key(glyph), || self.draw_glyph(style, glyph))?;
                touched += add(&mask, glyph);
            }
            self.budget.spend(touched)?;
        }
        Ok(Coverage::from_text_mask(area, &alphas[..pixels]))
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
        self.scanner.scan(FillRule::Winding, Method::Exact, self.budget)
    }

    fn draw_glyph(&mut self, style: &Style<'_>, glyph: Placed) -> Result<GlyphMask, Refusal> {
        let (&Style { run, hinting, .. }, Placed { id, x, y }) = (style, glyph);
        if hinting != Hinting::None {
            // An empty entry marks the style as paid for.
            let set_up = || self.budget.spend(WORK_PER_HINTED_STYLE).map(|()| GlyphMask::default());
            self.caches.glyphs.get_or_make(style.hash, set_up)?;
        }
        let [x, y] = [x, y].map(|quarters| (quarters & 3) as f32 / SUBPIXELS);
        let transform = style.linear.post_translate(x, y);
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
        let coverage = self.scanner.scan(FillRule::Winding, Method::Exact, self.budget)?;
        let pixels = coverage.spans(size.area()).flat_map(|span| span.pixels());
        let level = |alpha| match alpha {
            _ if run.antialias => alpha,
            ..128 => 0,
            _ => 255,
        };
        Ok(GlyphMask::new(area, pixels.map(|(x, y, alpha)| (x, y, level(alpha)))))
    }
}

/// Sets `placed` to the glyphs that may reach into `area`.
fn place(style: &Style<'_>, transform: Transform, area: Area, placed: &mut Vec<Placed>) {
    /// No font has this glyph.
    const FAR: u32 = u32::MAX;
    // `f32::floor` is a call on processors without SSE4.
    let nearest = |value: f32| {
        let sum = value + 0.5 + ROUND;
        sum.to_bits()
            .wrapping_sub(ROUND.to_bits())
            .wrapping_sub(u32::from(sum - ROUND > value + 0.5)) as i32
    };
    let Transform { sx, kx, ky, sy, tx, ty } = transform;
    let Rect { left, top, right, bottom } = area.outset(MAX_REACH, MAX_REACH).into();
    let (rows, row_bits) = if style.hinting == Hinting::None { (SUBPIXELS, 0) } else { (1.0, 2) };
    placed.clear();
    placed.extend(style.run.glyphs.iter().map(|&Glyph { id, x, y }| {
        let (x, y) = (x * sx + y * kx + tx, x * ky + y * sy + ty);
        let is_near = (x >= left) & (x < right) & (y >= top) & (y < bottom);
        Placed {
            id: if is_near { id } else { FAR },
            x: nearest(x * SUBPIXELS).wrapping_sub(area.left << 2),
            y: (nearest(y * rows) << row_bits).wrapping_sub(area.top << 2),
        }
    }));
    placed.retain(|glyph| glyph.id != FAR);
}
