//! Places and draws the open menu of a `drop-button`, over everything else.

use ctxd_gguiml_lang::kinds::options;
use ctxd_scene::{Node, Rect, RoundedRect};

use super::decoration::{border_and_padding, color, empty_size, inset, snapped, styled_box};
use super::typeset::text_align_fraction;
use super::{LayoutContext, Menu, PaintContext, Part, Target, X, Y};

/// Between the menu and its button, and between the menu and the screen's edges.
const GAP: f32 = 2.0;
/// With room for fewer rows than this on either side of its button, the menu covers the button.
const MIN_ROWS: f32 = 3.5;
const INDICATOR_WIDTH: f32 = 3.0;
const MIN_INDICATOR_LENGTH: f32 = 12.0;

#[derive(Default)]
pub struct MenuBox {
    rect: Rect,
    viewport: Rect,
    row_height: f32,
    /// How far the options can scroll, and how far they have.
    pub range: f32,
    pub scroll: f32,
}

impl MenuBox {
    pub(super) fn new(layout: &mut LayoutContext, menu: Menu, screen: Rect) -> Self {
        let options = options(&layout.model.args[menu.owner]);
        let frame = layout.styles.part(Target::screen(Part::Menu));
        let mut widest = 0.0;
        for (index, option) in options.iter().enumerate() {
            let style = layout.styles.part(Target::screen(Part::Option(index)));
            let text = layout.typesetter.unwrapped(option.label, style).width.ceil();
            widest = f32::max(widest, text + empty_size(style)[X]);
        }
        let first = layout.styles.part(Target::screen(Part::Option(0)));
        let row_height = layout.typesetter.row_height(first) + empty_size(first)[Y];
        let all_rows = row_height * options.len() as f32;
        let [across, down] = empty_size(frame);
        let button = layout.boxes[menu.owner].rect;
        let size = [(widest + across).max(button.width()), all_rows + down];
        let rect = snapped(beside(button, size, MIN_ROWS * row_height, screen.outset(-GAP, -GAP)));
        let viewport = snapped(inset(rect, border_and_padding(frame)));
        let range = Some(all_rows - viewport.height()).filter(|range| *range > 1.0).unwrap_or(0.0);
        let mut scroll = menu.scroll;
        if menu.reveals_cursor {
            // Part of the next row stays in view, to show that there is one.
            let margin = ((viewport.height() - row_height) / 2.0).min(row_height / 2.0);
            let top = menu.cursor as f32 * row_height;
            scroll = scroll.max(top + row_height + margin - viewport.height()).min(top - margin);
        }
        Self { rect, viewport, row_height, range, scroll: scroll.round().min(range).max(0.0) }
    }

    pub fn rows_in_view(&self) -> usize {
        ((self.viewport.height() / self.row_height) as usize).max(1)
    }
}

/// A box of at most `size` within `screen`: under `button`, or above it if there is more room there.
fn beside(button: Rect, size: [f32; 2], least_height: f32, screen: Rect) -> Rect {
    let width = size[X].min(screen.width());
    let left = button.left.min(screen.right - width).max(screen.left);
    let below = screen.bottom - button.bottom - GAP;
    let above = button.top - GAP - screen.top;
    let room = below.max(above);
    let height =
        size[Y].min(if room >= least_height { room } else { f32::INFINITY }).min(screen.height());
    let is_above = below < height && above >= height;
    let top = if is_above { button.top - GAP - height } else { button.bottom + GAP };
    Rect::from_xywh(left, top.min(screen.bottom - height).max(screen.top), width, height)
}

impl PaintContext<'_> {
    pub(super) fn menu(&mut self) -> Node {
        let Some(menu) = self.state.menu else { return Node::empty() };
        let MenuBox { rect, viewport, row_height, range, scroll } = self.layout.menu;
        let frame = self.styles.part(Target::screen(Part::Menu));
        self.add_hit(Target::screen(Part::Backdrop), self.layout.screen, self.layout.screen);
        self.add_hit(Target::screen(Part::Menu), rect, rect);
        let mut nodes = Vec::new();
        for (index, option) in options(&self.model.args[menu.owner]).into_iter().enumerate() {
            let top = viewport.top + index as f32 * row_height - scroll;
            let row = Rect { top, bottom: top + row_height, ..viewport };
            if row.intersect(viewport).is_empty() {
                continue;
            }
            let target = Target::screen(Part::Option(index));
            let style = self.styles.part(target);
            self.add_hit(target, row, viewport);
            let area = inset(row, border_and_padding(style)).outset(0.5, 0.0);
            let label = self.caption(option.label, style, area, text_align_fraction(style));
            nodes.push(styled_box(style, row, label));
        }
        if range > 0.0 {
            let shown = viewport.height();
            let length = (shown * shown / (shown + range)).max(MIN_INDICATOR_LENGTH);
            let top = viewport.top + (shown - length) * scroll / range;
            let bar =
                Rect::from_xywh(viewport.right - INDICATOR_WIDTH, top, INDICATOR_WIDTH, length);
            let bar = RoundedRect::uniform(snapped(bar), INDICATOR_WIDTH / 2.0);
            nodes.push(Node::fill(bar, color(frame.color).faded(0.4)));
        }
        styled_box(frame, rect, Node::container(nodes).clipped(viewport))
    }
}
