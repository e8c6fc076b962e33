//! The sizes that elements take. Widths are settled first, and heights follow from them.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::limits::MAX_LENGTH;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::Numeric;
use ctxd_style::Length;

use super::{Available, LayoutContext, fixed_pixels};
use crate::view::{Part, Target, Vec2, X, Y};

const STEPS_TO_SIZE: usize = 4;

impl LayoutContext<'_> {
    /// All that lies between the element's edges and its content on one axis.
    fn edge_size(&mut self, id: ElementId, axis: usize) -> Length {
        let border_and_header = self.border_and_header(id);
        let padding = self.padding(id);
        let (before, after) = (padding[axis], padding[axis + 2]);
        let indent = if axis == X { self.model.widget(id).indent(self, id) } else { 0.0 };
        let pixels = border_and_header[axis]
            + border_and_header[axis + 2]
            + before.pixels
            + after.pixels
            + indent;
        Length { pixels, fraction: before.fraction + after.fraction }
    }

    fn outer_size(&mut self, id: ElementId, axis: usize, content: f32) -> f32 {
        let Length { pixels, fraction } = self.edge_size(id, axis);
        ((content + pixels) / (1.0 - fraction).max(0.1)).ceil()
    }

    /// What an anchored element adds to the size of a parent that fits its content.
    fn anchor_offset(&self, id: ElementId, axis: usize) -> f32 {
        self.offset(id, Arg::Position, [0.0; 2])[axis].abs()
    }

    /// The width that the element would take with all the room it wants.
    pub fn preferred_width(&mut self, id: ElementId) -> f32 {
        let [width, height] = self.model.args[id].pair(Arg::Scale);
        let square = fixed_pixels(height).filter(|_| width == Numeric::Square);
        fixed_pixels(width)
            .or(square)
            .unwrap_or_else(|| self.intrinsic_width(id, fixed_pixels(height)))
    }

    /// The width that fits the content. `height` is the element's height, if that is known.
    fn intrinsic_width(&mut self, id: ElementId, height: Option<f32>) -> f32 {
        let widget = self.model.widget(id);
        if let Some(([across, down], height)) = widget.natural_size(self.model, id).zip(height) {
            let content = (height - self.edge_size(id, Y).of(height)).max(0.0);
            return self.outer_size(id, X, content * across / down.max(1.0));
        } else if let Some(width) = self.widths[id] {
            return width;
        }
        let content = widget.content_width(self, id);
        let width = self.outer_size(id, X, content);
        *self.widths[id].insert(width)
    }

    fn intrinsic_height(&mut self, id: ElementId, outer_width: f32) -> f32 {
        if let Some((_, height)) = self.heights[id].filter(|(known, _)| *known == outer_width) {
            return height;
        }
        let content = self.model.widget(id).content_height(self, id, outer_width);
        let height = self.outer_size(id, Y, content);
        self.heights[id] = Some((outer_width, height));
        height
    }

    /// The width left for the content of an element that is `outer_width` wide.
    pub fn inner_width(&mut self, id: ElementId, outer_width: f32) -> f32 {
        (outer_width - self.edge_size(id, X).of(outer_width)).max(0.0)
    }

    /// The unwrapped width of a text argument, in the style of `part`.
    pub fn text_width(&mut self, id: ElementId, arg: Arg, part: Part) -> f32 {
        let style = self.styles.part(Target::of(id, part));
        self.typesetter.unwrapped(self.model.args[id].text(arg), style).width
    }

    /// The width that the widest child would like.
    pub fn children_width(&mut self, id: ElementId) -> f32 {
        let children = self.model.children(Some(id));
        children
            .map(|child| self.preferred_width(child) + self.anchor_offset(child, X))
            .fold(0.0, f32::max)
    }

    /// The height of the stacked children, or of an anchored child if that is more.
    pub fn children_height(&mut self, id: ElementId, outer_width: f32) -> f32 {
        let model = self.model;
        let width = self.inner_width(id, outer_width);
        let room = Available { width, height: None, scrolls: false };
        let mut stack = 0.0;
        let mut anchored = 0.0;
        let mut previous = None;
        for child in model.children(Some(id)) {
            let height = self.size(child, room)[Y];
            if model.args[child].is_anchored() {
                anchored = f32::max(anchored, height + self.anchor_offset(child, Y));
            } else {
                stack += height + self.gap(Some(id), previous.replace(child), child);
            }
        }
        f32::max(stack, anchored)
    }

    /// The outer size that the element takes in `room`.
    pub fn size(&mut self, id: ElementId, room: Available) -> Vec2 {
        if !self.typesetter.budget.spend(STEPS_TO_SIZE) {
            return [0.0; 2];
        }
        let [across, down] = self.model.args[id].pair(Arg::Scale);
        let explicit_height = room.height.map_or(fixed_pixels(down), |height| down.pixels(height));
        let square = explicit_height.filter(|_| across == Numeric::Square);
        let width = across.pixels(room.width).or(square);
        let width =
            width.unwrap_or_else(|| self.intrinsic_width(id, explicit_height).min(room.width));
        let square = Some(width).filter(|_| down == Numeric::Square);
        let height = explicit_height.or(square).unwrap_or_else(|| {
            let limit = room.height.filter(|_| !room.scrolls).unwrap_or(f32::INFINITY);
            self.intrinsic_height(id, width).min(limit)
        });
        let is_shortened = Some(height) == room.height && [across, down] == [Numeric::Dynamic; 2];
        let width = match across {
            Numeric::Square => height,
            // A picture that was too tall for its room gets narrower too.
            _ if is_shortened
                && self.model.widget(id).natural_size(self.model, id).is_some()
                && height < self.intrinsic_height(id, width) =>
            {
                self.intrinsic_width(id, Some(height)).min(width)
            }
            _ => width,
        };
        [width, height].map(|side| side.min(MAX_LENGTH as f32))
    }
}
