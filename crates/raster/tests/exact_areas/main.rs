//! Both rasterizers against exact areas and against each other, with a bound on every pixel.
//!
//! `CTXD_SHAPES=100000` checks that many generated shapes instead of a quick share of them.

mod check;
mod generate;
mod oracle;

use ctxd_pixels::Size;
use ctxd_scene::{FillRule, LineCap, LineJoin, Stroke, Transform};

use check::check;
use generate::{Case, Figure, Usage};

#[test]
fn generated_shapes_are_within_the_bounds_on_every_pixel() {
    let count = std::env::var("CTXD_SHAPES").map_or(2000, |count| count.parse().unwrap());
    let mut worst = [0.0_f64; 2];
    let mut failures = Vec::new();
    for seed in 0..count {
        let mut bytes = [0; 256];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        let case = Case::from_bytes(&bytes);
        match check(&case) {
            Ok(errors) => worst = [0, 1].map(|index| worst[index].max(errors[index])),
            Err(failure) => failures.push(format!("seed {seed}: {failure}\n{case:?}")),
        }
    }
    println!("{count} shapes; largest errors: exact {:.2}, tiny-skia {:.2}", worst[0], worst[1]);
    let first = &failures[..failures.len().min(5)];
    assert!(failures.is_empty(), "{} shapes fail:\n{}", failures.len(), first.join("\n"));
}

/// Long chains with many neighbours, which start, end and cross at nearly the same places.
#[test]
fn tangles_of_many_generated_contours_are_within_the_bounds() {
    let count = std::env::var("CTXD_SHAPES").map_or(2000, |count| count.parse().unwrap());
    for seed in 0..count / 20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let cases = std::iter::repeat_with(|| Case::from_bytes(&[(); 256].map(|()| rng.u8(..))));
        let contours = cases.filter_map(|case| match case.figure {
            Figure::Fill(contours, _) if case.size.width == 48 => Some(contours),
            _ => None,
        });
        let mut contours: Vec<_> = contours.take(4).flatten().collect();
        // Sorted by y, the points of one contour make a long chain.
        let mut chain = contours.concat();
        chain.sort_by(|a, b| a[1].total_cmp(&b[1]));
        contours.push(chain);
        let rule = [FillRule::Winding, FillRule::EvenOdd][seed as usize % 2];
        let (size, figure) = (Size::new(48, 48), Figure::Fill(contours, rule));
        let case = Case { size, figure, transform: Transform::identity(), usage: Usage::Solid };
        check(&case).unwrap_or_else(|failure| panic!("seed {seed}: {failure}\n{case:?}"));
    }
}

fn case(figure: Figure, transform: Transform) -> Case {
    Case { size: Size::new(480, 320), figure, transform, usage: Usage::Solid }
}

#[test]
fn nearly_vertical_edges_beside_a_multiple_of_4_have_no_notch() {
    let corners = vec![[10.0, 300.0], [10.0, 20.0], [399.9999, 20.0], [400.0, 300.0]];
    check(&case(Figure::Fill(vec![corners], FillRule::Winding), Transform::identity())).unwrap();
    for quarter_turns in 1..=8_u8 {
        let (sine, cosine) =
            (f32::from(quarter_turns) * "1.570796".parse::<f32>().unwrap()).sin_cos();
        let turned = Transform::from_row(cosine, sine, -sine, cosine, 240.0, 160.0);
        check(&case(Figure::Rect([-100.0, -60.0, 100.0, 60.0]), turned)).unwrap();
    }
}

#[test]
fn contours_that_share_edge_pixels_are_not_counted_twice() {
    let square = |inset: f32| {
        let (near, far) = (10.2 + inset, 29.8 - inset);
        vec![[near, near], [far, near], [far, far], [near, far]]
    };
    for rule in [FillRule::Winding, FillRule::EvenOdd] {
        for inset in [0.0, 0.5] {
            let frame = Figure::Fill(vec![square(0.0), square(inset)], rule);
            check(&case(frame, Transform::identity())).unwrap();
        }
    }
    let there_and_back = vec![[5.0, 5.3], [60.0, 9.0], [5.0, 5.3], [60.0, 9.1]];
    let stroke = Stroke { cap: LineCap::Square, join: LineJoin::Bevel, ..Stroke::new(0.6) };
    check(&case(Figure::Stroke(there_and_back, false, stroke), Transform::identity())).unwrap();
}

#[test]
fn an_edge_from_very_far_away_keeps_its_direction() {
    for far in [1e9, 1e20, 1e30] {
        let wedge = vec![[100.0, 100.0], [far, far / 3.0], [100.0, 200.0]];
        check(&case(Figure::Fill(vec![wedge], FillRule::Winding), Transform::identity())).unwrap();
    }
}

/// Past the limits on resolving overlaps, signed areas are still exact for contours that do not overlap.
#[test]
fn a_polygon_of_very_many_edges_is_exact_where_it_does_not_overlap_itself() {
    let tooth = |n: u16| [f32::from(n) * 0.09, 8.3 + f32::from(n % 2) * 1.5];
    let comb: Vec<_> = (0..5000).map(tooth).chain([[450.0, 14.5], [0.0, 14.5]]).collect();
    for rule in [FillRule::Winding, FillRule::EvenOdd] {
        let figure = Figure::Fill(vec![comb.clone()], rule);
        let transform = Transform::identity();
        check(&Case { size: Size::new(480, 16), figure, transform, usage: Usage::Solid }).unwrap();
    }
}
