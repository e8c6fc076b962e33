//! The system calls of an evdev device.
#![expect(unsafe_code, reason = "ioctl")]

use std::fs::File;
use std::io;

use rustix::ioctl::{IntegerSetter, Opcode, Updater, ioctl, opcode};

use super::codes::*;

const EVIOCGRAB: Opcode = opcode::write::<i32>(b'E', 0x90);

/// `struct input_absinfo`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Axis {
    pub value: i32,
    pub minimum: i32,
    pub maximum: i32,
    _fuzz_flat_and_resolution: [i32; 3],
}

/// One code's value in each slot.
#[repr(C)]
struct SlotValues {
    code: u32,
    values: [i32; MAX_SLOTS],
}

/// The opcode of a request that fills a `T`. It holds the size of `T`.
const fn request<T>(number: u16) -> Opcode {
    opcode::read::<T>(b'E', number as u8)
}

/// # Safety
///
/// `OPCODE` must be a [`request`] for `T`, and any bits must be valid for `T`.
unsafe fn get<const OPCODE: Opcode, T>(device: &File, mut value: T) -> io::Result<T> {
    // SAFETY: the kernel writes no more than the size in the opcode.
    unsafe { ioctl(device, Updater::<OPCODE, T>::new(&mut value)) }?;
    Ok(value)
}

pub fn name(device: &File) -> io::Result<String> {
    // SAFETY: EVIOCGNAME, into bytes.
    let name = unsafe { get::<{ request::<[u8; 128]>(0x06) }, _>(device, [0u8; 128]) }?;
    Ok(String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or(&[])).into())
}

pub fn capabilities(device: &File) -> io::Result<Capabilities> {
    let none = CodeSet::default();
    // SAFETY: EVIOCGBIT and EVIOCGPROP, into integers.
    unsafe {
        Ok(Capabilities {
            keys: get::<{ request::<CodeSet>(0x20 + EV_KEY) }, _>(device, none)?,
            relative: get::<{ request::<CodeSet>(0x20 + EV_REL) }, _>(device, none)?,
            absolute: get::<{ request::<CodeSet>(0x20 + EV_ABS) }, _>(device, none)?,
            properties: get::<{ request::<CodeSet>(0x09) }, _>(device, none)?,
        })
    }
}

pub fn pressed_keys(device: &File) -> io::Result<CodeSet> {
    // SAFETY: EVIOCGKEY, into integers.
    unsafe { get::<{ request::<CodeSet>(0x18) }, _>(device, CodeSet::default()) }
}

/// The horizontal and vertical axis of [`Capabilities::position_axes`].
pub fn position_axes(device: &File, has_slots: bool) -> io::Result<[Axis; 2]> {
    let blank = Axis::default();
    // SAFETY: EVIOCGABS, into integers.
    unsafe {
        Ok(match has_slots {
            true => [
                get::<{ request::<Axis>(0x40 + ABS_MT_POSITION_X) }, _>(device, blank)?,
                get::<{ request::<Axis>(0x40 + ABS_MT_POSITION_Y) }, _>(device, blank)?,
            ],
            false => [
                get::<{ request::<Axis>(0x40 + ABS_X) }, _>(device, blank)?,
                get::<{ request::<Axis>(0x40 + ABS_Y) }, _>(device, blank)?,
            ],
        })
    }
}

/// The slot that events now refer to, and the last slot that there is.
pub fn slot_axis(device: &File) -> io::Result<Axis> {
    // SAFETY: EVIOCGABS, into integers.
    unsafe { get::<{ request::<Axis>(0x40 + ABS_MT_SLOT) }, _>(device, Axis::default()) }
}

pub fn slot_values(device: &File, code: u16) -> io::Result<[i32; MAX_SLOTS]> {
    let wanted = SlotValues { code: code.into(), values: [0; MAX_SLOTS] };
    // SAFETY: EVIOCGMTSLOTS, into integers.
    Ok(unsafe { get::<{ request::<SlotValues>(0x0a) }, _>(device, wanted) }?.values)
}

/// Keeps the device's events from the console and from other programs, until the file is closed.
pub fn grab(device: &File) -> io::Result<()> {
    // SAFETY: EVIOCGRAB takes an integer, and touches no memory of ours.
    Ok(unsafe { ioctl(device, IntegerSetter::<EVIOCGRAB>::new_usize(1)) }?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The figures are what a C compiler gives for `linux/input.h`, on x86 and ARM of either width.
    #[test]
    fn opcodes_are_the_kernels() {
        assert_eq!(EVIOCGRAB, 0x4004_4590);
        assert_eq!(request::<Axis>(0x40 + ABS_Y), 0x8018_4541);
        assert_eq!(request::<CodeSet>(0x20 + EV_KEY), 0x8060_4521);
    }
}
