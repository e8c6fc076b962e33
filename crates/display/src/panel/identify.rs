//! Looks a USB identity up in the drivers' tables.

use super::drivers::KINDS;
use super::kind::Kind;
use super::usb::{Role, UsbIdentity, UsbModel};

/// A row of a driver's table that matches a device.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    pub kind: &'static Kind,
    pub model: &'static UsbModel,
}

/// The first row that matches. An ambiguous row counts only if no driver is certain.
pub fn identify(usb: &UsbIdentity) -> Option<Match> {
    let rows = KINDS
        .iter()
        .flat_map(|&kind| kind.usb_models.iter().map(move |model| Match { kind, model }));
    rows.filter(|row| row.model.pattern.matches(usb))
        .min_by_key(|row| row.model.role == Role::Ambiguous)
}

/// As [`identify`], but never an ambiguous row.
pub fn identify_for_certain(usb: &UsbIdentity) -> Option<Match> {
    identify(usb).filter(|row| row.model.role != Role::Ambiguous)
}

/// Whether other products may have all the same identifiers. Cheap serial adapters have no serial
/// number, or one such as `0001`.
pub fn is_anonymous(usb: &UsbIdentity) -> bool {
    identify_for_certain(usb).is_none() && usb.serial.trim_start_matches('0').len() < 4
}

/// What to say of a screen for which there is no driver.
pub fn unsupported_screen(usb: &UsbIdentity) -> Option<&'static str> {
    match (usb.vendor, usb.product) {
        (0x454d, 0x4e41) => Some("is a Kipye 3.5\" (rev D), for which ctxd has no driver"),
        (0x0416, 0x90a1) => Some("is an AOOSTAR screen, for which ctxd has no driver"),
        (0x1cbe, _) => Some(
            "seems to be a newer TURZX screen, which is not serial: it takes pictures over raw USB, and ctxd cannot drive it",
        ),
        _ => None,
    }
}
