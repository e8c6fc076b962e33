//! BMP: with a palette, run-length encoded, or in 16, 24 or 32 bits with any masks.

use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::{DecodeBudget, DecodeError, damaged};
use ctxd_pixels::{Bitmap, Pixel};

use super::premultiplied;
use crate::bytes::{field, little};

const FILE_HEADER_BYTES: usize = 14;
/// The length of the oldest info header, which has narrower fields.
const CORE_HEADER_BYTES: usize = 12;
/// The length of the shortest info header that has a mask for alpha.
const ALPHA_HEADER_BYTES: usize = 56;
const MASKS_OFFSET: usize = 54;

/// Values of the compression field.
const PLAIN: usize = 0;
const RLE8: usize = 1;
const RLE4: usize = 2;
const MASKS: usize = 3;
const ALPHA_MASKS: usize = 6;

const BLACK: Pixel = [0, 0, 0, 255];

struct Header {
    info_bytes: usize,
    data_offset: usize,
    width: u32,
    /// Negative if the top row comes first.
    height: i32,
    bits: usize,
    compression: usize,
}

impl Header {
    fn read(file: &[u8]) -> Option<Self> {
        let info_bytes = little(file, FILE_HEADER_BYTES, 4)?;
        let side = if info_bytes == CORE_HEADER_BYTES { 2 } else { 4 };
        Some(Self {
            info_bytes,
            data_offset: little(file, 10, 4)?,
            width: little(file, 18, side)? as u32,
            height: little(file, 18 + side, side)? as i32,
            bits: little(file, 20 + 2 * side, 2)?,
            compression: if info_bytes >= 20 { little(file, 30, 4)? } else { PLAIN },
        })
    }

    fn row_bytes(&self) -> usize {
        (self.width as usize).saturating_mul(self.bits).div_ceil(32) * 4
    }

    fn data_bytes(&self) -> usize {
        self.row_bytes().saturating_mul(self.height.unsigned_abs() as usize)
    }

    /// Entries that the file lacks are black.
    fn palette(&self, file: &[u8]) -> [Pixel; 256] {
        let entry_bytes = if self.info_bytes == CORE_HEADER_BYTES { 3 } else { 4 };
        let entries = file.get(FILE_HEADER_BYTES + self.info_bytes..self.data_offset);
        let mut entries = entries.unwrap_or_default().chunks_exact(entry_bytes);
        std::array::from_fn(|_| entries.next().map_or(BLACK, |bgr| [bgr[2], bgr[1], bgr[0], 255]))
    }

    /// For red, green, blue and alpha.
    fn masks(&self, file: &[u8]) -> [u32; 4] {
        let written = |index: usize| little(file, MASKS_OFFSET + 4 * index, 4).unwrap_or(0) as u32;
        let has_alpha = self.compression == ALPHA_MASKS || self.info_bytes >= ALPHA_HEADER_BYTES;
        match (self.compression, self.bits) {
            (PLAIN, 16) => [0x7c00, 0x3e0, 0x1f, 0],
            (PLAIN, 24) => [0xff_0000, 0xff00, 0xff, 0],
            (PLAIN, _) => [0xff_0000, 0xff00, 0xff, 0xff00_0000],
            _ => [written(0), written(1), written(2), if has_alpha { written(3) } else { 0 }],
        }
    }
}

/// Where the pixels end; `None` if more of the header is needed to tell.
pub fn length(file: &[u8]) -> Option<usize> {
    let header = Header::read(file)?;
    // Writers often get the stated lengths wrong, so they count only where nothing else tells.
    Some(match header.compression {
        PLAIN | MASKS | ALPHA_MASKS => header.data_offset.saturating_add(header.data_bytes()),
        _ => match little(file, 34, 4)? {
            0 => little(file, 2, 4)?,
            data_bytes => header.data_offset.saturating_add(data_bytes),
        },
    })
}

/// The width and height that the header gives.
pub fn size(file: &[u8]) -> Option<(u32, u32)> {
    Header::read(file).map(|header| (header.width, header.height.unsigned_abs()))
}

pub fn decode(file: &[u8], budget: &mut DecodeBudget) -> Result<Bitmap, DecodeError> {
    let cut_short = || damaged("it is cut short");
    let header = Header::read(file).ok_or_else(cut_short)?;
    let size = budget.admit(header.width, header.height.unsigned_abs())?;
    let width = size.width as usize;
    let _claim = Claim::of(size.bytes())?;
    let mut bitmap = Bitmap::new(size);
    let plain_data = || field(file, header.data_offset, header.data_bytes()).ok_or_else(cut_short);
    match (header.compression, header.bits) {
        (RLE8, 8) | (RLE4, 4) => {
            let data = file.get(header.data_offset..).unwrap_or_default();
            expand_runs(data, header.bits, &header.palette(file), &mut bitmap)
                .ok_or_else(cut_short)?;
        }
        (PLAIN, 1 | 2 | 4 | 8) => {
            let palette = header.palette(file);
            let rows = plain_data()?.chunks(header.row_bytes());
            for (pixels, row) in bitmap.pixels_mut().chunks_mut(width).zip(rows) {
                for (x, pixel) in pixels.iter_mut().enumerate() {
                    *pixel = palette[packed_index(row, x, header.bits)];
                }
            }
        }
        (PLAIN, 24) | (PLAIN | MASKS | ALPHA_MASKS, 16 | 32) => {
            unpack(plain_data()?, &header, header.masks(file), &mut bitmap);
        }
        (compression, bits) => {
            return Err(damaged(format!(
                "BMP files of {bits} bits with compression {compression} are not supported"
            )));
        }
    }
    if header.height > 0 {
        bitmap.pixels_mut().reverse();
        bitmap.pixels_mut().chunks_mut(width).for_each(<[_]>::reverse);
    }
    Ok(bitmap)
}

/// The value at `index` among values of `bits` each, which begin at each byte's high end.
fn packed_index(bytes: &[u8], index: usize, bits: usize) -> usize {
    let start = index * bits;
    usize::from(bytes[start / 8] << (start % 8) >> (8 - bits))
}

fn unpack(data: &[u8], header: &Header, mut masks: [u32; 4], bitmap: &mut Bitmap) {
    let width = header.width as usize;
    let values = || {
        let rows = data.chunks(header.row_bytes());
        let pixels = rows.flat_map(|row| row.chunks_exact(header.bits / 8).take(width));
        pixels.map(|bytes| bytes.iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte)))
    };
    // Many writers leave the fourth byte at 0, and mean no alpha by it.
    if masks[3] != 0 && values().all(|value| value & masks[3] == 0) {
        masks[3] = 0;
    }
    let channels = masks.map(Channel::new);
    values().enumerate().for_each(|(index, value)| {
        let [r, g, b, a] = channels.each_ref().map(|channel| channel.level(value));
        bitmap.pixels_mut()[index] = premultiplied(&[r, g, b, if masks[3] == 0 { 255 } else { a }]);
    });
}

/// Takes the highest 8 bits of a mask from a value, and widens them to 8 if there are fewer.
struct Channel {
    mask: u32,
    shift: u32,
    levels: [u8; 256],
}

impl Channel {
    fn new(mask: u32) -> Self {
        let shift = mask.trailing_zeros().max(24_u32.saturating_sub(mask.leading_zeros())) % 32;
        let full = (mask >> shift).max(1) as usize;
        let levels = std::array::from_fn(|level| ((level * 255 + full / 2) / full) as u8);
        Self { mask, shift, levels }
    }

    fn level(&self, value: u32) -> u8 {
        self.levels[usize::from(((value & self.mask) >> self.shift) as u8)]
    }
}

/// Pixels that the runs skip stay transparent. `None` if the data ends too soon.
fn expand_runs(
    mut data: &[u8],
    bits: usize,
    palette: &[Pixel; 256],
    bitmap: &mut Bitmap,
) -> Option<()> {
    let size = bitmap.size();
    let (mut x, mut y) = (0_usize, 0);
    while let Some(row) = bitmap.pixels_mut().chunks_mut(size.width as usize).nth(y) {
        let mut put = |count: u8, index_at: &dyn Fn(usize) -> usize| {
            let pixels = row.iter_mut().skip(x).take(count.into());
            pixels.enumerate().for_each(|(at, pixel)| *pixel = palette[index_at(at)]);
            x = x.saturating_add(count.into());
        };
        match *data.split_off(..2)? {
            [0, 0] => (x, y) = (0, y + 1),
            [0, 1] => break,
            [0, 2] => {
                let step = data.split_off(..2)?;
                x = x.saturating_add(step[0].into());
                y += usize::from(step[1]);
            }
            [0, count] => {
                let literal = data.split_off(..(usize::from(count) * bits).div_ceil(16) * 2)?;
                put(count, &|at| packed_index(literal, at, bits));
            }
            [count, value, ..] => put(count, &|at| packed_index(&[value], at % (8 / bits), bits)),
            _ => return None,
        }
    }
    Some(())
}
