//! Both ends of the panel link, given forged messages.
//!
//! An input is a byte of settings, and then messages, each behind its length. Most get a valid CRC,
//! which no fuzzer would find.

use std::convert::Infallible;
use std::time::Duration;

use ctxd_display::panel::{DriverConfig, KINDS, PanelSession, Step};
use ctxd_display::{Hub, Options};
use ctxd_pixels::Bitmap;
use ctxd_protocol::link::{Device, Profile, ReadBack};
use embedded_graphics_core::image::GetPixel;
use embedded_graphics_core::pixelcolor::Rgb565;
use embedded_graphics_core::prelude::*;

const HELLO: u8 = 0x80;
/// A new session sends the whole picture, which is slow.
const MAX_REPLIES: usize = 16;

/// The device hears only the forger, who says hello whenever the session has ended.
pub fn forge_link_requests(data: &[u8]) {
    let [settings, ref messages @ ..] = *data else { return };
    let (mut device, mut screen) = board(settings);
    let hello = frame(&[HELLO, 1 + (settings >> 2 & 1), 0, 0, 0, 0]);
    for forged in forgeries(messages) {
        if !device.is_connected() {
            let Ok(()) = device.receive(&hello, &mut screen, |_| {});
        }
        let Ok(()) = device.receive(&forged, &mut screen, |_| {});
    }
}

/// ctxd's driver sends a picture to a real device, and hears a forgery before each answer.
pub fn forge_link_replies(data: &[u8]) {
    let [settings, ref messages @ ..] = *data else { return };
    let (mut device, mut screen) = board(settings);
    let kind = KINDS.iter().find(|kind| kind.name == "link").expect("it is built in");
    let mut config = DriverConfig::default();
    let codec = ["auto", "auto", "dense", "fast"][usize::from(settings >> 2 & 3)];
    config.options.driver_options.push(("codec", codec));
    config.options.baud = Some([300, 115_200][usize::from(settings >> 4 & 1)]);
    let mut session = PanelSession::new(kind, &config);

    let mut picture = Bitmap::filled(ctxd_pixels::Size::new(40, 24), [0; 4]);
    for (at, pixel) in picture.pixels_mut().iter_mut().enumerate() {
        *pixel = [(at / 4) as u8, (at % 40 * 6) as u8, (at * at % 31) as u8, 255];
    }
    let mut feed = Hub::new(picture, drop).subscribe(Options::default());

    let mut now = Duration::ZERO;
    for mut replies in forgeries(messages).take(MAX_REPLIES) {
        while let Step::Write(bytes) = session.next_step(now, Some(&mut feed)) {
            let Ok(()) = device.receive(&bytes, &mut screen, |reply| replies.extend(reply));
        }
        session.receive(&replies, now, Some(&feed));
        now += Duration::from_millis(20);
    }
}

fn board(settings: u8) -> (Device, ReadBack<Panel>) {
    let (buffer, profile) = match settings & 3 {
        0 => (1024, Profile::VERSION_1),
        1 => (63, Profile::SMALL),
        2 => (256, Profile::FULL),
        _ => (32_768, Profile::FULL.at_mhz(16)),
    };
    (Device::with_profile(buffer, profile), ReadBack(Panel([[Rgb565::BLACK; 40]; 24])))
}

/// The bytes on the line for each message. One that starts with `ff`, which no kind does, is noise.
fn forgeries(mut data: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    std::iter::from_fn(move || {
        let length = usize::from(*data.split_off_first()?);
        let message = data.split_off(..length.min(data.len()))?;
        Some(match message {
            [0xff, noise @ ..] => noise.to_vec(),
            _ => frame(message),
        })
    })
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
