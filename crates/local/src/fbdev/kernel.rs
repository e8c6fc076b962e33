//! The system calls of a Linux framebuffer device.
#![expect(unsafe_code, reason = "ioctl")]

use std::ffi::c_ulong;
use std::fs::File;
use std::io;

use ctxd_pixels::Size;
use rustix::ioctl::{Getter, IntegerSetter, Opcode, Updater, ioctl};

use crate::geometry::{Channel, Geometry};

const FBIOGET_VSCREENINFO: Opcode = 0x4600;
const FBIOPUT_VSCREENINFO: Opcode = 0x4601;
const FBIOGET_FSCREENINFO: Opcode = 0x4602;
const FBIOGET_CON2FBMAP: Opcode = 0x460f;
const FBIOBLANK: Opcode = 0x4611;
const FB_ACTIVATE_FORCE: u32 = 128;
const FB_BLANK_UNBLANK: usize = 0;
const FB_BLANK_POWERDOWN: usize = 4;

/// `struct fb_bitfield`.
#[repr(C)]
#[derive(Clone, Copy)]
struct Bitfield {
    offset: u32,
    length: u32,
    _msb_right: u32,
}

/// `struct fb_var_screeninfo`.
#[repr(C)]
#[derive(Clone, Copy)]
struct VariableInfo {
    resolution: [u32; 2],
    _virtual_resolution: [u32; 2],
    offset: [u32; 2],
    bits_per_pixel: u32,
    _grayscale: u32,
    colours: [Bitfield; 3],
    alpha: Bitfield,
    _nonstandard: u32,
    activate: u32,
    _timing_and_reserved: [u32; 18],
}

/// `struct fb_fix_screeninfo`.
#[repr(C)]
#[derive(Clone, Copy)]
struct FixedInfo {
    _id: [u8; 16],
    _smem_start: c_ulong,
    smem_len: u32,
    _type_and_visual: [u32; 3],
    _pan_steps: [u16; 3],
    line_length: u32,
    _mmio_start: c_ulong,
    _mmio_len_and_accel: [u32; 2],
    _capabilities_and_reserved: [u16; 3],
}

/// `struct fb_con2fbmap`.
#[repr(C)]
struct ConsoleMap {
    console: u32,
    /// -1 for none.
    framebuffer: i32,
}

fn variable_info(device: &File) -> io::Result<VariableInfo> {
    // SAFETY: the kernel fills exactly this structure, and any bits are valid for its integers.
    Ok(unsafe { ioctl(device, Getter::<FBIOGET_VSCREENINFO, VariableInfo>::new()) }?)
}

/// Asks the driver. This fails once the device is gone.
pub fn geometry(device: &File) -> io::Result<Geometry> {
    let variable = variable_info(device)?;
    // SAFETY: the kernel fills exactly this structure, and any bits are valid for its integers.
    let fixed = unsafe { ioctl(device, Getter::<FBIOGET_FSCREENINFO, FixedInfo>::new()) }?;
    let channel = |Bitfield { offset, length, .. }| Channel { offset, length };
    Ok(Geometry {
        size: Size::new(variable.resolution[0], variable.resolution[1]),
        x_offset: variable.offset[0],
        y_offset: variable.offset[1],
        bits_per_pixel: variable.bits_per_pixel,
        stride: fixed.line_length,
        memory: fixed.smem_len,
        colours: variable.colours.map(channel),
        alpha: channel(variable.alpha),
    })
}

/// Turns the screen on or off. Many drivers cannot.
pub fn set_power(device: &File, on: bool) -> io::Result<()> {
    let level = if on { FB_BLANK_UNBLANK } else { FB_BLANK_POWERDOWN };
    // SAFETY: FBIOBLANK takes one of these integers, and touches no memory of ours.
    Ok(unsafe { ioctl(device, IntegerSetter::<FBIOBLANK>::new_usize(level)) }?)
}

/// Sets the present mode again. A DRM driver then shows this memory in place of a desktop's.
pub fn reapply_mode(device: &File) -> io::Result<()> {
    let mut info = VariableInfo { activate: FB_ACTIVATE_FORCE, ..variable_info(device)? };
    // SAFETY: the kernel reads and fills exactly this structure.
    Ok(unsafe { ioctl(device, Updater::<FBIOPUT_VSCREENINFO, VariableInfo>::new(&mut info)) }?)
}

/// The number of the framebuffer that shows the first console, if any does.
pub fn console_framebuffer(device: &File) -> io::Result<Option<u32>> {
    let mut map = ConsoleMap { console: 1, framebuffer: 0 };
    // SAFETY: the kernel reads and fills exactly this structure.
    match unsafe { ioctl(device, Updater::<FBIOGET_CON2FBMAP, ConsoleMap>::new(&mut map)) } {
        Ok(()) => Ok(map.framebuffer.try_into().ok()),
        // The kernel was built without consoles on framebuffers.
        Err(_) => variable_info(device).map(|_| None),
    }
}

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use super::*;

    /// The figures are what a C compiler gives for `linux/fb.h`.
    #[test]
    fn structures_are_laid_out_as_the_kernels() {
        assert_eq!((size_of::<VariableInfo>(), offset_of!(VariableInfo, colours)), (160, 32));
        assert_eq!(offset_of!(VariableInfo, activate), 84);
        let fixed = (
            size_of::<FixedInfo>(),
            offset_of!(FixedInfo, smem_len),
            offset_of!(FixedInfo, line_length),
        );
        assert_eq!(
            fixed,
            if cfg!(target_pointer_width = "64") { (80, 24, 48) } else { (68, 20, 44) }
        );
    }
}
