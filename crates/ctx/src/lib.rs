//! ctx: a stream of drawing commands, lowered to a scene for each frame.
//!
//! [`Interpreter`] gives bytes to the parser of `ctxd-protocol`. Its commands go to `frame`, which
//! finds where frames begin and end, and on to `context`, which keeps the graphics state and adds a
//! scene node for each shape. [`format()`] prints a stream in canonical form.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod color;
mod context;
mod era;
mod error;
mod format;
mod frame;
mod limits;
mod matrix;
mod memory;
mod path;
mod scene_builder;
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
pub use era::Era;
pub use format::format;
use frame::FrameBuilder;
use memory::StringBuffer;

/// A frame's length is checked after at most this many bytes.
const SLICE_BYTES: usize = 64 << 10;

/// The settings of an [`Interpreter`].
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The size in pixels that the `%` unit refers to.
    pub canvas: Size,
    /// The size in pixels of a text cell, which the `@` unit counts.
    pub cell: Size,
    /// `None` detects it from the stream.
    pub dialect: Option<Dialect>,
}

/// Turns one client's ctx into scene updates. The caller removes escape sequences first.
pub struct Interpreter {
    parser: Parser<StringBuffer>,
    frame: FrameBuilder,
}

impl Interpreter {
    /// An interpreter at the start of a stream.
    pub fn new(options: Options, fonts: Fonts) -> Self {
        let mut parser = Parser::new(StringBuffer::default());
        if let Some(dialect) = options.dialect {
            parser.fix_dialect(dialect);
        }
        Self { parser, frame: FrameBuilder::new(&options, fonts) }
    }

    /// Reads up to the first frame end and its separator, and returns how many bytes that was.
    pub fn feed(&mut self, bytes: &[u8]) -> (usize, Option<FrameEnd>) {
        let mut total = 0;
        for slice in bytes.chunks(SLICE_BYTES) {
            let (taken, end) = self.parser.feed(slice, &mut self.frame);
            self.frame.count_bytes(taken, self.parser.position());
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

    /// Counts lines and columns from 1 again.
    pub fn restart_position(&mut self) {
        self.parser.restart_position();
    }

    /// Ends a word or number, as an escape sequence does.
    pub fn separate(&mut self) -> Option<FrameEnd> {
        self.parser.separate(&mut self.frame)
    }

    /// The stream has paused: runs a last word that draws or ends a frame.
    pub fn pause(&mut self) -> Option<FrameEnd> {
        self.parser.pause(&mut self.frame)
    }

    /// The stream has ended.
    pub fn finish(&mut self) -> Option<FrameEnd> {
        let end = self.parser.finish(&mut self.frame);
        self.frame.end_groups();
        end
    }

    /// What was drawn since the last call. For a refused frame it returns the reason, unless
    /// [`Self::take_refusal`] has taken that.
    pub fn take_update(&mut self) -> Result<Option<Update>, Diagnostic> {
        self.frame.take_update()
    }

    /// Why the current frame is refused, once. The reason is not among the diagnostics.
    pub fn take_refusal(&mut self) -> Option<Diagnostic> {
        self.frame.refusal.take()
    }

    /// The position of the last command.
    pub fn position(&self) -> Position {
        self.frame.position
    }

    /// Whether an opener began a frame that has not ended.
    pub fn in_frame(&self) -> bool {
        self.frame.is_open
    }

    /// Ends any string, blob or comment, and drops an open frame.
    pub fn reset_parser(&mut self) {
        self.parser.reset();
        if self.in_frame() {
            self.frame.discard();
        }
    }

    /// Handles an enter sequence: resets everything but the textures, and selects `dialect` unless
    /// one is fixed.
    pub fn enter(&mut self, dialect: Dialect) {
        self.parser.reset();
        self.parser.set_dialect(dialect);
        self.frame.restart(dialect);
    }

    /// Drops the open frame, and drawing that was not taken.
    pub fn discard(&mut self) {
        if self.in_frame() {
            self.parser.reset();
        }
        self.frame.discard();
    }

    /// Set for a UART, so that noise, or joining in the middle of a frame, loses at most that frame.
    pub fn set_lossy(&mut self, lossy: bool) {
        self.parser.set_lossy(lossy);
    }

    /// The errors and warnings since the last call.
    pub fn take_diagnostics(&mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.frame.diagnostics.take().into_iter()
    }
}
