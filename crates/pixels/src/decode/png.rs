//! PNG. Of the colour chunks only `cICP` counts.

use ctxd_limits::memory::Claim;
use png::{BitDepth, Decoder, Transformations};

use super::orientation::Orientation;
use super::{Cicp, DecodeBudget, DecodeError, bitmap, damaged, quantize, widen};
use crate::{Bitmap, Pixel, scale};

/// About how many rows the decoder holds besides its output.
const WORKING_ROWS: usize = 4;

pub fn decode(
    file: &[u8],
    budget: &mut DecodeBudget,
) -> Result<(Bitmap, Orientation), DecodeError> {
    let mut decoder = Decoder::new(budget.reader(file));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(damaged)?;
    let size = budget.admit(header.width, header.height)?;

    let mut reader = decoder.read_info().map_err(damaged)?;
    let color_space = reader.info().coding_independent_code_points.and_then(|points| {
        Cicp::from_numbers(points.color_primaries.into(), points.transfer_function.into())
    });
    let color_space = color_space.unwrap_or(Cicp::SRGB);
    let length = reader.output_buffer_size().ok_or_else(|| damaged("it is too large"))?;
    let working_rows = length / size.height as usize * WORKING_ROWS;
    let _claim = Claim::of(length + working_rows + size.bytes())?;
    let mut data = vec![0; length];
    let frame = reader.next_frame(&mut data).map_err(damaged)?;
    let data = &data[..frame.buffer_size()];
    let channels = frame.color_type.samples();

    let is_16_bit = frame.bit_depth == BitDepth::Sixteen;
    let wide = || {
        let pixels = data.as_chunks().0.chunks_exact(channels);
        pixels.map(|samples| widen(samples, [255; 2]).map(u16::from_be_bytes))
    };
    let narrow = || data.chunks_exact(channels).map(|samples| widen(samples, 255));
    let premultiplied = |[r, g, b, a]: [u8; 4]| [scale(r, a), scale(g, a), scale(b, a), a];
    let pixels = match (color_space, is_16_bit) {
        (Cicp::SRGB, false) => narrow().map(premultiplied).collect(),
        (Cicp::SRGB, true) => {
            wide().map(|samples| quantize(samples.map(|s| f32::from(s) / 65535.0), false)).collect()
        }
        (_, false) => converted(narrow().map(|samples| samples.map(u16::from)), color_space, 255),
        (_, true) => converted(wide(), color_space, u16::MAX),
    };
    // The chunk may also follow the pixels. Damage there is no reason to refuse them.
    let _ = reader.finish();
    let orientation = reader.info().exif_metadata.as_deref().map(Orientation::read);
    Ok((bitmap(size, pixels)?, orientation.unwrap_or_default()))
}

/// From samples of 0 to `full` in another space than sRGB.
fn converted(pixels: impl Iterator<Item = [u16; 4]>, color_space: Cicp, full: u16) -> Vec<Pixel> {
    let to_srgb = color_space.tabulated(full);
    let convert = |[r, g, b, a]: [u16; 4]| {
        let [r, g, b] = to_srgb([r, g, b]);
        quantize([r, g, b, f32::from(a) / f32::from(full)], false)
    };
    pixels.map(convert).collect()
}
