//! The types and attributes that [`StyleTree`](super::StyleTree) shows to selectors.

use std::sync::LazyLock;

use ctxd_gguiml_lang::kinds::WidgetKind;
use ctxd_gguiml_lang::schema::{Accepts, Arg};
use ctxd_style::Vocabulary;

use crate::widgets::{Scrolling, widget};

pub const ROOT: &str = "screen";
/// A sheet written for a web page styles the whole of it through these.
pub const ROOT_ALIASES: [&str; 2] = ["body", "html"];

const SCREEN_PARTS: [(&str, &str); 5] =
    [(ROOT, "tooltip"), (ROOT, "dock"), ("dock", "chip"), (ROOT, "keyboard"), ("keyboard", "key")];

pub static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| {
    let mut vocabulary = Vocabulary {
        root: [ROOT].into_iter().chain(ROOT_ALIASES).collect(),
        elements: WidgetKind::ALL.iter().map(|kind| kind.name()).collect(),
        parts: SCREEN_PARTS.into(),
        // A graph's series have a `number`.
        attributes: vec!["number"],
        flags: vec!["maximized", "focus-visible", "adjusting", "open"],
    };
    for &kind in WidgetKind::ALL {
        let spec = widget(kind).spec();
        let thumb = (spec.scrolling != Scrolling::None).then_some(&"thumb");
        for part in spec.parts.iter().chain(thumb) {
            vocabulary.parts.push(part.split_once(" > ").unwrap_or((kind.name(), part)));
        }
        for arg in Arg::ALL.iter().filter(|arg| kind.has(**arg)) {
            let names = match arg.accepts(kind) {
                // A `value` is compared as text, even a switch's.
                Accepts::Flag if *arg != Arg::Value => &mut vocabulary.flags,
                Accepts::Data => continue,
                _ => &mut vocabulary.attributes,
            };
            if !names.contains(&arg.name()) {
                names.push(arg.name());
            }
        }
    }
    vocabulary
});
