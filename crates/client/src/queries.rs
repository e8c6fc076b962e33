//! Answers to the questions that clients ask a terminal.

use ctxd_protocol::escape::{ACKNOWLEDGEMENT, Control};

use super::Settings;

pub(super) fn answer(question: Control, Settings { canvas, cell, .. }: &Settings) -> String {
    match question {
        Control::AskStatus => ACKNOWLEDGEMENT.into(),
        // Pictures are tied to the canvas and not to a cursor, so the cursor is always at the top left.
        Control::AskCursor => "\x1b[1;1R".into(),
        Control::AskTerminal => "\x1b[?62c".into(),
        Control::AskMode(mode) => {
            // Upstream clients go on only if the mode is known and not set, which is 2.
            let state = if Control::for_mode(mode, true).is_some() { 2 } else { 0 };
            format!("\x1b[?{mode};{state}$y")
        }
        Control::AskCanvasSize => format!("\x1b[4;{};{}t", canvas.height, canvas.width),
        Control::AskCellSize => format!("\x1b[6;{};{}t", cell.height, cell.width),
        Control::AskGridSize => {
            let grid = canvas.in_cells(*cell);
            format!("\x1b[8;{};{}t", grid.height, grid.width)
        }
        _ => String::new(),
    }
}
