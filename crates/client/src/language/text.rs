//! Terminal output: plain text, with or without escape sequences. It is shown on a console.

use ctxd_lang::{Diagnostic, Position};
use ctxd_pixels::Size;
use ctxd_protocol::escape::{Control, Envelope};
use ctxd_text::Fonts;

use super::{Encoded, File, Formatted, Framing, Frontend, RenderInput};

const HIDE_CURSOR: &str = "\x1b[?25l";

pub struct Text;

/// What goes before text. It gives an empty console, with no cursor since nothing reads keys.
pub fn text_prelude() -> Vec<u8> {
    format!("{}{}{HIDE_CURSOR}", Envelope::Surface.around("mode=console"), Control::Reset).into()
}

impl Frontend for Text {
    /// Any file may hold ctx, so only `--format` selects text.
    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn sniff(&self, _: &[u8]) -> Option<bool> {
        Some(false)
    }

    /// A console is a ctx stream whose other bytes are shown too.
    fn framing(&self) -> Framing {
        Framing::CtxStream
    }

    fn encode_for_send(&self, file: &dyn File) -> Encoded {
        let bytes = [&text_prelude(), file.bytes()].concat();
        Encoded { bytes, diagnostics: Vec::new(), is_interactive: false }
    }

    fn render_input(
        &self,
        file: &dyn File,
        _: &Fonts,
        _: Option<Size>,
    ) -> Result<RenderInput, Diagnostic> {
        Ok(RenderInput::Stream(self.encode_for_send(file).bytes))
    }

    fn format(&self, _: &dyn File, _: &Fonts, _: bool) -> Formatted {
        Formatted::failed(vec![Diagnostic::error(Position::START, "text has no canonical form")])
    }
}
