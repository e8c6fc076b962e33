//! Changes to each pixel of a layer.

use ctxd_pixels::{Pixel, scale};
use ctxd_scene::{Color, MaskMode};

pub fn mask(pixels: &mut [Pixel], mask: &[Pixel], mode: MaskMode) {
    for (pixel, &[r, g, b, alpha]) in pixels.iter_mut().zip(mask) {
        // The weights of BT.709, in 65536ths.
        let luminance = || {
            ((13_933 * u32::from(r) + 46_871 * u32::from(g) + 4732 * u32::from(b) + 32_768) >> 16)
                as u8
        };
        let share = match mode {
            MaskMode::Alpha => alpha,
            MaskMode::InvertedAlpha => 255 - alpha,
            MaskMode::Luminance => luminance(),
            MaskMode::InvertedLuminance => alpha.saturating_sub(luminance()),
        };
        *pixel = pixel.map(|channel| scale(channel, share));
    }
}

pub fn color_matrix(pixels: &mut [Pixel], matrix: &[f32; 16], offset: [f32; 4]) {
    for run in pixels.chunk_by_mut(|a, b| a == b) {
        let [r, g, b, a] = run[0].map(f32::from);
        let straight = if a > 0.0 { [r / a, g / a, b / a, a / 255.0] } else { [0.0; 4] };
        let [r, g, b, a] = std::array::from_fn(|j| {
            (0..4).map(|i| straight[i] * matrix[4 * i + j]).sum::<f32>() + offset[j]
        });
        run.fill(Color::new(r, g, b, a).to_pixel());
    }
}
