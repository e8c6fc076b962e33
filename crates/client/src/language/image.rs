//! Picture files, which [`ctxd_picture`] reads.

use std::borrow::Cow;

use ctxd_lang::{Diagnostic, Position};
use ctxd_picture::{Animation, Format, Picture, PictureError, encode_payload, last_picture};
use ctxd_pixels::Size;
use ctxd_pixels::decode::{DecodeBudget, MAX_PIXELS};
use ctxd_protocol::escape::{ENVELOPE_END, Envelope};
use ctxd_text::Fonts;

use super::{Encoded, File, Formatted, Framing, Frontend, RenderInput};

pub struct Image;

impl Frontend for Image {
    fn extensions(&self) -> &'static [&'static str] {
        &["png", "apng", "jpg", "jpeg", "mjpeg", "gif", "webp", "bmp", "tif", "tiff", "svg"]
    }

    /// Never undecided, since a client looks for pictures before it asks any language.
    fn sniff(&self, prefix: &[u8]) -> Option<bool> {
        Some(Format::of(prefix).is_some())
    }

    fn framing(&self) -> Framing {
        Framing::Pictures
    }

    fn encode_for_send(&self, file: &dyn File) -> Encoded {
        let mut text = encode_payload(&with_its_files(file), file.fit());
        text.insert_str(0, &Envelope::Image.to_string());
        text += ENVELOPE_END;
        Encoded { bytes: text.into(), diagnostics: Vec::new(), is_interactive: false }
    }

    fn render_input(
        &self,
        file: &dyn File,
        fonts: &Fonts,
        _: Option<Size>,
    ) -> Result<RenderInput, Diagnostic> {
        let picture =
            last_frame(&with_its_files(file), fonts).map_err(|error| error.diagnostic())?;
        Ok(RenderInput::Picture(picture))
    }

    fn format(&self, _: &dyn File, _: &Fonts, _: bool) -> Formatted {
        Formatted::failed(vec![Diagnostic::error(
            Position::START,
            "a picture has no canonical form",
        )])
    }
}

fn with_its_files(file: &dyn File) -> Cow<'_, [u8]> {
    ctxd_picture::inline_files(file.bytes(), &|path| file.read_beside(path))
}

/// The picture that `file` ends on. An endless animation gives its first frame.
fn last_frame(file: &[u8], fonts: &Fonts) -> Result<Picture, PictureError> {
    let file = &file[last_picture(file)?];
    match Animation::open(file)?.map(Animation::into_last_frame).transpose()?.flatten() {
        Some(frame) => Ok(frame),
        None => ctxd_picture::decode(file, fonts, &mut DecodeBudget::new(MAX_PIXELS)),
    }
}
