//! Which device to simulate.

use std::fmt;

use ctxd_protocol::link::{MIN_BUFFER, PixelFormat};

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
    /// Turing 2.1", 2.8", 5" and 8.8" (rev C)
    TuringC,
    /// XuanFang 3.5" (rev B)
    Xuanfang,
    /// WeAct Studio Display FS
    Weact,
    /// Nextion and TJC
    Nextion,
}

impl Model {
    /// Whether it is a USB device, whose port vanishes when it loses power.
    pub fn is_usb(self) -> bool {
        !matches!(self, Self::Link | Self::Nextion)
    }

    /// The sizes it is sold in, the usual one first.
    fn sizes(self) -> &'static [(u16, u16)] {
        match self {
            Self::Link => &[(480, 320)],
            Self::TuringA => &[(320, 480), (480, 800), (600, 1024)],
            Self::TuringC => &[(800, 480), (480, 480), (480, 1920)],
            Self::Xuanfang => &[(320, 480)],
            Self::Weact => &[(320, 480), (80, 160)],
            Self::Nextion => {
                &[(480, 320), (320, 240), (400, 240), (480, 272), (800, 480), (1024, 600)]
            }
        }
    }

    /// Whether the panel itself can turn the picture.
    pub(super) fn turns(self) -> bool {
        matches!(self, Self::TuringA | Self::Xuanfang | Self::Weact)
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
    /// The version it reports: like `V1.0.0.0` (WeAct), `1.87` (Turing rev C) or `11` (XuanFang).
    pub firmware: Option<String>,
    /// A link device's pixel format.
    pub format: PixelFormat,
    /// Whether a link device can read its pixels.
    pub read_back: bool,
    /// The size of a link device's receive buffer.
    pub buffer: u16,
    /// What a Nextion loses in an overflow.
    pub overflow: Overflow,
}

impl Config {
    /// The usual unit of this model, at its real pace, on a clean line.
    pub fn new(model: Model) -> Self {
        let baud = match model {
            Model::Link => 115_200,
            Model::Nextion => 9600,
            // 163 kB/s was measured on rev A, and is assumed for its peers.
            Model::TuringA | Model::Xuanfang | Model::Weact => 1_630_000,
            // 220 ms for the 3.7 MB of an 8.8" frame.
            Model::TuringC => 168_000_000,
        };
        Self {
            model,
            size: None,
            baud,
            faults: Faults::default(),
            distinct_writes: true,
            firmware: None,
            format: PixelFormat::Rgb565,
            read_back: true,
            buffer: 1024,
            overflow: Overflow::default(),
        }
    }

    pub(super) fn pixel_format(&self) -> PixelFormat {
        match self.model {
            Model::Link => self.format,
            Model::TuringC => PixelFormat::Rgb888,
            Model::TuringA | Model::Xuanfang | Model::Weact | Model::Nextion => PixelFormat::Rgb565,
        }
    }

    /// The size of the device's memory, unturned.
    pub(super) fn memory_size(&self) -> Result<(u16, u16), ConfigError> {
        if self.buffer < MIN_BUFFER {
            return Err(ConfigError::BufferTooSmall);
        }
        let sold = self.model.sizes();
        let Some((width, height)) = self.size else { return Ok(sold[0]) };
        if ![width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return Err(ConfigError::SideOutOfRange);
        }
        let wanted =
            if self.model.turns() && width > height { (height, width) } else { (width, height) };
        if self.model == Model::Link || sold.contains(&wanted) {
            return Ok(wanted);
        }
        let holding = sold.iter().copied().find(|unit| unit.0 >= wanted.0 && unit.1 >= wanted.1);
        holding.ok_or(ConfigError::NoSuchSize { width, height, sold })
    }
}

/// Why a [`Config`] describes no device.
pub(super) enum ConfigError {
    BufferTooSmall,
    SideOutOfRange,
    NoSuchSize { width: u16, height: u16, sold: &'static [(u16, u16)] },
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BufferTooSmall => write!(f, "the buffer must hold at least {MIN_BUFFER} bytes"),
            Self::SideOutOfRange => write!(f, "each side must be from 1 to {MAX_SIDE}"),
            Self::NoSuchSize { width, height, sold } => {
                let sizes: Vec<_> =
                    sold.iter().map(|(width, height)| format!("{width}x{height}")).collect();
                write!(f, "no such screen is {width}x{height}; they come in {}", sizes.join(", "))
            }
        }
    }
}
