//! Builds the scene of a frame from shapes, clips and groups.

use std::mem;

use ctxd_scene::{Mix, Node, Shape};

use super::error::{CommandResult, check_limit};
use super::limits::{MAX_FRAME_MEMORY, MAX_NESTING, MAX_NODES, SCENE_POOL};
use super::memory::MemoryMeter;

pub struct SceneBuilder {
    /// What was drawn under the innermost clip or group.
    nodes: Vec<Node>,
    scopes: Vec<Scope>,
    count: usize,
    meter: MemoryMeter,
}

/// An open clip or group.
struct Scope {
    /// `None` for a group.
    clip: Option<Shape>,
    bytes: usize,
    /// What was drawn in the enclosing scope before this one opened.
    before: Vec<Node>,
}

impl Default for SceneBuilder {
    fn default() -> Self {
        let meter = MemoryMeter::new("shapes, text and gradients", MAX_FRAME_MEMORY, &SCENE_POOL);
        Self { nodes: Vec::new(), scopes: Vec::new(), count: 0, meter }
    }
}

impl SceneBuilder {
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> CommandResult {
        self.meter.charge(bytes)
    }

    pub fn add(&mut self, node: Node) -> CommandResult {
        self.count_nodes(node.count() as usize)?;
        self.nodes.push(node);
        Ok(())
    }

    fn count_nodes(&mut self, count: usize) -> CommandResult {
        self.count += count;
        check_limit(self.count, MAX_NODES, "shapes")?;
        self.charge(count * Node::BYTES)
    }

    /// How many clips and groups are open.
    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    /// Opens a clip that holds `bytes` of memory, or a group.
    pub fn open(&mut self, clip: Option<Shape>, bytes: usize) -> CommandResult {
        check_limit(self.depth() + 1, MAX_NESTING, "clips and groups in force at once")?;
        self.count_nodes(2)?;
        self.charge(bytes)?;
        self.scopes.push(Scope { clip, bytes, before: mem::take(&mut self.nodes) });
        Ok(())
    }

    /// Closes all but `depth` scopes. A group among them is composited with `mix`.
    pub fn close_to(&mut self, depth: usize, mix: Mix) {
        while self.depth() > depth
            && let Some(Scope { clip, before, .. }) = self.scopes.pop()
        {
            let inside = mem::replace(&mut self.nodes, before);
            match clip {
                Some(shape) if !inside.is_empty() => {
                    self.nodes.push(Node::container(inside).clipped(shape))
                }
                None if !inside.is_empty() || !mix.is_over() => {
                    self.nodes.push(Node::container(inside).layered(mix))
                }
                _ => {}
            }
        }
    }

    /// Takes what was drawn outside any open group, and leaves every scope open.
    pub fn take(&mut self) -> Vec<Node> {
        let clips = self.scopes.iter().take_while(|scope| scope.clip.is_some()).count();
        let mut taken = mem::take(
            self.scopes.get_mut(clips).map_or(&mut self.nodes, |group| &mut group.before),
        );
        if clips == self.depth() {
            self.count = 0;
            self.meter.refund(
                self.meter.used() - self.scopes.iter().map(|scope| scope.bytes).sum::<usize>(),
            );
        }
        for scope in self.scopes[..clips].iter_mut().rev() {
            let inside = mem::replace(&mut taken, mem::take(&mut scope.before));
            let clip = scope.clip.as_ref().filter(|_| !inside.is_empty());
            taken.extend(clip.map(|shape| Node::container(inside).clipped(shape.clone())));
        }
        taken
    }
}
