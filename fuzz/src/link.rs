//! A real host and a real device, with forged messages put on the line between them.

use std::convert::Infallible;
use std::time::Duration;

use ctxd_protocol::link::{Device, Host, ReadBack};
use embedded_graphics_core::image::GetPixel;
use embedded_graphics_core::pixelcolor::Rgb565;
use embedded_graphics_core::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Victim {
    Device,
    Host,
}

/// `data` is messages, each behind its length. They get a valid CRC, which no fuzzer would find.
pub fn forge_on_link(victim: Victim, mut data: &[u8]) {
    let (mut host, mut device) = (Host::newest(0, 115_200), Device::new(1024));
    let (mut screen, mut now) = (ReadBack(Panel([[Rgb565::BLACK; 40]; 24])), Duration::ZERO);
    let mut forged = Vec::new();
    loop {
        let (mut down, mut up) = (Vec::new(), Vec::new());
        if victim == Victim::Device { &mut down } else { &mut up }.append(&mut forged);
        host.transmit(now, |bytes| down.extend(bytes));
        let Ok(()) = device.receive(&down, &mut screen, |bytes| up.extend(bytes));
        host.receive(&up, now, drop);
        let _ = (host.room(), host.deadline());

        let [length, rest @ ..] = data else { return };
        let (message, rest) = rest.split_at(rest.len().min(usize::from(length & 0x7f) * 2 + 1));
        forged = if length & 0x80 == 0 { frame(message) } else { message.to_vec() };
        (data, now) = (rest, now + Duration::from_millis(u64::from(*length)));
    }
}

fn frame(message: &[u8]) -> Vec<u8> {
    let check = crc::Crc::<u32>::new(&crc::CRC_32_ISCSI).checksum(message);
    [&[0][..], &cobs::encode_vec(&[message, &check.to_le_bytes()].concat()), &[0]].concat()
}

/// Panics on a pixel outside it, as a careless driver might.
struct Panel([[Rgb565; 40]; 24]);

impl OriginDimensions for Panel {
    fn size(&self) -> Size {
        Size::new(40, 24)
    }
}

impl DrawTarget for Panel {
    type Color = Rgb565;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb565>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        pixels
            .into_iter()
            .for_each(|Pixel(point, color)| self.0[point.y as usize][point.x as usize] = color);
        Ok(())
    }
}

impl GetPixel for Panel {
    type Color = Rgb565;

    fn pixel(&self, point: Point) -> Option<Rgb565> {
        self.0.get(point.y as usize)?.get(point.x as usize).copied()
    }
}
