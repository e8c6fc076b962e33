//! ctx: a stream of drawing commands, lowered to a scene for each frame.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod arc;
mod color;
mod context;
mod fault;
mod format;
mod frames;
mod limits;
mod matrix;
mod memory;
mod path;
mod picture;
mod source;
mod state;
mod texels;
mod textures;
mod typesetter;
mod units;

#[cfg(test)]
mod tests;

use ctxd_lang::{Diagnostic, Position};
use ctxd_pixels::Size;
pub use ctxd_protocol::ctx::FrameEnd;
use ctxd_protocol::ctx::{Dialect, Parser};
use ctxd_scene::Update;
use ctxd_text::Fonts;
pub use format::format;
use frames::Frames;
use memory::Strings;

/// A frame's length is checked after at most this many bytes.
const SLICE: usize = 64 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub canvas: Size,
    pub cell: Size,
    /// `None` follows the stream.
    pub dialect: Option<Dialect>,
}

/// One client's ctx, without its escape sequences.
pub struct Interpreter {
    parser: Parser<Strings>,
    frames: Frames,
}

impl Interpreter {
    pub fn new(options: Options, fonts: Fonts) -> Self {
        let mut parser = Parser::new(Strings::default());
        if let Some(dialect) = options.dialect {
            parser.fix_dialect(dialect);
        }
        Self { parser, frames: Frames::new(&options, fonts) }
    }

    /// Stops right after a frame's end and its separator. Says how many bytes it took.
    pub fn feed(&mut self, bytes: &[u8]) -> (usize, Option<FrameEnd>) {
        let mut total = 0;
        for slice in bytes.chunks(SLICE) {
            let (taken, end) = self.parser.feed(slice, &mut self.frames);
            self.frames.count_bytes(taken, self.parser.position());
            total += taken;
            if end.is_some() {
                return (total, end);
            }
        }
        (total, None)
    }

    /// Counts bytes that are not ctx, so that lines and columns stay true to the stream.
    pub fn skip(&mut self, bytes: &[u8]) {
        self.parser.skip(bytes);
    }

    pub fn restart_position(&mut self) {
        self.parser.restart_position();
    }

    /// Ends a word or number, as an escape sequence does.
    pub fn separate(&mut self) -> Option<FrameEnd> {
        self.parser.separate(&mut self.frames)
    }

    /// The stream has paused: runs a last word that draws or ends a frame.
    pub fn quiet(&mut self) -> Option<FrameEnd> {
        self.parser.pause(&mut self.frames)
    }

    /// The stream has ended.
    pub fn finish(&mut self) -> Option<FrameEnd> {
        let end = self.parser.finish(&mut self.frames);
        self.frames.end_groups();
        end
    }

    /// What was drawn since the last call, or why it was refused if [`Self::take_refusal`] has not said so.
    pub fn take_update(&mut self) -> Result<Option<Update>, Diagnostic> {
        self.frames.take_update()
    }

    /// Why a frame was refused, as soon as it is and only once. It is not among the diagnostics.
    pub fn take_refusal(&mut self) -> Option<Diagnostic> {
        self.frames.refusal.take()
    }

    /// Where the last command is.
    pub fn position(&self) -> Position {
        self.frames.position
    }

    /// Whether an opener began a frame that has not ended.
    pub fn in_frame(&self) -> bool {
        self.frames.is_open
    }

    /// Gets out of any string, blob or comment, and gives up an open frame.
    pub fn reset_parser(&mut self) {
        self.parser.reset();
        if self.in_frame() {
            self.frames.discard();
        }
    }

    /// Starts afresh but for the textures, in `dialect` unless one is fixed.
    pub fn enter(&mut self, dialect: Dialect) {
        self.parser.reset();
        self.parser.set_dialect(dialect);
        self.frames.restart(dialect);
    }

    /// Drops the open frame, and drawing that was not taken.
    pub fn discard(&mut self) {
        if self.in_frame() {
            self.parser.reset();
        }
        self.frames.discard();
    }

    /// For a UART: noise, or joining in the middle of a frame, costs at most that frame.
    pub fn set_lossy(&mut self, lossy: bool) {
        self.parser.set_lossy(lossy);
    }

    pub fn diagnostics(&mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.frames.diagnostics.take().into_iter()
    }
}
