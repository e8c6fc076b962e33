//! The CSS box: shadows, background and border.

use ctxd_scene::{
    Color, Dash, Effect, Gradient, GradientKind, LineCap, LineJoin, Mix, Node, PathBuilder, Point,
    Rect, RoundedRect, Shape, Spread, Stop, Stroke, Transform,
};
use ctxd_style::{Border, BorderStyle, Geometry, Length, Shadow, Sides, Style};

pub fn color(color: ctxd_style::Color) -> Color {
    let [r, g, b, a] = color.components;
    Color::new(r, g, b, a)
}

/// With each side on the nearest pixel boundary, so that edges are sharp.
pub fn snapped(rect: Rect) -> Rect {
    let snap = |side: f32| (side + 0.5).floor();
    Rect::new(snap(rect.left), snap(rect.top), snap(rect.right), snap(rect.bottom))
}

/// Shrunk by left, top, right and bottom, but never turned inside out.
pub fn inset(rect: Rect, [left, top, right, bottom]: [f32; 4]) -> Rect {
    let (left, top) = (rect.left + left, rect.top + top);
    Rect::new(left, top, (rect.right - right).max(left), (rect.bottom - bottom).max(top))
}

/// Left, top, right and bottom, which is GGUIML's order.
pub fn sides_array<T>(Sides { top, right, bottom, left }: Sides<T>) -> [T; 4] {
    [left, top, right, bottom]
}

pub fn border_widths(style: &Style) -> [f32; 4] {
    sides_array(style.border).map(|border| border.width)
}

/// In pixels, with percentages of the width and the height of `rect`.
pub fn resolve_lengths(sides: [Length; 4], rect: Rect) -> [f32; 4] {
    let size = [rect.width(), rect.height()];
    std::array::from_fn(|side| sides[side].of(size[side % 2]).max(0.0))
}

/// The border and padding together, for a part whose size follows from its content.
pub fn border_and_padding(style: &Style) -> [f32; 4] {
    let border = border_widths(style);
    let padding = resolve_lengths(sides_array(style.padding), Rect::EMPTY);
    std::array::from_fn(|side| border[side] + padding[side])
}

/// The size of a part that is nothing but its border and padding.
pub fn empty_size(style: &Style) -> [f32; 2] {
    let [left, top, right, bottom] = border_and_padding(style);
    [(left + right).round(), (top + bottom).round()]
}

/// A box of `size` in the middle of `area`, on whole pixels.
pub fn centered(area: Rect, [width, height]: [f32; 2]) -> Rect {
    let left = ((area.left + area.right - width) / 2.0).round();
    let top = ((area.top + area.bottom - height) / 2.0).round();
    Rect::from_xywh(left, top, width, height)
}

pub fn margins(style: &Style) -> [f32; 4] {
    resolve_lengths(sides_array(style.margin), Rect::EMPTY)
}

fn outline(style: &Style, rect: Rect) -> RoundedRect {
    RoundedRect::new(rect, style.radii(rect.width(), rect.height()))
}

pub fn inside_border(style: &Style, rect: Rect) -> RoundedRect {
    let [left, top, right, bottom] = border_widths(style);
    outline(style, rect).inset([top, right, bottom, left])
}

/// `content` on top of the box that `style` draws in `rect`.
pub fn styled_box(style: &Style, rect: Rect, content: Node) -> Node {
    with_opacity(style, Node::container(vec![box_decoration(style, rect), content]))
}

/// `shape` filled with the background of `style`, whose gradients span `rect`.
pub fn filled_with_background(shape: &Shape, style: &Style, rect: Rect) -> Node {
    let base = Node::fill(shape.clone(), color(style.background_color));
    let images = style.background_images.iter().rev();
    let images = images.map(|image| Node::fill(shape.clone(), gradient(image, rect)));
    with_opacity(style, Node::container([base].into_iter().chain(images).collect()))
}

fn with_opacity(style: &Style, node: Node) -> Node {
    if style.opacity < 1.0 { node.layered(Mix::opacity(style.opacity)) } else { node }
}

/// A line through `points` with round ends and corners.
pub fn polyline(points: &[[f32; 2]], width: f32, color: Color) -> Node {
    let stroke = Stroke { cap: LineCap::Round, join: LineJoin::Round, ..Stroke::new(width) };
    let mut path = PathBuilder::new();
    for &[x, y] in points {
        if path.is_empty() { path.move_to(x, y) } else { path.line_to(x, y) }
    }
    path.finish().map_or_else(Node::empty, |p| Node::fill(Shape::Stroke(p, stroke), color))
}

pub fn polygon(points: &[[f32; 2]]) -> Shape {
    Shape::polygon(points.iter().map(|&[x, y]| Point::from_xy(x, y)))
}

fn box_decoration(style: &Style, rect: Rect) -> Node {
    if rect.is_empty() {
        return Node::empty();
    }
    let (outer, inner) = (outline(style, rect), inside_border(style, rect));
    let background = color(style.background_color);
    let shadows = |inset| style.box_shadows.iter().rev().filter(move |s| s.inset == inset);
    let mut nodes: Vec<Node> =
        shadows(false).map(|shadow| outer_shadow(shadow, &outer, background.a >= 1.0)).collect();
    if background.a > 0.0 {
        nodes.push(Node::fill(outer, background));
    }
    nodes
        .extend(style.background_images.iter().rev().map(|g| Node::fill(outer, gradient(g, rect))));
    nodes.extend(shadows(true).map(|shadow| inset_shadow(shadow, &inner)));
    nodes.extend(border(style, &outer, &inner));
    Node::container(nodes)
}

fn shifted(shape: &RoundedRect, shadow: &Shadow, growth: f32) -> RoundedRect {
    let grown = shape.inset([-growth; 4]);
    RoundedRect { rect: grown.rect.translate(shadow.x, shadow.y), ..grown }
}

fn blurred(shape: impl Into<Shape>, shadow: &Shadow) -> Node {
    let sigma = shadow.blur / 2.0;
    let color = color(shadow.color);
    match sigma > 0.0 {
        true => Node::fill(shape, Color::WHITE).with_effect(Effect::Shadow { sigma, color }),
        false => Node::fill(shape, color),
    }
}

fn outer_shadow(shadow: &Shadow, outer: &RoundedRect, is_covered: bool) -> Node {
    let node = blurred(shifted(outer, shadow, shadow.spread), shadow);
    if is_covered {
        return node;
    }
    let around = RoundedRect::uniform(node.bounds().union(outer.rect).outset(1.0, 1.0), 0.0);
    node.clipped(Shape::ring(&around, outer))
}

fn inset_shadow(shadow: &Shadow, inner: &RoundedRect) -> Node {
    let hole = shifted(inner, shadow, -shadow.spread);
    let reach = 2.0 * shadow.blur + 1.0;
    let around = RoundedRect::uniform(inner.rect.union(hole.rect).outset(reach, reach), 0.0);
    blurred(Shape::ring(&around, &hole), shadow).clipped(*inner)
}

fn gradient(gradient: &ctxd_style::Gradient, rect: Rect) -> Gradient {
    let placed = gradient.place(rect.width(), rect.height());
    let origin = Transform::from_translate(rect.left, rect.top);
    let point = |[x, y]: [f32; 2]| Point::from_xy(x, y);
    let (kind, transform) = match placed.geometry {
        Geometry::Linear { start, end } => {
            (GradientKind::Linear { start: point(start), end: point(end) }, origin)
        }
        Geometry::Radial { center: [x, y], radii: [across, down] } => {
            let (start, end) = (Point::zero(), Point::zero());
            let kind = GradientKind::Radial { start, start_radius: 0.0, end, end_radius: across };
            (kind, origin.pre_translate(x, y).pre_scale(1.0, down / across))
        }
        Geometry::Conic { center: [x, y], degrees } => {
            let turned = origin.pre_translate(x, y).pre_rotate(degrees - 90.0);
            (GradientKind::Conic { cycles: 1.0 }, turned)
        }
    };
    let stops = placed.stops.iter().map(|&(offset, c)| Stop { offset, color: color(c) }).collect();
    let spread = if placed.repeating { Spread::Repeat } else { Spread::Pad };
    Gradient { kind, stops, spread, premultiplied: true, transform }
}

fn border(style: &Style, outer: &RoundedRect, inner: &RoundedRect) -> Vec<Node> {
    let Sides { top, right, bottom, left } = style.border;
    let sides = [top, right, bottom, left];
    let shows = |side: &Border| side.width > 0.0 && color(side.color).a > 0.0;
    let all_round = |side: &Border| match side.style {
        BorderStyle::None | BorderStyle::Solid => {
            Node::fill(Shape::ring(outer, inner), color(side.color))
        }
        BorderStyle::Dashed | BorderStyle::Dotted => dashed_border(side, outer),
    };
    if sides.iter().all(|side| *side == top) {
        return Vec::from_iter(shows(&top).then(|| all_round(&top)));
    }
    // Each side is clipped to the wedge between the lines from its outer to its inner corners.
    let (far, near) = (outer.rect.corners(), inner.rect.corners());
    let widest = sides.iter().map(|side| side.width).fold(0.0, f32::max);
    let reach = (outer.rect.width().min(outer.rect.height()) / 2.0 / widest).max(1.0);
    let along = |corner: usize, fraction: f32| {
        let (from, to) = (far[corner % 4], near[corner % 4]);
        [from.x + (to.x - from.x) * fraction, from.y + (to.y - from.y) * fraction]
    };
    let wedge =
        |i| polygon(&[along(i, 0.0), along(i + 1, 0.0), along(i + 1, reach), along(i, reach)]);
    (0..4).filter(|i| shows(&sides[*i])).map(|i| all_round(&sides[i]).clipped(wedge(i))).collect()
}

fn dashed_border(side: &Border, outer: &RoundedRect) -> Node {
    let width = side.width;
    let (cap, lengths) = match side.style {
        BorderStyle::Dotted => (LineCap::Round, vec![0.0, 2.0 * width]),
        _ => (LineCap::Butt, vec![3.0 * width, 2.0 * width]),
    };
    let dash = Some(Box::new(Dash { lengths, offset: 0.0 }));
    let stroke = Stroke { cap, dash, ..Stroke::new(width) };
    let mut path = PathBuilder::new();
    outer.inset([width / 2.0; 4]).push_to(&mut path);
    let draw = |path| Node::fill(Shape::Stroke(path, stroke), color(side.color));
    path.finish().map_or_else(Node::empty, draw)
}

/// An X centred on `x`, `y` that reaches `arm` each way.
pub fn cross(x: f32, y: f32, arm: f32, style: &Style) -> Node {
    let stroke =
        |dy: f32| polyline(&[[x - arm, y - dy], [x + arm, y + dy]], 1.5, color(style.color));
    Node::container(vec![stroke(arm), stroke(-arm)])
}
