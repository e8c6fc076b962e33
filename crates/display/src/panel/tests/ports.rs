//! Finding and identifying ports, on a made-up machine whose ports are ptys.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use ctxd_pixels::Size;

use super::machine::Machine;
use super::rig::kind;
use crate::panel::finder::Finder;
use crate::panel::inventory::Inventory;
use crate::panel::open_error::OpenError;
use crate::panel::port::Port;
use crate::panel::{Panel, PanelOptions};

const REV_A: &str = "1a86 5722 USB35INCHIPSV2";

#[test]
fn the_listing_names_each_screen_and_what_is_in_the_way() {
    let machine = Machine::new();
    assert!(machine.listing().starts_with("There is no serial port."));
    let _ports = [
        machine.plug("ttyACM0", REV_A),
        machine.plug("ttyACM2", "1a86 5722 2017-2-25"),
        machine.plug("ttyACM3", "1a86 fe0c AD0042"),
        machine.plug("ttyACM4", "1a86 fe0c KVM\x1b[2J"),
        machine.plug("ttyACM10", "0525 a4a7 gadget"),
    ];
    machine.add_usb("raw", "1cbe 0088");
    symlink("../../ttyACM0", machine.folder("dev/serial/by-id").join("usb-Turing")).unwrap();
    let _held = Port::open(&machine.port("ttyACM2"), 115_200).unwrap();
    let listing = machine.listing();
    let mut rest = listing.as_str();
    for part in [
        "/dev/ttyACM0  1a86:5722 USB35INCHIPSV2\n",
        "--display turing-a:/dev/serial/by-id/usb-Turing\n",
        "--display xuanfang:/dev/ttyACM2\n  it is busy: ",
        &format!("(process {}) has it open", std::process::id()),
        "0.96\": --display weact:/dev/ttyACM3",
        "KVM?[2J\n  has a WeAct screen's ID, but",
        "/dev/ttyACM10  0525:a4a7 gadget\n  no known screen",
        "1cbe:0088\n  seems to be a newer TURZX screen, which is not serial",
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in\n{listing}")).1;
    }
}

#[test]
fn auto_takes_a_sure_screen_that_is_free_or_says_why_there_is_none() {
    let machine = Machine::new();
    let _unsure = machine.plug("ttyACM0", "1a86 5722 other");
    machine.add_usb("raw", "1cbe 0088");
    let message =
        Panel::auto_on(machine.clone(), PanelOptions::default()).err().unwrap().to_string();
    assert!(
        message.contains("may be turing-a or xuanfang") && message.contains("not serial"),
        "{message}"
    );

    let _ports = [machine.plug("ttyACM1", REV_A), machine.plug("ttyACM2", "1d6b 0121 20080411")];
    let mut first = Panel::auto_on(machine.clone(), PanelOptions::default()).unwrap();
    let second = Panel::auto_on(machine.clone(), PanelOptions::default()).unwrap();
    assert_eq!(first.name(), format!("turing-a:{}", machine.port("ttyACM1").display()));
    assert_eq!(
        (first.size(), second.likely_size),
        (Some(Size::new(320, 480)), Some(Size::new(480, 480)))
    );
}

#[test]
fn a_device_is_found_under_a_new_name_but_its_twin_is_left_alone() {
    let machine = Machine::new();
    let (_twin, own) = (machine.plug("ttyACM0", REV_A), machine.plug("ttyACM1", REV_A));
    let mut finder = Finder::new(machine.clone(), kind("turing-a"), machine.port("ttyACM1"));
    drop(finder.open(115_200).unwrap());
    machine.unplug("ttyACM1", own);
    assert_eq!(finder.open(115_200).err(), Some(OpenError::Missing));

    let _arduino = machine.plug("ttyACM1", "2341 0043 1");
    assert_eq!(finder.open(115_200).err(), Some(OpenError::Replaced));
    let _own = machine.plug("ttyACM2", REV_A);
    let _port = finder.open(115_200).unwrap();
    machine.assert_open("ttyACM2");
}

#[test]
fn an_adapter_without_a_serial_number_or_a_port_named_by_path_is_followed_only_in_its_socket() {
    for (identity, name) in
        [("1a86 7523", "ttyUSB0"), ("10c4 ea60 0001", "ttyUSB0"), (REV_A, "serial/by-path/1-1")]
    {
        let machine = Machine::new();
        let own = machine.plug_into("1-1", "ttyUSB0", identity);
        symlink("../../ttyUSB0", machine.folder("dev/serial/by-path").join("1-1")).unwrap();
        let mut finder = Finder::new(machine.clone(), kind("link"), machine.port(name));
        drop(finder.open(115_200).unwrap());
        machine.unplug("ttyUSB0", own);
        let _other = machine.plug_into("1-2", "ttyUSB1", identity);
        assert_eq!(finder.open(115_200).err(), Some(OpenError::Missing), "{identity}");

        let _own = machine.plug_into("1-1", "ttyUSB2", identity);
        let _port = finder.open(115_200).unwrap();
        machine.assert_open("ttyUSB2");
    }
}

#[test]
fn a_sleeping_rev_c_is_woken_and_followed_to_its_real_port() {
    let machine = Machine::new();
    let _asleep = machine.plug("ttyACM0", "1a86 ca88 CT88INCH");
    let mut finder = Finder::new(machine.clone(), kind("turing-c"), machine.port("ttyACM0"));
    for _ in 0..2 {
        assert_eq!(finder.open(115_200).err(), Some(OpenError::Waking));
        let awake = machine.plug("ttyACM1", "0525 a4a7 20080411");
        let port = finder.open(115_200).unwrap();
        machine.assert_open("ttyACM1");
        assert_eq!(Inventory::scan(&*machine).screens().count(), 1);
        drop(port);
        machine.unplug("ttyACM1", awake);
    }
}

#[test]
fn a_port_that_will_not_open_is_explained() {
    let machine = Machine::new();
    let (_pty, path) = (machine.plug("ttyACM0", REV_A), machine.port("ttyACM0"));
    let held = Port::open(&path, 115_200).unwrap();
    assert!(matches!(Port::open(&path, 115_200), Err(OpenError::HeldBy(_))));
    drop(held);

    fs::set_permissions(&path, fs::Permissions::from_mode(0o000)).unwrap();
    // Nothing is forbidden to root.
    if !rustix::process::geteuid().is_root() {
        let message = Port::open(&path, 115_200).err().unwrap().to_string();
        assert!(message.starts_with("permission denied; run `sudo usermod -aG "), "{message}");
        assert!(machine.listing().contains(&message));
    }

    let file = machine.folder("").join("file");
    fs::write(&file, "").unwrap();
    let refusal = |kind, baud| {
        Panel::open_on(
            machine.clone(),
            kind,
            file.clone(),
            PanelOptions { baud, ..PanelOptions::default() },
        )
        .err()
        .unwrap()
        .to_string()
    };
    assert!(refusal(kind("link"), None).contains("not a serial port"));
    assert!(refusal(kind("nextion"), Some(1000)).contains("use one of: 2400, 4800"));
}
