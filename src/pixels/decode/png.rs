//! PNG. Of the colour chunks only `cICP` counts.

use std::io::Cursor;

use png::{BitDepth, Decoder, Transformations};

use super::{Cicp, DecodeError, bitmap, checked_size, damaged, quantize, widen};
use crate::pixels::{Bitmap, scale};

pub fn decode(file: &[u8], max_pixels: u64) -> Result<Bitmap, DecodeError> {
    let mut decoder = Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(damaged)?;
    let size = checked_size(header.width, header.height, max_pixels)?;

    let mut reader = decoder.read_info().map_err(damaged)?;
    let state = reader.info().coding_independent_code_points.and_then(|points| {
        Cicp::from_numbers(points.color_primaries.into(), points.transfer_function.into())
    });
    let state = state.unwrap_or(Cicp::SRGB);
    let mut data = vec![0; reader.output_buffer_size().ok_or_else(|| damaged("it is too large"))?];
    let frame = reader.next_frame(&mut data).map_err(damaged)?;
    let data = &data[..frame.buffer_size()];
    let channels = frame.color_type.samples();

    let convert = |samples: [f32; 4]| {
        let [r, g, b] = state.to_srgb([samples[0], samples[1], samples[2]]);
        quantize([r, g, b, samples[3]], false)
    };
    let pixels = if frame.bit_depth == BitDepth::Sixteen {
        let wide =
            data.as_chunks::<2>().0.chunks_exact(channels).map(|samples| widen(samples, [255; 2]));
        wide.map(|samples| {
            convert(samples.map(|bytes| f32::from(u16::from_be_bytes(bytes)) / 65535.0))
        })
        .collect()
    } else {
        let narrow = data.chunks_exact(channels).map(|samples| widen(samples, 255));
        match state {
            Cicp::SRGB => {
                narrow.map(|[r, g, b, a]| [scale(r, a), scale(g, a), scale(b, a), a]).collect()
            }
            _ => narrow
                .map(|samples| convert(samples.map(|sample| f32::from(sample) / 255.0)))
                .collect(),
        }
    };
    bitmap(size, pixels)
}
