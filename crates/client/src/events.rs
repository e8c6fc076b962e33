//! Input as a ctx client receives it.

use ctxd_input::{Action, Input, key_for};
use ctxd_protocol::event::{self, Direction, Event, MAX_TEXT_BYTES};

use super::keys;

/// Browsers report 50 to 120 pixels for one notch of a wheel. A touchpad's smaller amounts add up.
const MIN_WHEEL_STEP: f32 = 50.0;
const USUAL_WHEEL_STEP: f32 = 100.0;

/// The lines that a client can read. It would take any other for the name of a key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EventForm {
    /// No lines: keys are a terminal's bytes.
    Off,
    /// Keys, and the pointer as `mouse-press`.
    Mouse,
    /// Keys, and the pointer as `pp`.
    Pointer,
    /// As `Pointer`, and also typed text, keys going down and up, and the wheel.
    Full,
}

#[derive(Default)]
pub(super) struct EventEncoder {
    pressed: bool,
    /// Pixels scrolled to the right and down that have not made a step yet.
    wheel_remainder: [f32; 2],
}

impl EventEncoder {
    /// The bytes for `input`, which are none if `form` has no way to tell of it.
    pub fn encode(&mut self, input: &Input, form: EventForm) -> String {
        use EventForm::{Full, Mouse, Off, Pointer};
        match (input, form) {
            (Input::Key(name), Off) => keys::terminal_bytes(name).unwrap_or_default(),
            (Input::Key(name), Mouse | Pointer | Full) => keys::event_lines(name, form == Full),
            (Input::Text(text), Full) => text_lines(text),
            (Input::Text(text), Off | Mouse | Pointer) => text
                .chars()
                .filter_map(key_for)
                .map(|name| self.encode(&Input::Key(name), form))
                .collect(),
            (&Input::Pointer { action, x, y, button, .. }, Mouse | Pointer | Full) => {
                let action = self.track_button(action);
                let event = match form {
                    Mouse => Event::Mouse { action, x, y, dragging: self.pressed },
                    _ => Event::Pointer { action, x, y, button: button.max(1) },
                };
                event.to_string()
            }
            (&Input::KeyState { is_down, code, modifiers }, Full) => {
                Event::KeyState { is_down, code: code.into(), modifiers }.to_string()
            }
            (&Input::Wheel { x, y, dx, dy }, Full) => {
                let axes = [
                    (0, dx, [Direction::Left, Direction::Right]),
                    (1, dy, [Direction::Up, Direction::Down]),
                ];
                axes.map(|(axis, pixels, directions)| {
                    let direction = directions[usize::from(pixels > 0.0)];
                    Event::Scroll { x, y, direction }
                        .to_string()
                        .repeat(self.wheel_steps(axis, pixels))
                })
                .concat()
            }
            (
                Input::Pointer { .. } | Input::KeyState { .. } | Input::Wheel { .. } | Input::Leave,
                _,
            ) => String::new(),
        }
    }

    fn track_button(&mut self, action: Action) -> event::Action {
        self.pressed = action == Action::Press || (action == Action::Move && self.pressed);
        match action {
            Action::Press => event::Action::Press,
            Action::Move => event::Action::Move,
            Action::Release => event::Action::Release,
        }
    }

    fn wheel_steps(&mut self, axis: usize, pixels: f32) -> usize {
        let remainder = &mut self.wheel_remainder[axis];
        let has_reversed = *remainder * pixels < 0.0;
        let total = if has_reversed { pixels } else { *remainder + pixels };
        let is_step = total.abs() >= MIN_WHEEL_STEP;
        *remainder = if is_step { 0.0 } else { total };
        if is_step { (total.abs() / USUAL_WHEEL_STEP).round() as usize } else { 0 }
    }
}

/// Pasted text. A line cannot hold a line feed or a tab, so those are keys.
fn text_lines(text: &str) -> String {
    let mut lines = String::new();
    for piece in text.split_inclusive(char::is_control) {
        let control = piece.chars().next_back().filter(|last| last.is_control());
        let mut rest = piece.trim_end_matches(char::is_control);
        while !rest.is_empty() {
            let line;
            (line, rest) = rest.split_at(rest.floor_char_boundary(MAX_TEXT_BYTES));
            lines += &Event::Text(line).to_string();
        }
        if let Some(name) = control.and_then(key_for) {
            lines += &Event::Key(&name).to_string();
        }
    }
    lines
}
