//! GIF.

use std::io::Cursor;
use std::time::Duration;

use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::{DecodeBudget, DecodeError, MAX_PIXELS, damaged};
use ctxd_pixels::{Area, Bitmap};
use gif::{ColorOutput, DecodeOptions, Decoder, DisposalMethod, Repeat};

use super::canvas::{Canvas, Disposal, Patch};
use super::{Frames, WrittenTiming};
use crate::animation::MAX_FRAMES;

pub struct Gif<F: AsRef<[u8]>> {
    decoder: Decoder<Cursor<F>>,
    canvas: Canvas,
}

/// The first frame.
pub fn decode(file: &[u8], budget: &mut DecodeBudget) -> Result<Bitmap, DecodeError> {
    let mut gif = Gif::open(file, budget)?;
    gif.advance()?;
    Ok(gif.canvas.into_picture())
}

pub fn timing(file: &[u8]) -> Result<WrittenTiming, DecodeError> {
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(file).map_err(damaged)?;
    let mut delays = Vec::new();
    // Some writers leave out the trailer, which is an error after the last frame.
    while delays.len() <= MAX_FRAMES
        && let Ok(Some(frame)) = decoder.next_frame_info()
    {
        delays.push(Duration::from_millis(10) * frame.delay.into());
    }
    let plays = match decoder.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    Ok((delays, plays))
}

impl<F: AsRef<[u8]>> Gif<F> {
    pub fn open(file: F, budget: &mut DecodeBudget) -> Result<Self, DecodeError> {
        let mut options = DecodeOptions::new();
        options.set_color_output(ColorOutput::RGBA);
        let decoder = options.read_info(Cursor::new(file)).map_err(damaged)?;
        let size = budget.admit(decoder.width().into(), decoder.height().into())?;
        Ok(Self { decoder, canvas: Canvas::new(size)? })
    }
}

impl<F: AsRef<[u8]> + Send> Frames for Gif<F> {
    fn advance(&mut self) -> Result<(), DecodeError> {
        let frame = self.decoder.next_frame_info().map_err(damaged)?;
        let frame = frame.ok_or_else(|| damaged("it has no frame"))?;
        let area = Area::new(0, 0, frame.width.into(), frame.height.into())
            .translate(frame.left.into(), frame.top.into());
        let disposal = match frame.dispose {
            DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
            DisposalMethod::Background => Disposal::Clear,
            DisposalMethod::Previous => Disposal::Restore,
        };
        if area.is_empty() {
            return Ok(());
        }
        // A frame may be larger than the picture.
        let size = DecodeBudget::new(MAX_PIXELS).admit(frame.width.into(), frame.height.into())?;
        let claim = Claim::of(size.bytes() + size.pixel_count())?;
        let mut samples = vec![0; size.bytes()];
        self.decoder.read_into_buffer(&mut samples).map_err(damaged)?;
        drop(claim);
        self.canvas.draw(Patch { area, samples: &samples, channels: 4, blends: true, disposal })
    }

    fn picture(&self) -> Result<Bitmap, DecodeError> {
        self.canvas.picture()
    }
}
