//! `COLR` paints, in fonts that are put together here around the embedded font's full block.

use ctxd_pixels::{Bitmap, Pixel, Size};
use ctxd_raster::render;
use ctxd_scene::{Color, ColorGlyphs, Node};
use ctxd_testkit::fonts::with_tables;
use ctxd_text::{Font, FontStyle, Fonts, Glyph, GlyphRun, Hinting};

const RED: i16 = 0;
const BLUE: i16 = 1;
const TEXT: i16 = -1;
/// In the font's fixed-point numbers.
const ONE: i16 = 1 << 14;
/// Its em is 2048 units, so a pixel is 32.
const EM: f32 = 64.0;

fn words(words: &[i16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn block() -> u32 {
    Fonts::isolated(Vec::new()).mono(FontStyle::default()).glyph_for('█').unwrap()
}

/// A paint whose first field leads to `inner`.
fn paint(format: u8, fields: &[i16], inner: &[u8]) -> Vec<u8> {
    [&[format, 0, 0, 4 + 2 * fields.len() as u8], &words(fields)[..], inner].concat()
}

fn solid(color: i16) -> Vec<u8> {
    [vec![2], words(&[color, ONE])].concat()
}

fn in_block(inner: &[u8]) -> Vec<u8> {
    paint(10, &[block() as i16], inner)
}

fn red_to_blue(extend: u8) -> Vec<u8> {
    [vec![extend], words(&[2, 0, RED, ONE, ONE, BLUE, ONE])].concat()
}

/// A font whose glyph 5 is `root`.
fn font_with(root: &[u8]) -> Font {
    let colr =
        [&words(&[1, 0, 0, 0, 0, 0, 0, 0, 34]), &[0; 16][..], &words(&[0, 1, 5, 0, 10]), root]
            .concat();
    let cpal = [&words(&[0, 2, 1, 2, 0, 14, 0])[..], &[0, 0, 255, 255, 255, 0, 0, 255]].concat();
    let plain = Fonts::isolated(Vec::new()).mono(FontStyle::default());
    Font::from_bytes(with_tables(&plain, &[(*b"COLR", &colr), (*b"CPAL", &cpal)])).unwrap()
}

/// In green text on white, with the glyph's origin in the middle of pixel (0, 48).
fn draw(root: &[u8]) -> Bitmap {
    let glyphs = vec![Glyph { id: 5, x: 0.5, y: 48.5 }];
    let run = GlyphRun {
        font: font_with(root),
        size: EM,
        glyphs,
        hinting: Hinting::None,
        antialias: true,
    };
    let paper = Node::fill(ctxd_scene::Rect::EVERYTHING, Color::WHITE);
    let text = Node::text(run, Color::new(0.0, 1.0, 0.0, 1.0));
    render(&Node::container(vec![paper, text]), Size::new(64, 64)).unwrap()
}

/// How far from red to blue each pixel is, in percent.
fn blueness<const N: usize>(picture: &Bitmap, places: [(i32, i32); N]) -> [u8; N] {
    places.map(|(x, y)| (f32::from(picture.pixel(x, y)[2]) / 2.55).round() as u8)
}

#[test]
fn gradients_run_as_the_font_says_with_y_up() {
    let linear = draw(&in_block(&paint(4, &[0, 0, 0, 640, 640, 0], &red_to_blue(2))));
    assert_eq!(blueness(&linear, [(9, 48), (9, 44), (9, 28), (9, 24)]), [0, 20, 100, 80]);
    let radial = draw(&in_block(&paint(6, &[640, 640, 0, 640, 640, 320], &red_to_blue(0))));
    assert_eq!(blueness(&radial, [(20, 28), (24, 28), (20, 20), (2, 2)]), [0, 40, 80, 100]);
    // Anticlockwise from 45° to 270°; angles are stored less 180°.
    let sweep = draw(&in_block(&paint(8, &[640, 640, -ONE / 4 * 3, ONE / 2], &red_to_blue(0))));
    assert_eq!(blueness(&sweep, [(30, 27), (20, 18), (10, 28), (30, 38)]), [0, 20, 60, 100]);
}

#[test]
fn operators_act_within_the_glyph_and_the_text_lends_its_colour() {
    let source = paint(14, &[640, 0], &in_block(&solid(TEXT)));
    let composite = |mode: u8| -> [Pixel; 3] {
        let head = [32, 0, 0, 8, mode, 0, 0, 8 + source.len() as u8];
        let picture = draw(&[&head[..], &source, &in_block(&solid(RED))].concat());
        [10, 30, 50].map(|x| picture.pixel(x, 30))
    };
    let (white, red, green) = ([255; 4], [255, 0, 0, 255], [0, 255, 0, 255]);
    assert_eq!(composite(3), [red, green, green], "source over");
    assert_eq!(composite(1), [white, green, green], "source");
    assert_eq!(composite(5), [white, green, white], "source in");
    assert_eq!(composite(11), [red, white, green], "xor");
    assert_eq!(composite(23), [red, [0, 0, 0, 255], green], "multiply");
}

#[test]
fn glyphs_stop_being_made_when_the_memory_limit_is_reached() {
    let (font, glyph) = (font_with(&in_block(&solid(TEXT))), Glyph { id: 5, x: 0.0, y: 0.0 });
    let mut glyphs = ColorGlyphs::new(20 * Node::BYTES);
    let made = (0..20_u8)
        .filter_map(|n| glyphs.placed(&font, glyph, 1.0, Color::new(n.into(), 0.0, 0.0, 1.0)));
    assert!((2..10).contains(&made.count()) && glyphs.is_exhausted());
}
