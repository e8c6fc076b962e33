//! The languages that ctxd shows.
//!
//! Each implements [`Frontend`] in a file of this folder, and is listed in [`Language`]. The client
//! and the command-line tools reach a language only through that trait.

mod ctx;
mod frontend;
mod gguiml;
mod gsk;
mod image;
mod text;

use clap::ValueEnum;
use ctxd_protocol::escape::Envelope;
pub use frontend::{
    Content, DocumentReader, Drawing, Encoded, Environment, File, Formatted, Framing, Frontend,
    Loaded, RenderInput, dropped_comment, envelope,
};
pub use text::text_prelude;

/// Every language. The variants are also the values of `--format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[allow(missing_docs, reason = "clap would print a variant's comment in --help")]
pub enum Language {
    Ctx,
    Gsk,
    #[value(name = "guil", alias = "gguiml")]
    Gguiml,
    Image,
    Text,
}

impl Language {
    /// Its implementation.
    pub fn frontend(self) -> &'static dyn Frontend {
        match self {
            Self::Ctx => &ctx::Ctx,
            Self::Gsk => &gsk::Gsk,
            Self::Gguiml => &gguiml::Gguiml,
            Self::Image => &image::Image,
            Self::Text => &text::Text,
        }
    }

    fn all() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied()
    }

    /// The language of a stream that begins with `prefix`, or `None` if more is needed to tell.
    /// A stream that no language recognises is ctx.
    pub fn sniff(prefix: &[u8]) -> Option<Self> {
        let mut fallback = Some(Self::Ctx);
        for language in Self::all() {
            match language.frontend().sniff(prefix) {
                Some(true) => return Some(language),
                Some(false) => {}
                None => fallback = None,
            }
        }
        fallback
    }

    /// `extension` is in lower case and has no dot.
    pub fn with_extension(extension: &str) -> Option<Self> {
        Self::all().find(|language| language.frontend().extensions().contains(&extension))
    }
}

/// The reader of the documents that `envelope` carries, if it carries documents.
pub fn reader_for(envelope: Envelope) -> Option<DocumentReader> {
    Language::all().find_map(|language| match language.frontend().framing() {
        Framing::Document(reader) => (reader.envelope == envelope).then_some(reader),
        Framing::CtxStream | Framing::Pictures => None,
    })
}
