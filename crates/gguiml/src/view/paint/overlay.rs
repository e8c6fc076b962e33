//! What floats over the document: the dock of minimised windows, the keyboard and a tooltip.

use std::borrow::Cow;

use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::{Node, Rect};

use super::PaintContext;
use crate::view::decoration::{border_and_padding, inset, margins, snapped, styled_box};
use crate::view::typeset::{TextBlock, text_align_fraction};
use crate::view::{Part, Target};

/// The distance from the pointer to its tooltip, which clears an arrow or a fingertip.
const TOOLTIP_DISTANCE: f32 = 22.0;

impl PaintContext<'_> {
    /// A key or chip. All of `slot` can be pressed, so a finger never falls between two.
    fn pressable(&mut self, target: Target, text: &str, slot: Rect) -> Node {
        let style = self.styles.part(target);
        self.add_hit(target, slot, self.layout.screen);
        let rect = snapped(inset(slot, margins(style)));
        let mut room = inset(rect, border_and_padding(style));
        if self.typesetter.width(text, style) > room.width() {
            (room.left, room.right) = (rect.left + 2.0, rect.right - 2.0);
        }
        let mut label_style = Cow::Borrowed(style);
        let width = self.typesetter.width(text, style);
        // A key's label is too short to be cut.
        if matches!(target.part, Part::Key(_)) && width > room.width() {
            label_style.to_mut().font.size =
                (style.font.size * room.width() / width).floor().max(1.0);
        }
        let label = self.caption(text, &label_style, room, 0.5);
        styled_box(style, rect, label)
    }

    pub(super) fn dock(&mut self) -> Node {
        let docked = self.state.docked(self.model);
        let target = Target::screen(Part::Dock);
        if docked.is_empty() {
            return Node::empty();
        }
        let area = self.layout.dock;
        let style = self.styles.part(target);
        self.add_hit(target, area, area);
        let mut slot = inset(area, border_and_padding(style));
        let most = slot.width() / docked.len() as f32;
        let mut chips = Vec::new();
        for id in docked {
            let target = Target::of(id, Part::Chip);
            let args = &self.model.args[id];
            let titles = [args.text(Arg::Header), args.text(Arg::Name)];
            let title = titles.into_iter().find(|title| !title.is_empty()).unwrap_or("window");
            let style = self.styles.part(target);
            let sides =
                [border_and_padding(style), margins(style)].map(|[left, _, right, _]| left + right);
            let wanted = self.typesetter.width(title, style).ceil() + sides[0] + sides[1] + 1.0;
            slot.right = slot.left + wanted.min(most);
            chips.push(self.pressable(target, title, slot));
            slot.left = slot.right;
        }
        styled_box(style, area, Node::container(chips))
    }

    pub(super) fn keyboard(&mut self) -> Node {
        let Some(page) = self.state.keyboard else { return Node::empty() };
        let target = Target::screen(Part::Keyboard);
        let area = self.layout.keyboard;
        let style = self.styles.part(target);
        self.add_hit(target, area, area);
        let keys = page.arrange(inset(area, border_and_padding(style))).into_iter().enumerate();
        let keys = keys.map(|(index, (key, slot))| {
            self.pressable(Target::screen(Part::Key(index)), &page.label(key), slot)
        });
        styled_box(style, area, Node::container(keys.collect()))
    }

    pub(super) fn tooltip(&mut self) -> Node {
        let Some((id, [x, y])) = self.state.tooltip else { return Node::empty() };
        let style = self.styles.part(Target::screen(Part::Tooltip));
        let screen = self.layout.screen.outset(-4.0, -4.0);
        let sides = border_and_padding(style);
        let [across, down] = [sides[0] + sides[2], sides[1] + sides[3]];
        let widest = (screen.width() - across).min(24.0 * style.font.size);
        let text = self.model.args[id].text(Arg::Tooltip);
        let paragraph = self.typesetter.wrapped(text, style, widest);
        let (width, height) = (paragraph.width.ceil() + across, paragraph.height() + down);
        let left = (x - width / 2.0).min(screen.right - width).max(screen.left);
        let (above, below) = (y - TOOLTIP_DISTANCE - height, y + TOOLTIP_DISTANCE);
        let top = if above >= screen.top { above } else { below.min(screen.bottom - height) };
        let rect = snapped(Rect::from_xywh(left, top.max(screen.top), width, height));
        let block =
            TextBlock::new(paragraph, inset(rect, sides), [text_align_fraction(style), 0.0]);
        styled_box(style, rect, block.draw(style, screen))
    }
}
