//! `rect` and `scroll-rect`: boxes that only hold children.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::Rect;

use super::{Scrolling, Spec, Widget};
use crate::view::{LayoutContext, X, Y, fixed_pixels};

pub struct PlainRect;

impl Widget for PlainRect {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &[],
            max_parts: 0,
        };
        &SPEC
    }
}

pub struct ScrollRect;

impl Widget for ScrollRect {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::Children,
            focusable: false,
            parts: &[],
            max_parts: 3,
        };
        &SPEC
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        inner_size(layout, id, X).max(layout.children_width(id))
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        inner_size(layout, id, Y).max(layout.children_height(id, outer_width))
    }

    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, rect: Rect) {
        let inner_scale = layout.model.args[id].pair(Arg::InnerScale);
        layout.place_scrolled(id, rect, inner_scale);
    }
}

/// One side of `inner-scale` if it is in pixels, and otherwise 0.
fn inner_size(layout: &LayoutContext, id: ElementId, axis: usize) -> f32 {
    fixed_pixels(layout.model.args[id].pair(Arg::InnerScale)[axis]).unwrap_or_default()
}
