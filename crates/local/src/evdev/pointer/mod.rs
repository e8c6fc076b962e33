//! Turns the events of touch screens, tablets, touchpads and mice into pointer input, without I/O.

mod contact;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use contact::ContactTracker;
use ctxd_display::Rotation;
use ctxd_input::{Action, Input};
use ctxd_pixels::Size;

use super::codes::*;

/// The kernel's codes for ctx's buttons 1, 2 and 3.
pub const BUTTONS: [u16; 3] = [BTN_LEFT, BTN_MIDDLE, BTN_RIGHT];
/// Three lines of the live page.
const WHEEL_PIXELS: f32 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointerKind {
    TouchScreen,
    /// A mouse that reports where it is, as in a virtual machine. Some touch screens pose as one.
    Tablet,
    Touchpad,
    Mouse,
}

impl PointerKind {
    /// `None` for a device that does not point, such as a joystick or an accelerometer.
    pub fn of(capabilities: &Capabilities) -> Option<Self> {
        let Capabilities { keys, relative, properties, .. } = capabilities;
        let has_position = capabilities.position_axes().is_some();
        if has_position && properties.has(INPUT_PROP_POINTER) && keys.has(BTN_TOOL_FINGER) {
            Some(Self::Touchpad)
        } else if capabilities.has_slots() {
            Some(Self::TouchScreen)
        } else if has_position && keys.has(BTN_LEFT) {
            Some(Self::Tablet)
        } else if has_position && keys.has(BTN_TOUCH) {
            Some(Self::TouchScreen)
        } else {
            (relative.has(REL_X) && relative.has(REL_Y)).then_some(Self::Mouse)
        }
    }
}

/// libinput's calibration matrix, which maps a position from 0 to 1 each way to the true one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration([f32; 6]);

impl Calibration {
    pub const NONE: Self = Self([1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);

    /// Finds it in udev's record of a device.
    pub fn from_udev(record: &str) -> Option<Self> {
        let text =
            record.lines().find_map(|it| it.strip_prefix("E:LIBINPUT_CALIBRATION_MATRIX="))?;
        let number = |word: &str| word.parse().ok().filter(|number: &f32| number.is_finite());
        let numbers: Vec<_> = text.split_whitespace().map(number).collect::<Option<_>>()?;
        numbers.try_into().ok().map(Self)
    }

    fn apply(self, [x, y]: [f32; 2]) -> [f32; 2] {
        let [a, b, c, d, e, f] = self.0;
        [a * x + b * y + c, d * x + e * y + f]
    }
}

/// The one pointer that all devices of a display move.
#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    /// The display's size.
    pub size: Size,
    pub rotation: Rotation,
    /// In the display's pixels.
    position: [f32; 2],
}

impl Pointer {
    /// It starts in the middle.
    pub fn new(size: Size, rotation: Rotation) -> Self {
        Self { size, rotation, position: [size.width as f32 / 2.0, size.height as f32 / 2.0] }
    }

    pub fn pixel(&self) -> (i32, i32) {
        (self.position[0] as i32, self.position[1] as i32)
    }

    fn move_to(&mut self, [x, y]: [f32; 2]) {
        let limit = |value: f32, side: u32| value.max(0.0).min(side as f32 - 1.0);
        self.position = [limit(x, self.size.width), limit(y, self.size.height)];
    }

    /// The step is to the right and down as the user sees the picture.
    fn move_by(&mut self, [right, down]: [f32; 2]) {
        let (dx, dy) = match self.rotation {
            Rotation::None => (right, down),
            Rotation::Quarter => (-down, right),
            Rotation::Half => (-right, -down),
            Rotation::ThreeQuarters => (down, -right),
        };
        self.move_to([self.position[0] + dx, self.position[1] + dy]);
    }
}

/// The state of one pointing device.
pub struct PointerDecoder {
    kind: PointerKind,
    /// What its horizontal and vertical positions run over.
    ranges: [RangeInclusive<i32>; 2],
    calibration: Calibration,
    contacts: ContactTracker,
    /// Where a touchpad was touched at the last report.
    last_contact: Option<[i32; 2]>,
    /// Relative motion and wheel steps since the last report.
    motion: [f32; 2],
    wheel: [f32; 2],
    buttons: [bool; 3],
    /// The buttons whose press has been sent.
    sent: [bool; 3],
}

impl PointerDecoder {
    pub fn new(
        kind: PointerKind,
        has_slots: bool,
        ranges: [RangeInclusive<i32>; 2],
        calibration: Calibration,
    ) -> Self {
        Self {
            kind,
            ranges,
            calibration,
            contacts: ContactTracker::new(has_slots),
            last_contact: None,
            motion: [0.0; 2],
            wheel: [0.0; 2],
            buttons: [false; 3],
            sent: [false; 3],
        }
    }

    pub fn kind(&self) -> PointerKind {
        self.kind
    }

    /// Gives input, in the display's pixels, at the end of each report.
    pub fn decode(&mut self, event: Event, pointer: &mut Pointer) -> Vec<Input> {
        if (event.kind, event.code) == (EV_SYN, SYN_REPORT) {
            return self.report(pointer);
        }
        self.record(event);
        Vec::new()
    }

    /// Takes an event that does not end a report.
    pub fn record(&mut self, event: Event) {
        self.contacts.record(event);
        let amount = event.value as f32;
        match (event.kind, event.code) {
            (EV_REL, REL_X) => self.motion[0] += amount,
            (EV_REL, REL_Y) => self.motion[1] += amount,
            (EV_REL, REL_HWHEEL) => self.wheel[0] += amount,
            (EV_REL, REL_WHEEL) => self.wheel[1] -= amount,
            (EV_KEY, code) => {
                if let Some(index) = BUTTONS.iter().position(|&own| own == code) {
                    self.buttons[index] = event.value != 0;
                }
            }
            _ => {}
        }
    }

    /// The releases that are owed when the device goes.
    pub fn release_all(&mut self, pointer: &Pointer) -> Vec<Input> {
        self.set_buttons([false; 3], pointer)
    }

    fn report(&mut self, pointer: &mut Pointer) -> Vec<Input> {
        let before = pointer.pixel();
        let contact = self.contacts.finish_report();
        let mut buttons = self.buttons;
        match self.kind {
            PointerKind::TouchScreen => {
                buttons = [contact.is_some(), false, false];
                if let Some(position) = contact {
                    pointer.move_to(self.on_display(position, pointer.size));
                }
            }
            PointerKind::Tablet => {
                buttons[0] |= contact.is_some();
                pointer.move_to(self.on_display(self.contacts.hover_position(), pointer.size));
            }
            PointerKind::Touchpad => {
                let last = std::mem::replace(&mut self.last_contact, contact);
                if let Some((from, to)) = last.zip(contact) {
                    // The pad's width is the picture's.
                    let scale = pointer.rotation.size(pointer.size).width as f32 / self.span(0);
                    pointer.move_by([0, 1].map(|i| (to[i] as f32 - from[i] as f32) * scale));
                }
            }
            PointerKind::Mouse => pointer.move_by(std::mem::take(&mut self.motion)),
        }
        let mut inputs = Vec::new();
        let can_hover = self.kind != PointerKind::TouchScreen;
        if pointer.pixel() != before && (can_hover || self.sent[0]) {
            inputs.push(self.input(Action::Move, 1, pointer));
        }
        inputs.extend(self.set_buttons(buttons, pointer));
        let [dx, dy] = std::mem::take(&mut self.wheel).map(|steps| steps * WHEEL_PIXELS);
        if dx != 0.0 || dy != 0.0 {
            let (x, y) = pointer.pixel();
            inputs.push(Input::Wheel { x, y, dx, dy });
        }
        inputs
    }

    fn set_buttons(&mut self, buttons: [bool; 3], pointer: &Pointer) -> Vec<Input> {
        let before = std::mem::replace(&mut self.sent, buttons);
        let change = |i: usize| {
            let action = if buttons[i] { Action::Press } else { Action::Release };
            self.input(action, i as u8 + 1, pointer)
        };
        (0..buttons.len()).filter(|&i| buttons[i] != before[i]).map(change).collect()
    }

    fn input(&self, action: Action, button: u8, pointer: &Pointer) -> Input {
        let (x, y) = pointer.pixel();
        Input::Pointer { action, x, y, button, touch: self.kind == PointerKind::TouchScreen }
    }

    /// How many values an axis has.
    fn span(&self, axis: usize) -> f32 {
        (*self.ranges[axis].end() as f32 - *self.ranges[axis].start() as f32 + 1.0).max(1.0)
    }

    /// Each value of an axis stands for the middle of its share of the display.
    fn on_display(&self, position: [i32; 2], size: Size) -> [f32; 2] {
        let share =
            |i: usize| (position[i] as f32 - *self.ranges[i].start() as f32 + 0.5) / self.span(i);
        let [x, y] = self.calibration.apply([0, 1].map(share));
        [x * size.width as f32, y * size.height as f32]
    }
}
