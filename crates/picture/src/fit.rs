//! Where a picture goes on a canvas of another size.

use std::fmt;
use std::str::FromStr;

use ctxd_pixels::Size;
use ctxd_scene::Rect;

/// How a picture is scaled. It is always centred. The names are those of CSS's `object-fit`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fit {
    /// As large as shows all of it.
    #[default]
    Contain,
    /// As small as covers the canvas.
    Cover,
    /// Stretched to the canvas.
    Fill,
    /// At its own size.
    None,
}

/// A name that is not that of a [`Fit`].
#[derive(Debug, thiserror::Error)]
#[error("a fit is contain, cover, fill or none")]
pub struct ParseFitError;

impl Fit {
    /// The place of a picture of `width` by `height`. Its edges are on whole pixels, so they are sharp.
    pub fn place(self, [width, height]: [f32; 2], canvas: Size) -> Rect {
        let room = [canvas.width as f32, canvas.height as f32];
        let [across, down] = [room[0] / width, room[1] / height];
        let scale = match self {
            Self::Contain => [across.min(down); 2],
            Self::Cover => [across.max(down); 2],
            Self::Fill => [across, down],
            Self::None => [1.0; 2],
        };
        let size = [width * scale[0], height * scale[1]].map(|side| side.round().max(1.0));
        let [left, top] = [0, 1].map(|axis| ((room[axis] - size[axis]) / 2.0).floor());
        Rect::from_xywh(left, top, size[0], size[1])
    }

    fn name(self) -> &'static str {
        match self {
            Self::Contain => "contain",
            Self::Cover => "cover",
            Self::Fill => "fill",
            Self::None => "none",
        }
    }
}

impl FromStr for Fit {
    type Err = ParseFitError;

    fn from_str(name: &str) -> Result<Self, ParseFitError> {
        let all = [Self::Contain, Self::Cover, Self::Fill, Self::None];
        all.into_iter().find(|fit| fit.name() == name).ok_or(ParseFitError)
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
