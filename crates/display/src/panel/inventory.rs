//! The machine's ports and screens at one moment: what `auto` takes, and the text of `ctxd ports`.

use std::fmt::Write;
use std::path::Path;

use super::address::Address;
use super::identify::{Match, identify, unsupported_screen};
use super::kind::PanelKind;
use super::open_error::OpenError;
use super::system::{PortInfo, System, UsbDevice, is_same_file};
use super::usb::{Role, UsbIdentity};

impl PortInfo {
    pub fn identity(&self) -> Option<&UsbIdentity> {
        self.usb.as_ref().map(|usb| &usb.identity)
    }

    /// The row of a serial driver that matches it.
    fn row(&self) -> Option<Match> {
        identify(self.identity()?).filter(|row| !row.kind.is_raw_usb())
    }
}

pub struct Inventory {
    pub ports: Vec<PortInfo>,
}

impl Inventory {
    pub fn scan(system: &dyn System) -> Self {
        let mut ports = system.serial_ports();
        // ttyACM2 comes before ttyACM10.
        ports.sort_by_cached_key(|port| {
            let name = port.path.to_string_lossy();
            (name.trim_end_matches(char::is_numeric).to_owned(), name.len(), port.path.clone())
        });
        Self { ports }
    }

    /// The port that `path` names, which may be a link.
    pub fn at(&self, path: &Path) -> Option<&PortInfo> {
        self.ports.iter().find(|port| is_same_file(&port.path, path))
    }

    /// The wake ports of this kind whose screens are asleep.
    pub fn sleeping_screens(&self, kind: &PanelKind) -> impl Iterator<Item = &PortInfo> {
        self.ports.iter().filter(move |port| {
            self.screen(port)
                .is_some_and(|row| row.kind == kind && row.model.role == Role::WakePort)
        })
    }

    /// The screen that is certainly on this port. The wake port of an awake screen has none.
    fn screen(&self, port: &PortInfo) -> Option<Match> {
        let row = port.row()?;
        let has_beside = |roles: &[Role]| {
            let hub = |port: &PortInfo| port.usb.as_ref().map(|usb| usb.hub().to_owned());
            let rows =
                self.ports.iter().filter(|other| hub(other) == hub(port)).filter_map(PortInfo::row);
            rows.filter(|other| other.kind == row.kind)
                .any(|other| roles.contains(&other.model.role))
        };
        let is_certain = match row.model.role {
            Role::Screen => true,
            Role::ScreenBesideWakePort => has_beside(&[Role::WakePort]),
            Role::WakePort => !has_beside(&[Role::Screen, Role::ScreenBesideWakePort]),
            Role::RawScreen(_) | Role::Ambiguous => false,
        };
        is_certain.then_some(row)
    }

    /// The USB devices that have no serial port.
    fn portless(&self, system: &dyn System) -> Vec<UsbDevice> {
        let mut devices = system.usb_devices();
        let locations = || self.ports.iter().filter_map(|port| Some(&port.usb.as_ref()?.location));
        devices.retain(|device| locations().all(|location| *location != device.location));
        devices
    }

    /// The first screen that is certain, preferring one that is free, and then one that is awake.
    pub fn choose(&self, system: &dyn System) -> Option<(&'static PanelKind, Address)> {
        let serial = self.ports.iter().filter_map(|port| {
            let row = self.screen(port)?;
            let rank = (OpenError::probe(&port.path).is_some(), row.model.role == Role::WakePort);
            Some((rank, row.kind, Address::Port(port.path.clone())))
        });
        let raw = self.portless(system).into_iter().filter_map(|device| {
            let row = identify(&device.identity)
                .filter(|row| matches!(row.model.role, Role::RawScreen(_)))?;
            Some(((system.probe_usb(&device).is_some(), false), row.kind, Address::Usb(None)))
        });
        serial.chain(raw).min_by_key(|(rank, ..)| *rank).map(|(_, kind, address)| (kind, address))
    }

    /// For each port and raw USB screen: its identity, its `--display`, and what is in the way.
    pub fn describe(&self, system: &dyn System) -> String {
        let mut text = String::new();
        let mut add = |heading: String, advice: String, obstacle: Option<OpenError>| {
            let obstacle = obstacle.map(|error| format!("  {error}\n")).unwrap_or_default();
            let _ = write!(text, "{heading}\n  {advice}\n{obstacle}");
        };
        for port in &self.ports {
            let identity = port.identity().map(|usb| format!("  {usb}")).unwrap_or_default();
            add(
                format!("{}{identity}", port.path.display()),
                self.advice(port),
                OpenError::probe(&port.path),
            );
        }
        let mut has_raw_screen = false;
        for device in self.portless(system) {
            let UsbDevice { identity, location } = &device;
            let heading = format!("USB {location}  {identity}");
            match (identify(identity), unsupported_screen(identity)) {
                (Some(Match { kind, model }), _) if matches!(model.role, Role::RawScreen(_)) => {
                    has_raw_screen = true;
                    let advice =
                        format!("{}: --display {}:{location}", model.description, kind.name);
                    add(heading, advice, system.probe_usb(&device));
                }
                (Some(row), _) if row.kind.is_raw_usb() => {
                    add(heading, row.model.description.into(), None)
                }
                (Some(row), _) if row.model.role.is_certain() => {
                    let advice = "has no serial port; try `sudo modprobe cdc_acm`, and see `dmesg`";
                    add(heading, format!("{} {advice}", row.model.description), None);
                }
                (_, Some(name)) => add(heading, no_driver(name), None),
                _ => {}
            }
        }
        if self.ports.is_empty() && !has_raw_screen {
            text += "There is no serial port, and no USB screen. If one is plugged in, try a cable that carries data, and see `dmesg`.\n";
        }
        text
    }

    /// What is on a port, and the `--display` for it.
    fn advice(&self, port: &PortInfo) -> String {
        let path = port.stable_path.display();
        let Some(Match { kind, model }) = port.row() else {
            return match port.identity().and_then(unsupported_screen) {
                Some(name) => no_driver(name),
                None => format!(
                    "no known screen; a Nextion or a microcontroller takes nextion:{path} or link:{path}"
                ),
            };
        };
        let name = model.description;
        let display = format!("--display {}:{path}", kind.name);
        match (model.role, self.screen(port).is_some()) {
            (Role::WakePort, true) => format!("{name}, asleep: {display}"),
            (Role::WakePort, false) => {
                format!("the wake port of a {name}, which is awake: {display}")
            }
            (Role::ScreenBesideWakePort, false) => {
                format!(
                    "may be a {name}, but any Linux gadget can have this ID; if it is one: {display}"
                )
            }
            (Role::Ambiguous, _) => name.to_owned(),
            _ => format!("{name}: {display}"),
        }
    }
}

fn no_driver(name: &str) -> String {
    format!("is a {name}, for which ctxd has no driver")
}
