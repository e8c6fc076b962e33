//! Keys, pasted text and the pointer, as an xterm sends them, and scrolling through the scrollback.

use alacritty_terminal::grid::{Dimensions, Scroll};
use alacritty_terminal::term::TermMode;
use ctxd_input::{Action, Input};

use crate::Console;

/// The button numbers of a mouse report.
const NO_BUTTON: u8 = 3;
const MOTION: u8 = 32;
const WHEEL_UP: u8 = 64;
const WHEEL_DOWN: u8 = 65;
/// The older forms of a report add this to each number, to make it a character.
const REPORT_OFFSET: u32 = 32;
/// The lines that one step of a wheel stands for.
const WHEEL_LINES: f32 = 3.0;

const SHIFT_PAGE_UP: &str = "\x1b[5;2~";
const SHIFT_PAGE_DOWN: &str = "\x1b[6;2~";

#[derive(Default)]
pub struct PointerState {
    /// The button that is down, counted from 0.
    button: Option<u8>,
    /// The column and row of the last event, counted from 1.
    cell: (u32, u32),
    y: i32,
    /// Pixels scrolled back that have not made a step yet.
    remainder: f32,
}

/// What a cursor key that usually sends `bytes` sends in application mode. `None` for any other key.
pub fn application_cursor_key(bytes: &[u8]) -> Option<[u8; 3]> {
    match *bytes {
        [0x1b, b'[', last @ (b'A'..=b'D' | b'F' | b'H')] => Some([0x1b, b'O', last]),
        _ => None,
    }
}

impl Console {
    /// Whether the program wants the keys of [`application_cursor_key`].
    pub fn has_application_cursor(&self) -> bool {
        self.emulator.has_mode(TermMode::APP_CURSOR)
    }

    /// Takes a key, as the bytes that an xterm sends for it in its default modes.
    pub fn key(&mut self, bytes: &str) {
        let has_scrollback = !self.emulator.has_mode(TermMode::ALT_SCREEN);
        match bytes {
            SHIFT_PAGE_UP if has_scrollback => self.emulator.term.scroll_display(Scroll::PageUp),
            SHIFT_PAGE_DOWN if has_scrollback => {
                self.emulator.term.scroll_display(Scroll::PageDown);
            }
            "\r" if self.emulator.has_mode(TermMode::LINE_FEED_NEW_LINE) => self.type_text("\r\n"),
            _ => match application_cursor_key(bytes.as_bytes()) {
                Some(key) if self.has_application_cursor() => self.type_text(key),
                _ => self.type_text(bytes),
            },
        }
    }

    /// Takes any input but a key, which goes to [`Self::key`].
    pub fn input(&mut self, input: &Input) {
        match *input {
            Input::Text(ref text) => self.paste(text),
            Input::Pointer { action, x, y, button, .. } => self.pointer(action, x, y, button),
            Input::Wheel { x, y, dy, .. } => self.wheel(x, y, dy),
            Input::Key(_) | Input::KeyState { .. } | Input::Leave => {}
        }
    }

    fn type_text(&mut self, text: impl AsRef<[u8]>) {
        self.emulator.term.scroll_display(Scroll::Bottom);
        self.emulator.replies.push(text);
    }

    /// Controls are removed, so that the text cannot end its own brackets or press other keys.
    fn paste(&mut self, text: &str) {
        let mut text = text.replace("\r\n", "\r").replace('\n', "\r");
        text.retain(|character| !character.is_control() || matches!(character, '\r' | '\t'));
        if self.emulator.has_mode(TermMode::BRACKETED_PASTE) {
            text = format!("\x1b[200~{text}\x1b[201~");
        }
        self.type_text(text);
    }

    fn pointer(&mut self, action: Action, x: i32, y: i32, button: u8) {
        let cell = self.cell_at(x, y);
        let has_changed_cell = std::mem::replace(&mut self.pointer.cell, cell) != cell;
        let moved_down = y as f32 - std::mem::replace(&mut self.pointer.y, y) as f32;
        let held = self.pointer.button;
        let pressed = button.clamp(1, 3) - 1;
        match action {
            Action::Press => {
                self.pointer.button = Some(pressed);
                self.pointer.remainder = 0.0;
            }
            Action::Release => self.pointer.button = None,
            Action::Move => {}
        }
        if !self.emulator.has_mode(TermMode::MOUSE_MODE) {
            if action == Action::Move && held.is_some() {
                let lines = self.steps(moved_down, 1.0);
                self.scroll_back(lines);
            }
            return;
        }
        let reports_motion = self.emulator.has_mode(TermMode::MOUSE_MOTION)
            || (held.is_some() && self.emulator.has_mode(TermMode::MOUSE_DRAG));
        match (action, held) {
            (Action::Press, _) => self.report(pressed, cell, false),
            (Action::Release, Some(held)) => self.report(held, cell, true),
            (Action::Move, _) if reports_motion && has_changed_cell => {
                self.report(MOTION + held.unwrap_or(NO_BUTTON), cell, false);
            }
            (Action::Move | Action::Release, _) => {}
        }
    }

    fn wheel(&mut self, x: i32, y: i32, down: f32) {
        if self.emulator.has_mode(TermMode::MOUSE_MODE) {
            let steps = self.steps(-down, WHEEL_LINES);
            let button = if steps > 0 { WHEEL_UP } else { WHEEL_DOWN };
            (0..steps.abs()).for_each(|_| self.report(button, self.cell_at(x, y), false));
        } else {
            let lines = self.steps(-down, 1.0);
            self.scroll_back(lines);
        }
    }

    /// Adds up `pixels`, and returns the whole steps of `lines` lines that they have made.
    fn steps(&mut self, pixels: f32, lines: f32) -> i32 {
        let step = lines * self.options.cell.height as f32;
        let limit = self.options.canvas.height as f32;
        let pixels = if pixels.is_nan() { 0.0 } else { pixels.clamp(-limit, limit) };
        let total = self.pointer.remainder + pixels;
        self.pointer.remainder = total % step;
        (total / step) as i32
    }

    /// The alternate screen has no scrollback, so there the program gets arrow keys.
    fn scroll_back(&mut self, lines: i32) {
        if !self.emulator.has_mode(TermMode::ALT_SCREEN) {
            self.emulator.term.scroll_display(Scroll::Delta(lines));
        } else if self.emulator.has_mode(TermMode::ALTERNATE_SCROLL) {
            (0..lines.abs()).for_each(|_| self.key(if lines > 0 { "\x1b[A" } else { "\x1b[B" }));
        }
    }

    fn cell_at(&self, x: i32, y: i32) -> (u32, u32) {
        let term = &self.emulator.term;
        let index = |pixel: i32, size: u32, count: usize| {
            (pixel.max(0) as u32 / size.max(1) + 1).min(count as u32)
        };
        let cell = self.options.cell;
        (index(x, cell.width, term.columns()), index(y, cell.height, term.screen_lines()))
    }

    fn report(&self, button: u8, (column, row): (u32, u32), is_release: bool) {
        let replies = &self.emulator.replies;
        if self.emulator.has_mode(TermMode::SGR_MOUSE) {
            let last = if is_release { 'm' } else { 'M' };
            return replies.push(format!("\x1b[<{button};{column};{row}{last}"));
        }
        let button = if is_release { NO_BUTTON } else { button };
        let numbers = [button.into(), column, row].map(|number| number + REPORT_OFFSET);
        if self.emulator.has_mode(TermMode::UTF8_MOUSE) {
            let text: String = numbers.into_iter().filter_map(char::from_u32).collect();
            replies.push(format!("\x1b[M{text}"));
        } else if let [Ok(button), Ok(column), Ok(row)] = numbers.map(u8::try_from) {
            replies.push([0x1b, b'[', b'M', button, column, row]);
        }
    }
}
