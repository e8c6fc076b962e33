//! The small documents in `pictures/`, each beside the picture that GTK made of it.

use std::fs;
use std::path::Path;

use ctxd_pixels::decode::{MAX_PIXELS, decode};

use super::*;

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
        let percent = percent_differing(&drawn, &expected);
        if percent > 0.5 {
            far.push(format!("{}: {percent:.2}%", path.file_stem().unwrap().display()));
        }
        assert!(render_valid(&printed(&text)) == drawn, "{path:?}");
    }
    assert_eq!(far, [""; 0]);
}
