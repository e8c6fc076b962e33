//! Why a picture is not shown.

use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::memory::OutOfMemory;
use ctxd_pixels::decode::{DecodeError, MAX_PIXELS};
use ctxd_raster::Refusal;

use crate::formats::bmp;
use crate::{Foreign, Format, SvgError};

/// The most bytes in one picture file.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Why a file gave no picture.
#[derive(Debug, thiserror::Error)]
pub enum PictureError {
    /// Its first bytes are those of no known format.
    #[error("the image is not a PNG, JPEG, GIF, WebP, BMP, TIFF or SVG file")]
    UnknownFormat,
    /// It has no bytes, as after a download that failed.
    #[error("the picture file is empty")]
    Empty,
    /// It is known to be something else.
    #[error("{}", .0.refusal("FILE"))]
    Foreign(Foreign),
    /// It ends before its format says that it does.
    #[error("the {0} file is cut short")]
    CutShort(Format),
    /// It has more bytes than a picture may.
    #[error("a picture file may have at most {} MiB", MAX_FILE_BYTES >> 20)]
    TooLong,
    /// It is damaged, or past a limit on pixels, time or memory.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// It is malformed SVG, or past a limit of SVG.
    #[error(transparent)]
    Svg(#[from] SvgError),
    /// It is SVG that could not be drawn as pixels.
    #[error(transparent)]
    Draw(#[from] Refusal),
}

impl PictureError {
    /// The error for the start of a file. Too large a picture is called that, since the rest of it
    /// would not help.
    pub fn cut_short(format: Format, start: &[u8]) -> Self {
        let side = |length: usize| u32::try_from(length).unwrap_or(u32::MAX);
        let size = match format {
            Format::Png | Format::Jpeg | Format::Gif | Format::WebP => {
                imagesize::blob_size(start).ok().map(|size| (side(size.width), side(size.height)))
            }
            Format::Bmp => bmp::size(start),
            Format::Tiff | Format::Svg => None,
        };
        match size {
            Some((width, height)) if u64::from(width) * u64::from(height) > MAX_PIXELS => {
                DecodeError::TooLarge { width, height, limit: MAX_PIXELS }.into()
            }
            _ if start.len() > MAX_FILE_BYTES => Self::TooLong,
            _ => Self::CutShort(format),
        }
    }

    /// As a diagnostic, which is at the start of the file unless the error has a place.
    pub fn diagnostic(&self) -> Diagnostic {
        let position = match self {
            Self::Svg(SvgError::Xml(error)) => {
                Position { line: error.pos().row, column: error.pos().col }
            }
            _ => Position::START,
        };
        Diagnostic::error(position, self.to_string())
    }
}

impl From<OutOfMemory> for PictureError {
    fn from(error: OutOfMemory) -> Self {
        Self::Decode(error.into())
    }
}
