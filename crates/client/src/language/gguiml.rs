//! GGUIML interfaces.

use std::path::Path;

use ctxd_gguiml::Interface;
use ctxd_lang::Diagnostic;
use ctxd_pixels::Size;
use ctxd_protocol::escape::{ENVELOPE_END, Envelope};
use ctxd_text::Fonts;

use super::{
    Content, DocumentReader, Encoded, Environment, File, Formatted, Framing, Frontend, Loaded,
    RenderInput, envelope,
};

pub struct Gguiml;

impl Frontend for Gguiml {
    fn extensions(&self) -> &'static [&'static str] {
        &["ggui", "guil", "gguiml"]
    }

    fn sniff(&self, prefix: &[u8]) -> Option<bool> {
        ctxd_gguiml::sniff(prefix)
    }

    fn framing(&self) -> Framing {
        // A document has no closing mark, so it could end anywhere.
        Framing::Document(DocumentReader {
            envelope: Envelope::Guil,
            could_be_whole: |_| true,
            load,
        })
    }

    fn encode_for_send(&self, file: &dyn File) -> Encoded {
        let bytes = envelope(Envelope::Guil, &bundle(file));
        Encoded { bytes, diagnostics: Vec::new(), is_interactive: true }
    }

    fn render_input(
        &self,
        file: &dyn File,
        _: &Fonts,
        _: Option<Size>,
    ) -> Result<RenderInput, Diagnostic> {
        let start = Envelope::Guil.to_string();
        Ok(RenderInput::Stream([start.as_bytes(), &bundle(file), ENVELOPE_END.as_bytes()].concat()))
    }

    fn format(&self, file: &dyn File, _: &Fonts, _compact: bool) -> Formatted {
        match ctxd_gguiml::format(file.bytes()) {
            Ok(text) => Formatted::new(text, Vec::new()),
            Err(errors) => Formatted::failed(errors),
        }
    }
}

/// The document together with its imports and images.
fn bundle(file: &dyn File) -> Vec<u8> {
    ctxd_gguiml::bundle(file.bytes(), |path| file.read_beside(Path::new(path)))
}

fn load(document: &[u8], Environment { canvas, fonts, cascade }: Environment<'_>) -> Loaded {
    let (interface, diagnostics) =
        Interface::new(&ctxd_lang::decode(document), canvas, fonts, cascade());
    let content = interface.map(|interface| Content::Interface(Box::new(interface)));
    Loaded { content, diagnostics }
}
