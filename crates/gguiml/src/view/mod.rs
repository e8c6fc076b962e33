//! From a model and what the user is doing to a scene: style, then layout, then paint.

mod budget;
mod chart;
mod decoration;
mod frame;
mod keyboard;
mod layout;
mod looks;
mod paint;
mod state;
mod typeset;

#[cfg(test)]
pub use frame::Frame;
pub use keyboard::{Key, Page};
pub use layout::{Layout, lay_out};
pub use looks::Looks;
pub use paint::{Hit, paint};
pub use state::{Control, Part, State, Target};
pub use typeset::Typesetter;

/// A position or size, indexed by [`X`] and [`Y`].
pub type Pair = [f32; 2];
pub const X: usize = 0;
pub const Y: usize = 1;
