//! The small documents in `pictures/`, each beside the picture that GTK made of it.
//!
//! `copy-paste`, `narrow-overshoot` and `stop-hint` were drawn by the GL renderer
//! of GTK 4.22.4, on Mesa's software driver. The others come from GTK's cairo renderer.

use std::fs;
use std::path::Path;

use ctxd_pixels::Pixel;
use ctxd_pixels::decode::{MAX_PIXELS, decode};

use super::*;

/// In levels.
const TOLERANCE: u8 = 8;

#[test]
fn each_document_is_close_to_gtks_picture_and_so_is_its_canonical_form() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/tests/pictures");
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let documents: Vec<_> = files.filter(|path| path.extension().unwrap() == "node").collect();
    assert!(!documents.is_empty());
    let mut far = Vec::new();
    for path in documents {
        let text = fs::read_to_string(&path).unwrap();
        assert!(messages(&text).iter().all(|message| message.contains("stray line")), "{path:?}");
        let drawn = render(text.as_bytes(), &embedded_fonts());
        let expected = decode(&fs::read(path.with_extension("png")).unwrap(), MAX_PIXELS).unwrap();
        assert_eq!(drawn.size(), expected.size(), "{path:?}");
        let name = path.file_stem().unwrap().to_str().unwrap();
        let pairs = drawn.pixels().iter().zip(expected.pixels());
        let is_far = |(ours, theirs): &(&Pixel, &Pixel)| {
            ours.iter().zip(*theirs).any(|(a, b)| a.abs_diff(*b) > TOLERANCE)
        };
        let count = pairs.filter(is_far).count();
        if count * 200 > drawn.pixels().len() {
            far.push(format!("{name}: {count} pixels"));
        }
        assert!(render_valid(&printed(&text)) == drawn, "{path:?}");
    }
    assert_eq!(far, [""; 0]);
}
