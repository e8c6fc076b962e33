//! ctxd's own panel link. The wire is `ctxd_protocol::link`; this decides what to send on it.

mod scroll;

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_pixels::{Area, Size};
use ctxd_protocol::link::{
    Abilities, Encoder, Host, Info, MAX_PIXELS_WIDTH, Notice, PacketWriter, Rect,
};
use scroll::Scroll;

use crate::panel::driver::{Driver, DriverOutput, Event, PanelInfo};
use crate::panel::kind::{DEFAULT_BAUD, PanelKind};
use crate::panel::mirror::Mirror;
use crate::panel::rectangles::{merge_into_rectangles, split_rows};
use crate::percent_to_byte;

pub static KIND: PanelKind =
    PanelKind::new("link", "a microcontroller that speaks ctxd's panel link", |config| {
        Box::new(Link::new(config.seed, config.options.baud.unwrap_or(DEFAULT_BAUD)))
    });

/// A device cannot make ctxd keep more than this many pixels for it.
const MAX_PIXELS: usize = 4096 * 4096;
const MAX_COPIES: usize = 4;
/// What starting a rectangle costs, in unchanged pixels. Those are cheaper with read-back.
const RECT_COST_READ_BACK: usize = 1024;
const RECT_COST_WRITE_ONLY: usize = 128;
/// Taller areas are cut into bands: a rectangle cannot be interrupted, and the screen should fill
/// from the top rather than in columns.
const MAX_BAND_HEIGHT: usize = 96;
/// One unchanged edge pays for the "unchanged" bits of this many new ones.
const NEW_EDGES_PER_KEPT: usize = 8;

enum Task {
    Brightness(u8),
    /// Already marked in the mirror, as is `Copy`.
    Clear(u32),
    Copy(Scroll),
    Update(Area),
}

struct Device {
    info: Info,
    encoder: Encoder,
    plan: VecDeque<Task>,
}

pub struct Link {
    host: Host,
    device: Option<Device>,
}

impl Link {
    pub fn new(seed: u32, baud: u32) -> Self {
        Self { host: Host::new(seed, baud), device: None }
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
                self.device =
                    Some(Device { info, encoder: Encoder::new(info), plan: VecDeque::new() });
                let can_dim = info.abilities.contains(Abilities::BRIGHTNESS);
                out.emit(Event::Connected(PanelInfo {
                    size: size(&info),
                    format: info.format,
                    can_dim,
                }));
            }
            Notice::Input(input) => out.emit(Event::Input(input)),
            _ => out.emit(Event::Unusable(
                "it has a version or pixel format that this ctxd lacks".into(),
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
        self.device.as_ref().map_or(picture, |device| size(&device.info))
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
        let Some(Device { info, plan, .. }) = &mut self.device else { return };
        let read_back = info.abilities.contains(Abilities::READ_BACK);
        let fresh = mirror.is_unknown();
        if fresh {
            let color = mirror.background();
            mirror.mark_filled(mirror.size().area(), color);
            plan.push_back(Task::Clear(color));
        }
        let mut changes = mirror.changes();
        for _ in 0..if read_back && !fresh { MAX_COPIES } else { 0 } {
            let Some(scroll) = scroll::find(mirror, &changes) else { break };
            mirror.mark_copied(scroll.area, scroll.dx, scroll.dy);
            plan.push_back(Task::Copy(scroll));
            changes = mirror.changes();
        }
        let areas = merge_into_rectangles(
            changes,
            if read_back || fresh { RECT_COST_READ_BACK } else { RECT_COST_WRITE_ONLY },
        );
        let bands = areas.into_iter().flat_map(|area| split_rows(area, MAX_BAND_HEIGHT));
        plan.extend(bands.flat_map(columns).map(Task::Update));
    }

    fn has_plan(&self) -> bool {
        self.device
            .as_ref()
            .is_some_and(|device| !device.plan.is_empty() || device.encoder.owes_pixels())
    }

    fn draw(&mut self, mirror: &mut Mirror, _: &mut DriverOutput) {
        let (Some(device), Some(room)) = (&mut self.device, self.host.room()) else { return };
        let read_back = device.info.abilities.contains(Abilities::READ_BACK);
        let mut packet = device.encoder.packet(room);
        loop {
            packet.pixels(&mirror.wanted, &mut mirror.shown);
            if packet.is_full() {
                break;
            }
            match device.plan.pop_front() {
                Some(Task::Brightness(level)) => packet.brightness(level),
                Some(Task::Clear(color)) => packet.fill(rect(mirror.size().area()), color),
                Some(Task::Copy(Scroll { area, dx, dy })) => {
                    packet.copy(rect(area), (area.left + dx) as u16, (area.top + dy) as u16);
                }
                Some(Task::Update(area)) => {
                    update(mirror.stale_bounds(area), read_back, mirror, &mut packet)
                }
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

fn update(area: Area, read_back: bool, mirror: &mut Mirror, packet: &mut PacketWriter) {
    if area.is_empty() {
        return;
    }
    let color = mirror.wanted[mirror.index(area.left, area.top)];
    if mirror.indices(area).all(|at| mirror.wanted[at] == color) {
        packet.fill(rect(area), color);
        mirror.mark_sent(area);
    } else {
        packet.begin_pixels(rect(area), read_back && has_unchanged_detail(mirror, area));
    }
}

/// Whether enough of the area's edges are unchanged to pay for an "unchanged" bit on every pixel.
fn has_unchanged_detail(mirror: &Mirror, area: Area) -> bool {
    let (mut kept, mut new) = (0, 0);
    for y in area.rows() {
        for at in
            mirror.span(area, y).skip(1).filter(|&at| mirror.wanted[at] != mirror.wanted[at - 1])
        {
            let stays = !mirror.is_stale(at) && !mirror.is_stale(at - 1);
            *(if stays { &mut kept } else { &mut new }) += 1;
        }
    }
    kept * NEW_EDGES_PER_KEPT > new
}

/// `area` in as few equal columns as the codec allows.
fn columns(area: Area) -> impl Iterator<Item = Area> {
    let flip = |area: Area| Area::new(area.top, area.left, area.bottom, area.right);
    split_rows(flip(area), MAX_PIXELS_WIDTH.into()).map(flip)
}

fn size(info: &Info) -> Size {
    Size::new(info.width.into(), info.height.into())
}

fn rect(area: Area) -> Rect {
    Rect::new(area.left as u16, area.top as u16, area.width() as u16, area.height() as u16)
}
