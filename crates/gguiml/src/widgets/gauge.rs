//! `gauge`: three quarters of a ring, filled as far as its value, around a readout.

use std::f32::consts::PI;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::{LineCap, Node, PathBuilder, Rect, Shape, Stroke};
use ctxd_style::Style;

use super::level::Level;
use super::{Layers, Scrolling, Spec, Widget};
use crate::model::Model;
use crate::view::decoration::{centered, filled_with_background};
use crate::view::typeset::TextBlock;
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Target, Vec2};

/// Clockwise from the right, in radians.
const START: f32 = 0.75 * PI;
const SWEEP: f32 = 1.5 * PI;
/// The arc is drawn as curves of this angle, so a new value moves only the last of them.
const PIECE: f32 = PI / 8.0;
/// The diameter when both sides are `DYNAMIC`, in `em`.
const DEFAULT_DIAMETER: f32 = 7.0;
/// The readout's font size as a share of the diameter, and its most width as a share of the hole.
const TEXT_SIZE: f32 = 0.23;
const TEXT_WIDTH: f32 = 0.8;

pub struct Gauge;

impl Widget for Gauge {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["track", "fill", "text"],
            max_parts: 3,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_passive_part(id, Part::Track, "track");
        tree.add_passive_part(id, Part::Fill, "fill");
        tree.add_passive_part(id, Part::Readout, "text");
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        (DEFAULT_DIAMETER * layout.styles.of(Some(id)).font.size).max(layout.children_width(id))
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        layout.inner_width(id, outer_width)
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, _: Rect) -> Layers {
        let content = painter.layout.boxes[id].content;
        let diameter = content.width().min(content.height()).floor();
        let square = centered(content, [diameter; 2]);
        let [track, fill] =
            [Part::Track, Part::Fill].map(|part| painter.styles.part(Target::of(id, part)));
        let thickness = (track.padding.top.of(diameter) + track.padding.bottom.of(diameter))
            .min(diameter / 2.0);
        let fraction = Level::of(&painter.model.args[id]).fraction();
        Layers::below(Node::container(vec![
            arc(square, thickness, 1.0, track),
            arc(square, thickness, fraction, fill),
            readout(painter, id, square, thickness),
        ]))
    }

    fn natural_size(&self, _: &Model, _: ElementId) -> Option<Vec2> {
        Some([1.0; 2])
    }
}

/// The first `fraction` of the ring that fits `square`. A `border-radius` rounds its ends.
fn arc(square: Rect, thickness: f32, fraction: f32, style: &Style) -> Node {
    if fraction <= 0.0 || thickness <= 0.0 {
        return Node::empty();
    }
    let radius = (square.width() - thickness) / 2.0;
    let [x, y] = [square.left, square.top].map(|side| side + square.width() / 2.0);
    // The point at `angle`, moved `ahead` radii along the tangent.
    let point = |angle: f32, ahead: f32| {
        let (sin, cos) = angle.sin_cos();
        [x + radius * (cos - ahead * sin), y + radius * (sin + ahead * cos)]
    };
    let mut path = PathBuilder::new();
    let [start_x, start_y] = point(START, 0.0);
    path.move_to(start_x, start_y);
    let sweep = SWEEP * fraction;
    for piece in 0..(sweep / PIECE).ceil() as usize {
        let from = START + piece as f32 * PIECE;
        let to = (from + PIECE).min(START + sweep);
        let handle = 4.0 / 3.0 * ((to - from) / 4.0).tan();
        let [[x1, y1], [x2, y2], [x3, y3]] =
            [point(from, handle), point(to, -handle), point(to, 0.0)];
        path.cubic_to(x1, y1, x2, y2, x3, y3);
    }
    let is_round = style.corners[0][0].of(thickness) > 0.0;
    let cap = if is_round { LineCap::Round } else { LineCap::Butt };
    let Some(path) = path.finish() else { return Node::empty() };
    filled_with_background(
        &Shape::Stroke(path, Stroke { cap, ..Stroke::new(thickness) }),
        style,
        square,
    )
}

fn readout(painter: &mut PaintContext, id: ElementId, square: Rect, thickness: f32) -> Node {
    let args = &painter.model.args[id];
    let text = match args.explicit(Arg::Text) {
        Some(text) => text.to_string(),
        None if painter.model.cells(id).is_empty() => value_text(Level::of(args)),
        None => return Node::empty(),
    };
    let mut style = painter.styles.part(Target::of(id, Part::Readout)).clone();
    // A size that a sheet gives the part is kept.
    if style.font.size == painter.styles.of(Some(id)).font.size {
        style.font.size = (square.width() * TEXT_SIZE).round().max(1.0);
    }
    let room = (square.width() - 2.0 * thickness) * TEXT_WIDTH;
    let wanted = painter.typesetter.unwrapped(&text, &style);
    let largest = wanted.width.max(wanted.height());
    if largest > room {
        style.font.size = (style.font.size * room / largest).floor().max(1.0);
    }
    let paragraph = painter.typesetter.unwrapped(&text, &style);
    TextBlock::new(paragraph, square, Spec::CENTERED).draw(&style, square)
}

/// The value to about a thousandth of the range, without zeros at the end of its decimals.
fn value_text(level: Level) -> String {
    const MAX_DECIMALS: f64 = 6.0;
    let Some(value) = level.value else { return "–".into() };
    let decimals = (3.0 - (level.max - level.min).abs().log10().ceil()).clamp(0.0, MAX_DECIMALS);
    let rounded = format!("{value:.*}", decimals as usize).parse().unwrap_or(value);
    // Adding zero turns -0 into 0.
    (rounded + 0.0).to_string()
}
