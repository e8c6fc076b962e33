//! What has been drawn so far, for `paste`.
//!
//! A paste becomes the scene nodes that lie beneath it, drawn once more. So the scene never reads
//! its own pixels, and a change beneath a paste is a change of the paste, which damage finds.
//! An effect on an earlier paste is marked as [`Effect::Shared`], so that it is computed only once.

use std::ops::Range;

use ctxd_limits::memory::Claim;
use ctxd_scene::{Effect, Mix, Node, NodeKind, Projection, Rect, Shape, Transform};
use foldhash::HashSet;

use crate::limits::{
    LimitError, MAX_DEPTH, MAX_PASTE_STEPS, MAX_PASTED_NODES, MAX_REPEATED_PASTES,
};

/// Neighbours that overlap a paste by less than this share of its size only seem to, by rounding.
const LEAST_OVERLAP: f32 = 1e-5;

/// What one ancestor of a node adds to its background. A clip adds nothing: in GTK, a copy holds
/// the earlier nodes inside the same clip whole.
pub enum Step {
    /// The children of a container that are lowered already.
    Drawn(Vec<Node>),
    Transform(Transform),
    Project(Box<Projection>),
}

#[derive(Default)]
pub struct Background {
    /// From the root to the node that is being lowered.
    pub steps: Vec<Step>,
    /// For each `copy` around that node, outermost first: the steps from the start of its group.
    pub copies: Vec<Range<usize>>,
    pub paste_count: usize,
    spent: Spent,
}

/// What a document's pastes have cost so far.
#[derive(Default)]
struct Spent {
    nodes: u64,
    steps: u64,
    /// The hashes of the pastes, and how often one has been drawn again by another.
    pastes: HashSet<u64>,
    repeated_pastes: u64,
    /// The hashes of the lowered nodes that hold a paste.
    holders: HashSet<u64>,
    claim: Claim,
}

impl Background {
    /// What the copy at `index` holds in `region` of its coordinates. `depth` is that of the paste.
    pub fn paste(&mut self, index: usize, region: Rect, depth: u32) -> Result<Node, LimitError> {
        self.paste_count += 1;
        let wanted =
            region.outset(-LEAST_OVERLAP * region.width(), -LEAST_OVERLAP * region.height());
        let steps = &self.steps[self.copies[index].clone()];
        let Some((picture, back)) = self.spent.picture(steps, wanted)? else {
            return Ok(Node::empty());
        };
        // The count comes first, since it bounds the walk.
        self.spent.nodes(picture.count().into())?;
        self.spent.inspect(&picture, MAX_DEPTH.saturating_sub(depth))?;
        let paste = picture.transformed(back).layered(Mix::NORMAL).clipped(region);
        self.spent.pastes.insert(paste.hash());
        Ok(paste)
    }

    pub fn note_paste_in(&mut self, node: &Node) {
        self.spent.holders.insert(node.hash());
    }
}

impl Spent {
    /// What `steps` have drawn in `wanted`, and the transform from that picture to the coordinates
    /// of `wanted`, which are those after the last step.
    fn picture(
        &mut self,
        steps: &[Step],
        mut wanted: Rect,
    ) -> Result<Option<(Node, Transform)>, LimitError> {
        let mut to_picture = Transform::identity();
        let mut picture = None;
        for (index, step) in steps.iter().enumerate().rev() {
            self.step()?;
            match step {
                Step::Drawn(nodes) => picture = self.parts_in(nodes, wanted, picture)?,
                Step::Transform(transform) => {
                    wanted = wanted.transformed(*transform);
                    to_picture = to_picture.post_concat(*transform);
                    picture = picture.map(|inner| inner.transformed(*transform));
                }
                // The picture stays in this plane, and what lies behind is projected onto it.
                Step::Project(projection) => {
                    let behind = self.picture(&steps[..index], projection.bounds(wanted))?;
                    if let Some(((behind, back), onto_plane)) = behind.zip(projection.inverse()) {
                        let behind = behind
                            .transformed(back)
                            .with_effect(Effect::Project(onto_plane.into()));
                        picture =
                            Some(Node::container([behind].into_iter().chain(picture).collect()));
                    }
                    break;
                }
            }
        }
        Ok(picture.zip(to_picture.invert()))
    }

    fn step(&mut self) -> Result<(), LimitError> {
        self.steps += 1;
        if self.steps > MAX_PASTE_STEPS { Err(LimitError::PasteSteps) } else { Ok(()) }
    }

    fn nodes(&mut self, count: u64) -> Result<(), LimitError> {
        self.nodes += count;
        if self.nodes > MAX_PASTED_NODES {
            return Err(LimitError::PastedNodes);
        }
        Ok(self.claim.add(count as usize * Node::BYTES)?)
    }

    /// Counts the pastes in `node`, and checks that it nests no deeper than `depth`.
    fn inspect(&mut self, node: &Node, depth: u32) -> Result<(), LimitError> {
        let depth = depth.checked_sub(1).ok_or(LimitError::PasteDepth)?;
        self.repeated_pastes += u64::from(self.pastes.contains(&node.hash()));
        if self.repeated_pastes > MAX_REPEATED_PASTES {
            return Err(LimitError::RepeatedPastes);
        }
        node.kind().children().try_for_each(|child| self.inspect(child, depth))
    }

    /// The parts of `nodes` that reach into `region`, and then `last`.
    fn parts_in(
        &mut self,
        nodes: &[Node],
        region: Rect,
        last: Option<Node>,
    ) -> Result<Option<Node>, LimitError> {
        let mut parts = Vec::new();
        for node in nodes {
            parts.extend(self.part_in(node, region)?);
        }
        parts.extend(last);
        Ok(if parts.len() > 1 { Some(Node::container(parts)) } else { parts.pop() })
    }

    /// `node` without what lies outside `region`, so that a change there is no change of the paste.
    fn part_in(&mut self, node: &Node, region: Rect) -> Result<Option<Node>, LimitError> {
        self.step()?;
        let holds_paste = self.holders.contains(&node.hash());
        Ok(match node.kind() {
            _ if node.bounds().intersect(region).is_empty() => None,
            _ if holds_paste && is_filtered(node) => Some(node.clone().with_effect(Effect::Shared)),
            _ if !holds_paste && region.contains(node.bounds()) => Some(node.clone()),
            NodeKind::Container(children) => self.parts_in(children, region, None)?,
            NodeKind::Transform { transform, child } => {
                let inner = transform.invert().map_or(Rect::EMPTY, |back| region.transformed(back));
                self.part_in(child, inner)?.map(|part| part.transformed(*transform))
            }
            NodeKind::Clip { shape: shape @ (Shape::Rect(_) | Shape::RoundedRect(_)), child } => {
                self.part_in(child, region)?.map(|part| part.clipped(shape.clone()))
            }
            NodeKind::Layer { mix, child } if mix.is_over() => {
                self.part_in(child, region)?.map(|part| part.layered(*mix))
            }
            _ => Some(node.clone()),
        })
    }
}

/// Whether `node` computes a picture from its children, perhaps inside a clip that bounds the work.
fn is_filtered(node: &Node) -> bool {
    match node.kind() {
        NodeKind::Clip { child, .. } => is_filtered(child),
        NodeKind::Effect { .. } | NodeKind::ColorFilter { .. } | NodeKind::Mask { .. } => true,
        _ => false,
    }
}
