//! Gives each element its box. Widths are settled first, and heights follow from them.

use std::sync::Arc;

use super::decoration::{border_widths, in_order, inset, lengths, snapped, surround};
use super::typeset::{Block, Paragraph, text_share};
use super::{Looks, Pair, Part, State, Target, Typesetter, X, Y, overlay};
use crate::lang::guil::document::Id;
use crate::lang::guil::limits::MAX_LENGTH;
use crate::lang::guil::model::Model;
use crate::lang::guil::schema::{Arg, Kind};
use crate::lang::guil::value::{Numeric, Value};
use crate::lang::istf::Length;
use crate::scene::Rect;

/// The size of a graph, or of a missing image, that is left to fit its content.
const GRAPH_SIZE: Pair = [240.0, 140.0];
const MISSING_IMAGE_SIZE: Pair = [48.0, 48.0];
/// The least space beside text that has given up its padding.
const TEXT_CLEARANCE: f32 = 2.0;
const STEPS_TO_SIZE: usize = 4;
pub const CARET_WIDTH: f32 = 2.0;

/// Where an element is on the screen.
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
    let dock = overlay::dock_area(model, state, looks, typesetter, screen);
    let keyboard = overlay::keyboard_area(state, looks, typesetter, screen);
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
pub(super) struct Room {
    pub width: f32,
    /// `None` while the parent is being measured.
    pub height: Option<f32>,
    /// Content may be taller than the room, and is then scrolled.
    pub scrolls: bool,
}

pub(super) struct Flow<'a> {
    pub model: &'a Model,
    state: &'a State,
    pub looks: &'a Looks,
    typesetter: &'a mut Typesetter,
    pub frames: Vec<Frame>,
    widths: Vec<Option<f32>>,
    /// The height that fits the content, and the width it was found for.
    heights: Vec<Option<(f32, f32)>>,
}

/// A side of a scale in pixels, unless it depends on something else.
pub(super) fn fixed(side: Numeric) -> Option<f32> {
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

    /// All that lies between the element's edges and its content on one axis.
    fn overhead(&mut self, id: Id, axis: usize) -> Length {
        let (chrome, padding) = (self.chrome(id), self.padding(id));
        let (before, after) = (padding[axis], padding[axis + 2]);
        let indent = if axis == X { self.indent(Some(id)) } else { 0.0 };
        let pixels = chrome[axis] + chrome[axis + 2] + before.pixels + after.pixels + indent;
        Length { pixels, fraction: before.fraction + after.fraction }
    }

    fn around(&mut self, id: Id, axis: usize, content: f32) -> f32 {
        let Length { pixels, fraction } = self.overhead(id, axis);
        ((content + pixels) / (1.0 - fraction).max(0.1)).ceil()
    }

    /// The room that a list keeps for its markers.
    fn indent(&self, owner: Option<Id>) -> f32 {
        let Some(id) = owner.filter(|id| self.model.kind(*id) == Kind::List) else { return 0.0 };
        let ordered = self.model.settings[id].text(Arg::Mode) == "ordered";
        let digits = self.model.cells(id).len().max(1).ilog10() as f32 + 1.0;
        let ems = if ordered { 0.7 * digits + 0.7 } else { 1.0 };
        (self.looks.part(Target::of(id, Part::Marker)).font.size * ems).round()
    }

    pub fn offset(&self, id: Id, arg: Arg, room: Pair) -> Pair {
        let position = self.model.settings[id].pair(arg);
        [X, Y].map(|axis| position[axis].pixels(room[axis]).unwrap_or_default())
    }

    /// What an anchored element adds to the size of a parent that fits its content.
    fn reach(&self, id: Id, axis: usize) -> f32 {
        self.offset(id, Arg::Position, [0.0; 2])[axis].abs()
    }

    fn picture_size(&self, id: Id) -> Pair {
        let size = self.model.picture(id).map(|image| image.size());
        size.map_or(MISSING_IMAGE_SIZE, |size| [size.width as f32, size.height as f32])
    }

    /// The width that the element would take with all the room it wants.
    pub fn wanted_width(&mut self, id: Id) -> f32 {
        let [width, height] = self.model.settings[id].pair(Arg::Scale);
        let square = fixed(height).filter(|_| width == Numeric::Square);
        fixed(width).or(square).unwrap_or_else(|| self.fitting_width(id, fixed(height)))
    }

    fn fitting_width(&mut self, id: Id, height: Option<f32>) -> f32 {
        let model = self.model;
        if let (Kind::Image, Some(height)) = (model.kind(id), height) {
            let [across, down] = self.picture_size(id);
            let content = (height - self.overhead(id, Y).of(height)).max(0.0);
            return self.around(id, X, content * across / down.max(1.0));
        } else if let Some(width) = self.widths[id] {
            return width;
        }
        let (settings, style) = (&model.settings[id], self.looks.of(Some(id)));
        let mut text = |arg, style| self.typesetter.unwrapped(settings.text(arg), style).width;
        let own = match settings.kind {
            Kind::Label | Kind::Button => text(Arg::Text, style),
            Kind::Textbox => {
                let least = 4.0 * style.font.size;
                text(Arg::Text, style).max(text(Arg::EmptyText, style)).max(least) + CARET_WIDTH
            }
            Kind::Window => {
                let title = text(Arg::Header, self.looks.part(Target::of(id, Part::Header)));
                title + self.chrome(id)[1] * super::Control::of(model, id).count() as f32
            }
            Kind::Image => self.picture_size(id)[X],
            Kind::Graph => GRAPH_SIZE[X],
            Kind::ScrollRect => fixed(settings.pair(Arg::InnerScale)[X]).unwrap_or_default(),
            Kind::Table | Kind::Rect | Kind::List => 0.0,
        };
        let children = match settings.kind {
            Kind::Table => self.table_width(id),
            _ => model
                .children(Some(id))
                .map(|child| self.wanted_width(child) + self.reach(child, X))
                .fold(0.0, f32::max),
        };
        let width = self.around(id, X, own.max(children));
        *self.widths[id].insert(width)
    }

    fn fitting_height(&mut self, id: Id, outer_width: f32) -> f32 {
        if let Some((_, height)) = self.heights[id].filter(|(known, _)| *known == outer_width) {
            return height;
        }
        let (model, style) = (self.model, self.looks.of(Some(id)));
        let settings = &model.settings[id];
        let width = (outer_width - self.overhead(id, X).of(outer_width)).max(0.0);
        let text = settings.text(Arg::Text);
        let own = match settings.kind {
            Kind::Label | Kind::Button if text.is_empty() && !model.cells(id).is_empty() => 0.0,
            Kind::Label | Kind::Button => self.paragraph(id, width, outer_width).height(),
            Kind::Textbox => self.typesetter.unwrapped(text, style).height(),
            Kind::Image => {
                let [across, down] = self.picture_size(id);
                width * down / across.max(1.0)
            }
            Kind::Graph => GRAPH_SIZE[Y],
            Kind::ScrollRect => fixed(settings.pair(Arg::InnerScale)[Y]).unwrap_or_default(),
            Kind::Window | Kind::Table | Kind::Rect | Kind::List => 0.0,
        };
        let children = match settings.kind {
            Kind::Table => self.table_height(id, width),
            _ => self.stack_height(id, width),
        };
        let height = self.around(id, Y, own.max(children));
        self.heights[id] = Some((outer_width, height));
        height
    }

    /// The text of a label or button. Where room is short, it may use the theme's padding.
    fn paragraph(&mut self, id: Id, content: f32, outer: f32) -> Arc<Paragraph> {
        let (settings, style) = (&self.model.settings[id], self.looks.of(Some(id)));
        let [left, _, right, _] = border_widths(style);
        let most = match settings.stated(Arg::InnerPadding) {
            Some(_) => content,
            None => content.max(outer - left - right - 2.0 * TEXT_CLEARANCE),
        };
        let width = if settings.kind == Kind::Button { most } else { content };
        self.typesetter.fitted(settings.text(Arg::Text), style, width, most)
    }

    fn stack_height(&mut self, id: Id, width: f32) -> f32 {
        let model = self.model;
        let room = Room { width, height: None, scrolls: false };
        let (mut stack, mut anchored, mut previous) = (0.0, 0.0, None);
        for child in model.children(Some(id)) {
            let height = self.size(child, room)[Y];
            if model.settings[child].is_anchored() {
                anchored = f32::max(anchored, height + self.reach(child, Y));
            } else {
                stack += height + self.gap(Some(id), previous.replace(child), child);
            }
        }
        f32::max(stack, anchored)
    }

    /// The space above a stacked element: the parent's gap or a margin, whichever is most.
    fn gap(&self, parent: Option<Id>, above: Option<Id>, below: Id) -> f32 {
        let Some(above) = above else { return 0.0 };
        let margin = |id| self.looks.of(Some(id)).margin;
        let spaces = [self.looks.of(parent).row_gap, margin(above).bottom, margin(below).top];
        spaces.into_iter().map(|space| space.pixels).fold(0.0, f32::max).round()
    }

    pub fn size(&mut self, id: Id, room: Room) -> Pair {
        if !self.typesetter.budget.spend(STEPS_TO_SIZE) {
            return [0.0; 2];
        }
        let [across, down] = self.model.settings[id].pair(Arg::Scale);
        let stated_height = room.height.map_or(fixed(down), |height| down.pixels(height));
        let square = stated_height.filter(|_| across == Numeric::Square);
        let width = across.pixels(room.width).or(square);
        let width = width.unwrap_or_else(|| self.fitting_width(id, stated_height).min(room.width));
        let square = Some(width).filter(|_| down == Numeric::Square);
        let height = stated_height.or(square).unwrap_or_else(|| {
            let limit = room.height.filter(|_| !room.scrolls).unwrap_or(f32::INFINITY);
            self.fitting_height(id, width).min(limit)
        });
        let width = if across == Numeric::Square { height } else { width };
        [width, height].map(|side| side.min(MAX_LENGTH as f32))
    }

    /// The shares of spare room that lie before the contents of an element, or of the screen.
    pub fn inner_shares(&self, owner: Option<Id>) -> Pair {
        let stated = owner.and_then(|id| self.model.settings[id].alignment(Arg::InnerAlignment));
        match stated {
            Some(alignment) => alignment.shares(),
            None if owner.is_some_and(|id| self.model.kind(id) == Kind::List) => [0.0; 2],
            None => [0.5; 2],
        }
    }

    /// Where each shown child goes in `area`.
    fn arrange(&mut self, parent: Option<Id>, area: Rect, scrolls: bool) -> Vec<(Id, Rect)> {
        let model = self.model;
        let space = [area.width(), area.height()];
        let room = Room { width: space[X], height: Some(space[Y]), scrolls };
        // What overflows at the top or the left could never be scrolled to.
        let spare = |axis: usize, size: f32| {
            if scrolls { (space[axis] - size).max(0.0) } else { space[axis] - size }
        };
        let (mut boxes, mut stack, mut previous) = (Vec::new(), Vec::new(), None);
        for child in model.children(parent) {
            let size = self.size(child, room);
            if model.settings[child].is_anchored() {
                let shares =
                    model.settings[child].alignment(Arg::Alignment).unwrap_or_default().shares();
                let offset = self.offset(child, Arg::Position, space);
                let [x, y] = [X, Y].map(|a| spare(a, size[a]) * shares[a] + offset[a]);
                boxes.push((child, Rect::from_xywh(area.left + x, area.top + y, size[X], size[Y])));
            } else {
                stack.push((child, size, self.gap(parent, previous.replace(child), child)));
            }
        }
        let heights: f32 = stack.iter().map(|(_, size, _)| size[Y]).sum();
        let gaps: f32 = stack.iter().map(|(_, _, gap)| gap).sum();
        // Gaps give way where that lets the stack fit, as two halves of the height should.
        let left_over = space[Y] - heights;
        let squeeze = if left_over > -0.5 && left_over < gaps {
            left_over.max(0.0) / gaps.max(1.0)
        } else {
            1.0
        };
        let shares = self.inner_shares(parent);
        let offset = parent.map_or([0.0; 2], |id| self.offset(id, Arg::InnerPosition, space));
        let mut top = area.top + spare(Y, heights + gaps * squeeze) * shares[Y] + offset[Y];
        for (child, [width, height], gap) in stack {
            top += gap * squeeze;
            let left = area.left + spare(X, width) * shares[X] + offset[X];
            boxes.push((child, Rect::from_xywh(left, top, width, height)));
            top += height;
        }
        boxes
    }

    fn place_children(&mut self, parent: Option<Id>, area: Rect) {
        for (child, rect) in self.arrange(parent, area, false) {
            self.place(child, rect, area);
        }
    }

    fn scroll(&mut self, id: Id, range: Pair) -> Pair {
        let frame = &mut self.frames[id];
        frame.range = range.map(|range| range.round().max(0.0));
        let wanted = self.state.elements[id].scroll;
        frame.scroll = [X, Y].map(|axis| wanted[axis].round().min(frame.range[axis]).max(0.0));
        frame.scroll
    }

    fn place_scrolled(&mut self, id: Id, content: Rect, padding: [f32; 4]) {
        let viewport = inset(content, padding.map(|side| -side));
        let (scale, space) =
            (self.model.settings[id].pair(Arg::InnerScale), [viewport.width(), viewport.height()]);
        let stated = [X, Y].map(|axis| scale[axis].pixels(space[axis]));
        let [width, height] = [X, Y].map(|axis| stated[axis].unwrap_or(space[axis]));
        let area = inset(Rect::from_xywh(viewport.left, viewport.top, width, height), padding);
        let boxes = self.arrange(Some(id), area, true);
        let extent = boxes.iter().fold(area, |all, (_, rect)| all.union(*rect));
        let overflow = [extent.right - content.right, extent.bottom - content.bottom];
        let range = [X, Y].map(|a| stated[a].map_or(overflow[a], |size| size - space[a]));
        let [dx, dy] = self.scroll(id, range);
        for (child, rect) in boxes {
            self.place(child, rect.translate(-dx, -dy), area.translate(-dx, -dy));
        }
    }

    fn window_rect(&self, id: Id, rect: Rect, bounds: Rect) -> Rect {
        let handling = &self.state.elements[id];
        let Some(placed) = handling.placed.filter(|_| !handling.maximized) else {
            // A window too large for its parent would have its header and edges out of reach.
            let is_window = self.model.kind(id) == Kind::Window;
            let fills = |own: f32, room: f32| handling.maximized || (is_window && own > room);
            let across = if fills(rect.width(), bounds.width()) { bounds } else { rect };
            let down = if fills(rect.height(), bounds.height()) { bounds } else { rect };
            return Rect::new(across.left, down.top, across.right, down.bottom);
        };
        let left = placed.left.min(bounds.width() - placed.width()).max(0.0);
        let top = placed.top.min(bounds.height() - placed.height()).max(0.0);
        Rect::from_xywh(bounds.left + left, bounds.top + top, placed.width(), placed.height())
    }

    pub fn place(&mut self, id: Id, rect: Rect, bounds: Rect) {
        let rect = self.window_rect(id, rect, bounds);
        let viewport = inset(rect, self.chrome(id));
        let padding = lengths(self.padding(id), rect);
        let content = inset(inset(viewport, padding), [self.indent(Some(id)), 0.0, 0.0, 0.0]);
        let [snapped_rect, viewport, bounds] = [rect, viewport, bounds].map(snapped);
        self.frames[id] =
            Frame { rect: snapped_rect, viewport, content, bounds, ..Frame::default() };
        match self.model.kind(id) {
            Kind::Table => self.place_table(id, content),
            Kind::Window | Kind::ScrollRect => self.place_scrolled(id, content, padding),
            _ => self.place_children(Some(id), content),
        }
        if matches!(self.model.kind(id), Kind::Label | Kind::Button | Kind::Textbox) {
            self.frames[id].text = Some(self.text(id, content, rect.width()));
        }
    }

    fn text(&mut self, id: Id, content: Rect, outer_width: f32) -> Block {
        let (settings, style) = (&self.model.settings[id], self.looks.of(Some(id)));
        let (text, space) = (settings.text(Arg::Text), [content.width(), content.height()]);
        let [dx, dy] = self.offset(id, Arg::InnerPosition, space);
        let mut area = content.translate(dx, dy);
        let is_editor = settings.kind == Kind::Textbox && settings.max_lines() != Some(1);
        let unstated = [text_share(style), if is_editor { 0.0 } else { 0.5 }];
        let mut shares = settings.alignment(Arg::InnerAlignment).map_or(unstated, |a| a.shares());
        if settings.kind != Kind::Textbox {
            let paragraph = self.paragraph(id, space[X], outer_width);
            area = area.outset((paragraph.width - space[X]).max(0.0) / 2.0, 0.0);
            if paragraph.rows.len() > 1 && paragraph.height() > self.frames[id].viewport.height() {
                shares[Y] = 0.0;
            }
            return Block::new(paragraph, area, shares);
        }
        let paragraph = self.typesetter.unwrapped(text, style);
        let down = if paragraph.rows.len() > 1 { paragraph.height() - space[Y] } else { 0.0 };
        let [dx, dy] = self.scroll(id, [paragraph.width + CARET_WIDTH - space[X], down]);
        area.right += self.frames[id].range[X] - CARET_WIDTH;
        area.bottom += self.frames[id].range[Y];
        Block::new(paragraph, area.translate(-dx, -dy), shares)
    }
}
