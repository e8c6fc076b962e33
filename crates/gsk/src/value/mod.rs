//! The values of properties.

pub mod color;
pub mod filter;
pub mod font;
pub mod glyphs;
pub mod lists;
pub mod number;
pub mod path;
pub mod rect;
pub mod script;
pub mod snap;
pub mod texture;
pub mod transform;
pub mod url;
pub mod video;

mod x11;
