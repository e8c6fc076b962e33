//! Where frames begin and end, and what becomes of one that passes a limit.

use std::mem;

use ctxd_lang::{Diagnostic, Position};
use ctxd_protocol::ctx::{Command, Dialect, Op, Problem, ProblemKind, Sink};
use ctxd_scene::{Node, Update};
use ctxd_text::Fonts;

use super::Options;
use super::context::Context;
use super::fault::{self, Fault, Queue, within};
use super::limits::{MAX_BLOB_BYTES, MAX_FRAME_BYTES};

pub struct Frames {
    pub diagnostics: Queue,
    /// Why the last refused frame was, until someone has been told.
    pub refusal: Option<Diagnostic>,
    /// An opener began a frame that has not ended.
    pub is_open: bool,
    /// That of the last command.
    pub position: Position,
    context: Context,
    fixed_dialect: Option<Dialect>,
    dialect: Dialect,
    /// The next update is a whole picture.
    replaces: bool,
    is_refused: bool,
    bytes: usize,
}

impl Frames {
    pub fn new(options: &Options, fonts: Fonts) -> Self {
        let dialect = options.dialect.unwrap_or(Dialect::V2024);
        Self {
            diagnostics: Queue::default(),
            refusal: None,
            is_open: false,
            position: Position::START,
            context: Context::new(options, dialect, fonts),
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
        self.context.reset(self.dialect);
        (self.is_open, self.replaces, self.is_refused, self.bytes) = (false, false, false, 0);
    }

    pub fn discard(&mut self) {
        if self.is_open || self.is_refused {
            self.restart(self.dialect);
        } else {
            self.context.end_groups();
            self.context.picture.take();
            self.replaces = false;
        }
    }

    pub fn end_groups(&mut self) {
        self.context.end_groups();
    }

    pub fn count_bytes(&mut self, count: usize, position: Position) {
        self.bytes = self.bytes.saturating_add(count);
        if let Err(fault) = within(self.bytes, MAX_FRAME_BYTES, "bytes") {
            self.report(fault, position);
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
        let (nodes, replaces) = (self.context.picture.take(), mem::take(&mut self.replaces));
        if nodes.is_empty() && !replaces {
            return Ok(None);
        }
        self.context.textures.next_frame();
        Ok(Some(if replaces { Update::Replace } else { Update::Over }(Node::container(nodes))))
    }

    #[cold]
    fn report(&mut self, fault: Fault, position: Position) {
        match fault {
            _ if self.is_refused => {}
            Fault::Error(message) => self.diagnostics.push(|| Diagnostic::error(position, message)),
            Fault::Warning(message) => {
                self.diagnostics.push(|| Diagnostic::warning(position, message))
            }
            Fault::Limit(excess) => {
                self.refusal = Some(Diagnostic::error(
                    position,
                    format!("this frame is not shown: it has {excess}"),
                ));
                self.is_refused = true;
                self.context.reset(self.dialect);
            }
        }
    }
}

impl Sink for Frames {
    fn command(&mut self, command: Command<'_>, position: Position) {
        self.position = position;
        match command.op {
            Op::StartFrame | Op::Reset => {
                self.restart(if command.op == Op::Reset { Dialect::V2020 } else { Dialect::V2024 });
                (self.is_open, self.replaces) = (true, true);
            }
            Op::EndFrame => self.is_open = false,
            Op::Done => {
                self.is_open = false;
                self.context.end_groups();
            }
            // The next frame will name the textures of a refused one without sending them again.
            op if self.is_refused && !matches!(op, Op::DefineTexture | Op::Texture) => {}
            _ => {
                if let Err(fault) = self.context.run(command) {
                    self.report(fault, self.position);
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
            self.report(Fault::Limit(excess), problem.position);
        } else if !self.is_refused {
            self.diagnostics.push(|| fault::describe(problem));
        }
    }
}
