//! GSK node documents, the text form of GTK's render nodes: parsed, printed and lowered to a scene.
//!
//! `parse` reads text into a `tree` of nodes, following the `table` of node types. `lower` turns the
//! tree into a scene, and `print` writes it in GTK's canonical form. A mistake in a document is
//! reported and skipped, as in GTK. Only a document that passes one of the `limits` is refused.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod limits;
mod lower;
mod parse;
mod print;
mod report;
mod stream;
mod table;
mod tokens;
mod tree;
mod value;

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::rc::Rc;

use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::memory::Claim;
use ctxd_pixels::Size;
use ctxd_scene::Transform;
use ctxd_text::Fonts;
pub use stream::{is_complete, sniff};

use self::limits::LimitError;
use self::report::{Class, Report, Reports};
use self::value::url;
pub use self::value::url::FileReader;

/// A document, ready to draw.
pub struct Compiled {
    /// In the document's coordinates.
    pub scene: ctxd_scene::Node,
    /// From the document's coordinates to the picture's pixels. Edges are snapped for this.
    pub placement: Transform,
    /// GTK's bounds for the document. Their top left corner, unrounded, is that of the picture.
    pub bounds: ctxd_scene::Rect,
    /// The size of GTK's picture: the bounds' size, rounded up. It may be empty or huge.
    pub size: Size,
    /// The mistakes that were skipped, and warnings.
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses a document and lowers it to a scene. It fails only if the document passes a limit.
///
/// Without `files`, a `file:` URL is reported as an error.
pub fn compile(
    document: &[u8],
    fonts: &Fonts,
    files: Option<FileReader>,
) -> Result<Compiled, Diagnostic> {
    compile_for(None, document, fonts, files)
}

/// [`compile`] for the top left of a canvas. A document that is too large for it is scaled down.
pub fn compile_for(
    canvas: Option<Size>,
    document: &[u8],
    fonts: &Fonts,
    files: Option<FileReader>,
) -> Result<Compiled, Diagnostic> {
    let (root, diagnostics) = read(document, fonts, files)?;
    let size = Size::new(root.bounds.width.ceil() as u32, root.bounds.height.ceil() as u32);
    let ratio = |room: u32, needed: u32| room as f32 / needed.max(room) as f32;
    let scale = canvas.map_or(1.0, |canvas| {
        ratio(canvas.width, size.width).min(ratio(canvas.height, size.height))
    });
    let placement =
        Transform::from_scale(scale, scale).pre_translate(-root.bounds.x, -root.bounds.y);
    let scene = lower::lower(&root, fonts, placement).map_err(document_error)?;
    Ok(Compiled { scene, placement, bounds: root.bounds.into(), size, diagnostics })
}

/// The document in GTK's canonical form, unless it passes a limit.
pub fn format(
    document: &[u8],
    fonts: &Fonts,
    files: Option<FileReader>,
) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
    let (root, diagnostics) = read(document, fonts, files)?;
    Ok((print::print(&root).map_err(document_error)?, diagnostics))
}

/// The document with its `file:` URLs turned into `data:` URLs, for a daemon, which opens no files.
pub fn inline_files(document: &[u8], files: FileReader) -> (Vec<u8>, Vec<Diagnostic>) {
    let (text, _) = decode(document);
    let mut tokens = tokens::Tokens::new(&text);
    let mut inlined = String::new();
    let mut copied = 0;
    let mut reports = Reports::default();
    while !tokens.at_end() {
        let start = tokens.span();
        if url::is_next(&tokens)
            && let Some((url, span)) =
                url::parse(&mut tokens).filter(|(url, _)| url::file_path(url).is_some())
        {
            match url::load(&url, Some(files)) {
                Ok(bytes) => {
                    inlined.extend([&text[copied..span.start], &url::inline(&bytes)]);
                    copied = span.end;
                }
                Err(error) => {
                    reports.add(Report { class: error.class(), span, message: error.to_string() })
                }
            }
        }
        if tokens.span() == start {
            tokens.advance();
        }
    }
    ((inlined + &text[copied..]).into_bytes(), report::diagnostics(&text, reports.into_vec()))
}

fn read(
    document: &[u8],
    fonts: &Fonts,
    files: Option<FileReader>,
) -> Result<(Rc<tree::Node>, Vec<Diagnostic>), Diagnostic> {
    // The decoded text, and two copies of a long string or URL.
    const COPIES: usize = 3;
    let _claim = Claim::of(document.len().saturating_mul(COPIES)).map_err(document_error)?;
    let (text, notice) = decode(document);
    match parse::parse(&text, fonts, files) {
        Ok((root, reports)) => Ok((
            root,
            report::diagnostics(&text, notice.into_iter().chain(reports.into_vec()).collect()),
        )),
        Err(refusal) => Err(Diagnostic::error(
            report::positions(&text, &[refusal.span.start])[0],
            refusal.error.to_string(),
        )),
    }
}

/// The error for a limit that applies to the whole document, and so has no position.
fn document_error(error: impl Into<LimitError>) -> Diagnostic {
    Diagnostic::error(Position::START, error.into().to_string())
}

/// The text, with a notice at the first byte that is not UTF-8.
fn decode(document: &[u8]) -> (Cow<'_, str>, Option<Report>) {
    let first_bad = match str::from_utf8(document) {
        Ok(text) => return (text.into(), None),
        Err(error) => error.valid_up_to(),
    };
    let text = ctxd_lang::with_legacy_bytes(document);
    let message = "this is not UTF-8; such bytes are read as Latin-1".to_owned();
    (text, Some(Report { class: Class::Notice, span: first_bad..first_bad, message }))
}
