//! GGUIML: user interfaces that ctxd lays out, draws and runs, and that send events to their client.
//!
//! [`ctxd_gguiml_lang`] reads the text. Here its elements get their pictures (`model`), and are
//! styled, laid out and drawn (`view`). [`Interface`] joins these and handles input. What differs
//! between element types is in `widgets`.
//!
//! Nothing here opens a file or a connection, and the caller passes in the time for animations,
//! tooltips and events. The one clock that is read is the thread's processor time, which limits image decoding.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod bound;
mod icons;
mod images;
mod interface;
mod model;
#[cfg(test)]
mod tests;
mod view;
mod widgets;

use std::io;
use std::sync::LazyLock;

pub use bound::{BoundElement, BoundText, Shows, bound_elements, event_names};
use ctxd_gguiml_lang::files::Attachments;
use ctxd_gguiml_lang::report::Report;
pub use ctxd_gguiml_lang::syntax::{format, sniff};
use ctxd_style::{Cascade, Origin, Sheet};
pub use interface::{ElementNames, Interface, SetError};
use model::Model;

const THEME: &str = include_str!("theme.css");
const _: () = assert!(THEME.len() <= ctxd_style::SMALL_SHEET_BYTES, "reading it must never fail");

/// A cascade that holds the default theme, for other sheets to go on top of.
pub fn default_cascade() -> Cascade {
    static THEMED: LazyLock<Cascade> = LazyLock::new(|| {
        let mut cascade = Cascade::with_vocabulary(&view::VOCABULARY);
        cascade.set_sheet(Origin::Theme, Sheet::parse(THEME).expect("the theme is valid CSS"));
        cascade
    });
    THEMED.clone()
}

/// Takes away the page's background, unless the client's own sheet gives one; or brings it back.
pub fn set_page_transparent(cascade: &mut Cascade, is_transparent: bool) {
    let css = if is_transparent { "screen { background: none; }" } else { "screen {}" };
    cascade.set_sheet(Origin::Surface, Sheet::parse(css).expect("it is valid CSS"));
}

/// The document with every file it imports or shows, as one text that is safe in an envelope.
///
/// `reader` is given relative paths without `..`, to be taken from the document's folder. What it
/// cannot read, and any other error, is reported when the result is loaded.
pub fn bundle(document: &[u8], mut reader: impl FnMut(&str) -> io::Result<Vec<u8>>) -> Vec<u8> {
    let (document, attachments) = Attachments::unpack(document);
    let report = &mut Report::default();
    let text = ctxd_gguiml_lang::syntax::decode(&document, 0, report);
    let model = Model::load(&text, attachments, Some(&mut reader), report);
    model.attachments.pack(&document)
}
