//! How much a document may ask for. `docs/limits.md` states these figures.

/// Nodes inside one another, counted through references too.
pub const MAX_DEPTH: u32 = 512;

/// Nodes, glyphs, stops and path segments to draw, a shared node counting once for each use.
/// No more may be written either, whether or not they are drawn.
pub const MAX_WEIGHT: u64 = 1_000_000;

/// Nodes written out, whether or not they are used.
pub const MAX_NODES: u64 = 250_000;

/// Pixels in all of a document's textures together.
pub const MAX_TEXTURE_PIXELS: u64 = 64 << 20;

/// Font files in one document.
pub const MAX_FONTS: usize = 1024;

/// Family names looked up, each once for a style and variation, whatever its sizes.
pub const MAX_FONT_SEARCHES: usize = 8192;

/// A font's description, or the family name in its file.
pub const MAX_FONT_NAME_BYTES: usize = 1024;

/// The canonical form, whose indentation can make it far longer than the document.
pub const MAX_PRINTED_BYTES: usize = 256 << 20;

/// Errors and warnings in one document, listed or not.
pub const MAX_FAULTS: usize = 1_000_000;

/// Diagnostics kept for one document.
pub const MAX_REPORTS: usize = 500;

/// Memory for the pictures of a document's colour glyphs.
pub const MAX_COLOR_GLYPH_BYTES: usize = 128 << 20;

/// Points in the outlines of a document's distinct glyphs.
pub const MAX_OUTLINE_POINTS: usize = 20_000_000;
