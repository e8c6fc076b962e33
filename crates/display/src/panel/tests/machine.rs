//! A made-up machine, whose serial ports are ptys and whose raw USB devices are simulated.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, io};

use firmware_sim::display::{Config, Display};
use firmware_sim::pty::Pty;
use parking_lot::Mutex;
use serialport::{Location, SerialPortInfo, SerialPortType, UsbPortInfo};

use crate::panel::inventory::Inventory;
use crate::panel::open_error::OpenError;
use crate::panel::system::{PortInfo, System, UsbDevice, entries, port_info};
use crate::panel::transport::{Transport, Waker};
use crate::panel::usb::{UsbIdentity, UsbInterface};

pub struct Machine {
    root: tempfile::TempDir,
    ports: Mutex<Vec<SerialPortInfo>>,
    portless: Mutex<Vec<(UsbDevice, Option<Arc<RawScreen>>)>>,
    /// Runs once, right after the ports have been listed.
    pub after_next_scan: Mutex<Option<Box<dyn FnOnce() + Send>>>,
}

pub struct RawScreen {
    pub display: Mutex<Display>,
    pub state: Mutex<RawState>,
    plugged_at: Instant,
}

#[derive(Default)]
pub struct RawState {
    pub is_claimed: bool,
    pub is_unplugged: bool,
    /// It takes no bytes.
    pub is_hung: bool,
}

struct RawTransport {
    screen: Arc<RawScreen>,
    unsent: usize,
    reading: Option<usize>,
}

impl Transport for RawTransport {
    fn wait(
        &mut self,
        waker: &Arc<Waker>,
        until_writable: bool,
        timeout: Duration,
    ) -> io::Result<Vec<u8>> {
        if self.screen.state.lock().is_unplugged {
            return Err(io::Error::other("it was unplugged"));
        }
        let now = self.screen.plugged_at.elapsed();
        match self.reading.and_then(|length| self.screen.display.lock().read_transfer(length, now))
        {
            Some(bytes) => {
                self.reading = None;
                return Ok(bytes);
            }
            None if until_writable => {}
            None => waker.sleep(timeout)?,
        }
        Ok(Vec::new())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.screen.state.lock().is_hung {
            true => self.unsent += bytes.len(),
            false => self.screen.display.lock().write(bytes, self.screen.plugged_at.elapsed()),
        }
        Ok(bytes.len())
    }

    fn unsent(&self) -> io::Result<usize> {
        Ok(self.unsent)
    }

    fn start_read(&mut self, length: usize) {
        self.reading = Some(length);
    }

    fn is_reading(&self) -> bool {
        self.reading.is_some()
    }

    fn cancel_read(&mut self) {
        self.reading = None;
    }

    fn reset_on_close(&mut self) {
        self.screen.display.lock().reset_usb(self.screen.plugged_at.elapsed());
    }
}

impl Drop for RawTransport {
    fn drop(&mut self) {
        self.screen.state.lock().is_claimed = false;
    }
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
        Arc::new(Self {
            root,
            ports: Mutex::default(),
            portless: Mutex::default(),
            after_next_scan: Mutex::default(),
        })
    }

    pub fn folder(&self, path: &str) -> PathBuf {
        let folder = self.root.path().join(path);
        fs::create_dir_all(&folder).unwrap();
        folder
    }

    pub fn add_usb(&self, location: &str, usb: &str) {
        let device = UsbDevice { identity: identity(usb), location: location.into() };
        self.portless.lock().push((device, None));
    }

    /// Plugs in a raw USB screen, on an unpaced line.
    pub fn plug_raw(&self, location: &str, mut config: Config) -> Arc<RawScreen> {
        config.baud = 0;
        let display = Display::new(config).unwrap();
        let (vendor, product) = display.usb_id().unwrap();
        let identity = identity(&format!("{vendor:x} {product:x}"));
        let screen = RawScreen {
            display: display.into(),
            state: Mutex::default(),
            plugged_at: Instant::now(),
        };
        let screen = Arc::new(screen);
        self.portless
            .lock()
            .push((UsbDevice { identity, location: location.into() }, Some(screen.clone())));
        screen
    }

    pub fn unplug_raw(&self, screen: &Arc<RawScreen>) {
        screen.state.lock().is_unplugged = true;
        self.portless
            .lock()
            .retain(|(_, other)| !other.as_ref().is_some_and(|it| Arc::ptr_eq(it, screen)));
    }

    fn raw_screen(&self, device: &UsbDevice) -> Option<Arc<RawScreen>> {
        self.portless.lock().iter().find(|(other, _)| other == device)?.1.clone()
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
        Inventory::scan(self).describe(self).replace(self.root.path().to_str().unwrap(), "")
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
        let ports = self.ports.lock().iter().map(|port| port_info(port.clone(), &links)).collect();
        let change = self.after_next_scan.lock().take();
        change.into_iter().for_each(|change| change());
        ports
    }

    fn usb_devices(&self) -> Vec<UsbDevice> {
        self.portless.lock().iter().map(|(device, _)| device.clone()).collect()
    }

    fn probe_usb(&self, device: &UsbDevice) -> Option<OpenError> {
        self.raw_screen(device)?.state.lock().is_claimed.then_some(OpenError::UsbBusy)
    }

    fn open_usb(
        &self,
        device: &UsbDevice,
        _: UsbInterface,
    ) -> Result<Box<dyn Transport>, OpenError> {
        let screen = self.raw_screen(device).ok_or(OpenError::NoInterface)?;
        if std::mem::replace(&mut screen.state.lock().is_claimed, true) {
            return Err(OpenError::UsbBusy);
        }
        Ok(Box::new(RawTransport { screen, unsent: 0, reading: None }))
    }
}
