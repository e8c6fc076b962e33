//! USB identities, and the patterns by which drivers recognise them.

use std::fmt;

use ctxd_pixels::Size;

/// What a USB device's descriptors say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsbIdentity {
    pub vendor: u16,
    pub product: u16,
    /// Empty if it has none.
    pub serial: String,
    /// The product string. Empty if it has none.
    pub name: String,
}

impl fmt::Display for UsbIdentity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.vendor, self.product)?;
        let mut texts = [&self.name, &self.serial].into_iter().filter(|text| !text.is_empty());
        texts.try_for_each(|text| write!(f, " {}", text.replace(char::is_control, "?")))
    }
}

/// The identities that one row of a driver's table matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UsbPattern {
    /// A vendor and product ID, with any serial string.
    Id(u16, u16),
    /// A serial string, with any ID.
    Serial(&'static str),
    IdAndSerial(u16, u16, &'static str),
    IdAndSerialPrefix(u16, u16, &'static str),
}

impl UsbPattern {
    pub fn matches(self, usb: &UsbIdentity) -> bool {
        let has_id = |vendor, product| (usb.vendor, usb.product) == (vendor, product);
        match self {
            Self::Id(vendor, product) => has_id(vendor, product),
            Self::Serial(serial) => usb.serial == serial,
            Self::IdAndSerial(vendor, product, serial) => {
                has_id(vendor, product) && usb.serial == serial
            }
            Self::IdAndSerialPrefix(vendor, product, prefix) => {
                has_id(vendor, product) && usb.serial.starts_with(prefix)
            }
        }
    }
}

/// One row of a driver's table of USB identities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UsbModel {
    pub pattern: UsbPattern,
    /// What `ctxd ports` says of the device.
    pub description: &'static str,
    pub size: Option<Size>,
    pub role: Role,
}

/// What a matching device is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A screen of this kind. `auto` may take it.
    Screen,
    /// The port of a sleeping screen. It draws nothing; opening it makes the screen's port appear.
    WakePort,
    /// Other products have the same identity, so the user must name the kind.
    Ambiguous,
}

impl UsbModel {
    pub const fn screen(pattern: UsbPattern, name: &'static str, size: Size) -> Self {
        Self { pattern, description: name, size: Some(size), role: Role::Screen }
    }

    pub const fn wake_port(pattern: UsbPattern, name: &'static str, size: Size) -> Self {
        Self { pattern, description: name, size: Some(size), role: Role::WakePort }
    }

    /// `advice` says why no driver can be chosen, and what to try.
    pub const fn ambiguous(pattern: UsbPattern, advice: &'static str) -> Self {
        Self { pattern, description: advice, size: None, role: Role::Ambiguous }
    }
}
