//! SVG, all the way to pixels.
#![no_main]

use ctxd_fuzz::{CANVAS, fonts};
use ctxd_picture::{Fit, decode, inline_files};
use ctxd_pixels::decode::DecodeBudget;

// The default hook would abort at a panic in usvg that `decode` turns into an error.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |data: &[u8]| {
    let file = inline_files(data, &|_| Ok(b"<svg><circle r='9'/></svg>".into()));
    if let Ok(picture) = decode(&file, &fonts(), &mut DecodeBudget::new(1 << 18)) {
        let _ = ctxd_raster::render(&picture.fitted(Fit::Contain, CANVAS), CANVAS);
    }
});
