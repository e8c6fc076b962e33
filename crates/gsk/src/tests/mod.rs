//! Whole documents: GTK's corpus, and what the corpus leaves out.

mod corpus;
mod definitions;
mod drawing;
mod effects;
mod limits;
mod manual;
mod paths;
mod pictures;
mod printing;
mod reports;
mod textures;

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

#[track_caller]
fn assert_refused(document: &str, reason: &str) {
    let refusal = compile(document.as_bytes(), &embedded_fonts(), None).err().expect("a refusal");
    assert!(refusal.message.contains(reason), "{refusal}");
}

fn printed(document: &str) -> String {
    format(document.as_bytes(), &embedded_fonts(), None).unwrap().0
}

/// The share of pixels in which some channel is off by more than 8. It is 100 if the sizes differ.
fn percent_differing(drawn: &Bitmap, expected: &Bitmap) -> f32 {
    if drawn.size() != expected.size() {
        return 100.0;
    }
    let pairs = drawn.pixels().iter().zip(expected.pixels());
    let differing =
        pairs.filter(|(a, b)| a != b && a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 8)).count();
    100.0 * differing as f32 / drawn.pixels().len() as f32
}
