//! Which device to simulate.

use std::fmt;

use ctxd_protocol::link::PixelFormat;

use super::LinkOptions;
use super::{thermalright, turzx};
use crate::line::Faults;

/// The longest side of a simulated link device.
const MAX_SIDE: u16 = 4096;

/// A kind of display.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Model {
    /// A microcontroller that speaks ctxd's panel link
    Link,
    /// Turing Smart Screen 3.5" (rev A) and UsbPCMonitor
    TuringA,
    /// Turing rev C, from 2.1" to 11.3"
    TuringC,
    /// XuanFang 3.5" (rev B)
    Xuanfang,
    /// WeAct Studio Display FS
    Weact,
    /// Nextion and TJC
    Nextion,
    /// The screen of the AOOSTAR WTR MAX and GEM12
    Aoostar,
    /// Kipye Qiye 3.5" (rev D)
    Kipye,
    /// TURZX V1.x, on raw USB
    Turzx,
    /// Thermalright Trofeo Vision and cooler screens, on raw USB
    Thermalright,
    /// AX206 3.5", on raw USB
    Ax206,
}

/// How a model is connected.
#[derive(PartialEq)]
enum Bus {
    Uart,
    UsbSerial,
    RawUsb,
}

struct Facts {
    bus: Bus,
    /// The pace of its line.
    baud: u32,
    /// Whether a portrait unit is mounted to suit a wide picture, which it or the host turns.
    turns: bool,
    can_dim: bool,
    has_touch: bool,
}

impl Model {
    fn facts(self) -> Facts {
        let usual = |bus, baud| Facts { bus, baud, turns: false, can_dim: true, has_touch: false };
        match self {
            Self::Link => Facts { has_touch: true, ..usual(Bus::Uart, 115_200) },
            Self::Nextion => Facts { has_touch: true, ..usual(Bus::Uart, 9600) },
            // 163 kB/s was measured on rev A, and is assumed for its peers.
            Self::TuringA | Self::Xuanfang | Self::Weact | Self::Kipye => {
                Facts { turns: true, ..usual(Bus::UsbSerial, 1_630_000) }
            }
            // 220 ms for the 3.7 MB of an 8.8" frame.
            Self::TuringC => usual(Bus::UsbSerial, 168_000_000),
            // 1.3 s for the 906,240 bytes of a frame.
            Self::Aoostar => Facts { can_dim: false, ..usual(Bus::UsbSerial, 6_970_000) },
            // 0.53 s for the 307,200 bytes of a frame.
            Self::Ax206 => usual(Bus::RawUsb, 5_800_000),
            // 20 MB/s is assumed for these two, on high-speed USB.
            Self::Turzx => Facts { turns: true, ..usual(Bus::RawUsb, 200_000_000) },
            Self::Thermalright => Facts { can_dim: false, ..usual(Bus::RawUsb, 200_000_000) },
        }
    }

    /// Whether it is a USB device, which vanishes when it loses power.
    pub fn is_usb(self) -> bool {
        self.facts().bus != Bus::Uart
    }

    /// Whether it has USB endpoints and no serial port. The host then reads with
    /// [`Display::read_transfer`](super::Display::read_transfer).
    pub fn is_raw_usb(self) -> bool {
        self.facts().bus == Bus::RawUsb
    }

    /// Whether the host can set the level of the usual unit's backlight.
    pub fn can_dim(self) -> bool {
        self.facts().can_dim
    }

    /// Whether it reports touches.
    pub fn has_touch(self) -> bool {
        self.facts().has_touch
    }
}

/// What a Nextion loses when its input buffer overflows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Overflow {
    /// The instructions that were waiting, as its maker says
    #[default]
    Queued,
    /// The new bytes, as one unit was measured to
    New,
}

/// A device to simulate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The protocol that it speaks.
    pub model: Model,
    /// The size of its picture. A panel that turns is mounted to suit; with `None` it is seen the way
    /// the host has turned it. A size that is not sold is the top left of a unit that holds it.
    pub size: Option<(u16, u16)>,
    /// The pace of the line; 0 is unpaced.
    pub baud: u32,
    /// The noise on the line, both ways.
    pub faults: Faults,
    /// Whether each write is one USB transfer, so that the rules about transfers can be enforced.
    pub distinct_writes: bool,
    /// The version it reports: like `V1.0.0.0` (WeAct), `1.87` (Turing rev C), `11` (XuanFang) or
    /// `128.2` (a Thermalright's model and variant). A WeAct with an empty one ignores the query.
    pub firmware: Option<String>,
    /// A link device's pixel format.
    pub format: PixelFormat,
    /// Whether a link device can read its pixels.
    pub read_back: bool,
    /// The size of a link device's receive buffer.
    pub buffer: u16,
    /// What a link device can decode, and how fast.
    pub link: LinkOptions,
    /// What a Nextion loses in an overflow.
    pub overflow: Overflow,
    /// A Nextion refuses rates above this.
    pub max_baud: Option<u32>,
    /// A Thermalright's vendor and product ID, which decide its protocol. `None` is `0416:5408`.
    pub usb_id: Option<(u16, u16)>,
}

impl Config {
    /// The usual unit of this model, at its real pace, on a clean line.
    pub fn new(model: Model) -> Self {
        Self {
            model,
            size: None,
            baud: model.facts().baud,
            faults: Faults::default(),
            distinct_writes: true,
            firmware: None,
            format: PixelFormat::Rgb565,
            read_back: true,
            buffer: 1024,
            link: LinkOptions::default(),
            overflow: Overflow::default(),
            max_baud: None,
            usb_id: None,
        }
    }

    pub(super) fn pixel_format(&self, memory_size: (u16, u16)) -> PixelFormat {
        match self.model {
            Model::Link => self.format,
            Model::Thermalright if memory_size == (320, 320) => PixelFormat::Rgb565,
            Model::TuringC | Model::Turzx | Model::Thermalright => PixelFormat::Rgb888,
            Model::TuringA
            | Model::Xuanfang
            | Model::Weact
            | Model::Nextion
            | Model::Aoostar
            | Model::Kipye
            | Model::Ax206 => PixelFormat::Rgb565,
        }
    }

    /// The sizes that the model is sold in, the usual one first.
    fn sizes(&self) -> Vec<(u16, u16)> {
        match (self.model, self.usb_id) {
            (Model::Link | Model::Ax206, _) => vec![(480, 320)],
            (Model::TuringA, _) => vec![(320, 480), (480, 800), (600, 1024)],
            (Model::TuringC, _) => vec![
                (800, 480),
                (480, 480),
                (480, 1920),
                (440, 1920),
                (240, 320),
                (320, 320),
                (720, 720),
                (720, 1568),
                (1080, 2320),
                (800, 1280),
            ],
            (Model::Xuanfang | Model::Kipye, _) => vec![(320, 480)],
            (Model::Weact, _) => vec![(320, 480), (80, 160)],
            (Model::Nextion, _) => {
                vec![(480, 320), (320, 240), (400, 240), (480, 272), (800, 480), (1024, 600)]
            }
            (Model::Aoostar, _) => vec![(960, 376)],
            (Model::Turzx, _) => turzx::UNITS.map(|(_, size)| size).into(),
            (Model::Thermalright, Some(thermalright::HID)) => thermalright::HID_SIZES.into(),
            (Model::Thermalright, Some(thermalright::COOLER)) => thermalright::COOLER_SIZES.into(),
            (Model::Thermalright, _) => thermalright::BAR_SIZES.into(),
        }
    }

    /// Whether a wide picture is seen turned a quarter from a memory of this size.
    pub(super) fn is_seen_turned(&self, (width, height): (u16, u16)) -> bool {
        let is_whole_rev_c = self.model == Model::TuringC && self.size == Some((height, width));
        width < height && (self.model.facts().turns || is_whole_rev_c)
    }

    /// The size of the device's memory, unturned.
    pub(super) fn memory_size(&self) -> Result<(u16, u16), ConfigError> {
        if self.buffer < self.link.min_buffer() {
            return Err(ConfigError::BufferTooSmall(self.link.min_buffer()));
        }
        let known_ids = [thermalright::HID, thermalright::BAR, thermalright::COOLER];
        if self
            .usb_id
            .is_some_and(|id| self.model != Model::Thermalright || !known_ids.contains(&id))
        {
            return Err(ConfigError::NoSuchUsbId);
        }
        let sold = self.sizes();
        let Some((width, height)) = self.size else { return Ok(sold[0]) };
        if ![width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return Err(ConfigError::SideOutOfRange);
        }
        let is_turned_rev_c = self.model == Model::TuringC && sold.contains(&(height, width));
        let wanted = if (self.model.facts().turns || is_turned_rev_c) && width > height {
            (height, width)
        } else {
            (width, height)
        };
        if self.model == Model::Link || sold.contains(&wanted) {
            return Ok(wanted);
        }
        let holding = sold.iter().copied().find(|unit| unit.0 >= wanted.0 && unit.1 >= wanted.1);
        holding.ok_or(ConfigError::NoSuchSize { width, height, sold })
    }
}

/// Why a [`Config`] describes no device.
pub(super) enum ConfigError {
    BufferTooSmall(u16),
    SideOutOfRange,
    NoSuchUsbId,
    NoSuchSize { width: u16, height: u16, sold: Vec<(u16, u16)> },
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BufferTooSmall(min) => write!(f, "the buffer must hold at least {min} bytes"),
            Self::SideOutOfRange => write!(f, "each side must be from 1 to {MAX_SIDE}"),
            Self::NoSuchUsbId => {
                write!(f, "only a Thermalright takes a USB ID: 0416:5408, 0416:5302 or 87ad:70db")
            }
            Self::NoSuchSize { width, height, sold } => {
                let sizes: Vec<_> =
                    sold.iter().map(|(width, height)| format!("{width}x{height}")).collect();
                write!(f, "no such screen is {width}x{height}; they come in {}", sizes.join(", "))
            }
        }
    }
}
