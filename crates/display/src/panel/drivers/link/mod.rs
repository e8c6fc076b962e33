//! ctxd's own panel link. The wire is `ctxd_protocol::link`; this decides what to send on it.

mod estimate;
mod flat;
mod plan;
mod preview;
mod scroll;
mod update;

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::Size;
use ctxd_protocol::link::{Abilities, Codec, Encoder, Host, Info, LARGE_WINDOW, Notice};
use plan::{Planner, Task};
use scroll::Scroll;
use tracing::{debug, warn};
use update::rect;

use crate::panel::driver::{Driver, DriverOutput, Event, PanelInfo};
use crate::panel::kind::{DEFAULT_BAUD, DriverConfig, DriverOption, PanelKind};
use crate::panel::mirror::Mirror;
use crate::percent_to_byte;

pub static KIND: PanelKind = PanelKind {
    options: &[DriverOption { name: "codec", values: &["auto", "dense", "fast"] }],
    ..PanelKind::new("link", "a microcontroller that speaks ctxd's panel link", |config| {
        Box::new(Link::new(config))
    })
};

/// A device cannot make ctxd keep more than this many pixels for it.
const MAX_PIXELS: usize = 4096 * 4096;
const NANOSECONDS_PER_SECOND: u64 = 1_000_000_000;

struct Device {
    planner: Planner,
    encoder: Encoder,
    plan: VecDeque<Task>,
}

impl Device {
    fn new(info: Info, wanted: Option<Codec>, baud: u32) -> Self {
        let forced = wanted.filter(|&codec| info.profile.has(codec));
        if forced != wanted {
            warn!("the device lacks the codec that codec= names, so its other one is used");
        }
        debug!(profile = ?info.profile, buffer = info.buffer, "the panel link has a session");
        let byte_ns = NANOSECONDS_PER_SECOND / u64::from(info.profile.bytes_per_second(baud));
        let mut encoder = Encoder::new(info);
        encoder.set_codec(forced.unwrap_or(encoder.codec()));
        Self { planner: Planner { info, forced, byte_ns }, encoder, plan: VecDeque::new() }
    }
}

struct Link {
    host: Host<LARGE_WINDOW>,
    baud: u32,
    /// `None` is `codec=auto`.
    codec: Option<Codec>,
    device: Option<Device>,
}

impl Link {
    fn new(config: &DriverConfig) -> Self {
        let baud = config.options.baud.unwrap_or(DEFAULT_BAUD);
        let codec = match config.option("codec") {
            Some("dense") => Some(Codec::Dense),
            Some("fast") => Some(Codec::Fast),
            _ => None,
        };
        Self { host: Host::newest(config.seed, baud), baud, codec, device: None }
    }

    fn report_disconnect(&mut self, out: &mut DriverOutput) {
        if !self.host.is_connected() && self.device.take().is_some() {
            out.emit(Event::Disconnected);
        }
    }
}

impl Driver for Link {
    fn receive(&mut self, bytes: &[u8], now: Duration, out: &mut DriverOutput) {
        self.host.receive(bytes, now, |notice| match notice {
            Notice::Connected(info)
                if size(&info).pixel_count() > MAX_PIXELS
                    || size(&info).within_limit().is_err() =>
            {
                out.emit(Event::Unusable(format!(
                    "it says that it is {}, which is too large",
                    size(&info)
                )));
            }
            Notice::Connected(info) => {
                self.device = Some(Device::new(info, self.codec, self.baud));
                let can_dim = info.abilities.contains(Abilities::BRIGHTNESS);
                out.emit(Event::Connected(PanelInfo {
                    size: size(&info),
                    format: info.format,
                    can_dim,
                }));
            }
            Notice::Input(input) => out.emit(Event::Input(input)),
            _ => out.emit(Event::Unusable(
                "it states a version, pixel format, size, buffer or profile that this ctxd cannot use"
                    .into(),
            )),
        });
        self.report_disconnect(out);
    }

    fn poll(&mut self, now: Duration, out: &mut DriverOutput) -> Option<Duration> {
        let mut bytes = Vec::new();
        self.host.transmit(now, |frame| bytes.extend_from_slice(frame));
        if !bytes.is_empty() {
            out.write(bytes);
        }
        self.report_disconnect(out);
        Some(self.host.deadline())
    }

    fn configure(&mut self, picture: Size, _: &mut DriverOutput) -> Size {
        self.device.as_ref().map_or(picture, |device| size(&device.planner.info))
    }

    fn is_ready(&self) -> bool {
        self.host.room().is_some()
    }

    fn set_brightness(&mut self, percent: u8, _: &mut DriverOutput) {
        if let Some(Device { plan, .. }) = &mut self.device {
            plan.retain(|task| !matches!(task, Task::Brightness(_)));
            plan.push_front(Task::Brightness(percent_to_byte(percent)));
        }
    }

    fn plan(&mut self, mirror: &mut Mirror) {
        if let Some(Device { planner, encoder, plan }) = &mut self.device {
            *plan = planner.plan(encoder, mirror);
        }
    }

    fn has_plan(&self) -> bool {
        self.device
            .as_ref()
            .is_some_and(|device| !device.plan.is_empty() || device.encoder.owes_pixels())
    }

    fn draw(&mut self, mirror: &mut Mirror, _: &mut DriverOutput) {
        let (Some(device), Some(room)) = (&mut self.device, self.host.room()) else { return };
        let Device { planner, encoder, plan } = device;
        if let Some(&Task::Codec(codec)) = plan.front()
            && !encoder.owes_pixels()
        {
            encoder.set_codec(codec);
        }
        let mut packet = encoder.packet(room);
        loop {
            packet.pixels(&mirror.wanted, &mut mirror.shown);
            if packet.is_full() {
                break;
            }
            // A packet has one codec, so a change of codec waits for the next.
            let fits = |task: &mut Task| !matches!(*task, Task::Codec(it) if it != packet.codec());
            match plan.pop_front_if(fits) {
                Some(Task::Codec(_)) => {}
                Some(Task::Brightness(level)) => packet.brightness(level),
                Some(Task::Clear(color)) => packet.fill(rect(mirror.size().area()), color),
                Some(Task::Copy(Scroll { area, dx, dy })) => {
                    packet.copy(rect(area), (area.left + dx) as u16, (area.top + dy) as u16);
                }
                Some(Task::Preview(area, side)) => packet.begin_blocks(rect(area), side),
                Some(Task::Update(area)) => update::begin(area, &planner.info, mirror, &mut packet),
                None => break,
            }
        }
        if let Some(packet) = packet.finish() {
            let queued = self.host.queue(&packet);
            debug_assert!(queued, "there was room");
        }
    }

    fn is_idle(&self) -> bool {
        self.host.is_idle()
    }
}

fn size(info: &Info) -> Size {
    Size::new(info.width.into(), info.height.into())
}
