//! Turns a document's tree into a scene.

mod boxes;
mod gradient;
mod projection;
mod text;

use std::rc::Rc;

use ctxd_limits::memory::Claim;
use ctxd_scene::{
    Color, Composite, Dash, Effect, FillRule, Filter, LineCap, LineJoin, Mix, Node, Paint, Pattern,
    Rect, Shape, Spread, Stroke, Transform,
};
use ctxd_text::Fonts;
use foldhash::HashMap;
use tiny_skia::PathSegment::{CubicTo, QuadTo};

use super::limits::LimitError;
use super::table::{BLEND_MODES, Kind, MASK_MODES};
use super::tree::Node as GskNode;
use super::value::color::Color as GskColor;
use super::value::lists::Shadow;
use super::value::path::Path;
use super::value::rect;
use super::value::script::Script;
use super::value::texture::Texture;
use super::value::transform::{Matrix, Transform as GskTransform};

/// What GTK fills the bounds of a shader with.
const HOT_PINK: Color = Color::new(1.0, 105.0 / 255.0, 180.0 / 255.0, 1.0);

/// The scene nodes that a typical document node becomes, apart from those that its weight counts.
const SCENE_NODES_PER_NODE: usize = 3;

type Lowered = Result<Node, LimitError>;

pub fn lower(root: &Rc<GskNode>, fonts: &Fonts) -> Lowered {
    Lowerer { fonts, cache: HashMap::default(), claim: Claim::default() }.node(root)
}

struct Lowerer<'a> {
    fonts: &'a Fonts,
    /// Nodes that are lowered already. A named node may be used many times.
    cache: HashMap<*const GskNode, Node>,
    claim: Claim,
}

impl Lowerer<'_> {
    fn node(&mut self, source: &Rc<GskNode>) -> Lowered {
        if let Some(node) = self.cache.get(&Rc::as_ptr(source)) {
            return Ok(node.clone());
        }
        // Claim one more scene node's memory for each unit of `own_weight`.
        self.claim.add((SCENE_NODES_PER_NODE + source.own_weight() as usize) * Node::BYTES)?;
        let node = self.node_uncached(source)?;
        self.cache.insert(Rc::as_ptr(source), node.clone());
        Ok(node)
    }

    fn node_uncached(&mut self, source: &GskNode) -> Lowered {
        match source.kind() {
            Kind::Transform => self.node_in_3d(
                source.child("child"),
                source.get::<GskTransform>("transform").matrix(),
            ),
            Kind::Text => text::lower(source, self.fonts),
            Kind::GlShader => Ok(Node::fill(Rect::from(source.bounds), HOT_PINK)),
            Kind::Arithmetic
            | Kind::Composite
            | Kind::Displacement
            | Kind::Paste
            | Kind::Turbulence => Ok(Node::empty()),
            kind => {
                let mut children = Vec::new();
                for child in source.children() {
                    children.push(self.node(child)?);
                }
                Ok(match children.as_slice() {
                    _ if kind == Kind::Container => Node::container(children),
                    [child] => with_one_child(source, child.clone()),
                    [first, second] => with_two_children(source, first.clone(), second.clone()),
                    _ => leaf(source),
                })
            }
        }
    }

    /// Lowers `source` under `matrix`. Nested 3D transforms are multiplied before z is dropped.
    fn node_in_3d(&mut self, source: &Rc<GskNode>, matrix: Matrix) -> Lowered {
        self.claim.add(SCENE_NODES_PER_NODE * Node::BYTES)?;
        match source.kind() {
            _ if !source.is_3d || matrix.as_affine().is_some() => {
                Ok(projection::flatten(self.node(source)?, matrix))
            }
            Kind::Transform => self.node_in_3d(
                source.child("child"),
                source.get::<GskTransform>("transform").matrix().then(&matrix),
            ),
            _ => {
                let children = source.children().map(|child| self.node_in_3d(child, matrix));
                children.collect::<Result<_, _>>().map(Node::container)
            }
        }
    }
}

#[inline(never)]
fn leaf(source: &GskNode) -> Node {
    let bounds = Rect::from(source.bounds);
    match source.kind() {
        Kind::Color => Node::fill(bounds, color_of(source)),
        Kind::Border => boxes::border(source),
        Kind::InsetShadow => boxes::inset_shadow(source),
        Kind::OutsetShadow => boxes::outset_shadow(source),
        Kind::Texture => draw_texture(source.get::<Rc<_>>("texture"), bounds, Filter::Mipmapped),
        Kind::TextureScale => scaled_texture(source),
        Kind::Cairo => cairo(source).clipped(bounds),
        _ => Node::fill(bounds, gradient::lower(source)),
    }
}

#[inline(never)]
fn with_one_child(source: &GskNode, child: Node) -> Node {
    match source.kind() {
        Kind::Clip | Kind::RoundedClip => {
            clipped(child, (*source.get::<rect::RoundedRect>("clip")).into())
        }
        Kind::Opacity => child.layered(Mix::opacity(source.number("opacity"))),
        Kind::Blur if source.number("blur") > 0.0 => {
            child.with_effect(Effect::Blur { sigma: source.number("blur") / 2.0 })
        }
        Kind::Shadow => {
            let shadows = source.get::<Vec<Shadow>>("shadows").iter().map(|shadow| {
                let effect =
                    Effect::Shadow { sigma: shadow.blur / 2.0, color: shadow.color.into() };
                child
                    .clone()
                    .with_effect(effect)
                    .transformed(Transform::from_translate(shadow.dx, shadow.dy))
            });
            Node::container(shadows.chain([child.clone()]).collect())
        }
        Kind::Repeat => {
            let tile = source.find("child-bounds").copied().unwrap_or(source.child("child").bounds);
            child.with_effect(Effect::Repeat {
                tile: tile.into(),
                area: source.bounds.into(),
                spread: Spread::Repeat,
            })
        }
        Kind::ColorMatrix => {
            let matrix = bytemuck::cast(source.get::<GskTransform>("matrix").matrix().0);
            let offset: [f32; 4] = *source.get("offset");
            // A positive alpha offset paints the whole bounds. Otherwise the area is widened, so
            // that its edge does not clip or fade the child's.
            let area = if offset[3] > 0.0 {
                source.bounds.into()
            } else {
                child.bounds().outset(2.0, 2.0)
            };
            let operation = ctxd_scene::ColorOperation::Matrix { matrix, offset };
            child.filtered(ctxd_scene::ColorFilter {
                operation,
                space: ctxd_pixels::decode::Cicp::SRGB,
                area,
            })
        }
        Kind::Fill | Kind::Stroke => fill_or_stroke(source, child).unwrap_or_else(Node::empty),
        _ => child,
    }
}

#[inline(never)]
fn with_two_children(source: &GskNode, first: Node, second: Node) -> Node {
    let layers = match source.kind() {
        Kind::Mask => {
            let mode = source.choice("mode", MASK_MODES);
            return Node::new(ctxd_scene::NodeKind::Mask { mode, source: first, mask: second });
        }
        Kind::Blend => [
            first,
            second.layered(Mix { blend: source.choice("mode", BLEND_MODES), ..Mix::NORMAL }),
        ],
        _ => {
            let progress = source.number("progress");
            let added = Mix { composite: Composite::Plus, ..Mix::opacity(progress) };
            [first.layered(Mix::opacity(1.0 - progress)), second.layered(added)]
        }
    };
    Node::container(layers.into()).layered(Mix::NORMAL)
}

fn color_of(source: &GskNode) -> Color {
    (*source.get::<GskColor>("color")).into()
}

fn draw_texture(texture: &Texture, frame: Rect, filter: Filter) -> Node {
    let image = texture.image.clone();
    let size = image.size();
    let transform = Transform::from_translate(frame.left, frame.top)
        .pre_scale(frame.width() / size.width as f32, frame.height() / size.height as f32);
    Node::fill(frame, Pattern { image, spread: Spread::Pad, filter, transform })
}

fn scaled_texture(source: &GskNode) -> Node {
    let rect::Rect { x, y, width, height } = source.bounds;
    let filter = match source.keyword("filter") {
        "nearest" => Filter::Nearest,
        // Unlike GTK, `linear` does not alias when it shrinks.
        _ => Filter::Mipmapped,
    };
    let picture =
        draw_texture(source.get::<Rc<_>>("texture"), Rect::new(0.0, 0.0, width, height), filter);
    picture.with_effect(Effect::Resample).transformed(Transform::from_translate(x, y))
}

/// Draws the script, as GTK does. The pixels are used instead if the script is only partly supported.
fn cairo(source: &GskNode) -> Node {
    match (source.find::<Box<Script>>("script"), source.find::<Rc<Texture>>("pixels")) {
        (Some(script), pixels) if script.stopped_at.is_none() || pixels.is_none() => {
            script.drawing.clone()
        }
        (_, Some(texture)) => {
            draw_texture(texture, texture.image.size().area().into(), Filter::Mipmapped)
        }
        (_, None) => Node::empty(),
    }
}

/// Clips `child`. A rectangle is intersected with the clip, so that a shared edge is antialiased once.
fn clipped(child: Node, clip: ctxd_scene::RoundedRect) -> Node {
    match child.kind() {
        ctxd_scene::NodeKind::Draw { shape: Shape::Rect(frame), paint, .. } if clip.is_square() => {
            Node::fill(frame.intersect(clip.rect), paint.clone())
        }
        ctxd_scene::NodeKind::Draw {
            shape: Shape::Rect(frame),
            paint: Paint::Solid(color),
            ..
        } if frame.contains(clip.rect) => Node::fill(clip, *color),
        _ => child.clipped(clip),
    }
}

/// The child of a fill or stroke, where the path covers it.
fn fill_or_stroke(source: &GskNode, child: Node) -> Option<Node> {
    let path = source.get::<Path>("path").to_scene()?;
    let shape = match source.kind() {
        Kind::Stroke => Shape::Stroke(path, stroke(source)?),
        _ if source.keyword("fill-rule") == "winding" => Shape::Fill(path, FillRule::Winding),
        _ => Shape::Fill(path, FillRule::EvenOdd),
    };
    Some(match child.kind() {
        ctxd_scene::NodeKind::Draw { shape: Shape::Rect(frame), paint, .. } => {
            let is_inside = frame.contains(shape.bounds())
                || stroke_box(&shape).is_some_and(|ink| frame.contains(ink));
            let painted = Node::fill(shape, paint.clone());
            if is_inside { painted } else { painted.clipped(*frame) }
        }
        _ => child.layered(Mix::NORMAL).clipped(shape),
    })
}

/// The exact bounds of a stroke of straight lines. `Shape::bounds` assumes a miter at every point.
fn stroke_box(shape: &Shape) -> Option<Rect> {
    let Shape::Stroke(path, Stroke { width, cap, join, miter_limit, dash: None }) = shape else {
        return None;
    };
    let is_straight = path.segments().all(|segment| !matches!(segment, QuadTo(..) | CubicTo(..)));
    let pen = tiny_skia::Stroke {
        width: *width,
        line_cap: *cap,
        line_join: *join,
        miter_limit: *miter_limit,
        dash: None,
    };
    Some(is_straight.then(|| path.stroke(&pen, 1.0))??.bounds().into())
}

/// `None` for a width of 0, which in a scene would be a hairline.
fn stroke(source: &GskNode) -> Option<Stroke> {
    let lengths: &Vec<f32> = source.get("dash");
    Some(Stroke {
        width: Some(source.number("line-width")).filter(|&width| width > 0.0)?,
        cap: match source.keyword("line-cap") {
            "round" => LineCap::Round,
            "square" => LineCap::Square,
            _ => LineCap::Butt,
        },
        join: match source.keyword("line-join") {
            "round" => LineJoin::Round,
            "bevel" => LineJoin::Bevel,
            _ => LineJoin::Miter,
        },
        miter_limit: source.number("miter-limit"),
        dash: (!lengths.is_empty()).then(|| {
            Box::new(Dash { lengths: lengths.clone(), offset: source.number("dash-offset") })
        }),
    })
}
