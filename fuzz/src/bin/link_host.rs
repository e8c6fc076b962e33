//! The panel link, as the host receives it.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ctxd_fuzz::forge_link_replies(data));
