//! ctx: a stream of drawing commands, lowered to a scene for each frame.
//!
//! [`Interpreter`] gives bytes to `reader`, which wraps the parser of `ctxd-protocol`, finds the
//! client's era and expands compressed frames. Its commands go to `frame`, which
//! finds where frames begin and end, and on to `context`, which keeps the graphics state and adds a
//! scene node for each shape. [`format()`] prints a stream in canonical form.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod color;
mod context;
mod era;
mod error;
mod font_name;
mod format;
mod frame;
mod limits;
mod matrix;
mod memory;
mod path;
mod reader;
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
use ctxd_protocol::ctx::Dialect;
pub use ctxd_protocol::ctx::FrameEnd;
use ctxd_scene::Update;
use ctxd_text::Fonts;
pub use era::Era;
pub use format::{Formatted, format};
use frame::FrameBuilder;
use reader::Reader;
pub use reader::{Exit, FrameWord, FrameWordFinder, Piece, Probe};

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
    pub dialect: Option<Era>,
}

/// Turns one client's ctx into scene updates.
///
/// The caller passes the raw stream through [`Self::expand`], finds the escape sequences in the
/// result, and gives every byte to either [`Self::feed`] or [`Self::skip`].
pub struct Interpreter {
    reader: Reader<FrameBuilder>,
}

impl Interpreter {
    /// An interpreter at the start of a stream.
    pub fn new(options: Options, fonts: Fonts) -> Self {
        Self { reader: Reader::new(FrameBuilder::new(&options, fonts), options.dialect) }
    }

    /// Takes a part of the raw stream, and returns its length and the bytes that it stands for. These
    /// differ for a reference in a compressed frame. Handle them before the next call.
    pub fn expand<'a>(&mut self, bytes: &'a [u8]) -> (usize, Piece<'a>) {
        self.reader.expand(bytes)
    }

    /// Reads up to the first frame end and its separator, and returns how many bytes that was.
    pub fn feed(&mut self, bytes: &[u8]) -> (usize, Option<FrameEnd>) {
        let mut total = 0;
        for slice in bytes.chunks(SLICE_BYTES) {
            let (taken, end) = self.reader.feed(slice);
            let position = self.reader.position();
            self.frame().count_bytes(taken, position);
            total += taken;
            if end.is_some() {
                return (total, end);
            }
        }
        (total, None)
    }

    /// Takes bytes that are not ctx. They count for lines and columns, and show the client's era.
    pub fn skip(&mut self, bytes: &[u8]) {
        self.reader.skip(bytes);
    }

    /// Counts lines and columns from 1 again.
    pub fn restart_position(&mut self) {
        self.reader.restart_position();
    }

    /// Ends a word or number, as an escape sequence does.
    pub fn end_token(&mut self) -> Option<FrameEnd> {
        self.reader.end_token()
    }

    /// The stream has paused: runs a last word that draws or ends a frame.
    pub fn pause(&mut self) -> Option<FrameEnd> {
        self.reader.pause()
    }

    /// The stream has ended.
    pub fn finish(&mut self) -> Option<FrameEnd> {
        let end = self.reader.finish();
        self.frame().end_groups();
        end
    }

    /// What was drawn since the last call. For a refused frame it returns the reason, unless
    /// [`Self::take_refusal`] has taken that.
    pub fn take_update(&mut self) -> Result<Option<Update>, Diagnostic> {
        self.frame().take_update()
    }

    /// Why the current frame is refused, once. The reason is not among the diagnostics.
    pub fn take_refusal(&mut self) -> Option<Diagnostic> {
        self.frame().refusal.take()
    }

    /// The position of the last command.
    pub fn position(&self) -> Position {
        self.reader.consumer().position
    }

    /// Whether an opener began a frame that has not ended.
    pub fn in_frame(&self) -> bool {
        self.reader.consumer().is_open
    }

    /// Handles `ESC c`: ends any string, blob or comment, and drops an open frame.
    pub fn reset_parser(&mut self) {
        self.reader.reset();
        if self.in_frame() {
            self.frame().discard();
        }
    }

    /// Handles an enter sequence: resets everything but the textures, and selects `dialect` unless
    /// one is fixed.
    pub fn enter(&mut self, dialect: Dialect) {
        self.reader.enter(dialect);
        self.frame().restart();
    }

    /// Drops the open frame, and drawing that was not taken.
    pub fn discard(&mut self) {
        if self.in_frame() {
            self.reader.abandon_frame();
        }
        self.frame().discard();
    }

    /// Changes the size that the `%` unit refers to. All other state stays.
    pub fn resize(&mut self, canvas: Size) {
        self.frame().resize(canvas);
    }

    /// Set for a UART, so that noise, or joining in the middle of a frame, loses at most that frame.
    pub fn set_lossy(&mut self, lossy: bool) {
        self.reader.set_lossy(lossy);
    }

    /// Makes `paint` reach this many canvas heights up and down, for pictures that will be scrolled.
    pub fn set_paint_margin(&mut self, heights: f32) {
        self.frame().set_paint_margin(heights);
    }

    /// What `end`, which was just returned, does to ctx mode on a terminal.
    pub fn exit_after(&self, end: FrameEnd) -> Exit {
        self.reader.exit_after(end)
    }

    /// The era that is configured, or else the one that the stream has shown so far.
    pub fn era(&self) -> Era {
        self.reader.eras().era()
    }

    /// Whether the client reads `mouse-press` for `pp`, whichever sequence it turned events on with.
    pub fn reads_mouse_events(&self) -> bool {
        self.reader.eras().reads_mouse_events()
    }

    /// Whether a client of 2026 has been recognised since the last call.
    pub fn take_announcement(&mut self) -> bool {
        self.reader.take_announcement()
    }

    /// Whether a compressed frame was lost or damaged since the last call. Later ones refer to it, so
    /// the client must be asked for a whole frame.
    pub fn take_needs_whole_frame(&mut self) -> bool {
        self.reader.take_needs_whole_frame()
    }

    fn frame(&mut self) -> &mut FrameBuilder {
        self.reader.consumer_mut()
    }

    /// The errors and warnings since the last call.
    pub fn take_diagnostics(&mut self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.frame().diagnostics.take().into_iter()
    }
}
