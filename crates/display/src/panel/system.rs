//! Lists the machine's devices, without opening any.

use std::fs;
use std::path::{Path, PathBuf};

use serialport::{SerialPortInfo, SerialPortType};

use super::usb::UsbIdentity;

const TTY_CLASS: &str = "/sys/class/tty";

/// A USB device, and where it is plugged in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsbDevice {
    pub identity: UsbIdentity,
    /// The bus and the chain of hub ports, as sysfs writes them: `1-4.2`.
    pub location: String,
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
        let folders = entries(Path::new("/sys/bus/usb/devices"));
        folders.iter().filter_map(|folder| read_usb_device(folder)).collect()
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

fn read_usb_device(folder: &Path) -> Option<UsbDevice> {
    let id = |name| u16::from_str_radix(&attribute(folder, name), 16).ok();
    let identity = UsbIdentity {
        vendor: id("idVendor")?,
        product: id("idProduct")?,
        serial: attribute(folder, "serial"),
        name: attribute(folder, "product"),
    };
    Some(UsbDevice { identity, location: folder.file_name()?.to_str()?.to_owned() })
}
