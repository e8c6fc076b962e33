//! The frames of an animated PNG.

use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::{DecodeBudget, DecodeError, damaged};
use ctxd_pixels::{Area, Bitmap};
use png::{BlendOp, Decoder, DisposeOp, Reader, Transformations};

use super::canvas::{Canvas, Disposal, Patch};
use super::{Frames, WrittenTiming};
use crate::animation::MAX_FRAMES;
use crate::bytes::{big, field};

pub const SIGNATURE_BYTES: usize = 8;
/// A chunk's length, name and checksum.
pub const CHUNK_OVERHEAD: usize = 12;

pub struct Apng {
    reader: Reader<Cursor<Arc<[u8]>>>,
    samples: Vec<u8>,
    canvas: Canvas,
}

pub fn timing(file: &[u8]) -> WrittenTiming {
    let mut delays = Vec::new();
    let mut plays = None;
    let mut rest = &file[SIGNATURE_BYTES..];
    while delays.len() <= MAX_FRAMES
        && let Some(data) = big(rest, 0, 4).and_then(|length| field(rest, 8, length))
    {
        match (&rest[4..8], plays) {
            (b"acTL", _) => plays = big(data, 4, 4),
            (b"IDAT", None) | (b"IEND", _) => break,
            (b"fcTL", Some(_)) => delays.extend(delay(data)),
            _ => {}
        }
        rest = rest.get(CHUNK_OVERHEAD + data.len()..).unwrap_or_default();
    }
    (delays, plays.unwrap_or(1) as u32)
}

fn delay(frame_control: &[u8]) -> Option<Duration> {
    let numerator = Duration::from_secs(big(frame_control, 20, 2)? as u64);
    let denominator = big(frame_control, 22, 2)? as u32;
    Some(numerator / if denominator == 0 { 100 } else { denominator })
}

impl Apng {
    pub fn open(file: Arc<[u8]>, budget: &mut DecodeBudget) -> Result<Self, DecodeError> {
        let mut decoder = Decoder::new(Cursor::new(file));
        decoder.set_transformations(Transformations::EXPAND | Transformations::STRIP_16);
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info().map_err(damaged)?;
        let size = budget.admit(header.width, header.height)?;
        let canvas = Canvas::new(size)?;
        let _claim = Claim::of(size.bytes())?;
        let mut reader = decoder.read_info().map_err(damaged)?;
        let mut samples = vec![0; size.bytes()];
        // A picture that comes before the first frame is only for programs that do not animate.
        if reader.info().frame_control.is_none() {
            reader.next_frame(&mut samples).map_err(damaged)?;
        }
        Ok(Self { reader, samples, canvas })
    }
}

impl Frames for Apng {
    fn advance(&mut self) -> Result<(), DecodeError> {
        let output = self.reader.next_frame(&mut self.samples).map_err(damaged)?;
        let control = self.reader.info().frame_control.unwrap_or_default();
        self.canvas.draw(Patch {
            area: Area::new(0, 0, output.width as i32, output.height as i32)
                .translate(control.x_offset as i32, control.y_offset as i32),
            samples: &self.samples,
            channels: output.color_type.samples(),
            blends: control.blend_op == BlendOp::Over,
            disposal: match control.dispose_op {
                DisposeOp::None => Disposal::Keep,
                DisposeOp::Background => Disposal::Clear,
                DisposeOp::Previous => Disposal::Restore,
            },
        })
    }

    fn picture(&self) -> Result<Bitmap, DecodeError> {
        self.canvas.picture()
    }
}
