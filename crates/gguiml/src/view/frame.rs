//! Where an element and its moving parts are on the screen.

use ctxd_scene::Rect;
use ctxd_style::Style;

use super::Pair;
use super::typeset::{Block, Typesetter};

pub const CARET_WIDTH: f32 = 2.0;
/// Between each end of a scroll bar and the side of its element.
const TRACK_INSET: f32 = 4.0;
const MIN_THUMB: f32 = 20.0;

#[derive(Clone, Default)]
pub struct Frame {
    pub rect: Rect,
    /// Inside the border and below any header. Content is clipped to it.
    pub viewport: Rect,
    /// The viewport without the padding.
    pub content: Rect,
    /// The box that it is placed in, which a window cannot leave.
    pub bounds: Rect,
    /// How far the content can scroll, and how far it has.
    pub range: Pair,
    pub scroll: Pair,
    /// Where a table's lines cross each axis.
    pub rules: [Vec<f32>; 2],
    pub text: Option<Block>,
}

impl Frame {
    /// How long a scroll bar's thumb is, and how far it can travel.
    pub fn thumb(&self, axis: usize) -> (f32, f32) {
        let visible = [self.viewport.width(), self.viewport.height()][axis];
        let track = (visible - 2.0 * TRACK_INSET).max(0.0);
        let length = (track * visible / (visible + self.range[axis])).max(MIN_THUMB).min(track);
        (length, track - length)
    }

    /// How far along its side the thumb begins, on an axis that scrolls.
    pub fn thumb_start(&self, axis: usize) -> f32 {
        TRACK_INSET + self.thumb(axis).1 * self.scroll[axis] / self.range[axis]
    }

    /// Its box, from the corner of the one that holds it.
    pub fn within_bounds(&self) -> Rect {
        self.rect.translate(-self.bounds.left, -self.bounds.top)
    }

    /// The caret before byte `offset` of a text box's `text`.
    pub fn caret(
        &self,
        text: &str,
        offset: usize,
        style: &Style,
        typesetter: &mut Typesetter,
    ) -> Rect {
        let Some(block) = &self.text else { return Rect::EMPTY };
        let rows = &block.paragraph.rows;
        let index = rows.partition_point(|row| row.range.end < offset).min(rows.len() - 1);
        let before = text.get(rows[index].range.start..offset).unwrap_or_default();
        let row = block.row_box(index);
        let left = (row.left + typesetter.width(before, style)).round();
        Rect { left, right: left + CARET_WIDTH, ..row }
    }
}
