//! A document's tree as a scene.

mod boxes;
mod gradient;
mod space;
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

use super::table::{BLEND_MODES, Kind, MASK_MODES};
use super::tree::Node as Source;
use super::value::color::Color as Written;
use super::value::lists::Shadow;
use super::value::path::Path;
use super::value::rect;
use super::value::script::Script;
use super::value::texture::Texture;
use super::value::transform::{Matrix, Transform as Steps};

/// What GTK fills the bounds of a shader with.
const HOT_PINK: Color = Color::new(1.0, 105.0 / 255.0, 180.0 / 255.0, 1.0);

/// About the most that a unit of weight takes in a scene. A node takes a few units more.
const BYTES_PER_WEIGHT: usize = 256;
const NODE_BYTES: usize = 3 * BYTES_PER_WEIGHT;

/// A scene, or why it is refused.
type Lowered = Result<Node, String>;

pub fn lower(root: &Rc<Source>, fonts: &Fonts) -> Lowered {
    Lowerer { fonts, shared: HashMap::default(), claim: Claim::default() }.node(root)
}

struct Lowerer<'a> {
    fonts: &'a Fonts,
    shared: HashMap<*const Source, Node>,
    claim: Claim,
}

impl Lowerer<'_> {
    fn node(&mut self, source: &Rc<Source>) -> Lowered {
        if let Some(node) = self.shared.get(&Rc::as_ptr(source)) {
            return Ok(node.clone());
        }
        self.claim(NODE_BYTES + source.own_weight() as usize * BYTES_PER_WEIGHT)?;
        let node = self.unshared(source)?;
        self.shared.insert(Rc::as_ptr(source), node.clone());
        Ok(node)
    }

    fn claim(&mut self, bytes: usize) -> Result<(), String> {
        self.claim.add(bytes).map_err(|short| short.to_string())
    }

    fn unshared(&mut self, source: &Source) -> Lowered {
        match source.kind() {
            Kind::Transform => {
                self.in_space(source.child("child"), source.get::<Steps>("transform").matrix())
            }
            Kind::Text => text::lower(source, self.fonts),
            Kind::GlShader => Ok(Node::fill(Rect::from(source.bounds), HOT_PINK)),
            kind => {
                let mut children = Vec::new();
                for child in source.children() {
                    children.push(self.node(child)?);
                }
                Ok(match children.as_slice() {
                    _ if kind == Kind::Container => Node::container(children),
                    [child] => wrapper(source, child.clone()),
                    [first, second] => pair(source, first.clone(), second.clone()),
                    _ => leaf(source),
                })
            }
        }
    }

    /// Depth is kept down to the last transform that uses it, and only then dropped.
    fn in_space(&mut self, source: &Rc<Source>, matrix: Matrix) -> Lowered {
        self.claim(NODE_BYTES)?;
        match source.kind() {
            _ if !source.has_depth || matrix.as_affine().is_some() => {
                Ok(space::flatten(self.node(source)?, matrix))
            }
            Kind::Transform => self.in_space(
                source.child("child"),
                source.get::<Steps>("transform").matrix().then(&matrix),
            ),
            _ => {
                let children = source.children().map(|child| self.in_space(child, matrix));
                children.collect::<Result<_, _>>().map(Node::container)
            }
        }
    }
}

#[inline(never)]
fn leaf(source: &Source) -> Node {
    let bounds = Rect::from(source.bounds);
    match source.kind() {
        Kind::Color => Node::fill(bounds, color_of(source)),
        Kind::Border => boxes::border(source),
        Kind::InsetShadow => boxes::inset_shadow(source),
        Kind::OutsetShadow => boxes::outset_shadow(source),
        Kind::Texture => stretched(source.get::<Rc<_>>("texture"), bounds, Filter::Mipmapped),
        Kind::TextureScale => scaled_texture(source),
        Kind::Cairo => cairo(source).clipped(bounds),
        _ => Node::fill(bounds, gradient::lower(source)),
    }
}

#[inline(never)]
fn wrapper(source: &Source, child: Node) -> Node {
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
            child.with_effect(Effect::Repeat { tile: tile.into(), area: source.bounds.into() })
        }
        Kind::ColorMatrix => {
            let matrix = Box::new(bytemuck::cast(source.get::<Steps>("matrix").matrix().0));
            let offset: [f32; 4] = *source.get("offset");
            // Unless it paints the gaps, its own edge must not cut or fade the child's.
            let area = if offset[3] > 0.0 {
                source.bounds.into()
            } else {
                child.bounds().outset(2.0, 2.0)
            };
            Node::new(ctxd_scene::Kind::ColorMatrix { matrix, offset, area, child })
        }
        Kind::Fill | Kind::Stroke => through_path(source, child).unwrap_or_else(Node::empty),
        _ => child,
    }
}

#[inline(never)]
fn pair(source: &Source, first: Node, second: Node) -> Node {
    let layers = match source.kind() {
        Kind::Mask => {
            let mode = source.choice("mode", MASK_MODES);
            return Node::new(ctxd_scene::Kind::Mask { mode, source: first, mask: second });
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

fn color_of(source: &Source) -> Color {
    (*source.get::<Written>("color")).into()
}

fn stretched(texture: &Texture, frame: Rect, filter: Filter) -> Node {
    let (image, size) = (texture.image.clone(), texture.image.size());
    let transform = Transform::from_translate(frame.left, frame.top)
        .pre_scale(frame.width() / size.width as f32, frame.height() / size.height as f32);
    Node::fill(frame, Pattern { image, spread: Spread::Pad, filter, transform })
}

fn scaled_texture(source: &Source) -> Node {
    let rect::Rect { x, y, width, height } = source.bounds;
    let filter = match source.keyword("filter") {
        "nearest" => Filter::Nearest,
        "linear" => Filter::Bilinear,
        _ => Filter::Mipmapped,
    };
    let picture =
        stretched(source.get::<Rc<_>>("texture"), Rect::new(0.0, 0.0, width, height), filter);
    picture.with_effect(Effect::Resample).transformed(Transform::from_translate(x, y))
}

/// GTK prefers the script. Here the pixels stand in for one that is not understood to its end.
fn cairo(source: &Source) -> Node {
    match (source.find::<Box<Script>>("script"), source.find::<Rc<Texture>>("pixels")) {
        (Some(script), pixels) if script.stopped_at.is_none() || pixels.is_none() => {
            script.drawing.clone()
        }
        (_, Some(texture)) => {
            stretched(texture, texture.image.size().area().into(), Filter::Mipmapped)
        }
        (_, None) => Node::empty(),
    }
}

/// A plain rectangle is cut by its geometry, so that an edge it shares with the clip does not fade twice.
fn clipped(child: Node, clip: ctxd_scene::RoundedRect) -> Node {
    match child.kind() {
        ctxd_scene::Kind::Draw { shape: Shape::Rect(frame), paint, .. } if clip.is_square() => {
            Node::fill(frame.intersect(clip.rect), paint.clone())
        }
        ctxd_scene::Kind::Draw {
            shape: Shape::Rect(frame), paint: Paint::Solid(color), ..
        } if frame.contains(clip.rect) => Node::fill(clip, *color),
        _ => child.clipped(clip),
    }
}

/// The child of a fill or stroke, where the path covers it.
fn through_path(source: &Source, child: Node) -> Option<Node> {
    let path = source.get::<Path>("path").to_scene()?;
    let shape = match source.kind() {
        Kind::Stroke => Shape::Stroke(path, stroke(source)?),
        _ if source.keyword("fill-rule") == "winding" => Shape::Fill(path, FillRule::Winding),
        _ => Shape::Fill(path, FillRule::EvenOdd),
    };
    Some(match child.kind() {
        ctxd_scene::Kind::Draw { shape: Shape::Rect(frame), paint, .. } => {
            let is_inside = frame.contains(shape.bounds())
                || stroke_box(&shape).is_some_and(|ink| frame.contains(ink));
            let painted = Node::fill(shape, paint.clone());
            if is_inside { painted } else { painted.clipped(*frame) }
        }
        _ => child.layered(Mix::NORMAL).clipped(shape),
    })
}

/// A tighter box than the shape's own, which allows for a sharp corner everywhere.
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
fn stroke(source: &Source) -> Option<Stroke> {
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
        dash: (!lengths.is_empty())
            .then(|| Dash { lengths: lengths.clone(), offset: source.number("dash-offset") }),
    })
}
