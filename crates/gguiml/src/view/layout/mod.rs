//! Gives each element its box.

mod bars;
mod measure;
mod place;
mod table;

use ctxd_scene::Rect;
use ctxd_style::Length;

use super::decoration::{border_widths, in_order, inset, lengths, surround};
use super::frame::Frame;
use super::{Looks, Pair, Part, State, Target, Typesetter, X, Y};
use crate::document::Id;
use crate::model::Model;
use crate::schema::{Arg, Kind};
use crate::value::{Numeric, Value};

#[derive(Default)]
pub struct Layout {
    pub frames: Vec<Frame>,
    pub screen: Rect,
    pub dock: Rect,
    pub keyboard: Rect,
    /// How far everything is drawn upwards, to keep the focus clear of the keyboard.
    pub pan: f32,
}

impl Layout {
    /// With nothing on the screen.
    pub fn blank(elements: usize) -> Self {
        Self { frames: vec![Frame::default(); elements], ..Self::default() }
    }
}

pub fn lay_out(
    model: &Model,
    state: &State,
    looks: &Looks,
    typesetter: &mut Typesetter,
    screen: Rect,
) -> Layout {
    let count = model.settings.len();
    typesetter.budget.claim(count * size_of::<Frame>());
    let dock = bars::dock_area(model, state, looks, typesetter, screen);
    let keyboard = bars::keyboard_area(state, looks, typesetter, screen);
    let mut flow = Flow {
        model,
        state,
        looks,
        typesetter,
        frames: vec![Frame::default(); count],
        widths: vec![None; count],
        heights: vec![None; count],
    };
    let style = looks.of(None);
    let inside = inset(Rect { bottom: dock.top, ..screen }, border_widths(style));
    let area = inset(inside, lengths(in_order(style.padding), screen));
    flow.place_children(None, area);
    Layout { frames: flow.frames, screen, dock, keyboard, pan: 0.0 }
}

/// The space offered to an element.
#[derive(Clone, Copy)]
struct Room {
    width: f32,
    /// `None` while the parent is being measured.
    height: Option<f32>,
    /// Content may be taller than the room, and is then scrolled.
    scrolls: bool,
}

struct Flow<'a> {
    model: &'a Model,
    state: &'a State,
    looks: &'a Looks,
    typesetter: &'a mut Typesetter,
    frames: Vec<Frame>,
    widths: Vec<Option<f32>>,
    /// The height that fits the content, and the width it was found for.
    heights: Vec<Option<(f32, f32)>>,
}

/// A side of a scale in pixels, unless it depends on something else.
fn fixed(side: Numeric) -> Option<f32> {
    side.pixels(0.0).filter(|_| !matches!(side, Numeric::Percent(_)))
}

impl Flow<'_> {
    fn padding(&self, id: Id) -> [Length; 4] {
        match self.model.settings[id].stated(Arg::InnerPadding) {
            Some(Value::Padding(sides)) => sides.map(|side| match fixed(side) {
                Some(pixels) => Length::pixels(pixels),
                None => Length::fraction(side.pixels(1.0).unwrap_or_default()),
            }),
            _ => in_order(self.looks.of(Some(id)).padding),
        }
    }

    /// The border, with a window's header on top.
    fn chrome(&mut self, id: Id) -> [f32; 4] {
        let mut sides = border_widths(self.looks.of(Some(id)));
        if self.model.kind(id) == Kind::Window && !self.model.settings[id].is_on(Arg::Headerless) {
            let header = self.looks.part(Target::of(id, Part::Header));
            let [_, top, _, bottom] = surround(header);
            sides[1] += (self.typesetter.row_height(header) + top + bottom).round();
        }
        sides
    }

    /// The room that a list keeps for its markers.
    fn indent(&self, owner: Option<Id>) -> f32 {
        let Some(id) = owner.filter(|id| self.model.kind(*id) == Kind::List) else { return 0.0 };
        let ordered = self.model.settings[id].text(Arg::Mode) == "ordered";
        let digits = self.model.cells(id).len().max(1).ilog10() as f32 + 1.0;
        let ems = if ordered { 0.7 * digits + 0.7 } else { 1.0 };
        (self.looks.part(Target::of(id, Part::Marker)).font.size * ems).round()
    }

    fn offset(&self, id: Id, arg: Arg, room: Pair) -> Pair {
        let position = self.model.settings[id].pair(arg);
        [X, Y].map(|axis| position[axis].pixels(room[axis]).unwrap_or_default())
    }

    /// The space above a stacked element: the parent's gap or a margin, whichever is most.
    fn gap(&self, parent: Option<Id>, above: Option<Id>, below: Id) -> f32 {
        let Some(above) = above else { return 0.0 };
        let margin = |id| self.looks.of(Some(id)).margin;
        let spaces = [self.looks.of(parent).row_gap, margin(above).bottom, margin(below).top];
        spaces.into_iter().map(|space| space.pixels).fold(0.0, f32::max).round()
    }

    /// The shares of spare room that lie before the contents of an element, or of the screen.
    fn inner_shares(&self, owner: Option<Id>) -> Pair {
        let stated = owner.and_then(|id| self.model.settings[id].alignment(Arg::InnerAlignment));
        match stated {
            Some(alignment) => alignment.shares(),
            None if owner.is_some_and(|id| self.model.kind(id) == Kind::List) => [0.0; 2],
            None => [0.5; 2],
        }
    }
}
