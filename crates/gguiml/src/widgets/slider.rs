//! `slider`: a knob that the user moves along a track, in steps.

use ctxd_gguiml_lang::document::{ElementId, ResolvedArgs};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Numeric, Value};
use ctxd_scene::{Node, Rect};

use super::level::{self, Level};
use super::{Drag, DragPhase, DragStart, KeyResponse, Layers, Scrolling, Spec, Tap, Widget};
use crate::interface::Interface;
use crate::view::decoration::{centered, empty_size, snapped};
use crate::view::{
    Held, LayoutBox, LayoutContext, PaintContext, Part, StyleTree, Styles, Target, Vec2, X, Y,
};

const SIZED_PARTS: [Part; 2] = [Part::Track, Part::Knob];
/// Page Up and Page Down move by this share of the range.
const PAGE: f64 = 0.1;
/// A value this share of a step away from one is on it.
const STEP_TOLERANCE: f64 = 1e-6;

pub struct Slider;

impl Widget for Slider {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: true,
            parts: &["track", "fill", "knob"],
            max_parts: 3,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_passive_part(id, Part::Track, "track");
        tree.add_passive_part(id, Part::Fill, "fill");
        tree.add_passive_part(id, Part::Knob, "knob");
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        level::bar_width(layout, id, &SIZED_PARTS)
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        level::thickness(layout, id, &SIZED_PARTS, X).max(layout.children_height(id, outer_width))
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, _: Rect) -> Layers {
        let geometry = Geometry::new(&painter.layout.boxes[id], painter.styles, id);
        let Geometry { axis, track, knob } = geometry;
        let offset = (geometry.travel() * Level::of(&painter.model.args[id]).fraction()).round();
        let across = centered(track, knob);
        let knob_rect = match axis {
            X => across.translate(track.left + offset - across.left, 0.0),
            _ => across.translate(0.0, track.bottom - offset - across.bottom),
        };
        let fill = snapped(level::filled(track, axis, offset + knob[axis] / 2.0));
        Layers::below(Node::container(vec![
            painter.part_box(id, Part::Track, track),
            painter.part_box(id, Part::Fill, fill),
            painter.part_box(id, Part::Knob, knob_rect),
        ]))
    }

    fn tap(&self, interface: &mut Interface, id: ElementId, tap: Tap) -> Option<ElementId> {
        let value = value_at(interface, id, [tap.at[X], tap.at[Y] + interface.layout.pan]);
        interface.focus_by_tap(Some(id));
        move_to(interface, id, value).then_some(id)
    }

    fn accepts_drag(&self, interface: &Interface, id: ElementId, start: DragStart) -> bool {
        let boxes = &interface.layout.boxes;
        let own_axis = level::long_axis(boxes[id].rect);
        match start {
            // Where the press may be the start of a scroll, its direction decides.
            DragStart::Press(_) => interface
                .model
                .self_and_ancestors(Some(id))
                .all(|id| boxes[id].range[1 - own_axis] == 0.0),
            DragStart::Along { axis, .. } => axis == own_axis,
            DragStart::Move => false,
        }
    }

    fn drag(&self, interface: &mut Interface, id: ElementId, drag: Drag) {
        let value = value_at(interface, id, drag.at);
        let is_release = drag.phase == DragPhase::Release;
        let is_disputed = interface.state.held.take().is_some_and(|held| held.is_disputed);
        interface.focus_by_tap(Some(id));
        let has_moved = move_to(interface, id, value);
        if has_moved || is_disputed && is_release {
            interface.hide_tooltip();
            interface.fire_limited(id);
        }
        if !is_release {
            let value = interface.model.args[id].get(Arg::Value);
            interface.state.held = Some(Held { id, value, is_disputed: is_disputed && !has_moved });
        }
    }

    fn key(&self, interface: &mut Interface, id: ElementId, name: &str) -> KeyResponse {
        let args = &interface.model.args[id];
        let Level { min, max, value } = Level::of(args);
        let step = step_of(args);
        let now = value.unwrap_or(min).min(max).max(min);
        // From between two steps, the first press goes to the nearer one in its direction.
        let steps = (now - min) / step;
        let page = ((max - min) * PAGE).max(step);
        let axis = level::long_axis(interface.layout.boxes[id].rect);
        let takes = |wanted: usize| axis == wanted || interface.state.is_adjusting;
        let previous = min + ((steps - STEP_TOLERANCE).ceil() - 1.0) * step;
        let next = min + ((steps + STEP_TOLERANCE).floor() + 1.0) * step;
        let wanted = match name {
            "left" if takes(X) => previous,
            "right" if takes(X) => next,
            "down" if takes(Y) => previous,
            "up" if takes(Y) => next,
            "page-down" => now - page,
            "page-up" => now + page,
            "home" => min,
            "end" => max,
            "return" => return KeyResponse::Adjust,
            _ => return KeyResponse::Ignored,
        };
        if move_to(interface, id, wanted) { KeyResponse::Fire(id) } else { KeyResponse::Handled }
    }

    fn argument_set(&self, interface: &mut Interface, id: ElementId, arg: Arg) {
        let Some(held) = interface.state.held.as_mut().filter(|held| held.id == id) else { return };
        // The finger wins.
        if arg == Arg::Value {
            let amount = |value: Value| {
                if let Value::Number(number) = value { number.amount() } else { None }
            };
            held.is_disputed =
                amount(interface.model.args[id].get(arg)) != amount(held.value.clone());
            let value = held.value.clone();
            interface.set_value(id, value);
        }
    }
}

#[derive(Clone, Copy)]
struct Geometry {
    axis: usize,
    track: Rect,
    /// The knob's size. At either end of the range it is flush with the track's end.
    knob: Vec2,
}

impl Geometry {
    fn new(layout_box: &LayoutBox, styles: &Styles, id: ElementId) -> Self {
        let axis = level::long_axis(layout_box.rect);
        let [mut track, knob] =
            SIZED_PARTS.map(|part| empty_size(styles.part(Target::of(id, part))));
        let LayoutBox { viewport, content, .. } = layout_box;
        // In a thin slider the parts extend into the padding, and then shrink.
        let room = [viewport.width(), viewport.height()][1 - axis];
        let shrink = (room / knob[1 - axis].max(1.0)).min(1.0);
        let knob = knob.map(|side| (side * shrink).round());
        track[1 - axis] = track[1 - axis].min(room);
        // The track is centred on the knob to the pixel only if both are even or both are odd.
        track[1 - axis] += (knob[1 - axis] - track[1 - axis]).max(0.0) % 2.0;
        track[axis] = [content.width(), content.height()][axis].round();
        let is_squeezed = [content.width(), content.height()][1 - axis] < knob[1 - axis];
        let middle = centered(if is_squeezed { *viewport } else { *content }, knob);
        let line = match axis {
            X => Rect { left: content.left, right: content.right, ..middle },
            _ => Rect { top: content.top, bottom: content.bottom, ..middle },
        };
        Self { axis, track: centered(line, track), knob }
    }

    fn travel(self) -> f32 {
        ([self.track.width(), self.track.height()][self.axis] - self.knob[self.axis]).max(0.0)
    }
}

fn step_of(args: &ResolvedArgs) -> f64 {
    args.number(Arg::Step).unwrap_or(1.0)
}

/// The value that would put the middle of the knob at a point.
fn value_at(interface: &Interface, id: ElementId, at: Vec2) -> f64 {
    let geometry = Geometry::new(&interface.layout.boxes[id], &interface.styles, id);
    let Geometry { axis, track, knob } = geometry;
    let from_low_end = [at[X] - track.left, track.bottom - at[Y]][axis];
    let fraction = (from_low_end - knob[axis] / 2.0) / geometry.travel().max(1.0);
    let Level { min, max, .. } = Level::of(&interface.model.args[id]);
    min + (max - min) * f64::from(fraction)
}

/// Moves the knob to the step nearest to `wanted`. Returns whether that changed the value.
fn move_to(interface: &mut Interface, id: ElementId, wanted: f64) -> bool {
    let args = &interface.model.args[id];
    let level = Level::of(args);
    let value = nearest_step(level, step_of(args), wanted);
    value.amount() != level.value && interface.set_value(id, Value::Number(value))
}

/// `max` counts as a step, even if the others do not reach it exactly.
fn nearest_step(Level { min, max, .. }: Level, step: f64, wanted: f64) -> Numeric {
    let stepped = min + ((wanted - min) / step).round() * step;
    let is_at_end = max - wanted < (wanted - stepped).abs();
    let value = if is_at_end { max } else { stepped }.min(max).max(min);
    // Rounding to the decimals that the document uses turns 0.30000000000000004 into 0.3.
    let decimals = |number: f64| number.to_string().split_once('.').map_or(0, |(_, it)| it.len());
    let places =
        decimals(step).max(decimals(min)).max(if value == max { decimals(max) } else { 0 });
    match places {
        0 => Numeric::Integer(value as i64),
        // Adding zero turns -0 into 0.
        _ => Numeric::Decimal(format!("{value:.places$}").parse().unwrap_or(value) + 0.0),
    }
}
