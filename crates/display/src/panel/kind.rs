//! What a driver declares about itself. `--display`, the help, `auto` and `ctxd ports` read this.

use ctxd_pixels::Size;

use super::driver::Driver;
use super::usb::{Role, UsbIdentity, UsbModel};

/// The rate at which a port is opened, unless the kind or the user gives another.
pub const DEFAULT_BAUD: u32 = 115_200;

/// A kind of panel: one protocol, and the devices that speak it.
#[derive(Debug)]
pub struct PanelKind {
    /// As written after `--display`.
    pub name: &'static str,
    /// Its description in `ctxd --help`.
    pub help: &'static str,
    /// The options that only this kind takes.
    pub options: &'static [DriverOption],
    /// The size to assume while the device has not answered, if most units have one size.
    pub(super) default_size: Option<Size>,
    pub(super) default_baud: u32,
    /// The brightness in percent unless the user gives one, and why it is not 100.
    pub(super) default_brightness: Option<(u8, &'static str)>,
    /// The USB identities of its devices. The first match counts.
    pub(super) usb_models: &'static [UsbModel],
    /// Refuses a rate that no such device has.
    pub(super) check_baud: fn(u32) -> Result<(), UnsupportedBaud>,
    /// Makes a driver, each time that the port has been opened.
    pub(super) new_driver: fn(&DriverConfig) -> Box<dyn Driver>,
}

impl PanelKind {
    /// A kind with no options, size or USB identity. Set those with `PanelKind { .., ..PanelKind::new() }`.
    pub(super) const fn new(
        name: &'static str,
        help: &'static str,
        new_driver: fn(&DriverConfig) -> Box<dyn Driver>,
    ) -> Self {
        Self {
            name,
            help,
            options: &[],
            default_size: None,
            default_baud: DEFAULT_BAUD,
            default_brightness: None,
            usb_models: &[],
            check_baud: |_| Ok(()),
            new_driver,
        }
    }

    /// Whether its devices have USB endpoints and no serial port.
    pub fn is_raw_usb(&self) -> bool {
        self.usb_models.iter().any(|model| matches!(model.role, Role::RawScreen(_)))
    }

    pub(super) fn usb_model(&self, usb: &UsbIdentity) -> Option<&'static UsbModel> {
        self.usb_models.iter().find(|model| model.pattern.matches(usb))
    }
}

impl PartialEq for PanelKind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// An option of one driver, written `NAME=VALUE` after the port.
#[derive(Debug)]
pub struct DriverOption {
    /// The word before the `=`.
    pub name: &'static str,
    /// The words allowed after it.
    pub values: &'static [&'static str],
}

/// The user's options that matter before there is a screen.
#[derive(Clone, Debug, Default)]
pub struct PanelOptions {
    /// `None` leaves the rate to the driver.
    pub baud: Option<u32>,
    /// Drive a serial port although USB says that it is not of this kind.
    pub force: bool,
    /// The name and value of each [`DriverOption`] that was given.
    pub driver_options: Vec<(&'static str, &'static str)>,
}

/// All that a new driver is told.
#[derive(Clone, Default)]
pub struct DriverConfig {
    /// What the user gave.
    pub options: PanelOptions,
    /// The device's vendor and product ID, if its row of `PanelKind::usb_models` has them.
    pub usb_id: Option<(u16, u16)>,
    /// The device's size according to its USB identity.
    pub usb_size: Option<Size>,
    /// Whether it is reached over TCP, where the rate of its serial line cannot be changed.
    pub is_network: bool,
    /// A random number that differs for each driver.
    pub seed: u32,
}

impl DriverConfig {
    /// The value that the user gave one of the kind's [`PanelKind::options`].
    pub fn option(&self, name: &str) -> Option<&'static str> {
        let found = self.options.driver_options.iter().find(|(given, _)| *given == name);
        found.map(|&(_, value)| value)
    }
}

/// The device cannot run at the rate that the user gave.
#[derive(Debug, thiserror::Error)]
#[error("a {device} cannot run at {baud} baud; use one of: {}", list(supported))]
pub struct UnsupportedBaud {
    pub(super) device: &'static str,
    pub(super) baud: u32,
    pub(super) supported: &'static [u32],
}

fn list(rates: &[u32]) -> String {
    let mut rates = rates.to_vec();
    rates.sort_unstable();
    rates.iter().map(u32::to_string).collect::<Vec<_>>().join(", ")
}
