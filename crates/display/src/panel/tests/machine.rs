//! A made-up machine, whose serial ports are ptys.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use firmware_sim::pty::Pty;
use parking_lot::Mutex;
use serialport::{Location, SerialPortInfo, SerialPortType, UsbPortInfo};

use crate::panel::inventory::Inventory;
use crate::panel::open_error::OpenError;
use crate::panel::system::{PortInfo, System, UsbDevice, entries, port_info};
use crate::panel::usb::UsbIdentity;

pub struct Machine {
    root: tempfile::TempDir,
    ports: Mutex<Vec<SerialPortInfo>>,
    portless: Mutex<Vec<UsbDevice>>,
}

/// From `VENDOR PRODUCT [SERIAL]`.
pub fn identity(text: &str) -> UsbIdentity {
    let mut words = text.split(' ');
    let [vendor, product] =
        [(); 2].map(|()| u16::from_str_radix(words.next().unwrap(), 16).unwrap());
    UsbIdentity { vendor, product, serial: words.collect(), name: String::new() }
}

impl Machine {
    pub fn new() -> Arc<Self> {
        let root = tempfile::tempdir().unwrap();
        Arc::new(Self { root, ports: Mutex::default(), portless: Mutex::default() })
    }

    pub fn folder(&self, path: &str) -> PathBuf {
        let folder = self.root.path().join(path);
        fs::create_dir_all(&folder).unwrap();
        folder
    }

    pub fn add_usb(&self, location: &str, usb: &str) {
        self.portless.lock().push(UsbDevice { identity: identity(usb), location: location.into() });
    }

    /// Plugs a serial device into the USB port that has the number in its `name`.
    pub fn plug(&self, name: &str, usb: &str) -> Pty {
        self.plug_into(&format!("1-{}", name.trim_start_matches(char::is_alphabetic)), name, usb)
    }

    pub fn plug_into(&self, location: &str, name: &str, usb: &str) -> Pty {
        let (bus, chain) = location.split_once('-').unwrap();
        let chain = chain.split('.').map(|port| port.parse().unwrap()).collect();
        let usb = identity(usb);
        let port_type = SerialPortType::UsbPort(UsbPortInfo {
            vid: usb.vendor,
            pid: usb.product,
            serial_number: Some(usb.serial).filter(|serial| !serial.is_empty()),
            manufacturer: None,
            product: None,
            location: Some(Location::new(bus.into(), chain)),
        });
        let pty = Pty::open(Some(&self.port(name))).unwrap();
        let port_name = self.port(name).to_str().unwrap().into();
        self.ports.lock().push(SerialPortInfo { port_name, port_type });
        pty
    }

    pub fn unplug(&self, name: &str, _: Pty) {
        self.ports.lock().retain(|port| self.port(name) != port.port_name);
    }

    pub fn port(&self, name: &str) -> PathBuf {
        self.folder("dev").join(name)
    }

    /// What `ctxd ports` would print.
    pub fn listing(&self) -> String {
        Inventory::scan(self).to_string().replace(self.root.path().to_str().unwrap(), "")
    }

    #[track_caller]
    pub fn assert_open(&self, name: &str) {
        let state = OpenError::probe(&self.port(name));
        assert!(matches!(state, Some(OpenError::HeldBy(_))), "{name} is not open");
    }
}

impl System for Machine {
    fn serial_ports(&self) -> Vec<PortInfo> {
        let links = entries(&self.folder("dev/serial/by-id"));
        self.ports.lock().iter().map(|port| port_info(port.clone(), &links)).collect()
    }

    fn usb_devices(&self) -> Vec<UsbDevice> {
        self.portless.lock().clone()
    }
}
