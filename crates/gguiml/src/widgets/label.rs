//! `label` and `button`: wrapped text after an optional icon, which on a button can be pressed.

use std::sync::Arc;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::Rect;
use ctxd_style::Style;

use super::{KeyResponse, Layers, Scrolling, Spec, Tap, Widget};
use crate::icons;
use crate::interface::Interface;
use crate::model::Model;
use crate::view::decoration::{border_widths, centered, margins};
use crate::view::typeset::{Paragraph, TextBlock};
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Styles, Target, Y};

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
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["icon"],
            max_parts: 0,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        add_icon(tree, id);
    }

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

    fn max_parts(&self, model: &Model, id: ElementId) -> usize {
        usize::from(has_icon(model, id))
    }
}

pub struct Button;

impl Widget for Button {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: true,
            parts: &["icon"],
            max_parts: 0,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        add_icon(tree, id);
    }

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

    fn max_parts(&self, model: &Model, id: ElementId) -> usize {
        usize::from(has_icon(model, id))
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
    let icon = icon_room(layout.model, layout.styles, id);
    (icon + layout.text_width(id, Arg::Text, Part::Whole)).max(layout.children_width(id))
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
    let icon = icon_style(model, layout.styles, id).map_or(0.0, icons::size);
    text.max(icon).max(layout.children_height(id, outer_width))
}

fn place(layout: &mut LayoutContext, id: ElementId, rect: Rect, use_padding: UsePadding) {
    layout.place_children(id);
    let width = layout.boxes[id].content.width();
    let (area, mut fractions) = layout.text_area(id, 0.5);
    let paragraph = paragraph(layout, id, width, rect.width(), use_padding);
    let icon = icon_room(layout.model, layout.styles, id);
    let mut area = area.outset((icon + paragraph.width - width).max(0.0) / 2.0, 0.0);
    area.left += icon;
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
    let icon = icon_room(layout.model, layout.styles, id);
    let [width, max_width] = [width, max_width].map(|width| (width - icon).max(0.0));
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
    let Some(block) = &painter.layout.boxes[id].text else { return Layers::none() };
    let text = block.draw(style, visible);
    let Some(style) = icon_style(painter.model, painter.styles, id) else {
        return Layers::above(text);
    };
    let text_left = block.area.left + (block.area.width() - block.paragraph.width) * block.fraction;
    let left = text_left - icon_room(painter.model, painter.styles, id);
    let size = icons::size(style);
    let square = centered(Rect { left, right: left + size, ..block.area }, [size; 2]);
    Layers {
        below: icons::draw(painter.model.args[id].text(Arg::Icon), square, style),
        above: text,
    }
}

fn has_icon(model: &Model, id: ElementId) -> bool {
    icons::exists(model.args[id].text(Arg::Icon))
}

fn add_icon(tree: &mut StyleTree, id: ElementId) {
    if has_icon(tree.model, id) {
        tree.add_passive_part(id, Part::Icon, "icon");
    }
}

fn icon_style<'a>(model: &Model, styles: &'a Styles, id: ElementId) -> Option<&'a Style> {
    has_icon(model, id).then(|| styles.part(Target::of(id, Part::Icon)))
}

/// The width of the icon, with the gap between it and any text.
fn icon_room(model: &Model, styles: &Styles, id: ElementId) -> f32 {
    let Some(style) = icon_style(model, styles, id) else { return 0.0 };
    let has_text = !model.args[id].text(Arg::Text).is_empty();
    icons::size(style) + if has_text { margins(style)[2].round() } else { 0.0 }
}
