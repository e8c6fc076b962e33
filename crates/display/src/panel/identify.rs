//! Looks a USB identity up in the drivers' tables.

use std::path::Path;

use super::drivers::KINDS;
use super::kind::PanelKind;
use super::usb::{UsbIdentity, UsbModel};

/// Screens for which there is no driver, so that `ctxd ports` can say so.
const UNSUPPORTED: [((u16, u16), &str); 5] = [
    ((0x33c3, 0x7788), "Hongtai screen"),
    ((0x33c3, 0xf101), "JONSBO DS916"),
    ((0x4e58, 0x1001), "BeadaPanel"),
    ((0x303a, 0x2986), "reflashed Waveshare USB Monitor"),
    ((0x32ac, 0x0020), "Framework LED matrix"),
];

/// A row of a driver's table that matches a device.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    pub kind: &'static PanelKind,
    pub model: &'static UsbModel,
}

/// The first kind that matches. One that is in doubt counts only if no other is certain.
pub fn identify(usb: &UsbIdentity) -> Option<Match> {
    let rows = KINDS.iter().filter_map(|&kind| Some(Match { kind, model: kind.usb_model(usb)? }));
    rows.min_by_key(|row| !row.model.role.is_certain())
}

/// As [`identify`], but only if the identity alone leaves no doubt.
pub fn identify_for_certain(usb: &UsbIdentity) -> Option<Match> {
    identify(usb).filter(|row| row.model.role.is_certain())
}

/// Whether other products may have all the same identifiers. Cheap serial adapters have no serial
/// number, or one such as `0001`.
pub fn is_anonymous(usb: &UsbIdentity) -> bool {
    identify_for_certain(usb).is_none() && usb.serial.trim_start_matches('0').len() < 4
}

/// Whether the port, by its name in the kernel and its ID, is that of a USB-to-UART chip.
pub fn is_serial_adapter(path: &Path, usb: &UsbIdentity) -> bool {
    // These use the same kernel driver as the screens: WCH's CH342 to CH9104, and Microchip's MCP22xx.
    matches!(usb.id(), (0x1a86, 0x55d2..=0x55df) | (0x04d8, 0x00dd | 0x00df))
        || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"ttyUSB"))
}

/// The name of a screen for which there is no driver.
pub fn unsupported_screen(usb: &UsbIdentity) -> Option<&'static str> {
    UNSUPPORTED.iter().find(|(id, _)| *id == usb.id()).map(|&(_, name)| name)
}
