//! Animated GIF, WebP and PNG. Frames are decoded as they fall due, so memory does not grow with
//! their number.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use ctxd_limits::deadline::Deadline;
use ctxd_pixels::decode::{DecodeBudget, DecodeError, MAX_PIXELS, MAX_TIME, damaged};

use crate::formats::{Frames, apng, gif, webp};
use crate::{Format, Picture, PictureError, Signature};

pub(crate) const MAX_FRAMES: usize = 65_536;
/// Browsers show a frame with up to this delay for [`DEFAULT_DELAY`], and files are made to suit them.
const MAX_UNSET_DELAY: Duration = Duration::from_millis(10);
const DEFAULT_DELAY: Duration = Duration::from_millis(100);
/// The processor time for skipping late frames, after which the animation slows down instead.
const CATCH_UP_TIME: Duration = Duration::from_millis(50);

/// When each frame of an animation shows.
#[derive(Debug, PartialEq, Eq)]
pub struct Timing {
    delays: Vec<Duration>,
    /// `None` is for ever.
    plays: Option<NonZeroU32>,
}

impl Timing {
    /// Reads the headers of `file`. `None` if it is a still picture.
    pub fn of(file: &[u8]) -> Result<Option<Self>, PictureError> {
        let (mut delays, plays) = match Signature::of(file) {
            Signature::Picture(Format::Gif) => gif::timing(file)?,
            Signature::Picture(Format::WebP) => webp::timing(file),
            Signature::Picture(Format::Png) => apng::timing(file),
            _ => return Ok(None),
        };
        if delays.len() > MAX_FRAMES {
            return Err(damaged(format!("it has more than {MAX_FRAMES} frames")).into());
        }
        for delay in delays.iter_mut().filter(|delay| **delay <= MAX_UNSET_DELAY) {
            *delay = DEFAULT_DELAY;
        }
        Ok((delays.len() > 1).then_some(Self { delays, plays: NonZeroU32::new(plays) }))
    }

    /// How long it plays; `None` if for ever.
    pub fn duration(&self) -> Option<Duration> {
        Some(self.delays.iter().sum::<Duration>().saturating_mul(self.plays?.get()))
    }
}

/// An animation that is playing. It reads no clock: times are counted from its start.
pub struct Animation {
    file: Arc<[u8]>,
    timing: Timing,
    frames: Box<dyn Frames>,
    /// How many frames of this pass are decoded.
    decoded: usize,
    /// How many passes came before this one.
    passes: u32,
    next_due: Duration,
}

impl Animation {
    /// `None` if `file` is a still picture.
    pub fn open(file: &[u8]) -> Result<Option<Self>, PictureError> {
        let Some(timing) = Timing::of(file)? else { return Ok(None) };
        let file = Arc::from(file);
        let frames = open_frames(&file)?;
        Ok(Some(Self { file, timing, frames, decoded: 0, passes: 0, next_due: Duration::ZERO }))
    }

    /// When the next frame is due; `None` after the last.
    pub fn deadline(&self) -> Option<Duration> {
        let is_last_pass = self.timing.plays.is_some_and(|plays| self.passes >= plays.get() - 1);
        (self.decoded < self.timing.delays.len() || !is_last_pass).then_some(self.next_due)
    }

    /// About how much memory it holds, without the frames that it has given.
    pub fn bytes(&self, frame: &Picture) -> usize {
        self.file.len() + 2 * frame.bytes()
    }

    /// Whether every frame has had its turn.
    pub fn has_played_once(&self) -> bool {
        self.passes > 0 || self.decoded == self.timing.delays.len()
    }

    /// The frame for the time `now`, unless that is the one given last. Late frames are skipped.
    pub fn advance(&mut self, now: Duration) -> Result<Option<Picture>, PictureError> {
        let is_due = |animation: &Self| animation.deadline().is_some_and(|due| due <= now);
        if !is_due(self) {
            return Ok(None);
        }
        let limit = Deadline::after(CATCH_UP_TIME);
        let mut delay = self.step()?;
        while is_due(self) {
            if limit.has_passed() {
                self.next_due = now + delay;
                break;
            }
            delay = self.step()?;
        }
        Ok(Some(self.frames.picture()?.into()))
    }

    /// The frame that it ends on; `None` if it plays for ever.
    pub fn into_last_frame(mut self) -> Result<Option<Picture>, PictureError> {
        if self.timing.plays.is_none() {
            return Ok(None);
        }
        let limit = Deadline::after(MAX_TIME);
        while self.decoded < self.timing.delays.len() && !limit.has_passed() {
            self.step()?;
        }
        Ok(Some(self.frames.picture()?.into()))
    }

    /// Decodes the next frame, and returns its delay.
    fn step(&mut self) -> Result<Duration, DecodeError> {
        if self.decoded == self.timing.delays.len() {
            self.frames = open_frames(&self.file)?;
            self.decoded = 0;
            self.passes = self.passes.saturating_add(1);
        }
        self.frames.advance()?;
        let delay = self.timing.delays[self.decoded];
        self.decoded += 1;
        self.next_due += delay;
        Ok(delay)
    }
}

fn open_frames(file: &Arc<[u8]>) -> Result<Box<dyn Frames>, DecodeError> {
    let budget = &mut DecodeBudget::new(MAX_PIXELS);
    Ok(match Format::of(file) {
        Some(Format::Gif) => Box::new(gif::Gif::open(Arc::clone(file), budget)?),
        Some(Format::WebP) => Box::new(webp::WebP::open(Arc::clone(file), budget)?),
        _ => Box::new(apng::Apng::open(Arc::clone(file), budget)?),
    })
}
