//! The machine's serial ports, as sysfs lists them. No port is opened.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::port::Trouble;
use super::usb::{Guess, Model, NOT_SERIAL, Usb};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed {
    pub path: PathBuf,
    /// A name that outlasts a replug, or else `path`.
    pub stable_path: PathBuf,
    pub usb: Option<Usb>,
    /// The USB device's folder in sysfs, which stands for where it is plugged in.
    pub socket: Option<PathBuf>,
}

impl Listed {
    pub fn model(&self) -> Option<Model> {
        self.usb.as_ref()?.model()
    }
}

pub struct Survey {
    pub ports: Vec<Listed>,
    raw_screens: Vec<Usb>,
}

impl Survey {
    /// `root` holds `sys` and `dev`.
    pub fn take(root: &Path) -> Self {
        let links = entries(&root.join("dev/serial/by-id"));
        let list = |tty: PathBuf| {
            let device = tty.join("device").canonicalize().ok()?;
            // The kernel lists dozens of legacy ports that have no hardware behind them.
            if text(&tty, "type") == "0" {
                return None;
            }
            let path = root.join("dev").join(tty.file_name()?);
            let link = links.iter().find(|link| is_same_file(link, &path));
            let stable_path = link.unwrap_or(&path).clone();
            let usb = device.ancestors().find_map(|it| Some((read_usb(it)?, it.to_owned())));
            let (usb, socket) = usb.unzip();
            Some(Listed { path, stable_path, usb, socket })
        };
        let ports: Vec<Listed> =
            entries(&root.join("sys/class/tty")).into_iter().filter_map(list).collect();
        let has_port = |usb: &Usb| ports.iter().any(|port| port.usb.as_ref() == Some(usb));
        let devices = entries(&root.join("sys/bus/usb/devices"));
        let devices = devices.iter().filter_map(|device| read_usb(device));
        Self {
            raw_screens: devices.filter(|usb| usb.is_raw_screen() && !has_port(usb)).collect(),
            ports,
        }
    }

    pub fn at(&self, path: &Path) -> Option<&Listed> {
        self.ports.iter().find(|port| is_same_file(&port.path, path))
    }

    /// The screens that are beyond doubt. One that is awake may still list its sleeping port.
    pub fn screens(&self) -> impl Iterator<Item = (&Listed, Model)> {
        let all = || self.ports.iter().filter_map(|port| Some((port, port.model()?)));
        all().filter(move |&(_, model)| {
            !model.asleep || !all().any(|(_, other)| other == Model { asleep: false, ..model })
        })
    }
}

impl fmt::Display for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for port in &self.ports {
            let (path, stable) = (port.path.display(), port.stable_path.display());
            match &port.usb {
                Some(usb) => writeln!(f, "{path}  {usb}")?,
                None => writeln!(f, "{path}")?,
            }
            match port.usb.as_ref().and_then(Usb::guess) {
                Some(Guess::Screen(Model { kind, name, asleep, .. })) => {
                    let state = if asleep { ", asleep" } else { "" };
                    writeln!(f, "  {name}{state}: --display {}:{stable}", kind.name())?;
                }
                Some(Guess::Remark(remark)) => writeln!(f, "  {remark}")?,
                None => writeln!(
                    f,
                    "  no known screen; a Nextion or a microcontroller takes nextion:{stable} or link:{stable}"
                )?,
            }
            if let Some(trouble) = Trouble::foresee(&port.path) {
                writeln!(f, "  {trouble}")?;
            }
        }
        for usb in &self.raw_screens {
            writeln!(f, "(no port)  {usb}\n  {NOT_SERIAL}")?;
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

fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// In order, with ttyACM2 before ttyACM10.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort_by_cached_key(|path| {
        let name = path.to_string_lossy();
        (name.trim_end_matches(char::is_numeric).to_owned(), name.len(), path.clone())
    });
    paths
}

fn text(folder: &Path, name: &str) -> String {
    String::from_utf8_lossy(&fs::read(folder.join(name)).unwrap_or_default()).trim().to_owned()
}

fn read_usb(device: &Path) -> Option<Usb> {
    let id = |name| u16::from_str_radix(&text(device, name), 16).ok();
    let (vendor, product) = (id("idVendor")?, id("idProduct")?);
    Some(Usb { vendor, product, serial: text(device, "serial"), name: text(device, "product") })
}
