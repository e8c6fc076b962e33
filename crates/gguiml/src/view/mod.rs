//! From a model and what the user is doing to a scene: style, then layout, then paint.

mod budget;
pub mod decoration;
mod keyboard;
mod layout;
mod layout_box;
mod menu;
mod paint;
mod state;
mod styles;
pub mod typeset;
mod vocabulary;

pub use keyboard::{Key, KeyboardPage};
pub use layout::{Available, Layout, LayoutContext, fixed_pixels, lay_out};
pub use layout_box::LayoutBox;
pub use paint::{Hit, PaintContext, paint};
pub use state::{Held, Menu, Part, Target, UiState, WindowControl};
pub use styles::{StyleTree, Styles};
pub use typeset::Typesetter;
pub use vocabulary::VOCABULARY;

/// A position or size, indexed by [`X`] and [`Y`].
pub type Vec2 = [f32; 2];
pub const X: usize = 0;
pub const Y: usize = 1;
