//! `graph`: a bar, line, area or scatter chart.

mod chart;
mod paint;

pub use chart::ChartType;
use chart::{MAX_STYLED_SERIES, series_names};
use ctxd_gguiml_lang::document::{ElementId, ResolvedArgs};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Entries, Value};
use ctxd_scene::Rect;

use super::{Layers, Scrolling, Spec, Widget};
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Vec2, X, Y};

/// What a `DYNAMIC` side measures.
const DEFAULT_SIZE: Vec2 = [240.0, 140.0];

pub struct Graph;

impl Widget for Graph {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["rule", "axis", "legend", "series"],
            max_parts: 3 + MAX_STYLED_SERIES,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_part(id, Part::Rule, "rule");
        tree.add_part(id, Part::Axis, "axis");
        tree.add_part(id, Part::Legend, "legend");
        let names = series_names(&data(&tree.model.args[id]));
        for (index, name) in names.into_iter().take(MAX_STYLED_SERIES).enumerate() {
            let series = tree.add_part(id, Part::Series(index), "series");
            let number = (index + 1).to_string().into();
            tree.nodes[series].attributes = vec![("number", number), ("name", name.into())];
        }
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        DEFAULT_SIZE[X].max(layout.children_width(id))
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        DEFAULT_SIZE[Y].max(layout.children_height(id, outer_width))
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, _: Rect) -> Layers {
        Layers::below(painter.graph(id))
    }

    fn affects_styles(&self, arg: Arg, old: &ResolvedArgs, new: &ResolvedArgs) -> bool {
        match arg {
            Arg::Data => series_names(&data(old)) != series_names(&data(new)),
            Arg::Min | Arg::Max => false,
            _ => true,
        }
    }
}

fn data(args: &ResolvedArgs) -> Entries {
    match args.explicit(Arg::Data) {
        Some(Value::Array(entries)) => entries.clone(),
        _ => [].into(),
    }
}
