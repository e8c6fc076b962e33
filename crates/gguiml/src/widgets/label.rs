//! `label` and `button`: wrapped text, which on a button can be pressed.

use std::sync::Arc;

use ctxd_scene::{Node, Rect};

use super::{KeyResponse, Layers, Scrolling, Spec, Tap, TypeArgument, Widget};
use crate::document::ElementId;
use crate::interface::Interface;
use crate::schema::Arg;
use crate::view::decoration::border_widths;
use crate::view::typeset::{Paragraph, TextBlock};
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Y};

/// The least space between the border and text that extends into the padding.
const TEXT_CLEARANCE: f32 = 2.0;

/// When text may extend into the padding that the style sheets give it.
#[derive(Clone, Copy)]
enum UsePadding {
    ToKeepAWordWhole,
    BeforeWrapping,
}

pub struct Label;

impl Widget for Label {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            arguments: &[TypeArgument::text(Arg::Text)],
            default_scale: Spec::FIT_CONTENT,
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &[],
            max_parts: 0,
        };
        &SPEC
    }

    fn add_parts(&self, _: &mut StyleTree, _: ElementId) {}

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        width(layout, id)
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        height(layout, id, outer_width, UsePadding::ToKeepAWordWhole)
    }

    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, rect: Rect) {
        place(layout, id, rect, UsePadding::ToKeepAWordWhole);
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, visible: Rect) -> Layers {
        paint(painter, id, visible)
    }
}

pub struct Button;

impl Widget for Button {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            arguments: &[TypeArgument::text(Arg::Text), TypeArgument::text(Arg::Event)],
            default_scale: Spec::FIT_CONTENT,
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: true,
            parts: &[],
            max_parts: 0,
        };
        &SPEC
    }

    fn add_parts(&self, _: &mut StyleTree, _: ElementId) {}

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        width(layout, id)
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        height(layout, id, outer_width, UsePadding::BeforeWrapping)
    }

    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, rect: Rect) {
        place(layout, id, rect, UsePadding::BeforeWrapping);
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, visible: Rect) -> Layers {
        paint(painter, id, visible)
    }

    fn tap(&self, interface: &mut Interface, id: ElementId, tap: Tap) -> Option<ElementId> {
        if tap.part != Part::Whole {
            return None;
        }
        interface.focus_by_tap(Some(id));
        Some(id)
    }

    fn key(&self, _: &mut Interface, id: ElementId, name: &str) -> KeyResponse {
        match name {
            "return" | "space" => KeyResponse::Fire(id),
            _ => KeyResponse::Ignored,
        }
    }
}

fn width(layout: &mut LayoutContext, id: ElementId) -> f32 {
    layout.text_width(id, Arg::Text, Part::Whole).max(layout.children_width(id))
}

fn height(
    layout: &mut LayoutContext,
    id: ElementId,
    outer_width: f32,
    use_padding: UsePadding,
) -> f32 {
    let model = layout.model;
    let has_only_children =
        model.args[id].text(Arg::Text).is_empty() && !model.cells(id).is_empty();
    let width = layout.inner_width(id, outer_width);
    let text = match has_only_children {
        true => 0.0,
        false => paragraph(layout, id, width, outer_width, use_padding).height(),
    };
    text.max(layout.children_height(id, outer_width))
}

fn place(layout: &mut LayoutContext, id: ElementId, rect: Rect, use_padding: UsePadding) {
    layout.place_children(id);
    let width = layout.boxes[id].content.width();
    let (area, mut fractions) = layout.text_area(id, 0.5);
    let paragraph = paragraph(layout, id, width, rect.width(), use_padding);
    let area = area.outset((paragraph.width - width).max(0.0) / 2.0, 0.0);
    // Text that is too tall shows its first rows.
    if paragraph.rows.len() > 1 && paragraph.height() > layout.boxes[id].viewport.height() {
        fractions[Y] = 0.0;
    }
    layout.boxes[id].text = Some(TextBlock::new(paragraph, area, fractions));
}

fn paragraph(
    layout: &mut LayoutContext,
    id: ElementId,
    content_width: f32,
    outer_width: f32,
    use_padding: UsePadding,
) -> Arc<Paragraph> {
    let args = &layout.model.args[id];
    let style = layout.styles.of(Some(id));
    let [left, _, right, _] = border_widths(style);
    let max_width = match args.explicit(Arg::InnerPadding) {
        Some(_) => content_width,
        None => content_width.max(outer_width - left - right - 2.0 * TEXT_CLEARANCE),
    };
    let width = match use_padding {
        UsePadding::ToKeepAWordWhole => content_width,
        UsePadding::BeforeWrapping => max_width,
    };
    let text = args.text(Arg::Text);
    let whole = layout.typesetter.fitted(text, style, width, max_width);
    match style.line_clamp {
        Some(rows) if whole.rows.len() > rows => {
            layout.typesetter.clamped(text, &whole, rows, style, width)
        }
        _ => whole,
    }
}

fn paint(painter: &PaintContext, id: ElementId, visible: Rect) -> Layers {
    let style = painter.styles.of(Some(id));
    let text = painter.layout.boxes[id].text.as_ref();
    Layers::above(text.map_or_else(Node::empty, |text| text.draw(style, visible)))
}
