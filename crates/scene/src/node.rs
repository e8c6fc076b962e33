//! The nodes of the tree.

use std::sync::Arc;

use ctxd_pixels::Area;

use super::{ColorFilter, Composite, Effect, Hasher, Mix, Paint, Rect, Shape, Transform};

/// A shared, immutable piece of a picture. Cloning is cheap.
///
/// Walking and dropping a tree recurse, so a language must bound how deep it nests.
#[derive(Clone, Debug)]
pub struct Node(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    kind: NodeKind,
    bounds: Rect,
    own_hash: u64,
    hash: u64,
    count: u32,
}

/// What a [`Node`] draws.
#[derive(Debug)]
pub enum NodeKind {
    /// Each child in turn, directly onto what is beneath.
    Container(Vec<Node>),
    /// A painted shape.
    Draw {
        /// Where it paints.
        shape: Shape,
        /// What it paints with.
        paint: Paint,
        /// How that combines with what is beneath.
        mix: Mix,
    },
    /// A child in other coordinates.
    Transform {
        /// From the child's coordinates to this node's.
        transform: Transform,
        /// What is transformed.
        child: Node,
    },
    /// A child that shows only inside a shape. It is not isolated: it still mixes with what is beneath.
    Clip {
        /// Where the child shows.
        shape: Shape,
        /// What is clipped.
        child: Node,
    },
    /// A child that is drawn on a transparent layer first.
    Layer {
        /// How the finished layer combines with what is beneath.
        mix: Mix,
        /// What is drawn on the layer.
        child: Node,
    },
    /// One child on a layer, whose alpha is multiplied by the picture of another.
    Mask {
        /// How the mask's pixels become a factor.
        mode: MaskMode,
        /// What is shown.
        source: Node,
        /// What decides how much of it shows.
        mask: Node,
    },
    /// A child that meets what is beneath by an operator, as far as the alpha m of a mask says. The
    /// backdrop becomes `(1 - m) × backdrop + m × operator(source, backdrop)`.
    Composite {
        /// How much of the source and of the backdrop is kept.
        operator: Composite,
        /// What is drawn.
        source: Node,
        /// Where the operator applies.
        mask: Node,
    },
    /// A child on a layer, each of whose pixels is then changed by itself.
    ColorFilter {
        /// The change.
        filter: Box<ColorFilter>,
        /// What is recoloured.
        child: Node,
    },
    /// A child under an operation that reads neighbouring pixels.
    Effect {
        /// The operation.
        effect: Effect,
        /// Its input.
        child: Node,
    },
}

/// The share of the source that shows, from the mask's alpha A and premultiplied luminance L.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MaskMode {
    /// A.
    Alpha,
    /// 1 - A.
    InvertedAlpha,
    /// L.
    Luminance,
    /// A - L.
    InvertedLuminance,
}

impl Node {
    /// The memory of one node, without the points, glyphs, stops or pixels that it refers to: its
    /// allocation with the reference counts and the allocator's header, and its place in its parent.
    pub const BYTES: usize = size_of::<Inner>() + 4 * size_of::<usize>() + size_of::<Self>();

    /// Makes a node, and computes its hash and bounds.
    pub fn new(kind: NodeKind) -> Self {
        let own_hash = kind.own_hash();
        let (mut hash, mut count) = (own_hash, 1_u32);
        if kind.children().next().is_some() {
            let mut hasher = Hasher::new();
            hasher.plain(own_hash);
            for child in kind.children() {
                hasher.plain(child.hash());
                count = count.saturating_add(child.count());
            }
            hash = hasher.finish();
        }
        Self(Arc::new(Inner { bounds: kind.bounds(), kind, own_hash, hash, count }))
    }

    /// A node that draws nothing.
    pub fn empty() -> Self {
        Self::container(Vec::new())
    }

    /// A node that draws `children` in order.
    pub fn container(children: Vec<Self>) -> Self {
        Self::new(NodeKind::Container(children))
    }

    /// A shape painted with plain source-over.
    pub fn fill(shape: impl Into<Shape>, paint: impl Into<Paint>) -> Self {
        Self::draw(shape, paint, Mix::NORMAL)
    }

    /// A shape painted with any opacity, blend mode and operator.
    pub fn draw(shape: impl Into<Shape>, paint: impl Into<Paint>, mix: Mix) -> Self {
        Self::new(NodeKind::Draw { shape: shape.into(), paint: paint.into(), mix })
    }

    /// This node under `transform`. The identity adds no node.
    pub fn transformed(self, transform: Transform) -> Self {
        if transform.is_identity() {
            self
        } else {
            Self::new(NodeKind::Transform { transform, child: self })
        }
    }

    /// This node, showing only inside `shape`.
    pub fn clipped(self, shape: impl Into<Shape>) -> Self {
        Self::new(NodeKind::Clip { shape: shape.into(), child: self })
    }

    /// This node on a layer of its own, which is then mixed in.
    pub fn layered(self, mix: Mix) -> Self {
        Self::new(NodeKind::Layer { mix, child: self })
    }

    /// This node as the input of `effect`.
    pub fn with_effect(self, effect: Effect) -> Self {
        Self::new(NodeKind::Effect { effect, child: self })
    }

    /// This node as the input of `filter`.
    pub fn filtered(self, filter: ColorFilter) -> Self {
        Self::new(NodeKind::ColorFilter { filter: filter.into(), child: self })
    }

    /// What it draws.
    #[inline]
    pub fn kind(&self) -> &NodeKind {
        &self.0.kind
    }

    /// A box around everything that it can change, not always the smallest.
    #[inline]
    pub fn bounds(&self) -> Rect {
        self.0.bounds
    }

    /// The pixels that it can change under `transform`.
    #[inline]
    pub fn device_bounds(&self, transform: Transform) -> Area {
        self.bounds().device_bounds(transform)
    }

    /// Equal for nodes that draw the same.
    #[inline]
    pub fn hash(&self) -> u64 {
        self.0.hash
    }

    /// The hash of the node without its children.
    #[inline]
    pub fn own_hash(&self) -> u64 {
        self.0.own_hash
    }

    /// The number of nodes in its tree. A shared node counts at each use.
    #[inline]
    pub fn count(&self) -> u32 {
        self.0.count
    }
}

impl NodeKind {
    /// The direct children, in drawing order.
    pub fn children(&self) -> impl Iterator<Item = &Node> {
        let (first, second) = match self {
            Self::Container(children) => (children.as_slice(), None),
            Self::Draw { .. } => (&[][..], None),
            Self::Mask { source, mask, .. } | Self::Composite { source, mask, .. } => {
                (std::slice::from_ref(source), Some(mask))
            }
            Self::Transform { child, .. }
            | Self::Clip { child, .. }
            | Self::Layer { child, .. } => (std::slice::from_ref(child), None),
            Self::ColorFilter { filter, child } => {
                (std::slice::from_ref(child), filter.second_input())
            }
            Self::Effect { effect, child } => (std::slice::from_ref(child), effect.second_input()),
        };
        first.iter().chain(second)
    }

    fn bounds(&self) -> Rect {
        match self {
            Self::Draw { mix, .. } | Self::Layer { mix, .. } if mix.composite.is_unbounded() => {
                Rect::EVERYTHING
            }
            Self::Container(children) => {
                children.iter().map(Node::bounds).fold(Rect::EMPTY, Rect::union)
            }
            Self::Draw { shape, .. } => shape.bounds(),
            Self::Transform { transform, child } => child.bounds().transformed(*transform),
            Self::Clip { shape, child } => shape.bounds().intersect(child.bounds()),
            Self::Layer { child, .. } => child.bounds(),
            Self::Mask { mode: MaskMode::InvertedAlpha, source, .. } => source.bounds(),
            Self::Mask { source, mask, .. } => source.bounds().intersect(mask.bounds()),
            Self::Composite { mask, .. } => mask.bounds(),
            Self::ColorFilter { filter, .. } => filter.area,
            Self::Effect { effect, child } => effect.bounds(child.bounds()),
        }
    }

    fn own_hash(&self) -> u64 {
        let mut hasher = Hasher::new();
        hasher.plain(std::mem::discriminant(self));
        match self {
            Self::Container(_) => &mut hasher,
            Self::Draw { shape, paint, mix } => hasher.content(shape).content(paint).content(mix),
            Self::Transform { transform, .. } => hasher.content(transform),
            Self::Clip { shape, .. } => hasher.content(shape),
            Self::Layer { mix, .. } => hasher.content(mix),
            Self::Mask { mode, .. } => hasher.plain(mode),
            Self::Composite { operator, .. } => hasher.plain(*operator as u8),
            Self::ColorFilter { filter, .. } => hasher.content(&**filter),
            Self::Effect { effect, .. } => hasher.content(effect),
        }
        .finish()
    }
}
