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
    // Otherwise the decoder fills in grey for what is missing.
    let has_end = has_end_marker(file);
    let options = options.set_strict_mode(!has_end);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(damaged)?;
    let info = decoder.info().ok_or_else(|| damaged("it has no header"))?;
    let size = budget.admit(info.width.into(), info.height.into())?;
    let cut_short = || damaged("it is cut short");
    // Only the end marker tells that no scan is missing.
    if !has_end && info.sof.is_progressive() {
        return Err(cut_short());
    }
    // Peak memory is the samples, plus the larger of the RGBA picture and the coefficients, which
    // only a file of several scans keeps.
    let bytes_per_pixel = 4 + (2 * usize::from(info.components)).max(4);
    let _claim = Claim::of(size.pixel_count() * bytes_per_pixel)?;
    let data =
        decoder.decode().map_err(|error| if has_end { damaged(error) } else { cut_short() })?;
    // Strict mode misses a cut in the last row of blocks, whose pixels then depend on what follows.
    if !has_end {
        let padded = [file, &[0x55; 64]].concat();
        let again = JpegDecoder::new_with_options(ZCursor::new(padded), options).decode();
        if !again.is_ok_and(|again| again == data) {
            return Err(cut_short());
        }
    }
    let channels = (data.len() / size.pixel_count()).max(1);
    let pixels = data.chunks_exact(channels).map(|samples| widen(samples, 255)).collect();
    let orientation = decoder.exif().map(|exif| Orientation::read(exif));
    Ok((bitmap(size, pixels)?, orientation.unwrap_or_default()))
}

/// The width and height in its header.
pub fn sides(file: &[u8]) -> Result<[u32; 2], DecodeError> {
    let mut decoder = JpegDecoder::new(ZCursor::new(file));
    decoder.decode_headers().map_err(damaged)?;
    let info = decoder.info().ok_or_else(|| damaged("it has no header"))?;
    Ok([info.width.into(), info.height.into()])
}

/// Whether the end marker follows the first scan. One before it belongs to a thumbnail.
fn has_end_marker(file: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = &file[2..];
    while let [0xff, marker @ 0xc0..=0xfe, high, low, ..] = *rest
        && marker != START_OF_SCAN
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    rest.windows(2).rev().any(|pair| pair == [0xff, 0xd9])
}
