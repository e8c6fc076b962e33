//! The small documents in `pictures/`, each beside the picture that GTK made of it.

use std::fs;
use std::path::Path;

use ctxd_pixels::Pixel;
use ctxd_pixels::decode::{MAX_PIXELS, decode};

use super::*;

/// In levels. The pictures come from GTK's cairo renderer, and two show its approximations.
fn tolerance(name: &str, column: usize) -> u8 {
    match (name, column) {
        // Its three box filters are wider than the Gaussian.
        ("copy-paste", 20..40) => 13,
        // It draws the steep start of the hint's curve as a straight line.
        ("stop-hint", ..7) => 33,
        _ => 8,
    }
}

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
        let width = drawn.size().width as usize;
        let pairs = drawn.pixels().iter().zip(expected.pixels()).enumerate();
        let is_far = |(index, (ours, theirs)): &(usize, (&Pixel, &Pixel))| {
            ours.iter().zip(*theirs).any(|(a, b)| a.abs_diff(*b) > tolerance(name, index % width))
        };
        let count = pairs.filter(is_far).count();
        if count * 200 > drawn.pixels().len() {
            far.push(format!("{name}: {count} pixels"));
        }
        assert!(render_valid(&printed(&text)) == drawn, "{path:?}");
    }
    assert_eq!(far, [""; 0]);
}
