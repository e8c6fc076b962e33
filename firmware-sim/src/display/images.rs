//! Decodes the JPEG and PNG files that raw USB screens are sent.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;

/// A decoded file, row by row.
pub struct Image {
    pub width: usize,
    pub height: usize,
    /// `0xAARRGGBB`.
    pub pixels: Vec<u32>,
}

impl Image {
    /// `0xRRGGBB`, or black outside the image.
    pub fn rgb(&self, x: usize, y: usize) -> u32 {
        if x < self.width && y < self.height {
            self.pixels[y * self.width + x] & 0xff_ffff
        } else {
            0
        }
    }
}

/// The picture of a baseline JPEG, and whether its chroma is 4:2:0.
pub fn baseline_jpeg(file: &[u8]) -> Option<(Image, bool)> {
    const BASELINE_FRAME: u8 = 0xc0;
    const LUMA_SAMPLING: usize = 11;
    let mut segment = file.strip_prefix(&[0xff, 0xd8])?;
    while let [0xff, marker, high, low, ..] = *segment
        && marker != BASELINE_FRAME
    {
        segment = segment.get(2 + usize::from(u16::from_be_bytes([high, low]))..)?;
    }
    let is_420 = *segment.get(LUMA_SAMPLING)? == 0x22;
    if !segment.starts_with(&[0xff, BASELINE_FRAME]) {
        return None;
    }
    let mut decoder = JpegDecoder::new(ZCursor::new(file));
    let samples = decoder.decode().ok()?;
    let (width, height) = decoder.dimensions()?;
    let pixel = |&[r, g, b]: &[u8; 3]| u32::from_be_bytes([0xff, r, g, b]);
    let pixels: Vec<u32> = samples.as_chunks().0.iter().map(pixel).collect();
    (pixels.len() == width * height).then_some((Image { width, height, pixels }, is_420))
}

/// `None` unless the file is an 8-bit RGBA PNG.
pub fn rgba_png(file: &[u8]) -> Option<Image> {
    const MAX_BYTES: usize = 16 << 20;
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().ok()?;
    if reader.output_color_type() != (png::ColorType::Rgba, png::BitDepth::Eight) {
        return None;
    }
    let mut samples = vec![0; reader.output_buffer_size().filter(|&size| size <= MAX_BYTES)?];
    let info = reader.next_frame(&mut samples).ok()?;
    let pixel = |&[r, g, b, a]: &[u8; 4]| u32::from_be_bytes([a, r, g, b]);
    let pixels = samples.as_chunks().0.iter().map(pixel).collect();
    Some(Image { width: info.width as usize, height: info.height as usize, pixels })
}
