//! Text nodes: plain glyphs, colour glyphs, and boxes for characters that no font had.

use ctxd_scene::{Color, MaskMode, Node, NodeKind, Rect, RoundedRect, Shape, Transform};
use ctxd_text::{FontStyle, Fonts, Glyph, GlyphRun, Hinting};

use super::{GskNode, color_of};
use crate::limits::LimitError;
use crate::value::glyphs;
use crate::value::glyphs::missing_box;

/// This can pass a limit that parsing did not, since colour glyphs are built for each text colour.
#[inline(never)]
pub fn lower(source: &GskNode, fonts: &Fonts) -> Result<Node, LimitError> {
    let measurer = source.measurer();
    let color = color_of(source);
    let written: &Vec<glyphs::Glyph> = source.get("glyphs");
    let hinting = match source.keyword("hint-style") {
        "none" => Hinting::None,
        "slight" => Hinting::Slight,
        _ => Hinting::Full,
    };
    let font = &measurer.font.font;
    let size = measurer.size(written);
    let mut plain = Vec::with_capacity(written.len());
    let mut nodes = Vec::new();
    for (written, [x, y]) in glyphs::placed(written, *source.get("offset")) {
        let glyph = Glyph { id: written.id, x, y };
        if let Some(code) = written.missing_character() {
            let place = Transform::from_row(size, 0.0, 0.0, size, x, y);
            nodes.push(hex_box(code, color, fonts).transformed(place));
        } else if let Some(picture) =
            measurer.font.store.borrow_mut().color_glyph(font, glyph, size, color)
        {
            nodes.push(if written.is_color { picture } else { silhouette(picture, color) });
        } else {
            plain.push(glyph);
        }
    }
    let antialias = source.keyword("antialias") == "gray";
    let run = GlyphRun { font: font.clone(), size, glyphs: plain, hinting, antialias };
    let run = Node::fill(Shape::Glyphs(run), color);
    if let Some(error) = measurer.font.store.borrow().error {
        return Err(error.into());
    }
    Ok(if nodes.is_empty() { run } else { Node::container([vec![run], nodes].concat()) })
}

fn silhouette(picture: Node, color: Color) -> Node {
    let source = Node::fill(picture.bounds().outset(1.0, 1.0), color);
    Node::new(NodeKind::Mask { mode: MaskMode::Alpha, source, mask: picture })
}

/// The digits of `code` in two rows, in a frame, at an em of one unit.
fn hex_box(code: u32, color: Color, fonts: &Fonts) -> Node {
    const LINE: f32 = 0.05;
    const DIGIT_EM: f32 = 0.42;
    let (frame, columns) = missing_box(code);
    let font = fonts.mono(FontStyle::default());
    let pitch = (frame.width() - 4.0 * LINE) / columns as f32;
    let glyphs = (0..2 * columns).filter_map(|index| {
        let digit = char::from_digit((code >> (4 * (2 * columns - 1 - index))) & 0xF, 16)?;
        let x = frame.left + 2.0 * LINE + pitch * (index % columns) as f32;
        let y = frame.top + frame.height() * if index < columns { 0.47 } else { 0.87 };
        Some(Glyph { id: font.glyph_for(digit.to_ascii_uppercase())?, x, y })
    });
    let glyphs = glyphs.collect();
    let digits = GlyphRun { font, size: DIGIT_EM, glyphs, hinting: Hinting::None, antialias: true };
    let square = |rect: Rect| RoundedRect::uniform(rect, 0.0);
    let ring = Shape::ring(&square(frame), &square(frame.outset(-LINE, -LINE)));
    Node::container(vec![Node::fill(ring, color), Node::fill(Shape::Glyphs(digits), color)])
}
