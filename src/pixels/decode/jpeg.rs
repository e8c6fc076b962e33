//! JPEG.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{DecodeError, bitmap, checked_size, damaged, widen};
use crate::pixels::Bitmap;

pub fn decode(file: &[u8], max_pixels: u64) -> Result<Bitmap, DecodeError> {
    let any_side = usize::from(u16::MAX);
    let options = DecoderOptions::default().set_max_width(any_side).set_max_height(any_side);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(damaged)?;
    let info = decoder.info().ok_or_else(|| damaged("it has no header"))?;
    let size = checked_size(info.width.into(), info.height.into(), max_pixels)?;
    let data = decoder.decode().map_err(damaged)?;
    let channels = (data.len() / size.pixel_count()).max(1);
    bitmap(size, data.chunks_exact(channels).map(|samples| widen(samples, 255)).collect())
}
