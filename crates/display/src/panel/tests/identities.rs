//! Every USB identity that is known, against `auto`, `ctxd ports` and the udev rules.

use super::machine::{Machine, identity};
use crate::panel::KINDS;
use crate::panel::identify::identify;
use crate::panel::inventory::Inventory;
use crate::panel::usb::{Role, UsbIdentity};

/// The identity, the kind that `auto` takes it for, and the size that the identity gives.
const SCREENS: [(&str, &str, &str); 35] = [
    ("1a86 5722 USB35INCHIPSV2", "turing-a", "320x480"),
    ("1a86 5722 USB35INCHIPS", "turing-a", "320x480"),
    ("1a86 5722 2017-2-25", "xuanfang", "320x480"),
    ("1a86 fe0c ab1234", "weact", "320x480"),
    ("1a86 fe0c AB1234", "weact", "320x480"),
    ("1a86 fe0c ad1234", "weact", "80x160"),
    ("1a86 fe0c AD1234", "weact", "80x160"),
    ("1a86 5722 USB7INCH", "turing-c", ""),
    ("1a86 ca21 CT21INCH", "turing-c", ""),
    ("1a86 ca50 CT50INCH", "turing-c", ""),
    ("1a86 ca88 CT88INCH", "turing-c", ""),
    ("1d6b 0121 20080411", "turing-c", "480x480"),
    ("1d6b 0106 20080411", "turing-c", "800x480"),
    ("0525 a4a7 20080411", "turing-c", "480x1920"),
    ("1d6b 0124", "turing-c", "240x320"),
    ("125f 7903", "turing-c", "240x320"),
    ("1d6b 0127", "turing-c", "320x320"),
    ("1d6b 0134", "turing-c", "480x480"),
    ("1d6b a040", "turing-c", "720x720"),
    ("1d6b a065", "turing-c", "720x1568"),
    ("1d6b a068", "turing-c", "1080x2320"),
    ("1d6b a080", "turing-c", "800x1280"),
    ("454d 4e41", "kipye", "320x480"),
    ("0416 90a1", "aoostar", "960x376"),
    ("1cbe 0028", "turzx", "480x480"),
    ("1cbe 0046", "turzx", "320x960"),
    ("1cbe 0050", "turzx", "720x1280"),
    ("1cbe 0080", "turzx", "800x1280"),
    ("1cbe 0088", "turzx", "480x1920"),
    ("1cbe 0092", "turzx", "462x1920"),
    ("1cbe 0123", "turzx", "720x1920"),
    ("0416 5302", "thermalright", "1280x480"),
    ("0416 5408", "thermalright", ""),
    ("87ad 70db", "thermalright", ""),
    ("1908 0102", "ax206", "480x320"),
];

/// Whether the part of the udev rules for serial ports, or for raw USB, has a line for the device.
fn udev_matches(usb: &UsbIdentity, is_raw: bool) -> bool {
    let rules = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../systemd/70-ctxd.rules"
    ))
    .unwrap();
    let (serial, raw) = rules.split_once("LABEL=\"ctxd_raw_usb\"").unwrap();
    let holds = |condition: &str| {
        let (key, patterns) = condition.split_once("==").unwrap();
        let value = match key.split_once('{').unwrap().1 {
            "idVendor}" => format!("{:04x}", usb.vendor),
            "idProduct}" => format!("{:04x}", usb.product),
            _ => usb.serial.clone(),
        };
        patterns.trim_matches('"').split('|').any(|pattern| {
            pattern.strip_suffix('*').map_or(value == pattern, |start| value.starts_with(start))
        })
    };
    let lines = if is_raw { raw } else { serial }.lines().filter(|line| line.starts_with("ATTR"));
    lines
        .filter_map(|line| line.strip_suffix(", GOTO=\"ctxd_screen\""))
        .any(|line| line.split(", ").all(holds))
}

fn auto(machine: &Machine) -> Option<String> {
    Inventory::scan(machine)
        .choose(machine)
        .map(|(kind, address)| format!("{}{address}", kind.name))
}

#[test]
fn each_screen_is_taken_by_auto_and_listed_with_its_kind() {
    for (usb, name, size) in SCREENS {
        let machine = Machine::new();
        let row = identify(&identity(usb)).unwrap();
        let _pty = (!row.kind.is_raw_usb()).then(|| machine.plug("ttyACM0", usb));
        if row.kind.is_raw_usb() {
            machine.add_usb("1-1", usb);
        }
        assert_eq!(auto(&machine).unwrap().split(':').next(), Some(name), "{usb}");
        assert_eq!(row.model.size.map(|size| size.to_string()).unwrap_or_default(), size, "{usb}");
        assert!(machine.listing().contains(&format!("--display {name}:")), "{usb}");
        assert!(udev_matches(&identity(usb), row.kind.is_raw_usb()), "udev lacks {usb}");
    }
}

#[test]
fn the_udev_rules_have_every_id_of_every_driver() {
    for kind in KINDS {
        for model in kind.usb_models.iter().filter(|model| model.role != Role::Ambiguous) {
            let Some((vendor, product)) = model.pattern.id() else { continue };
            let usb = identity(&format!("{vendor:x} {product:x} ab"));
            assert!(udev_matches(&usb, kind.is_raw_usb()), "systemd/70-ctxd.rules lacks {usb}");
        }
    }
}

#[test]
fn a_linux_gadget_is_a_rev_c_only_on_the_hub_of_a_wake_port() {
    for gadget in ["0525 a4a7", "1d6b 0106", "1d6b 0121 other"] {
        let machine = Machine::new();
        let _gadget = machine.plug_into("1-4.2", "ttyACM1", gadget);
        assert_eq!(auto(&machine), None);
        assert!(
            machine
                .listing()
                .contains("any Linux gadget can have this ID; if it is one: --display")
        );

        let display = |name| Some(format!("turing-c:{}", machine.port(name).display()));
        let _elsewhere = machine.plug_into("1-5.1", "ttyACM0", "1a86 ca21 CT21INCH");
        assert_eq!(auto(&machine), display("ttyACM0"));
        let _beside = machine.plug_into("1-4.1", "ttyACM2", "1a86 ca88 CT88INCH");
        assert_eq!(auto(&machine), display("ttyACM1"));
    }
}

#[test]
fn what_is_in_doubt_or_has_no_driver_is_left_alone_and_explained() {
    for (usb, has_port, advice) in [
        ("1a86 5722 other", true, "may be turing-a or xuanfang"),
        ("1a86 fe0c 0123", true, "other devices share it"),
        ("33c3 7788", true, "Hongtai screen, for which ctxd has no driver"),
        ("33c3 f101", true, "JONSBO DS916, for which"),
        ("32ac 0020", true, "Framework LED matrix, for which"),
        ("4e58 1001", false, "BeadaPanel, for which"),
        ("303a 2986", false, "Waveshare USB Monitor, for which"),
        ("1cbe a034", false, "no known model"),
        // A development board with TURZX's vendor ID.
        ("1cbe 00fd", true, "no known screen"),
        ("0416 90a1", false, "has no serial port; try `sudo modprobe cdc_acm`"),
    ] {
        let machine = Machine::new();
        let _pty = has_port.then(|| machine.plug("ttyACM0", usb));
        if !has_port {
            machine.add_usb("1-1", usb);
        }
        assert_eq!(auto(&machine), None, "{usb}");
        assert!(machine.listing().contains(advice), "{}", machine.listing());
    }
}
