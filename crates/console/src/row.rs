//! One row of cells as a scene, with its top at 0.

use alacritty_terminal::term::cell::{Cell, Flags};
use alacritty_terminal::term::color::Colors;
use alacritty_terminal::vte::ansi::{CursorShape, Rgb};
use ctxd_pixels::Size;
use ctxd_scene::{Hasher, Node, Rect};
use ctxd_text::{Font, FontStyle, Fonts, Glyph, GlyphRun, Hinting, Shaper};

use crate::box_drawing;
use crate::palette::{self, to_scene};

/// How much of its colour dim text keeps, in percent. The rest is the background's.
const DIM_PERCENT: u32 = 60;
/// A font may be this much larger than fits, in pixels, to reach a whole size.
const SIZE_TOLERANCE: f32 = 0.1;

#[derive(Clone, Copy)]
pub struct Cursor {
    pub column: usize,
    pub shape: CursorShape,
}

/// A row whose colours have been looked up.
pub struct StyledRow<'a> {
    cells: Vec<StyledCell<'a>>,
    background: Rgb,
    /// A cursor that is not a block, with its colour. A block is in its cell's colours.
    thin_cursor: Option<(Cursor, Rgb)>,
}

struct StyledCell<'a> {
    character: char,
    marks: &'a [char],
    flags: Flags,
    foreground: Rgb,
    background: Rgb,
    underline: Rgb,
}

/// The characters of a row, without trailing spaces.
pub fn text(cells: &[Cell]) -> String {
    let mut text = String::new();
    for cell in cells.iter().filter(|cell| !cell.flags.contains(Flags::WIDE_CHAR_SPACER)) {
        text.push(character_of(cell));
        text.extend(cell.zerowidth().unwrap_or_default());
    }
    text.trim_end_matches(' ').to_owned()
}

/// The grid marks the cell where a tab began.
fn character_of(cell: &Cell) -> char {
    if cell.c == '\t' { ' ' } else { cell.c }
}

impl<'a> StyledCell<'a> {
    fn new(cell: &'a Cell, colors: &Colors) -> Self {
        let is_bold = cell.flags.contains(Flags::BOLD);
        let mut foreground =
            palette::resolve(colors, if is_bold { palette::brighten(cell.fg) } else { cell.fg });
        let mut background = palette::resolve(colors, cell.bg);
        if cell.flags.contains(Flags::DIM) {
            let mix = |own: u8, other: u8| {
                ((u32::from(own) * DIM_PERCENT + u32::from(other) * (100 - DIM_PERCENT)) / 100)
                    as u8
            };
            foreground = Rgb {
                r: mix(foreground.r, background.r),
                g: mix(foreground.g, background.g),
                b: mix(foreground.b, background.b),
            };
        }
        if cell.flags.contains(Flags::INVERSE) {
            std::mem::swap(&mut foreground, &mut background);
        }
        let underline = cell.underline_color().map(|color| palette::resolve(colors, color));
        let is_hidden = cell.flags.contains(Flags::HIDDEN);
        Self {
            character: if is_hidden { ' ' } else { character_of(cell) },
            marks: cell.zerowidth().filter(|_| !is_hidden).unwrap_or_default(),
            flags: cell.flags,
            foreground,
            background,
            underline: underline.unwrap_or(foreground),
        }
    }

    fn columns(&self) -> usize {
        if self.flags.contains(Flags::WIDE_CHAR) { 2 } else { 1 }
    }
}

/// The grid keeps a wide character whose right half was erased, deleted or pushed off the line.
fn erase_cut_wide_characters(cells: &mut [StyledCell<'_>]) {
    let mut is_before_spacer = false;
    for cell in cells.iter_mut().rev() {
        if cell.flags.contains(Flags::WIDE_CHAR) && !is_before_spacer {
            cell.flags.remove(Flags::WIDE_CHAR);
            cell.character = ' ';
            cell.marks = &[];
        }
        is_before_spacer = cell.flags.contains(Flags::WIDE_CHAR_SPACER);
    }
}

impl<'a> StyledRow<'a> {
    pub fn new(cells: &'a [Cell], colors: &Colors, cursor: Option<Cursor>) -> Self {
        let mut cells: Vec<_> = cells.iter().map(|cell| StyledCell::new(cell, colors)).collect();
        erase_cut_wide_characters(&mut cells);
        let background = palette::indexed(colors, palette::BACKGROUND);
        let cursor_color = palette::indexed(colors, palette::CURSOR);
        let mut thin_cursor = None;
        match cursor {
            Some(Cursor { column, shape: CursorShape::Block | CursorShape::HollowBlock }) => {
                let width = cells.get(column).map_or(0, StyledCell::columns);
                for cell in cells.iter_mut().skip(column).take(width) {
                    let is_same = cell.background == cursor_color;
                    cell.foreground = if is_same { cursor_color } else { background };
                    cell.background = if is_same { background } else { cursor_color };
                    cell.underline = cell.foreground;
                }
            }
            Some(cursor @ Cursor { shape: CursorShape::Beam | CursorShape::Underline, .. }) => {
                thin_cursor = Some((cursor, cursor_color));
            }
            Some(Cursor { shape: CursorShape::Hidden, .. }) | None => {}
        }
        Self { cells, background, thin_cursor }
    }

    /// Equal for rows that draw the same.
    pub fn content_hash(&self) -> u64 {
        let pack = |Rgb { r, g, b }| u32::from_le_bytes([r, g, b, 0]);
        let mut hasher = Hasher::new();
        for cell in &self.cells {
            let colors = [cell.foreground, cell.background, cell.underline].map(pack);
            hasher.plain((cell.character, cell.marks, cell.flags.bits(), colors));
        }
        let cursor = self.thin_cursor.map(|(at, color)| (at.column, at.shape, pack(color)));
        hasher.plain((pack(self.background), cursor)).finish()
    }
}

/// Draws rows in the built-in monospace font, at the largest size that fits a cell.
pub struct RowPainter {
    width: f32,
    height: f32,
    /// Regular, bold, italic, and bold italic.
    fonts: [Font; 4],
    shaper: Shaper,
    font_size: f32,
    /// The origin of a glyph within its cell.
    left: f32,
    baseline: f32,
    /// The thickness of a thin line, in whole pixels.
    stroke: f32,
}

impl RowPainter {
    pub fn new(cell: Size, library: Fonts) -> Self {
        let fonts = [(400, false), (700, false), (400, true), (700, true)]
            .map(|(weight, italic)| library.mono(FontStyle { weight, italic, stretch: 100 }));
        let width = cell.width as f32;
        let height = cell.height as f32;
        let metrics = fonts[0].metrics();
        let advance = fonts[0].glyph_for('0').and_then(|id| fonts[0].advance(id)).unwrap_or(1.0);
        let line_height = metrics.ascent + metrics.descent;
        let font_size = ((width / advance).min(height / line_height) + SIZE_TOLERANCE).floor();
        let font_size = font_size.max(1.0);
        Self {
            width,
            height,
            fonts,
            shaper: Shaper::new(library),
            font_size,
            left: ((width - advance * font_size) / 2.0).max(0.0).floor(),
            baseline: (height / 2.0 + (metrics.ascent - line_height / 2.0) * font_size).round(),
            stroke: (width.min(height / 2.0) / 8.0).round().max(1.0),
        }
    }

    pub fn paint(&mut self, row: &StyledRow<'_>) -> Node {
        let mut nodes = Vec::new();
        for (span, color) in self.spans(row, |cell| cell.background) {
            if color != row.background {
                nodes.push(Node::fill(span, to_scene(color)));
            }
        }
        self.add_characters(row, &mut nodes);
        self.add_lines(row, &mut nodes);
        if let Some((cursor, color)) = row.thin_cursor {
            let mut bar = self.cell_box(cursor.column, 1);
            match cursor.shape {
                CursorShape::Beam => bar.right = bar.left + self.stroke,
                _ => bar.top = bar.bottom - 2.0 * self.stroke,
            }
            nodes.push(Node::fill(bar, to_scene(color)));
        }
        Node::container(nodes)
    }

    fn cell_box(&self, column: usize, columns: usize) -> Rect {
        Rect::from_xywh(column as f32 * self.width, 0.0, columns as f32 * self.width, self.height)
    }

    /// The box of each run of cells that have the same `key`.
    fn spans<K: PartialEq>(
        &self,
        row: &StyledRow<'_>,
        key: impl Fn(&StyledCell<'_>) -> K,
    ) -> Vec<(Rect, K)> {
        let mut end = 0;
        let runs = row.cells.chunk_by(|a, b| key(a) == key(b));
        runs.map(|run| {
            end += run.len();
            (self.cell_box(end - run.len(), run.len()), key(&run[0]))
        })
        .collect()
    }

    /// Each word is a node of its own, so that a change damages little.
    fn add_characters(&mut self, row: &StyledRow<'_>, nodes: &mut Vec<Node>) {
        let finish = |(run, color): (GlyphRun, Rgb)| Node::text(run, to_scene(color));
        let mut word: Option<(GlyphRun, Rgb)> = None;
        for (column, cell) in row.cells.iter().enumerate() {
            if cell.character == ' ' && cell.marks.is_empty() {
                nodes.extend(word.take().map(finish));
                continue;
            }
            let area = self.cell_box(column, cell.columns());
            let color = to_scene(cell.foreground);
            if let Some(node) = box_drawing::draw(cell.character, area, self.stroke, color) {
                nodes.push(node);
                continue;
            }
            let is_bold = cell.flags.contains(Flags::BOLD);
            let is_italic = cell.flags.contains(Flags::ITALIC);
            let font = &self.fonts[usize::from(is_bold) + 2 * usize::from(is_italic)];
            let is_simple = cell.marks.is_empty() && cell.columns() == 1;
            let Some(id) = font.glyph_for(cell.character).filter(|_| is_simple) else {
                self.add_shaped(cell, &font.clone(), area, nodes);
                continue;
            };
            let differs =
                |(run, own): &mut (GlyphRun, Rgb)| run.font != *font || *own != cell.foreground;
            nodes.extend(word.take_if(differs).map(finish));
            let (run, _) = word.get_or_insert_with(|| {
                let run = GlyphRun {
                    font: font.clone(),
                    size: self.font_size,
                    glyphs: Vec::new(),
                    hinting: Hinting::Full,
                    antialias: true,
                };
                (run, cell.foreground)
            });
            run.glyphs.push(Glyph { id, x: area.left + self.left, y: self.baseline });
        }
        nodes.extend(word.map(finish));
    }

    /// A character that is wide, has marks or needs another font. It is centred, and shrunk to fit.
    fn add_shaped(
        &mut self,
        cell: &StyledCell<'_>,
        font: &Font,
        area: Rect,
        nodes: &mut Vec<Node>,
    ) {
        let cluster: String = [cell.character].iter().chain(cell.marks).collect();
        let shaped = self.shaper.shape(font, &cluster);
        let size = self.font_size.min(area.width() / shaped.width(1.0) + SIZE_TOLERANCE);
        let x = area.left + ((area.width() - shaped.width(size)) / 2.0).max(0.0).floor();
        for run in shaped.runs(size, x, self.baseline) {
            let run = GlyphRun { hinting: Hinting::Full, ..run };
            nodes.push(Node::text(run, to_scene(cell.foreground)));
        }
    }

    /// Underlines and strikeouts.
    fn add_lines(&self, row: &StyledRow<'_>, nodes: &mut Vec<Node>) {
        let stroke = self.stroke;
        let under = (self.baseline + stroke).min(self.height - stroke);
        let line = |left: f32, right: f32, top: f32| Rect::new(left, top, right, top + stroke);
        let underlines =
            self.spans(row, |cell| (cell.flags & Flags::ALL_UNDERLINES, cell.underline));
        for (span, (style, color)) in underlines {
            let whole = |top| line(span.left, span.right, top);
            // Dashes of `length` strokes that start every `period` strokes, `phase` strokes along.
            let dashes = |top: f32, length: f32, period: usize, phase: usize| {
                let steps = (span.left / stroke) as usize..(span.right / stroke).ceil() as usize;
                steps.filter(move |step| step % period == phase).map(move |step| {
                    let left = step as f32 * stroke;
                    line(left, left + length * stroke, top).intersect(span)
                })
            };
            let lowest = (under + stroke).min(self.height - stroke);
            let rects: Vec<Rect> = match style {
                Flags::UNDERLINE => vec![whole(under)],
                Flags::DOUBLE_UNDERLINE => vec![whole(lowest - 2.0 * stroke), whole(lowest)],
                Flags::DOTTED_UNDERLINE => dashes(under, 1.0, 2, 0).collect(),
                Flags::DASHED_UNDERLINE => dashes(under, 3.0, 5, 0).collect(),
                Flags::UNDERCURL => {
                    dashes(lowest - stroke, 2.0, 4, 0).chain(dashes(lowest, 2.0, 4, 2)).collect()
                }
                _ => continue,
            };
            nodes.push(Node::fill(box_drawing::union(&rects), to_scene(color)));
        }
        let middle = (self.baseline - 0.3 * self.font_size - stroke / 2.0).round();
        let struck = |cell: &StyledCell<'_>| {
            cell.flags.contains(Flags::STRIKEOUT).then_some(cell.foreground)
        };
        for (span, color) in self.spans(row, struck) {
            let rect = line(span.left, span.right, middle);
            nodes.extend(color.map(|color| Node::fill(rect, to_scene(color))));
        }
    }
}
