//! What images may cost, and why one is not decoded.

use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::time::Duration;

use ctxd_limits::deadline::Deadline;
use ctxd_limits::memory::OutOfMemory;

use crate::Size;

/// The most pixels in one picture: 128 MiB once decoded.
pub const MAX_PIXELS: u64 = 32 << 20;

/// Decoders spend time on each row, however short it is.
const MAX_ROWS: u32 = 1 << 20;

/// Processor time for all the images of one budget. A file can be slow for no reason that its header shows.
pub const MAX_TIME: Duration = Duration::from_secs(5);

/// Why an image file was not decoded.
#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    /// Its first bytes are those of no known format.
    #[error("the image is not a PNG, JPEG or TIFF file")]
    UnknownFormat,
    /// It has too many pixels.
    #[error("the image has {width}x{height} pixels, and the limit is {limit}")]
    TooLarge {
        /// From the file's header.
        width: u32,
        /// From the file's header.
        height: u32,
        /// The pixels that were left for this image.
        limit: u64,
    },
    /// The budget's processor time ran out.
    #[error("decoding images passes the limit of {MAX_TIME:?} of processor time")]
    TooSlow,
    /// The process has no room for it.
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    /// It is malformed or uses an unsupported feature; the text says which.
    #[error("the image cannot be decoded: {0}")]
    Damaged(String),
}

/// A [`DecodeError::Damaged`] with the text of `cause`.
pub fn damaged(cause: impl ToString) -> DecodeError {
    DecodeError::Damaged(cause.to_string())
}

/// The pixels and processor time that are left for a set of images. Use it on the thread that made
/// it.
pub struct DecodeBudget {
    pixels: u64,
    deadline: Deadline,
}

impl DecodeBudget {
    /// Allows `pixels` in all, and [`MAX_TIME`].
    pub fn new(pixels: u64) -> Self {
        Self::with_deadline(pixels, Deadline::after(MAX_TIME))
    }

    /// Allows `pixels` in all, until a deadline that other work may share.
    pub fn with_deadline(pixels: u64, deadline: Deadline) -> Self {
        Self { pixels, deadline }
    }

    /// The pixels that are left.
    pub fn pixels(&self) -> u64 {
        self.pixels
    }

    /// Takes an image's pixels from the budget, if they fit. They stay taken even if the file
    /// proves to be damaged.
    pub fn admit(&mut self, width: u32, height: u32) -> Result<Size, DecodeError> {
        self.check_time()?;
        let limit = self.pixels.min(MAX_PIXELS);
        match u64::from(width) * u64::from(height) {
            0 => Err(damaged("it has no pixels")),
            count if count > limit => Err(DecodeError::TooLarge { width, height, limit }),
            _ if height > MAX_ROWS => Err(damaged(format!("it has more than {MAX_ROWS} rows"))),
            count => {
                self.pixels -= count;
                Ok(Size::new(width, height))
            }
        }
    }

    /// Fails once the time has run out.
    pub fn check_time(&self) -> Result<(), DecodeError> {
        if self.deadline.has_passed() { Err(DecodeError::TooSlow) } else { Ok(()) }
    }

    /// A reader that fails once the time is up, which stops a decoder in the middle of its work.
    pub fn reader<'a>(&self, file: &'a [u8]) -> impl BufRead + Seek + use<'a> {
        BufReader::new(TimedFile { file: Cursor::new(file), deadline: self.deadline })
    }
}

struct TimedFile<'a> {
    file: Cursor<&'a [u8]>,
    deadline: Deadline,
}

impl Read for TimedFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.deadline.has_passed() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.file.read(buffer)
    }
}

impl Seek for TimedFile<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
