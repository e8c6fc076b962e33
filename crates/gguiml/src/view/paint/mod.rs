//! Draws the elements, and collects the hit areas for pointer input.
//!
//! Every element yields the same few containers whatever its state, so that the difference of two
//! scenes pairs them up and finds only what changed.

mod overlay;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_scene::{Node, Rect, Shape, Transform};
use ctxd_style::Style;

use super::decoration::{border_and_padding, inside_border, snapped, styled_box};
use super::typeset::TextBlock;
use super::{Layout, Part, Styles, Target, Typesetter, UiState, X, Y};
use crate::model::Model;
use crate::widgets::Layers;

/// The width of the strip in which a scroll bar can be pressed.
const THUMB_REACH: f32 = 14.0;

/// An area of the screen and what a pointer hits there. A later one covers an earlier one.
pub struct Hit {
    pub rect: Rect,
    pub target: Target,
}

pub fn paint(
    model: &Model,
    state: &UiState,
    styles: &Styles,
    layout: &Layout,
    typesetter: &mut Typesetter,
) -> (Node, Vec<Hit>) {
    let mut painter = PaintContext { model, state, styles, layout, typesetter, hits: Vec::new() };
    let elements = painter.children(None, layout.screen.translate(0.0, layout.pan));
    painter.hits.iter_mut().for_each(|hit| hit.rect = hit.rect.translate(0.0, -layout.pan));
    let elements = elements.transformed(Transform::from_translate(0.0, -layout.pan));
    let layers =
        vec![elements, painter.dock(), painter.keyboard(), painter.menu(), painter.tooltip()];
    (styled_box(styles.of(None), layout.screen, Node::container(layers)), painter.hits)
}

/// One paint pass: its inputs, and the hit areas so far.
pub struct PaintContext<'a> {
    pub model: &'a Model,
    pub state: &'a UiState,
    pub styles: &'a Styles,
    pub layout: &'a Layout,
    pub typesetter: &'a mut Typesetter,
    hits: Vec<Hit>,
}

impl PaintContext<'_> {
    /// Makes the visible part of `rect` a hit area, on top of those added before.
    pub fn add_hit(&mut self, target: Target, rect: Rect, visible: Rect) {
        self.hits.push(Hit { rect: rect.intersect(visible), target });
    }

    /// One line of text in a box, shortened to fit.
    pub fn caption(&mut self, text: &str, style: &Style, area: Rect, fraction: f32) -> Node {
        let paragraph = self.typesetter.ellipsized(text, style, area.width());
        TextBlock::new(paragraph, area, [fraction, 0.5]).draw(style, Rect::EVERYTHING)
    }

    /// The CSS box of one of an element's parts, with nothing in it.
    pub fn part_box(&self, id: ElementId, part: Part, rect: Rect) -> Node {
        styled_box(self.styles.part(Target::of(id, part)), rect, Node::empty())
    }

    fn children(&mut self, parent: Option<ElementId>, visible: Rect) -> Node {
        let mut order: Vec<ElementId> = self.model.children(parent).collect();
        order.sort_by_key(|id| (self.model.args[*id].z(), self.state.elements[*id].raised));
        Node::container(order.into_iter().filter_map(|id| self.element(id, visible)).collect())
    }

    fn element(&mut self, id: ElementId, visible: Rect) -> Option<Node> {
        let layout_box = &self.layout.boxes[id];
        let style = self.styles.of(Some(id));
        let shadows = style.box_shadows.iter();
        let reach = shadows.map(|s| s.x.abs().max(s.y.abs()) + s.spread + 1.5 * s.blur);
        let reach = reach.fold(0.0, f32::max);
        if layout_box.rect.outset(reach, reach).intersect(visible).is_empty()
            || self.typesetter.is_exceeded()
        {
            return None;
        }
        self.add_hit(Target::of(id, Part::Whole), layout_box.rect, visible);
        let inside = layout_box.viewport.intersect(visible);
        let widget = self.model.widget(id);
        let Layers { below, above } = widget.paint(self, id, inside);
        let children = self.children(Some(id), inside);
        let content =
            Node::container(vec![below, children.clone(), above, self.thumbs(id, inside)]);
        let content = widget.decorate(self, id, content, visible);
        // Text stays clear of rounded corners, so it can have a rectangular clip, which is cheaper.
        let only_text = layout_box.text.is_some() && self.model.cells(id).is_empty();
        let clip: Shape = if only_text {
            layout_box.viewport.into()
        } else {
            inside_border(style, layout_box.rect).into()
        };
        let node = styled_box(style, layout_box.rect, content.clipped(clip));
        self.typesetter.budget.count_node(&node, &children);
        Some(node)
    }

    fn thumbs(&mut self, id: ElementId, visible: Rect) -> Node {
        let layout_box = &self.layout.boxes[id];
        let mut nodes = Vec::new();
        let has_bar = |axis: &usize| layout_box.range[*axis] > 0.0 && !layout_box.hides_scroll_bars;
        for axis in [X, Y].into_iter().filter(has_bar) {
            let target = Target::of(id, Part::Thumb(axis));
            let (style, (length, _)) = (self.styles.part(target), layout_box.thumb(axis));
            let start = layout_box.thumb_start(axis);
            let Rect { left, top, right, bottom } = layout_box.viewport;
            let strip = |outer: f32, inner: f32| match axis {
                X => Rect::new(left + start, bottom - inner, left + start + length, bottom - outer),
                _ => Rect::new(right - inner, top + start, right - outer, top + start + length),
            };
            let sides = border_and_padding(style);
            let thickness = sides[1 - axis] + sides[3 - axis];
            self.add_hit(target, strip(0.0, THUMB_REACH.max(thickness + 2.0)), visible);
            nodes.push(styled_box(style, snapped(strip(2.0, 2.0 + thickness)), Node::empty()));
        }
        Node::container(nodes)
    }
}
