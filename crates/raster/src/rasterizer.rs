//! The choice between ctxd's fast paths and tiny-skia.

use std::str::FromStr;

/// Which code scan-converts and shades. Both draw the same geometry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rasterizer {
    /// ctxd's own code for the commonest cases, and tiny-skia for the rest.
    #[default]
    Fast,
    /// tiny-skia for everything that it can do. It is the reference for the other.
    TinySkia,
}

/// The text is not the name of a [`Rasterizer`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a rasterizer; use `fast` or `tiny-skia`")]
pub struct ParseRasterizerError(String);

impl FromStr for Rasterizer {
    type Err = ParseRasterizerError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "fast" => Ok(Self::Fast),
            "tiny-skia" => Ok(Self::TinySkia),
            _ => Err(ParseRasterizerError(text.to_owned())),
        }
    }
}
