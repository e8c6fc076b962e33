//! usvg's tree as a scene.

use ctxd_scene::{
    Blend, Effect, Filter, MaskMode, Mix, Node, NodeKind, Paint, Point, Rect, Shape, Stop,
    Transform,
};
use usvg::{ClipPath, Group, ImageRendering, Mask, MaskType, NonZeroRect, PaintOrder};

use super::images::Images;
use super::{SvgError, filter, paint};
use crate::{Picture, PictureError};

/// In the scene, where a shared node counts at each use.
const MAX_NODES: u32 = 1_000_000;
const MAX_SCENE_DEPTH: usize = 400;
const MAX_FILTER_PRIMITIVES: usize = 64;

pub fn picture(tree: &usvg::Tree, images: Images<'_>) -> Result<Picture, PictureError> {
    let mut lowering = Lowering { images, bytes: 0, has_blend: false };
    let mut scene = lowering.group(tree.root())?;
    // Its blend modes do not reach what is beneath the picture.
    if lowering.has_blend {
        scene = scene.layered(Mix::NORMAL);
    }
    if scene.count() > MAX_NODES {
        return Err(SvgError::TooMany("elements").into());
    }
    if !is_within_depth(&scene, MAX_SCENE_DEPTH) {
        return Err(SvgError::TooDeep.into());
    }
    let Lowering { images, bytes, .. } = lowering;
    images.budget.check_time()?;
    let bytes = bytes + images.bytes() + scene.count() as usize * Node::BYTES;
    let size = [tree.size().width(), tree.size().height()];
    Ok(Picture::vector(scene, size, bytes, images.warnings.0))
}

fn is_within_depth(node: &Node, depth: usize) -> bool {
    depth > 0 && node.kind().children().all(|child| is_within_depth(child, depth - 1))
}

pub fn rect(rect: NonZeroRect) -> Rect {
    rect.to_rect().into()
}

pub fn masked(source: Node, mode: MaskMode, mask: Node) -> Node {
    Node::new(NodeKind::Mask { mode, source, mask })
}

struct Lowering<'a> {
    images: Images<'a>,
    /// The memory of points and stops.
    bytes: usize,
    has_blend: bool,
}

impl Lowering<'_> {
    fn group(&mut self, group: &Group) -> Result<Node, SvgError> {
        let mut node = self.children(group)?;
        if group.filters().iter().map(|own| own.nodes().len()).sum::<usize>()
            > MAX_FILTER_PRIMITIVES
        {
            return Err(SvgError::TooMany("filter primitives on one element"));
        }
        for own in group.filters() {
            match filter::apply(own, &node, &mut |image| self.group(image))? {
                Ok(filtered) => node = filtered,
                Err(warning) => self.images.warnings.add(warning),
            }
        }
        if let Some(clip) = group.clip_path() {
            node = self.clip(node, clip)?;
        }
        if let Some(mask) = group.mask() {
            node = self.mask(node, mask)?;
        }
        let blend = paint::group_blend(group.blend_mode());
        self.has_blend |= blend != Blend::Normal;
        let mix = Mix { blend, ..Mix::opacity(group.opacity().get()) };
        // Isolation needs a layer only if something within blends.
        if mix != Mix::NORMAL || (group.should_isolate() && self.has_blend) {
            node = node.layered(mix);
        }
        Ok(node.transformed(group.transform()))
    }

    fn children(&mut self, group: &Group) -> Result<Node, SvgError> {
        let mut nodes = Vec::with_capacity(group.children().len());
        for child in group.children() {
            match child {
                usvg::Node::Group(group) => nodes.push(self.group(group)?),
                usvg::Node::Text(text) => nodes.push(self.group(text.flattened())?),
                usvg::Node::Image(image) => nodes.extend(self.image(image)),
                usvg::Node::Path(path) if path.is_visible() => self.path(path, &mut nodes)?,
                usvg::Node::Path(_) => {}
            }
        }
        Ok(<[Node; 1]>::try_from(nodes).map_or_else(Node::container, |[only]| only))
    }

    fn path(&mut self, path: &usvg::Path, nodes: &mut Vec<Node>) -> Result<(), SvgError> {
        let fill = path.fill().map(|fill| {
            (Shape::Fill(path.data().clone(), paint::fill_rule(fill)), fill.paint(), fill.opacity())
        });
        let stroke = path.stroke().map(|pen| {
            (Shape::Stroke(path.data().clone(), paint::stroke(pen)), pen.paint(), pen.opacity())
        });
        let parts = match path.paint_order() {
            PaintOrder::FillAndStroke => [fill, stroke],
            PaintOrder::StrokeAndFill => [stroke, fill],
        };
        for (shape, paint, opacity) in parts.into_iter().flatten() {
            self.bytes += path.data().points().len() * (size_of::<Point>() + 1);
            nodes.push(self.painted(shape, paint, opacity.get())?);
        }
        Ok(())
    }

    fn painted(
        &mut self,
        shape: Shape,
        with: &usvg::Paint,
        opacity: f32,
    ) -> Result<Node, SvgError> {
        let paint: Paint = match with {
            usvg::Paint::Color(color) => paint::color(*color, opacity).into(),
            usvg::Paint::LinearGradient(linear) => paint::linear(linear, opacity).into(),
            usvg::Paint::RadialGradient(radial) => paint::radial(radial, opacity).into(),
            usvg::Paint::Pattern(pattern) => {
                let tiles = self.tiles(pattern, shape.bounds())?.clipped(shape);
                return Ok(if opacity < 1.0 {
                    tiles.layered(Mix::opacity(opacity))
                } else {
                    tiles
                });
            }
        };
        if let Paint::Gradient(gradient) = &paint {
            self.bytes += gradient.stops.len() * size_of::<Stop>();
        }
        Ok(Node::fill(shape, paint))
    }

    /// The pattern, over at least `area`.
    fn tiles(&mut self, pattern: &usvg::Pattern, area: Rect) -> Result<Node, SvgError> {
        let Some(inverse) = pattern.transform().invert() else { return Ok(Node::empty()) };
        let tile = rect(pattern.rect());
        let content = self.group(pattern.root())?;
        let content = content.transformed(Transform::from_translate(tile.left, tile.top));
        // A margin keeps the edge of the tiles clear of the shape's own.
        let area = area.outset(area.width() / 16.0, area.height() / 16.0).transformed(inverse);
        Ok(content
            .with_effect(Effect::Repeat { tile, area, spread: ctxd_scene::Spread::Repeat })
            .transformed(pattern.transform()))
    }

    fn image(&mut self, image: &usvg::Image) -> Option<Node> {
        let picture = self.images.get(image.kind()).filter(|_| image.is_visible())?;
        let filter = match image.rendering_mode() {
            ImageRendering::CrispEdges
            | ImageRendering::Pixelated
            | ImageRendering::OptimizeSpeed => Filter::Nearest,
            _ => Filter::Mipmapped,
        };
        let area = Rect::new(0.0, 0.0, image.size().width(), image.size().height());
        Some(picture.filtered_scene(area, filter))
    }

    fn clip(&mut self, node: Node, clip: &ClipPath) -> Result<Node, SvgError> {
        let outline = self.group(clip.root())?.transformed(clip.transform());
        let node = match single_shape(&outline, Transform::identity()) {
            Some(shape) => node.clipped(shape),
            None => masked(node, MaskMode::Alpha, outline),
        };
        match clip.clip_path() {
            Some(outer) => self.clip(node, outer),
            None => Ok(node),
        }
    }

    fn mask(&mut self, node: Node, mask: &Mask) -> Result<Node, SvgError> {
        let mode = match mask.kind() {
            MaskType::Luminance => MaskMode::Luminance,
            MaskType::Alpha => MaskMode::Alpha,
        };
        let node = masked(node, mode, self.group(mask.root())?.clipped(rect(mask.rect())));
        match mask.mask() {
            Some(outer) => self.mask(node, outer),
            None => Ok(node),
        }
    }
}

/// The one path that `node` fills, if that is all it does. It can clip without a layer.
fn single_shape(node: &Node, outer: Transform) -> Option<Shape> {
    match node.kind() {
        NodeKind::Transform { transform, child } => {
            single_shape(child, outer.pre_concat(*transform))
        }
        NodeKind::Draw { shape: Shape::Fill(path, rule), .. } => {
            Some(Shape::Fill(path.clone().transform(outer)?, *rule))
        }
        _ => None,
    }
}
