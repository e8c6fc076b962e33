//! The trait that a language implements, and the types in its signatures.

use std::io;
use std::path::Path;

use ctxd_gguiml::Interface;
use ctxd_lang::Diagnostic;
use ctxd_picture::{Fit, Picture};
use ctxd_pixels::Size;
use ctxd_protocol::escape::{ENVELOPE_END, Envelope};
use ctxd_scene::Node;
use ctxd_style::Cascade;
use ctxd_text::Fonts;

/// All that ctxd needs from one language.
pub trait Frontend {
    /// The extensions of its files, in lower case and without the dot.
    fn extensions(&self) -> &'static [&'static str];

    /// Whether a stream that begins with `prefix` is in this language; `None` if more is needed to tell.
    fn sniff(&self, prefix: &[u8]) -> Option<bool>;

    /// How the daemon reads it.
    fn framing(&self) -> Framing;

    /// For `send`: the bytes that show `file` on a daemon, which opens no files.
    fn encode_for_send(&self, file: &dyn File) -> Encoded;

    /// For `render` and `check`: what to draw, or why the file is refused. `canvas` is the size
    /// that the user asked for.
    fn render_input(
        &self,
        file: &dyn File,
        fonts: &Fonts,
        canvas: Option<Size>,
    ) -> Result<RenderInput, Diagnostic>;

    /// For `fmt`: the file in its canonical form.
    fn format(&self, file: &dyn File, fonts: &Fonts, compact: bool) -> Formatted;
}

/// A file that the user named on the command line.
pub trait File {
    /// Its contents, decoded to UTF-8 if they were UTF-16.
    fn bytes(&self) -> &[u8];

    /// How the user wants it scaled, if it is a picture file.
    fn fit(&self) -> Fit;

    /// Reads a file that it refers to.
    fn read_beside(&self, path: &Path) -> io::Result<Vec<u8>>;
}

/// How the daemon reads a language from a client.
#[derive(Clone, Copy)]
pub enum Framing {
    /// Byte by byte as it arrives, with the ctx interpreter.
    CtxStream,
    /// As a whole, once all of it has arrived.
    Document(DocumentReader),
    /// As binary files that follow one another.
    Pictures,
}

/// Reads the documents of one language in the daemon.
#[derive(Clone, Copy)]
pub struct DocumentReader {
    /// The envelope that carries a document within a stream.
    pub envelope: Envelope,
    /// Whether a document could end here. It is asked when the sender pauses.
    pub could_be_whole: fn(&[u8]) -> bool,
    /// Reads a whole document.
    pub load: fn(&[u8], Environment<'_>) -> Loaded,
}

/// What a document may use of its client's settings.
pub struct Environment<'a> {
    /// The size of the client's drawing area.
    pub canvas: Size,
    /// The fonts that it may name.
    pub fonts: &'a Fonts,
    /// Gives the client's style sheets. They are built on first use, since most clients need none.
    pub cascade: &'a mut dyn FnMut() -> Cascade,
}

/// The result of reading a document.
pub struct Loaded {
    /// `None` if the document is refused. The first error among the diagnostics then says why.
    pub content: Option<Content>,
    /// Its errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
}

/// What a document puts on its client's surface.
pub enum Content {
    /// A fixed picture, in canvas coordinates.
    Picture(Node),
    /// A picture that changes with input, time and `set`.
    Interface(Box<Interface>),
}

/// A file as `send` writes it to a daemon.
pub struct Encoded {
    /// What to write.
    pub bytes: Vec<u8>,
    /// Its errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the sender must stay connected to receive events.
    pub is_interactive: bool,
}

/// How `render` and `check` draw a file.
pub enum RenderInput {
    /// By feeding these bytes to a client, and taking its last frame.
    Stream(Vec<u8>),
    /// By feeding the file itself to a client.
    Verbatim,
    /// Directly, at the document's own size unless the user gives one.
    Drawing(Drawing, Vec<Diagnostic>),
    /// Directly, at its own size or fitted to the one that the user gives.
    Picture(Picture),
}

/// A scene that has a size of its own.
pub struct Drawing {
    /// At the top left of the canvas, and scaled down if it is too large for it.
    pub scene: Node,
    /// Its own size in whole pixels. It may be empty or huge.
    pub size: Size,
}

/// The result of `fmt`.
pub struct Formatted {
    /// `None` if the file could not be read.
    pub text: Option<Vec<u8>>,
    /// Its errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether a part of the file could not be read, and so is missing from `text`.
    pub is_incomplete: bool,
}

impl Formatted {
    /// Each error among `diagnostics` stands for something that `text` lacks.
    pub fn new(text: impl Into<Vec<u8>>, diagnostics: Vec<Diagnostic>) -> Self {
        let is_incomplete = diagnostics.iter().any(Diagnostic::is_error);
        Self { text: Some(text.into()), diagnostics, is_incomplete }
    }

    /// For a file that could not be read at all.
    pub fn failed(diagnostics: Vec<Diagnostic>) -> Self {
        Self { text: None, diagnostics, is_incomplete: true }
    }
}

/// Wraps `payload` in an envelope. An ESC would cut that short, so it becomes a space, which is
/// how every document language shows it.
pub fn envelope(kind: Envelope, payload: &[u8]) -> Vec<u8> {
    let payload = payload.iter().map(|&byte| if byte == 0x1b { b' ' } else { byte });
    kind.to_string().bytes().chain(payload).chain(ENVELOPE_END.bytes()).collect()
}

/// A warning for `fmt` at the first `/* */` comment of a text in CSS syntax, whose output has none.
pub fn dropped_comment(text: &[u8]) -> Option<Diagnostic> {
    let mut index = 0;
    let mut closer = None;
    loop {
        index += match (closer, text.get(index..)?) {
            (_, [b'\\', ..]) => 2,
            (Some(closing), [byte, ..]) => {
                closer = (*byte != closing).then_some(closing);
                1
            }
            (None, [b'/', b'*', ..]) => break,
            (None, [quote @ (b'"' | b'\''), ..]) => {
                closer = Some(*quote);
                1
            }
            (None, [b'u', b'r', b'l', b'(', next, ..]) if !matches!(next, b'"' | b'\'') => {
                closer = Some(b')');
                4
            }
            _ => 1,
        };
    }
    let message = "the canonical form has no comments, so this one and any others are left out";
    Some(Diagnostic::warning(ctxd_lang::position_after(&text[..index]), message))
}
