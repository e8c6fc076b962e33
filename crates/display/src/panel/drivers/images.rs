//! Encodes an RGB888 mirror as a JPEG or PNG file.

use jpeg_encoder::{ChromaSubsamplingMethod, ColorType, Encoder, SamplingFactor};

use crate::panel::mirror::Mirror;

/// Tried in turn, until the file is small enough. At the last, noise takes under 0.1 bytes a pixel.
const QUALITIES: [u8; 6] = [95, 85, 70, 40, 15, 1];

/// 8-bit RGBA pixels, row by row.
pub struct Image {
    width: u16,
    height: u16,
    pixels: Vec<[u8; 4]>,
}

impl Image {
    pub fn transparent(width: u16, height: u16) -> Self {
        Self { width, height, pixels: vec![[0; 4]; usize::from(width) * usize::from(height)] }
    }

    /// What the mirror wants, widened to `width` by repeating its last column. Black there would
    /// bleed into the visible part of a JPEG.
    pub fn of(mirror: &Mirror, width: u16) -> Self {
        let mut image = Self::transparent(width, mirror.size().height as u16);
        let rows = mirror.wanted.chunks(mirror.size().width as usize);
        for (target, row) in image.pixels.chunks_mut(width.into()).zip(rows) {
            let colors = row.iter().chain(row.last().into_iter().cycle());
            target
                .iter_mut()
                .zip(colors)
                .for_each(|(pixel, color)| *pixel = (color << 8 | 0xff).to_be_bytes());
        }
        image
    }

    /// A baseline JPEG, of the best quality that fits in `max_bytes`.
    pub fn jpeg(&self, sampling: SamplingFactor, max_bytes: usize) -> Vec<u8> {
        let mut file = Vec::new();
        for quality in QUALITIES {
            file.clear();
            let mut encoder = Encoder::new(&mut file, quality);
            encoder.set_sampling_factor(sampling);
            encoder.set_chroma_subsampling_method(ChromaSubsamplingMethod::Average);
            let written = encoder.encode(
                self.pixels.as_flattened(),
                self.width,
                self.height,
                ColorType::Rgba,
            );
            debug_assert!(written.is_ok(), "the sizes agree, and a vector takes any bytes");
            if file.len() <= max_bytes {
                break;
            }
        }
        file
    }

    /// An RGBA PNG.
    pub fn png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width.into(), self.height.into());
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        let written = encoder
            .write_header()
            .and_then(|mut it| it.write_image_data(self.pixels.as_flattened()));
        debug_assert!(written.is_ok(), "the sizes agree, and a vector takes any bytes");
        file
    }
}
