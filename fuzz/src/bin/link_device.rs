//! The panel link, as a device receives it.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ctxd_fuzz::forge_link_requests(data));
