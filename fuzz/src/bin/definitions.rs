//! A value definition on the first line, and a value to match against it on the rest.
#![no_main]

use ctxd::internals::style;
use ctxd::internals::value_syntax::{self, Definition, Layout};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (source, value) = text.split_once('\n').unwrap_or((text, ""));
    if let Ok(tree) = value_syntax::parse(source) {
        let _ = value_syntax::parse(&value_syntax::generate(
            &tree,
            Layout { compact: true, force_braces: true },
        ));
    }
    if let Ok(definition) = Definition::parse(source) {
        let _ = style::grammar().check(&definition, value);
    }
});
