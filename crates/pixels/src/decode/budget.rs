//! What images may cost, and why one is not decoded.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::time::Duration;

use ctxd_limits::deadline::Deadline;
use ctxd_limits::memory::OutOfMemory;

use crate::Size;

/// The most pixels in one picture: 128 MiB once decoded.
pub const MAX_PIXELS: u64 = 32 << 20;

/// Each row has a cost of its own, however short it is.
const MAX_ROWS: u32 = 1 << 20;

/// Processor time for all the images of one budget. A file can be slow for no reason that its header shows.
pub const MAX_TIME: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    #[error("the image is not a PNG, JPEG or TIFF file")]
    UnknownFormat,
    #[error("the image has {width}x{height} pixels, and the limit is {limit}")]
    TooLarge { width: u32, height: u32, limit: u64 },
    #[error("decoding images passes the limit of {MAX_TIME:?} of processor time")]
    TooSlow,
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    #[error("the image cannot be decoded: {0}")]
    Damaged(String),
}

pub fn damaged(cause: impl ToString) -> DecodeError {
    DecodeError::Damaged(cause.to_string())
}

/// What is left for a number of images, all decoded on the thread that made it.
pub struct DecodeBudget {
    pixels: u64,
    deadline: Deadline,
}

impl DecodeBudget {
    pub fn new(pixels: u64) -> Self {
        Self::with_deadline(pixels, Deadline::after(MAX_TIME))
    }

    pub fn with_deadline(pixels: u64, deadline: Deadline) -> Self {
        Self { pixels, deadline }
    }

    pub fn pixels(&self) -> u64 {
        self.pixels
    }

    /// The size, if a picture may have it. Its pixels count even if the file proves to be damaged.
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

    pub fn check_time(&self) -> Result<(), DecodeError> {
        if self.deadline.has_passed() { Err(DecodeError::TooSlow) } else { Ok(()) }
    }

    /// A reader that fails once the time is up, which stops a decoder in the middle of its work.
    pub(super) fn reader<'a>(&self, file: &'a [u8]) -> BufReader<TimedFile<'a>> {
        BufReader::new(TimedFile { file: Cursor::new(file), deadline: self.deadline })
    }
}

pub(super) struct TimedFile<'a> {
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
