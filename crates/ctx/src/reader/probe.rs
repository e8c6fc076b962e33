//! Tells ctx from terminal text by the way it begins.

use ctxd_protocol::ctx::{Command, FixedBuffer, Parser, Position, Problem, ProblemKind, Sink};

/// Text that has caused no problem in this many bytes is ctx.
const MAX_UNDECIDED_BYTES: usize = 4096;

/// Holds text until it has shown a complete command, which makes it ctx, or a problem.
/// Each method returns whether it is ctx, or `None` while that is open.
pub struct Probe {
    parser: Box<Parser<FixedBuffer<64>>>,
    first: FirstResult,
    bytes: Vec<u8>,
}

struct FirstResult(Option<bool>);

impl Sink for FirstResult {
    fn command(&mut self, _: Command<'_>, _: Position) {
        self.0.get_or_insert(true);
    }

    fn problem(&mut self, problem: Problem<'_>) {
        // A string can only be too long for the small buffer if a command takes it.
        self.0.get_or_insert(problem.kind == ProblemKind::TooLong);
    }
}

impl Default for Probe {
    fn default() -> Self {
        let parser = Box::new(Parser::new(FixedBuffer::default()));
        Self { parser, first: FirstResult(None), bytes: Vec::new() }
    }
}

impl Probe {
    /// Looks at more text, and holds it only if the question stays open.
    pub fn extend(&mut self, more: &[u8]) -> Option<bool> {
        let room = MAX_UNDECIDED_BYTES.saturating_sub(self.bytes.len());
        self.parser.feed(&more[..more.len().min(room)], &mut self.first);
        let is_ctx = self.first.0.or((more.len() >= room).then_some(true));
        if is_ctx.is_none() {
            self.bytes.extend_from_slice(more);
        }
        is_ctx
    }

    /// The stream has paused.
    pub fn pause(&mut self) -> Option<bool> {
        self.parser.pause(&mut self.first);
        self.first.0
    }

    /// An escape sequence, or the end of the stream, follows.
    pub fn finish(&mut self) -> Option<bool> {
        self.parser.finish(&mut self.first);
        self.first.0
    }

    /// The text that it holds.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}
