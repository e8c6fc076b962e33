//! Text to glyphs: direction, script, font fallback, ligatures and kerning.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use harfrust::{Buffer, Direction, Feature, ShapePlan, ShaperFont, Tag};
use unicode_bidi::ParagraphBidiInfo;

use super::itemize::{Item, itemize};
use super::{Font, Fonts, Glyph, GlyphRun, Hinting};

/// The size of each of the two generations of cached lines.
const GENERATION_BYTES: usize = 512 << 10;
/// The memory of one cached line, apart from its text and glyphs.
const LINE_OVERHEAD_BYTES: usize = 200;
/// The cache of shaping plans is emptied at this size.
const MAX_PLANS: usize = 64;

/// Choices for [`Shaper::shape_with`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ShapeOptions {
    /// It applies to the font that is asked for. Fallback fonts have the default spacing.
    pub spacing: Spacing,
    /// Avoids colour fonts, whose glyphs may have no outline to stroke.
    pub outlines_only: bool,
}

/// How far each glyph moves the pen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spacing {
    /// Whether the font's kerning is applied.
    pub is_kerned: bool,
    /// If set, each glyph's advance is rounded down to a multiple of an em divided by this.
    pub steps_per_em: Option<u16>,
    /// Each advance is then scaled by this many thousandths.
    pub per_mille: u16,
}

impl Default for Spacing {
    /// As the font's designer meant.
    fn default() -> Self {
        Self { is_kerned: true, steps_per_em: None, per_mille: 1000 }
    }
}

impl Spacing {
    fn adjusts_advances(self) -> bool {
        self.steps_per_em.is_some() || self.per_mille != 1000
    }

    /// What is added to a glyph's advance, in ems.
    fn adjustment(self, advance: f32) -> f32 {
        let rounded = self
            .steps_per_em
            .map(f32::from)
            .map_or(advance, |steps| (advance * steps).floor() / steps);
        rounded * f32::from(self.per_mille) / 1000.0 - advance
    }
}

/// The warning about a character that no font has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "no font has `{}` (U+{:04X}), so it and any others that are missing are drawn as boxes; \
     install a font that has it, or name that font's folder with --font-dir",
    .0,
    u32::from(*.0)
)]
pub struct MissingCharacter(pub char);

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

type Lines = HashMap<(Font, ShapeOptions), HashMap<String, Arc<ShapedLine>>>;

/// Shapes lines of text. It caches recent ones, since clients send the same text in every frame.
pub struct Shaper {
    fonts: Fonts,
    lines: Lines,
    /// The generation before `lines`, so that the lines still on show outlast those that have gone.
    old_lines: Lines,
    cached_bytes: usize,
    plans: HashMap<(Font, Spacing, Direction, Option<harfrust::Script>), ShapePlan>,
    buffer: Buffer,
    first_missing: Option<MissingCharacter>,
    has_reported_missing: bool,
}

impl Shaper {
    /// A shaper that takes its fallback fonts from `fonts`.
    pub fn new(fonts: Fonts) -> Self {
        Self {
            fonts,
            lines: HashMap::default(),
            old_lines: HashMap::default(),
            cached_bytes: 0,
            plans: HashMap::default(),
            buffer: Buffer::new(),
            first_missing: None,
            has_reported_missing: false,
        }
    }

    /// The library that fallback fonts come from.
    pub fn fonts(&self) -> &Fonts {
        &self.fonts
    }

    /// The first character that was drawn as a box. It is given only once in the shaper's life.
    pub fn take_missing(&mut self) -> Option<MissingCharacter> {
        let missing = self.first_missing.filter(|_| !self.has_reported_missing);
        self.has_reported_missing |= missing.is_some();
        missing
    }

    /// Shapes one line.
    ///
    /// Characters that `font` lacks come from another font, and those that no font has are boxes.
    /// An emoji comes from a colour font if there is one. A tab moves to the next tab stop, and
    /// other control characters are left out.
    pub fn shape(&mut self, font: &Font, text: &str) -> Arc<ShapedLine> {
        self.shape_with(font, text, ShapeOptions::default())
    }

    /// As [`Self::shape`], with other options than the default ones.
    pub fn shape_with(
        &mut self,
        font: &Font,
        text: &str,
        options: ShapeOptions,
    ) -> Arc<ShapedLine> {
        let key = (font.clone(), options);
        if let Some(line) = self.lines.get(&key).and_then(|lines| lines.get(text)) {
            return Arc::clone(line);
        }
        let aged = self.old_lines.get_mut(&key).and_then(|lines| lines.remove(text));
        let line = aged.unwrap_or_else(|| Arc::new(self.shape_uncached(font, text, options)));
        self.cached_bytes += LINE_OVERHEAD_BYTES + text.len() * (1 + size_of::<Glyph>());
        if self.cached_bytes > GENERATION_BYTES {
            self.old_lines = std::mem::take(&mut self.lines);
            self.cached_bytes = 0;
        }
        self.lines.entry(key).or_default().insert(text.to_owned(), Arc::clone(&line));
        line
    }

    fn shape_uncached(&mut self, wanted: &Font, text: &str, options: ShapeOptions) -> ShapedLine {
        let mut line = ShapedLine::default();
        for (range, direction) in visual_order(text) {
            let text = &text[range];
            let mut items = itemize(&self.fonts, wanted, text, options.outlines_only);
            if direction == Direction::RightToLeft {
                items.reverse();
            }
            for item in items {
                match item {
                    Item::Tab => line.advance = wanted.next_tab_stop(line.advance),
                    Item::Text { range, font, .. } => {
                        let spacing =
                            if font == *wanted { options.spacing } else { Spacing::default() };
                        self.append(&mut line, &text[range], font, spacing, direction);
                    }
                }
            }
        }
        line
    }

    fn append(
        &mut self,
        line: &mut ShapedLine,
        text: &str,
        font: Font,
        spacing: Spacing,
        direction: Direction,
    ) {
        let Some(face) = font.shaper_font() else { return };
        let buffer = &mut self.buffer;
        buffer.reset();
        buffer.push_str(text);
        buffer.set_direction(direction);
        buffer.guess_segment_properties();
        if self.plans.len() >= MAX_PLANS {
            self.plans.clear();
        }
        let no_kerning = (!spacing.is_kerned).then(|| Feature::new(Tag::new(b"kern"), 0, ..));
        let features = no_kerning.as_slice();
        let plan = self
            .plans
            .entry((font.clone(), spacing, direction, buffer.script()))
            .or_insert_with(|| ShapePlan::new(face, direction, buffer.script(), None, features));
        let options = harfrust::ShapeOptions::new().plan(Some(plan)).features(features);
        if harfrust::shape(&ShaperFont::new(face), buffer, options).is_err() {
            return;
        }
        let em = f32::from(face.units_per_em());
        let advances = spacing.adjusts_advances().then(|| font.advances()).flatten();
        let mut glyphs = Vec::with_capacity(buffer.len());
        for (info, place) in buffer.glyph_infos().iter().zip(buffer.glyph_positions()) {
            if info.glyph_id == 0 && self.first_missing.is_none() {
                let rest = text.get(info.cluster as usize..).unwrap_or_default();
                let missing = rest.chars().find(|&character| font.glyph_for(character).is_none());
                self.first_missing = missing.map(MissingCharacter);
            }
            let x = line.advance + place.x_offset as f32 / em;
            let y = -place.y_offset as f32 / em;
            glyphs.push(Glyph { id: info.glyph_id, x, y });
            line.advance += place.x_advance as f32 / em;
            // Marks and invisible characters have no advance to adjust.
            if let Some(advance) = advances.as_ref().filter(|_| place.x_advance != 0) {
                line.advance += spacing.adjustment(advance(info.glyph_id).unwrap_or_default());
            }
        }
        drop(advances);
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
    use crate::{EmbeddedFamily, FontStyle};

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
    fn a_line_that_stays_in_use_is_shaped_once_however_many_pass() {
        let font = EmbeddedFamily::Roboto.font(FontStyle::default());
        let mut shaper = Shaper::new(Fonts::isolated(Vec::new()));
        let [title, gone] = ["title", "gone"].map(|text| shaper.shape(&font, text));
        for number in 0..3 * GENERATION_BYTES / LINE_OVERHEAD_BYTES {
            shaper.shape(&font, &number.to_string());
            assert!(Arc::ptr_eq(&title, &shaper.shape(&font, "title")), "after {number}");
        }
        assert_eq!(Arc::strong_count(&gone), 1);
    }

    #[test]
    fn right_to_left_text_is_reordered() {
        assert_eq!(ids("aאב"), [ids("a"), ids("ב"), ids("א")].concat());
    }

    #[test]
    fn a_character_that_the_font_lacks_comes_from_another() {
        let fonts: Vec<_> =
            shape(true, "aאb").runs(1.0, 0.0, 0.0).map(|run| run.font.family().unwrap()).collect();
        assert_eq!(fonts, ["DejaVu Sans Mono", "DejaVu Sans", "DejaVu Sans Mono"]);
    }

    #[test]
    fn a_letter_and_its_accent_come_from_one_font() {
        let roboto = EmbeddedFamily::Roboto.font(FontStyle::default());
        assert_eq!(roboto.glyph_for('\u{20D7}'), None);
        let line = Shaper::new(Fonts::isolated(Vec::new())).shape(&roboto, "ax\u{20D7}");
        let runs: Vec<_> = line
            .runs(1.0, 0.0, 0.0)
            .map(|run| (run.font.family().unwrap(), run.glyphs.len()))
            .collect();
        assert_eq!(runs, [("Roboto".to_owned(), 1), ("DejaVu Sans".to_owned(), 2)]);
    }

    #[test]
    fn a_character_that_no_font_has_is_a_box_and_is_reported_once() {
        assert_eq!(ids("客"), [0]);
        let font = EmbeddedFamily::Roboto.font(FontStyle::default());
        let mut shaper = Shaper::new(Fonts::isolated(Vec::new()));
        let mut missing = |text| {
            shaper.shape(&font, text);
            shaper.take_missing()
        };
        // Invisible characters, spaces of any width, and control characters.
        assert_eq!(
            missing("\u{FEFF}a\u{AD}\u{200B}❤\u{FE0F}\u{2066}\u{E0067}\u{3000}\u{202F}\x07"),
            None
        );
        assert_eq!(missing("a客厅"), Some(MissingCharacter('客')));
        assert_eq!(missing("温"), None);
    }

    #[test]
    fn a_tab_moves_to_the_next_multiple_of_eight_columns() {
        let columns = |text| (shape(true, text).width(1.0) / shape(true, " ").width(1.0)).round();
        assert_eq!(
            ["\t", "a\tb", "1234567\t", "12345678\t", "\t\t"].map(columns),
            [8.0, 9.0, 8.0, 16.0, 16.0]
        );
    }
}
