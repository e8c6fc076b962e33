//! Style sheets in ISTF and CSS: read, checked, converted and read again.
#![no_main]

use ctxd::internals::guil;
use ctxd::internals::istf::{self, Format};

libfuzzer_sys::fuzz_target!(|text: &str| {
    guil::themed().check(text);
    for to in [Format::Css, Format::Istf] {
        if let Ok(converted) = istf::convert(text, Some(to), text.len().is_multiple_of(2)) {
            let _ = istf::convert(&converted.text, None, false);
        }
    }
});
