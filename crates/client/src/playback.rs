//! Shows one picture file, and the later frames of an animation.

use std::time::Instant;

use ctxd_lang::{Diagnostic, Position};
use ctxd_picture::{Animation, Fit, Picture, PictureError, last_picture};
use ctxd_pixels::Size;
use ctxd_pixels::decode::{DecodeBudget, MAX_PIXELS};
use ctxd_scene::Update;
use ctxd_text::Fonts;

use super::output::{ClientSink, Output};

/// An animation on a client's surface.
pub(super) struct Playback {
    animation: Animation,
    fit: Fit,
    started: Instant,
}

/// A picture or an animation's first frame, with what plays the rest.
pub(super) fn open(
    file: &[u8],
    fit: Fit,
    fonts: &Fonts,
    now: Instant,
) -> Result<(Picture, Option<Playback>), PictureError> {
    let file = ctxd_lang::decode(file);
    let file = &file[last_picture(&file)?];
    if let Some(mut animation) = Animation::open(file)?
        && let Some(first) = animation.advance(Default::default())?
    {
        return Ok((first, Some(Playback { animation, fit, started: now })));
    }
    Ok((ctxd_picture::decode(file, fonts, &mut DecodeBudget::new(MAX_PIXELS))?, None))
}

/// The warning for a picture that would leave a black screen looking empty.
pub(super) fn black_on_black(picture: &Picture) -> Option<Diagnostic> {
    let message = "the picture is all black and transparent, so it shows only if the daemon's \
                   --background, or what is beneath an overlay, is not black";
    picture.is_black_on_transparent().then(|| Diagnostic::warning(Position::START, message))
}

impl Playback {
    pub fn deadline(&self) -> Option<Instant> {
        self.started.checked_add(self.animation.deadline()?)
    }

    pub fn is_on_first_pass(&self) -> bool {
        !self.animation.has_played_once()
    }

    /// Shows the frame that is due, if any. Returns whether more will follow.
    pub fn advance(&mut self, canvas: Size, output: &mut Output<impl ClientSink>) -> bool {
        let is_sound = match self.animation.advance(output.now - self.started) {
            Ok(Some(frame)) => output.show(Update::Replace(frame.fitted(self.fit, canvas))),
            Ok(None) => true,
            Err(error) => {
                output.refuse(&error.diagnostic());
                false
            }
        };
        is_sound && self.animation.deadline().is_some()
    }
}
