//! What the benchmarks and fuzz targets need of ctxd's insides. No promise covers it.

pub use crate::input::{Action, Input};
pub use crate::lang::{ctx, gsk, guil, istf, syntax};
pub use crate::pixels::Size;
pub use crate::scene::*;
pub use crate::text::Fonts;

use crate::client::DEFAULT_CELL;
use crate::lang::ctx::{Interpreter, Options};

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
