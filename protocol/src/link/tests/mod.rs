//! Framing and the codec both ways, and each end against anything that passes the CRC.

extern crate std;

mod c_library;
mod session;
mod version_2;

use core::convert::Infallible;
use core::time::Duration;
use std::vec::Vec;
use std::{format, vec};

use embedded_graphics_core::image::GetPixel;
use embedded_graphics_core::pixelcolor::{BinaryColor, Gray8, Rgb565, Rgb888};
use embedded_graphics_core::prelude::*;
use proptest::collection::vec as list;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::frame::{self, Deframer, MAX_MESSAGE};
use super::*;

const WIDTH: u16 = 40;
const HEIGHT: u16 = 24;
const PIXELS: usize = WIDTH as usize * HEIGHT as usize;

/// Pixels, row by row. It panics on one outside its size.
pub struct Memory<C>(Vec<C>, Size);

impl<C: Color> Memory<C> {
    fn new(width: u16, height: u16) -> Self {
        let pixels = vec![C::from_link(0); usize::from(width) * usize::from(height)];
        Self(pixels, Size::new(width.into(), height.into()))
    }

    fn index(&self, point: Point) -> usize {
        assert!(self.bounding_box().contains(point), "{point:?}");
        point.y as usize * self.1.width as usize + point.x as usize
    }
}

impl<C> OriginDimensions for Memory<C> {
    fn size(&self) -> Size {
        self.1
    }
}

impl<C: Color> DrawTarget for Memory<C> {
    type Color = C;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<C>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, color) in pixels {
            let at = self.index(point);
            self.0[at] = color;
        }
        Ok(())
    }
}

impl<C: Color> GetPixel for Memory<C> {
    type Color = C;

    fn pixel(&self, point: Point) -> Option<C> {
        Some(self.0[self.index(point)])
    }
}

/// A host and a device on a perfect line.
struct Pair<C> {
    host: Host,
    device: Device,
    screen: ReadBack<Memory<C>>,
    encoder: Option<Encoder>,
    now: Duration,
    /// Every byte that each has sent.
    sent: [Vec<u8>; 2],
}

impl<C: Color> Pair<C> {
    fn new() -> Self {
        let mut pair = Self {
            host: Host::new(0x1234_5678, 115_200),
            device: Device::new(1024),
            screen: ReadBack(Memory::new(WIDTH, HEIGHT)),
            encoder: None,
            now: Duration::ZERO,
            sent: Default::default(),
        };
        pair.exchange();
        pair
    }

    fn exchange(&mut self) {
        let mut request = Vec::new();
        self.host.transmit(self.now, |bytes| request.extend_from_slice(bytes));
        self.tell_device(&request);
    }

    fn tell_device(&mut self, request: &[u8]) {
        let mut reply = Vec::new();
        let Ok(()) =
            self.device.receive(request, &mut self.screen, |bytes| reply.extend_from_slice(bytes));
        self.sent[0].extend(request);
        self.tell_host(&reply);
    }

    fn tell_host(&mut self, reply: &[u8]) {
        self.sent[1].extend(reply);
        self.host.receive(reply, self.now, |notice| {
            if let Notice::Connected(info) = notice {
                self.encoder = Some(Encoder::new(info));
            }
        });
    }

    fn send(&mut self, size: usize, write: impl FnOnce(&mut PacketWriter)) {
        let mut packet = self.encoder.as_mut().unwrap().packet(size);
        write(&mut packet);
        assert!(self.host.queue(&packet.finish().unwrap()));
        self.exchange();
    }

    fn send_pixels(
        &mut self,
        size: usize,
        rect: Rect,
        over: bool,
        wanted: &[u32],
        shown: &mut [u32],
    ) {
        self.send(size, |packet| packet.begin_pixels(rect, over));
        while self.encoder.as_ref().unwrap().owes_pixels() {
            self.send(size, |packet| packet.pixels(wanted, shown));
        }
    }

    fn picture(&self) -> Vec<u32> {
        self.screen.0.0.iter().map(|color| color.to_link()).collect()
    }
}

fn framed(message: &[u8]) -> Vec<u8> {
    let mut wire = Vec::new();
    frame::write(message, &[], true, &mut |bytes| wire.extend_from_slice(bytes));
    wire
}

fn deframed(wire: &[u8]) -> Vec<Vec<u8>> {
    let mut deframer = Deframer::new();
    wire.iter().filter_map(|&byte| deframer.push(byte).map(Vec::from)).collect()
}

fn rect() -> impl Strategy<Value = Rect> {
    (0..WIDTH, 0..HEIGHT).prop_flat_map(|(x, y)| {
        (1..=WIDTH - x, 1..=HEIGHT - y).prop_map(move |(w, h)| Rect::new(x, y, w, h))
    })
}

/// A rectangle, whether it goes over what is there, a packet size, and colours that repeat in it.
type Drawing = (Rect, bool, usize, Vec<u32>);

fn drawing() -> impl Strategy<Value = Drawing> {
    let colors =
        prop_oneof![list(any::<u32>(), 1..10), list(0..3_u32, 50..200), list(any::<u32>(), PIXELS)];
    (rect(), any::<bool>(), 0..300_usize, colors)
}

fn round_trip<C: Color>(drawings: &[Drawing]) {
    let (mut pair, mut shown) = (Pair::<C>::new(), vec![0; PIXELS]);
    for (rect, over, size, colors) in drawings {
        let wanted: Vec<u32> =
            colors.iter().cycle().take(PIXELS).map(|color| color & C::FORMAT.mask()).collect();
        pair.send_pixels(*size, *rect, *over, &wanted, &mut shown);
        let corner = usize::from((rect.y + rect.height - 1) * WIDTH + rect.x + rect.width - 1);
        assert_eq!(shown[corner], wanted[corner]);
        assert_eq!(pair.picture(), shown);
    }
    assert!(pair.host.is_idle());
}

/// Messages that get past the first checks of either end more often than chance would have them.
fn message() -> impl Strategy<Value = Vec<u8>> {
    let byte = || prop_oneof![0..4_u8, any::<u8>()];
    let heads: [&[u8]; 7] = [
        &[0, 1, 9, 0],
        &[],
        &[0x80],
        &[0x81],
        &[0xc0, 1, 0x79, 0x56, 0x34, 0x12],
        &[0xc1],
        &[0xc1, 0, 0],
    ];
    (
        proptest::sample::select(heads.to_vec()),
        prop_oneof![list(byte(), 1..12), list(byte(), 1..240)],
    )
        .prop_map(|(head, rest)| [head, &rest].concat())
}

/// Whatever was said, the picture must arrive once both ends behave again.
fn survives<C: Color>(messages: &[Vec<u8>]) {
    let mut pair = Pair::<C>::new();
    for message in messages {
        if pair.host.room().is_some() && message.len() % 2 == 0 {
            pair.send(99, |packet| packet.brightness(1));
        }
        pair.tell_device(&framed(message));
        pair.tell_host(&framed(message));
        pair.now += Duration::from_millis(message.len() as u64);
        pair.exchange();
    }
    pair.host.restart();
    pair.exchange();
    pair.send(99, |packet| packet.fill(Rect::new(0, 0, WIDTH, HEIGHT), 1));
    assert_eq!(pair.picture(), [1; PIXELS]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_frame_is_found_after_any_noise(noise in list(any::<u8>(), 0..600), message in list(any::<u8>(), 1..=MAX_MESSAGE)) {
        prop_assert_eq!(deframed(&[noise, framed(&message)].concat()), [message]);
    }

    #[test]
    fn no_flipped_bit_or_lost_byte_passes(message in list(any::<u8>(), 1..=MAX_MESSAGE), place: usize, bit in 0..8_u32) {
        let (mut flipped, mut short) = (framed(&message), framed(&message));
        let at = 1 + place % (flipped.len() - 1);
        flipped[at] ^= 1_u8 << bit;
        short.remove(at);
        prop_assert!(deframed(&flipped).is_empty() && deframed(&short).is_empty());
    }

    #[test]
    fn pixels_arrive_exactly_in_every_format(drawings in list(drawing(), 1..6)) {
        round_trip::<Rgb565>(&drawings);
        round_trip::<Rgb888>(&drawings);
        round_trip::<Gray8>(&drawings);
        round_trip::<BinaryColor>(&drawings);
    }

    #[test]
    fn a_copy_may_overlap_its_source(to in rect(), x: u16, y: u16) {
        let (x, y) = (x % (WIDTH - to.width + 1), y % (HEIGHT - to.height + 1));
        let (mut pair, wanted) = (Pair::<Rgb565>::new(), (0..PIXELS as u32).collect::<Vec<_>>());
        pair.send_pixels(200, Rect::new(0, 0, WIDTH, HEIGHT), false, &wanted, &mut [0; PIXELS]);
        pair.send(200, |packet| packet.copy(to, x, y));
        for (at, color) in (0..).zip(pair.picture()) {
            let inside = (to.x..to.x + to.width).contains(&(at % WIDTH)) && (to.y..to.y + to.height).contains(&(at / WIDTH));
            prop_assert_eq!(color, u32::from(if inside { at + y * WIDTH + x - to.y * WIDTH - to.x } else { at }));
        }
    }

    #[test]
    fn neither_end_is_upset_by_any_message(messages in list(message(), 1..40)) {
        survives::<Rgb565>(&messages);
        survives::<Rgb888>(&messages);
        survives::<BinaryColor>(&messages);
    }
}

fn documented_picture() -> Vec<u32> {
    let color = |at: u32| match (at % 40, at / 40) {
        (x, ..4) => [0xffff, 0xf800][x as usize % 2],
        (x, y) => (x / 3 * 0x0841 + y % 3 * 0x1000) & 0xffff,
    };
    (0..PIXELS as u32).map(color).collect()
}

fn hex(bytes: &[u8]) -> std::string::String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// Firmware in the field depends on these bytes. They are the example in `docs/panel-link.md`.
#[test]
fn the_documented_session_is_sent_byte_for_byte() {
    let (mut pair, mut shown) = (Pair::<Rgb565>::new(), vec![0x001f; PIXELS]);
    let wanted = documented_picture();
    pair.send(200, |packet| {
        packet.brightness(128);
        packet.fill(Rect::new(0, 0, WIDTH, HEIGHT), 0x001f);
    });
    pair.send(200, |packet| {
        packet.begin_pixels(Rect::new(2, 2, 20, 8), false);
        packet.pixels(&wanted, &mut shown);
        packet.begin_pixels(Rect::new(16, 6, 10, 6), true);
        packet.pixels(&wanted, &mut shown);
        packet.copy(Rect::new(30, 16, 8, 8), 2, 2);
    });
    assert_eq!(pair.picture()[..16 * 40], shown[..16 * 40]);
    let requests = "00 0b 80 01 78 56 34 12 c4 f2 47 89 00 01 03 01 02 0c 90 03 f3 f5 fb b0 b1 11 cd dd c1 00 \
        04 01 02 df 4a 07 b8 ba 84 dc 05 37 25 2e 6e e4 1b 80 84 f0 18 e3 86 8f b1 6f cd 46 31 63 ac c2 9c 9b \
        0d 62 92 db 06 24 87 42 29 6b 2d e8 da ee c9 06 c3 51 45 10 01 23 c9 35 58 5d 8d c8 1e 8a 70 da 24 c2 \
        52 c2 e6 33 dc 78 99 49 26 41 00";
    let replies = "00 08 c0 01 78 56 34 12 28 02 18 01 02 04 06 01 4d af b9 a8 00 \
        00 04 c1 01 01 01 05 ad 9e 94 5c 00 00 04 c1 02 02 01 05 e7 d7 98 d4 00";
    assert_eq!(pair.sent.map(|bytes| hex(&bytes)), [requests, replies]);
}
