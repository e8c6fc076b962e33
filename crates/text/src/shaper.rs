//! Text to glyphs: direction, script, font fallback, ligatures and kerning.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use harfrust::{Buffer, Direction, ShapeOptions, ShapePlan, ShaperFont};
use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};

use super::{Font, Fonts, Glyph, GlyphRun, Hinting};

/// The cache of shaped lines is emptied when it passes this size.
const MAX_CACHED_BYTES: usize = 1 << 20;
/// The memory of one cached line, apart from its text and glyphs.
const LINE_OVERHEAD_BYTES: usize = 200;
/// The cache of shaping plans is emptied at this size.
const MAX_PLANS: usize = 64;

/// One line of shaped text at an em of 1, starting at the origin.
#[derive(Debug, Default)]
pub struct ShapedLine {
    runs: Vec<(Font, Vec<Glyph>)>,
    advance: f32,
}

impl ShapedLine {
    /// The line's advance at an em of `size`.
    pub fn width(&self, size: f32) -> f32 {
        self.advance * size
    }

    /// The glyphs at an em of `size`, with the baseline starting at (`x`, `y`).
    pub fn runs(&self, size: f32, x: f32, y: f32) -> impl Iterator<Item = GlyphRun> {
        let place = move |glyph: &Glyph| Glyph {
            id: glyph.id,
            x: x + glyph.x * size,
            y: y + glyph.y * size,
        };
        self.runs.iter().map(move |(font, glyphs)| GlyphRun {
            font: font.clone(),
            size,
            glyphs: glyphs.iter().map(place).collect(),
            hinting: Hinting::None,
            antialias: true,
        })
    }
}

/// Shapes lines of text. It caches recent ones, since clients send the same text in every frame.
pub struct Shaper {
    fonts: Fonts,
    lines: HashMap<Font, HashMap<String, Arc<ShapedLine>>>,
    cached_bytes: usize,
    plans: HashMap<(Font, Direction, Option<harfrust::Script>), ShapePlan>,
    buffer: Buffer,
    shows_missing: bool,
}

/// A range of text that has one font and one script.
struct Item {
    range: Range<usize>,
    font: Font,
    script: Option<Script>,
}

impl Shaper {
    /// A shaper that takes its fallback fonts from `fonts`.
    pub fn new(fonts: Fonts) -> Self {
        Self {
            fonts,
            lines: HashMap::default(),
            cached_bytes: 0,
            plans: HashMap::default(),
            buffer: Buffer::new(),
            shows_missing: false,
        }
    }

    /// Draws a character that no font has as a box, instead of leaving it out.
    pub fn showing_missing(self) -> Self {
        Self { shows_missing: true, ..self }
    }

    /// The library that fallback fonts come from.
    pub fn fonts(&self) -> &Fonts {
        &self.fonts
    }

    /// Shapes one line. Characters that `font` lacks come from another font; those that no font has
    /// draw nothing and take no room.
    pub fn shape(&mut self, font: &Font, text: &str) -> Arc<ShapedLine> {
        if let Some(line) = self.lines.get(font).and_then(|lines| lines.get(text)) {
            return Arc::clone(line);
        }
        let mut line = ShapedLine::default();
        for (range, direction) in visual_order(text) {
            let text = &text[range];
            let mut items = self.itemize(font, text);
            if direction == Direction::RightToLeft {
                items.reverse();
            }
            for item in items {
                self.append(&mut line, &text[item.range], item.font, direction);
            }
        }
        self.cached_bytes += LINE_OVERHEAD_BYTES + text.len() * (1 + size_of::<Glyph>());
        if self.cached_bytes > MAX_CACHED_BYTES {
            self.lines.clear();
            self.cached_bytes = 0;
        }
        let line = Arc::new(line);
        self.lines.entry(font.clone()).or_default().insert(text.to_owned(), Arc::clone(&line));
        line
    }

    /// Splits `text` wherever its script changes or another font is needed.
    fn itemize(&self, wanted: &Font, text: &str) -> Vec<Item> {
        let mut items: Vec<Item> = Vec::new();
        for (start, character) in text.char_indices() {
            let end = start + character.len_utf8();
            let own_script = character.script();
            let script = Some(own_script)
                .filter(|s| !matches!(s, Script::Common | Script::Inherited | Script::Unknown));
            let font = match items.last() {
                // Marks, joiners and variation selectors belong with the letter before them.
                Some(last) if own_script == Script::Inherited => last.font.clone(),
                _ if character.is_control() || wanted.glyph_for(character).is_some() => {
                    wanted.clone()
                }
                _ => {
                    self.fonts.fallback(character, wanted.style()).unwrap_or_else(|| wanted.clone())
                }
            };
            match items.last_mut() {
                Some(last)
                    if last.font == font && script.zip(last.script).is_none_or(|(a, b)| a == b) =>
                {
                    last.range.end = end;
                    last.script = last.script.or(script);
                }
                _ => items.push(Item { range: start..end, font, script }),
            }
        }
        items
    }

    fn append(&mut self, line: &mut ShapedLine, text: &str, font: Font, direction: Direction) {
        let Some(face) = font.shaper_font() else { return };
        let buffer = &mut self.buffer;
        buffer.reset();
        buffer.push_str(text);
        buffer.set_direction(direction);
        buffer.guess_segment_properties();
        if self.plans.len() >= MAX_PLANS {
            self.plans.clear();
        }
        let plan = self
            .plans
            .entry((font.clone(), direction, buffer.script()))
            .or_insert_with(|| ShapePlan::new(face, direction, buffer.script(), None, &[]));
        if harfrust::shape(&ShaperFont::new(face), buffer, ShapeOptions::new().plan(Some(plan)))
            .is_err()
        {
            return;
        }
        let em = f32::from(face.units_per_em());
        let mut glyphs = Vec::with_capacity(buffer.len());
        for (info, place) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            let is_control = || {
                text.get(info.cluster as usize..)
                    .is_some_and(|rest| rest.starts_with(char::is_control))
            };
            if info.glyph_id != 0 || (self.shows_missing && !is_control()) {
                let x = line.advance + place.x_offset as f32 / em;
                let y = -place.y_offset as f32 / em;
                glyphs.push(Glyph { id: info.glyph_id, x, y });
                line.advance += place.x_advance as f32 / em;
            }
        }
        line.runs.push((font, glyphs));
    }
}

/// The bidirectional runs of `text`, from left to right.
fn visual_order(text: &str) -> Vec<(Range<usize>, Direction)> {
    if text.is_ascii() {
        return vec![(0..text.len(), Direction::LeftToRight)];
    }
    let (levels, runs) = ParagraphBidiInfo::new(text, None).visual_runs(0..text.len());
    let direction = |run: &Range<usize>| match levels[run.start].is_rtl() {
        true => Direction::RightToLeft,
        false => Direction::LeftToRight,
    };
    runs.into_iter().map(|run| (run.clone(), direction(&run))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FontStyle;

    fn shape(mono: bool, text: &str) -> Arc<ShapedLine> {
        let fonts = Fonts::isolated(Vec::new());
        let font =
            if mono { fonts.mono(FontStyle::default()) } else { fonts.sans(FontStyle::default()) };
        Shaper::new(fonts).shape(&font, text)
    }

    fn ids(text: &str) -> Vec<u32> {
        shape(false, text)
            .runs(1.0, 0.0, 0.0)
            .flat_map(|run| run.glyphs)
            .map(|glyph| glyph.id)
            .collect()
    }

    #[test]
    fn pairs_are_kerned_and_ligatures_formed() {
        let width = |text| shape(false, text).width(100.0);
        assert!(width("AV") < width("A") + width("V") - 3.0);
        assert_eq!(ids("fi").len(), 1);
    }

    #[test]
    fn right_to_left_text_is_reordered() {
        assert_eq!(ids("aאב"), [ids("a"), ids("ב"), ids("א")].concat());
    }

    #[test]
    fn a_character_comes_from_another_font_or_takes_no_room() {
        let fonts: Vec<_> =
            shape(true, "aאb").runs(1.0, 0.0, 0.0).map(|run| run.font.family().unwrap()).collect();
        assert_eq!(fonts, ["DejaVu Sans Mono", "DejaVu Sans", "DejaVu Sans Mono"]);
        assert_eq!(shape(false, "a\u{10FFFD}").width(10.0), shape(false, "a").width(10.0));
    }
}
