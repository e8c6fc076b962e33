//! The system calls of a Linux framebuffer device.
#![expect(unsafe_code, reason = "ioctl and mmap")]

use std::ffi::c_ulong;
use std::fs::File;
use std::io;

use ctxd_pixels::Size;
use memmap2::{MmapMut, MmapOptions};
use rustix::ioctl::{Getter, IntegerSetter, Opcode, ioctl};

use super::geometry::{Channel, Geometry};

const FBIOGET_VSCREENINFO: Opcode = 0x4600;
const FBIOGET_FSCREENINFO: Opcode = 0x4602;
const FBIOBLANK: Opcode = 0x4611;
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
    _timing_and_reserved: [u32; 20],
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

/// Asks the driver. This fails once the device is gone.
pub fn geometry(device: &File) -> io::Result<Geometry> {
    // SAFETY: the kernel fills exactly this structure, and any bits are valid for its integers.
    let variable = unsafe { ioctl(device, Getter::<FBIOGET_VSCREENINFO, VariableInfo>::new()) }?;
    // SAFETY: as above.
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

/// Maps the pixels. The drivers of SPI screens then send only the pages that were written to.
pub fn map(device: &File, length: usize) -> io::Result<MmapMut> {
    // SAFETY: the console or another program may write to this memory too, but ctxd never reads it.
    unsafe { MmapOptions::new().len(length).map_mut(device) }
}

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use super::*;

    /// The figures are what a C compiler gives for `linux/fb.h`.
    #[test]
    fn structures_are_laid_out_as_the_kernels() {
        assert_eq!((size_of::<VariableInfo>(), offset_of!(VariableInfo, colours)), (160, 32));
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
