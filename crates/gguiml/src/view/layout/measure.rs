//! The sizes that elements take. Widths are settled first, and heights follow from them.

use std::sync::Arc;

use ctxd_style::Length;

use super::{Flow, Room, fixed};
use crate::document::Id;
use crate::limits::MAX_LENGTH;
use crate::schema::{Arg, Kind};
use crate::value::Numeric;
use crate::view::decoration::border_widths;
use crate::view::frame::CARET_WIDTH;
use crate::view::typeset::Paragraph;
use crate::view::{Control, Pair, Part, Target, X, Y};

/// The size of a graph, or of a missing image, that is left to fit its content.
const GRAPH_SIZE: Pair = [240.0, 140.0];
const MISSING_IMAGE_SIZE: Pair = [48.0, 48.0];
/// The least space beside text that has given up its padding.
const TEXT_CLEARANCE: f32 = 2.0;
const STEPS_TO_SIZE: usize = 4;

impl Flow<'_> {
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

    /// What an anchored element adds to the size of a parent that fits its content.
    fn reach(&self, id: Id, axis: usize) -> f32 {
        self.offset(id, Arg::Position, [0.0; 2])[axis].abs()
    }

    fn picture_size(&self, id: Id) -> Pair {
        let size = self.model.picture(id).map(|image| image.size());
        size.map_or(MISSING_IMAGE_SIZE, |size| [size.width as f32, size.height as f32])
    }

    /// The width that the element would take with all the room it wants.
    pub(super) fn wanted_width(&mut self, id: Id) -> f32 {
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
                title + self.chrome(id)[1] * Control::of(model, id).count() as f32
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
    pub(super) fn paragraph(&mut self, id: Id, content: f32, outer: f32) -> Arc<Paragraph> {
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

    pub(super) fn size(&mut self, id: Id, room: Room) -> Pair {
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
}
