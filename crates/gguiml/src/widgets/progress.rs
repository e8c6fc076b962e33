//! `progress`: a bar that fills its box as far as its value.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_scene::Rect;

use super::level::{self, Level};
use super::{Layers, Scrolling, Spec, Widget};
use crate::view::decoration::{inside_border, snapped, styled_box};
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Target, X};

pub struct Progress;

impl Widget for Progress {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["track", "fill"],
            max_parts: 2,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_passive_part(id, Part::Track, "track");
        tree.add_passive_part(id, Part::Fill, "fill");
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        level::bar_width(layout, id, &[Part::Track])
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        level::thickness(layout, id, &[Part::Track], X).max(layout.children_height(id, outer_width))
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, _: Rect) -> Layers {
        let track = snapped(painter.layout.boxes[id].content);
        let style = painter.styles.part(Target::of(id, Part::Track));
        let inside = inside_border(style, track);
        let axis = level::long_axis(track);
        let whole = [inside.rect.width(), inside.rect.height()][axis];
        let length = (whole * Level::of(&painter.model.args[id]).fraction()).round();
        let fill = painter.part_box(id, Part::Fill, level::filled(inside.rect, axis, length));
        // A rounded clip is costly, and a fill with the track's own corners needs one only while short.
        let is_short = length < inside.rect.width().min(inside.rect.height());
        let is_alike = painter.styles.part(Target::of(id, Part::Fill)).corners == style.corners;
        let fill = if is_alike && !is_short { fill } else { fill.clipped(inside) };
        Layers::below(styled_box(style, track, fill))
    }
}
