//! Where frames begin and end, and how one that passes a limit is refused.

use std::mem;

use ctxd_lang::{Diagnostic, Position};
use ctxd_pixels::Size;
use ctxd_protocol::ctx::{Command, Op, Problem, ProblemKind, Value};
use ctxd_scene::{Node, Update};
use ctxd_text::Fonts;

use super::context::Context;
use super::error::{CommandError, DiagnosticQueue, check_limit};
use super::limits::{MAX_BLOB_BYTES, MAX_FRAME_BYTES};
use super::reader::Consumer;
use super::{Era, Options};

/// Runs commands in a [`Context`], and gives out one update for each frame.
pub struct FrameBuilder {
    pub diagnostics: DiagnosticQueue,
    /// Why the frame is refused, until the reason is taken.
    pub refusal: Option<Diagnostic>,
    /// An opener began a frame that has not ended.
    pub is_open: bool,
    /// The position of the last command.
    pub position: Position,
    context: Context,
    era: Era,
    /// Whether no command has followed the opener yet.
    is_at_start: bool,
    has_warned_of_glyph_ids: bool,
    /// Whether the next update replaces the picture, instead of drawing over it.
    replaces: bool,
    is_refused: bool,
    /// The length of the frame so far.
    bytes: usize,
}

impl FrameBuilder {
    pub fn new(options: &Options, fonts: Fonts) -> Self {
        let era = options.dialect.unwrap_or(Era::V2024);
        Self {
            diagnostics: DiagnosticQueue::default(),
            refusal: None,
            is_open: false,
            position: Position::START,
            context: Context::new(options, era, fonts),
            era,
            is_at_start: false,
            has_warned_of_glyph_ids: false,
            replaces: false,
            is_refused: false,
            bytes: 0,
        }
    }

    /// Starts from the default state, with nothing drawn.
    pub fn restart(&mut self) {
        self.context.reset(self.era);
        self.is_open = false;
        self.replaces = false;
        self.is_refused = false;
        self.bytes = 0;
    }

    /// Drops what was drawn and not yet taken.
    pub fn discard(&mut self) {
        if self.is_open || self.is_refused {
            self.restart();
        } else {
            self.context.end_groups();
            self.context.scene.take();
            self.replaces = false;
        }
    }

    pub fn resize(&mut self, canvas: Size) {
        self.context.resize(canvas);
    }

    pub fn end_groups(&mut self) {
        self.context.end_groups();
    }

    pub fn set_paint_margin(&mut self, heights: f32) {
        self.context.paint_margin = heights;
    }

    pub fn count_bytes(&mut self, count: usize, position: Position) {
        self.bytes = self.bytes.saturating_add(count);
        if let Err(error) = check_limit(self.bytes, MAX_FRAME_BYTES, "bytes") {
            self.report(error, position);
        }
    }

    pub fn take_update(&mut self) -> Result<Option<Update>, Diagnostic> {
        self.bytes = 0;
        if self.is_refused {
            if !self.is_open {
                self.restart();
                self.context.textures.next_frame();
            }
            return self.refusal.take().map_or(Ok(None), Err);
        }
        let nodes = self.context.scene.take();
        let replaces = mem::take(&mut self.replaces);
        if nodes.is_empty() && !replaces {
            return Ok(None);
        }
        self.context.textures.next_frame();
        let scene = Node::container(nodes);
        Ok(Some(if replaces { Update::Replace(scene) } else { Update::Over(scene) }))
    }

    #[inline(always)]
    fn run(&mut self, command: Command<'_>) {
        if let Err(error) = self.context.run(command) {
            self.report(error, self.position);
        }
    }

    #[cold]
    fn use_cell_as_font_size(&mut self) {
        self.run(Command::new(Op::FontSize, &[Value::cells(1.0)]));
    }

    /// The id is a position in a font that only the client has.
    fn skip_glyph_id(&mut self) {
        if !mem::replace(&mut self.has_warned_of_glyph_ids, true) {
            let message = "in the 2026 dialect `glyph` takes an id in the client's own font, so it draws nothing; use `text`";
            self.warn(Diagnostic::warning(self.position, message));
        }
    }

    fn refuse(&mut self, reason: &str, position: Position) {
        self.refusal =
            Some(Diagnostic::error(position, format!("this frame is not shown: {reason}")));
        self.is_refused = true;
        self.context.reset(self.era);
    }

    #[cold]
    fn report(&mut self, error: CommandError, position: Position) {
        match error {
            _ if self.is_refused => {}
            CommandError::Error(message) => {
                self.diagnostics.push(|| Diagnostic::error(position, message))
            }
            CommandError::Warning(message) => {
                self.diagnostics.push(|| Diagnostic::warning(position, message))
            }
            CommandError::Limit(excess) => self.refuse(&format!("it has {excess}"), position),
        }
    }
}

impl Consumer for FrameBuilder {
    fn set_era(&mut self, era: Era) {
        self.era = era;
    }

    #[inline]
    fn command(&mut self, command: Command<'_>, position: Position) {
        self.position = position;
        let is_first = mem::take(&mut self.is_at_start);
        match command.op {
            Op::StartFrame | Op::Reset => {
                self.restart();
                self.is_at_start = true;
                self.is_open = true;
                self.replaces = true;
            }
            // In 2026, `endFrame` is the long name of `X`.
            Op::EndFrame if self.era != Era::V2026 => self.is_open = false,
            Op::EndFrame | Op::Done => {
                self.is_open = false;
                self.context.end_groups();
            }
            // A refused frame still stores its textures, because the next one will not send them again.
            op if self.is_refused && !matches!(op, Op::DefineTexture | Op::Texture) => {}
            Op::Glyph if self.era == Era::V2026 => self.skip_glyph_id(),
            // After a `resize-event`, a client of 2026 sends 0 where it means the cell's height.
            Op::FontSize
                if is_first && self.era == Era::V2026 && command.values[0].number == 0.0 =>
            {
                self.use_cell_as_font_size();
            }
            _ => self.run(command),
        }
    }

    fn problem(&mut self, problem: Problem<'_>, diagnostic: impl FnOnce() -> Diagnostic) {
        if problem.kind == ProblemKind::TooLong {
            let excess = format!(
                "a string or blob of over {} MiB, or too long for the memory left",
                MAX_BLOB_BYTES >> 20
            );
            self.report(CommandError::Limit(excess), problem.position);
        } else if !self.is_refused {
            self.diagnostics.push(diagnostic);
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if !self.is_refused {
            self.diagnostics.push(|| warning);
        }
    }

    fn drop_frame(&mut self, reason: &str, position: Position) {
        if !self.is_refused {
            self.refuse(reason, position);
        }
    }
}
