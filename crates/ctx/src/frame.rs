//! Where frames begin and end, and how one that passes a limit is refused.

use std::mem;

use ctxd_lang::{Diagnostic, Position};
use ctxd_protocol::ctx::{Command, Dialect, Op, Problem, ProblemKind, Sink};
use ctxd_scene::{Node, Update};
use ctxd_text::Fonts;

use super::Options;
use super::context::Context;
use super::error::{self, CommandError, DiagnosticQueue, check_limit};
use super::limits::{MAX_BLOB_BYTES, MAX_FRAME_BYTES};

/// The parser's sink. It runs commands in a [`Context`], and gives out one update for each frame.
pub struct FrameBuilder {
    pub diagnostics: DiagnosticQueue,
    /// Why the frame is refused, until the reason is taken.
    pub refusal: Option<Diagnostic>,
    /// An opener began a frame that has not ended.
    pub is_open: bool,
    /// The position of the last command.
    pub position: Position,
    context: Context,
    fixed_dialect: Option<Dialect>,
    dialect: Dialect,
    /// Whether the next update replaces the picture, instead of drawing over it.
    replaces: bool,
    is_refused: bool,
    /// The length of the frame so far.
    bytes: usize,
}

impl FrameBuilder {
    pub fn new(options: &Options, fonts: Fonts) -> Self {
        let dialect = options.dialect.unwrap_or(Dialect::V2024);
        Self {
            diagnostics: DiagnosticQueue::default(),
            refusal: None,
            is_open: false,
            position: Position::START,
            context: Context::new(options, dialect.into(), fonts),
            fixed_dialect: options.dialect,
            dialect,
            replaces: false,
            is_refused: false,
            bytes: 0,
        }
    }

    /// Starts from the default state, with nothing drawn.
    pub fn restart(&mut self, dialect: Dialect) {
        self.dialect = self.fixed_dialect.unwrap_or(dialect);
        self.context.reset(self.dialect.into());
        self.is_open = false;
        self.replaces = false;
        self.is_refused = false;
        self.bytes = 0;
    }

    /// Drops what was drawn and not yet taken.
    pub fn discard(&mut self) {
        if self.is_open || self.is_refused {
            self.restart(self.dialect);
        } else {
            self.context.end_groups();
            self.context.scene.take();
            self.replaces = false;
        }
    }

    pub fn end_groups(&mut self) {
        self.context.end_groups();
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
                self.restart(self.dialect);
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
            CommandError::Limit(excess) => {
                self.refusal = Some(Diagnostic::error(
                    position,
                    format!("this frame is not shown: it has {excess}"),
                ));
                self.is_refused = true;
                self.context.reset(self.dialect.into());
            }
        }
    }
}

impl Sink for FrameBuilder {
    fn command(&mut self, command: Command<'_>, position: Position) {
        self.position = position;
        match command.op {
            Op::StartFrame | Op::Reset => {
                self.restart(if command.op == Op::Reset { Dialect::V2020 } else { Dialect::V2024 });
                self.is_open = true;
                self.replaces = true;
            }
            Op::EndFrame => self.is_open = false,
            Op::Done => {
                self.is_open = false;
                self.context.end_groups();
            }
            // A refused frame still stores its textures, because the next one will not send them again.
            op if self.is_refused && !matches!(op, Op::DefineTexture | Op::Texture) => {}
            _ => {
                if let Err(error) = self.context.run(command) {
                    self.report(error, self.position);
                }
            }
        }
    }

    fn problem(&mut self, problem: Problem<'_>) {
        if problem.kind == ProblemKind::TooLong {
            let excess = format!(
                "a string or blob of over {} MiB, or too long for the memory left",
                MAX_BLOB_BYTES >> 20
            );
            self.report(CommandError::Limit(excess), problem.position);
        } else if !self.is_refused {
            self.diagnostics.push(|| error::to_diagnostic(problem));
        }
    }
}
