//! The grid, the pictures and the scroll bar as one scene.

use alacritty_terminal::grid::{Dimensions, GridCell};
use alacritty_terminal::term::TermMode;
use ctxd_pixels::Size;
use ctxd_scene::{Node, Rect, Transform};
use ctxd_text::Fonts;
use foldhash::HashMap;

use crate::emulator::Emulator;
use crate::row::{Cursor, RowPainter, StyledRow};
use crate::{Options, palette};

const SCROLL_BAR_WIDTH: f32 = 3.0;
const SCROLL_BAR_OPACITY: f32 = 0.6;

pub struct View {
    canvas: Size,
    cell: Size,
    painter: RowPainter,
    /// The rows of the last scene, by the hash of their cells. Scrolled rows are not built again.
    rows: HashMap<u64, Node>,
    /// Whether the background ends with the last row that is in use.
    pub is_overlay: bool,
}

impl View {
    pub fn new(options: &Options, fonts: Fonts) -> Self {
        Self {
            canvas: options.canvas,
            cell: options.cell,
            painter: RowPainter::new(options.cell, fonts),
            rows: HashMap::default(),
            is_overlay: false,
        }
    }

    pub fn scene(&mut self, emulator: &Emulator) -> Node {
        let colors = emulator.term.colors();
        let background = palette::to_scene(palette::indexed(colors, palette::BACKGROUND));
        let page = Rect::new(0.0, 0.0, self.canvas.width as f32, self.page_height(emulator) as f32);
        let top = -emulator.scrolled_back();
        let pictures = emulator.pictures.visible(top, emulator.term.screen_lines() as i32);
        let mut layers = vec![
            Node::fill(page, background),
            self.text(emulator),
            Node::container(pictures.collect()),
        ];
        layers.extend(self.scroll_bar(emulator));
        Node::container(layers)
    }

    /// How far down the background reaches, in pixels.
    fn page_height(&self, emulator: &Emulator) -> u32 {
        if !self.is_overlay || emulator.has_mode(TermMode::ALT_SCREEN) {
            return self.canvas.height;
        }
        let used = emulator
            .visible_rows()
            .zip(1..)
            .filter(|(cells, _)| !cells.iter().all(GridCell::is_empty));
        match used.last().map_or(0, |(_, rows)| rows) {
            rows if rows as usize == emulator.term.screen_lines() => self.canvas.height,
            rows => rows * self.cell.height,
        }
    }

    fn text(&mut self, emulator: &Emulator) -> Node {
        let term = &emulator.term;
        let cursor_row = emulator.cursor_line() + emulator.scrolled_back();
        let cursor = emulator.has_mode(TermMode::SHOW_CURSOR).then(|| Cursor {
            column: term.grid().cursor.point.column.0,
            shape: term.cursor_style().shape,
        });
        let previous = std::mem::take(&mut self.rows);
        let rows = emulator.visible_rows().zip(0..).map(|(cells, index)| {
            let row = StyledRow::new(cells, term.colors(), cursor.filter(|_| index == cursor_row));
            let key = row.content_hash();
            let node = self.rows.entry(key).or_insert_with(|| {
                previous.get(&key).cloned().unwrap_or_else(|| self.painter.paint(&row))
            });
            let y = index as f32 * self.cell.height as f32;
            node.clone().transformed(Transform::from_translate(0.0, y))
        });
        Node::container(rows.collect())
    }

    /// Shows where the view is, while it is in the scrollback.
    fn scroll_bar(&self, emulator: &Emulator) -> Option<Node> {
        let back = Some(emulator.scrolled_back()).filter(|back| *back > 0)?;
        let term = &emulator.term;
        let height = self.canvas.height as f32;
        let share = term.screen_lines() as f32 / term.total_lines() as f32;
        let length = (height * share).max(self.cell.height as f32).round();
        let top = ((height - length) * (1.0 - back as f32 / term.history_size() as f32)).round();
        let left = self.canvas.width as f32 - SCROLL_BAR_WIDTH;
        let color = palette::to_scene(palette::indexed(term.colors(), palette::FOREGROUND));
        let bar = Rect::from_xywh(left, top, SCROLL_BAR_WIDTH, length);
        Some(Node::fill(bar, color.faded(SCROLL_BAR_OPACITY)))
    }
}
