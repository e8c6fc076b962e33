//! Textures: their pixels, and the image file that is printed for them.

use std::borrow::Cow;

use ctxd_picture::{Format, PictureError, decode_bitmap};
use ctxd_pixels::decode::DecodeBudget;
use ctxd_pixels::{Bitmap, Size, TRANSPARENT};
use ctxd_scene::Image;
use ctxd_text::Fonts;

pub struct Texture {
    pub image: Image,
    /// The file with its media type, if GTK writes that format. It may have more bits per channel
    /// than `image`.
    file: Option<(&'static str, Vec<u8>)>,
}

impl Texture {
    pub fn decode(
        file: Vec<u8>,
        fonts: &Fonts,
        allowance: &mut DecodeBudget,
    ) -> Result<Self, PictureError> {
        let bitmap = decode_bitmap(&file, fonts, allowance)?;
        let file = match Format::of(&file) {
            Some(Format::Png) => Some(("image/png", file)),
            Some(Format::Tiff) => Some(("image/tiff", file)),
            _ => None,
        };
        Ok(Self { image: Image::new(bitmap), file })
    }

    /// GTK's default: pink at the top left and bottom right.
    pub fn checkerboard() -> Self {
        let mut bitmap = Bitmap::new(Size::new(10, 10));
        for (index, pixel) in bitmap.pixels_mut().iter_mut().enumerate() {
            *pixel =
                if (index % 10 < 5) == (index < 50) { [255, 0, 204, 255] } else { TRANSPARENT };
        }
        Self { image: Image::new(bitmap), file: None }
    }

    /// A media type and a file of that type.
    pub fn encoded(&self) -> (&'static str, Cow<'_, [u8]>) {
        match &self.file {
            Some((media_type, file)) => (media_type, file.into()),
            // Encoding into memory fails only for a picture without pixels, and a texture has some.
            None => ("image/png", self.image.bitmap().encode_png().unwrap_or_default().into()),
        }
    }
}
