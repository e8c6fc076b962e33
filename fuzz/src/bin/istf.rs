//! Style sheets in ISTF and CSS: read, checked, converted and read again.
#![no_main]

use ctxd::internals::gguiml;
use ctxd::internals::style::{self, Format};

libfuzzer_sys::fuzz_target!(|text: &str| {
    gguiml::default_cascade().check(text);
    for to in [Format::Css, Format::Istf] {
        if let Ok(converted) = style::convert(text, Some(to), text.len().is_multiple_of(2)) {
            let _ = style::convert(&converted.text, None, false);
        }
    }
});
