//! Whole documents: GTK's corpus, and what the corpus leaves out.

mod corpus;
mod drawing;
mod limits;
mod manual;

use ctxd_pixels::Bitmap;
use ctxd_scene::Transform;

use super::*;

/// As GTK frames it.
fn picture(document: &[u8], fonts: &Fonts) -> Bitmap {
    let Compiled { scene, bounds, size, .. } = compile(document, fonts, None).unwrap();
    ctxd_raster::render(
        &scene.transformed(Transform::from_translate(-bounds.left, -bounds.top)),
        size,
    )
    .unwrap()
}

fn no_fonts() -> Fonts {
    Fonts::isolated(Vec::new())
}

/// The picture of a document that has nothing wrong with it.
#[track_caller]
fn drawn(document: &str) -> Bitmap {
    assert_eq!(compile(document.as_bytes(), &no_fonts(), None).unwrap().diagnostics, []);
    picture(document.as_bytes(), &no_fonts())
}

fn messages(document: &str) -> Vec<String> {
    let diagnostics = compile(document.as_bytes(), &no_fonts(), None).unwrap().diagnostics;
    diagnostics.iter().map(Diagnostic::to_string).collect()
}
