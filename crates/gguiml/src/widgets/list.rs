//! `list`: stacked children, each with a bullet or a number.

use ctxd_gguiml_lang::document::{ElementId, ResolvedArgs};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::{Node, Rect};

use super::{Layers, Scrolling, Spec, Widget};
use crate::view::{LayoutBox, LayoutContext, PaintContext, Part, StyleTree, Target};

/// The room for a bullet, and for each digit of a number and its full stop, in `em`.
const BULLET_WIDTH: f32 = 1.0;
const DIGIT_WIDTH: f32 = 0.7;

pub struct List;

impl Widget for List {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: [0.0; 2],
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["marker"],
            max_parts: 1,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_part(id, Part::Marker, "marker");
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, visible: Rect) -> Layers {
        Layers::above(paint_markers(painter, id, visible))
    }

    fn indent(&self, layout: &LayoutContext, id: ElementId) -> f32 {
        let digits = layout.model.cells(id).len().max(1).ilog10() as f32 + 1.0;
        let ems = if is_ordered(&layout.model.args[id]) {
            DIGIT_WIDTH * digits + DIGIT_WIDTH
        } else {
            BULLET_WIDTH
        };
        (layout.styles.part(Target::of(id, Part::Marker)).font.size * ems).round()
    }
}

fn is_ordered(args: &ResolvedArgs) -> bool {
    args.text(Arg::Mode) == "ordered"
}

fn paint_markers(painter: &mut PaintContext, id: ElementId, visible: Rect) -> Node {
    let model = painter.model;
    let boxes = &painter.layout.boxes;
    let style = painter.styles.part(Target::of(id, Part::Marker));
    let ordered = is_ordered(&model.args[id]);
    let items = model.children(Some(id)).filter(|item| !model.args[*item].is_anchored());
    let mut nodes = Vec::new();
    for (index, item) in items.enumerate() {
        let LayoutBox { rect, text, .. } = &boxes[item];
        let line = text.as_ref().map_or(*rect, |text| text.row_box(0));
        let area = Rect { left: boxes[id].viewport.left, right: rect.left - 2.0, ..line };
        if area.bottom > visible.top && area.top < visible.bottom {
            let marker = if ordered { format!("{}.", index + 1) } else { "•".into() };
            nodes.push(painter.caption(&marker, style, area, 1.0));
        }
    }
    Node::container(nodes)
}
