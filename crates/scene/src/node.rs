//! The nodes of the tree.

use std::sync::Arc;

use ctxd_pixels::Area;

use super::{Effect, Hasher, Mix, Paint, Rect, Shape, Transform};

/// A shared, immutable piece of a picture. Cloning is cheap.
///
/// Walking and dropping a tree recurse, so a language must bound how deep it nests.
#[derive(Clone, Debug)]
pub struct Node(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    kind: Kind,
    bounds: Rect,
    own_hash: u64,
    hash: u64,
    count: u32,
}

#[derive(Debug)]
pub enum Kind {
    /// Each child in turn, straight onto what is beneath.
    Container(Vec<Node>),
    Draw {
        shape: Shape,
        paint: Paint,
        mix: Mix,
    },
    Transform {
        transform: Transform,
        child: Node,
    },
    /// The child is not isolated: it still mixes with what is beneath.
    Clip {
        shape: Shape,
        child: Node,
    },
    /// The child on a transparent layer, which then mixes with what is beneath.
    Layer {
        mix: Mix,
        child: Node,
    },
    /// `source` on a layer, showing as far as `mask` lets it.
    Mask {
        mode: MaskMode,
        source: Node,
        mask: Node,
    },
    /// Inside `area`, straight RGBA becomes `out[j] = Σ in[i] × matrix[4i + j] + offset[j]`.
    ColorMatrix {
        matrix: Box<[f32; 16]>,
        offset: [f32; 4],
        area: Rect,
        child: Node,
    },
    Effect {
        effect: Effect,
        child: Node,
    },
}

/// The share of the source that shows, from the mask's alpha A and premultiplied luminance L.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MaskMode {
    Alpha,
    /// 1 - A.
    InvertedAlpha,
    Luminance,
    /// A - L.
    InvertedLuminance,
}

impl Node {
    /// The memory of one node, without the points, glyphs, stops or pixels that it refers to: its
    /// allocation with the reference counts and the allocator's header, and its place in its parent.
    pub const BYTES: usize = size_of::<Inner>() + 4 * size_of::<usize>() + size_of::<Self>();

    pub fn new(kind: Kind) -> Self {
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

    pub fn empty() -> Self {
        Self::container(Vec::new())
    }

    pub fn container(children: Vec<Self>) -> Self {
        Self::new(Kind::Container(children))
    }

    pub fn fill(shape: impl Into<Shape>, paint: impl Into<Paint>) -> Self {
        Self::draw(shape, paint, Mix::NORMAL)
    }

    pub fn draw(shape: impl Into<Shape>, paint: impl Into<Paint>, mix: Mix) -> Self {
        Self::new(Kind::Draw { shape: shape.into(), paint: paint.into(), mix })
    }

    pub fn transformed(self, transform: Transform) -> Self {
        if transform.is_identity() {
            self
        } else {
            Self::new(Kind::Transform { transform, child: self })
        }
    }

    pub fn clipped(self, shape: impl Into<Shape>) -> Self {
        Self::new(Kind::Clip { shape: shape.into(), child: self })
    }

    pub fn layered(self, mix: Mix) -> Self {
        Self::new(Kind::Layer { mix, child: self })
    }

    pub fn with_effect(self, effect: Effect) -> Self {
        Self::new(Kind::Effect { effect, child: self })
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// A box around everything that it can change, not always the smallest.
    pub fn bounds(&self) -> Rect {
        self.0.bounds
    }

    /// The pixels that it can change under `transform`.
    pub fn device_bounds(&self, transform: Transform) -> Area {
        self.bounds().device_bounds(transform)
    }

    /// Equal for nodes that draw the same.
    pub fn hash(&self) -> u64 {
        self.0.hash
    }

    /// The hash of the node without its children.
    pub fn own_hash(&self) -> u64 {
        self.0.own_hash
    }

    /// How many nodes it stands for, counting a shared one at each use.
    pub fn count(&self) -> u32 {
        self.0.count
    }
}

impl Kind {
    pub fn children(&self) -> impl Iterator<Item = &Node> {
        let (first, second) = match self {
            Self::Container(children) => (children.as_slice(), None),
            Self::Draw { .. } => (&[][..], None),
            Self::Mask { source, mask, .. } => (std::slice::from_ref(source), Some(mask)),
            Self::Transform { child, .. }
            | Self::Clip { child, .. }
            | Self::Layer { child, .. }
            | Self::ColorMatrix { child, .. }
            | Self::Effect { child, .. } => (std::slice::from_ref(child), None),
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
            Self::ColorMatrix { area, .. } => *area,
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
            Self::ColorMatrix { matrix, offset, area, .. } => {
                hasher.floats(&**matrix).floats(offset).content(area)
            }
            Self::Effect { effect, .. } => hasher.content(effect),
        }
        .finish()
    }
}
