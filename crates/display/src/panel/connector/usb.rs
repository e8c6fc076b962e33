//! Finds a raw USB screen, in whichever USB port it is after a replug.

use std::sync::Arc;

use super::Connector;
use crate::panel::kind::PanelKind;
use crate::panel::open_error::OpenError;
use crate::panel::system::{System, UsbDevice};
use crate::panel::transport::Transport;
use crate::panel::usb::{Role, UsbModel};

pub struct UsbConnector {
    system: Arc<dyn System>,
    kind: &'static PanelKind,
    /// The only USB port to look in, if the user named one.
    location: Option<String>,
    model: Option<&'static UsbModel>,
    /// The device that was last opened.
    device: Option<UsbDevice>,
    /// The other screens of this kind at that time, which may be another display's.
    others: Vec<UsbDevice>,
    abandoned: Vec<UsbDevice>,
}

impl UsbConnector {
    pub fn new(
        system: Arc<dyn System>,
        kind: &'static PanelKind,
        location: Option<String>,
    ) -> Self {
        Self {
            system,
            kind,
            location,
            model: None,
            device: None,
            others: Vec::new(),
            abandoned: Vec::new(),
        }
    }

    fn try_device(
        &mut self,
        device: &UsbDevice,
        model: &'static UsbModel,
    ) -> Result<Box<dyn Transport>, OpenError> {
        if self.abandoned.contains(device) {
            return Err(OpenError::Abandoned);
        }
        let Role::RawScreen(interface) = model.role else {
            return Err(OpenError::UnknownModel(device.identity.to_string()));
        };
        self.model = Some(model);
        self.system.open_usb(device, interface)
    }
}

impl Connector for UsbConnector {
    fn open(&mut self) -> Result<Box<dyn Transport>, OpenError> {
        let devices = self.system.usb_devices();
        self.abandoned.retain(|device| devices.contains(device));
        self.others.retain(|device| devices.contains(device));
        let is_allowed = |device: &&UsbDevice| {
            self.location.as_ref().is_none_or(|named| *named == device.location)
                && !self.others.contains(device)
        };
        let candidates = devices.iter().filter(is_allowed);
        let mut candidates: Vec<_> =
            candidates.filter_map(|it| Some((it, self.kind.usb_model(&it.identity)?))).collect();
        candidates.sort_by_key(|&(device, model)| {
            (Some(device) != self.device.as_ref(), model.role == Role::Ambiguous)
        });
        let mut first_error = None;
        for (device, model) in candidates {
            match self.try_device(device, model) {
                Ok(transport) => {
                    self.device = Some(device.clone());
                    self.others =
                        devices.iter().filter(|&other| other != device).cloned().collect();
                    return Ok(transport);
                }
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error.unwrap_or(OpenError::NoUsbDevice))
    }

    fn model(&self) -> Option<&'static UsbModel> {
        self.model
    }

    fn abandon(&mut self) {
        self.abandoned.extend(self.device.take());
        self.others.clear();
    }
}
