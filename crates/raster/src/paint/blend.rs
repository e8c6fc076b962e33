//! Every blend mode under every compositing operator, by the W3C formulas.
//!
//! tiny-skia offers a blend mode or an operator but not both at once, and lacks three of the modes.

use ctxd_pixels::{Area, Pixel, scale_pixel};
use ctxd_scene::{Blend, Composite, Mix};

use crate::band::Band;
use crate::coverage::Coverage;

type Rgb = [f32; 3];

/// Mixes `source` into `band`, as far as `coverage` reaches.
pub fn layer(band: &mut Band<'_>, coverage: &Coverage, region: Area, source: &Band<'_>, mix: Mix) {
    // In flat areas the inputs repeat, so the last result is kept.
    let mut last = None;
    for span in coverage.spans(region) {
        for y in span.area.rows() {
            let pairs = band.span_mut(span.area, y).iter_mut().zip(source.span(span.area, y));
            for (x, (pixel, &top)) in span.area.columns().zip(pairs) {
                let inputs = (top, *pixel, span.at(x, y));
                *pixel = match last {
                    _ if inputs.2 == 0 => continue,
                    Some((same, result)) if same == inputs => result,
                    _ => last.insert((inputs, mix_pixel(inputs.0, inputs.1, inputs.2, mix))).1,
                };
            }
        }
    }
}

/// Multiplies `region` of a layer by `coverage`, and clears what it does not cover.
pub fn apply_coverage(layer: &mut Band<'_>, coverage: &Coverage, region: Area) {
    let mut spans = coverage.spans(region).peekable();
    for top in region.rows().step_by(4) {
        let mut gap = Area { top, bottom: top + 4, ..region };
        while let Some(span) = spans.next_if(|span| span.area.top == top) {
            layer.clear(Area { right: span.area.left, ..gap });
            gap.left = span.area.right;
            for y in span.area.rows() {
                for (x, pixel) in span.area.columns().zip(layer.span_mut(span.area, y)) {
                    *pixel = scale_pixel(*pixel, span.at(x, y));
                }
            }
        }
        layer.clear(gap);
    }
}

/// Replaces each of `source` with what `operator` makes of it and the backdrop, as far as the alpha
/// of the mask says.
pub fn through_mask(source: &mut [Pixel], mask: &[Pixel], backdrop: &[Pixel], operator: Composite) {
    let mix = Mix { composite: operator, ..Mix::NORMAL };
    for ((pixel, mask), &beneath) in source.iter_mut().zip(mask).zip(backdrop) {
        *pixel = if mask[3] == 0 { beneath } else { mix_pixel(*pixel, beneath, mask[3], mix) };
    }
}

/// `source` blended over `backdrop`. All three are straight RGBA.
pub fn straight(mode: Blend, backdrop: [f32; 4], source: [f32; 4]) -> [f32; 4] {
    let ([backdrop @ .., backdrop_alpha], [source @ .., source_alpha]) = (backdrop, source);
    let blended = blend(mode, backdrop, source);
    let alpha = screen(backdrop_alpha, source_alpha);
    let [r, g, b] = std::array::from_fn(|i| {
        let top = source[i] + (blended[i] - source[i]) * backdrop_alpha;
        (top * source_alpha + backdrop[i] * backdrop_alpha * (1.0 - source_alpha)) / alpha
    });
    [r, g, b, alpha]
}

fn mix_pixel(source: Pixel, backdrop: Pixel, coverage: u8, mix: Mix) -> Pixel {
    let unit = |channel: u8| f32::from(channel) / 255.0;
    let straight =
        |[r, g, b, a]: Pixel| [r, g, b].map(|c| (f32::from(c) / f32::from(a.max(1))).min(1.0));
    // `Plus` scales the source by the coverage before it clamps, so that shapes that meet add up.
    let (source_coverage, coverage) =
        if mix.composite == Composite::Plus { (coverage, 255) } else { (255, coverage) };
    let (source_alpha, backdrop_alpha) =
        (unit(source[3]) * mix.opacity.clamp(0.0, 1.0) * unit(source_coverage), unit(backdrop[3]));
    let (source_color, backdrop_color) = (straight(source), straight(backdrop));
    let blended = blend(mix.blend, backdrop_color, source_color);
    let (of_source, of_backdrop) = factors(mix.composite, source_alpha, backdrop_alpha);
    let result: Pixel = std::array::from_fn(|channel| {
        let color = match source_color.get(channel) {
            Some(own) => own + (blended[channel] - own) * backdrop_alpha,
            None => 1.0,
        };
        let before = unit(backdrop[channel]);
        let after = (source_alpha * of_source * color + of_backdrop * before).min(1.0);
        ((before + (after - before) * unit(coverage)) * 255.0 + 0.5) as u8
    });
    result.map(|channel| channel.min(result[3]))
}

/// The shares of source and backdrop that an operator keeps.
fn factors(composite: Composite, source_alpha: f32, backdrop_alpha: f32) -> (f32, f32) {
    match composite {
        Composite::SourceOver => (1.0, 1.0 - source_alpha),
        Composite::Copy => (1.0, 0.0),
        Composite::SourceIn => (backdrop_alpha, 0.0),
        Composite::SourceOut => (1.0 - backdrop_alpha, 0.0),
        Composite::SourceAtop => (backdrop_alpha, 1.0 - source_alpha),
        Composite::Clear => (0.0, 0.0),
        Composite::DestinationOver => (1.0 - backdrop_alpha, 1.0),
        Composite::Destination => (0.0, 1.0),
        Composite::DestinationIn => (0.0, source_alpha),
        Composite::DestinationOut => (0.0, 1.0 - source_alpha),
        Composite::DestinationAtop => (1.0 - backdrop_alpha, source_alpha),
        Composite::Xor => (1.0 - backdrop_alpha, 1.0 - source_alpha),
        Composite::Plus => (1.0, 1.0),
    }
}

fn blend(mode: Blend, backdrop: Rgb, source: Rgb) -> Rgb {
    let each =
        |formula: fn(f32, f32) -> f32| std::array::from_fn(|i| formula(backdrop[i], source[i]));
    match mode {
        Blend::Normal => source,
        Blend::Multiply => each(|b, s| b * s),
        Blend::Screen => each(screen),
        Blend::Overlay => each(|b, s| hard_light(s, b)),
        Blend::Darken => each(f32::min),
        Blend::Lighten => each(f32::max),
        Blend::ColorDodge => each(|b, s| divide(b, 1.0 - s)),
        Blend::ColorBurn => each(|b, s| 1.0 - divide(1.0 - b, s)),
        Blend::HardLight => each(hard_light),
        Blend::SoftLight => each(soft_light),
        Blend::Difference => each(|b, s| (b - s).abs()),
        Blend::Exclusion => each(|b, s| b + s - 2.0 * b * s),
        Blend::Hue => {
            with_luminosity(with_saturation(source, saturation(backdrop)), luminosity(backdrop))
        }
        Blend::Saturation => {
            with_luminosity(with_saturation(backdrop, saturation(source)), luminosity(backdrop))
        }
        Blend::Color => with_luminosity(source, luminosity(backdrop)),
        Blend::Luminosity => with_luminosity(backdrop, luminosity(source)),
        Blend::Divide => each(divide),
        Blend::Addition => each(|b, s| (b + s).min(1.0)),
        Blend::Subtract => each(|b, s| (b - s).max(0.0)),
    }
}

fn screen(backdrop: f32, source: f32) -> f32 {
    backdrop + source - backdrop * source
}

/// The quotient, at most 1. 0 / 0 is 0.
fn divide(dividend: f32, divisor: f32) -> f32 {
    if dividend <= 0.0 { 0.0 } else { (dividend / divisor).min(1.0) }
}

fn hard_light(backdrop: f32, source: f32) -> f32 {
    if source <= 0.5 { backdrop * 2.0 * source } else { screen(backdrop, 2.0 * source - 1.0) }
}

fn soft_light(backdrop: f32, source: f32) -> f32 {
    if source <= 0.5 {
        return backdrop - (1.0 - 2.0 * source) * backdrop * (1.0 - backdrop);
    }
    let lifted = if backdrop <= 0.25 {
        ((16.0 * backdrop - 12.0) * backdrop + 4.0) * backdrop
    } else {
        backdrop.sqrt()
    };
    backdrop + (2.0 * source - 1.0) * (lifted - backdrop)
}

fn luminosity([r, g, b]: Rgb) -> f32 {
    0.3 * r + 0.59 * g + 0.11 * b
}

fn extremes([r, g, b]: Rgb) -> (f32, f32) {
    (r.min(g).min(b), r.max(g).max(b))
}

fn saturation(color: Rgb) -> f32 {
    let (least, most) = extremes(color);
    most - least
}

fn with_saturation(color: Rgb, wanted: f32) -> Rgb {
    let (least, most) = extremes(color);
    color.map(|c| if most > least { (c - least) * wanted / (most - least) } else { 0.0 })
}

fn with_luminosity(color: Rgb, wanted: f32) -> Rgb {
    let shift = wanted - luminosity(color);
    let color = color.map(|c| c + shift);
    // Pulled towards grey just far enough to fit the gamut.
    let pull = match extremes(color) {
        (least, _) if least < 0.0 => wanted / (wanted - least),
        (_, most) if most > 1.0 => (1.0 - wanted) / (most - wanted),
        _ => 1.0,
    };
    color.map(|c| wanted + (c - wanted) * pull)
}
