//! The coverage of text, put together from cached glyphs.

use ctxd_pixels::{Area, Size};
use ctxd_scene::{FillRule, Hasher, Point, Rect, Transform};
use ctxd_text::{GlyphRun, Hinting, glyph};

use super::Refusal;
use super::coverage::{BLOCK, Coverage};
use super::pass::Pass;
use super::scan::{Method, Scanner};

/// Text with a larger em, in pixels, is filled as a path: its glyphs are too large to keep.
const MAX_CACHED_EM: f32 = 160.0;
/// No glyph of a cached size reaches further from its origin, in pixels.
const MAX_REACH: i32 = 2048;
/// Hinting analyses the font, or runs its program, for each size.
const WORK_PER_HINTED_STYLE: usize = 1_000_000;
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

/// The coverage of `run` inside `area`, a part of a picture of `size`.
pub fn coverage(
    pass: Pass<'_>,
    scanner: &mut Scanner,
    run: &GlyphRun,
    transform: Transform,
    area: Area,
    size: Size,
) -> Result<Coverage, Refusal> {
    pass.budget.spend(run.glyphs.len().saturating_mul(200))?;
    let (across, down) = transform.get_scale();
    if run.size.abs() * across.max(down) > MAX_CACHED_EM {
        return large(pass, scanner, run, transform, size);
    }
    let area = area.align_out(BLOCK);
    pass.budget.spend(area.size().pixel_count())?;
    let _alphas = pass.budget.borrow(area.size().pixel_count())?;
    let mut alphas = vec![0_u8; area.size().pixel_count()];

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
        let mask = pass.caches.glyphs.get_or_make(key, || {
            if hinting != Hinting::None {
                // An empty entry marks the style as paid for.
                let set_up =
                    || pass.budget.spend(WORK_PER_HINTED_STYLE).map(|()| GlyphMask::default());
                pass.caches.glyphs.get_or_make(style, set_up)?;
            }
            draw_glyph(
                pass,
                scanner,
                run,
                glyph.id,
                hinting,
                linear.post_translate(offset[0], offset[1]),
            )
        })?;
        let placed = mask.area.translate(x >> 2, y >> 2);
        let shown = placed.intersect(area);
        pass.budget.spend(shown.size().pixel_count())?;
        for y in shown.rows() {
            let start =
                |of: Area| (y - of.top) as usize * of.width() + (shown.left - of.left) as usize;
            let row = alphas[start(area)..][..shown.width()].iter_mut();
            row.zip(&mask.alphas[start(placed)..])
                .for_each(|(sum, &alpha)| *sum = sum.saturating_add(alpha));
        }
    }
    Ok(Coverage::of_mask(area, &alphas))
}

fn large(
    pass: Pass<'_>,
    scanner: &mut Scanner,
    run: &GlyphRun,
    transform: Transform,
    size: Size,
) -> Result<Coverage, Refusal> {
    scanner.polygon.reset(size.area());
    for glyph in &run.glyphs {
        let transform = transform.pre_translate(glyph.x, glyph.y);
        let ink = run.font.ink(glyph.id).map_or(Rect::EMPTY, Rect::from);
        let placed = ink.transformed(transform.pre_scale(run.size, run.size));
        if !placed.intersect(size.area().into()).is_empty()
            && let Some(outline) =
                pass.budget.run_font(|| glyph::outline(&run.font, glyph.id, run.size))?
        {
            pass.budget.spend(outline.len() * 4000)?;
            scanner.polygon.add(&outline, transform, pass.budget)?;
        }
    }
    scanner.scan(FillRule::Winding, Method::Fast, size, pass.budget)
}

fn draw_glyph(
    pass: Pass<'_>,
    scanner: &mut Scanner,
    run: &GlyphRun,
    id: u32,
    hinting: Hinting,
    transform: Transform,
) -> Result<GlyphMask, Refusal> {
    let (outline, transform) = pass.budget.run_font(|| match hinting {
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
    pass.budget.spend(20_000 + outline.len() * 400 + size.pixel_count() * 4)?;

    scanner.polygon.reset(area.size().area());
    scanner.polygon.add(
        &outline,
        transform.post_translate(-area.left as f32, -area.top as f32),
        pass.budget,
    )?;
    let coverage = scanner.scan(FillRule::Winding, Method::Fast, size, pass.budget)?;
    let mut alphas = vec![0; size.pixel_count()];
    for (x, y, alpha) in coverage.spans(size.area()).flat_map(|span| span.pixels()) {
        let hard = if alpha < 128 { 0 } else { 255 };
        alphas[y as usize * size.width as usize + x as usize] =
            if run.antialias { alpha } else { hard };
    }
    Ok(GlyphMask { area: size.area().translate(area.left, area.top), alphas })
}
