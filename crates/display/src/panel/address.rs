//! Where a panel is, as written after its kind.

use std::fmt;
use std::path::PathBuf;

use super::kind::PanelKind;

/// Where to look for a panel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// A serial port.
    Port(PathBuf),
    /// The `HOST:PORT` that carries a serial kind's bytes.
    Tcp(String),
    /// The USB port of a raw USB screen, as in `1-4.2`. `None` is any.
    Usb(Option<String>),
}

/// Why the text after a kind is no address for it.
#[derive(Debug, thiserror::Error)]
pub enum AddressError {
    /// The text begins with `tcp://`.
    #[error("`{0}` lacks a host or a port; write it as in tcp://192.168.1.50:7030")]
    Tcp(String),
    /// The kind is on raw USB.
    #[error("`{0}` is no USB path such as 1-4.2; `ctxd ports` gives it, and one screen needs none")]
    Usb(String),
}

impl Address {
    /// Reads what follows `KIND:`, which only a raw USB kind may leave empty.
    pub fn parse(kind: &PanelKind, text: &str) -> Result<Self, AddressError> {
        if kind.is_raw_usb() {
            let is_number = |digits: &str| digits.parse::<u8>().is_ok();
            return match text.split_once('-') {
                _ if text.is_empty() => Ok(Self::Usb(None)),
                Some((bus, ports)) if is_number(bus) && ports.split('.').all(is_number) => {
                    Ok(Self::Usb(Some(text.to_owned())))
                }
                _ => Err(AddressError::Usb(text.to_owned())),
            };
        }
        let Some(host_and_port) = text.strip_prefix("tcp://") else {
            return Ok(Self::Port(text.into()));
        };
        match host_and_port.rsplit_once(':') {
            Some((host, port)) if !host.is_empty() && matches!(port.parse::<u16>(), Ok(1..)) => {
                Ok(Self::Tcp(host_and_port.to_owned()))
            }
            _ => Err(AddressError::Tcp(text.to_owned())),
        }
    }
}

/// With the colon that joins it to its kind, unless there is nothing to write.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Port(path) => write!(f, ":{}", path.display()),
            Self::Tcp(host_and_port) => write!(f, ":tcp://{host_and_port}"),
            Self::Usb(Some(location)) => write!(f, ":{location}"),
            Self::Usb(None) => Ok(()),
        }
    }
}
