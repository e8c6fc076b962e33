//! SVG, all the way to pixels.
#![no_main]

use ctxd_fuzz::{CANVAS, fonts};
use ctxd_picture::{Fit, decode, inline_files};
use ctxd_pixels::decode::DecodeBudget;

libfuzzer_sys::fuzz_target!(init: ctxd_fuzz::allow_panics_in_usvg(), |data: &[u8]| {
    let file = inline_files(data, &|_| Ok(b"<svg><circle r='9'/></svg>".into()));
    if let Ok(picture) = decode(&file, &fonts(), &mut DecodeBudget::new(1 << 18)) {
        let _ = ctxd_raster::render(&picture.fitted(Fit::Contain, CANVAS), CANVAS);
    }
});
