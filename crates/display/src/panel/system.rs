//! The machine's serial ports and USB devices. Listing them opens none.

use std::fs;
use std::path::{Path, PathBuf};

use nusb::{DeviceInfo, MaybeFuture};
use rustix::fs::Access;
use serialport::{SerialPortInfo, SerialPortType};

use super::open_error::OpenError;
use super::transport::Transport;
use super::transport::usb::{Usb, node};
use super::usb::{UsbIdentity, UsbInterface};

const TTY_CLASS: &str = "/sys/class/tty";

/// A USB device, and where it is plugged in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsbDevice {
    pub identity: UsbIdentity,
    /// The bus and the chain of hub ports, as sysfs writes them: `1-4.2`.
    pub location: String,
}

impl UsbDevice {
    /// The location of the hub that it is plugged into, or the number of its bus.
    pub fn hub(&self) -> &str {
        self.location.rsplit_once(['.', '-']).map_or("", |(hub, _)| hub)
    }

    pub fn is_on_root_hub(&self) -> bool {
        !self.location.contains('.')
    }
}

/// A serial port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortInfo {
    pub path: PathBuf,
    /// A name that outlasts a replug, or else `path`.
    pub stable_path: PathBuf,
    pub usb: Option<UsbDevice>,
}

/// Where devices are found. Tests supply a made-up machine.
pub trait System: Send + Sync {
    fn serial_ports(&self) -> Vec<PortInfo>;

    /// Every USB device, with a serial port or without.
    fn usb_devices(&self) -> Vec<UsbDevice>;

    /// Why [`Self::open_usb`] would fail, found without opening the device.
    fn probe_usb(&self, device: &UsbDevice) -> Option<OpenError>;

    fn open_usb(
        &self,
        device: &UsbDevice,
        interface: UsbInterface,
    ) -> Result<Box<dyn Transport>, OpenError>;
}

/// The machine that ctxd runs on.
pub struct Linux;

impl System for Linux {
    fn serial_ports(&self) -> Vec<PortInfo> {
        // serialport panics without this folder, which a container may lack.
        if fs::read_dir(TTY_CLASS).is_err() {
            return Vec::new();
        }
        let links = entries(Path::new("/dev/serial/by-id"));
        let mut ports = serialport::available_ports().unwrap_or_default();
        ports.extend(platform_uarts());
        let ports = ports.into_iter().map(|port| port_info(port, &links));
        ports.filter(|port| has_hardware(&port.path)).collect()
    }

    fn usb_devices(&self) -> Vec<UsbDevice> {
        let mut devices: Vec<_> = list_usb().map(|info| usb_device(&info)).collect();
        devices.sort_by(|a, b| a.location.cmp(&b.location));
        devices
    }

    fn probe_usb(&self, device: &UsbDevice) -> Option<OpenError> {
        let info = list_usb().find(|info| usb_device(info) == *device)?;
        if rustix::fs::access(node(&info), Access::READ_OK | Access::WRITE_OK)
            == Err(rustix::io::Errno::ACCESS)
        {
            return Some(OpenError::UsbDenied);
        }
        let drivers =
            entries(info.sysfs_path()).into_iter().map(|it| it.join("driver").read_link());
        drivers.flatten().any(|driver| driver.ends_with("usbfs")).then_some(OpenError::UsbBusy)
    }

    fn open_usb(
        &self,
        device: &UsbDevice,
        interface: UsbInterface,
    ) -> Result<Box<dyn Transport>, OpenError> {
        let info =
            list_usb().find(|info| usb_device(info) == *device).ok_or(OpenError::NoUsbDevice)?;
        Ok(Box::new(Usb::open(&info, interface)?))
    }
}

/// serialport knows nothing of udev's `links`.
pub fn port_info(port: SerialPortInfo, links: &[PathBuf]) -> PortInfo {
    let path = PathBuf::from(port.port_name);
    let stable_path = links.iter().find(|link| is_same_file(link, &path)).unwrap_or(&path).clone();
    let SerialPortType::UsbPort(usb) = port.port_type else {
        return PortInfo { path, stable_path, usb: None };
    };
    let identity = UsbIdentity {
        vendor: usb.vid,
        product: usb.pid,
        serial: usb.serial_number.unwrap_or_default(),
        name: usb.product.unwrap_or_default(),
    };
    let location = usb.location.map(|at| location_name(at.bus_id(), at.port_chain()));
    let usb = Some(UsbDevice { identity, location: location.unwrap_or_default() });
    PortInfo { path, stable_path, usb }
}

fn location_name(bus: &str, port_chain: &[u8]) -> String {
    let ports: Vec<String> = port_chain.iter().map(u8::to_string).collect();
    format!("{bus}-{}", ports.join("."))
}

/// serialport skips the `platform` bus, where kernels before 6.5 put the UARTs of most ARM boards.
fn platform_uarts() -> impl Iterator<Item = SerialPortInfo> {
    entries(Path::new(TTY_CLASS)).into_iter().filter_map(|tty| {
        let bus = tty.join("device/subsystem").read_link().ok()?;
        let port_name = format!("/dev/{}", tty.file_name()?.to_str()?);
        let port = SerialPortInfo { port_name, port_type: SerialPortType::Unknown };
        bus.ends_with("platform").then_some(port)
    })
}

/// The kernel has dozens of legacy ports with no UART behind them, and serialport lists those too.
fn has_hardware(port: &Path) -> bool {
    attribute(&Path::new(TTY_CLASS).join(port.file_name().unwrap_or_default()), "type") != "0"
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// The paths in a folder, sorted.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn attribute(folder: &Path, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(folder.join(name)).unwrap_or_default()).trim().to_owned()
}

fn list_usb() -> impl Iterator<Item = DeviceInfo> {
    nusb::list_devices().wait().into_iter().flatten()
}

fn usb_device(info: &DeviceInfo) -> UsbDevice {
    let identity = UsbIdentity {
        vendor: info.vendor_id(),
        product: info.product_id(),
        serial: info.serial_number().unwrap_or_default().to_owned(),
        name: info.product_string().unwrap_or_default().to_owned(),
    };
    UsbDevice { identity, location: location_name(&info.busnum().to_string(), info.port_chain()) }
}
