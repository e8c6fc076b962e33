//! The limits on laying out and painting one frame.

use ctxd_gguiml_lang::limits::{MAX_LAYOUT_STEPS, MAX_SCENE};
use ctxd_limits::memory::OutOfMemory;
use ctxd_limits::{StepCounter, StepError};
use ctxd_scene::{Node, NodeKind, Paint};

/// About the memory of a step: a glyph, or its share of a row or a box.
const BYTES_PER_STEP: usize = 8;

/// The limit that a frame passed.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum FrameError {
    #[error("layout takes more than {MAX_LAYOUT_STEPS} steps; use less text or nesting")]
    TooManySteps,
    #[error("what is in view takes more than {} MiB; show less at once", MAX_SCENE >> 20)]
    SceneTooLarge,
    #[error(transparent)]
    OutOfMemory(OutOfMemory),
}

pub struct FrameBudget {
    steps: StepCounter,
    scene_bytes: usize,
    error: Option<FrameError>,
}

impl Default for FrameBudget {
    fn default() -> Self {
        Self {
            steps: StepCounter::new(MAX_LAYOUT_STEPS, BYTES_PER_STEP),
            scene_bytes: 0,
            error: None,
        }
    }
}

impl FrameBudget {
    /// The first limit that was passed. Whatever is measured or drawn after that is wrong.
    pub fn error(&self) -> Option<FrameError> {
        self.error
    }

    /// Counts `steps` of layout. Returns false once any limit has been passed.
    pub fn spend(&mut self, steps: usize) -> bool {
        let result = self.steps.spend(steps);
        self.record(result);
        self.error.is_none()
    }

    /// Counts the memory of `node`, except for its subtree `counted`.
    pub fn count_node(&mut self, node: &Node, counted: &Node) {
        let bytes = node_bytes(node, counted);
        self.scene_bytes += bytes;
        if self.scene_bytes > MAX_SCENE {
            self.error.get_or_insert(FrameError::SceneTooLarge);
        }
        self.claim(bytes);
    }

    pub fn claim(&mut self, bytes: usize) {
        let result = self.steps.claim(bytes);
        self.record(result);
    }

    fn record(&mut self, result: Result<(), StepError>) {
        self.error = self.error.or(result.err().map(|error| match error {
            StepError::TooManySteps => FrameError::TooManySteps,
            StepError::OutOfMemory(error) => FrameError::OutOfMemory(error),
        }));
    }
}

fn node_bytes(node: &Node, counted: &Node) -> usize {
    Node::BYTES
        + match node.kind() {
            _ if node.hash() == counted.hash() => 0,
            NodeKind::Draw { paint: Paint::Gradient(gradient), .. } => {
                size_of_val(&gradient.stops[..])
            }
            kind => kind.children().map(|child| node_bytes(child, counted)).sum(),
        }
}
