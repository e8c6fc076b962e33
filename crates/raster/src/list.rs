//! A scene as a list of things to paint, in device space, less what cannot be seen.

use std::sync::{Arc, OnceLock};

use ctxd_pixels::Area;
use ctxd_scene::{Effect, Kind, MaskMode, Mix, Node, Paint, Rect, Shape, Transform};

use super::Refusal;
use super::budget::Budget;
use super::coverage::{BLOCK, Coverage};
use super::prepare::Prepared;

const WORK_PER_NODE: usize = 400;

pub struct Item<'a> {
    pub node: &'a Node,
    pub transform: Transform,
    /// It paints nothing outside this, which is whole blocks.
    pub area: Area,
    /// The part of the picture that the clips around it leave.
    pub visible: Area,
    /// `None` if no clip cuts it.
    pub clip: Option<Arc<Clip<'a>>>,
    pub mix: Mix,
    pub content: Content<'a>,
    pub prepared: OnceLock<Result<Prepared<'a>, Refusal>>,
}

pub enum Content<'a> {
    Shape(&'a Shape, &'a Paint),
    Effect(&'a Effect, &'a Node),
    /// Items on a layer of their own, which is altered before it is mixed in.
    Layer(Vec<Item<'a>>, Alteration<'a>),
}

pub enum Alteration<'a> {
    None,
    Mask(MaskMode, Vec<Item<'a>>),
    ColorMatrix { matrix: &'a [f32; 16], offset: [f32; 4], area: Rect },
}

/// One link of a chain of clips.
pub struct Clip<'a> {
    pub node: &'a Node,
    pub shape: &'a Shape,
    pub transform: Transform,
    pub outer: Option<Arc<Clip<'a>>>,
    /// The whole chain leaves this untouched.
    interior: Area,
    /// That of the whole chain.
    pub coverage: OnceLock<Result<Arc<Coverage>, Refusal>>,
}

impl Item<'_> {
    /// Where it surely hides all that was drawn before it.
    pub fn hidden_area(&self) -> Area {
        match self.content {
            Content::Shape(shape, Paint::Solid(color))
                if self.mix == Mix::NORMAL && color.a >= 1.0 =>
            {
                let unclipped =
                    self.clip.as_ref().map_or(self.area, |clip| clip.interior.intersect(self.area));
                interior(shape, self.transform).intersect(unclipped)
            }
            _ => Area::EMPTY,
        }
    }
}

/// Where in the tree a node stands.
#[derive(Clone)]
struct Place<'a> {
    transform: Transform,
    /// Follows only the clips, so that an effect's picture does not change with its neighbours.
    visible: Area,
    /// Follows every node's box, so that nothing is painted where the scene's difference cannot see.
    bounds: Area,
    clip: Option<Arc<Clip<'a>>>,
}

/// The items of `scene` that touch `wanted`, a part of `picture`.
pub fn build<'a>(
    scene: &'a Node,
    transform: Transform,
    picture: Area,
    wanted: Area,
    budget: &Budget,
) -> Result<Vec<Item<'a>>, Refusal> {
    let place = Place { transform, visible: picture, bounds: picture, clip: None };
    Builder { wanted, budget }.list(scene, &place)
}

struct Builder<'b> {
    wanted: Area,
    budget: &'b Budget,
}

impl Builder<'_> {
    fn list<'a>(&self, node: &'a Node, place: &Place<'a>) -> Result<Vec<Item<'a>>, Refusal> {
        let mut items = Vec::new();
        self.add(node, place, &mut items)?;
        Ok(items)
    }

    fn add<'a>(
        &self,
        node: &'a Node,
        place: &Place<'a>,
        items: &mut Vec<Item<'a>>,
    ) -> Result<(), Refusal> {
        let own = node.device_bounds(place.transform);
        let bounds = own.intersect(place.bounds);
        if bounds.intersect(self.wanted).is_empty() {
            return Ok(());
        }
        // The clip of a layer is applied once, to the finished layer.
        let layer = |child| self.list(child, &Place { bounds, clip: None, ..*place });
        let (content, mix) = match node.kind() {
            Kind::Container(children) => {
                self.budget.spend(children.len().saturating_mul(WORK_PER_NODE))?;
                let place = Place { bounds, ..place.clone() };
                return children.iter().try_for_each(|child| self.add(child, &place, items));
            }
            Kind::Transform { transform, child } => {
                self.budget.spend(WORK_PER_NODE)?;
                let transform = place.transform.pre_concat(*transform);
                if !transform.is_finite() {
                    return Ok(());
                }
                return self.add(child, &Place { transform, bounds, ..place.clone() }, items);
            }
            Kind::Clip { shape, child } => {
                self.budget.spend(WORK_PER_NODE)?;
                return self.add(child, &clipped(node, shape, place, bounds), items);
            }
            Kind::Draw { shape, paint, mix } => (Content::Shape(shape, paint), *mix),
            Kind::Effect { effect, child } => (Content::Effect(effect, child), Mix::NORMAL),
            Kind::Layer { mix, child } => (Content::Layer(layer(child)?, Alteration::None), *mix),
            Kind::Mask { mode, source, mask } => {
                (Content::Layer(layer(source)?, Alteration::Mask(*mode, layer(mask)?)), Mix::NORMAL)
            }
            Kind::ColorMatrix { matrix, offset, area, child } => {
                let alteration = Alteration::ColorMatrix { matrix, offset: *offset, area: *area };
                (Content::Layer(layer(child)?, alteration), Mix::NORMAL)
            }
        };
        if items.len() == items.capacity() {
            self.budget.reserve(items.len().max(4) * size_of::<Item<'_>>())?;
        }
        let area = bounds.align_out(BLOCK);
        items.push(Item {
            node,
            transform: place.transform,
            area,
            visible: place.visible,
            clip: place.clip.as_ref().filter(|clip| !clip.interior.contains(area)).cloned(),
            mix,
            content,
            prepared: OnceLock::new(),
        });
        Ok(())
    }
}

fn clipped<'a>(node: &'a Node, shape: &'a Shape, place: &Place<'a>, bounds: Area) -> Place<'a> {
    let Place { transform, .. } = *place;
    let own_interior = interior(shape, transform);
    let clip = Clip {
        node,
        shape,
        transform,
        interior: place
            .clip
            .as_ref()
            .map_or(own_interior, |outer| outer.interior.intersect(own_interior)),
        outer: place.clip.clone(),
        coverage: OnceLock::new(),
    };
    let visible = place.visible.intersect(shape.bounds().device_bounds(transform));
    Place { transform, visible, bounds, clip: Some(Arc::new(clip)) }
}

/// Pixels that a shape surely covers whole; often none are known.
fn interior(shape: &Shape, transform: Transform) -> Area {
    match shape {
        _ if transform.has_skew() => Area::EMPTY,
        Shape::Rect(rect) => rect.transformed(transform).round_in(),
        Shape::RoundedRect(rounded) => {
            let corners = rounded.radii.iter().map(|&[_, down]| down).fold(0.0, f32::max);
            // A pixel less, since scan conversion may round an edge.
            let area = rounded.rect.outset(0.0, -corners).transformed(transform).round_in();
            area.outset(-1, -1)
        }
        _ => Area::EMPTY,
    }
}
