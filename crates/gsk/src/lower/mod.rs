//! Turns a document's tree into a scene.

mod background;
mod boxes;
mod cairo;
mod dashes;
mod filters;
mod gradient;
mod grid;
mod paths;
mod projection;
mod text;

use std::rc::Rc;

use ctxd_limits::memory::Claim;
use ctxd_scene::{
    Color, Composite, Effect, Filter, Mix, Node, NodeKind, Paint, Pattern, Rect, Shape, Spread,
    Transform,
};
use ctxd_text::Fonts;
use foldhash::HashMap;

use self::background::{Background, Step};
use self::grid::Grid;
use super::limits::LimitError;
use super::table::{Kind, MASK_MODES, OPERATORS, SPREADS};
use super::tree::Node as GskNode;
use super::value::color::Color as GskColor;
use super::value::filter::Isolations;
use super::value::lists::Shadow;
use super::value::rect;
use super::value::snap::{Rounding, Snap};
use super::value::texture::Texture;
use super::value::transform::{Matrix, Transform as GskTransform};

/// What GTK fills the bounds of a shader with.
const HOT_PINK: Color = Color::new(1.0, 105.0 / 255.0, 180.0 / 255.0, 1.0);

/// The scene nodes that a typical document node becomes, apart from those that its weight counts.
const SCENE_NODES_PER_NODE: usize = 3;

type Lowered = Result<Node, LimitError>;

/// `placement` takes the document to the pixels that it will be drawn on, which snapping needs.
pub fn lower(root: &Rc<GskNode>, fonts: &Fonts, placement: Transform) -> Lowered {
    let mut lowerer = Lowerer {
        fonts,
        cache: HashMap::default(),
        claim: Claim::default(),
        background: Background::default(),
        dependent_nodes: 0,
        composites: 0,
    };
    let scope = Scope { grid: Grid(Some(placement)), group_start: 0, hidden_copies: 0, depth: 0 };
    lowerer.node(root, &scope)
}

struct Lowerer<'a> {
    fonts: &'a Fonts,
    /// Nodes that are lowered already, and are the same anywhere. A named node may be used many times.
    cache: HashMap<*const GskNode, Node>,
    claim: Claim,
    background: Background,
    /// Counts the nodes whose lowering depends on where they stand.
    dependent_nodes: usize,
    /// Counts the `composite` nodes that act on the current group.
    composites: usize,
}

/// Where a node stands.
#[derive(Clone, Copy)]
struct Scope {
    grid: Grid,
    /// The first of the background's steps that belongs to the current group.
    group_start: usize,
    /// So many of the outermost copies are out of reach.
    hidden_copies: usize,
    depth: u32,
}

impl Lowerer<'_> {
    fn node(&mut self, source: &Rc<GskNode>, scope: &Scope) -> Lowered {
        if let Some(node) = self.cache.get(&Rc::as_ptr(source)) {
            return Ok(node.clone());
        }
        // Claim one more scene node's memory for each unit of `own_weight`.
        self.claim.add((SCENE_NODES_PER_NODE + source.own_weight() as usize) * Node::BYTES)?;
        let before = self.dependent_nodes;
        self.dependent_nodes += usize::from(is_dependent(source));
        let pastes = self.background.paste_count;
        let node = self.node_uncached(source, &Scope { depth: scope.depth + 1, ..*scope })?;
        if self.background.paste_count > pastes {
            self.background.note_paste_in(&node);
        }
        if self.dependent_nodes == before {
            self.cache.insert(Rc::as_ptr(source), node.clone());
        }
        Ok(node)
    }

    fn node_uncached(&mut self, source: &GskNode, scope: &Scope) -> Lowered {
        let child = || source.child("child");
        match source.kind() {
            Kind::Container => self.container(source, |this, child| this.node(child, scope)),
            Kind::Debug | Kind::Subsurface => self.node(child(), scope),
            Kind::Transform => {
                self.node_in_3d(child(), source.get::<GskTransform>("transform").matrix(), scope)
            }
            Kind::Clip | Kind::RoundedClip => self.clip(source, scope),
            Kind::Fill | Kind::Stroke => self.fill_or_stroke(source, scope),
            Kind::Copy => {
                self.background.copies.push(scope.group_start..self.background.steps.len());
                let node = self.node(child(), scope);
                self.background.copies.pop();
                node
            }
            Kind::Paste => self.paste(source, scope),
            Kind::Isolation => self.isolation(source, scope),
            Kind::Text => text::lower(source, self.fonts),
            Kind::Turbulence => filters::turbulence(source, scope.grid),
            Kind::GlShader => Ok(Node::fill(Rect::from(source.bounds), HOT_PINK)),
            kind => {
                let mut children = Vec::new();
                for child in source.children() {
                    children.push(self.group(child, scope)?);
                }
                self.composites += usize::from(kind == Kind::Composite);
                Ok(match children.as_slice() {
                    [child] => with_one_child(source, child.clone(), scope.grid),
                    [first, second] => {
                        with_two_children(source, first.clone(), second.clone(), scope.grid)
                    }
                    _ => leaf(source, scope.grid),
                })
            }
        }
    }

    /// Lowers `source` as a group: on a transparent background of its own.
    fn group(&mut self, source: &Rc<GskNode>, scope: &Scope) -> Lowered {
        let outer = std::mem::take(&mut self.composites);
        let node =
            self.node(source, &Scope { group_start: self.background.steps.len(), ..*scope })?;
        let inner = std::mem::replace(&mut self.composites, outer);
        Ok(if inner > 0 { node.layered(Mix::NORMAL) } else { node })
    }

    fn container(
        &mut self,
        source: &GskNode,
        lower: impl Fn(&mut Self, &Rc<GskNode>) -> Lowered,
    ) -> Lowered {
        self.background.steps.push(Step::Drawn(Vec::new()));
        for child in source.children() {
            let node = lower(self, child)?;
            if let Some(Step::Drawn(nodes)) = self.background.steps.last_mut() {
                nodes.push(node);
            }
        }
        let Some(Step::Drawn(nodes)) = self.background.steps.pop() else {
            return Ok(Node::empty());
        };
        Ok(Node::container(nodes))
    }

    /// Lowers `source` under `matrix`. Nested 3D transforms are multiplied before z is dropped.
    #[inline(never)]
    fn node_in_3d(&mut self, source: &Rc<GskNode>, matrix: Matrix, scope: &Scope) -> Lowered {
        self.claim.add(SCENE_NODES_PER_NODE * Node::BYTES)?;
        if source.is_3d && matrix.as_affine().is_none() {
            let scope = &Scope { depth: scope.depth + 1, ..*scope };
            return match source.kind() {
                Kind::Transform => {
                    let matrix = source.get::<GskTransform>("transform").matrix().then(&matrix);
                    self.node_in_3d(source.child("child"), matrix, scope)
                }
                _ => self.container(source, |this, child| this.node_in_3d(child, matrix, scope)),
            };
        }
        let plane = projection::of_plane(matrix);
        let node = match plane.as_affine() {
            Some(transform) => {
                let scope = Scope { grid: scope.grid.under(transform), ..*scope };
                self.background.steps.push(Step::Transform(transform));
                let node = self.node(source, &scope);
                self.background.steps.pop();
                node?
            }
            None => {
                // A copy sees through a perspective, but a composite acts only on what is inside.
                let outer = self.composites;
                self.background.steps.push(Step::Project(plane.into()));
                let node = self.node(source, &Scope { grid: Grid(None), ..*scope });
                self.background.steps.pop();
                self.composites = outer;
                node?
            }
        };
        Ok(projection::flatten(node, matrix))
    }

    #[inline(never)]
    fn clip(&mut self, source: &GskNode, scope: &Scope) -> Lowered {
        let clip = scope.grid.rounded_rect(source, "clip");
        Ok(clipped(self.node(source.child("child"), scope)?, clip))
    }

    #[inline(never)]
    fn fill_or_stroke(&mut self, source: &GskNode, scope: &Scope) -> Lowered {
        let before = self.composites;
        let child = self.node(source.child("child"), scope)?;
        Ok(paths::lower(source, child, self.composites > before))
    }

    #[inline(never)]
    fn paste(&mut self, source: &GskNode, scope: &Scope) -> Lowered {
        let outwards = source.get::<i32>("depth").unsigned_abs() as usize;
        match (scope.hidden_copies..self.background.copies.len()).nth_back(outwards) {
            Some(copy) => self.background.paste(copy, scope.grid.bounds(source), scope.depth),
            None => Ok(Node::empty()),
        }
    }

    #[inline(never)]
    fn isolation(&mut self, source: &GskNode, scope: &Scope) -> Lowered {
        let Isolations { background, copy_paste } = *source.get("isolations");
        let hidden_copies =
            if copy_paste { self.background.copies.len() } else { scope.hidden_copies };
        let (child, scope) = (source.child("child"), &Scope { hidden_copies, ..*scope });
        if background { self.group(child, scope) } else { self.node(child, scope) }
    }
}

/// Whether the node reads the background or the pixel grid, and so differs from use to use.
fn is_dependent(source: &GskNode) -> bool {
    match source.kind() {
        Kind::Cairo | Kind::Composite | Kind::Paste => true,
        Kind::Repeat if source.choice("repeat", SPREADS) == Spread::Pad => true,
        _ => grid::is_snapped(source),
    }
}

#[inline(never)]
fn leaf(source: &GskNode, grid: Grid) -> Node {
    let bounds = grid.bounds(source);
    match source.kind() {
        Kind::Color => Node::fill(bounds, color_of(source)),
        Kind::Border => boxes::border(source, grid),
        Kind::InsetShadow => boxes::inset_shadow(source, grid),
        Kind::OutsetShadow => boxes::outset_shadow(source, grid),
        Kind::Texture => draw_texture(source.get::<Rc<_>>("texture"), bounds, Filter::Mipmapped),
        Kind::TextureScale => scaled_texture(source, grid),
        Kind::Cairo => cairo::lower(source, grid).clipped(bounds),
        _ => Node::fill(bounds, gradient::lower(source)),
    }
}

#[inline(never)]
fn with_one_child(source: &GskNode, child: Node, grid: Grid) -> Node {
    match source.kind() {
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
        Kind::Repeat => repeat(source, child, grid),
        Kind::ColorMatrix => filters::color_matrix(source, child, grid),
        Kind::ComponentTransfer => filters::component_transfer(source, child),
        _ => child,
    }
}

#[inline(never)]
fn with_two_children(source: &GskNode, first: Node, second: Node, grid: Grid) -> Node {
    match source.kind() {
        Kind::Mask => {
            let mode = source.choice("mode", MASK_MODES);
            Node::new(NodeKind::Mask { mode, source: first, mask: second })
        }
        Kind::Composite => {
            let operator = source.choice("operator", OPERATORS);
            Node::new(NodeKind::Composite { operator, source: first, mask: second })
        }
        Kind::Blend => filters::blend(source, first, second),
        Kind::Arithmetic => filters::arithmetic(source, first, second, grid),
        Kind::Displacement => filters::displacement(source, first, second, grid),
        _ => {
            let progress = source.number("progress");
            let added = Mix { composite: Composite::Plus, ..Mix::opacity(progress) };
            let layers = [first.layered(Mix::opacity(1.0 - progress)), second.layered(added)];
            Node::container(layers.into()).layered(Mix::NORMAL)
        }
    }
}

fn repeat(source: &GskNode, child: Node, grid: Grid) -> Node {
    let spread = source.choice("repeat", SPREADS);
    let content = source.child("child").bounds;
    let written = source.find("child-bounds").copied().unwrap_or(content);
    let mut tile = grid.snap(written.into(), *source.get("child-snap"));
    if spread == Spread::Pad {
        // A side that lies beyond the child pads with nothing, so it can move out to a whole pixel.
        // The child then keeps its place on the grid, and stays sharp.
        let outwards = |is_beyond, rounding| if is_beyond { rounding } else { Rounding::None };
        let sides = [
            outwards(tile.top < content.y, Rounding::Floor),
            outwards(tile.right > content.right(), Rounding::Ceil),
            outwards(tile.bottom > content.bottom(), Rounding::Ceil),
            outwards(tile.left < content.x, Rounding::Floor),
        ];
        tile = grid.snap(tile, Snap(sides));
    }
    child.with_effect(Effect::Repeat { tile, area: grid.bounds(source), spread })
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

fn scaled_texture(source: &GskNode, grid: Grid) -> Node {
    let rect::Rect { x, y, mut width, mut height } = source.bounds;
    let mut place = Transform::from_translate(x, y);
    if grid::is_snapped(source) {
        // The picture is resampled to whole units, or its last row and column would be faded.
        let frame = grid.bounds(source);
        [width, height] = [frame.width(), frame.height()].map(|side| side.round().max(1.0));
        place = Transform::from_translate(frame.left, frame.top)
            .pre_scale(frame.width() / width, frame.height() / height);
    }
    let filter = match source.keyword("filter") {
        "nearest" => Filter::Nearest,
        // Unlike GTK, `linear` does not alias when it shrinks.
        _ => Filter::Mipmapped,
    };
    let picture =
        draw_texture(source.get::<Rc<_>>("texture"), Rect::new(0.0, 0.0, width, height), filter);
    picture.with_effect(Effect::Resample).transformed(place)
}

/// Clips `child`. A rectangle is intersected with the clip, so that a shared edge is antialiased once.
fn clipped(child: Node, clip: ctxd_scene::RoundedRect) -> Node {
    match child.kind() {
        NodeKind::Draw { shape: Shape::Rect(frame), paint, .. } if clip.is_square() => {
            Node::fill(frame.intersect(clip.rect), paint.clone())
        }
        NodeKind::Draw { shape: Shape::Rect(frame), paint: Paint::Solid(color), .. }
            if frame.contains(clip.rect) =>
        {
            Node::fill(clip, *color)
        }
        _ => child.clipped(clip),
    }
}
