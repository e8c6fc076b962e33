//! ctx drawing commands.

use ctxd_lang::Diagnostic;
use ctxd_pixels::Size;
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
        let unbroken = with_one_done(file.bytes());
        if unbroken.is_some() {
            // An input in terminal mode reads ctx only from here to the first `done`. This also
            // puts an `auto` input in that mode, for the next version of the file.
            prelude += &Control::Enter(Dialect::V2024).to_string();
        }
        // Count lines from the file's first, and let the file alone decide its dialect.
        prelude += &reset.to_string();
        let bytes =
            [prelude.as_bytes(), unbroken.as_deref().unwrap_or(file.bytes()), b"\nendFrame\n"]
                .concat();
        Encoded { bytes, diagnostics: Vec::new(), is_interactive: false }
    }

    fn render_input(
        &self,
        _: &dyn File,
        _: &Fonts,
        _: Option<Size>,
    ) -> Result<RenderInput, Diagnostic> {
        Ok(RenderInput::Verbatim)
    }

    fn format(&self, file: &dyn File, _: &Fonts, compact: bool) -> Formatted {
        let ctxd_ctx::Formatted { text, diagnostics, is_incomplete } =
            ctxd_ctx::format(file.bytes(), compact);
        Formatted { text: Some(text), diagnostics, is_incomplete }
    }
}

/// `stream` with `flush` in place of each `done` that something follows, so that it never leaves
/// ctx. `None` if it has escape sequences, and so enters ctx by itself.
fn with_one_done(stream: &[u8]) -> Option<Vec<u8>> {
    struct NullSink;

    impl Sink for NullSink {
        fn command(&mut self, _: Command<'_>, _: Position) {}
        fn problem(&mut self, _: Problem<'_>) {}
    }

    if stream.contains(&0x1b) {
        return None;
    }
    let mut parser = Parser::new(FixedBuffer::<256>::default());
    // The line feed ends the last word.
    let mut rest = &[stream, b"\n"].concat()[..];
    let mut output = Vec::with_capacity(rest.len());
    while let (taken, Some(end)) = parser.feed(rest, &mut NullSink) {
        let frame;
        (frame, rest) = rest.split_at(taken);
        match end {
            FrameEnd::Done => output.extend(flushed(frame, rest.trim_ascii_start().is_empty())),
            FrameEnd::Flush => output.extend(frame),
        }
    }
    output.extend(rest);
    output.pop();
    Some(output)
}

/// `frame` with `flush` for the `done`, `exit` or `X` in its last word, unless that ends the stream.
fn flushed(frame: &[u8], is_last: bool) -> Vec<u8> {
    const FLUSH: &[u8] = b" flush ";
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || b"_:{}[]|`".contains(byte);
    let end = frame.iter().rposition(is_letter).map_or(0, |index| index + 1);
    let start = frame[..end].iter().rposition(|byte| !is_letter(byte)).map_or(0, |index| index + 1);
    let word = &frame[start..end];
    let name = String::from_utf8_lossy(word).replace('_', "").to_ascii_lowercase();
    let word = if name.ends_with("done") || name.ends_with("exit") {
        if is_last { word } else { FLUSH }.to_vec()
    } else {
        // Codes may be run together, as in `zFX:`.
        let (codes, last) = word.split_at(word.len().saturating_sub(usize::from(is_last)));
        [&codes.split(|code| *code == b'X').collect::<Vec<_>>().join(FLUSH), last].concat()
    };
    [&frame[..start], &word, &frame[end..]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_done_stays() {
        for (stream, expected) in [
            ("paint done\n", "paint done\n"),
            ("paint done\npaint done", "paint  flush \npaint done"),
            ("gray0 ctx_EXIT;text 'done' # done\nX\n", "gray0  flush ;text 'done' # done\nX\n"),
            (":r0 0 9 9zFX:DX", ":r0 0 9 9zF flush :DX"),
            ("DX:DX:r0 0 9 9FX\n", "D flush :D flush :r0 0 9 9FX\n"),
            ("paint endFrame paint", "paint endFrame paint"),
        ] {
            let unbroken = with_one_done(stream.as_bytes()).unwrap();
            assert_eq!(String::from_utf8_lossy(&unbroken), expected);
        }
    }
}
