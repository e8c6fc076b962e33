//! What the targets share.

mod link;

pub use link::{forge_link_replies, forge_link_requests};

use std::sync::LazyLock;

use ctxd::internals::{Fonts, Size};

pub const CANVAS: Size = Size::new(96, 64);

pub fn fonts() -> Fonts {
    static FONTS: LazyLock<Fonts> = LazyLock::new(|| Fonts::new(Vec::new()));
    FONTS.clone()
}

/// A length to cut `data` by that changes with it, so that no byte of a seed has to be given up.
pub fn piece_length(data: &[u8]) -> usize {
    1 + data.len() % 7
}
