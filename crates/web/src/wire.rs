//! The messages between the page and the daemon. Both ends ship in one binary, so they may change.
//!
//! To the page, a text message is a [`Status`] in JSON, and a binary one is a frame:
//!
//! | Bytes | Numbers are big-endian |
//! |---|---|
//! | 2, 2 | the picture's width and height |
//! | 1 | 1 if the rest is a zlib stream |
//! | 2, 2, 2, 2 | x, y, width and height of a rectangle that changed |
//! | 3 a pixel | red, green and blue, each less that of the pixel before; then the next rectangle |
//!
//! From the page come [`Event`]s in JSON. It answers each frame with `shown`, and gets no other until then.

use axum::extract::ws::{CloseFrame, Message};
use ctxd_display::ClientStatus;
use ctxd_pixels::{Bitmap, Damage};
use serde::{Deserialize, Serialize};

pub const PROTOCOL: &str = "ctxd";
/// The most bytes in a message from the page.
pub const MAX_MESSAGE: usize = 1024;
/// The most bytes in a key's name.
const MAX_KEY: usize = 32;
/// Below this, starting the compressor costs more than the bytes do.
const WORTH_DEFLATING: usize = 1024;
const FASTEST_DEFLATE: u8 = 1;

#[derive(Clone, Copy)]
pub enum Refusal {
    NeedsToken,
    TooManyViewers,
}

impl Refusal {
    pub fn message(self) -> Message {
        let (code, reason) = match self {
            Self::NeedsToken => (4401, "this display needs its token"),
            Self::TooManyViewers => (4429, "too many viewers"),
        };
        Message::Close(Some(CloseFrame { code, reason: reason.into() }))
    }
}

#[derive(PartialEq, Serialize)]
pub struct Status {
    pub brightness: u8,
    pub clients: Vec<ClientStatus>,
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Event {
    Shown,
    Press { x: u16, y: u16, button: u8, touch: bool },
    Motion { x: u16, y: u16 },
    Release { x: u16, y: u16, button: u8 },
    Wheel { x: u16, y: u16, dx: f32, dy: f32 },
    Leave,
    Key { name: String },
    KeyDown { code: u8, modifiers: u8 },
    KeyUp { code: u8, modifiers: u8 },
    Text { text: String },
}

/// A name becomes a line of a client's input, where it must not pass for an escape or another event.
pub fn is_key_name(name: &str) -> bool {
    (1..=MAX_KEY).contains(&name.len()) && !name.contains(|c: char| c.is_control() || c == ' ')
}

pub fn frame(picture: &Bitmap, damage: &Damage) -> Vec<u8> {
    let mut patches = Vec::new();
    for area in damage.areas() {
        let fields = [area.left, area.top, area.right - area.left, area.bottom - area.top];
        patches.extend(fields.into_iter().flat_map(|field| (field as u16).to_be_bytes()));
        // Differences turn flat colours and gradients alike into runs.
        let mut before = [0_u8; 3];
        for y in area.rows() {
            let start = patches.len();
            patches.resize(start + area.width() * 3, 0);
            for (step, &[r, g, b, _]) in
                patches[start..].as_chunks_mut().0.iter_mut().zip(picture.span(area, y))
            {
                *step = [
                    r.wrapping_sub(before[0]),
                    g.wrapping_sub(before[1]),
                    b.wrapping_sub(before[2]),
                ];
                before = [r, g, b];
            }
        }
    }
    let deflated = (patches.len() >= WORTH_DEFLATING)
        .then(|| miniz_oxide::deflate::compress_to_vec_zlib(&patches, FASTEST_DEFLATE))
        .filter(|deflated| deflated.len() < patches.len());
    let [width, height] =
        [picture.size().width, picture.size().height].map(|side| (side as u16).to_be_bytes());
    [&width[..], &height, &[deflated.is_some().into()], deflated.as_ref().unwrap_or(&patches)]
        .concat()
}

#[cfg(test)]
mod tests {
    use ctxd_pixels::{Area, Size};

    use super::*;

    #[test]
    fn a_frame_holds_only_what_changed() {
        let mut picture = Bitmap::filled(Size::new(18, 17), [10, 20, 30, 255]);
        *picture.pixels_mut().last_mut().unwrap() = [9, 20, 32, 255];
        let mut damage = Damage::none(picture.size());
        damage.add(Area::new(17, 16, 18, 17));
        assert_eq!(
            frame(&picture, &damage),
            [0, 18, 0, 17, 0, 0, 16, 0, 16, 0, 2, 0, 1, 10, 20, 30, 255, 0, 2]
        );
    }

    #[test]
    fn a_frame_is_deflated_only_when_that_makes_it_smaller() {
        let mut picture = Bitmap::filled(Size::new(64, 16), [10, 20, 30, 255]);
        let all = Damage::all(picture.size());
        assert!(
            matches!(frame(&picture, &all)[..], [_, _, _, _, 1, ref rest @ ..] if rest.len() < 100)
        );
        fastrand::Rng::with_seed(1).fill(picture.pixels_mut().as_flattened_mut());
        assert_eq!(frame(&picture, &all).len(), 5 + 8 + 64 * 16 * 3);
    }
}
