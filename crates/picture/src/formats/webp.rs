//! WebP: lossy or lossless, still or animated.

use std::io::Cursor;
use std::time::Duration;

use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::{DecodeBudget, DecodeError, Orientation, damaged};
use ctxd_pixels::{Bitmap, Size};
use image_webp::WebPDecoder;

use super::{Frames, WrittenTiming, premultiplied};
use crate::animation::MAX_FRAMES;
use crate::bytes::{field, little};

const HEADER_BYTES: usize = 12;
/// What an `ANMF` chunk holds before the chunks of its picture.
const FRAME_HEADER_BYTES: usize = 16;
/// How many copies of the picture the decoder may hold, with its output.
const WORKING_COPIES: usize = 3;

pub struct WebP<F: AsRef<[u8]>> {
    decoder: WebPDecoder<Cursor<F>>,
    size: Size,
    orientation: Orientation,
    samples: Vec<u8>,
}

/// The picture, or the first frame.
pub fn decode(file: &[u8], budget: &mut DecodeBudget) -> Result<Bitmap, DecodeError> {
    let mut webp = WebP::open(file, budget)?;
    webp.advance()?;
    let bitmap = webp.stored_picture()?;
    let orientation = webp.orientation;
    drop(webp);
    Ok(orientation.apply(bitmap)?)
}

pub fn timing(file: &[u8]) -> WrittenTiming {
    let delays = chunks_named(file, b"ANMF").filter_map(|frame| little(frame, 12, 3));
    let delays = delays.take(MAX_FRAMES + 1).map(|delay| Duration::from_millis(delay as u64));
    let plays = chunks_named(file, b"ANIM").find_map(|options| little(options, 4, 2));
    (delays.collect(), plays.unwrap_or(1) as u32)
}

/// The name and data of each chunk. The data of the last may be cut short.
fn chunks(mut rest: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let length = little(rest, 4, 4)?.min(rest.len() - 8);
        let chunk = (&rest[..4], &rest[8..8 + length]);
        rest = rest.get(8 + length.next_multiple_of(2)..).unwrap_or_default();
        Some(chunk)
    })
}

fn chunks_named<'a>(file: &'a [u8], name: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    chunks(&file[HEADER_BYTES..]).filter(move |chunk| chunk.0 == name).map(|chunk| chunk.1)
}

/// Whether each lossy picture has the size that its container gives. The decoder allocates by the
/// picture's own header before it compares them.
fn has_consistent_sizes(file: &[u8], size: Size) -> bool {
    let lossy_size = |data: &[u8]| Some([little(data, 6, 2)?, little(data, 8, 2)?]);
    let has_size = |data: &[u8], wanted: Option<[usize; 2]>| {
        lossy_size(data).map(|sides| sides.map(|side| side & 0x3fff)) == wanted
    };
    let is_sound = |frame: &[u8]| {
        let wanted = little(frame, 6, 3).zip(little(frame, 9, 3)).map(|(x, y)| [x + 1, y + 1]);
        let mut parts = chunks(frame.get(FRAME_HEADER_BYTES..).unwrap_or_default());
        match [parts.next(), parts.next()] {
            [Some((b"VP8 ", data)), _] | [Some((b"ALPH", _)), Some((b"VP8 ", data))] => {
                has_size(data, wanted)
            }
            [Some((b"VP8L", _)), None] => true,
            [Some((b"VP8L", _)), Some((name, _))] => name != b"VP8 ",
            _ => false,
        }
    };
    let whole = Some([size.width as usize, size.height as usize]);
    chunks_named(file, b"VP8 ").all(|data| has_size(data, whole))
        && chunks_named(file, b"ANMF").all(is_sound)
}

impl<F: AsRef<[u8]> + Clone> WebP<F> {
    pub fn open(file: F, budget: &mut DecodeBudget) -> Result<Self, DecodeError> {
        let decoder = WebPDecoder::new(Cursor::new(file.clone())).map_err(damaged)?;
        let (width, height) = decoder.dimensions();
        let size = budget.admit(width, height)?;
        let file = file.as_ref();
        // The decoder would make up what is missing of a lossy picture.
        if little(file, 4, 4).and_then(|length| field(file, 8, length)).is_none() {
            return Err(damaged("it is cut short"));
        }
        let has_frames = chunks_named(file, b"ANMF").next().is_some();
        if has_frames != decoder.is_animated() || !has_consistent_sizes(file, size) {
            return Err(damaged("its headers disagree"));
        }
        let orientation = chunks_named(file, b"EXIF").next().map(Orientation::read);
        Ok(Self {
            decoder,
            size,
            orientation: orientation.unwrap_or_default(),
            samples: Vec::new(),
        })
    }

    fn channels(&self) -> usize {
        if self.decoder.has_alpha() { 4 } else { 3 }
    }

    fn stored_picture(&self) -> Result<Bitmap, DecodeError> {
        let _claim = Claim::of(self.size.bytes())?;
        let pixels = self.samples.chunks_exact(self.channels()).map(premultiplied).collect();
        Bitmap::from_pixels(self.size, pixels).ok_or_else(|| damaged("it has no frame"))
    }
}

impl<F: AsRef<[u8]> + Clone + Send> Frames for WebP<F> {
    fn advance(&mut self) -> Result<(), DecodeError> {
        let _claim = Claim::of(self.size.bytes() * WORKING_COPIES)?;
        self.samples.resize(self.size.pixel_count() * self.channels(), 0);
        match self.decoder.is_animated() {
            true => self.decoder.read_frame(&mut self.samples).map(drop).map_err(damaged),
            false => self.decoder.read_image(&mut self.samples).map_err(damaged),
        }
    }

    fn picture(&self) -> Result<Bitmap, DecodeError> {
        Ok(self.orientation.apply(self.stored_picture()?)?)
    }
}
