//! Shaped text: glyphs as written, as measured in their font, and as printed.

use cssparser::Token;

use super::font::{PRINTABLE, SizedFont, UNITS_PER_PIXEL};
use super::number::{SixDigits, join};
use super::rect::Rect;
use crate::report::Class;
use crate::tokens::Tokens;

/// Pango's glyph for something that takes no room.
const EMPTY_GLYPH: u32 = 0x0FFF_FFFF;
/// Added to a character that no font had.
const MISSING_FLAG: u32 = 0x1000_0000;

/// Lengths are in [`UNITS_PER_PIXEL`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Glyph {
    pub id: u32,
    pub advance: i32,
    pub dx: i32,
    pub dy: i32,
    same_cluster: bool,
    pub is_color: bool,
}

impl Glyph {
    /// The character that it marks as missing, if it is such a mark.
    pub fn missing_character(&self) -> Option<u32> {
        (self.id & MISSING_FLAG != 0).then_some(self.id & !MISSING_FLAG)
    }
}

/// The frame that stands for a missing character, in ems, and how many digits each of its two rows has.
pub fn missing_box(code: u32) -> (ctxd_scene::Rect, u32) {
    let columns = if code > 0xFFFF { 3 } else { 2 };
    (ctxd_scene::Rect::from_xywh(0.03, -0.84, 0.2 + 0.25 * columns as f32, 0.94), columns)
}

/// An item of a glyph list, before the font is known.
pub enum GlyphItem {
    Text(String),
    BareId(u32),
    Placed(Glyph),
}

pub fn parse(tokens: &mut Tokens) -> Option<Vec<GlyphItem>> {
    tokens.list(|tokens| {
        let Some(Token::QuotedString(text)) = tokens.peek() else { return parse_numbered(tokens) };
        if let Some(character) = text.chars().find(|character| !PRINTABLE.contains(character)) {
            let message = format!(
                "a glyph string holds only printable ASCII; give {character:?} by its glyph ID"
            );
            return tokens.fail(Class::UnknownValue, message);
        }
        let text = tokens.string()?;
        // `list` adds the weight of one glyph for this item; add that of the others.
        tokens.spend(text.len().saturating_sub(1))?;
        Some(GlyphItem::Text(text.to_string()))
    })
}

fn parse_numbered(tokens: &mut Tokens) -> Option<GlyphItem> {
    if !tokens.has_number() {
        return tokens.expected("a string or a glyph ID");
    }
    let id = tokens.integer()?.cast_unsigned();
    if !tokens.has_number() {
        return Some(GlyphItem::BareId(id));
    }
    let mut glyph = Glyph { id, advance: to_units(tokens.number()?), ..Glyph::default() };
    if tokens.has_number() {
        [glyph.dx, glyph.dy] = tokens.numbers()?.map(to_units);
        glyph.same_cluster = tokens.eat_word("same-cluster");
        glyph.is_color = tokens.eat_word("color");
    }
    Some(GlyphItem::Placed(glyph))
}

/// Truncates, unless `pixels` is how the next whole unit prints: printing must not move glyphs.
fn to_units(pixels: f32) -> i32 {
    let units = pixels * UNITS_PER_PIXEL;
    let prints_alike =
        |whole: f32| SixDigits(whole / UNITS_PER_PIXEL).to_string().parse() == Ok(pixels);
    (if units.abs().fract() > 0.5 && prints_alike(units.round()) { units.round() } else { units })
        as i32
}

fn to_pixels(units: i64) -> f32 {
    units as f32 / UNITS_PER_PIXEL
}

/// Measures glyphs in a text node's font.
#[derive(Clone, Copy)]
pub struct Measurer<'a> {
    pub font: &'a SizedFont,
    /// Whether advances and bounds are rounded to whole pixels.
    pub hint_metrics: bool,
}

impl Measurer<'_> {
    /// The glyphs of `items`, or the first character that the font lacks.
    pub fn resolve(self, items: &[GlyphItem]) -> Result<Vec<Glyph>, char> {
        let mut glyphs = Vec::new();
        for item in items {
            match *item {
                GlyphItem::Text(ref text) => {
                    for character in text.chars() {
                        glyphs.push(self.plain_glyph(character).ok_or(character)?);
                    }
                }
                GlyphItem::BareId(id) => {
                    let glyph = Glyph { id, ..Glyph::default() };
                    let width = self
                        .ink(&glyph, self.font.description.pixels())
                        .map_or(0, |[_, _, width, _]| width);
                    glyphs.push(Glyph { advance: width as i32, ..glyph });
                }
                GlyphItem::Placed(glyph) => glyphs.push(glyph),
            }
        }
        glyphs.retain(|glyph| glyph.id != EMPTY_GLYPH);
        Ok(glyphs)
    }

    fn plain_glyph(self, character: char) -> Option<Glyph> {
        let (id, ems) = self.font.ascii_glyph(character)?;
        let pixels = ems * self.font.description.pixels();
        let pixels = if self.hint_metrics { pixels.round() } else { pixels };
        Some(Glyph { id, advance: (pixels * UNITS_PER_PIXEL).round() as i32, ..Glyph::default() })
    }

    /// The em to draw `glyphs` at.
    ///
    /// GTK 4.18 writes a bitmap font with the size of its strike instead of the size it showed.
    /// The true size follows from the advances.
    pub fn size(self, glyphs: &[Glyph]) -> f32 {
        let font = &self.font.font;
        let written = self.font.description.pixels();
        let implied =
            |glyph: &Glyph| Some(to_pixels(glyph.advance.into()) / font.advance(glyph.id)?);
        let widest = || {
            glyphs.iter().filter_map(implied).filter(|size| size.is_finite()).fold(0.0, f32::max)
        };
        let shown = font.has_strike(written).then(widest);
        shown.filter(|&shown| shown > 0.0 && shown < 0.9 * written).unwrap_or(written)
    }

    /// A glyph's ink as x, y, width and height in units.
    fn ink(self, glyph: &Glyph, size: f32) -> Option<[i64; 4]> {
        let ems = match glyph.missing_character() {
            Some(code) => missing_box(code).0,
            None => self.font.store.borrow_mut().extents(&self.font.font, glyph.id)?,
        };
        let [mut left, mut top, mut right, mut bottom] =
            [ems.left, ems.top, ems.right, ems.bottom].map(|edge| edge * size);
        if self.hint_metrics {
            (left, top, right, bottom) = (left.floor(), top.floor(), right.ceil(), bottom.ceil());
        }
        let ink = [left, top, right - left, bottom - top]
            .map(|length| (length * UNITS_PER_PIXEL).round() as i32);
        (ink[2] > 0 && ink[3] > 0).then_some(ink.map(i64::from))
    }

    /// The box around the ink of a run that starts at (0, 0), if it has any.
    pub fn bounds(self, glyphs: &[Glyph]) -> Option<Rect> {
        let size = self.size(glyphs);
        let boxes = origins(glyphs).filter_map(|(glyph, [x, y])| {
            let [left, top, width, height] = self.ink(glyph, size)?;
            Some([x + left, y + top, x + left + width, y + top + height])
        });
        let [left, top, right, bottom] = boxes
            .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])?;
        Some(Rect::new(
            to_pixels(left),
            to_pixels(top),
            to_pixels(right - left),
            to_pixels(bottom - top),
        ))
    }

    /// Glyphs that an ASCII string would give print as that string.
    pub fn to_text(self, glyphs: &[Glyph]) -> String {
        let plain: Vec<_> = PRINTABLE
            .filter_map(|character| Some((self.plain_glyph(character)?, character)))
            .collect();
        let character = |glyph: &Glyph| {
            plain.iter().find(|(known, _)| known == glyph).map(|&(_, character)| character)
        };
        let groups = glyphs.chunk_by(|a, b| character(a).is_some() && character(b).is_some());
        let items =
            groups.map(|group| match group.iter().map(character).collect::<Option<String>>() {
                Some(text) => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
                None => numbered_to_text(&group[0]),
            });
        if glyphs.is_empty() { "\"\"".to_owned() } else { join(items, ", ") }
    }
}

fn numbered_to_text(glyph: &Glyph) -> String {
    let length = |units: i32| SixDigits(to_pixels(units.into()));
    let mut text = format!("{} {}", glyph.id.cast_signed(), length(glyph.advance));
    if glyph.dx != 0 || glyph.dy != 0 || glyph.same_cluster || glyph.is_color {
        text += &format!(" {} {}", length(glyph.dx), length(glyph.dy));
    }
    text + if glyph.same_cluster { " same-cluster" } else { "" }
        + if glyph.is_color { " color" } else { "" }
}

/// Each glyph with its origin in units, for a run that starts at (0, 0).
fn origins(glyphs: &[Glyph]) -> impl Iterator<Item = (&Glyph, [i64; 2])> {
    glyphs.iter().scan(0, |pen, glyph| {
        let origin = [*pen + i64::from(glyph.dx), glyph.dy.into()];
        *pen += i64::from(glyph.advance);
        Some((glyph, origin))
    })
}

/// Each glyph with its origin in pixels, for a run that starts at `offset`.
pub fn placed(glyphs: &[Glyph], offset: [f32; 2]) -> impl Iterator<Item = (&Glyph, [f32; 2])> {
    origins(glyphs)
        .map(move |(glyph, [x, y])| (glyph, [offset[0] + to_pixels(x), offset[1] + to_pixels(y)]))
}
