//! Terminal output with ctx among it, all the way to pixels.
#![no_main]

use ctxd_fuzz::CANVAS;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut canvas = ctxd::Canvas::new(CANVAS.width, CANVAS.height, 1).expect("a valid size");
    canvas.feed(b"\x1b_surface;mode=console\x1b\\");
    canvas.feed(data);
    canvas.finish();
});
