//! ctx drawing commands.

use ctxd_lang::Diagnostic;
use ctxd_protocol::ctx::{
    Command, Dialect, FixedBuffer, FrameEnd, Parser, Position, Problem, Sink,
};
use ctxd_protocol::escape::Control;
use ctxd_text::Fonts;

use super::{File, Formatted, Framing, Frontend, Packed, Still};

pub struct Ctx;

impl Frontend for Ctx {
    fn extensions(&self) -> &'static [&'static str] {
        &["ctx", "vt"]
    }

    /// ctx has no signature. It is what remains when no other language recognises a stream.
    fn sniff(&self, _: &[u8]) -> Option<bool> {
        Some(false)
    }

    fn framing(&self) -> Framing {
        Framing::CtxStream
    }

    fn pack(&self, file: &dyn File) -> Packed {
        // `startFrame` marks the stream as ctx, and undoes the state that an earlier version of the
        // file set. The next reset drops that frame, and the last restarts the line numbers.
        let (clear, reset) = (Control::Clear, Control::Reset);
        let mut prelude = format!("{reset}startFrame\n{reset}{clear}");
        if can_be_entered(file.bytes()) {
            prelude += &Control::Enter(Dialect::V2024).to_string();
        }
        prelude += &reset.to_string();
        let bytes = [prelude.as_bytes(), file.bytes(), b"\nendFrame\n"].concat();
        Packed { bytes, diagnostics: Vec::new(), is_interactive: false }
    }

    fn still(&self, _: &dyn File, _: &Fonts) -> Result<Still, Diagnostic> {
        Ok(Still::Verbatim)
    }

    fn format(&self, file: &dyn File, _: &Fonts, compact: bool) -> Formatted {
        let ctxd_ctx::Formatted { text, diagnostics, is_incomplete } =
            ctxd_ctx::format(file.bytes(), compact);
        Formatted { text: Some(text), diagnostics, is_incomplete }
    }
}

/// Whether all of `stream` is still read as ctx after an enter sequence, which an input in terminal
/// mode needs. It is not if more follows a `done`.
fn can_be_entered(mut stream: &[u8]) -> bool {
    struct NullSink;

    impl Sink for NullSink {
        fn command(&mut self, _: Command<'_>, _: Position) {}
        fn problem(&mut self, _: Problem<'_>) {}
    }

    if stream.contains(&0x1b) {
        return false;
    }
    let mut parser = Parser::new(FixedBuffer::<256>::default());
    while let (taken, Some(end)) = parser.feed(stream, &mut NullSink) {
        stream = &stream[taken..];
        if end == FrameEnd::Done && !stream.trim_ascii().is_empty() {
            return false;
        }
    }
    true
}
