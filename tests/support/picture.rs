//! A PNG, decoded.

use std::fmt;
use std::path::Path;

#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    /// Straight RGBA, row by row.
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub fn decode(file: &[u8]) -> Self {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
        decoder.set_transformations(png::Transformations::ALPHA | png::Transformations::STRIP_16);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        assert_eq!(info.color_type, png::ColorType::Rgba);
        Self { width: info.width, height: info.height, pixels: bytes.as_chunks().0.to_vec() }
    }

    pub fn read(path: impl AsRef<Path>) -> Self {
        Self::decode(&std::fs::read(path).unwrap())
    }

    pub fn rgba(&self, x: u32, y: u32) -> [u8; 4] {
        self.pixels[(y * self.width + x) as usize]
    }

    pub fn rgb(&self, x: u32, y: u32) -> [u8; 3] {
        let [r, g, b, _] = self.rgba(x, y);
        [r, g, b]
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sum: u64 = self.pixels.as_flattened().iter().map(|&channel| u64::from(channel)).sum();
        write!(f, "a {}x{} picture whose channels add up to {sum}", self.width, self.height)
    }
}
