//! A screen, a session and a simulated device, with a clock that jumps.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use ctxd_input::Input;
use ctxd_pixels::{Bitmap, Damage, Size};
use firmware_sim::display::{Config, Display, Model, PixelFormat};

use super::machine::identity;
use crate::panel::driver::Step;
use crate::panel::kind::DriverConfig;
use crate::panel::session::PanelSession;
use crate::panel::{KINDS, PanelKind, PanelOptions};
use crate::{Feed, Hub, Options};
use clap::ValueEnum;

pub const SECOND: Duration = Duration::from_secs(1);
/// How late the host may notice a byte.
const TICK: Duration = Duration::from_millis(1);

pub struct Rig {
    pub device: Display,
    pub hub: Arc<Hub>,
    pub inputs: mpsc::Receiver<Input>,
    pub now: Duration,
    /// Each write so far, if a test has asked for them.
    pub writes: Option<Vec<Vec<u8>>>,
    /// How often the session has woken by its own timer.
    pub timers: u32,
    kind: &'static PanelKind,
    driver_config: DriverConfig,
    model: Model,
    feed: Feed,
    session: PanelSession,
    opened: Duration,
    /// The step that the port is at, and when it began.
    step: (Step, Duration),
    woken: bool,
}

/// The usual unit of a model, cropped to `size`.
pub fn config(model: Model, size: Size) -> Config {
    let mut config = Config::new(model);
    config.size = Some((size.width as u16, size.height as u16));
    config
}

/// Every model of the simulator that has a serial port.
pub fn serial_models() -> impl Iterator<Item = Model> {
    Model::value_variants().iter().copied().filter(|model| !model.is_raw_usb())
}

pub fn raw_usb_models() -> impl Iterator<Item = Model> {
    Model::value_variants().iter().copied().filter(|model| model.is_raw_usb())
}

pub fn kind(name: &str) -> &'static PanelKind {
    let kind = KINDS.iter().find(|kind| kind.name == name);
    kind.unwrap_or_else(|| panic!("no driver has the name of the simulator's model {name}"))
}

pub fn session(kind: &PanelKind, options: PanelOptions, seed: u32) -> PanelSession {
    PanelSession::new(kind, &DriverConfig { options, seed, ..DriverConfig::default() })
}

impl Rig {
    pub fn new(model: Model, picture: &Bitmap) -> Self {
        Self::with(config(model, picture.size()), Options::default(), picture)
    }

    pub fn with(config: Config, options: Options, picture: &Bitmap) -> Self {
        Self::with_all(config, options, PanelOptions::default(), picture)
    }

    /// With `baud=` given to ctxd.
    pub fn at_baud(config: Config, baud: Option<u32>, picture: &Bitmap) -> Self {
        let panel_options = PanelOptions { baud, ..PanelOptions::default() };
        Self::with_all(config, Options::default(), panel_options, picture)
    }

    pub fn with_all(
        config: Config,
        options: Options,
        panel_options: PanelOptions,
        picture: &Bitmap,
    ) -> Self {
        let kind = kind(config.model.to_possible_value().unwrap().get_name());
        let (sender, inputs) = mpsc::channel();
        let hub = Hub::new(picture.clone(), move |input| sender.send(input).unwrap());
        let model = config.model;
        let device = Display::new(config).unwrap();
        let usb_id = device.usb_id();
        let driver_config = DriverConfig { options: panel_options, ..DriverConfig::default() };
        let mut rig = Self {
            device,
            model,
            feed: hub.subscribe(options),
            hub,
            inputs,
            now: Duration::ZERO,
            writes: None,
            timers: 0,
            kind,
            session: PanelSession::new(kind, &driver_config),
            driver_config,
            opened: Duration::ZERO,
            step: (Step::Drain, Duration::ZERO),
            woken: true,
        };
        if let Some((vendor, product)) = usb_id {
            rig.identify_as(&format!("{vendor:x} {product:x}"));
        }
        rig
    }

    /// Tells the driver what USB would. Call it before the rig runs.
    pub fn identify_as(&mut self, usb: &str) {
        let model = self.kind.usb_model(&identity(usb)).unwrap();
        self.driver_config.usb_id = model.pattern.id();
        self.driver_config.usb_size = model.size;
        self.reopen();
    }

    /// The size that the handshake gave.
    pub fn reported_size(&self) -> Option<Size> {
        self.session.size()
    }

    pub fn is_at_rest(&self) -> bool {
        self.session.is_at_rest()
    }

    pub fn is_abandoned(&self) -> bool {
        self.step.0 == Step::Abandon
    }

    /// As when ctxd is killed and started again, or the port is opened anew.
    pub fn reopen(&mut self) {
        self.driver_config.seed = self.now.as_micros() as u32;
        self.session = PanelSession::new(self.kind, &self.driver_config);
        (self.opened, self.step, self.woken) = (self.now, (Step::Drain, self.now), true);
    }

    /// Runs until a write is longer than `length`, of which only so much leaves before ctxd is killed.
    pub fn kill_within_write(&mut self, length: usize) {
        loop {
            if let (Step::Write(bytes), _) = &self.step
                && bytes.len() > length
            {
                self.device.write(&bytes[..length], self.now);
                return self.reopen();
            }
            assert!(self.now < 600 * SECOND, "{:?} wrote nothing so long", self.kind.name);
            self.turn(self.now + SECOND);
        }
    }

    pub fn show(&mut self, picture: &Bitmap) {
        self.hub.update(&Damage::all(picture.size()), |screen| screen.clone_from(picture));
        self.woken = true;
    }

    pub fn set_brightness(&mut self, percent: u8) {
        self.hub.set_brightness(percent);
        self.woken = true;
    }

    pub fn run(&mut self, time: Duration) {
        let end = self.now + time;
        while self.now < end {
            self.turn(end);
        }
    }

    /// Runs until the device shows `picture`, and says how long that took.
    #[track_caller]
    pub fn converge(&mut self, picture: &Bitmap) -> Duration {
        let (start, mut drawn) = (self.now, None);
        let wanted = reduced(picture, self.device.picture().format);
        loop {
            // Comparing is slow, and nothing is final until the session rests.
            if matches!(self.step.0, Step::Idle(_))
                && self.device.next_event().is_none()
                && drawn.replace(self.pixels_drawn()) != Some(self.pixels_drawn())
                && self.shows(&wanted)
            {
                return self.now - start;
            }
            assert!(
                self.now < start + 600 * SECOND,
                "{:?} never got there\n{}",
                self.kind.name,
                self.device.report()
            );
            self.turn(self.now + SECOND);
        }
    }

    fn shows(&self, wanted: &[u32]) -> bool {
        // A rev C's 3-byte pixels have these bits set, to mark them as opaque.
        let marks = if self.model == Model::TuringC { 0x0303 } else { 0 };
        let shown = self.device.picture().pixels;
        shown.len() == wanted.len()
            && shown.iter().zip(wanted).all(|(&a, &b)| a == b || a == b | marks)
    }

    /// Shows a picture, and says how many bytes the host sent for it.
    #[track_caller]
    pub fn cost(&mut self, picture: &Bitmap) -> u64 {
        let before = self.bytes();
        self.show(picture);
        self.turn(self.now);
        self.converge(picture);
        self.bytes() - before
    }

    /// Ends ctxd, and says how long that took.
    pub fn stop(&mut self) -> Duration {
        let start = self.now;
        self.hub.stop();
        self.woken = true;
        while self.step.0 != Step::Done || self.device.queued() > 0 {
            assert!(self.now < start + 60 * SECOND, "{:?} never ended", self.kind.name);
            self.turn(self.now + SECOND);
        }
        self.now - start
    }

    pub fn bytes(&self) -> u64 {
        self.device.report().bytes_received
    }

    pub fn pixels_drawn(&self) -> u64 {
        self.device.report().pixels_drawn
    }

    #[track_caller]
    pub fn assert_no_violation(&self) {
        assert!(
            self.device.report().violations.is_empty(),
            "{:?}\n{}",
            self.kind.name,
            self.device.report()
        );
    }

    /// Takes one step, or lets time pass towards `end`.
    fn turn(&mut self, end: Duration) {
        let bytes = self.device.read(self.now);
        if !bytes.is_empty() {
            self.session.receive(&bytes, self.now - self.opened, Some(&self.feed));
            self.woken = true;
        }
        if let (Step::Read { length, transfers, timeout }, 0) =
            (self.step.0.clone(), self.device.queued())
        {
            let complete = (0..transfers).all(|_| {
                let transfer = self.device.read_transfer(length, self.now);
                for bytes in transfer.iter().filter(|bytes| !bytes.is_empty()) {
                    self.session.receive(bytes, self.now - self.opened, Some(&self.feed));
                }
                transfer.is_some()
            });
            self.step = (Step::Pause(if complete { Duration::ZERO } else { timeout }), self.now);
        }
        if self.step.0 == Step::ResetDevice {
            self.device.reset_usb(self.now);
            self.reopen();
        }
        let until = match &self.step {
            (Step::Write(bytes), _) => {
                self.device.write(bytes, self.now);
                self.writes.iter_mut().for_each(|writes| writes.push(bytes.clone()));
                self.now
            }
            (Step::Baud(baud), _) => {
                self.device.set_host_baud(*baud);
                self.now
            }
            (Step::Drain, _) if self.device.queued() == 0 => self.now,
            (Step::Idle(_), _) if self.woken => self.now,
            (Step::Pause(time), began) => *began + *time,
            (Step::Idle(Some(until)), _) => {
                self.timers += u32::from(self.opened + *until <= self.now);
                self.opened + *until
            }
            (Step::Drain | Step::Read { .. } | Step::Idle(None), _) => Duration::MAX,
            (Step::ResetDevice | Step::Abandon | Step::Done, _) => Duration::MAX,
        };
        if until <= self.now {
            self.woken = false;
            self.step =
                (self.session.next_step(self.now - self.opened, Some(&mut self.feed)), self.now);
        } else {
            let event = self.device.next_event().map(|event| event.min(self.now + TICK));
            self.now = until.min(end).min(event.unwrap_or(end)).max(self.now);
            self.device.advance(self.now);
        }
    }
}

/// The picture in a device's format, worked out apart from the drivers.
pub fn reduced(picture: &Bitmap, format: PixelFormat) -> Vec<u32> {
    let reduce = |&pixel: &[u8; 4]| {
        let (r, g, b) = (pixel[0] as u32, pixel[1] as u32, pixel[2] as u32);
        match format {
            PixelFormat::Rgb565 => (r / 8) << 11 | (g / 4) << 5 | (b / 8),
            PixelFormat::Gray8 => (77 * r + 150 * g + 29 * b + 128) / 256,
            PixelFormat::Mono => (77 * r + 150 * g + 29 * b + 128) / 256 / 128,
            PixelFormat::Rgb888 => r << 16 | g << 8 | b,
            other => panic!("the tests do not know {other:?}"),
        }
    };
    picture.pixels().iter().map(reduce).collect()
}
