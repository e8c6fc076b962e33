//! `table`: children in rows and columns, with lines between them.

mod tracks;

use std::ops::Range;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::kinds::grid;
use ctxd_gguiml_lang::schema::Arg;

use ctxd_scene::{Node, Rect};

use super::{Layers, Scrolling, Spec, Widget};
use crate::model::Model;
use crate::view::decoration::color;
use crate::view::{LayoutBox, LayoutContext, PaintContext, Part, StyleTree, Target};

pub struct Table;

impl Widget for Table {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["rule"],
            max_parts: 1,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_part(id, Part::Rule, "rule");
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        layout.table_width(id)
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        let width = layout.inner_width(id, outer_width);
        layout.table_height(id, width)
    }

    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, _: Rect) {
        layout.place_table(id, layout.boxes[id].content);
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, visible: Rect) -> Layers {
        Layers::above(paint_rules(painter, id, visible))
    }

    fn placed_children(&self, model: &Model, id: ElementId) -> Range<usize> {
        let children = model.document.elements[id].children.len();
        let (rows, columns) = grid(&model.args[id], children);
        0..children.min(rows.saturating_mul(columns))
    }
}

fn paint_rules(painter: &PaintContext, id: ElementId, visible: Rect) -> Node {
    if painter.model.args[id].is_on(Arg::Borderless) {
        return Node::empty();
    }
    let LayoutBox { viewport, rules: [columns, rows], .. } = &painter.layout.boxes[id];
    let foreground = color(painter.styles.part(Target::of(id, Part::Rule)).color);
    let vertical = columns.iter().map(|&x| Rect { left: x, right: x + 1.0, ..*viewport });
    let horizontal = rows.iter().map(|&y| Rect { top: y, bottom: y + 1.0, ..*viewport });
    let lines = vertical.chain(horizontal).filter(|line| !line.intersect(visible).is_empty());
    Node::container(lines.map(|line| Node::fill(line, foreground)).collect())
}
