//! JPEG.

use ctxd_limits::memory::Claim;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::orientation::Orientation;
use super::{DecodeBudget, DecodeError, bitmap, damaged, widen};
use crate::Bitmap;

pub fn decode(
    file: &[u8],
    budget: &mut DecodeBudget,
) -> Result<(Bitmap, Orientation), DecodeError> {
    let any_side = usize::from(u16::MAX);
    let options = DecoderOptions::default().set_max_width(any_side).set_max_height(any_side);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(damaged)?;
    let info = decoder.info().ok_or_else(|| damaged("it has no header"))?;
    let size = budget.admit(info.width.into(), info.height.into())?;
    // Peak memory is the samples, plus the larger of the RGBA picture and the coefficients, which
    // only a file of several scans keeps.
    let bytes_per_pixel = 4 + (2 * usize::from(info.components)).max(4);
    let _claim = Claim::of(size.pixel_count() * bytes_per_pixel)?;
    let data = decoder.decode().map_err(damaged)?;
    let channels = (data.len() / size.pixel_count()).max(1);
    let pixels = data.chunks_exact(channels).map(|samples| widen(samples, 255)).collect();
    let orientation = decoder.exif().map(|exif| Orientation::read(exif));
    Ok((bitmap(size, pixels)?, orientation.unwrap_or_default()))
}
