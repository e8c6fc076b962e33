//! Lines of text are cached apart from their places, which must never show.

use ctxd_pixels::{Bitmap, Damage, Size};
use ctxd_raster::{LoadOp, Renderer, Workers, render};
use ctxd_scene::{Color, Mix, Node, Rect, Shape, Transform, add_difference};
use ctxd_text::{Fonts, Glyph, GlyphRun, Hinting};
use fastrand::Rng;

const SIZE: Size = Size::new(320, 96);

/// Glyphs that are `spacing` ems apart.
fn line(rng: &mut Rng, y: f32, spacing: f32) -> GlyphRun {
    let (size, x) = (rng.f32() * 3.0 + 7.0, rng.f32() * 40.0 - 10.0);
    let glyph = |n: u8| Glyph { id: rng.u32(66..92), x: x + f32::from(n) * size * spacing, y };
    GlyphRun {
        font: Fonts::isolated(Vec::new()).sans(Default::default()),
        size,
        glyphs: (0..24).map(glyph).collect(),
        hinting: [Hinting::None, Hinting::Slight][rng.usize(..2)],
        antialias: true,
    }
}

/// Mostly whole pixels and whole blocks, which find their lines in the cache.
fn step(rng: &mut Rng) -> f32 {
    f32::from(rng.i8(-4..=4)) * [0.0, 0.25, 0.3, 1.0, 4.0, 4.0][rng.usize(..6)]
}

fn moved(run: &GlyphRun, x: f32, y: f32) -> GlyphRun {
    let glyphs = run.glyphs.iter().map(|glyph| Glyph { x: glyph.x + x, y: glyph.y + y, ..*glyph });
    GlyphRun { glyphs: glyphs.collect(), ..run.clone() }
}

#[test]
fn a_page_that_scrolls_equals_a_fresh_picture_of_it() {
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let mut lines: Vec<_> = (-2..10).map(|row| line(rng, row as f32 * 12.0, 0.5)).collect();
        let mut renderer = Renderer::new(Workers::new(1 + seed as usize % 3));
        let (mut picture, mut last) = (Renderer::new_target(SIZE), Node::empty());
        let (mut x, mut y) = (0.0, 0.0);
        for frame in 0..16 {
            (x, y) = (x + step(rng), y + step(rng));
            let edited = &mut lines[rng.usize(..12)];
            match rng.u8(..4) {
                0 => edited.glyphs[rng.usize(..24)].id += 1,
                1 => edited.glyphs[rng.usize(..24)].x += 0.25,
                2 => edited.antialias ^= true,
                _ => edited.size += 0.01,
            }
            // ctx moves the glyphs themselves; the console and GGUIML move a node around them.
            let node = |run: &GlyphRun| match seed % 2 {
                0 => Node::text(moved(run, x, y), Color::WHITE),
                _ => Node::text(run.clone(), Color::WHITE)
                    .transformed(Transform::from_translate(x, y)),
            };
            let page = Node::container(lines.iter().map(node).collect());
            let page = match seed / 2 % 3 {
                0 => page,
                1 => page.clipped(Rect::new(9.5, 20.25, 300.0, 80.0)),
                _ => page.layered(Mix::opacity(0.5)),
            };
            let ground =
                Node::fill(Rect::new(0.0, 0.0, 200.0, 96.0), Color::new(0.1, 0.2, 0.3, 1.0));
            let scene = Node::container(vec![ground, page]);

            let mut damage = Damage::none(SIZE);
            add_difference(&last, &scene, &mut damage);
            renderer.draw(&scene, LoadOp::Clear, &damage, &mut picture).unwrap();
            let fresh = render(&scene, SIZE).unwrap();
            assert!(picture.pixels() == fresh.pixels(), "seed {seed}, frame {frame}");
            last = scene;
        }
    }
}

#[test]
fn a_cached_line_equals_its_glyphs_drawn_one_by_one() {
    let fill = |run: GlyphRun| Node::fill(Shape::Glyphs(run), Color::WHITE);
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let (run, mut renderer) = (line(rng, 8.0, 1.6), Renderer::new(Workers::new(1)));
        for _ in 0..8 {
            let run = moved(&run, step(rng), step(rng) + [0.0, 40.0, 88.0][rng.usize(..3)]);
            let alone = |&glyph: &Glyph| fill(GlyphRun { glyphs: vec![glyph], ..run.clone() });
            let expected = render(&Node::container(run.glyphs.iter().map(alone).collect()), SIZE);
            let mut picture = Bitmap::new(SIZE);
            renderer.draw(&fill(run), LoadOp::Clear, &Damage::all(SIZE), &mut picture).unwrap();
            assert!(picture.pixels() == expected.unwrap().pixels(), "seed {seed}");
        }
    }
}
