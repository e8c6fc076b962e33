//! What a USB device is, by its identifiers.

use std::fmt;

use ctxd_pixels::Size;

use super::Kind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Usb {
    pub vendor: u16,
    pub product: u16,
    /// Empty if it has none, as is `name`.
    pub serial: String,
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guess {
    /// Beyond doubt.
    Screen(Model),
    /// Why no driver can be chosen, and what to try.
    Remark(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Model {
    pub kind: Kind,
    pub name: &'static str,
    pub size: Size,
    /// A rev C's sleeping port draws nothing. Opening it makes the real one appear.
    pub asleep: bool,
}

pub const NOT_SERIAL: &str = "seems to be a newer TURZX screen, which is not serial: it takes pictures over raw USB, and ctxd cannot drive it";

impl Usb {
    pub fn guess(&self) -> Option<Guess> {
        let screen = |kind, name, width, height| {
            let asleep = kind == Kind::TuringC && self.serial != "20080411";
            Guess::Screen(Model { kind, name, size: Size::new(width, height), asleep })
        };
        Some(match (self.vendor, self.product, self.serial.as_str()) {
            (0x1a86, 0x5722, "USB35INCHIPSV2") => {
                screen(Kind::TuringA, "Turing 3.5\" (rev A) or UsbPCMonitor", 320, 480)
            }
            (_, _, "2017-2-25") => screen(Kind::Xuanfang, "XuanFang 3.5\" (rev B)", 320, 480),
            (0x1d6b, 0x0121, "20080411") | (_, _, "CT21INCH") => {
                screen(Kind::TuringC, "Turing 2.1\" or 2.8\" (rev C)", 480, 480)
            }
            (0x1d6b, 0x0106, "20080411") | (_, _, "USB7INCH") => {
                screen(Kind::TuringC, "Turing 5\" (rev C)", 800, 480)
            }
            (0x0525, 0xa4a7, "20080411") | (_, _, "CT88INCH") => {
                screen(Kind::TuringC, "Turing 8.8\" (rev C)", 480, 1920)
            }
            (0x1a86, 0xca21, _) => screen(Kind::TuringC, "Turing 2.1\" or 2.8\" (rev C)", 480, 480),
            (0x1a86, 0xca88, _) => screen(Kind::TuringC, "Turing 8.8\" (rev C)", 480, 1920),
            (0x1a86, 0xfe0c, serial) if serial.starts_with("AB") => {
                screen(Kind::Weact, "WeAct Display FS 3.5\"", 320, 480)
            }
            (0x1a86, 0xfe0c, serial) if serial.starts_with("AD") => {
                screen(Kind::Weact, "WeAct Display FS 0.96\"", 80, 160)
            }
            (0x1a86, 0x5722, _) => Guess::Remark(
                "may be turing-a or xuanfang, which share this ID; name one with --display",
            ),
            (0x1a86, 0xfe0c, _) => Guess::Remark(
                "has a WeAct screen's ID, but other devices share it; if it is one, use weact",
            ),
            (0x454d, 0x4e41, _) => {
                Guess::Remark("is a Kipye 3.5\" (rev D), for which ctxd has no driver")
            }
            (0x0416, 0x90a1, _) => {
                Guess::Remark("is an AOOSTAR screen, for which ctxd has no driver")
            }
            _ => return None,
        })
    }

    pub fn model(&self) -> Option<Model> {
        match self.guess()? {
            Guess::Screen(model) => Some(model),
            Guess::Remark(_) => None,
        }
    }

    /// Whether other products may have all the same identifiers. Cheap serial adapters have no serial
    /// number, or one such as `0001`.
    pub fn is_anonymous(&self) -> bool {
        self.model().is_none() && self.serial.trim_start_matches('0').len() < 4
    }

    /// Whether a device that has no serial port is a screen nonetheless.
    pub fn is_raw_screen(&self) -> bool {
        self.vendor == 0x1cbe
    }
}

impl fmt::Display for Usb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.vendor, self.product)?;
        let mut texts = [&self.name, &self.serial].into_iter().filter(|text| !text.is_empty());
        texts.try_for_each(|text| write!(f, " {}", text.replace(char::is_control, "?")))
    }
}
