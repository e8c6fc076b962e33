//! Positions the glyphs of a string in user space: the font, alignment and wrapping.

use std::sync::Arc;

use ctxd_protocol::ctx::{TextAlign, TextBaseline};
use ctxd_scene::Point;
use ctxd_text::{
    Breaks, EmbeddedFamily, Font, Fonts, GlyphRun, MissingCharacter, ShapeOptions, ShapedLine,
    Shaper, Spacing, words,
};
use foldhash::HashMap;

use super::Era;
use super::font_name::{FontChoice, FontWarning, choose};
use super::state::TextStyle;

/// The cache of font names is emptied at this size.
const MAX_CACHED_NAMES: usize = 64;

/// A line feed, and Unicode's line and paragraph separators.
const LINE_ENDS: [char; 3] = ['\n', '\u{2028}', '\u{2029}'];

/// How the clients of one era measure text. They never ask the server, so ctxd has to match them.
#[derive(Clone, Copy)]
struct ClientMetrics {
    sans: EmbeddedFamily,
    /// The spacing of Roboto and Arimo.
    spacing: Spacing,
    /// Otherwise a font size is the ascent plus the descent.
    size_is_em: bool,
}

impl ClientMetrics {
    fn of(era: Era) -> Self {
        let unkerned = Spacing { is_kerned: false, ..Spacing::default() };
        let (sans, spacing) = match era {
            Era::V2020 | Era::V2021 => (EmbeddedFamily::DejaVuSans, unkerned),
            Era::V2022 => (EmbeddedFamily::Arimo, unkerned),
            // Measured in upstream's pictures, whose lines are 0.4% longer than the font's.
            Era::V2024 => (EmbeddedFamily::Roboto, Spacing { per_mille: 1004, ..unkerned }),
            Era::V2026 => (
                EmbeddedFamily::Roboto,
                Spacing { is_kerned: true, steps_per_em: Some(160), per_mille: 1020 },
            ),
        };
        Self { sans, spacing, size_is_em: era == Era::V2026 }
    }
}

/// A font at a size, with all else that shaping depends on.
struct SizedFont {
    font: Font,
    em: f32,
    options: ShapeOptions,
}

pub struct Typesetter {
    shaper: Shaper,
    client: ClientMetrics,
    /// Upstream's terminal names its font again for every character.
    by_name: HashMap<Box<[u8]>, FontChoice>,
    /// The x that a line feed returns to.
    pub margin: f32,
}

impl Typesetter {
    pub fn new(fonts: Fonts, era: Era) -> Self {
        Self {
            shaper: Shaper::new(fonts),
            client: ClientMetrics::of(era),
            by_name: HashMap::default(),
            margin: 0.0,
        }
    }

    /// Starts a frame.
    pub fn reset(&mut self, era: Era) {
        self.client = ClientMetrics::of(era);
        self.margin = 0.0;
    }

    /// The font of that name. A warning is given only the first time.
    pub fn font(&mut self, name: &[u8]) -> (FontChoice, Option<FontWarning>) {
        if let Some(font) = self.by_name.get(name) {
            return (font.clone(), None);
        }
        if self.by_name.len() == MAX_CACHED_NAMES {
            self.by_name.clear();
        }
        let (font, warning) = choose(self.shaper.fonts(), &String::from_utf8_lossy(name));
        self.by_name.insert(name.into(), font.clone());
        (font, warning)
    }

    /// The first character of the stream that no font has. It is given only once.
    pub fn take_missing(&mut self) -> Option<MissingCharacter> {
        self.shaper.take_missing()
    }

    /// One character with its origin at `at`.
    pub fn glyph(&mut self, character: char, style: &TextStyle, at: Point) -> Vec<GlyphRun> {
        let font = self.sized_font(style, false);
        self.shape(&font, character.encode_utf8(&mut [0; 4])).runs(font.em, at.x, at.y).collect()
    }

    /// The glyphs of `text`. Moves `pen` to its end.
    pub fn lay_out(
        &mut self,
        text: &str,
        style: &TextStyle,
        is_stroked: bool,
        pen: &mut Point,
    ) -> Vec<GlyphRun> {
        let font = self.sized_font(style, is_stroked);
        let mut runs = Vec::new();
        let mut place = |row: Arc<ShapedLine>, pen: &mut Point| {
            let width = row.width(font.em);
            pen.x -= width * share_before_pen(style.align);
            runs.extend(row.runs(
                font.em,
                pen.x,
                pen.y + style.size * baseline_drop(style.baseline),
            ));
            pen.x += width;
        };
        let most_lines = if is_printable_ascii(text) { 1 } else { usize::MAX };
        for (index, line) in text.splitn(most_lines, LINE_ENDS).enumerate() {
            if index > 0 {
                *pen = Point::from_xy(self.margin, pen.y + style.size);
            }
            let mut last_row = 0;
            if style.wrap_left != style.wrap_right {
                let column = Column::new(style, pen.x);
                for next_row in self.breaks(&font, line, &column) {
                    place(self.shape(&font, line[last_row..next_row].trim_end()), pen);
                    *pen = Point::from_xy(column.x, pen.y + style.size * style.line_height);
                    last_row = next_row;
                }
            }
            place(self.shape(&font, &line[last_row..]), pen);
        }
        runs.retain(|run| !run.glyphs.is_empty());
        runs
    }

    /// Where each row of `line` after the first starts, in bytes.
    fn breaks(&mut self, font: &SizedFont, line: &str, column: &Column) -> Vec<usize> {
        let mut breaks = Vec::new();
        let mut room = column.first_width;
        let mut used = 0.0;
        for word in words(line, Breaks::SpacesAndCjk) {
            let width = self.shape(font, &line[word.range.clone()]).width(font.em);
            // A word that is too long for any row is not cut, and moves only to get more room.
            let would_gain = word.range.start > 0 || room < column.width;
            if !word.range.is_empty() && used + width >= room && would_gain {
                breaks.push(word.range.start);
                room = column.width;
                used = 0.0;
            }
            used += width;
            for space in line[word.range.end..word.end].chars() {
                used = match space {
                    '\t' => font.font.next_tab_stop(used / font.em) * font.em,
                    _ => used + self.shape(font, space.encode_utf8(&mut [0; 4])).width(font.em),
                };
            }
        }
        breaks
    }

    fn shape(&mut self, font: &SizedFont, text: &str) -> Arc<ShapedLine> {
        self.shaper.shape_with(&font.font, text, font.options)
    }

    fn sized_font(&self, style: &TextStyle, is_stroked: bool) -> SizedFont {
        let embedded = |family: EmbeddedFamily, face| match family {
            EmbeddedFamily::Arimo | EmbeddedFamily::Roboto => {
                (family.font(face), self.client.spacing)
            }
            EmbeddedFamily::DejaVuSans | EmbeddedFamily::DejaVuSansMono => {
                (family.font(face), Spacing::default())
            }
        };
        let (font, spacing) = match style.font {
            FontChoice::DefaultSans(face) => embedded(self.client.sans, face),
            FontChoice::ClientSans(family, face) => embedded(family, face),
            FontChoice::Other(ref font) => (font.clone(), Spacing::default()),
        };
        let height = font.metrics().ascent + font.metrics().descent;
        let em =
            if self.client.size_is_em || height <= 0.0 { style.size } else { style.size / height };
        SizedFont { font, em, options: ShapeOptions { spacing, outlines_only: is_stroked } }
    }
}

/// It has no early exit, so it is vectorized, and far quicker than a search by character.
pub fn is_printable_ascii(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'))
}

/// The room for the rows of a wrapped line.
struct Column {
    /// The pen's x for each row after the first.
    x: f32,
    first_width: f32,
    /// The width of the other rows.
    width: f32,
}

impl Column {
    /// For a line that starts with the pen at `x`.
    fn new(style: &TextStyle, x: f32) -> Self {
        let TextStyle { wrap_left: left, wrap_right: right, .. } = *style;
        let width = match style.align {
            TextAlign::Center => 2.0 * (x - left).min(right - x),
            TextAlign::End | TextAlign::Right => x.min(right) - left,
            _ => return Self { x: left, first_width: right - x, width: right - left },
        };
        // All rows are aligned on the pen. If it leaves no room inside the margins, only their
        // distance counts.
        let width = if width > 0.0 { width } else { right - left };
        Self { x, first_width: width, width }
    }
}

/// The share of a row's width that lies to the left of the pen.
fn share_before_pen(align: TextAlign) -> f32 {
    match align {
        TextAlign::Center => 0.5,
        TextAlign::End | TextAlign::Right => 1.0,
        _ => 0.0,
    }
}

/// How far the alphabetic baseline lies below the pen, in font sizes.
fn baseline_drop(baseline: TextBaseline) -> f32 {
    match baseline {
        TextBaseline::Top => 0.7,
        TextBaseline::Hanging => 0.55,
        TextBaseline::Middle => 0.25,
        TextBaseline::Bottom => -0.1,
        _ => 0.0,
    }
}
