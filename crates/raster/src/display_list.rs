//! Flattens a scene into a list of items in device space, and culls what cannot be seen.

use std::sync::{Arc, OnceLock};

use ctxd_pixels::Area;
use ctxd_scene::{Composite, Mix, Node, NodeKind, Shape, Transform};

use crate::budget::{Budget, Refusal};
use crate::coverage::BLOCK;
use crate::item::{Clip, Content, Item, LayerFilter, interior};

const WORK_PER_NODE: usize = 400;

/// What a node inherits from its ancestors.
#[derive(Clone)]
struct Inherited<'a> {
    transform: Transform,
    /// The picture cut by the clips alone, so that an effect's picture does not depend on its siblings.
    visible: Area,
    /// The picture cut by every ancestor's bounds, since damage is only looked for inside them.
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
    let inherited = Inherited { transform, visible: picture, bounds: picture, clip: None };
    Builder { wanted, budget }.list(scene, &inherited)
}

struct Builder<'b> {
    wanted: Area,
    budget: &'b Budget,
}

impl Builder<'_> {
    fn list<'a>(
        &self,
        node: &'a Node,
        inherited: &Inherited<'a>,
    ) -> Result<Vec<Item<'a>>, Refusal> {
        let mut items = Vec::new();
        self.add(node, inherited, &mut items)?;
        Ok(items)
    }

    fn add<'a>(
        &self,
        node: &'a Node,
        inherited: &Inherited<'a>,
        items: &mut Vec<Item<'a>>,
    ) -> Result<(), Refusal> {
        let own = node.device_bounds(inherited.transform);
        let bounds = own.intersect(inherited.bounds);
        if bounds.intersect(self.wanted).is_empty() {
            return Ok(());
        }
        // The clip of a layer is applied once, to the finished layer.
        let layer = |child| self.list(child, &Inherited { bounds, clip: None, ..*inherited });
        let (content, mix) = match node.kind() {
            NodeKind::Container(children) => {
                self.budget.spend(children.len().saturating_mul(WORK_PER_NODE))?;
                let inherited = Inherited { bounds, ..inherited.clone() };
                return children.iter().try_for_each(|child| self.add(child, &inherited, items));
            }
            NodeKind::Transform { transform, child } => {
                self.budget.spend(WORK_PER_NODE)?;
                let transform = inherited.transform.pre_concat(*transform);
                if !transform.is_finite() {
                    return Ok(());
                }
                return self.add(
                    child,
                    &Inherited { transform, bounds, ..inherited.clone() },
                    items,
                );
            }
            NodeKind::Clip { shape, child } => {
                self.budget.spend(WORK_PER_NODE)?;
                return self.add(child, &clipped(node, shape, inherited, bounds), items);
            }
            NodeKind::Draw { shape, paint, mix } => (Content::Shape(shape, paint), *mix),
            NodeKind::Effect { effect, child } => (Content::Effect(effect, child), Mix::NORMAL),
            NodeKind::Layer { mix, child } => {
                (Content::Layer(layer(child)?, LayerFilter::None), *mix)
            }
            NodeKind::Mask { mode, source, mask } => (
                Content::Layer(layer(source)?, LayerFilter::Mask(*mode, layer(mask)?)),
                Mix::NORMAL,
            ),
            NodeKind::ColorFilter { filter, child } => {
                let second = filter.second_input().map(layer).transpose()?.unwrap_or_default();
                (Content::Layer(layer(child)?, LayerFilter::Color(filter, second)), Mix::NORMAL)
            }
            NodeKind::Composite { operator, source, mask } => (
                Content::Layer(layer(source)?, LayerFilter::Composite(*operator, layer(mask)?)),
                Mix { composite: Composite::Copy, ..Mix::NORMAL },
            ),
        };
        if items.len() == items.capacity() {
            self.budget.reserve(items.len().max(4) * size_of::<Item<'_>>())?;
        }
        let area = bounds.align_out(BLOCK);
        items.push(Item {
            node,
            transform: inherited.transform,
            area,
            visible: inherited.visible,
            clip: inherited.clip.as_ref().filter(|clip| !clip.interior.contains(area)).cloned(),
            mix,
            content,
            prepared: OnceLock::new(),
        });
        Ok(())
    }
}

fn clipped<'a>(
    node: &'a Node,
    shape: &'a Shape,
    inherited: &Inherited<'a>,
    bounds: Area,
) -> Inherited<'a> {
    let Inherited { transform, .. } = *inherited;
    let own_interior = interior(shape, transform);
    let clip = Clip {
        node,
        shape,
        transform,
        interior: inherited
            .clip
            .as_ref()
            .map_or(own_interior, |outer| outer.interior.intersect(own_interior)),
        outer: inherited.clip.clone(),
        coverage: OnceLock::new(),
    };
    let visible = inherited.visible.intersect(shape.bounds().device_bounds(transform));
    Inherited { transform, visible, bounds, clip: Some(Arc::new(clip)) }
}
