//! Draws the elements, and notes what a pointer would meet at each place.
//!
//! Every element yields the same few containers whatever its state, so that the difference of two
//! scenes pairs them up and finds only what changed.

mod graph;
mod overlay;
mod window;

use ctxd_scene::{Filter, Node, Pattern, Rect, Shape, Spread, Transform};
use ctxd_style::Style;

use super::decoration::{boxed, color, inside_border, polyline, snapped, surround};
use super::frame::Frame;
use super::typeset::Block;
use super::{Layout, Looks, Part, State, Target, Typesetter, X, Y};
use crate::document::Id;
use crate::model::Model;
use crate::schema::{Arg, Kind};

/// The width of the strip in which a scroll bar can be grasped.
const THUMB_REACH: f32 = 14.0;

/// A place on the screen and what is there. A later one covers an earlier one.
pub struct Hit {
    pub rect: Rect,
    pub target: Target,
}

pub fn paint(
    model: &Model,
    state: &State,
    looks: &Looks,
    layout: &Layout,
    typesetter: &mut Typesetter,
) -> (Node, Vec<Hit>) {
    let mut painter = Painter { model, state, looks, layout, typesetter, hits: Vec::new() };
    let elements = painter.children(None, layout.screen.translate(0.0, layout.pan));
    painter.hits.iter_mut().for_each(|hit| hit.rect = hit.rect.translate(0.0, -layout.pan));
    let elements = elements.transformed(Transform::from_translate(0.0, -layout.pan));
    let layers = vec![elements, painter.dock(), painter.keyboard(), painter.tooltip()];
    (boxed(looks.of(None), layout.screen, Node::container(layers)), painter.hits)
}

struct Painter<'a> {
    model: &'a Model,
    state: &'a State,
    looks: &'a Looks,
    layout: &'a Layout,
    typesetter: &'a mut Typesetter,
    hits: Vec<Hit>,
}

impl Painter<'_> {
    fn hit(&mut self, target: Target, rect: Rect, visible: Rect) {
        self.hits.push(Hit { rect: rect.intersect(visible), target });
    }

    /// One line of text in a box, shortened to fit.
    fn caption(&mut self, text: &str, style: &Style, area: Rect, share: f32) -> Node {
        let paragraph = self.typesetter.shortened(text, style, area.width());
        Block::new(paragraph, area, [share, 0.5]).draw(style, Rect::EVERYTHING)
    }

    fn children(&mut self, parent: Option<Id>, visible: Rect) -> Node {
        let mut order: Vec<Id> = self.model.children(parent).collect();
        order.sort_by_key(|id| (self.model.settings[*id].z(), self.state.elements[*id].raised));
        Node::container(order.into_iter().filter_map(|id| self.element(id, visible)).collect())
    }

    fn element(&mut self, id: Id, visible: Rect) -> Option<Node> {
        let (frame, style) = (&self.layout.frames[id], self.looks.of(Some(id)));
        let shadows = style.box_shadows.iter();
        let reach = shadows.map(|s| s.x.abs().max(s.y.abs()) + s.spread + 1.5 * s.blur);
        let reach = reach.fold(0.0, f32::max);
        if frame.rect.outset(reach, reach).intersect(visible).is_empty()
            || self.typesetter.is_spent()
        {
            return None;
        }
        self.hit(Target::of(id, Part::Whole), frame.rect, visible);
        let inside = frame.viewport.intersect(visible);
        let kind = self.model.kind(id);
        let under = match kind {
            Kind::Image => self.image(id),
            Kind::Graph => self.graph(id),
            _ => Node::empty(),
        };
        let children = self.children(Some(id), inside);
        let over = match kind {
            Kind::Table => self.rules(id, inside),
            Kind::List => self.markers(id, inside),
            Kind::Textbox => self.entry(id, inside),
            _ => frame.text.as_ref().map_or_else(Node::empty, |text| text.draw(style, inside)),
        };
        let mut content =
            Node::container(vec![under, children.clone(), over, self.thumbs(id, inside)]);
        if kind == Kind::Window {
            let chrome = vec![content.clipped(frame.viewport), self.window_chrome(id, visible)];
            content = Node::container(chrome);
        }
        // Text keeps clear of the corners, and a square clip is much the cheaper.
        let only_text = frame.text.is_some() && self.model.cells(id).is_empty();
        let clip: Shape =
            if only_text { frame.viewport.into() } else { inside_border(style, frame.rect).into() };
        let node = boxed(style, frame.rect, content.clipped(clip));
        self.typesetter.budget.keep(&node, &children);
        Some(node)
    }

    fn image(&mut self, id: Id) -> Node {
        let area = snapped(self.layout.frames[id].content);
        let Some(image) = self.model.picture(id) else { return self.missing_image(id, area) };
        let size = image.size();
        let (across, down) = (area.width() / size.width as f32, area.height() / size.height as f32);
        let transform = Transform::from_row(across, 0.0, 0.0, down, area.left, area.top);
        let image = image.clone();
        Node::fill(
            area,
            Pattern { image, spread: Spread::Pad, filter: Filter::Mipmapped, transform },
        )
    }

    /// A crossed box that names the file, so that the user is told as well as the designer.
    fn missing_image(&mut self, id: Id, area: Rect) -> Node {
        let style = self.looks.part(Target::of(id, Part::Placeholder));
        let row = self.typesetter.row_height(style);
        let named = area.height() > 3.0 * row && area.width() > 3.0 * row;
        let arm = (area.width().min(area.height()) / 5.0).min(row / 2.0);
        let (x, y) = (area.left + area.width() / 2.0, area.top + area.height() / 2.0);
        let mut nodes = vec![cross(x, if named { y - row / 2.0 } else { y }, arm, style)];
        if named {
            let path = self.model.settings[id].text(Arg::Path);
            let name = path.rsplit('/').next().unwrap_or_default();
            let line = Rect::new(area.left + 4.0, y + row / 4.0, area.right - 4.0, y + row * 1.25);
            nodes.push(self.caption(name, style, line, 0.5));
        }
        boxed(style, area, Node::container(nodes))
    }

    fn rules(&self, id: Id, visible: Rect) -> Node {
        if self.model.settings[id].is_on(Arg::Borderless) {
            return Node::empty();
        }
        let Frame { viewport, rules: [columns, rows], .. } = &self.layout.frames[id];
        let ink = color(self.looks.part(Target::of(id, Part::Rule)).color);
        let upright = columns.iter().map(|&x| Rect { left: x, right: x + 1.0, ..*viewport });
        let level = rows.iter().map(|&y| Rect { top: y, bottom: y + 1.0, ..*viewport });
        let lines = upright.chain(level).filter(|line| !line.intersect(visible).is_empty());
        Node::container(lines.map(|line| Node::fill(line, ink)).collect())
    }

    fn markers(&mut self, id: Id, visible: Rect) -> Node {
        let (model, frames) = (self.model, &self.layout.frames);
        let style = self.looks.part(Target::of(id, Part::Marker));
        let ordered = model.settings[id].text(Arg::Mode) == "ordered";
        let items = model.children(Some(id)).filter(|item| !model.settings[*item].is_anchored());
        let mut nodes = Vec::new();
        for (index, item) in items.enumerate() {
            let Frame { rect, text, .. } = &frames[item];
            let line = text.as_ref().map_or(*rect, |text| text.row_box(0));
            let area = Rect { left: frames[id].viewport.left, right: rect.left - 2.0, ..line };
            if area.bottom > visible.top && area.top < visible.bottom {
                let marker = if ordered { format!("{}.", index + 1) } else { "•".into() };
                nodes.push(self.caption(&marker, style, area, 1.0));
            }
        }
        Node::container(nodes)
    }

    fn entry(&mut self, id: Id, visible: Rect) -> Node {
        let (frame, style) = (&self.layout.frames[id], self.looks.of(Some(id)));
        let (Some(block), settings) = (&frame.text, &self.model.settings[id]) else {
            return Node::empty();
        };
        let text = settings.text(Arg::Text);
        let mut nodes = vec![match text {
            "" => {
                let style = self.looks.part(Target::of(id, Part::Placeholder));
                self.caption(settings.text(Arg::EmptyText), style, block.area, block.share)
            }
            _ => block.draw(style, visible),
        }];
        if self.state.focus == Some(id) {
            let caret = frame.caret(text, self.state.caret, style, self.typesetter);
            nodes.push(Node::fill(caret, color(style.accent_color.unwrap_or(style.color))));
        }
        Node::container(nodes)
    }

    fn thumbs(&mut self, id: Id, visible: Rect) -> Node {
        let (frame, settings) = (&self.layout.frames[id], &self.model.settings[id]);
        let one_line = || settings.kind == Kind::Textbox && settings.max_lines() == Some(1);
        let mut nodes = Vec::new();
        for axis in [X, Y].into_iter().filter(|axis| frame.range[*axis] > 0.0 && !one_line()) {
            let target = Target::of(id, Part::Thumb(axis));
            let (style, (length, _)) = (self.looks.part(target), frame.thumb(axis));
            let start = frame.thumb_start(axis);
            let Rect { left, top, right, bottom } = frame.viewport;
            let strip = |outer: f32, inner: f32| match axis {
                X => Rect::new(left + start, bottom - inner, left + start + length, bottom - outer),
                _ => Rect::new(right - inner, top + start, right - outer, top + start + length),
            };
            let sides = surround(style);
            let thickness = sides[1 - axis] + sides[3 - axis];
            self.hit(target, strip(0.0, THUMB_REACH.max(thickness + 2.0)), visible);
            nodes.push(boxed(style, snapped(strip(2.0, 2.0 + thickness)), Node::empty()));
        }
        Node::container(nodes)
    }
}

fn cross(x: f32, y: f32, arm: f32, style: &Style) -> Node {
    let stroke =
        |dy: f32| polyline(&[[x - arm, y - dy], [x + arm, y + dy]], 1.5, color(style.color));
    Node::container(vec![stroke(arm), stroke(-arm)])
}
