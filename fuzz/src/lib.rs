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

/// Lets a panic in usvg unwind, since ctxd turns that into an error. Any other still aborts.
pub fn allow_panics_in_usvg() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // Most are raised in a library that usvg calls, so the place does not tell.
        let stack = std::backtrace::Backtrace::force_capture().to_string();
        let is_own = panic.location().is_some_and(|place| !place.file().contains("/registry/"));
        if is_own || !stack.contains("usvg::parser") {
            abort(panic);
        }
    }));
}
