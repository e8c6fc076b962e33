//! A picture in memory.

use std::fmt;
use std::io::Write;

use super::{Area, Pixel, Size};

/// A picture of premultiplied pixels. Rows run top down, with no padding.
#[derive(Clone, PartialEq, Eq)]
pub struct Bitmap {
    size: Size,
    pixels: Vec<Pixel>,
}

impl Bitmap {
    /// A transparent picture. Its memory is not touched until it is drawn on.
    pub fn new(size: Size) -> Self {
        Self { size, pixels: bytemuck::zeroed_vec(size.pixel_count()) }
    }

    /// A picture of one colour.
    pub fn filled(size: Size, pixel: Pixel) -> Self {
        Self { size, pixels: vec![pixel; size.pixel_count()] }
    }

    /// `None` unless the number of pixels matches `size`.
    pub fn from_pixels(size: Size, pixels: Vec<Pixel>) -> Option<Self> {
        (pixels.len() == size.pixel_count()).then_some(Self { size, pixels })
    }

    /// Its width and height.
    #[inline]
    pub fn size(&self) -> Size {
        self.size
    }

    /// All pixels, row by row.
    #[inline]
    pub fn pixels(&self) -> &[Pixel] {
        &self.pixels
    }

    /// All pixels, row by row, for drawing.
    #[inline]
    pub fn pixels_mut(&mut self) -> &mut [Pixel] {
        &mut self.pixels
    }

    /// The pixels as RGBA bytes.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    /// The pixel at (`x`, `y`), which must be inside the picture.
    #[inline]
    pub fn pixel(&self, x: i32, y: i32) -> Pixel {
        self.pixels[self.index(x, y)]
    }

    /// The part of row `y` that lies between the sides of `area`, which is inside the picture.
    #[inline]
    pub fn span(&self, area: Area, y: i32) -> &[Pixel] {
        &self.pixels[self.index(area.left, y)..][..area.width()]
    }

    /// [`Self::span`], for drawing.
    #[inline]
    pub fn span_mut(&mut self, area: Area, y: i32) -> &mut [Pixel] {
        let start = self.index(area.left, y);
        &mut self.pixels[start..][..area.width()]
    }

    /// Takes the pixels of `area`, which is inside both pictures, from `other`.
    pub fn copy_from(&mut self, other: &Self, area: Area) {
        for y in area.rows() {
            self.span_mut(area, y).copy_from_slice(other.span(area, y));
        }
    }

    /// The part inside `area`, as a picture of its own.
    pub fn crop(&self, area: Area) -> Self {
        let area = area.intersect(self.size.area());
        let mut pixels = Vec::with_capacity(area.size().pixel_count());
        area.rows().for_each(|y| pixels.extend_from_slice(self.span(area, y)));
        Self { size: area.size(), pixels }
    }

    /// Keeps only the top left `size`, which is no larger than the picture.
    pub fn truncate(&mut self, size: Size) {
        let (old, new) = (self.size.width as usize, size.width as usize);
        (0..size.height as usize)
            .for_each(|y| self.pixels.copy_within(y * old..y * old + new, y * new));
        self.pixels.truncate(size.pixel_count());
        self.size = size;
    }

    /// Whether every alpha is 255. It reads all pixels.
    pub fn is_opaque(&self) -> bool {
        self.pixels.iter().all(|pixel| pixel[3] == 255)
    }

    /// The picture as a PNG file: RGB if it is opaque, and otherwise RGBA.
    pub fn encode_png(&self) -> Result<Vec<u8>, png::EncodingError> {
        /// A larger picture is encoded in strips of this size, so that it is not copied whole.
        const STRIP_PIXELS: usize = 4 << 20;
        let is_opaque = self.is_opaque();
        let samples = |pixels: &[Pixel]| -> Vec<u8> {
            match is_opaque {
                true => pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect(),
                false => pixels.iter().flat_map(|&pixel| unpremultiply(pixel)).collect(),
            }
        };
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.size.width, self.size.height);
        encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        if self.pixels.len() <= STRIP_PIXELS {
            writer.write_image_data(&samples(&self.pixels))?;
        } else {
            let mut stream = writer.stream_writer_with_size(1 << 16)?;
            for strip in self.pixels.chunks(STRIP_PIXELS) {
                stream.write_all(&samples(strip))?;
            }
            stream.finish()?;
        }
        writer.finish()?;
        Ok(file)
    }

    #[inline]
    fn index(&self, x: i32, y: i32) -> usize {
        y as usize * self.size.width as usize + x as usize
    }
}

fn unpremultiply([r, g, b, a]: Pixel) -> [u8; 4] {
    if a == 0 || a == 255 {
        return [r, g, b, a];
    }
    let divide = |c: u8| ((u32::from(c) * 255 + u32::from(a) / 2) / u32::from(a)).min(255) as u8;
    [divide(r), divide(g), divide(b), a]
}

impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bitmap({})", self.size)
    }
}
