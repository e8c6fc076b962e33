//! GSK node documents.

use std::path::Path;

use ctxd_gsk::Compiled;
use ctxd_lang::Diagnostic;
use ctxd_pixels::Size;
use ctxd_protocol::escape::Envelope;
use ctxd_text::Fonts;

use super::{
    Content, DocumentReader, Drawing, Encoded, Environment, File, Formatted, Framing, Frontend,
    Loaded, RenderInput, dropped_comment, envelope,
};

pub struct Gsk;

impl Frontend for Gsk {
    fn extensions(&self) -> &'static [&'static str] {
        &["node", "gsk"]
    }

    fn sniff(&self, prefix: &[u8]) -> Option<bool> {
        ctxd_gsk::sniff(prefix)
    }

    fn framing(&self) -> Framing {
        Framing::Document(DocumentReader {
            envelope: Envelope::Gsk,
            could_be_whole: ctxd_gsk::is_complete,
            load,
        })
    }

    fn encode_for_send(&self, file: &dyn File) -> Encoded {
        let (document, diagnostics) =
            ctxd_gsk::inline_files(file.bytes(), &|path: &Path| file.read_beside(path));
        Encoded { bytes: envelope(Envelope::Gsk, &document), diagnostics, is_interactive: false }
    }

    fn render_input(
        &self,
        file: &dyn File,
        fonts: &Fonts,
        canvas: Option<Size>,
    ) -> Result<RenderInput, Diagnostic> {
        let Compiled { scene, placement, size, diagnostics, .. } = ctxd_gsk::compile_for(
            canvas,
            file.bytes(),
            fonts,
            Some(&|path: &Path| file.read_beside(path)),
        )?;
        Ok(RenderInput::Drawing(Drawing { scene: scene.transformed(placement), size }, diagnostics))
    }

    fn format(&self, file: &dyn File, fonts: &Fonts, _compact: bool) -> Formatted {
        match ctxd_gsk::format(file.bytes(), fonts, Some(&|path: &Path| file.read_beside(path))) {
            Ok((text, mut diagnostics)) => {
                diagnostics.extend(dropped_comment(file.bytes()));
                Formatted::new(text, diagnostics)
            }
            Err(refusal) => Formatted::failed(vec![refusal]),
        }
    }
}

fn load(document: &[u8], environment: Environment<'_>) -> Loaded {
    let Environment { canvas, fonts, .. } = environment;
    match ctxd_gsk::compile_for(Some(canvas), &ctxd_lang::decode(document), fonts, None) {
        Ok(Compiled { scene, placement, diagnostics, .. }) => {
            let picture = scene.transformed(placement);
            Loaded { content: Some(Content::Picture(picture)), diagnostics }
        }
        Err(refusal) => Loaded { content: None, diagnostics: vec![refusal] },
    }
}
