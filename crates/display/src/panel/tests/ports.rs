//! Finding and identifying ports, on a made-up machine whose ports are ptys.

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;
use std::sync::{Arc, mpsc};

use ctxd_pixels::Size;
use firmware_sim::pty::Pty;
use rustix::termios::{ControlModes, tcgetattr};

use super::machine::Machine;
use super::rig::kind;
use crate::panel::connector::{Connector, connector};
use crate::panel::open_error::{OpenError, other_user};
use crate::panel::transport::serial::Port;
use crate::panel::{Address, KINDS, Panel, PanelOptions};

const REV_A: &str = "1a86 5722 USB35INCHIPSV2";
const ARDUINO: &str = "2341 0043 1";

fn named(machine: &Arc<Machine>, kind_name: &str, port: &str) -> Box<dyn Connector> {
    connector(
        machine.clone(),
        kind(kind_name),
        Address::Port(machine.port(port)),
        &PanelOptions::default(),
    )
}

fn is_untouched(pty: &Pty) -> bool {
    pty.read(&mut [0]).unwrap() == 0
}

#[test]
fn the_listing_names_each_screen_and_what_is_in_the_way() {
    let machine = Machine::new();
    assert!(machine.listing().starts_with("There is no serial port,"));
    let _ports = [
        machine.plug("ttyACM0", REV_A),
        machine.plug("ttyACM2", "1a86 5722 2017-2-25"),
        machine.plug("ttyACM3", "1a86 fe0c AD0042"),
        machine.plug("ttyACM4", "1a86 fe0c KVM\x1b[2J"),
        machine.plug("ttyACM10", "0525 a4a7 gadget"),
    ];
    machine.add_usb("1-9.2", "1cbe 0088");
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
        "/dev/ttyACM10  0525:a4a7 gadget\n  may be a Turing 8.8",
        "USB 1-9.2  1cbe:0088\n  TURZX 8.8\": --display turzx:1-9.2\n",
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in\n{listing}")).1;
    }
}

#[test]
fn auto_takes_a_sure_screen_that_is_free_or_says_why_there_is_none() {
    let machine = Machine::new();
    let _unsure = machine.plug("ttyACM0", "1a86 5722 other");
    machine.add_usb("1-9", "1cbe 00fd");
    let message =
        Panel::auto_on(machine.clone(), PanelOptions::default()).err().unwrap().to_string();
    assert!(
        message.contains("may be turing-a or xuanfang") && message.contains("no known model"),
        "{message}"
    );

    let _ports = [machine.plug("ttyACM1", REV_A), machine.plug("ttyACM2", "1d6b 0121 20080411")];
    let first = Panel::auto_on(machine.clone(), PanelOptions::default()).unwrap();
    let second = Panel::auto_on(machine.clone(), PanelOptions::default()).unwrap();
    assert_eq!(first.name(), format!("turing-a:{}", machine.port("ttyACM1").display()));
    assert_eq!(
        (first.likely_size, second.likely_size),
        (Some(Size::new(320, 480)), Some(Size::new(480, 480)))
    );
}

#[test]
fn a_device_is_found_under_a_new_name_but_its_twin_is_left_alone() {
    let machine = Machine::new();
    let (_twin, own) = (machine.plug("ttyACM0", REV_A), machine.plug("ttyACM1", REV_A));
    let mut connector = named(&machine, "turing-a", "ttyACM1");
    drop(connector.open().unwrap());
    machine.unplug("ttyACM1", own);
    assert_eq!(connector.open().err(), Some(OpenError::Missing));

    let _arduino = machine.plug("ttyACM1", ARDUINO);
    assert_eq!(connector.open().err(), Some(OpenError::Replaced));
    let _own = machine.plug("ttyACM2", REV_A);
    let _port = connector.open().unwrap();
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
        let mut connector =
            named(&machine, if identity == REV_A { "turing-a" } else { "link" }, name);
        drop(connector.open().unwrap());
        machine.unplug("ttyUSB0", own);
        let _other = machine.plug_into("1-2", "ttyUSB1", identity);
        assert_eq!(connector.open().err(), Some(OpenError::Missing), "{identity}");

        let _own = machine.plug_into("1-1", "ttyUSB2", identity);
        let _port = connector.open().unwrap();
        machine.assert_open("ttyUSB2");
    }
}

#[test]
fn a_sleeping_rev_c_is_pulsed_and_followed_to_the_port_on_its_own_hub() {
    for (asleep, awake, size) in [
        ("1a86 ca88 CT88INCH", "0525 a4a7", Size::new(480, 1920)),
        ("1a86 ca21 CT21INCH", "0525 a4a7", Size::new(480, 1920)),
        ("1a86 ca21 CT21INCH", "1d6b 0106 20080411", Size::new(800, 480)),
        ("1a86 ca50 CT50INCH", "1d6b 0106 20080411", Size::new(800, 480)),
        ("1a86 5722 USB7INCH", "1d6b 0121 20080411", Size::new(480, 480)),
    ] {
        let machine = Machine::new();
        let wake_port = machine.plug_into("1-4.1", "ttyACM0", asleep);
        // An earlier ctxd leaves the port so that closing it does not lower DTR.
        drop(Port::open(&machine.port("ttyACM0"), 115_200).unwrap());
        let mut connector = named(&machine, "turing-c", "ttyACM0");
        for _ in 0..2 {
            assert_eq!(connector.open().err(), Some(OpenError::Waking));
            assert!(tcgetattr(&wake_port).unwrap().control_modes.contains(ControlModes::HUPCL));
            let stranger = machine.plug_into("1-5.2", "ttyACM1", awake);
            assert_eq!(connector.open().err(), Some(OpenError::Waking));

            let own = machine.plug_into("1-4.2", "ttyACM2", awake);
            let port = connector.open().unwrap();
            machine.assert_open("ttyACM2");
            assert_eq!(connector.model().unwrap().size, Some(size));
            drop(port);
            machine.unplug("ttyACM2", own);
            machine.unplug("ttyACM1", stranger);
        }
        assert!(is_untouched(&wake_port));
    }
}

#[test]
fn a_rev_c_is_found_by_either_port_when_awake_and_woken_when_its_awake_port_is_named() {
    let machine = Machine::new();
    let _wake_port = machine.plug_into("1-4.1", "ttyACM0", "1a86 ca88 CT88INCH");
    let mut by_awake_port = named(&machine, "turing-c", "ttyACM1");
    assert_eq!(by_awake_port.open().err(), Some(OpenError::Waking));

    let _awake = machine.plug_into("1-4.2", "ttyACM1", "0525 a4a7");
    for mut connector in [by_awake_port, named(&machine, "turing-c", "ttyACM0")] {
        let _port = connector.open().unwrap();
        machine.assert_open("ttyACM1");
    }
}

#[test]
fn a_rev_c_that_is_plugged_in_elsewhere_is_woken_there() {
    let machine = Machine::new();
    let wake_port = machine.plug_into("1-4.1", "ttyACM0", "1a86 ca88 CT88INCH");
    let awake = machine.plug_into("1-4.2", "ttyACM1", "0525 a4a7");
    let mut connector = named(&machine, "turing-c", "ttyACM1");
    drop(connector.open().unwrap());
    machine.unplug("ttyACM0", wake_port);
    machine.unplug("ttyACM1", awake);

    // Here the two ports have no hub in common, so it is the one that appears.
    let _gadget = machine.plug_into("3-1", "ttyACM1", "0525 a4a7");
    let _wake_port = machine.plug_into("2-1", "ttyACM0", "1a86 ca88 CT88INCH");
    assert_eq!(connector.open().err(), Some(OpenError::Waking));
    let _awake = machine.plug_into("4-1", "ttyACM2", "0525 a4a7");
    let _port = connector.open().unwrap();
    machine.assert_open("ttyACM2");
}

#[test]
fn a_named_port_of_another_kind_or_of_no_known_kind_is_not_opened_without_force() {
    for (name, usb, reason) in [
        ("turing-a", "1a86 ca50 CT50INCH", "it is a Turing rev C, which takes turing-c:"),
        ("link", REV_A, "which takes turing-a:"),
        ("turing-c", ARDUINO, "2341:0043 1, which is no known screen of this kind"),
    ] {
        let machine = Machine::new();
        let _pty = machine.plug("ttyACM0", usb);
        let message = named(&machine, name, "ttyACM0").open().err().unwrap().to_string();
        assert!(message.contains(reason) && message.contains("force=on"), "{message}");
        let options = PanelOptions { force: true, ..PanelOptions::default() };
        let address = Address::Port(machine.port("ttyACM0"));
        assert!(connector(machine.clone(), kind(name), address, &options).open().is_ok());
    }
    for (name, usb) in [("link", ARDUINO), ("xuanfang", "1a86 5722 x"), ("weact", "1a86 fe0c")] {
        let machine = Machine::new();
        let _pty = machine.plug("ttyACM0", usb);
        assert!(named(&machine, name, "ttyACM0").open().is_ok(), "{name}");
    }
}

#[test]
fn any_serial_kind_may_be_named_on_a_usb_to_uart_adapter_which_auto_leaves_alone() {
    for (port, usb) in [
        ("ttyUSB0", "1a86 7523"),
        ("ttyUSB0", "0403 6001 A50285BI"),
        ("ttyUSB0", "10c4 ea60 0001"),
        ("ttyACM0", "1a86 55d4 5434012345"),
    ] {
        let machine = Machine::new();
        let _pty = machine.plug(port, usb);
        symlink(machine.port(port), machine.port("by-id")).unwrap();
        for kind in KINDS.iter().filter(|kind| !kind.is_raw_usb()) {
            for path in [port, "by-id"] {
                let error = named(&machine, kind.name, path).open().err();
                assert_eq!(error, None, "{} on {usb}", kind.name);
            }
        }
        assert!(Panel::auto_on(machine, PanelOptions::default()).is_err());
    }
}

#[test]
fn a_device_that_takes_the_name_between_the_scan_and_the_opening_is_refused() {
    for is_there_at_first in [true, false] {
        let machine = Machine::new();
        let own = is_there_at_first.then(|| machine.plug("ttyACM0", REV_A));
        let (sender, _keeps_the_pty) = mpsc::channel();
        let later = machine.clone();
        *machine.after_next_scan.lock() = Some(Box::new(move || {
            own.into_iter().for_each(|own| later.unplug("ttyACM0", own));
            sender.send(later.plug("ttyACM0", ARDUINO)).unwrap();
        }));
        let mut connector = named(&machine, "turing-a", "ttyACM0");
        assert_eq!(connector.open().err(), Some(OpenError::ChangedWhileOpening));
        assert!(matches!(connector.open(), Err(OpenError::UnknownDevice(_))));
    }
}

#[test]
fn another_program_that_has_the_port_open_without_a_lock_is_named() {
    let machine = Machine::new();
    let _pty = machine.plug("ttyACM0", REV_A);
    let path = machine.port("ttyACM0");
    let mut reader =
        Command::new("sleep").arg("60").stdin(File::open(&path).unwrap()).spawn().unwrap();
    let user = other_user(&path);
    reader.kill().and_then(|()| reader.wait()).unwrap();
    assert_eq!(user, Some(format!("sleep (process {})", reader.id())));
    assert_eq!(other_user(&path), None);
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
            Address::Port(file.clone()),
            PanelOptions { baud, ..PanelOptions::default() },
        )
        .err()
        .unwrap()
        .to_string()
    };
    assert!(refusal(kind("link"), None).contains("not a serial port"));
    assert!(refusal(kind("nextion"), Some(1000)).contains("use one of: 2400, 4800"));
}
