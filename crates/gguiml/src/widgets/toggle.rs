//! `switch` and `checkbox`: an indicator that is on or off, beside its text.

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::Value;
use ctxd_scene::{Node, Rect};

use super::{Drag, DragPhase, DragStart, KeyResponse, Layers, Scrolling, Spec, Tap, Widget};
use crate::interface::Interface;
use crate::model::Model;
use crate::view::decoration::{centered, color, empty_size, inset, polyline, styled_box};
use crate::view::typeset::{TextBlock, text_align_fraction};
use crate::view::{
    LayoutBox, LayoutContext, PaintContext, Part, StyleTree, Styles, Target, Vec2, X, Y,
};

/// A switch's track is this many times as wide as it is high.
const SWITCH_SHAPE: f32 = 1.75;
/// The corners of a check mark, as shares of its box.
const CHECK_MARK: [Vec2; 3] = [[0.26, 0.52], [0.43, 0.69], [0.75, 0.33]];

const SWITCH: Spec = Spec {
    child_alignment: Spec::CENTERED,
    scrolling: Scrolling::None,
    focusable: true,
    parts: &["track", "knob"],
    max_parts: 2,
};
const CHECKBOX: Spec = Spec { parts: &["box"], max_parts: 1, ..SWITCH };

#[derive(Clone, Copy, PartialEq)]
pub enum Toggle {
    /// Its indicator is after the text.
    Switch,
    /// Its indicator is before the text.
    Checkbox,
}

impl Widget for Toggle {
    fn spec(&self) -> &'static Spec {
        match self {
            Self::Switch => &SWITCH,
            Self::Checkbox => &CHECKBOX,
        }
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        if *self == Self::Checkbox {
            return tree.add_passive_part(id, Part::Track, "box");
        }
        tree.add_passive_part(id, Part::Track, "track");
        tree.add_passive_part(id, Part::Knob, "knob");
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        let text = layout.text_width(id, Arg::Text, Part::Whole);
        self.indicator_room(layout, id) + text.max(layout.children_width(id))
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        let room = self.indicator_room(layout, id);
        let width = (layout.inner_width(id, outer_width) - room).max(0.0);
        let text = layout.model.args[id].text(Arg::Text);
        let text =
            layout.typesetter.fitted(text, layout.styles.of(Some(id)), width, width).height();
        let children = layout.children_height(id, outer_width - room);
        self.natural_indicator(layout.styles, id)[Y].max(text).max(children)
    }

    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, _: Rect) {
        let room = self.indicator_room(layout, id);
        let taken =
            if *self == Self::Switch { [0.0, 0.0, room, 0.0] } else { [room, 0.0, 0.0, 0.0] };
        let area = inset(layout.boxes[id].content, taken);
        layout.place_in(Some(id), area);
        let text = layout.model.args[id].text(Arg::Text);
        let style = layout.styles.of(Some(id));
        let paragraph = layout.typesetter.fitted(text, style, area.width(), area.width());
        let viewport = layout.boxes[id].viewport;
        let area = if area.height() < paragraph.height() {
            Rect { top: viewport.top, bottom: viewport.bottom, ..area }
        } else {
            area
        };
        layout.boxes[id].text =
            Some(TextBlock::new(paragraph, area, [text_align_fraction(style), 0.5]));
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, visible: Rect) -> Layers {
        let layout_box = &painter.layout.boxes[id];
        let rect = self.indicator(painter.model, layout_box, painter.styles, id);
        let style = painter.styles.part(Target::of(id, Part::Track));
        let is_on = painter.model.args[id].is_on(Arg::Value);
        let mark = match self {
            Self::Switch => {
                let knob = empty_size(painter.styles.part(Target::of(id, Part::Knob)))[Y];
                let natural = self.natural_indicator(painter.styles, id)[Y];
                let gap = (rect.height() * (1.0 - knob / natural.max(1.0)) / 2.0).round();
                let left = if is_on { rect.right - rect.height() } else { rect.left };
                let end = Rect { left, right: left + rect.height(), ..rect };
                painter.part_box(id, Part::Knob, end.outset(-gap, -gap))
            }
            Self::Checkbox if is_on => {
                let side = rect.height();
                let points = CHECK_MARK.map(|[x, y]| [rect.left + x * side, rect.top + y * side]);
                polyline(&points, side / 8.0, color(style.color))
            }
            Self::Checkbox => Node::empty(),
        };
        let text =
            layout_box.text.as_ref().map(|text| text.draw(painter.styles.of(Some(id)), visible));
        Layers { below: styled_box(style, rect, mark), above: text.unwrap_or_else(Node::empty) }
    }

    fn tap(&self, interface: &mut Interface, id: ElementId, _: Tap) -> Option<ElementId> {
        interface.focus_by_tap(Some(id));
        flip(interface, id).then_some(id)
    }

    fn accepts_drag(&self, interface: &Interface, id: ElementId, start: DragStart) -> bool {
        let DragStart::Along { axis: X, origin: [x, _] } = start else { return false };
        let rect =
            self.indicator(&interface.model, &interface.layout.boxes[id], &interface.styles, id);
        *self == Self::Switch && (rect.left..rect.right).contains(&x)
    }

    fn drag(&self, interface: &mut Interface, id: ElementId, drag: Drag) {
        let is_towards_on = drag.distance[X] > 0.0;
        if drag.phase == DragPhase::Release
            && is_towards_on != interface.model.args[id].is_on(Arg::Value)
            && flip(interface, id)
        {
            interface.focus_by_tap(Some(id));
            interface.fire(id);
        }
    }

    fn key(&self, interface: &mut Interface, id: ElementId, name: &str) -> KeyResponse {
        match name {
            "return" | "space" if flip(interface, id) => KeyResponse::Fire(id),
            _ => KeyResponse::Ignored,
        }
    }
}

impl Toggle {
    /// The indicator's size as the style sheets give it.
    fn natural_indicator(self, styles: &Styles, id: ElementId) -> Vec2 {
        let size = |part| empty_size(styles.part(Target::of(id, part)))[Y];
        match self {
            Self::Switch => self.shaped(size(Part::Track) + size(Part::Knob)),
            Self::Checkbox => self.shaped(size(Part::Track)),
        }
    }

    fn shaped(self, height: f32) -> Vec2 {
        [if self == Self::Switch { (height * SWITCH_SHAPE).round() } else { height }, height]
    }

    /// The width of the indicator, with the gap between it and any text.
    fn indicator_room(self, layout: &LayoutContext, id: ElementId) -> f32 {
        let gap = layout.styles.of(Some(id)).column_gap.pixels.round();
        self.natural_indicator(layout.styles, id)[X]
            + if is_bare(layout.model, id) { 0.0 } else { gap }
    }

    /// It shrinks in a box that is too small. With nothing beside it, it also grows to fill a large one.
    fn indicator(
        self,
        model: &Model,
        layout_box: &LayoutBox,
        styles: &Styles,
        id: ElementId,
    ) -> Rect {
        let LayoutBox { viewport, content, .. } = *layout_box;
        let [width, height] = self.natural_indicator(styles, id);
        let fitting =
            |room: Rect| room.height().min(room.width() * height / width.max(1.0)).floor();
        let is_bare = is_bare(model, id);
        let wanted = if is_bare { height.max(fitting(content)) } else { height };
        let size = self.shaped(wanted.min(fitting(viewport)));
        let rect = centered(if fitting(content) < size[Y] { viewport } else { content }, size);
        match self {
            _ if is_bare => rect,
            Self::Switch => rect.translate(content.right.round() - rect.right, 0.0),
            Self::Checkbox => rect.translate(content.left.round() - rect.left, 0.0),
        }
    }
}

/// Whether it has neither text nor children.
fn is_bare(model: &Model, id: ElementId) -> bool {
    model.args[id].text(Arg::Text).is_empty() && model.cells(id).is_empty()
}

/// Returns whether the new value was accepted.
fn flip(interface: &mut Interface, id: ElementId) -> bool {
    let is_on = interface.model.args[id].is_on(Arg::Value);
    interface.set_value(id, Value::Flag(!is_on))
}
