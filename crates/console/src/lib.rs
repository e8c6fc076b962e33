//! The console: terminal output, lowered to a scene.
//!
//! `alacritty_terminal` keeps the grid. [`Console::feed`] gives bytes to its parser, whose actions
//! pass through `emulator`. That leaves out the unsafe and the unbounded ones, and moves `pictures`
//! with their lines. `view` turns the grid into a scene, and `input` encodes keys and touches.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod box_drawing;
mod emulator;
mod input;
mod limits;
mod palette;
mod parser;
mod pictures;
mod row;
mod view;

#[cfg(test)]
mod tests;

use ctxd_pixels::Size;
use ctxd_scene::{Node, Update};
use ctxd_text::Fonts;
use emulator::Emulator;
use input::PointerState;
pub use input::application_cursor_key;
use limits::{MAX_GRID, MIN_GRID};
use parser::Parser;
pub use pictures::SCREENS_ABOVE;
use view::View;

/// The settings of a [`Console`].
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The size of the picture in pixels.
    pub canvas: Size,
    /// The size of one character's box in pixels.
    pub cell: Size,
    /// Whether a line feed also returns to the first column, for a stream that no pty has processed.
    pub implicit_carriage_return: bool,
}

/// The cell that gives `canvas` about 80 columns and 24 rows, within the sizes that read well.
pub fn default_cell(canvas: Size) -> Size {
    let width = (canvas.width / 80).min(canvas.height / 48).clamp(6, 16);
    Size::new(width, 2 * width)
}

/// The columns and rows of a console.
pub fn grid_size(canvas: Size, cell: Size) -> Size {
    let cells = canvas.in_cells(cell);
    Size::new(
        cells.width.clamp(MIN_GRID.width, MAX_GRID.width),
        cells.height.clamp(MIN_GRID.height, MAX_GRID.height),
    )
}

/// One terminal, with its scrollback and the pictures on its lines.
pub struct Console {
    options: Options,
    parser: Parser,
    emulator: Emulator,
    view: View,
    pointer: PointerState,
}

impl Console {
    /// An empty terminal.
    pub fn new(options: Options, fonts: Fonts) -> Self {
        Self {
            options,
            parser: Parser::new(options.implicit_carriage_return),
            emulator: Emulator::new(&options),
            view: View::new(&options, fonts),
            pointer: PointerState::default(),
        }
    }

    /// Takes terminal output, which may be cut anywhere.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.parser.feed(bytes, &mut self.emulator);
    }

    /// The answers to queries and the encoded input since the last call, for the client.
    pub fn take_replies(&mut self) -> Vec<u8> {
        self.emulator.replies.take()
    }

    /// Whether the client has begun a synchronized update, and so asks not to be shown yet.
    pub fn is_updating(&self) -> bool {
        self.emulator.is_updating
    }

    /// Ties the drawing that follows to the cursor's line.
    pub fn begin_picture(&mut self) {
        let line = self.emulator.cursor_line();
        self.emulator.pictures.begin(line);
    }

    /// Draws on the line of [`Self::begin_picture`]. The first drawing replaces that line's picture.
    pub fn draw(&mut self, update: Update) {
        self.emulator.pictures.draw(update);
    }

    /// A frame has ended. If nothing was drawn since [`Self::begin_picture`], the line's picture goes.
    pub fn end_picture(&mut self) {
        self.draw(Update::Over(Node::empty()));
    }

    /// A frame was refused, so [`Self::end_picture`] must not take it for an empty one.
    pub fn keep_picture(&mut self) {
        self.emulator.pictures.keep();
    }

    /// Removes every picture, and returns whether there was one.
    pub fn remove_pictures(&mut self) -> bool {
        self.emulator.pictures.remove_all()
    }

    /// Leaves the blank rows after the text transparent, except on the alternate screen.
    pub fn set_overlay(&mut self, is_overlay: bool) {
        self.view.is_overlay = is_overlay;
    }

    /// All that is in view. Unless it is an overlay, it is opaque and covers the canvas.
    pub fn scene(&mut self) -> Node {
        self.view.scene(&self.emulator)
    }

    /// The text of each row in view, without trailing spaces.
    pub fn rows(&self) -> Vec<String> {
        self.emulator.visible_rows().map(row::text).collect()
    }
}
