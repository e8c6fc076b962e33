//! Looks a USB identity up in the drivers' tables.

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

/// The name of a screen for which there is no driver.
pub fn unsupported_screen(usb: &UsbIdentity) -> Option<&'static str> {
    UNSUPPORTED.iter().find(|(id, _)| *id == usb.id()).map(|&(_, name)| name)
}
