//! ctx drawing commands.

use ctxd_lang::Diagnostic;
use ctxd_protocol::ctx::{
    Command, Dialect, FixedBuffer, FrameEnd, Parser, Position, Problem, Sink,
};
use ctxd_protocol::escape::Control;
use ctxd_text::Fonts;

use super::{Encoded, File, Formatted, Framing, Frontend, RenderInput};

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

    fn encode_for_send(&self, file: &dyn File) -> Encoded {
        let reset = Control::Reset;
        // Get out of any string that an earlier version of the file left open.
        let mut prelude = reset.to_string();
        // Mark the stream as ctx, and return to the default drawing state.
        prelude += "startFrame\n";
        // Drop the frame that this opened, and empty the picture.
        prelude += &format!("{reset}{}", Control::Clear);
        if has_nothing_after_done(file.bytes()) {
            // An input in terminal mode reads ctx only from here to the first `done`.
            prelude += &Control::Enter(Dialect::V2024).to_string();
        }
        // Count lines from the file's first, and let the file alone decide its dialect.
        prelude += &reset.to_string();
        let bytes = [prelude.as_bytes(), file.bytes(), b"\nendFrame\n"].concat();
        Encoded { bytes, diagnostics: Vec::new(), is_interactive: false }
    }

    fn render_input(&self, _: &dyn File, _: &Fonts) -> Result<RenderInput, Diagnostic> {
        Ok(RenderInput::Verbatim)
    }

    fn format(&self, file: &dyn File, _: &Fonts, compact: bool) -> Formatted {
        let ctxd_ctx::Formatted { text, diagnostics, is_incomplete } =
            ctxd_ctx::format(file.bytes(), compact);
        Formatted { text: Some(text), diagnostics, is_incomplete }
    }
}

/// Whether `stream` has no escape sequence, and only white space after its first `done`.
fn has_nothing_after_done(mut stream: &[u8]) -> bool {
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
