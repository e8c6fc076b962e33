mod corpus;
mod drawing;
mod fonts;
mod habits;
mod mixing;
mod reference;
mod streams;
mod text;
mod textures;

use ctxd_lang::Diagnostic;
use ctxd_pixels::{Bitmap, Pixel, Size};
use ctxd_raster::render;
use ctxd_scene::{Node, Update};
use ctxd_text::Fonts;

use super::{Interpreter, Options};

const CANVAS: Size = Size::new(200, 100);

/// With the cell that the corpus uses.
fn interpreter(canvas: Size) -> Interpreter {
    let cell = Size::new(canvas.width / 20, canvas.height / 10);
    Interpreter::new(Options { canvas, cell, dialect: None }, Fonts::isolated(Vec::new()))
}

/// The last picture, and the stream's diagnostics.
fn lower(mut stream: &[u8], canvas: Size) -> (Node, Vec<Diagnostic>) {
    let mut interpreter = interpreter(canvas);
    let mut nodes = Vec::new();
    let mut diagnostics = Vec::new();
    loop {
        let (taken, end) = interpreter.feed(stream);
        stream = &stream[taken..];
        if end.is_none() {
            interpreter.finish();
        }
        diagnostics.extend(interpreter.take_diagnostics().chain(interpreter.take_refusal()));
        match interpreter.take_update().unwrap() {
            Some(Update::Replace(node)) => nodes = vec![node],
            Some(Update::Over(node)) => nodes.push(node),
            _ => {}
        }
        if end.is_none() {
            return (Node::container(nodes), diagnostics);
        }
    }
}

#[track_caller]
fn scene(stream: impl AsRef<[u8]>) -> Node {
    let (scene, diagnostics) = lower(stream.as_ref(), CANVAS);
    assert_eq!(diagnostics, []);
    scene
}

#[track_caller]
fn draw(stream: impl AsRef<[u8]>) -> Bitmap {
    render(&scene(stream), CANVAS).unwrap()
}

/// `expected` is premultiplied, from 0 to 1.
#[track_caller]
fn assert_near(pixel: Pixel, expected: [f32; 4], what: &str) {
    let is_near = pixel
        .iter()
        .zip(expected)
        .all(|(&level, expected)| (f32::from(level) - expected * 255.0).abs() <= 2.0);
    assert!(is_near, "{what}: {pixel:?} is not {:?}", expected.map(|level| level * 255.0));
}

/// No pixel is further off than antialiasing explains.
#[track_caller]
fn assert_same_picture(first: &str, second: &str) {
    let (a, b) = (draw(first), draw(second));
    assert!(a.pixels().iter().any(|pixel| pixel[3] > 0), "`{first}` draws nothing");
    let worst = a.bytes().iter().zip(b.bytes()).map(|(a, b)| a.abs_diff(*b)).max().unwrap();
    assert!(worst <= 48, "`{first}` and `{second}` differ by {worst}");
}
