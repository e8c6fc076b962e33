//! Bounds on what a document may ask for. Each is far above real use.

/// Nesting of indentation, and of elements and imports once expanded.
pub const MAX_DEPTH: usize = 64;
/// Nesting of references, both of braces and of one value naming the next.
pub const MAX_EXPANSION: usize = 16;
/// Bytes in a document, apart from the files that come with it.
pub const MAX_SOURCE: usize = 2 << 20;
/// Bytes in all the files that a document imports.
pub const MAX_IMPORTED: usize = 1 << 20;
/// Words in one file.
pub const MAX_WORDS: usize = 250_000;
/// Elements after imports are expanded.
pub const MAX_ELEMENTS: usize = 20_000;
/// Lines visited and arguments bound while expanding imports.
pub const MAX_EXPANSION_STEPS: usize = 500_000;
/// Arguments of one module.
pub const MAX_PARAMETERS: usize = 64;
/// Imported files and images.
pub const MAX_FILES: usize = 256;
/// Bytes in one string, as written or as expanded.
pub const MAX_STRING: usize = 64 * 1024;
/// Bytes in all the strings and graph keys that a document shows.
pub const MAX_TEXT: usize = 2 << 20;
/// Entries in one array, nested ones included.
pub const MAX_ENTRIES: usize = 20_000;
/// Entries in all of a document's graphs.
pub const MAX_PLOTTED: usize = 100_000;
/// Options of one `drop-button`, and titles of one `pages`.
pub const MAX_CHOICES: usize = 1000;
/// Lookups made and bytes copied while resolving every reference once.
pub const MAX_RESOLUTION_STEPS: usize = 10_000_000;
/// A size, offset or padding, in pixels or per cent.
pub const MAX_LENGTH: f64 = 1e6;
/// Any number. Integers up to here are exact in an `f64`.
pub const MAX_NUMBER: f64 = 1e15;
/// Pixels in all of a document's images, damaged ones included.
pub const MAX_IMAGE_PIXELS: usize = 32 << 20;
/// Errors kept for one document, and likewise warnings.
pub const MAX_DIAGNOSTICS: usize = 100;
/// Work to lay out one picture. A step is about one byte of text shaped.
pub const MAX_LAYOUT_STEPS: usize = 12_000_000;
/// Bytes in the scene of one picture, which holds only what is in view.
pub const MAX_SCENE: usize = 96 << 20;
