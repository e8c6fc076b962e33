//! Where an element and its moving parts are on the screen.

use ctxd_scene::Rect;

use super::Vec2;
use super::typeset::TextBlock;

/// Between each end of a scroll bar and the side of its element.
const TRACK_INSET: f32 = 4.0;
const MIN_THUMB: f32 = 20.0;

#[derive(Clone, Default)]
pub struct LayoutBox {
    pub rect: Rect,
    /// Inside the border and below any header. Content is clipped to it.
    pub viewport: Rect,
    /// The viewport without the padding.
    pub content: Rect,
    /// The box that it is placed in, which a window cannot leave.
    pub bounds: Rect,
    /// How far the content can scroll, and how far it has.
    pub range: Vec2,
    pub scroll: Vec2,
    /// Where a table's lines cross each axis.
    pub rules: [Vec<f32>; 2],
    /// Set for an element that scrolls but shows no scroll bars.
    pub hides_scroll_bars: bool,
    pub text: Option<TextBlock>,
}

impl LayoutBox {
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
    pub fn relative_rect(&self) -> Rect {
        self.rect.translate(-self.bounds.left, -self.bounds.top)
    }
}
