//! Opens a device's port, and finds it again under whatever name it has after a replug.

use std::path::PathBuf;
use std::sync::Arc;

use super::identify::{Match, identify_for_certain, is_anonymous};
use super::inventory::Inventory;
use super::kind::Kind;
use super::open_error::OpenError;
use super::port::Port;
use super::system::{PortInfo, System, UsbDevice};
use super::usb::{Role, UsbIdentity};

pub struct Finder {
    system: Arc<dyn System>,
    kind: &'static Kind,
    /// The path that the user gave.
    path: PathBuf,
    /// The device that was last opened.
    device: Option<UsbDevice>,
    /// The other ports at that time. Two units of one model have the same identity, so these must
    /// not be taken for the device.
    others: Vec<PortInfo>,
}

impl Finder {
    pub fn new(system: Arc<dyn System>, kind: &'static Kind, path: PathBuf) -> Self {
        Self { system, kind, path, device: None, others: Vec::new() }
    }

    /// What USB says that the device is, if that is of the kind that the user named.
    pub fn screen(&self) -> Option<Match> {
        identify_for_certain(self.identity()?).filter(|screen| screen.kind == self.kind)
    }

    pub fn open(&mut self, baud: u32) -> Result<Port, OpenError> {
        let inventory = Inventory::scan(&*self.system);
        if self.device.is_none() {
            self.device = inventory.at(&self.path).and_then(|port| port.usb.clone());
            // If the user named a wake port, the port of its screen may be there already.
            let others = inventory.ports.iter().filter(|port| !self.is_awake_port(port));
            self.others = others.cloned().collect();
        }
        let found = self.find(&inventory)?;
        let port = Port::open(found.map_or(&self.path, |port| &port.path), baud)?;
        self.device = found.and_then(|port| port.usb.clone());
        if self.screen().is_some_and(|screen| screen.model.role == Role::WakePort) {
            return Err(OpenError::Waking);
        }
        self.others = inventory.ports.iter().filter(|&port| Some(port) != found).cloned().collect();
        Ok(port)
    }

    /// The device's port. `None` means that the path is to be opened as it is, as a pty's is.
    fn find<'a>(&self, inventory: &'a Inventory) -> Result<Option<&'a PortInfo>, OpenError> {
        let named = inventory.at(&self.path);
        let new_ports = || inventory.ports.iter().filter(|port| !self.others.contains(port));
        let has_identity =
            |port: &&PortInfo| port.usb.is_some() && port.identity() == self.identity();

        let awake = named.into_iter().chain(new_ports()).find(|port| self.is_awake_port(port));
        let keeps_location = self.identity().is_some_and(is_anonymous)
            || self.path.iter().any(|part| part == "by-path");
        let renamed = new_ports()
            .find(|port| has_identity(port) && (!keeps_location || port.usb == self.device));
        let asleep = self.screen().and_then(|screen| {
            inventory.ports.iter().find(|port| screen.is_same_model(port, Role::WakePort))
        });
        if let Some(found) = awake.or(named.filter(has_identity)).or(renamed).or(asleep) {
            return Ok(Some(found));
        }
        // Another product that has taken the name must not be sent pixels.
        let ids = |usb: &UsbIdentity| (usb.vendor, usb.product);
        match named.and_then(PortInfo::identity) {
            Some(usb) if Some(ids(usb)) != self.identity().map(ids) => Err(OpenError::Replaced),
            _ => Ok(named),
        }
    }

    fn identity(&self) -> Option<&UsbIdentity> {
        self.device.as_ref().map(|device| &device.identity)
    }

    /// Whether the device is one that sleeps, and `port` is what such a one has when awake.
    fn is_awake_port(&self, port: &PortInfo) -> bool {
        self.kind.usb_models.iter().any(|model| model.role == Role::WakePort)
            && self.screen().is_some_and(|screen| screen.is_same_model(port, Role::Screen))
    }
}
