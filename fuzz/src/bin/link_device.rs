//! The panel link, as a device receives it.
#![no_main]

use ctxd_fuzz::{Victim, forge_on_link};

libfuzzer_sys::fuzz_target!(|data: &[u8]| forge_on_link(Victim::Device, data));
