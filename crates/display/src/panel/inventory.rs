//! The machine's ports and screens at one moment, and the text of `ctxd ports`.

use std::fmt;
use std::path::Path;

use super::identify::{Match, identify, identify_for_certain, unsupported_screen};
use super::open_error::OpenError;
use super::system::{PortInfo, System, UsbDevice, is_same_file};
use super::usb::{Role, UsbIdentity};

impl PortInfo {
    pub fn identity(&self) -> Option<&UsbIdentity> {
        self.usb.as_ref().map(|usb| &usb.identity)
    }

    /// The screen that this port certainly belongs to.
    pub fn screen(&self) -> Option<Match> {
        identify_for_certain(self.identity()?)
    }
}

impl Match {
    /// Whether `port` belongs to a screen of the same model, and has this role.
    pub fn is_same_model(self, port: &PortInfo, role: Role) -> bool {
        port.screen().is_some_and(|Match { model, .. }| {
            model.description == self.model.description && model.role == role
        })
    }
}

pub struct Inventory {
    pub ports: Vec<PortInfo>,
    /// The USB devices that have no serial port.
    portless: Vec<UsbDevice>,
}

impl Inventory {
    pub fn scan(system: &dyn System) -> Self {
        let mut ports = system.serial_ports();
        // ttyACM2 comes before ttyACM10.
        ports.sort_by_cached_key(|port| {
            let name = port.path.to_string_lossy();
            (name.trim_end_matches(char::is_numeric).to_owned(), name.len(), port.path.clone())
        });
        let mut portless = system.usb_devices();
        portless.retain(|device| ports.iter().all(|port| port.usb.as_ref() != Some(device)));
        Self { ports, portless }
    }

    /// The port that `path` names, which may be a link.
    pub fn at(&self, path: &Path) -> Option<&PortInfo> {
        self.ports.iter().find(|port| is_same_file(&port.path, path))
    }

    /// The screens that are certain. The wake port of one that is already awake is left out.
    pub fn screens(&self) -> impl Iterator<Item = (&PortInfo, Match)> {
        let all = self.ports.iter().filter_map(|port| Some((port, port.screen()?)));
        all.filter(|(_, screen)| {
            screen.model.role != Role::WakePort
                || !self.ports.iter().any(|port| screen.is_same_model(port, Role::Screen))
        })
    }
}

impl fmt::Display for Inventory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for port in &self.ports {
            match port.identity() {
                Some(usb) => writeln!(f, "{}  {usb}", port.path.display())?,
                None => writeln!(f, "{}", port.path.display())?,
            }
            writeln!(f, "  {}", advice(port))?;
            if let Some(error) = OpenError::probe(&port.path) {
                writeln!(f, "  {error}")?;
            }
        }
        for UsbDevice { identity, .. } in &self.portless {
            if let Some(remark) = unsupported_screen(identity) {
                writeln!(f, "(no port)  {identity}\n  {remark}")?;
            }
        }
        if self.ports.is_empty() {
            writeln!(
                f,
                "There is no serial port. If a screen is plugged in, try a cable that carries data, and see `dmesg`."
            )?;
        }
        Ok(())
    }
}

/// What is on a port, and the `--display` for it.
fn advice(port: &PortInfo) -> String {
    let path = port.stable_path.display();
    if let Some(remark) = port.identity().and_then(unsupported_screen) {
        return remark.to_owned();
    }
    let Some(Match { kind, model }) = port.identity().and_then(identify) else {
        return format!(
            "no known screen; a Nextion or a microcontroller takes nextion:{path} or link:{path}"
        );
    };
    match model.role {
        Role::Screen => format!("{}: --display {}:{path}", model.description, kind.name),
        Role::WakePort => format!("{}, asleep: --display {}:{path}", model.description, kind.name),
        Role::Ambiguous => model.description.to_owned(),
    }
}
