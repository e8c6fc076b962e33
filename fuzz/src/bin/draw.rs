//! Any stream, in any language, all the way to pixels.
#![no_main]

use ctxd_fuzz::CANVAS;

libfuzzer_sys::fuzz_target!(init: ctxd_fuzz::allow_panics_in_usvg(), |data: &[u8]| {
    let mut canvas = ctxd::Canvas::new(CANVAS.width, CANVAS.height, 1).expect("a valid size");
    canvas.feed(data);
    canvas.finish();
});
