//! TIFF: grey or RGB, in integers or floats, which is what GTK writes for deep textures.

use ctxd_limits::memory::Claim;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::ifd::Directory;
use super::orientation::Orientation;
use super::{DecodeBudget, DecodeError, damaged, quantize, widen};
use crate::{Bitmap, Pixel};

/// Values of the `ExtraSamples` tag.
const PADDING: u16 = 0;
const PREMULTIPLIED_ALPHA: u16 = 1;
/// A value of the `PlanarConfiguration` tag.
const SEPARATE_PLANES: u16 = 2;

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
    let mut decoder = Decoder::new(budget.reader(file)).map_err(damaged)?;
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
        ColorType::RGB(8..) => Layout { stored: 3, used: 3, extra },
        ColorType::RGBA(8..) => Layout { stored: 4, used: 4, extra },
        other => return Err(damaged(format!("TIFF files of type {other:?} are not supported"))),
    };
    let mut number = |tag| decoder.find_tag_unsigned::<u16>(tag).map_err(damaged);
    let samples = number(Tag::SamplesPerPixel)?.unwrap_or(1);
    if samples > 1 && number(Tag::PlanarConfiguration)? == Some(SEPARATE_PLANES) {
        return Err(damaged("TIFF files with a plane for each channel are not supported"));
    }

    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let factors = [chunk_width, chunk_height.min(height), samples.into(), color.bit_depth().into()];
    let chunk_bytes = factors.map(u64::from).into_iter().fold(1, u64::saturating_mul) / 8;
    if !(1..=MAX_CHUNK_BYTES).contains(&chunk_bytes) {
        return Err(damaged(format!("a strip or tile has over {} MiB", MAX_CHUNK_BYTES >> 20)));
    }
    let _claim = Claim::of(size.bytes() + 2 * chunk_bytes as usize)?;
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
