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

impl UsbIdentity {
    pub fn id(&self) -> (u16, u16) {
        (self.vendor, self.product)
    }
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
    Vendor(u16),
    /// A vendor and product ID, with any serial string.
    Id(u16, u16),
    /// A serial string, with any ID.
    Serial(&'static str),
    IdAndSerial(u16, u16, &'static str),
    /// The prefix may be in either case.
    IdAndSerialPrefix(u16, u16, &'static str),
}

impl UsbPattern {
    pub fn matches(self, usb: &UsbIdentity) -> bool {
        self.id().is_none_or(|id| id == usb.id())
            && match self {
                Self::Vendor(vendor) => usb.vendor == vendor,
                Self::Id(..) => true,
                Self::Serial(serial) | Self::IdAndSerial(_, _, serial) => usb.serial == serial,
                Self::IdAndSerialPrefix(_, _, prefix) => {
                    usb.serial.get(..prefix.len()).is_some_and(|it| it.eq_ignore_ascii_case(prefix))
                }
            }
    }

    /// The vendor and product ID, if it requires both.
    pub fn id(self) -> Option<(u16, u16)> {
        match self {
            Self::Vendor(_) | Self::Serial(_) => None,
            Self::Id(vendor, product)
            | Self::IdAndSerial(vendor, product, _)
            | Self::IdAndSerialPrefix(vendor, product, _) => Some((vendor, product)),
        }
    }
}

/// Which interface of a raw USB screen to claim. Its first OUT and IN endpoints are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UsbInterface {
    /// Interface 0.
    First,
    /// The first of this class.
    Class(u8),
}

impl UsbInterface {
    pub const HID: Self = Self::Class(0x03);
    pub const VENDOR: Self = Self::Class(0xff);
}

/// One row of a driver's table of USB identities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UsbModel {
    pub pattern: UsbPattern,
    /// What `ctxd ports` says of the device.
    pub description: &'static str,
    /// `None` if only the handshake gives it.
    pub size: Option<Size>,
    pub role: Role,
}

/// What a matching device is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A screen of this kind, on a serial port. `auto` may take it.
    Screen,
    /// The same, but with no serial port.
    RawScreen(UsbInterface),
    /// A screen if a wake port is on the same hub. Otherwise it may be anything.
    ScreenBesideWakePort,
    /// The port of a sleeping screen. It draws nothing; pulsing its DTR makes the screen's port appear.
    WakePort,
    /// Other products have the same identity, so the user must name the kind.
    Ambiguous,
}

impl Role {
    /// Whether the identity alone shows the kind.
    pub fn is_certain(self) -> bool {
        !matches!(self, Self::ScreenBesideWakePort | Self::Ambiguous)
    }
}

impl UsbModel {
    pub const fn screen(pattern: UsbPattern, name: &'static str, size: Size) -> Self {
        Self { pattern, description: name, size: Some(size), role: Role::Screen }
    }

    pub const fn wake_port(pattern: UsbPattern, name: &'static str) -> Self {
        Self { pattern, description: name, size: None, role: Role::WakePort }
    }

    pub const fn beside_wake_port(pattern: UsbPattern, name: &'static str, size: Size) -> Self {
        Self { pattern, description: name, size: Some(size), role: Role::ScreenBesideWakePort }
    }

    pub const fn raw(
        pattern: UsbPattern,
        interface: UsbInterface,
        name: &'static str,
        size: Option<Size>,
    ) -> Self {
        Self { pattern, description: name, size, role: Role::RawScreen(interface) }
    }

    /// `advice` says why no driver can be chosen, and what to try.
    pub const fn ambiguous(pattern: UsbPattern, advice: &'static str) -> Self {
        Self { pattern, description: advice, size: None, role: Role::Ambiguous }
    }
}
