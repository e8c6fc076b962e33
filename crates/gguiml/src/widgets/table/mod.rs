//! `table`: children in rows and columns, with lines between them.

mod tracks;

use std::ops::Range;

use ctxd_scene::{Node, Rect};

use super::{Layers, Scrolling, Spec, TypeArgument, Widget};
use crate::document::{Document, ElementId, ResolvedArgs};
use crate::model::Model;
use crate::report::Report;
use crate::schema::{Accepts, Arg};
use crate::value::{Numeric, Value};
use crate::view::decoration::color;
use crate::view::{LayoutBox, LayoutContext, PaintContext, Part, StyleTree, Target};

const ROWS_COLUMNS: TypeArgument = TypeArgument {
    arg: Arg::RowsColumns,
    accepts: Accepts::Grid,
    default: || Value::Scale([Numeric::Dynamic, Numeric::Integer(1)]),
};

pub struct Table;

impl Widget for Table {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            arguments: &[ROWS_COLUMNS, TypeArgument::flag(Arg::Borderless, false)],
            default_scale: Spec::FIT_CONTENT,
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

    fn check(&self, document: &Document, id: ElementId, args: &ResolvedArgs, report: &mut Report) {
        let element = &document.elements[id];
        let children = element.children.len();
        // The specification's own examples include an empty table with no TYPEARG.
        match children {
            0 => element.require_if_typearg(Arg::RowsColumns, report),
            _ => element.require(Arg::RowsColumns, report),
        }
        let (rows, columns) = grid(args, children);
        if let Some(surplus) = element.children.get(rows.saturating_mul(columns)) {
            let message = format!("a {rows}x{columns} table has no room for {children} children");
            report.warn(document.elements[*surplus].span, message + "; the rest are discarded");
        }
    }

    fn placed_children(&self, model: &Model, id: ElementId) -> Range<usize> {
        let children = model.document.elements[id].children.len();
        let (rows, columns) = grid(&model.args[id], children);
        0..children.min(rows.saturating_mul(columns))
    }
}

/// The rows and columns of a table that has `children` to hold.
fn grid(args: &ResolvedArgs, children: usize) -> (usize, usize) {
    match args.pair(Arg::RowsColumns).map(|side| side.amount().map(|count| count as usize)) {
        [Some(rows), Some(columns)] => (rows, columns),
        [Some(rows), None] => (rows, children.div_ceil(rows)),
        [None, columns] => (children.div_ceil(columns.unwrap_or(1)), columns.unwrap_or(1)),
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
