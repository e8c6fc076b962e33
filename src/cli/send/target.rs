//! The daemon's input that `--to` names.

use std::io::{self, ErrorKind};
use std::net::{Ipv6Addr, TcpStream, ToSocketAddrs};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, anyhow, ensure};
use ctxd_tls::Trust;
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, OptionalActions};

use crate::daemon::config::DEFAULT_PORT;

/// An input, and the text that the user named it by.
pub struct Target {
    name: String,
    address: Address,
    /// `None` is the system's authorities.
    trust: Option<Trust>,
}

/// Something answers at the address, but TLS with it failed.
#[derive(Debug, thiserror::Error)]
#[error("no TLS connection with {target}: {cause}")]
pub struct HandshakeError {
    target: String,
    cause: io::Error,
}

#[derive(Debug, PartialEq)]
enum Address {
    /// `HOST:PORT`.
    Tcp(String),
    /// `HOST:PORT`.
    Tls(String),
    /// A Unix socket or a terminal.
    Path(PathBuf),
}

impl Target {
    /// Takes a path, `HOST:PORT`, a host alone or a port alone. `tls://` may precede the last three.
    pub fn new(name: &str) -> Self {
        let is_input = |file: std::fs::Metadata| {
            file.file_type().is_socket() || file.file_type().is_char_device()
        };
        let address = match Path::new(name).metadata().is_ok_and(is_input) {
            true => Address::Path(name.into()),
            false => Address::parse(name),
        };
        Self { name: name.to_owned(), address, trust: None }
    }

    /// Applies `--ca`.
    pub fn with_ca(self, ca: Option<&Path>) -> Result<Self> {
        // Carrying on would send the token in the clear, to a user who thinks otherwise.
        ensure!(ca.is_none() || self.is_tls(), "--ca needs --to tls://HOST:PORT, and not {self}");
        Ok(Self { trust: self.is_tls().then(|| Trust::new(ca)).transpose()?, ..self })
    }

    pub fn is_tls(&self) -> bool {
        matches!(self.address, Address::Tls(_))
    }

    /// Connects, or says what to try.
    pub fn connect(&self) -> Result<OwnedFd> {
        let stream = self.reach()?;
        let Address::Tls(address) = &self.address else { return Ok(stream) };
        let trust = self.trust.clone().map_or_else(|| Trust::new(None), Ok)?;
        let stream = trust.connect(stream.into(), address);
        Ok(stream.map_err(|cause| HandshakeError { target: self.name.clone(), cause })?.into())
    }

    fn reach(&self) -> Result<OwnedFd> {
        let connected = match &self.address {
            Address::Tcp(address) | Address::Tls(address) => connect_tcp(address),
            Address::Path(path) => open_path(path),
        };
        connected.map_err(|error| {
            let advice = match (&self.address, error.kind()) {
                (Address::Path(path), ErrorKind::PermissionDenied) => permission_advice(path),
                (Address::Tcp(_) | Address::Tls(_), ErrorKind::ConnectionRefused) => {
                    "start ctxd, or pass its input with --to; beside other inputs, a port needs --listen".to_owned()
                }
                _ => "start ctxd, or pass its input with --to".to_owned(),
            };
            anyhow!("cannot reach a daemon at {self} ({advice}): {error}")
        })
    }

    /// For a client that connects again by itself. A terminal is put in raw mode.
    pub fn into_connect(self) -> ctxd_bind::Connect {
        let mut last_pty = None;
        Box::new(move || {
            // A socket may have been made since the name was first looked at.
            let target = Self { trust: self.trust.clone(), ..Self::new(&self.name) };
            let pty = target.pty_made_at();
            if last_pty.is_some() && (pty == last_pty || !target.can_return()) {
                return Err(io::Error::other(format!(
                    "the daemon at {target} has gone, and only a --pty-link can lead to the next"
                )));
            }
            let stream = target.connect().map_err(io::Error::other)?;
            last_pty = pty;
            if let Ok(mut settings) = termios::tcgetattr(&stream) {
                settings.make_raw();
                termios::tcsetattr(&stream, OptionalActions::Now, &settings)?;
            }
            Ok(stream)
        })
    }

    /// If this is a pty, when its path was made.
    ///
    /// Once its daemon has gone, the system gives a pty's number to the next terminal that anyone
    /// opens. So it is safe to connect again only through a link that a new daemon has made.
    pub fn pty_made_at(&self) -> Option<SystemTime> {
        let Address::Path(path) = &self.address else { return None };
        let is_pty = path.canonicalize().ok()?.starts_with("/dev/pts");
        path.symlink_metadata().ok()?.modified().ok().filter(|_| is_pty)
    }

    /// Whether a new daemon can have an input of the same name.
    pub fn can_return(&self) -> bool {
        match &self.address {
            Address::Tcp(_) | Address::Tls(_) => true,
            Address::Path(path) => path.is_symlink() || self.pty_made_at().is_none(),
        }
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

impl Address {
    /// For a name that is not that of an existing socket or terminal.
    fn parse(name: &str) -> Self {
        if let Some(host) = name.strip_prefix("tls://") {
            return Self::Tls(with_port(host.trim_end_matches('/')));
        }
        let host = name.strip_prefix("tcp://").unwrap_or(name);
        if host.contains('/') || host.ends_with(".sock") || host.ends_with(".socket") {
            return Self::Path(name.into());
        }
        Self::Tcp(with_port(host))
    }
}

/// `HOST:PORT`, with the default for whichever is missing.
fn with_port(host: &str) -> String {
    if let Ok(address) = host.trim_matches(['[', ']']).parse::<Ipv6Addr>() {
        format!("[{address}]:{DEFAULT_PORT}")
    } else if host.contains(':') || host.bytes().all(|byte| byte.is_ascii_digit()) {
        crate::spec::address(host).unwrap_or_else(|_| host.to_owned())
    } else {
        format!("{host}:{DEFAULT_PORT}")
    }
}

fn connect_tcp(address: &str) -> io::Result<OwnedFd> {
    let address = crate::spec::address(address).map_err(io::Error::other)?;
    let resolved = address.to_socket_addrs().map_err(|error| {
        io::Error::other(format!("no socket, terminal or host has that name; {error}"))
    })?;
    let stream = TcpStream::connect(&*resolved.collect::<Vec<_>>())?;
    stream.set_nodelay(true)?;
    Ok(stream.into())
}

fn open_path(path: &Path) -> io::Result<OwnedFd> {
    let kind = path.metadata()?.file_type();
    if kind.is_socket() {
        Ok(UnixStream::connect(path)?.into())
    } else if kind.is_char_device() {
        Ok(rustix::fs::open(path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())?)
    } else {
        Err(io::Error::other("it is neither a socket nor a terminal"))
    }
}

fn permission_advice(path: &Path) -> String {
    const GROUP_READ_WRITE: u32 = 0o060;
    match path.metadata() {
        Ok(file) if file.mode() & GROUP_READ_WRITE == GROUP_READ_WRITE => {
            let group = nix::unistd::Group::from_gid(file.gid().into()).ok().flatten();
            let group = group.map_or_else(|| file.gid().to_string(), |group| group.name);
            format!(
                "it is for the group {group}; run `sudo usermod -aG {group} $USER` and log in again"
            )
        }
        Ok(_) => "only its owner may use it; add `,group=NAME` to the daemon's input".to_owned(),
        Err(_) => "you may not enter a folder above it".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_host_or_port_is_the_default_one() {
        for (name, address) in [
            ("localhost", "localhost:7020"),
            ("7021", "127.0.0.1:7021"),
            (":7021", "127.0.0.1:7021"),
            ("pi.local:80", "pi.local:80"),
            ("tcp://10.0.0.2", "10.0.0.2:7020"),
            ("::1", "[::1]:7020"),
            ("[::1]", "[::1]:7020"),
            ("[::1]:7021", "[::1]:7021"),
        ] {
            assert_eq!(Address::parse(name), Address::Tcp(address.into()));
            let secure = format!("tls://{}", name.trim_start_matches("tcp://"));
            assert_eq!(Address::parse(&secure), Address::Tls(address.into()));
        }
        for name in ["./tty", "/run/ctxd.sock", "draw.sock"] {
            assert_eq!(Address::parse(name), Address::Path(name.into()));
        }
    }
}
