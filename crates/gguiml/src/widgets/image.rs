//! `image`: a picture, or a placeholder if it cannot be shown. [`crate::images`] loads it.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::Numeric;
use ctxd_picture::Picture;
use ctxd_scene::{Node, Rect};

use super::{Layers, Scrolling, Spec, Widget};
use crate::model::Model;
use crate::view::decoration::{cross, snapped, styled_box};
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Target, Vec2, X, Y};

const PLACEHOLDER_SIZE: Vec2 = [48.0, 48.0];
/// SVG may give itself any size.
const MAX_SIDE: f32 = 1e8;
/// How far rounding and snapping to pixels can take a side from its exact length.
const MAX_ROUNDING: f32 = 2.0;

pub struct Image;

impl Widget for Image {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["placeholder"],
            max_parts: 1,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_part(id, Part::Placeholder, "placeholder");
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        picture_size(layout.model, id)[X].max(layout.children_width(id))
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        let [width, height] = picture_size(layout.model, id);
        let scaled = layout.inner_width(id, outer_width) * height / width.max(1.0);
        scaled.max(layout.children_height(id, outer_width))
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, _: Rect) -> Layers {
        Layers::below(paint_picture(painter, id))
    }

    fn natural_size(&self, model: &Model, id: ElementId) -> Option<Vec2> {
        Some(picture_size(model, id))
    }
}

fn picture_size(model: &Model, id: ElementId) -> Vec2 {
    model.picture(id).map_or(PLACEHOLDER_SIZE, Picture::size).map(|side| side.clamp(1.0, MAX_SIDE))
}

/// The part of `content` that the picture covers. That is all of it, unless a `DYNAMIC` side could
/// not be as long as the picture's shape requires.
fn picture_area(painter: &PaintContext, id: ElementId, content: Rect) -> Rect {
    let args = &painter.model.args[id];
    let [width, height] = picture_size(painter.model, id);
    let scale = (content.width() / width).min(content.height() / height);
    let size = [width, height].map(|side| (side * scale).max(1.0));
    let spare = [content.width() - size[X], content.height() - size[Y]];
    // Layout rounds the `DYNAMIC` side, which in a long picture is worth more along the other.
    let error = (spare[X] * (height / width).min(1.0)).max(spare[Y] * (width / height).min(1.0));
    if !args.pair(Arg::Scale).contains(&Numeric::Dynamic) || error < MAX_ROUNDING {
        return content;
    }
    let fractions = args.alignment(Arg::InnerAlignment).unwrap_or_default().fractions();
    let [x, y] = [X, Y].map(|axis| spare[axis] * fractions[axis]);
    snapped(Rect::from_xywh(content.left + x, content.top + y, size[X], size[Y]))
}

fn paint_picture(painter: &mut PaintContext, id: ElementId) -> Node {
    let area = snapped(painter.layout.boxes[id].content);
    match painter.model.picture(id) {
        Some(picture) => picture.scene(picture_area(painter, id, area)),
        None => paint_placeholder(painter, id, area),
    }
}

/// A crossed box that names the file, so that the failure shows on the screen too.
fn paint_placeholder(painter: &mut PaintContext, id: ElementId, area: Rect) -> Node {
    let style = painter.styles.part(Target::of(id, Part::Placeholder));
    let row = painter.typesetter.row_height(style);
    let named = area.height() > 3.0 * row && area.width() > 3.0 * row;
    let arm = (area.width().min(area.height()) / 5.0).min(row / 2.0);
    let (x, y) = (area.left + area.width() / 2.0, area.top + area.height() / 2.0);
    let mut nodes = vec![cross(x, if named { y - row / 2.0 } else { y }, arm, style)];
    if named {
        let path = painter.model.args[id].text(Arg::Path);
        let name = path.rsplit('/').next().unwrap_or_default();
        let line = Rect::new(area.left + 4.0, y + row / 4.0, area.right - 4.0, y + row * 1.25);
        nodes.push(painter.caption(name, style, line, 0.5));
    }
    styled_box(style, area, Node::container(nodes))
}
