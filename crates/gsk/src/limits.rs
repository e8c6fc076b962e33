//! How much a document may ask for. `docs/limits.md` states these figures.

use ctxd_limits::StepError;
use ctxd_limits::memory::OutOfMemory;
use ctxd_pixels::decode::{DecodeError, MAX_TIME};

/// Nodes inside one another, counted through references too.
pub const MAX_DEPTH: u32 = 512;

/// A document's weight: its nodes, glyphs, stops and path segments. The limit applies to what is
/// drawn, where a shared node counts once for each use, and separately to what is written.
pub const MAX_WEIGHT: u64 = 1_000_000;

/// Nodes written out, whether or not they are used.
pub const MAX_NODES: u64 = 250_000;

/// Pixels in all of a document's textures together.
pub const MAX_TEXTURE_PIXELS: u64 = 64 << 20;

/// Bytes in all of a document's `memory`, `dmabuf` and `d3d12` textures, unpacked and with padding.
pub const MAX_TEXTURE_BYTES: u64 = 256 << 20;

/// Bytes that a texture's gzip file may hold beyond its last row.
pub const MAX_SPARE_TEXTURE_BYTES: u64 = 1 << 20;

/// Font files in one document.
pub const MAX_FONTS: usize = 1024;

/// Family names looked up, each once for a style and variation, whatever its sizes.
pub const MAX_FONT_SEARCHES: usize = 8192;

/// A font's description, or the family name in its file.
pub const MAX_FONT_NAME_BYTES: usize = 1024;

/// The canonical form, whose indentation can make it far longer than the document.
pub const MAX_PRINTED_BYTES: usize = 256 << 20;

/// Errors in one document, listed or not. Warnings have no limit.
pub const MAX_ERRORS: usize = 1_000_000;

/// Different errors that are kept for one document, and likewise warnings.
pub const MAX_LISTED_REPORTS: usize = 500;

/// Memory for the pictures of a document's colour glyphs.
pub const MAX_COLOR_GLYPH_BYTES: usize = 128 << 20;

/// Points in the outlines of a document's distinct glyphs.
pub const MAX_OUTLINE_POINTS: usize = 20_000_000;

/// Scene nodes that a document's pastes draw again, a paste beneath another counting at each use.
pub const MAX_PASTED_NODES: u64 = 250_000;

/// The pastes among them. Each paste on top of all others doubles these, and each may be blurred.
pub const MAX_REPEATED_PASTES: u64 = 2000;

/// Nodes that are looked at to find what lies beneath the pastes.
pub const MAX_PASTE_STEPS: u64 = 20_000_000;

/// Octaves of one turbulence.
pub const MAX_OCTAVES: u32 = 64;

/// Why a document is refused.
#[derive(Debug, thiserror::Error)]
pub enum LimitError {
    #[error("nodes nest deeper than the limit of {MAX_DEPTH}")]
    Depth,
    #[error(
        "the document passes the limit of {MAX_WEIGHT} nodes, glyphs and path segments, \
         counting a shared node at each use"
    )]
    Weight,
    #[error("the document passes the limit of {MAX_NODES} nodes")]
    Nodes,
    #[error("the document passes the limit of {MAX_TEXTURE_PIXELS} pixels in all its images")]
    TexturePixels,
    #[error("the document passes the limit of {} MiB of unpacked texture data", MAX_TEXTURE_BYTES >> 20)]
    TextureBytes,
    #[error(
        "this texture's data passes the limit of {} MiB beyond its last row",
        MAX_SPARE_TEXTURE_BYTES >> 20
    )]
    SpareTextureBytes,
    #[error("the document passes the limit of {MAX_FONTS} font files")]
    Fonts,
    #[error("the document passes the limit of {MAX_FONT_SEARCHES} font families and styles")]
    FontSearches,
    #[error("the document passes the limit of {MAX_ERRORS} errors")]
    Errors,
    #[error("the document's canonical form passes the limit of {} MiB", MAX_PRINTED_BYTES >> 20)]
    PrintedBytes,
    #[error(
        "too many pastes lie on one another: they pass the limit of {MAX_REPEATED_PASTES} pastes \
         drawn again"
    )]
    RepeatedPastes,
    #[error("the document's pastes pass the limit of {MAX_PASTED_NODES} nodes drawn again")]
    PastedNodes,
    #[error(
        "the document passes the limit of {MAX_PASTE_STEPS} steps to find what its pastes show"
    )]
    PasteSteps,
    #[error("a paste and what it shows pass the nesting limit of {MAX_DEPTH}")]
    PasteDepth,
    #[error("a turbulence passes the limit of {MAX_OCTAVES} octaves; more than 10 cannot be seen")]
    Octaves,
    #[error(transparent)]
    Image(DecodeError),
    #[error(transparent)]
    Glyphs(#[from] GlyphLimitError),
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// The only steps that end in a refusal are units of weight.
impl From<StepError> for LimitError {
    fn from(error: StepError) -> Self {
        match error {
            StepError::TooManySteps => Self::Weight,
            StepError::OutOfMemory(error) => error.into(),
        }
    }
}

/// Why no more of a document's glyphs are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GlyphLimitError {
    #[error(
        "the document's glyphs pass the limit of {} MiB of colour pictures",
        MAX_COLOR_GLYPH_BYTES >> 20
    )]
    ColorBytes,
    #[error("the document's glyphs pass the limit of {MAX_OUTLINE_POINTS} outline points")]
    OutlinePoints,
    #[error("the document's glyphs pass the limit of {MAX_TIME:?} of processor time")]
    Time,
    #[error(transparent)]
    OutOfMemory(OutOfMemory),
}
