//! Opens a device's serial port, and finds it again under whatever name it has after a replug.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::warn;

use super::Connector;
use crate::panel::identify::{identify_for_certain, is_anonymous, is_serial_adapter};
use crate::panel::inventory::Inventory;
use crate::panel::kind::{PanelKind, PanelOptions};
use crate::panel::open_error::{OpenError, other_user};
use crate::panel::system::{PortInfo, System, UsbDevice};
use crate::panel::transport::Transport;
use crate::panel::transport::serial::Port;
use crate::panel::usb::{Role, UsbIdentity, UsbModel};

/// How often the wake port of a sleeping screen is pulsed.
const WAKE_INTERVAL: Duration = Duration::from_secs(1);

pub struct SerialConnector {
    system: Arc<dyn System>,
    kind: &'static PanelKind,
    /// The path that the user gave.
    path: PathBuf,
    baud: u32,
    force: bool,
    /// The device that was last found.
    device: Option<UsbDevice>,
    /// The ports of other devices at that time. Two units of one model have the same identity, so
    /// these must not be taken for the device.
    others: Vec<PortInfo>,
    /// The wake port through which the device was last woken.
    wake_port: Option<UsbDevice>,
    pulsed_at: Option<Instant>,
}

impl Connector for SerialConnector {
    fn open(&mut self) -> Result<Box<dyn Transport>, OpenError> {
        let mut inventory = Inventory::scan(&*self.system);
        let mut found = self.find(&inventory)?.cloned();
        if let Some(wake_port) = found.take_if(|port| self.role(port) == Some(Role::WakePort)) {
            self.adopt(Some(&wake_port), &inventory);
            self.wake_port.clone_from(&wake_port.usb);
            match self.awake_port(&inventory) {
                Some(awake) => found = Some(awake.clone()),
                None => return Err(self.wake(&[&wake_port])),
            }
        }
        if found.is_none() && self.device.is_none() && !self.path.exists() {
            // The path may be that of a screen's awake port, which exists only once it is woken.
            let asleep: Vec<_> = inventory.sleeping_screens(self.kind).collect();
            if !asleep.is_empty() {
                return Err(self.wake(&asleep));
            }
        }
        let path = found.as_ref().map_or(&self.path, |port| &port.path).clone();
        let port = Port::open(&path, self.baud)?;
        // Another device may have taken the name since the scan. While it is open, none can.
        inventory = Inventory::scan(&*self.system);
        let opened = inventory.ports.iter().find(|listed| port.is_at(&listed.path));
        if opened.and_then(|port| port.usb.as_ref())
            != found.as_ref().and_then(|port| port.usb.as_ref())
        {
            return Err(OpenError::ChangedWhileOpening);
        }
        self.adopt(opened, &inventory);
        if let Some(process) = other_user(&path) {
            warn!(%process, "{{process}} has the port open too; end it if the picture is garbled");
        }
        Ok(Box::new(port))
    }

    fn model(&self) -> Option<&'static UsbModel> {
        self.kind.usb_model(self.identity()?)
    }
}

impl SerialConnector {
    pub fn new(
        system: Arc<dyn System>,
        kind: &'static PanelKind,
        path: PathBuf,
        options: &PanelOptions,
    ) -> Self {
        Self {
            system,
            kind,
            path,
            baud: options.baud.unwrap_or(kind.default_baud),
            force: options.force,
            device: None,
            others: Vec::new(),
            wake_port: None,
            pulsed_at: None,
        }
    }

    /// The device's port. `None` means that the path is to be opened as it is, as a pty's is.
    fn find<'a>(&self, inventory: &'a Inventory) -> Result<Option<&'a PortInfo>, OpenError> {
        let named = inventory.at(&self.path);
        let has_identity =
            |port: &&PortInfo| port.usb.is_some() && port.identity() == self.identity();
        let keeps_location = self.identity().is_some_and(is_anonymous) || is_by_path(&self.path);
        let renamed = || {
            let mut twins = self.new_ports(inventory).filter(has_identity);
            twins.find(|port| !keeps_location || port.usb == self.device)
        };
        let found = self.awake_port(inventory).or_else(|| self.sleeping_port(inventory));
        if let Some(found) = found.or(named.filter(has_identity)).or_else(renamed) {
            return Ok(Some(found));
        }
        let Some((port, usb)) = named.and_then(|port| Some((port, port.identity()?))) else {
            return Ok(named);
        };
        // Another product that has taken the name must not be sent pixels.
        if self.identity().is_some_and(|own| own.id() != usb.id()) {
            return Err(OpenError::Replaced);
        }
        self.check_kind(&port.path, usb).map(|()| named)
    }

    /// Refuses a USB device that is not of the kind that the user named.
    fn check_kind(&self, path: &Path, usb: &UsbIdentity) -> Result<(), OpenError> {
        match identify_for_certain(usb) {
            _ if self.force => Ok(()),
            Some(screen) if screen.kind != self.kind => Err(OpenError::WrongKind {
                model: screen.model.description,
                kind: screen.kind.name,
            }),
            // Like a UART, an adapter says nothing of what is wired to it.
            None if is_serial_adapter(path, usb) => Ok(()),
            // A kind without identities may be any board.
            None if !self.kind.usb_models.is_empty() && self.kind.usb_model(usb).is_none() => {
                Err(OpenError::UnknownDevice(usb.to_string()))
            }
            _ => Ok(()),
        }
    }

    /// Remembers `port` as the device's.
    fn adopt(&mut self, port: Option<&PortInfo>, inventory: &Inventory) {
        self.device = port.and_then(|port| port.usb.clone());
        let is_own = |other: &PortInfo| {
            Some(other) == port
                || self.sleeps() && self.role(other).is_some() && self.shares_hub(other)
                || other.usb.is_some() && other.usb == self.wake_port
        };
        self.others = inventory.ports.iter().filter(|other| !is_own(other)).cloned().collect();
    }

    /// The drawing port of a screen that sleeps. Its two ports are behind a hub of its own.
    fn awake_port<'a>(&self, inventory: &'a Inventory) -> Option<&'a PortInfo> {
        let is_awake = |port: &&PortInfo| {
            matches!(self.role(port), Some(Role::Screen | Role::ScreenBesideWakePort))
        };
        let awake = || self.new_ports(inventory).filter(is_awake).filter(|_| self.sleeps());
        // Without a hub to go by, it is the port that appeared after the wake port was pulsed.
        let has_no_hub = self.wake_port.as_ref().is_some_and(UsbDevice::is_on_root_hub);
        let appeared = || {
            awake()
                .find(|port| has_no_hub && port.usb.as_ref().is_some_and(UsbDevice::is_on_root_hub))
        };
        awake().find(|port| self.shares_hub(port)).or_else(appeared)
    }

    /// The wake port of a screen that has gone to sleep, or has been plugged in again.
    fn sleeping_port<'a>(&self, inventory: &'a Inventory) -> Option<&'a PortInfo> {
        let ports = self.new_ports(inventory).filter(|port| {
            self.sleeps()
                && self.role(port) == Some(Role::WakePort)
                && (self.shares_hub(port) || !is_by_path(&self.path))
        });
        ports.min_by_key(|port| !self.shares_hub(port))
    }

    /// Pulses the ports if that is due, and returns what to tell the user.
    fn wake(&mut self, ports: &[&PortInfo]) -> OpenError {
        if self.pulsed_at.is_some_and(|at| at.elapsed() < WAKE_INTERVAL) {
            return OpenError::Waking;
        }
        match ports.iter().try_for_each(|port| Port::pulse(&port.path)) {
            Ok(()) => {
                self.pulsed_at = Some(Instant::now());
                OpenError::Waking
            }
            Err(error) => error,
        }
    }

    fn new_ports<'a>(&self, inventory: &'a Inventory) -> impl Iterator<Item = &'a PortInfo> {
        inventory.ports.iter().filter(|port| !self.others.contains(port))
    }

    fn identity(&self) -> Option<&UsbIdentity> {
        self.device.as_ref().map(|device| &device.identity)
    }

    fn role(&self, port: &PortInfo) -> Option<Role> {
        Some(self.kind.usb_model(port.identity()?)?.role)
    }

    fn shares_hub(&self, port: &PortInfo) -> bool {
        port.usb.as_ref().zip(self.device.as_ref()).is_some_and(|(a, b)| a.hub() == b.hub())
    }

    /// Whether the device is a screen that has a wake port.
    fn sleeps(&self) -> bool {
        self.model().is_some()
            && self.kind.usb_models.iter().any(|model| model.role == Role::WakePort)
    }
}

/// Whether the path names a USB port rather than a device.
fn is_by_path(path: &Path) -> bool {
    path.iter().any(|part| part == "by-path")
}
