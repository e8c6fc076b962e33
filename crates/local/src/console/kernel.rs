//! The system calls of a virtual console. Their structures are the same on 32 and 64 bits.
#![expect(unsafe_code, reason = "ioctl")]

use std::fs::File;
use std::io;

use rustix::ioctl::{Getter, IntegerSetter, Opcode, Setter, Updater, ioctl};

const KDSETMODE: Opcode = 0x4b3a;
const KDGETMODE: Opcode = 0x4b3b;
const KDGKBENT: Opcode = 0x4b46;
const KDGKBDIACRUC: Opcode = 0x4bfa;
const VT_GETMODE: Opcode = 0x5601;
const VT_SETMODE: Opcode = 0x5602;
const VT_RELDISP: Opcode = 0x5605;
const VT_ACTIVATE: Opcode = 0x5606;
const VT_PROCESS: u8 = 1;

/// `struct vt_mode`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
struct VtMode {
    mode: u8,
    _wait: u8,
    release_signal: i16,
    _acquire_and_forced_signals: [i16; 2],
}

/// `struct kbentry`.
#[repr(C)]
struct KeymapEntry {
    table: u8,
    code: u8,
    value: u16,
}

/// `struct kbdiacrsuc`: an accent, a base and their composition in each entry.
#[repr(C)]
struct Accents {
    count: u32,
    entries: [[u32; 3]; 256],
}

/// Whether the kernel has been told not to draw the console's text.
pub fn is_graphics(console: &File) -> io::Result<bool> {
    // SAFETY: the kernel stores one `int`.
    Ok(unsafe { ioctl(console, Getter::<KDGETMODE, i32>::new()) }? != 0)
}

pub fn set_graphics(console: &File, on: bool) -> io::Result<()> {
    // SAFETY: KDSETMODE takes KD_TEXT (0) or KD_GRAPHICS (1), and touches no memory of ours.
    Ok(unsafe { ioctl(console, IntegerSetter::<KDSETMODE>::new_usize(on.into())) }?)
}

/// The signal with which the kernel asks some program before it switches away from the console.
pub fn release_signal(console: &File) -> io::Result<Option<i32>> {
    // SAFETY: the kernel fills exactly this structure, and any bits are valid for its integers.
    let mode = unsafe { ioctl(console, Getter::<VT_GETMODE, VtMode>::new()) }?;
    Ok((mode.mode == VT_PROCESS).then_some(mode.release_signal.into()))
}

/// The kernel forgets the signal once the calling thread has ended, at the next switch.
pub fn set_release_signal(console: &File, signal: Option<i32>) -> io::Result<()> {
    let mut mode = VtMode::default();
    if let Some(signal) = signal {
        mode.mode = VT_PROCESS;
        mode.release_signal = signal as i16;
    }
    // SAFETY: the kernel reads exactly this structure.
    Ok(unsafe { ioctl(console, Setter::<VT_SETMODE, VtMode>::new(mode)) }?)
}

/// Completes the switch that the kernel has asked for.
pub fn allow_switch(console: &File) -> io::Result<()> {
    // SAFETY: VT_RELDISP takes an integer, and touches no memory of ours.
    Ok(unsafe { ioctl(console, IntegerSetter::<VT_RELDISP>::new_usize(1)) }?)
}

pub fn switch_to(console: &File, number: u8) -> io::Result<()> {
    // SAFETY: VT_ACTIVATE takes an integer, and touches no memory of ours.
    Ok(unsafe { ioctl(console, IntegerSetter::<VT_ACTIVATE>::new_usize(number.into())) }?)
}

/// What a key means in one table of the keymap.
pub fn keysym(console: &File, table: u8, code: u8) -> io::Result<u16> {
    let mut entry = KeymapEntry { table, code, value: 0 };
    // SAFETY: the kernel reads and fills exactly this structure.
    unsafe { ioctl(console, Updater::<KDGKBENT, KeymapEntry>::new(&mut entry)) }?;
    Ok(entry.value)
}

/// The character that a dead key and the next key make.
pub fn compose(console: &File, accent: char, base: char) -> io::Result<Option<char>> {
    let mut accents = Accents { count: 0, entries: [[0; 3]; 256] };
    // SAFETY: the kernel writes within this structure.
    unsafe { ioctl(console, Updater::<KDGKBDIACRUC, Accents>::new(&mut accents)) }?;
    let mut entries = accents.entries.iter().take(accents.count as usize);
    let entry = entries.find(|entry| entry[..2] == [u32::from(accent), u32::from(base)]);
    Ok(entry.and_then(|entry| char::from_u32(entry[2])))
}
