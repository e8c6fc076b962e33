//! The GSK parser, its lowering and its printer.
#![no_main]

use ctxd::internals::gsk;
use ctxd_fuzz::fonts;

libfuzzer_sys::fuzz_target!(init: ctxd_fuzz::allow_panics_in_usvg(), |data: &[u8]| {
    let _ = (gsk::sniff(data), gsk::is_complete(data), gsk::compile(data, &fonts(), None));
    if let Ok((printed, _)) = gsk::format(data, &fonts(), None) {
        let _ = gsk::compile(printed.as_bytes(), &fonts(), None);
    }
});
