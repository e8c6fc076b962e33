//! Textures that are written as their bytes in memory, and how those become pixels.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};

use ctxd_limits::memory::{Claim, OutOfMemory};
use ctxd_pixels::decode::{Cicp, DecodeBudget, DecodeError, quantize};
use ctxd_pixels::{Bitmap, Pixel, Size, scale};
use flate2::bufread::GzDecoder;

use super::layout::Layout;
use crate::limits::{LimitError, MAX_SPARE_TEXTURE_BYTES};
use crate::value::color::{Color, ColorState};
use crate::value::video::Video;

/// Deflate cannot make data smaller than this many times.
const MAX_GZIP_RATIO: u64 = 1032;
/// Pixels that are converted at a time.
const RUN: usize = 256;
/// With more pixels than this, a table of the colour state's curve pays for itself.
const PIXELS_FOR_A_TABLE: usize = 1 << 14;

/// The kind of block, with its format as it prints.
#[derive(Clone, Debug)]
pub enum Origin {
    Memory { format: &'static str },
    Dmabuf { fourcc: String },
    D3d12 { format: i32 },
}

impl Origin {
    /// The state of a block that names none.
    pub fn default_state(&self, layout: &Layout) -> ColorState {
        match self {
            Self::Dmabuf { .. } if layout.is_video => ColorState::Video(Video::DEFAULT),
            _ => ColorState::SRGB,
        }
    }
}

pub enum Data {
    Plain(Vec<u8>),
    Gzip(Vec<u8>),
}

/// In bytes.
#[derive(Clone, Copy)]
pub struct Plane {
    pub offset: u64,
    pub stride: u64,
}

pub struct RawTexture {
    pub origin: Origin,
    pub layout: Layout,
    pub size: [u32; 2],
    /// As many as the layout has.
    pub planes: Vec<Plane>,
    pub state: ColorState,
    pub data: Data,
}

/// Why a texture has no pixels.
#[derive(Debug, thiserror::Error)]
pub enum RawError {
    #[error("a stride of {stride} is less than the {row} bytes of a row")]
    ShortStride { stride: u64, row: u64 },
    #[error("the texture's size, offsets and strides need {0} bytes, and its `data` has fewer")]
    TooLittleData(u64),
    #[error("the texture's `data` is not a sound gzip file: {0}")]
    Gzip(std::io::Error),
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl From<OutOfMemory> for RawError {
    fn from(error: OutOfMemory) -> Self {
        Self::Limit(error.into())
    }
}

impl RawTexture {
    /// Its pixels are taken from `budget` and its bytes from `bytes_left`, before any is read.
    pub fn decode(
        &self,
        budget: &mut DecodeBudget,
        bytes_left: &mut u64,
    ) -> Result<Bitmap, RawError> {
        let size = budget.admit(self.size[0], self.size[1])?;
        let (needed, padded) = self.lengths()?;
        *bytes_left = bytes_left.checked_sub(needed).ok_or(LimitError::TextureBytes)?;
        let (most, unpacked) = match &self.data {
            Data::Plain(bytes) => (bytes.len() as u64, 0),
            Data::Gzip(file) => (file.len() as u64 * MAX_GZIP_RATIO, needed as usize),
        };
        if needed > most {
            return Err(RawError::TooLittleData(needed));
        }
        let _claim = Claim::of(unpacked + size.bytes())?;
        let bytes = match &self.data {
            Data::Plain(bytes) => Cow::Borrowed(bytes),
            Data::Gzip(file) => {
                let spare = (padded - needed).min(needed) + MAX_SPARE_TEXTURE_BYTES;
                Cow::Owned(unpack(file, needed, spare, budget, bytes_left)?)
            }
        };
        Ok(self.to_bitmap(&bytes, size, budget)?)
    }

    /// The bytes up to the end of the last pixel, and up to the end of its row's padding.
    fn lengths(&self) -> Result<(u64, u64), RawError> {
        let (mut needed, mut padded) = (0, 0);
        for (index, &Plane { offset, stride }) in self.planes.iter().enumerate() {
            let [row, rows] = self.layout.plane_size(index, self.size);
            if stride < row {
                return Err(RawError::ShortStride { stride, row });
            }
            needed = needed.max(offset + stride * (rows - 1) + row);
            padded = padded.max(offset + stride * rows);
        }
        Ok((needed, padded))
    }

    fn to_bitmap(
        &self,
        bytes: &[u8],
        size: Size,
        budget: &DecodeBudget,
    ) -> Result<Bitmap, DecodeError> {
        let mut bitmap = Bitmap::filled(size, [u8::MAX; 4]);
        let to_srgb = self.to_srgb(size.pixel_count());
        // A format of alpha alone is white.
        let is_premultiplied = self.layout.is_premultiplied && self.layout.channels[0].is_some();
        // Nearly every texture is of this kind, and needs no floats.
        let is_plain = to_srgb.is_none()
            && self.layout.channels.iter().flatten().all(|channel| channel.bits == 8);
        let mut values = [[1.0; 4]; RUN];
        let rows = bitmap.pixels_mut().chunks_mut(size.width as usize).enumerate();
        let runs = rows.flat_map(|(y, row)| {
            row.chunks_mut(RUN).zip((0..).step_by(RUN)).map(move |(run, x)| (run, x, y))
        });
        for (count, (run, x, y)) in runs.enumerate() {
            // Reading the clock is slow.
            if count % 256 == 255 {
                budget.check_time()?;
            }
            for (lane, channel) in self.layout.channels.iter().enumerate() {
                let Some(channel) = channel else { continue };
                let Plane { offset, stride } = self.planes[channel.plane];
                let row = &bytes[(offset + stride * channel.row(y) as u64) as usize..];
                match is_plain {
                    true => channel.copy_bytes(row, x, run, lane),
                    false => channel.read(
                        row,
                        x..x + run.len(),
                        values.iter_mut().map(|pixel| &mut pixel[lane]),
                    ),
                }
            }
            match is_plain {
                true => premultiply(run, is_premultiplied),
                false => convert(&values, run, to_srgb.as_ref(), is_premultiplied),
            }
        }
        Ok(bitmap)
    }

    /// The conversion for a texture of so many pixels; `None` if it is in sRGB.
    fn to_srgb(&self, pixels: usize) -> Option<Conversion> {
        Some(match self.state {
            ColorState::SRGB => return None,
            ColorState::Rgb(space) => rgb_to_srgb(space, pixels),
            ColorState::Video(video) => {
                let bits = self.layout.channels[1].map_or(8, |luma| luma.bits);
                let decode = video.decoder(if self.layout.is_video { bits } else { 8 });
                let to_srgb = rgb_to_srgb(video.rgb, pixels);
                Box::new(move |components| to_srgb(decode(components)))
            }
            state => Box::new(move |components| {
                Color { state, components, alpha: 1.0 }.convert(ColorState::SRGB).components
            }),
        })
    }
}

type Conversion = Box<dyn Fn([f32; 3]) -> [f32; 3]>;

/// Pixels that are premultiplied already are only kept from being brighter than their alpha.
fn premultiply(run: &mut [Pixel], is_premultiplied: bool) {
    for [colors @ .., alpha] in run.iter_mut().filter(|pixel| pixel[3] < u8::MAX) {
        for color in colors {
            *color = if is_premultiplied { (*color).min(*alpha) } else { scale(*color, *alpha) };
        }
    }
}

fn convert(
    values: &[[f32; 4]],
    run: &mut [Pixel],
    to_srgb: Option<&Conversion>,
    is_premultiplied: bool,
) {
    for (pixel, &[r, g, b, a]) in run.iter_mut().zip(values) {
        *pixel = match to_srgb {
            None => quantize([r, g, b, a], is_premultiplied),
            Some(to_srgb) => {
                let factor = if is_premultiplied && a > 0.0 { a.recip() } else { 1.0 };
                let [r, g, b] = to_srgb([r * factor, g * factor, b * factor]);
                quantize([r, g, b, a], false)
            }
        };
    }
}

fn rgb_to_srgb(space: Cicp, pixels: usize) -> Conversion {
    if space == Cicp::SRGB || pixels <= PIXELS_FOR_A_TABLE {
        return Box::new(move |components| space.to_srgb(components));
    }
    let by_table = space.tabulated(u16::MAX);
    Box::new(move |components| {
        // Floats may lie outside the table.
        match components.iter().all(|component| (0.0..=1.0).contains(component)) {
            true => by_table(components.map(|unit| (unit * f32::from(u16::MAX) + 0.5) as u16)),
            false => space.to_srgb(components),
        }
    })
}

/// The first `needed` bytes of a gzip file. The rest is read only for the checksum, and may be
/// `spare` bytes long; it is taken from `bytes_left`.
fn unpack(
    file: &[u8],
    needed: u64,
    spare: u64,
    budget: &DecodeBudget,
    bytes_left: &mut u64,
) -> Result<Vec<u8>, RawError> {
    let mut decoder = GzDecoder::new(budget.reader(file));
    let mut bytes = vec![0; needed as usize];
    let rest = decoder
        .read_exact(&mut bytes)
        .and_then(|()| std::io::copy(&mut decoder.take(spare + 1), &mut std::io::sink()));
    match rest {
        Ok(rest) if rest > spare => Err(LimitError::SpareTextureBytes.into()),
        Ok(rest) => {
            *bytes_left = bytes_left.checked_sub(rest).ok_or(LimitError::TextureBytes)?;
            Ok(bytes)
        }
        Err(error) if error.kind() == ErrorKind::TimedOut => Err(DecodeError::TooSlow.into()),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Err(RawError::TooLittleData(needed))
        }
        Err(error) => Err(RawError::Gzip(error)),
    }
}
