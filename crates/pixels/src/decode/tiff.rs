//! TIFF: grey, RGB, CMYK or with a palette. GTK writes deep textures as TIFF, also in floats.

use std::borrow::Cow;
use std::io::{Read, Seek};

use ctxd_limits::memory::Claim;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::ifd::Directory;
use super::orientation::Orientation;
use super::{DecodeBudget, DecodeError, damaged, quantize, widen};
use crate::{Bitmap, Pixel, scale};

/// Values of the `ExtraSamples` tag.
const PADDING: u16 = 0;
const PREMULTIPLIED_ALPHA: u16 = 1;
/// A value of the `PlanarConfiguration` tag.
const SEPARATE_PLANES: u16 = 2;

/// A value of the `Compression` tag.
const JPEG: u16 = 7;
/// Values of the `PhotometricInterpretation` tag.
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: usize = 3;

/// One strip or tile as it is stored, with its padding.
const MAX_CHUNK_BYTES: u64 = 256 << 20;
/// What the decoder takes for each number in a tag.
const BYTES_PER_VALUE: usize = 64;
/// From here on come profiles and other metadata, which the decoder does not read.
const FIRST_UNREAD_TAG: usize = 700;

pub fn decode(
    file: &[u8],
    budget: &mut DecodeBudget,
) -> Result<(Bitmap, Orientation), DecodeError> {
    // The decoder makes room for a tag's values before it finds out whether they are there.
    let values = Directory::first(file).and_then(|tags| tags.most_values_below(FIRST_UNREAD_TAG));
    let values = values.filter(|&count| count <= file.len());
    let values = values.ok_or_else(|| damaged("it is cut short"))?;
    let _tags = Claim::of(values.saturating_mul(BYTES_PER_VALUE))?;
    let _copy = Claim::of(file.len())?;
    let (readable, has_palette) = with_indices_as_greys(file);
    let mut decoder = Decoder::new(budget.reader(&readable)).map_err(damaged)?;
    let (width, height) = decoder.dimensions().map_err(damaged)?;
    let size = budget.admit(width, height)?;
    let extra = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples).map_err(damaged)?;
    let extra = extra.and_then(|kinds| kinds.first().copied());
    let color = decoder.colortype().map_err(damaged)?;
    let layout = match color {
        ColorType::Gray(8..) => Layout { stored: 1, used: 1, extra },
        ColorType::GrayA(8..) | ColorType::Multiband { bit_depth: 8.., num_samples: 2 } => {
            Layout { stored: 2, used: if extra == Some(PADDING) { 1 } else { 2 }, extra }
        }
        ColorType::Gray(1 | 2 | 4) => Layout { stored: 1, used: 1, extra },
        ColorType::CMYK(8) => Layout { stored: 4, used: 4, extra },
        ColorType::RGB(8..) | ColorType::YCbCr(8) => Layout { stored: 3, used: 3, extra },
        ColorType::RGBA(8..) => Layout { stored: 4, used: 4, extra },
        other => return Err(damaged(format!("TIFF files of type {other:?} are not supported"))),
    };
    let palette = match color {
        ColorType::Gray(bits @ ..=8) if has_palette => {
            let map = decoder.get_tag_u16_vec(Tag::ColorMap).map_err(damaged)?;
            Some(Palette::from_map(bits, &map)?)
        }
        _ if has_palette => return Err(damaged("a TIFF palette may have only 8 bits of colour")),
        ColorType::Gray(bits @ ..8) => Some(Palette::greys(bits)),
        _ => None,
    };
    let mut number = |tag| decoder.find_tag_unsigned::<u16>(tag).map_err(damaged);
    let samples = number(Tag::SamplesPerPixel)?.unwrap_or(1);
    if samples > 1 && number(Tag::PlanarConfiguration)? == Some(SEPARATE_PLANES) {
        return Err(damaged("TIFF files with a plane for each channel are not supported"));
    }

    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let factors = [chunk_width, chunk_height.min(height), samples.into(), color.bit_depth().into()];
    let chunk_bytes = factors.map(u64::from).into_iter().fold(1, u64::saturating_mul).div_ceil(8);
    if !(1..=MAX_CHUNK_BYTES).contains(&chunk_bytes) {
        return Err(damaged(format!("a strip or tile has over {} MiB", MAX_CHUNK_BYTES >> 20)));
    }
    let is_jpeg = decoder.find_tag_unsigned(Tag::Compression).map_err(damaged)? == Some(JPEG);
    if is_jpeg {
        check_jpeg_sizes(&mut decoder, file, [chunk_width, chunk_height.min(height)], budget)?;
    }
    // A JPEG may also keep two bytes of coefficients for each sample.
    let copies = if is_jpeg { 4 } else { 2 };
    let _claim = Claim::of(size.bytes() + copies * chunk_bytes as usize)?;
    let mut bitmap = Bitmap::new(size);
    let across = width.div_ceil(chunk_width);
    for index in 0..across * height.div_ceil(chunk_height) {
        budget.check_time()?;
        let chunk = decoder.read_chunk(index).map_err(damaged)?;
        let [left, top] = [index % across * chunk_width, index / across * chunk_height];
        let columns = left as usize..left.saturating_add(chunk_width).min(width) as usize;
        let rows = bitmap.pixels_mut().chunks_exact_mut(width as usize).skip(top as usize);
        let rows = rows.map(|row| &mut row[columns.clone()]);
        match chunk {
            DecodingResult::U8(data) if let Some(palette) = &palette => {
                palette.fill(rows, &data, columns.len());
            }
            DecodingResult::U8(data) if color == ColorType::CMYK(8) => {
                for (pixel, &[c, m, y, k]) in rows.flatten().zip(data.as_chunks().0) {
                    *pixel = [scale(!c, !k), scale(!m, !k), scale(!y, !k), 255];
                }
            }
            DecodingResult::U8(data) if color == ColorType::YCbCr(8) => {
                rows.flatten()
                    .zip(data.as_chunks().0)
                    .for_each(|(to, from)| *to = from_ycbcr(*from));
            }
            DecodingResult::U8(data) => layout.fill(rows, &data, |s| f32::from(s) / 255.0),
            DecodingResult::U16(data) => layout.fill(rows, &data, |s| f32::from(s) / 65535.0),
            DecodingResult::F16(data) => layout.fill(rows, &data, f32::from),
            DecodingResult::F32(data) => layout.fill(rows, &data, |sample| sample),
            _ => {
                return Err(damaged(
                    "only TIFF samples of 8 or 16 bits, or floats of 16 or 32, are supported",
                ));
            }
        }
    }
    Ok((bitmap, Orientation::read(file)))
}

/// The decoder allocates by each JPEG's own header, so none may be much larger than its strip or tile.
fn check_jpeg_sizes(
    decoder: &mut Decoder<impl Read + Seek>,
    file: &[u8],
    chunk: [u32; 2],
    budget: &DecodeBudget,
) -> Result<(), DecodeError> {
    /// A writer may round a side up to whole blocks.
    const BLOCK: u32 = 16;
    let tables = decoder.get_tag_u8_vec(Tag::JPEGTables).unwrap_or_default();
    let tables = &tables[..tables.len().saturating_sub(2)];
    let mut list = |strips, tiles| {
        decoder.get_tag_u64_vec(strips).or_else(|_| decoder.get_tag_u64_vec(tiles)).map_err(damaged)
    };
    let offsets = list(Tag::StripOffsets, Tag::TileOffsets)?;
    for (offset, length) in
        offsets.into_iter().zip(list(Tag::StripByteCounts, Tag::TileByteCounts)?)
    {
        budget.check_time()?;
        // Shared tables take the place of the start marker.
        let skipped = if tables.is_empty() { 0 } else { 2 };
        let data = file.get(offset as usize..).and_then(|rest| rest.get(skipped..length as usize));
        let jpeg = [tables, data.ok_or_else(|| damaged("it is cut short"))?].concat();
        let sides = super::jpeg::sides(&jpeg)?;
        if sides
            .into_iter()
            .zip(chunk)
            .any(|(side, room)| side.div_ceil(BLOCK) > room.div_ceil(BLOCK))
        {
            return Err(damaged("its headers disagree"));
        }
    }
    Ok(())
}

/// With the coefficients and the full range of JPEG.
fn from_ycbcr([luma, blue, red]: [u8; 3]) -> Pixel {
    let [blue, red] = [blue, red].map(|chroma| f32::from(chroma) - 128.0);
    let channel = |difference: f32| (f32::from(luma) + difference + 0.5) as u8;
    [channel(1.402 * red), channel(-0.3441 * blue - 0.7141 * red), channel(1.772 * blue), 255]
}

/// The decoder reads no palette, so a file that has one is relabelled as grey. Also says if it was.
fn with_indices_as_greys(file: &[u8]) -> (Cow<'_, [u8]>, bool) {
    let tag = Tag::PhotometricInterpretation.to_u16().into();
    let tags = Directory::first(file).filter(|tags| tags.number(tag) == Some(PALETTE));
    let Some(place) = tags.and_then(|tags| tags.place_of_number(tag)) else {
        return (file.into(), false);
    };
    let mut copy = file.to_vec();
    copy[place].iter_mut().filter(|byte| **byte != 0).for_each(|byte| *byte = BLACK_IS_ZERO);
    (copy.into(), true)
}

/// A colour for each value of a sample of up to 8 bits.
struct Palette {
    bits: usize,
    colors: Vec<Pixel>,
}

impl Palette {
    /// `map` has all the reds, then the greens, and then the blues.
    fn from_map(bits: u8, map: &[u16]) -> Result<Self, DecodeError> {
        let count = 1 << bits;
        if map.len() < 3 * count {
            return Err(damaged("its palette is too short"));
        }
        let level = |index: usize| (map[index] >> 8) as u8;
        let color = |index| [level(index), level(count + index), level(2 * count + index), 255];
        Ok(Self { bits: bits.into(), colors: (0..count).map(color).collect() })
    }

    fn greys(bits: u8) -> Self {
        let white = (1_u32 << bits) - 1;
        let colors = (0..=white).map(|value| widen(&[(value * 255 / white) as u8], 255));
        Self { bits: bits.into(), colors: colors.collect() }
    }

    /// Each row of `data` begins on a whole byte.
    fn fill<'a>(&self, rows: impl Iterator<Item = &'a mut [Pixel]>, data: &[u8], width: usize) {
        for (row, packed) in rows.zip(data.chunks_exact((width * self.bits).div_ceil(8))) {
            for (start, pixel) in (0..).step_by(self.bits).zip(row) {
                let value = packed[start / 8] << (start % 8) >> (8 - self.bits);
                *pixel = self.colors[usize::from(value)];
            }
        }
    }
}

struct Layout {
    /// Samples in each pixel, and how many of them are not padding.
    stored: usize,
    used: usize,
    extra: Option<u16>,
}

impl Layout {
    /// Fills as many of `rows` as there is `data` for.
    fn fill<'a, T: Copy>(
        &self,
        rows: impl Iterator<Item = &'a mut [Pixel]>,
        data: &[T],
        to_unit: impl Fn(T) -> f32,
    ) {
        for (pixel, samples) in rows.flatten().zip(data.chunks_exact(self.stored)) {
            let units: [f32; 4] =
                std::array::from_fn(|index| samples.get(index).map_or(0.0, |&s| to_unit(s)));
            let is_premultiplied = self.extra == Some(PREMULTIPLIED_ALPHA);
            *pixel = quantize(widen(&units[..self.used], 1.0), is_premultiplied);
        }
    }
}
