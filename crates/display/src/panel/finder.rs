//! Finds a device's port again, whatever name it comes back under.

use std::path::{Path, PathBuf};

use super::Kind;
use super::port::{Port, Trouble};
use super::survey::{Listed, Survey};
use super::usb::{Model, Usb};

pub struct Finder {
    /// Holds `sys` and `dev`.
    root: PathBuf,
    kind: Kind,
    path: PathBuf,
    /// What was last found there.
    device: Option<Usb>,
    /// Where that was plugged in.
    socket: Option<PathBuf>,
    /// The ports that were there beside it. Twins have one identity, so these must not pass for it.
    others: Vec<Listed>,
}

impl Finder {
    pub fn new(root: &Path, kind: Kind, path: PathBuf) -> Self {
        Self { root: root.into(), kind, path, device: None, socket: None, others: Vec::new() }
    }

    /// What USB says that the device is, if that is of the kind that the user named.
    pub fn model(&self) -> Option<Model> {
        self.device.as_ref()?.model().filter(|model| model.kind == self.kind)
    }

    pub fn open(&mut self, baud: u32) -> Result<Port, Trouble> {
        let survey = Survey::take(&self.root);
        let named = survey.at(&self.path);
        if self.device.is_none() {
            self.device = named.and_then(|port| port.usb.clone());
            // A rev C that is awake already is among the others, and is wanted.
            self.others =
                survey.ports.iter().filter(|port| !self.is_awake_self(port)).cloned().collect();
        }
        let unclaimed = || survey.ports.iter().filter(|port| !self.others.contains(port));
        let is_self = |port: &&Listed| port.usb.is_some() && port.usb == self.device;
        let awake = named.into_iter().chain(unclaimed()).find(|port| self.is_awake_self(port));
        // A rev C that has gone to sleep has another identity.
        let asleep = self.model().map(|model| Model { asleep: true, ..model });
        let asleep = survey.ports.iter().find(|port| asleep.is_some() && port.model() == asleep);
        let stays_in_socket = self.device.as_ref().is_some_and(Usb::is_anonymous)
            || self.path.iter().any(|part| part == "by-path");
        let renamed = unclaimed()
            .find(|port| is_self(port) && (!stays_in_socket || port.socket == self.socket));
        let found = awake.or(named.filter(is_self)).or(renamed).or(asleep);
        // Another product that has taken the name must not be sent pixels.
        let ids = |usb: &Usb| (usb.vendor, usb.product);
        let named_ids = named.and_then(|port| port.usb.as_ref()).map(ids);
        if found.is_none() && named_ids.is_some() && named_ids != self.device.as_ref().map(ids) {
            return Err(Trouble::Replaced);
        }
        let found = found.or(named);
        let port = Port::open(found.map_or(&self.path, |port| &port.path), baud)?;
        self.device = found.and_then(|port| port.usb.clone());
        self.socket = found.and_then(|port| port.socket.clone());
        if self.model().is_some_and(|model| model.asleep) {
            return Err(Trouble::Waking);
        }
        self.others = survey.ports.iter().filter(|&port| Some(port) != found).cloned().collect();
        Ok(port)
    }

    /// Whether the device is a rev C, and this is the port that such a one has when awake.
    fn is_awake_self(&self, port: &Listed) -> bool {
        let awake = self.model().map(|model| Model { asleep: false, ..model });
        self.kind == Kind::TuringC && awake.is_some() && port.model() == awake
    }
}
