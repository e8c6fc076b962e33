//! Pictures in memory, and which parts of them changed.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

pub mod decode;

mod area;
mod bitmap;
mod damage;

pub use area::{Area, ParseAreaError, Size, SizeError};
pub use bitmap::Bitmap;
pub use damage::{CELL, Damage};

/// Red, green, blue and alpha: sRGB, premultiplied.
pub type Pixel = [u8; 4];

/// All channels 0.
pub const TRANSPARENT: Pixel = [0; 4];

/// `a * b / 255`, rounded.
#[inline(always)]
pub fn scale(a: u8, b: u8) -> u8 {
    let product = u16::from(a) * u16::from(b) + 128;
    ((product + (product >> 8)) >> 8) as u8
}

/// [`scale`] for all four channels, two at a time.
#[inline(always)]
pub fn scale_pixel(pixel: Pixel, share: u8) -> Pixel {
    const EVEN: u32 = 0x00FF_00FF;
    let pair = |channels: u32| {
        let product = (channels & EVEN).wrapping_mul(share.into()).wrapping_add(0x0080_0080);
        product.wrapping_add((product >> 8) & EVEN) & !EVEN
    };
    let packed = u32::from_ne_bytes(pixel);
    (pair(packed) >> 8 | pair(packed >> 8)).to_ne_bytes()
}

/// `top` composited over `bottom`.
#[inline(always)]
pub fn over(top: Pixel, bottom: Pixel) -> Pixel {
    let showing = scale_pixel(bottom, !top[3]);
    u32::from_ne_bytes(top).wrapping_add(u32::from_ne_bytes(showing)).to_ne_bytes()
}
