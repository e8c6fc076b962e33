//! Whole documents: GTK's corpus, and what the corpus leaves out.

mod corpus;
mod definitions;
mod drawing;
mod effects;
mod limits;
mod manual;

use ctxd_pixels::Bitmap;

use super::*;

/// Renders a document within its bounds, as GTK does.
fn render(document: &[u8], fonts: &Fonts) -> Bitmap {
    let Compiled { scene, placement, size, .. } = compile(document, fonts, None).unwrap();
    ctxd_raster::render(&scene.transformed(placement), size).unwrap()
}

fn embedded_fonts() -> Fonts {
    Fonts::isolated(Vec::new())
}

/// Renders a document, and asserts that it has no diagnostics.
#[track_caller]
fn render_valid(document: &str) -> Bitmap {
    assert_eq!(compile(document.as_bytes(), &embedded_fonts(), None).unwrap().diagnostics, []);
    render(document.as_bytes(), &embedded_fonts())
}

fn messages(document: &str) -> Vec<String> {
    let diagnostics = compile(document.as_bytes(), &embedded_fonts(), None).unwrap().diagnostics;
    diagnostics.iter().map(Diagnostic::to_string).collect()
}
