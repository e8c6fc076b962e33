//! The rasterizer as a whole, and its fast paths against tiny-skia.

use ctxd_limits::memory::Pool;
use ctxd_pixels::{Bitmap, Damage, Pixel, Size};
use ctxd_scene::{
    Color, Dash, Effect, FillRule, Gradient, GradientKind, LineCap, LineJoin, Mix, Node, Path,
    PathBuilder, Point, Rect, Shape, Spread, Stop, Stroke, Transform,
};
use ctxd_testkit::random::RandomScenes;
use ctxd_text::{Fonts, Shaper};
use kurbo::{self, ParamCurveNearest};
use tiny_skia::{Mask, Pixmap};

use crate::budget::Budget;
use crate::paint::shader;
use crate::pass::Pass;
use crate::resources::Caches;
use crate::*;

const SIZE: Size = Size::new(96, 64);

static UNLIMITED: Pool = Pool::new(usize::MAX);

/// tiny-skia's coverage, from a picture 8 times as large each way, since it samples only 4x4 itself.
fn reference_coverage(path: &Path, rule: FillRule) -> Vec<u8> {
    let mut mask = Mask::new(SIZE.width * 8, SIZE.height * 8).unwrap();
    mask.fill_path(path, rule, true, Transform::from_scale(8.0, 8.0));
    let width = SIZE.width as usize;
    let sample = |pixel: usize, n: usize| {
        mask.data()[(pixel / width * 8 + n / 8) * width * 8 + pixel % width * 8 + n % 8]
    };
    (0..SIZE.pixel_count())
        .map(|pixel| ((0..64).map(|n| u32::from(sample(pixel, n))).sum::<u32>() / 64) as u8)
        .collect()
}

/// A curve's edges stray up to a tenth of a pixel from it, which is 36 levels across a pixel's diagonal.
/// The reference's own sampling adds a few more.
const MAX_FLATTENING_ERROR: u8 = 40;

#[track_caller]
fn assert_covers_like(node: &Node, expected: &[u8], seed: u64) {
    let drawn = render(node, SIZE).unwrap();
    let errors =
        drawn.pixels().iter().zip(expected).map(|(pixel, &alpha)| pixel[3].abs_diff(alpha));
    let worst = errors.max().unwrap();
    assert!(worst <= MAX_FLATTENING_ERROR, "seed {seed}: a pixel is off by {worst}");
}

#[test]
fn fills_cover_what_tiny_skias_do() {
    for seed in 0..60 {
        let (path, rule) = (
            RandomScenes::new(seed, SIZE).path(),
            [FillRule::Winding, FillRule::EvenOdd][seed as usize % 2],
        );
        assert_covers_like(
            &Node::fill(Shape::Fill(path.clone(), rule), Color::WHITE),
            &reference_coverage(&path, rule),
            seed,
        );
    }
}

#[test]
fn caps_and_joins_cover_what_tiny_skias_do() {
    for seed in 0..54 {
        let (corners, mut path) = (RandomScenes::new(seed, SIZE).path(), PathBuilder::new());
        path.move_to(corners.points()[0].x, corners.points()[0].y);
        // tiny-skia turns the square cap of a line that starts with a repeated point.
        let moves = corners.points().array_windows().filter(|[from, to]| from != to);
        moves.take(5).for_each(|[_, point]| path.line_to(point.x, point.y));
        match seed % 4 {
            0 => path.close(),
            1 => path.push_circle(40.0, 30.0, 14.0),
            _ => {}
        }
        let Some(path) = path.finish() else { continue };
        let cap = [LineCap::Butt, LineCap::Round, LineCap::Square][seed as usize % 3];
        let join = [LineJoin::Miter, LineJoin::Round, LineJoin::Bevel][seed as usize / 3 % 3];
        let width = 2.0 + (seed % 7) as f32;
        let style =
            tiny_skia::Stroke { width, line_cap: cap, line_join: join, ..Default::default() };
        let expected =
            path.stroke(&style, 8.0).map(|outline| reference_coverage(&outline, FillRule::Winding));
        let expected = expected.unwrap_or(vec![0; SIZE.pixel_count()]);
        let shape = Shape::Stroke(path, Stroke { cap, join, ..Stroke::new(width) });
        assert_covers_like(
            &Node::fill(Rect::EVERYTHING, Color::WHITE).clipped(shape),
            &expected,
            seed,
        );
    }
}

#[test]
fn a_round_pen_covers_all_within_its_radius_of_any_curve_and_no_more() {
    for seed in 0..30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let [a, b, c, d] = [(); 4].map(|()| (20.0 + rng.f32() * 30.0, 20.0 + rng.f32() * 24.0));
        let (radius, mut path) = (1.0 + rng.f64() * 14.0, PathBuilder::new());
        path.move_to(a.0, a.1);
        path.cubic_to(b.0, b.1, c.0, c.1, d.0, d.1);
        let stroke = Stroke { cap: LineCap::Round, ..Stroke::new(2.0 * radius as f32) };
        let drawn =
            render(&Node::fill(Shape::Stroke(path.finish().unwrap(), stroke), Color::WHITE), SIZE)
                .unwrap();
        let curve = kurbo::CubicBez::new(a, b, c, d);
        for (index, pixel) in (0..).zip(drawn.pixels()).step_by(3) {
            let middle = kurbo::Point::new(
                f64::from(index % SIZE.width) + 0.5,
                f64::from(index / SIZE.width) + 0.5,
            );
            let outside_by = curve.nearest(middle, 0.01).distance_sq.sqrt() - radius;
            let is_right =
                outside_by.abs() < 0.9 || pixel[3] == if outside_by < 0.0 { 255 } else { 0 };
            assert!(is_right, "seed {seed}: alpha {} at {middle}, {outside_by} outside", pixel[3]);
        }
    }
}

#[test]
fn source_over_blends_as_tiny_skia_does() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let colors = [(); 2].map(|()| [(); 4].map(|()| rng.f32()));
        let (mut pixmap, mut paint) = (Pixmap::new(4, 4).unwrap(), tiny_skia::Paint::default());
        paint.force_hq_pipeline = true;
        for [r, g, b, a] in colors {
            paint.set_color(tiny_skia::Color::from_rgba(r, g, b, a).unwrap());
            pixmap.fill_rect(
                tiny_skia::Rect::from_xywh(0.0, 0.0, 4.0, 4.0).unwrap(),
                &paint,
                Transform::identity(),
                None,
            );
        }
        let fills = colors
            .map(|[r, g, b, a]| Node::fill(Rect::new(0.0, 0.0, 4.0, 4.0), Color::new(r, g, b, a)));
        let drawn = render(&Node::container(fills.into()), Size::new(4, 4)).unwrap();
        assert!(
            drawn.bytes().iter().zip(pixmap.data()).all(|(a, b)| a.abs_diff(*b) <= 1),
            "{colors:?}"
        );
    }
}

#[test]
fn smooth_gradients_are_shaded_as_tiny_skia_shades_them() {
    let mut rng = fastrand::Rng::with_seed(2);
    for round in 0..40 {
        let [start, end] = [(); 2].map(|()| Point::from_xy(rng.f32() * 96.0, rng.f32() * 16.0));
        let start_radius = rng.f32() * 9.0;
        let radial = GradientKind::Radial { start, start_radius, end: start, end_radius: 30.0 };
        let [outer, inner] =
            [(); 2].map(|()| Color::new(rng.f32(), rng.f32(), rng.f32(), rng.f32()));
        let gradient = Gradient {
            kind: [GradientKind::Linear { start, end }, radial][round % 2],
            stops: [(0.0, outer), (0.4, inner), (1.0, outer)]
                .map(|(offset, color)| Stop { offset, color })
                .into(),
            spread: [Spread::Pad, Spread::Repeat, Spread::Reflect][round % 3],
            premultiplied: round % 5 == 0,
            transform: Transform::from_rotate(rng.f32() * 20.0).pre_scale(1.5, 0.8),
        };
        let (size, level) = (Size::new(96, 16), fearless_simd::Level::new());
        let (mut expected, general) =
            (Bitmap::new(size), shader::Shader::exact_gradient(&gradient, gradient.transform));
        general.unwrap().shade(level, &mut band::Band::new(expected.pixels_mut(), 0), size.area());
        let drawn = render(&Node::fill(Rect::EVERYTHING, gradient), size).unwrap();
        assert!(
            drawn.bytes().iter().zip(expected.bytes()).all(|(a, b)| a.abs_diff(*b) <= 2),
            "round {round}"
        );
    }
}

#[test]
fn no_number_panics_it() {
    for seed in 0..300 {
        let mut random = RandomScenes::new(seed, SIZE);
        random.wild = true;
        let scene = random.scene();
        let draw = |rasterizer| render_with(rasterizer, &scene, SIZE).ok();
        for picture in [Rasterizer::Fast, Rasterizer::TinySkia].into_iter().filter_map(draw) {
            let is_premultiplied = |&[r, g, b, a]: &Pixel| r.max(g).max(b) <= a;
            assert!(picture.pixels().iter().all(is_premultiplied), "seed {seed}");
        }
    }
}

fn line(from: f32, to: f32, y: f32) -> Path {
    let mut path = PathBuilder::new();
    path.move_to(from, y);
    path.line_to(to, y);
    path.finish().unwrap()
}

#[test]
fn what_reaches_far_outside_is_right_inside() {
    let alphas = |shape| {
        render(&Node::fill(shape, Color::WHITE), Size::new(8, 1)).unwrap().bytes()[3..].to_vec()
    };
    let alphas = |shape| alphas(shape).into_iter().step_by(4).collect::<Vec<_>>();
    assert_eq!(alphas(Shape::Stroke(line(-7e8, 7e8, 0.5), Stroke::new(0.0))), [255; 8]);
    let dash = Some(Dash { lengths: vec![1.0, 3.0], offset: 0.0 }.into());
    let millions = Shape::Stroke(line(-8e6, 8e6, 0.5), Stroke { dash, ..Stroke::new(1.0) });
    assert_eq!(alphas(millions), [255, 0, 0, 0, 255, 0, 0, 0]);
}

#[test]
fn a_blurred_edge_follows_the_gaussian_at_any_width() {
    for sigma in [1.5, 4.0, 12.0] {
        let half = Node::fill(Rect::new(-500.0, -500.0, 48.0, 500.0), Color::WHITE);
        let picture = render(&half.with_effect(Effect::Blur { sigma }), SIZE).unwrap();
        let gaussian = |x: i32| (-0.5 * (x as f32 / sigma).powi(2)).exp();
        for x in SIZE.area().columns() {
            let share =
                (x - 47..100).map(gaussian).sum::<f32>() / (-100..100).map(gaussian).sum::<f32>();
            let alpha = f32::from(picture.pixel(x, 30)[3]);
            assert!(
                (alpha - share * 255.0).abs() <= 3.0,
                "sigma {sigma} at {x}: {alpha} for {share}"
            );
        }
    }
}

#[test]
fn a_small_scene_that_is_huge_to_draw_is_refused() {
    let translucent = Node::fill(Rect::new(0.0, 0.0, 96.0, 64.0), Color::new(1.0, 1.0, 1.0, 0.5));
    let doubled = (0..40).fold(translucent, |node, _| Node::container(vec![node.clone(), node]));
    assert!(render(&doubled, SIZE).is_err());
}

fn draw_on(budget: &Budget, scene: &Node, size: Size) -> Result<(), Refusal> {
    let pass = Pass {
        workers: &Workers::new(1),
        rasterizer: Rasterizer::Fast,
        caches: &Caches::default(),
        budget,
        depth: 0,
    };
    let (damage, mut target) = (Damage::all(size), Renderer::new_target(size));
    pass.draw_scene(scene, Transform::identity(), LoadOp::Keep, &damage, &mut target)
}

/// Draws with only `allowed` work, and gives the outcome and the work that was spent.
fn draw_within(allowed: usize, scene: &Node, size: Size) -> (Result<(), Refusal>, usize) {
    let budget = Budget::new(size, &UNLIMITED);
    budget.spend(budget.work_left() - allowed).unwrap();
    (draw_on(&budget, scene, size), allowed - budget.work_left())
}

#[test]
fn the_forecast_refuses_no_frame_that_fits() {
    for seed in 0..200 {
        let scene = RandomScenes::new(seed, SIZE).scene();
        let (drawn, spent) = draw_within(1 << 30, &scene, SIZE);
        assert_eq!((drawn, draw_within(spent, &scene, SIZE).0), (Ok(()), Ok(())), "seed {seed}");
    }
}

#[test]
fn layers_and_blurs_past_the_budget_are_refused_before_their_work_is_done() {
    let size = Size::new(3000, 3000);
    let translucent = Node::fill(Rect::from(size.area()), Color::new(1.0, 1.0, 1.0, 0.5));
    let layers = (0..200).fold(translucent.clone(), |node, _| node.layered(Mix::opacity(0.9)));
    let shadow = |n: u16| Effect::Shadow { sigma: 2.0 + f32::from(n) / 1e3, color: Color::BLACK };
    let shadows = (0..200).map(|n| translucent.clone().with_effect(shadow(n))).collect();
    for scene in [layers, Node::container(shadows).layered(Mix::opacity(0.9))] {
        let (drawn, spent) = draw_within(4_000_000_000, &scene, size);
        assert!(drawn == Err(Refusal::Work) && spent < 40_000_000, "{drawn:?} after {spent}");
    }
}

#[test]
fn a_dozen_huge_planes_in_perspective_are_refused_before_one_is_drawn() {
    let size = Size::new(4000, 4000);
    let plane = |n: u8| {
        let tilt = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1e-5 * f64::from(n), 0.0, 1.0]];
        Node::fill(Rect::from(size.area()), Color::WHITE)
            .with_effect(Effect::Project(ctxd_scene::Projection(tilt).into()))
    };
    let (drawn, spent) =
        draw_within(16_000_000_000, &Node::container((1..13).map(plane).collect()), size);
    assert!(drawn == Err(Refusal::Work) && spent < 1_000_000, "{drawn:?} after {spent}");
}

#[test]
fn effects_whose_pictures_cannot_all_be_held_are_refused_before_one_is_made() {
    let size = Size::new(2000, 2000);
    let (tile, area) = (Rect::new(0.0, 0.0, 9.0, 9.0), Rect::from(size.area()));
    let dot = |n: u16| Node::fill(tile, Color::new(f32::from(n) / 99.0, 0.0, 0.0, 1.0));
    let tilings = (0..40)
        .map(|n| dot(n).with_effect(Effect::Repeat { tile, area, spread: Spread::Repeat }))
        .collect();
    let (drawn, spent) = draw_within(4_000_000_000, &Node::container(tilings), size);
    assert!(drawn == Err(Refusal::Memory) && spent < 1_000_000, "{drawn:?} after {spent}");
}

#[test]
fn effects_nest_deeper_than_one_stack_holds() {
    let draw = || {
        let dot = Node::fill(Rect::new(0.0, 0.0, 8.0, 8.0), Color::WHITE);
        let deep = (0..1000).fold(dot, |node, _| node.with_effect(Effect::Resample));
        render(&deep, Size::new(8, 8)).unwrap().pixel(4, 4)
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(draw).unwrap();
    assert_eq!(thread.join().unwrap(), [255; 4]);
}

#[test]
fn glyphs_of_any_size_are_refused_once_the_fonts_have_had_their_time() {
    let fonts = Fonts::isolated(Vec::new());
    let line = Shaper::new(fonts.clone()).shape(&fonts.sans(Default::default()), "a");
    for em in [20.0, 200.0] {
        let scene = Node::text(line.runs(em, 0.0, 40.0).next().unwrap(), Color::WHITE);
        let budget = Budget::new(SIZE, &UNLIMITED);
        *budget.font_time_left.lock() = std::time::Duration::ZERO;
        assert_eq!(draw_on(&budget, &scene, SIZE), Err(Refusal::FontTime));
        assert_eq!(draw_on(&Budget::new(SIZE, &UNLIMITED), &scene, SIZE), Ok(()));
    }
}

#[test]
fn a_large_frame_is_busy_while_others_hold_the_shared_memory_and_a_small_one_never_is() {
    static POOL: Pool = Pool::new(64 << 20);
    let draw = |side: u32| {
        let size = Size::new(side, side);
        let square =
            Node::fill(Rect::from(size.area()), Color::WHITE).with_effect(Effect::Resample);
        let mut target = Renderer::new_target(size);
        let mut renderer = Renderer::with_pool(Workers::new(1), &POOL);
        renderer.draw(&square, LoadOp::Clear, &Damage::all(size), &mut target)
    };
    let mut other_frames = POOL.share();
    assert!(other_frames.resize(64 << 20));
    assert_eq!(draw(2000), Err(Refusal::Busy));
    assert_eq!(draw(1000), Ok(()));
    drop(other_frames);
    assert_eq!(draw(2000), Ok(()));
    assert!(POOL.share().resize(64 << 20), "the frames gave all their memory back");
}

#[test]
fn a_tangle_that_is_too_complex_to_resolve_is_still_drawn() {
    let mut rng = fastrand::Rng::with_seed(3);
    let corner = |n: u16| Point::from_xy(f32::from(n % 2) * 96.0, 20.0 + rng.f32() * 4.0);
    let tangle = Node::fill(Shape::polygon((0..4000).map(corner)), Color::WHITE);
    let (drawn, spent) = draw_within(1 << 30, &tangle, SIZE);
    assert!(drawn.is_ok() && spent < 20_000_000, "{drawn:?} after {spent}");
    let picture = render(&tangle, SIZE).unwrap();
    let is_inked = |y| picture.span(SIZE.area(), y).iter().any(|pixel| pixel[3] > 0);
    assert!(SIZE.area().rows().filter(|&y| is_inked(y)).eq(20..24));
}
