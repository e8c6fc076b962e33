//! The ctx parser and interpreter give the same scenes however their input is cut.
#![no_main]

use ctxd::internals::ctx::{Interpreter, Options, format};
use ctxd::internals::{Size, Update};
use ctxd_fuzz::{CANVAS, fonts, piece_length};

fn scenes(data: &[u8], piece: usize) -> Vec<u64> {
    let mut interpreter = Interpreter::new(
        Options { canvas: CANVAS, cell: Size::new(10, 20), dialect: None },
        fonts(),
    );
    interpreter.set_lossy(data.len().is_multiple_of(3));
    let mut hashes = Vec::new();
    let mut take = |interpreter: &mut Interpreter| {
        if let Ok(Some(Update::Replace(scene) | Update::Over(scene))) = interpreter.take_update() {
            hashes.push(scene.hash());
        }
    };
    for mut bytes in data.chunks(piece) {
        while let (taken, Some(_)) = interpreter.feed(bytes) {
            bytes = &bytes[taken..];
            take(&mut interpreter);
        }
    }
    interpreter.finish();
    take(&mut interpreter);
    hashes
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    assert_eq!(scenes(data, piece_length(data)), scenes(data, usize::MAX));
    format(data, data.len().is_multiple_of(2));
});
