//! Textures: their pixels, and the file or block that is printed for them.

mod layout;
pub mod names;
mod raw;

use std::borrow::Cow;

use ctxd_picture::{Format, PictureError, decode_bitmap};
use ctxd_pixels::decode::DecodeBudget;
use ctxd_pixels::{Bitmap, Size, TRANSPARENT};
use ctxd_scene::Image;
use ctxd_text::Fonts;
pub use layout::Layout;
pub use raw::{Data, Origin, Plane, RawError, RawTexture};

pub struct Texture {
    pub image: Image,
    source: Source,
}

/// What a texture was read from. It may have more bits per channel than the image.
enum Source {
    /// A file in a format that GTK writes, with its media type.
    File(&'static str, Vec<u8>),
    Raw(Box<RawTexture>),
    Other,
}

impl Texture {
    pub fn decode(
        file: Vec<u8>,
        fonts: &Fonts,
        allowance: &mut DecodeBudget,
    ) -> Result<Self, PictureError> {
        let bitmap = decode_bitmap(&file, fonts, allowance)?;
        let source = match Format::of(&file) {
            Some(Format::Png) => Source::File("image/png", file),
            Some(Format::Tiff) => Source::File("image/tiff", file),
            _ => Source::Other,
        };
        Ok(Self { image: Image::new(bitmap), source })
    }

    pub fn from_raw(raw: RawTexture, bitmap: Bitmap) -> Self {
        Self { image: Image::new(bitmap), source: Source::Raw(raw.into()) }
    }

    pub fn raw(&self) -> Option<&RawTexture> {
        if let Source::Raw(raw) = &self.source { Some(raw) } else { None }
    }

    /// GTK's default: pink at the top left and bottom right.
    pub fn checkerboard() -> Self {
        let mut bitmap = Bitmap::new(Size::new(10, 10));
        for (index, pixel) in bitmap.pixels_mut().iter_mut().enumerate() {
            *pixel =
                if (index % 10 < 5) == (index < 50) { [255, 0, 204, 255] } else { TRANSPARENT };
        }
        Self { image: Image::new(bitmap), source: Source::Other }
    }

    /// A media type and a file of that type.
    pub fn encoded(&self) -> (&'static str, Cow<'_, [u8]>) {
        match &self.source {
            Source::File(media_type, file) => (media_type, file.into()),
            // Encoding into memory fails only for a picture without pixels, and a texture has some.
            _ => ("image/png", self.image.bitmap().encode_png().unwrap_or_default().into()),
        }
    }
}
