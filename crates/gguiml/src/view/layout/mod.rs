//! Gives each element its box.

mod bars;
mod measure;
mod place;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Alignment, Numeric, Value};
use ctxd_scene::Rect;
use ctxd_style::Length;

use super::decoration::{border_widths, inset, resolve_lengths, sides_array};
use super::layout_box::LayoutBox;
use super::menu::MenuBox;
use super::{Styles, Typesetter, UiState, Vec2, X, Y};
use crate::model::Model;
use crate::widgets::Spec;

#[derive(Default)]
pub struct Layout {
    pub boxes: Vec<LayoutBox>,
    pub screen: Rect,
    pub dock: Rect,
    pub keyboard: Rect,
    pub menu: MenuBox,
    /// How far everything is drawn upwards, to keep the focus clear of the keyboard.
    pub pan: f32,
}

impl Layout {
    /// With nothing on the screen.
    pub fn blank(elements: usize) -> Self {
        Self { boxes: vec![LayoutBox::default(); elements], ..Self::default() }
    }
}

pub fn lay_out(
    model: &Model,
    state: &UiState,
    styles: &Styles,
    typesetter: &mut Typesetter,
    screen: Rect,
) -> Layout {
    let count = model.args.len();
    typesetter.budget.claim(count * size_of::<LayoutBox>());
    let dock = bars::dock_area(model, state, styles, typesetter, screen);
    let keyboard = bars::keyboard_area(state, styles, typesetter, screen);
    let mut layout = LayoutContext {
        model,
        state,
        styles,
        typesetter,
        boxes: vec![LayoutBox::default(); count],
        widths: vec![None; count],
        heights: vec![None; count],
    };
    let style = styles.of(None);
    let inside = inset(Rect { bottom: dock.top, ..screen }, border_widths(style));
    let area = inset(inside, resolve_lengths(sides_array(style.padding), screen));
    layout.place_in(None, area);
    let menu = state.menu.map(|menu| MenuBox::new(&mut layout, menu, screen)).unwrap_or_default();
    Layout { boxes: layout.boxes, screen, dock, keyboard, menu, pan: 0.0 }
}

/// The space offered to an element.
#[derive(Clone, Copy)]
pub struct Available {
    pub width: f32,
    /// `None` while the parent is being measured.
    pub height: Option<f32>,
    /// Content may be taller than the room, and is then scrolled.
    pub scrolls: bool,
}

/// One layout pass: its inputs, the boxes so far, and the measurements that it has cached.
pub struct LayoutContext<'a> {
    pub model: &'a Model,
    pub state: &'a UiState,
    pub styles: &'a Styles,
    pub typesetter: &'a mut Typesetter,
    pub boxes: Vec<LayoutBox>,
    /// The width that fits the content.
    widths: Vec<Option<f32>>,
    /// The height that fits the content, and the width it was found for.
    heights: Vec<Option<(f32, f32)>>,
}

/// A side of a scale in pixels, unless it depends on something else.
pub fn fixed_pixels(side: Numeric) -> Option<f32> {
    side.pixels(0.0).filter(|_| !matches!(side, Numeric::Percent(_)))
}

impl LayoutContext<'_> {
    fn padding(&self, id: ElementId) -> [Length; 4] {
        match self.model.args[id].explicit(Arg::InnerPadding) {
            Some(Value::Padding(sides)) => sides.map(|side| match fixed_pixels(side) {
                Some(pixels) => Length::pixels(pixels),
                None => Length::fraction(side.pixels(1.0).unwrap_or_default()),
            }),
            _ => sides_array(self.styles.of(Some(id)).padding),
        }
    }

    /// The width of each side's border, with any header added to the top.
    pub fn border_and_header(&mut self, id: ElementId) -> [f32; 4] {
        let mut sides = border_widths(self.styles.of(Some(id)));
        sides[1] += self.model.widget(id).header_height(self, id);
        sides
    }

    /// A position argument in pixels, with percentages taken of `room`.
    pub fn offset(&self, id: ElementId, arg: Arg, room: Vec2) -> Vec2 {
        let position = self.model.args[id].pair(arg);
        [X, Y].map(|axis| position[axis].pixels(room[axis]).unwrap_or_default())
    }

    /// The space above a stacked element: the parent's gap or a margin, whichever is most.
    fn gap(&self, parent: Option<ElementId>, above: Option<ElementId>, below: ElementId) -> f32 {
        let Some(above) = above else { return 0.0 };
        let margin = |id| self.styles.of(Some(id)).margin;
        let spaces = [self.styles.of(parent).row_gap, margin(above).bottom, margin(below).top];
        spaces.into_iter().map(|space| space.pixels).fold(0.0, f32::max).round()
    }

    /// The fractions of spare room that lie before the children of an element, or of the screen.
    pub fn inner_fractions(&self, owner: Option<ElementId>) -> Vec2 {
        let Some(id) = owner else { return Spec::CENTERED };
        let explicit = self.model.args[id].alignment(Arg::InnerAlignment);
        explicit.map_or(self.model.widget(id).spec().child_alignment, Alignment::fractions)
    }
}
