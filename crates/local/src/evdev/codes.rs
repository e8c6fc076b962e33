//! The kernel's input events, and what a device says about itself. Names follow `linux/input.h`.

use std::ffi::c_ulong;

pub const EV_SYN: u16 = 0;
pub const EV_KEY: u16 = 1;
pub const EV_REL: u16 = 2;
pub const EV_ABS: u16 = 3;

pub const SYN_REPORT: u16 = 0;
pub const SYN_DROPPED: u16 = 3;

pub const BTN_LEFT: u16 = 0x110;
pub const BTN_RIGHT: u16 = 0x111;
pub const BTN_MIDDLE: u16 = 0x112;
pub const BTN_TOOL_FINGER: u16 = 0x145;
pub const BTN_TOUCH: u16 = 0x14a;

pub const REL_X: u16 = 0;
pub const REL_Y: u16 = 1;
pub const REL_HWHEEL: u16 = 6;
pub const REL_WHEEL: u16 = 8;

pub const ABS_X: u16 = 0;
pub const ABS_Y: u16 = 1;
pub const ABS_MT_SLOT: u16 = 0x2f;
pub const ABS_MT_POSITION_X: u16 = 0x35;
pub const ABS_MT_POSITION_Y: u16 = 0x36;
pub const ABS_MT_TRACKING_ID: u16 = 0x39;

pub const INPUT_PROP_POINTER: u16 = 0;

/// Fingers in later slots are ignored.
pub const MAX_SLOTS: usize = 32;

/// `struct input_event`, without its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub kind: u16,
    pub code: u16,
    pub value: i32,
}

impl Event {
    /// The time is two `long`s, even where `time_t` is wider.
    pub const BYTES: usize = 2 * size_of::<c_ulong>() + 8;
    pub const REPORT: Self = Self::new(EV_SYN, SYN_REPORT, 0);

    pub const fn new(kind: u16, code: u16, value: i32) -> Self {
        Self { kind, code, value }
    }

    pub fn parse(bytes: &[u8; Self::BYTES]) -> Self {
        let [.., k0, k1, c0, c1, v0, v1, v2, v3] = *bytes;
        Self {
            kind: u16::from_ne_bytes([k0, k1]),
            code: u16::from_ne_bytes([c0, c1]),
            value: i32::from_ne_bytes([v0, v1, v2, v3]),
        }
    }
}

/// A set of codes, as the kernel stores it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct CodeSet([c_ulong; 0x300 / c_ulong::BITS as usize]);

impl CodeSet {
    pub fn has(&self, code: u16) -> bool {
        let (word, bit) = (u32::from(code) / c_ulong::BITS, u32::from(code) % c_ulong::BITS);
        self.0.get(word as usize).is_some_and(|word| word >> bit & 1 == 1)
    }

    #[cfg(test)]
    pub fn of(codes: &[u16]) -> Self {
        let mut set = Self::default();
        for code in codes.iter().copied().map(u32::from) {
            set.0[(code / c_ulong::BITS) as usize] |= 1 << (code % c_ulong::BITS);
        }
        set
    }
}

/// The events that a device can send.
#[derive(Clone, Copy, Debug, Default)]
pub struct Capabilities {
    pub keys: CodeSet,
    pub relative: CodeSet,
    pub absolute: CodeSet,
    pub properties: CodeSet,
}

impl Capabilities {
    /// Whether it reports each finger in a slot of its own.
    pub fn has_slots(&self) -> bool {
        let needed = [ABS_MT_SLOT, ABS_MT_TRACKING_ID, ABS_MT_POSITION_X, ABS_MT_POSITION_Y];
        needed.iter().all(|&code| self.absolute.has(code))
    }

    /// The codes of its horizontal and vertical position.
    pub fn position_axes(&self) -> Option<[u16; 2]> {
        let axes =
            if self.has_slots() { [ABS_MT_POSITION_X, ABS_MT_POSITION_Y] } else { [ABS_X, ABS_Y] };
        axes.iter().all(|&code| self.absolute.has(code)).then_some(axes)
    }
}

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use super::*;

    #[test]
    fn an_event_is_laid_out_as_the_c_librarys() {
        assert_eq!(Event::BYTES, size_of::<libc::input_event>());
        let mut bytes = [0xee; Event::BYTES];
        let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
        put(offset_of!(libc::input_event, type_), &3u16.to_ne_bytes());
        put(offset_of!(libc::input_event, code), &0x139u16.to_ne_bytes());
        put(offset_of!(libc::input_event, value), &(-2i32).to_ne_bytes());
        assert_eq!(Event::parse(&bytes), Event::new(3, 0x139, -2));
    }
}
