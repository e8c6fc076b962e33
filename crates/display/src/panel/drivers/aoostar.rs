//! The screen of the AOOSTAR WTR MAX and GEM12: a frame buffer that is written in chunks of 47 bytes.

use std::time::Duration;

use ctxd_pixels::Size;

use crate::panel::driver::{Driver, DriverOutput, Event, PanelInfo, Timeout};
use crate::panel::kind::PanelKind;
use crate::panel::mirror::Mirror;
use crate::panel::usb::UsbModel;
use crate::panel::usb::UsbPattern::Id;

pub static KIND: PanelKind = PanelKind {
    default_size: Some(SIZE),
    default_baud: 1_500_000,
    usb_models: &[UsbModel::screen(Id(0x0416, 0x90a1), NAME, SIZE)],
    ..PanelKind::new("aoostar", NAME, |_| Box::new(Aoostar::default()))
};

const NAME: &str = "AOOSTAR WTR MAX or GEM12";
const SIZE: Size = Size::new(960, 376);

const MAGIC: [u8; 4] = [0xaa, 0x55, 0xaa, 0x55];
const BEGIN_FRAME: u32 = 0x05;
const END_FRAME: u32 = 0x06;
const CHUNK: u32 = 0x08;
const SCREEN_OFF: u32 = 0x0a;
/// It also serves as hello.
const SCREEN_ON: u32 = 0x0b;
/// The chunk's and the frame's length are among these bytes.
const FRAME_LAYOUT: [u8; 8] = [0x04, 0x00, 0x0f, 0x2f, 0x00, 0x04, 0x0b, 0x00];
const CHUNK_BYTES: usize = 47;
const SUCCESS: u8 = b'A';
const HELLO_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Aoostar {
    has_asked: bool,
    connected: bool,
    timeout: Timeout,
    has_plan: bool,
}

impl Driver for Aoostar {
    fn receive(&mut self, bytes: &[u8], _: Duration, out: &mut DriverOutput) {
        if self.has_asked && !self.connected && bytes.contains(&SUCCESS) {
            self.connected = true;
            out.emit(Event::Connected(PanelInfo::rgb565(SIZE, false)));
        }
    }

    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration> {
        if self.connected {
            return None;
        }
        let deadline = self.timeout.deadline(now);
        if deadline.is_none() {
            send(SCREEN_ON, &[], out);
            self.has_asked = true;
            self.timeout = Timeout::new(HELLO_TIMEOUT);
        }
        deadline
    }

    fn configure(&mut self, _: Size, _: &mut DriverOutput) -> Size {
        SIZE
    }

    fn set_brightness(&mut self, _: u8, _: &mut DriverOutput) {}

    fn set_power(&mut self, on: bool, out: &mut DriverOutput) {
        send(if on { SCREEN_ON } else { SCREEN_OFF }, &[], out);
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        self.has_plan = !mirror.changes().is_empty();
    }

    fn has_plan(&self) -> bool {
        self.has_plan
    }

    /// Sends all changes as one frame, since nothing appears before a frame ends.
    fn draw(&mut self, mirror: &mut Mirror, out: &mut DriverOutput) {
        self.has_plan = false;
        send(BEGIN_FRAME, &FRAME_LAYOUT, out);
        for offset in (0..2 * SIZE.pixel_count()).step_by(CHUNK_BYTES) {
            // A pixel may straddle two chunks.
            let bytes = offset..offset + CHUNK_BYTES;
            if (bytes.start / 2..bytes.end.div_ceil(2)).any(|at| mirror.is_stale(at)) {
                let mut body = (offset as u32).to_le_bytes().to_vec();
                body.extend(bytes.map(|at| mirror.wanted[at / 2].to_le_bytes()[at % 2]));
                send(CHUNK, &body, out);
            }
        }
        send(END_FRAME, &[], out);
        mirror.mark_sent(SIZE.area());
    }
}

fn send(command: u32, body: &[u8], out: &mut DriverOutput) {
    out.write([&MAGIC, &command.to_le_bytes(), body].concat());
    out.drain();
}
