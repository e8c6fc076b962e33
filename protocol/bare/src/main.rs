//! A program with neither `std` nor an allocator, so it links only if the panel link needs neither.
//!
//! It sends a picture through both ends, and fails if that differs or if the device needs more than
//! 16 KiB. The C library is there to start it and to print.
#![no_std]
#![no_main]

use core::convert::Infallible;
use core::ffi::{c_char, c_int};
use core::hint::black_box;
use core::time::Duration;

use ctxd_protocol::link::{Device, Encoder, Host, Input, Notice, ReadBack, Rect};
use embedded_graphics_core::image::GetPixel;
use embedded_graphics_core::pixelcolor::Rgb565;
use embedded_graphics_core::prelude::*;

const RAM_LIMIT: usize = 16 * 1024;
const UART_BUFFER: usize = 1024;
const SIDE: usize = 64;
/// Unused stack is filled with the mark, to this depth.
const MARK: u8 = 0xa5;
const MARKED: usize = RAM_LIMIT;

#[link(name = "c")]
unsafe extern "C" {
    fn printf(format: *const c_char, ...) -> c_int;
    safe fn abort() -> !;
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    abort()
}

struct Framebuffer([u16; SIDE * SIDE]);

impl OriginDimensions for Framebuffer {
    fn size(&self) -> Size {
        Size::new_equal(SIDE as u32)
    }
}

impl DrawTarget for Framebuffer {
    type Color = Rgb565;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb565>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        for Pixel(Point { x, y }, color) in pixels {
            self.0[y as usize * SIDE + x as usize] = color.into_storage();
        }
        Ok(())
    }
}

impl GetPixel for Framebuffer {
    type Color = Rgb565;

    fn pixel(&self, Point { x, y }: Point) -> Option<Rgb565> {
        Some(ctxd_protocol::link::Color::from_link(self.0[y as usize * SIDE + x as usize].into()))
    }
}

/// Bytes on their way.
struct Line([u8; UART_BUFFER], usize);

impl Line {
    fn write(&mut self, bytes: &[u8]) {
        self.0[self.1..][..bytes.len()].copy_from_slice(bytes);
        self.1 += bytes.len();
    }

    fn take(&mut self) -> &[u8] {
        &self.0[..core::mem::take(&mut self.1)]
    }
}

#[inline(never)]
fn mark_stack() -> *const u8 {
    black_box(&mut [MARK; MARKED]).as_ptr()
}

#[inline(never)]
fn firmware(
    device: &mut Device,
    screen: &mut ReadBack<Framebuffer>,
    request: &[u8],
    reply: &mut Line,
) {
    let Ok(()) = device.receive(request, screen, |bytes| reply.write(bytes));
    device.input(Input::Press(1, 2), |bytes| reply.write(bytes));
}

#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    let (mut host, mut encoder) = (Host::new(1, 115_200), None);
    let (mut device, mut screen) =
        (Device::new(UART_BUFFER as u16), ReadBack(Framebuffer([0; SIDE * SIDE])));
    let (mut request, mut reply) = (Line([0; UART_BUFFER], 0), Line([0; UART_BUFFER], 0));
    let wanted: [u32; SIDE * SIDE] = core::array::from_fn(|at| (at * at / 7) as u32 & 0xffff);
    let (mut shown, mut stack) = ([0; SIDE * SIDE], 0);
    for turn in 0..200 {
        if let (Some(encoder), Some(room)) = (&mut encoder, host.room()) {
            let (mut packet, all) =
                (Encoder::packet(encoder, room), Rect::new(0, 0, SIDE as u16, SIDE as u16));
            if turn == 1 {
                packet.fill(all, 0);
                packet.copy(Rect::new(1, 1, 9, 9), 0, 0);
                packet.begin_pixels(all, true);
            }
            packet.pixels(&wanted, &mut shown);
            assert!(packet.finish().is_none_or(|packet| host.queue(&packet)));
        }
        host.transmit(Duration::ZERO, |bytes| request.write(bytes));
        let floor = mark_stack();
        firmware(&mut device, &mut screen, request.take(), &mut reply);
        let mut untouched = 0;
        // SAFETY: this is the thread's own stack, below the present frame. Only looking at it can
        // tell how deep the call went.
        while untouched < MARKED && unsafe { floor.wrapping_add(untouched).read_volatile() } == MARK
        {
            untouched += 1;
        }
        stack = stack.max(MARKED - untouched);
        host.receive(reply.take(), Duration::ZERO, |notice| {
            if let Notice::Connected(info) = notice {
                encoder = Some(Encoder::new(info));
            }
        });
    }
    let total = size_of::<Device>() + stack + UART_BUFFER;
    let format = c"state %zu + stack %zu + receive buffer %zu = %zu of %zu bytes\n";
    // SAFETY: the format asks for five values of type size_t.
    unsafe { printf(format.as_ptr(), size_of::<Device>(), stack, UART_BUFFER, total, RAM_LIMIT) };
    let exact = screen.0.0.iter().map(|&color| u32::from(color)).eq(wanted);
    c_int::from(!exact || total > RAM_LIMIT)
}
