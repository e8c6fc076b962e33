//! The limits on laying out and painting one picture.

use ctxd_limits::memory::Claim;
use ctxd_scene::{Kind, Node, Paint};

use crate::limits::{MAX_LAYOUT_STEPS, MAX_SCENE};

/// About the memory of a step: a glyph, or its share of a row or a box.
const BYTES_PER_STEP: usize = 8;

#[derive(Default)]
pub struct Budget {
    steps: usize,
    scene_bytes: usize,
    room: Claim,
    /// Once this is set, what is measured and drawn means nothing.
    pub refusal: Option<String>,
}

impl Budget {
    pub fn is_spent(&self) -> bool {
        self.refusal.is_some()
    }

    /// Counts `steps` of layout, and says whether they could be afforded.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.steps += steps;
        if self.steps > MAX_LAYOUT_STEPS {
            self.refusal.get_or_insert_with(|| {
                format!("layout takes more than {MAX_LAYOUT_STEPS} steps; use less text or nesting")
            });
        }
        self.claim(steps * BYTES_PER_STEP);
        !self.is_spent()
    }

    /// Counts the memory of `node`, but for the part of it that is `counted` already.
    pub fn keep(&mut self, node: &Node, counted: &Node) {
        let bytes = bytes(node, counted);
        self.scene_bytes += bytes;
        if self.scene_bytes > MAX_SCENE {
            self.refusal.get_or_insert_with(|| {
                format!(
                    "what is in view takes more than {} MiB; show less at once",
                    MAX_SCENE >> 20
                )
            });
        }
        self.claim(bytes);
    }

    pub fn claim(&mut self, bytes: usize) {
        if !self.is_spent() {
            self.refusal = self.room.add(bytes).err().map(|short| short.to_string());
        }
    }
}

fn bytes(node: &Node, counted: &Node) -> usize {
    Node::BYTES
        + match node.kind() {
            _ if node.hash() == counted.hash() => 0,
            Kind::Draw { paint: Paint::Gradient(gradient), .. } => size_of_val(&gradient.stops[..]),
            kind => kind.children().map(|child| bytes(child, counted)).sum(),
        }
}
