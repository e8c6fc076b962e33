//! The bounds that every pixel must keep. The fuzz target uses them too.

use ctxd_raster::{Rasterizer, render_with};

use super::generate::Case;
use super::oracle::{Outline, lengths_near};

/// Rounding to 8 bits and to f32, in levels of 255. It is the whole bound for the exact scan converter.
const ROUNDING: f64 = 1.0;
/// How far the chords of a round cap or join may lie inside it, in pixels.
const CHORD_DEPTH: f64 = 0.1;
/// How far tiny-skia may move an edge, in pixels: half the distance between its 4x4 samples, and its
/// rounding of coordinates to fixed point.
const SAMPLING_SHIFT: f64 = 1.0 / 8.0 + 1.0 / 32.0;
/// A corner, however short its edges, can gain or lose one of tiny-skia's 16 samples.
const ONE_SAMPLE: f64 = 16.0;

/// Draws the case with both rasterizers, and describes the first pixel that is out of bounds.
///
/// Otherwise it returns the largest errors away from arcs, in levels of 255: that of the exact scan
/// converter, and that of tiny-skia.
pub fn check(case: &Case) -> Result<[f64; 2], String> {
    let outline = Outline::new(&case.figure, case.transform);
    let areas = outline.areas(case.size);
    let edge_lengths = lengths_near(&outline.edges, SAMPLING_SHIFT + CHORD_DEPTH, case.size);
    let arc_lengths = lengths_near(&outline.arcs, CHORD_DEPTH, case.size);
    let scene = case.scene();
    let draw = |rasterizer| render_with(rasterizer, &scene, case.size).map_err(|e| e.to_string());
    let (fast, tiny_skia) = (draw(Rasterizer::Fast)?, draw(Rasterizer::TinySkia)?);

    let mut worst = [0.0_f64; 2];
    for (index, area) in areas.iter().enumerate() {
        let exact = area * 255.0;
        let [fast, tiny_skia] =
            [&fast, &tiny_skia].map(|picture| f64::from(picture.pixels()[index][3]));
        let chords = 255.0 * CHORD_DEPTH * arc_lengths[index];
        let sampling = match edge_lengths[index] {
            0.0 => 0.0,
            length => 255.0 * SAMPLING_SHIFT * length + ONE_SAMPLE,
        };
        let comparisons = [
            ("fast against exact", fast - exact, ROUNDING + chords),
            ("tiny-skia against exact", tiny_skia - exact, ROUNDING + chords + sampling),
            ("fast against tiny-skia", fast - tiny_skia, ROUNDING + sampling),
        ];
        for (name, error, bound) in comparisons {
            if error.abs() > bound {
                let (x, y) = (index % case.size.width as usize, index / case.size.width as usize);
                return Err(format!(
                    "{name} at {x}, {y}: exact {exact:.2}, fast {fast}, tiny-skia {tiny_skia}, bound {bound:.1}"
                ));
            }
        }
        if chords == 0.0 {
            worst = [worst[0].max((fast - exact).abs()), worst[1].max((tiny_skia - exact).abs())];
        }
    }
    Ok(worst)
}
