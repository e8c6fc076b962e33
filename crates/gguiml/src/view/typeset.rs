//! Text broken into rows, measured and drawn.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use ctxd_scene::{Effect, Node, Rect, Transform};
use ctxd_style::{LineHeight, Style, TextAlign};
use ctxd_text::{
    Breaks, Font, Fonts, GlyphRun, Hinting, MissingCharacter, ShapedLine, Shaper, Word, words,
};
use foldhash::HashMap;
use foldhash::fast::RandomState;

use super::Vec2;
use super::budget::{FrameBudget, FrameError};
use super::decoration::color;

/// Sums of word widths and of padding differ from the whole by rounding.
const WIDTH_TOLERANCE: f32 = 0.05;
/// Text shrinks to keep a word whole, but not below this fraction of its size or this many pixels.
const MIN_SHRINK: f32 = 0.65;
const MIN_SHRUNK_SIZE: f32 = 8.5;
/// What shaping a text costs beyond its bytes, and what looking for a font family costs.
const STEPS_TO_SHAPE: usize = 4;
const STEPS_TO_FIND: usize = 16;
/// How many bytes of family names, and of text, one step hashes for a cache lookup.
const NAME_BYTES_PER_STEP: usize = 64;
const TEXT_BYTES_PER_STEP: usize = 256;

pub struct Row {
    /// Its bytes in the text.
    pub range: Range<usize>,
    pub width: f32,
    line: Arc<ShapedLine>,
}

pub struct Paragraph {
    /// Never empty.
    pub rows: Vec<Row>,
    pub width: f32,
    pub row_height: f32,
    baseline: f32,
    size: f32,
    /// The width of the widest word, if the text was wrapped.
    widest_word: f32,
}

impl Paragraph {
    pub fn height(&self) -> f32 {
        self.rows.len() as f32 * self.row_height
    }
}

/// A paragraph in its place.
#[derive(Clone)]
pub struct TextBlock {
    pub paragraph: Arc<Paragraph>,
    /// Rows are aligned between its sides, and the first hangs from its top.
    pub area: Rect,
    /// The fraction of a row's spare width that lies on its left.
    pub fraction: f32,
}

impl TextBlock {
    /// Places `paragraph` in `area`, with these fractions of the spare room before it.
    pub fn new(paragraph: Arc<Paragraph>, area: Rect, [across, down]: Vec2) -> Self {
        let top = (area.top + (area.height() - paragraph.height()) * down).round();
        let area = Rect { top, bottom: top + paragraph.height(), ..area };
        Self { paragraph, area, fraction: across }
    }

    pub fn row_box(&self, index: usize) -> Rect {
        let Paragraph { rows, row_height, .. } = &*self.paragraph;
        let left = self.area.left + (self.area.width() - rows[index].width) * self.fraction;
        let top = self.area.top + index as f32 * row_height;
        Rect::from_xywh(left.round(), top, rows[index].width, *row_height)
    }

    /// The row nearest to `y`.
    pub fn row_at(&self, y: f32) -> usize {
        let row = (y - self.area.top) / self.paragraph.row_height;
        (row as usize).min(self.paragraph.rows.len() - 1)
    }

    /// The rows that reach into `visible`, each a node of its own.
    pub fn draw(&self, style: &Style, visible: Rect) -> Node {
        let Paragraph { rows, baseline, size, .. } = &*self.paragraph;
        let draw_row = |index: usize| {
            let Rect { left, top, .. } = self.row_box(index);
            let runs = rows[index].line.runs(*size, left, top + baseline);
            let runs = runs.map(|run| GlyphRun { hinting: Hinting::Slight, ..run });
            Node::container(runs.map(|run| Node::text(run, color(style.color))).collect())
        };
        let shown = self.row_at(visible.top - size)..=self.row_at(visible.bottom + size);
        let text = Node::container(shown.map(draw_row).collect());
        let shadows = style.text_shadows.iter().rev().map(|shadow| {
            let effect = Effect::Shadow { sigma: shadow.blur / 2.0, color: color(shadow.color) };
            let offset = Transform::from_translate(shadow.x, shadow.y);
            text.clone().with_effect(effect).transformed(offset)
        });
        Node::container(shadows.chain([text.clone()]).collect())
    }
}

/// The fraction of spare width that `text-align` leaves on the left.
pub fn text_align_fraction(style: &Style) -> f32 {
    match style.text_align {
        TextAlign::Start | TextAlign::Left => 0.0,
        TextAlign::Center => 0.5,
        TextAlign::End | TextAlign::Right => 1.0,
    }
}

/// Shapes and wraps text. It caches the paragraphs of this frame and the last, since few change between frames.
pub struct Typesetter {
    /// The limits on the current frame. They are kept here since text is most of the work.
    pub(super) budget: FrameBudget,
    shaper: Shaper,
    fonts: HashMap<(Arc<[String]>, ctxd_text::FontStyle), Font>,
    hasher: RandomState,
    current: HashMap<u64, Arc<Paragraph>>,
    previous: HashMap<u64, Arc<Paragraph>>,
}

impl Typesetter {
    pub fn new(fonts: &Fonts) -> Self {
        let shaper = Shaper::new(fonts.clone());
        Self {
            budget: FrameBudget::default(),
            shaper,
            fonts: HashMap::default(),
            hasher: RandomState::default(),
            current: HashMap::default(),
            previous: HashMap::default(),
        }
    }

    pub fn begin_frame(&mut self) {
        const MAX_FONTS: usize = 256;
        self.previous = std::mem::take(&mut self.current);
        self.budget = FrameBudget::default();
        if self.fonts.len() > MAX_FONTS {
            self.fonts.clear();
        }
    }

    /// Whether the current frame has passed a limit, and will be discarded.
    pub fn is_exceeded(&self) -> bool {
        self.budget.error().is_some()
    }

    /// The first character that no font has. It is given only once.
    pub fn take_missing(&mut self) -> Option<MissingCharacter> {
        self.shaper.take_missing()
    }

    /// Fails if the frame passed a limit.
    pub fn end_frame(&mut self) -> Result<(), FrameError> {
        let Some(error) = std::mem::take(&mut self.budget).error() else { return Ok(()) };
        // Paragraphs made after the limit was passed are empty.
        self.current.clear();
        Err(error)
    }

    fn font(&mut self, style: &Style) -> Font {
        let font = &style.font;
        let library = self.shaper.fonts();
        let budget = &mut self.budget;
        let face =
            ctxd_text::FontStyle { weight: font.weight as u16, italic: font.italic, stretch: 100 };
        let name_bytes: usize =
            font.families.iter().map(|name| name.len() + size_of::<u64>()).sum();
        if !budget.spend(name_bytes / NAME_BYTES_PER_STEP) {
            return library.sans(face);
        }
        let find = || {
            budget.spend(font.families.len() * STEPS_TO_FIND);
            let found = font.families.iter().find_map(|family| library.find(family, face));
            found.unwrap_or_else(|| library.sans(face))
        };
        self.fonts.entry((font.families.clone(), face)).or_insert_with(find).clone()
    }

    fn shape(&mut self, font: &Font, text: &str) -> Arc<ShapedLine> {
        match text.contains('\t') {
            _ if !self.budget.spend(STEPS_TO_SHAPE + text.len()) => Arc::default(),
            true => self.shaper.shape(font, &text.replace('\t', "    ")),
            false => self.shaper.shape(font, text),
        }
    }

    pub fn width(&mut self, text: &str, style: &Style) -> f32 {
        let font = self.font(style);
        self.shape(&font, text).width(style.font.size)
    }

    pub fn row_height(&mut self, style: &Style) -> f32 {
        self.unwrapped("", style).row_height
    }

    /// One row for each line of `text`.
    pub fn unwrapped(&mut self, text: &str, style: &Style) -> Arc<Paragraph> {
        self.paragraph(text, style, f32::INFINITY)
    }

    pub fn wrapped(&mut self, text: &str, style: &Style, width: f32) -> Arc<Paragraph> {
        let whole = self.unwrapped(text, style);
        if whole.width <= width + WIDTH_TOLERANCE {
            whole
        } else {
            self.paragraph(text, style, width)
        }
    }

    /// Wrapped at `width`. Rather than cut a word, it takes up to `max_width`, and then shrinks a little.
    pub fn fitted(
        &mut self,
        text: &str,
        style: &Style,
        width: f32,
        max_width: f32,
    ) -> Arc<Paragraph> {
        let wrapped = self.wrapped(text, style, width);
        let word = wrapped.widest_word;
        let size = style.font.size;
        if word <= width + WIDTH_TOLERANCE {
            return wrapped;
        } else if word <= max_width {
            return self.wrapped(text, style, word);
        }
        let mut smaller = style.clone();
        smaller.font.size = (2.0 * size * max_width / word).floor() / 2.0;
        let is_legible = smaller.font.size >= MIN_SHRUNK_SIZE.max(size * MIN_SHRINK);
        if is_legible { self.wrapped(text, &smaller, max_width) } else { wrapped }
    }

    /// The first line of `text`, ending in an ellipsis if it is wider than `width`.
    pub fn ellipsized(&mut self, text: &str, style: &Style, width: f32) -> Arc<Paragraph> {
        let mut line = text.lines().next().unwrap_or_default().to_owned();
        if self.width(&line, style) > width + WIDTH_TOLERANCE {
            let room = width - self.width("…", style);
            line = format!("{}…", line[..self.fitting_prefix(&line, style, room)].trim_end());
        }
        self.unwrapped(&line, style)
    }

    /// The first `rows` of `whole`, which is `text` wrapped at `width`, ending in an ellipsis.
    pub fn clamped(
        &mut self,
        text: &str,
        whole: &Paragraph,
        rows: usize,
        style: &Style,
        width: f32,
    ) -> Arc<Paragraph> {
        let mut style = style.clone();
        style.font.size = whole.size;
        let mut lines: Vec<&str> =
            whole.rows.iter().take(rows).map(|row| &text[row.range.clone()]).collect();
        let room = width.max(whole.width) - self.width("…", &style);
        if let Some(last) = lines.last_mut() {
            *last = last[..self.fitting_prefix(last, &style, room)].trim_end();
        }
        self.unwrapped(&(lines.join("\n") + "…"), &style)
    }

    /// The length of the longest start of `text` that is no wider than `width`.
    pub fn fitting_prefix(&mut self, text: &str, style: &Style, width: f32) -> usize {
        // Doubling first keeps the cost in step with the answer rather than with the text.
        let mut reach = 16;
        while reach < text.len()
            && self.width(&text[..text.floor_char_boundary(reach)], style) <= width
        {
            reach *= 2;
        }
        let start = &text[..text.floor_char_boundary(reach)];
        let ends: Vec<usize> = start.char_indices().map(|(i, c)| i + c.len_utf8()).collect();
        let count = ends.partition_point(|end| self.width(&text[..*end], style) <= width);
        count.checked_sub(1).map_or(0, |last| ends[last])
    }

    fn paragraph(&mut self, text: &str, style: &Style, width: f32) -> Arc<Paragraph> {
        let text = if self.budget.spend(1 + text.len() / TEXT_BYTES_PER_STEP) { text } else { "" };
        let font = self.font(style);
        let size = style.font.size;
        let metrics = font.metrics();
        let row_height = match style.line_height {
            LineHeight::Normal => (metrics.ascent + metrics.descent + metrics.line_gap) * size,
            LineHeight::Factor(factor) => factor * size,
            LineHeight::Pixels(pixels) => pixels,
        };
        let row_height = row_height.round().max(1.0);
        let key = self.hasher.hash_one((text, &font, [size, row_height, width].map(f32::to_bits)));
        if let Some(known) = self.current.get(&key) {
            return known.clone();
        }
        let paragraph = self.previous.remove(&key).unwrap_or_else(|| {
            let row = |this: &mut Self, range: Range<usize>| {
                let line = this.shape(&font, &text[range.clone()]);
                Row { range, width: line.width(size), line }
            };
            let (breaks, widest_word) = self.breaks(text, style, width);
            let rows: Vec<Row> = breaks.into_iter().map(|range| row(self, range)).collect();
            let width = rows.iter().map(|row| row.width).fold(0.0, f32::max);
            let baseline = ((row_height + (metrics.ascent - metrics.descent) * size) / 2.0).round();
            Arc::new(Paragraph { rows, width, row_height, baseline, size, widest_word })
        });
        self.current.insert(key, paragraph.clone());
        paragraph
    }

    /// The bytes of each row, and the width of the widest word.
    fn breaks(&mut self, text: &str, style: &Style, width: f32) -> (Vec<Range<usize>>, f32) {
        let mut rows = Vec::new();
        let mut offset = 0;
        let mut widest = 0.0;
        for line in text.split('\n') {
            let first = rows.len();
            match width.is_finite() {
                true => {
                    widest = self.wrap(line, style, width + WIDTH_TOLERANCE, &mut rows).max(widest)
                }
                false => rows.push(0..line.len()),
            }
            rows[first..].iter_mut().for_each(|row| *row = row.start + offset..row.end + offset);
            offset += line.len() + 1;
        }
        (rows, widest)
    }

    /// Adds the rows of one line, and gives the width of its widest word.
    fn wrap(&mut self, line: &str, style: &Style, width: f32, rows: &mut Vec<Range<usize>>) -> f32 {
        let trimmed = |range: Range<usize>| range.start..range.start + line[range].trim_end().len();
        let mut row_start = 0;
        let mut word_start = 0;
        let mut used = 0.0;
        let mut widest = 0.0;
        let font = self.font(style);
        let size = style.font.size;
        let space = self.shape(&font, " ").width(size);
        for Word { range: word, end: word_end } in words(line, Breaks::Unicode) {
            let word_width = self.shape(&font, &line[word.clone()]).width(size);
            widest = word_width.max(widest);
            if used + word_width > width && word_start > row_start {
                rows.push(trimmed(row_start..word_start));
                row_start = word_start;
                used = 0.0;
            }
            // A word wider than a whole row is cut wherever it must be, unless no letter would fit.
            while word_width > width && width >= size && word_start < word.end {
                let rest = &line[word_start..word.end];
                let length =
                    self.fitting_prefix(rest, style, width).max(rest.ceil_char_boundary(1));
                if length == rest.len() {
                    break;
                }
                rows.push(word_start..word_start + length);
                word_start += length;
                row_start = word_start;
            }
            used += match &line[word.end..word_end] {
                " " if word_start == word.start => word_width + space,
                "" if word_start == word.start => word_width,
                _ => self.shape(&font, &line[word_start..word_end]).width(size),
            };
            word_start = word_end;
        }
        rows.push(trimmed(row_start..line.len()));
        widest
    }
}
