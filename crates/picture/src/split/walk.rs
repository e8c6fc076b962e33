//! Follows the structure of one file to its end, without decoding it.

use super::tiff::{self, Tiff};
use super::xml::XmlWalk;
use crate::bytes::{big, field, little};
use crate::formats::{apng, bmp};
use crate::{Format, Signature};

/// How far a walk has come.
pub enum Progress {
    Incomplete,
    /// The file has this length.
    End(usize),
    /// Another file begins here, before this one has ended.
    Restart(usize),
    /// This many bytes are only XML comments.
    Comments(usize),
}

/// Where to go on once more of the file has come.
pub enum Walk {
    Png { offset: usize },
    Jpeg { offset: usize, attached: usize },
    Gif { offset: usize, is_in_data: bool },
    WebP,
    Bmp,
    Tiff { needed: usize },
    Svg(XmlWalk),
}

impl Walk {
    pub fn new(format: Format) -> Self {
        match format {
            Format::Png => Self::Png { offset: apng::SIGNATURE_BYTES },
            Format::Jpeg => Self::Jpeg { offset: 2, attached: 0 },
            Format::Gif => Self::Gif { offset: 0, is_in_data: false },
            Format::WebP => Self::WebP,
            Format::Bmp => Self::Bmp,
            Format::Tiff => Self::Tiff { needed: 0 },
            Format::Svg => Self::Svg(XmlWalk::default()),
        }
    }

    /// `file` is all that has come of the file, and perhaps more.
    pub fn advance(&mut self, file: &[u8], at_end: bool) -> Progress {
        let progress = match self {
            Self::Png { offset } => png(file, offset).map(Progress::End),
            Self::Jpeg { offset, attached } => jpeg(file, offset, attached),
            Self::Gif { offset, is_in_data } => gif(file, offset, is_in_data, at_end),
            Self::WebP => little(file, 4, 4).map(|size| Progress::End(size.saturating_add(8))),
            Self::Bmp => bmp::length(file).map(|end| Progress::End(end.max(Signature::MAX_BYTES))),
            Self::Tiff { needed } if file.len() < *needed => None,
            Self::Tiff { needed } => {
                *needed = tiff::length(file);
                Some(Progress::End(*needed))
            }
            Self::Svg(walk) => walk.advance(file, at_end),
        };
        match progress {
            Some(Progress::End(length)) if length > file.len() => Progress::Incomplete,
            progress => progress.unwrap_or(Progress::Incomplete),
        }
    }

    /// How many more pictures the file says that it holds after its end.
    pub fn attached_pictures(&self) -> usize {
        if let Self::Jpeg { attached, .. } = self { *attached } else { 0 }
    }
}

fn png(file: &[u8], offset: &mut usize) -> Option<usize> {
    loop {
        let end =
            offset.saturating_add(big(file, *offset, 4)?).saturating_add(apng::CHUNK_OVERHEAD);
        if field(file, *offset + 4, 4)? == b"IEND" {
            return Some(end);
        }
        *offset = end;
    }
}

/// Segments are skipped by their length, since one may hold a thumbnail with markers of its own.
fn jpeg(file: &[u8], offset: &mut usize, attached: &mut usize) -> Option<Progress> {
    const START_OF_IMAGE: u8 = 0xd8;
    const END_OF_IMAGE: u8 = 0xd9;
    const APP2: u8 = 0xe2;
    /// In the index of CIPA's Multi-Picture Format.
    const NUMBER_OF_IMAGES: usize = 0xb001;
    loop {
        let rest = &file[*offset..];
        *offset += memchr::memchr(0xff, rest).unwrap_or(rest.len());
        *offset += match *file.get(*offset + 1)? {
            END_OF_IMAGE => return Some(Progress::End(*offset + 2)),
            START_OF_IMAGE => return Some(Progress::Restart(*offset)),
            // Fill, an escaped 0xff in a scan, and markers that have no segment.
            0xff | 0x00..=0xbf | 0xd0..=0xd7 => 1,
            marker => {
                let segment = field(file, *offset + 2, big(file, *offset + 2, 2)?)?;
                if let (APP2, [_, _, b'M', b'P', b'F', 0, index @ ..]) = (marker, segment) {
                    let count = Tiff::new(index).and_then(|index| index.number(NUMBER_OF_IMAGES));
                    *attached = count.unwrap_or(1).saturating_sub(1);
                }
                2 + segment.len()
            }
        };
    }
}

fn gif(file: &[u8], offset: &mut usize, is_in_data: &mut bool, at_end: bool) -> Option<Progress> {
    const HEADER_BYTES: usize = 13;
    const EXTENSION: u8 = 0x21;
    const FRAME: u8 = 0x2c;
    /// A frame's descriptor, and the code size that follows its palette.
    const FRAME_HEADER_BYTES: usize = 11;
    let palette_bytes = |flags: u8| if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    if *offset == 0 {
        *offset = HEADER_BYTES + palette_bytes(*file.get(10)?);
    }
    loop {
        // Some writers leave out the trailer.
        if at_end && !*is_in_data && *offset == file.len() {
            return Some(Progress::End(*offset));
        }
        let byte = *file.get(*offset)?;
        *offset += match byte {
            length if *is_in_data => 1 + usize::from(length),
            EXTENSION => 2,
            FRAME => FRAME_HEADER_BYTES + palette_bytes(*file.get(*offset + 9)?),
            _ => return Some(Progress::End(*offset + 1)),
        };
        *is_in_data = byte != 0;
    }
}
