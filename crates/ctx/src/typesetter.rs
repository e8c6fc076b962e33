//! Where the glyphs of a string go, in user space.

use std::sync::Arc;

use ctxd_protocol::ctx::{TextAlign, TextBaseline};
use ctxd_scene::Point;
use ctxd_text::{Font, FontStyle, Fonts, GlyphRun, ShapedLine, Shaper};
use foldhash::HashMap;

use super::state::TextStyle;

const MAX_REMEMBERED_NAMES: usize = 64;

pub struct Typesetter {
    shaper: Shaper,
    /// Upstream's terminal names its font again for every character.
    named: HashMap<Box<[u8]>, Font>,
    default: Option<Font>,
    /// Where a line feed returns to.
    pub margin: f32,
}

impl Typesetter {
    pub fn new(fonts: Fonts) -> Self {
        Self { shaper: Shaper::new(fonts), named: HashMap::default(), default: None, margin: 0.0 }
    }

    pub fn font(&mut self, name: &[u8]) -> Font {
        if let Some(font) = self.named.get(name) {
            return font.clone();
        }
        if self.named.len() == MAX_REMEMBERED_NAMES {
            self.named.clear();
        }
        let font = choose(self.shaper.fonts(), &String::from_utf8_lossy(name));
        self.named.insert(name.into(), font.clone());
        font
    }

    /// One character with its origin at `at`.
    pub fn glyph(&mut self, character: char, style: &TextStyle, at: Point) -> Vec<GlyphRun> {
        let (font, em) = self.face(style);
        self.shaper.shape(&font, character.encode_utf8(&mut [0; 4])).runs(em, at.x, at.y).collect()
    }

    /// Moves `pen` to the end of the text.
    pub fn set(&mut self, text: &str, style: &TextStyle, pen: &mut Point) -> Vec<GlyphRun> {
        let (font, em) = self.face(style);
        let mut runs = Vec::new();
        let mut place = |line: Arc<ShapedLine>, pen: &mut Point| {
            let width = line.width(em);
            pen.x -= width * share_before_pen(style.align);
            runs.extend(line.runs(em, pen.x, pen.y + style.size * baseline_drop(style.baseline)));
            pen.x += width;
        };
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                *pen = Point::from_xy(self.margin, pen.y + style.size);
            }
            let mut rest = line.trim_end_matches('\r');
            while let Some(fitting) = self.wrap(rest, style, pen.x) {
                place(self.shaper.shape(&font, rest[..fitting].trim_end_matches(' ')), pen);
                *pen = Point::from_xy(style.wrap_left, pen.y + style.size * style.line_height);
                rest = &rest[fitting..];
            }
            place(self.shaper.shape(&font, rest), pen);
        }
        runs.retain(|run| !run.glyphs.is_empty());
        runs
    }

    /// How many bytes of a line that starts at `x` come before the first word that must go on the next.
    fn wrap(&mut self, line: &str, style: &TextStyle, mut x: f32) -> Option<usize> {
        if style.wrap_left == style.wrap_right {
            return None;
        }
        let (font, em) = self.face(style);
        let space = self.shaper.shape(&font, " ").width(em);
        let mut fitting = 0;
        for word in line.split(' ') {
            let width = self.shaper.shape(&font, word).width(em);
            // A word that is too long for any line stays where it is.
            if !word.is_empty()
                && x + width >= style.wrap_right
                && (fitting > 0 || x > style.wrap_left)
            {
                return Some(fitting);
            }
            x = x + width + space;
            fitting += word.len() + 1;
        }
        None
    }

    /// The font and its em: a ctx font size is the ascent plus the descent.
    fn face(&mut self, style: &TextStyle) -> (Font, f32) {
        let default = || self.shaper.fonts().sans(FontStyle::default());
        let font =
            style.font.as_ref().unwrap_or_else(|| self.default.get_or_insert_with(default)).clone();
        let height = font.metrics().ascent + font.metrics().descent;
        (font, if height > 0.0 { style.size / height } else { style.size })
    }
}

fn share_before_pen(align: TextAlign) -> f32 {
    match align {
        TextAlign::Center => 0.5,
        TextAlign::End | TextAlign::Right => 1.0,
        _ => 0.0,
    }
}

fn baseline_drop(baseline: TextBaseline) -> f32 {
    match baseline {
        TextBaseline::Top => 0.7,
        TextBaseline::Hanging => 0.55,
        TextBaseline::Middle => 0.25,
        TextBaseline::Bottom => -0.1,
        _ => 0.0,
    }
}

/// A name is a family and then words for the style, as in `Mono Bold` or `Roboto-Italic`.
fn choose(fonts: &Fonts, name: &str) -> Font {
    let name = name.to_lowercase();
    let mut family = name.trim();
    let mut style = FontStyle::default();
    while !family.is_empty() {
        let (rest, last) = family.rsplit_once([' ', '-']).unwrap_or(("", family));
        match last {
            "bold" => style.weight = 700,
            "italic" | "oblique" => style.italic = true,
            "bolditalic" | "boldoblique" => (style.weight, style.italic) = (700, true),
            "regular" => {}
            _ => break,
        }
        family = rest.trim_end();
    }
    let is_mono = ["mono", "courier", "cousine"].iter().any(|hint| family.contains(hint));
    let installed = if family.is_empty() { None } else { fonts.find(family, style) };
    installed.unwrap_or_else(|| if is_mono { fonts.mono(style) } else { fonts.sans(style) })
}
