//! A table's layout: rows and columns fit their content, and share spare room equally.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::Rect;

use super::grid;
use crate::view::decoration::{inset, margins};
use crate::view::{Available, LayoutContext, X, Y, fixed_pixels};

/// The most empty tracks that get a line. A table may declare a million.
const MAX_EMPTY_RULES: usize = 256;
/// Halvings in the search for the track size at which a table just fits.
const BISECTION_STEPS: usize = 24;

/// The columns or the rows of a table.
struct Tracks {
    /// The sizes of the tracks that hold a cell. Any further tracks are empty.
    sizes: Vec<f32>,
    count: usize,
    gap: f32,
    /// The size of an empty track.
    empty_size: f32,
}

impl Tracks {
    fn gaps(&self) -> f32 {
        self.gap * self.count.saturating_sub(1) as f32
    }

    fn total(&self) -> f32 {
        self.sizes.iter().sum::<f32>() + self.gaps()
    }

    fn grow(&mut self, room: f32) {
        self.empty_size = (room - self.total()).max(0.0) / self.count.max(1) as f32;
        self.sizes.iter_mut().for_each(|size| *size += self.empty_size);
    }

    /// Trims the widest tracks, whose text can wrap, but none below its minimum.
    fn shrink(&mut self, room: f32, minimums: &[f32]) {
        if self.total() <= room {
            return;
        }
        let room = room - self.gaps();
        let capped = |size: f32, minimum: f32, cap: f32| size.min(cap).max(minimum);
        let (mut fits, mut too_much) = (0.0, room.max(0.0));
        for _ in 0..BISECTION_STEPS {
            let cap = (fits + too_much) / 2.0;
            let total: f32 =
                self.sizes.iter().zip(minimums).map(|(s, f)| capped(*s, *f, cap)).sum();
            *(if total <= room { &mut fits } else { &mut too_much }) = cap;
        }
        self.sizes.iter_mut().zip(minimums).for_each(|(size, f)| *size = capped(*size, *f, fits));
    }

    /// The start and size of each track.
    fn spans(&self, start: f32) -> Vec<(f32, f32)> {
        let empty = (self.count - self.sizes.len()).min(MAX_EMPTY_RULES);
        let sizes = self.sizes.iter().copied().chain(std::iter::repeat_n(self.empty_size, empty));
        sizes
            .scan(start, |next, size| {
                Some((std::mem::replace(next, *next + size + self.gap), size))
            })
            .collect()
    }
}

impl LayoutContext<'_> {
    fn margins(&self, id: ElementId) -> [f32; 4] {
        margins(self.styles.of(Some(id))).map(f32::round)
    }

    /// The shown cells, each with its column and row.
    fn visible_cells(&self, id: ElementId) -> Vec<(ElementId, [usize; 2])> {
        let cells = self.model.cells(id);
        let (_, columns) = grid(&self.model.args[id], cells.len());
        let shown = cells.iter().enumerate().filter(|(_, cell)| self.model.is_shown(**cell));
        shown.map(|(index, cell)| (*cell, [index % columns, index / columns])).collect()
    }

    /// Tracks just large enough for what `measure` says of each cell.
    fn tracks(
        &mut self,
        id: ElementId,
        axis: usize,
        mut measure: impl FnMut(&mut Self, ElementId, usize) -> f32,
    ) -> Tracks {
        let cells = self.model.cells(id).len();
        let style = self.styles.of(Some(id));
        let (rows, columns) = grid(&self.model.args[id], cells);
        let used = [cells.min(columns), cells.div_ceil(columns.max(1))][axis];
        let mut sizes = vec![0.0; used];
        for (cell, place) in self.visible_cells(id) {
            let margins = self.margins(cell);
            let size = measure(self, cell, place[X]) + margins[axis] + margins[axis + 2];
            sizes[place[axis]] = size.max(sizes[place[axis]]);
        }
        let gap = [style.column_gap, style.row_gap][axis].pixels.max(0.0);
        Tracks { sizes, count: [columns, rows][axis], gap, empty_size: 0.0 }
    }

    fn preferred_columns(&mut self, id: ElementId) -> Tracks {
        self.tracks(id, X, |layout, cell, _| layout.preferred_width(cell))
    }

    fn columns(&mut self, id: ElementId, width: f32) -> Tracks {
        let mut columns = self.preferred_columns(id);
        let minimums = self.tracks(id, X, |layout, cell, _| {
            fixed_pixels(layout.model.args[cell].pair(Arg::Scale)[X]).unwrap_or_default()
        });
        columns.shrink(width, &minimums.sizes);
        columns.grow(width);
        columns
    }

    /// Rows that fit their cells, each of which is offered `height`.
    fn rows(&mut self, id: ElementId, columns: &Tracks, height: Option<f32>) -> Tracks {
        self.tracks(id, Y, |layout, cell, column| {
            let [left, _, right, _] = layout.margins(cell);
            let width = (columns.sizes[column] - left - right).max(0.0);
            layout.size(cell, Available { width, height, scrolls: true })[Y]
        })
    }

    pub(super) fn table_width(&mut self, id: ElementId) -> f32 {
        self.preferred_columns(id).total()
    }

    pub(super) fn table_height(&mut self, id: ElementId, width: f32) -> f32 {
        let columns = self.columns(id, width);
        self.rows(id, &columns, None).total()
    }

    pub(super) fn place_table(&mut self, id: ElementId, area: Rect) {
        let model = self.model;
        let columns = self.columns(id, area.width());
        let mut rows = self.rows(id, &columns, None);
        // Only a child whose height is a percentage lets its row shrink.
        let minimums = self.rows(id, &columns, Some(0.0));
        rows.shrink(area.height(), &minimums.sizes);
        rows.grow(area.height());
        let [dx, dy] = self.offset(id, Arg::InnerPosition, [area.width(), area.height()]);
        let spans = [columns.spans(area.left + dx), rows.spans(area.top + dy)];
        for (cell, [column, row]) in self.visible_cells(id) {
            let ((left, width), (top, height)) = (spans[X][column], spans[Y][row]);
            let room = inset(Rect::from_xywh(left, top, width, height), self.margins(cell));
            let space = [room.width(), room.height()];
            let size = self
                .size(cell, Available { width: space[X], height: Some(space[Y]), scrolls: false });
            let explicit = model.args[cell].alignment(Arg::Alignment);
            let fractions = explicit.map_or(self.inner_fractions(Some(id)), |own| own.fractions());
            let offset = self.offset(cell, Arg::Position, space);
            let [x, y] =
                [X, Y].map(|axis| (space[axis] - size[axis]) * fractions[axis] + offset[axis]);
            self.place(cell, Rect::from_xywh(room.left + x, room.top + y, size[X], size[Y]), room);
        }
        let gaps = [columns.gap, rows.gap];
        self.boxes[id].rules = [X, Y].map(|axis| {
            spans[axis]
                .iter()
                .skip(1)
                .map(|(start, _)| (start - gaps[axis] / 2.0).round())
                .collect()
        });
    }
}
