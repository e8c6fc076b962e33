//! What the benchmarks and fuzz targets need of ctxd's insides. No promise covers it.

use ctxd_client::DEFAULT_CELL;
pub use ctxd_ctx as ctx;
use ctxd_ctx::{Interpreter, Options};
pub use ctxd_gguiml as gguiml;
pub use ctxd_gsk as gsk;
pub use ctxd_input::{Action, Input};
pub use ctxd_lang::value_syntax;
pub use ctxd_pixels::Size;
pub use ctxd_scene::*;
pub use ctxd_style as style;
pub use ctxd_text::Fonts;

/// The bytes and the scene of each whole frame in a ctx stream.
pub fn split_frames(mut stream: &[u8], canvas: Size) -> Vec<(&[u8], Node)> {
    let mut interpreter = Interpreter::new(
        Options { canvas, cell: DEFAULT_CELL, dialect: None },
        Fonts::new(Vec::new()),
    );
    let mut frames = Vec::new();
    while let (taken, Some(_)) = interpreter.feed(stream) {
        if let Ok(Some(Update::Replace(scene))) = interpreter.take_update() {
            frames.push((&stream[..taken], scene));
        }
        stream = &stream[taken..];
    }
    frames
}
