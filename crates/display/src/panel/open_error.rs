//! Why a device will not open, with what the user can do about it.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::Access;
use rustix::io::Errno;

/// Why a device cannot be used, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OpenError {
    #[error("it is not there; `ctxd ports` lists the ports that are")]
    Missing,
    #[error("another kind of USB device has its name now; restart ctxd to drive that one")]
    Replaced,
    #[error(
        "permission denied; run `sudo usermod -aG {0} $USER` and log in again, or install ctxd's udev rules"
    )]
    Denied(String),
    #[error("it is busy: {0} has it open")]
    HeldBy(String),
    #[error(
        "it is busy: another program has it open (ModemManager holds a new port for some 10 s)"
    )]
    Busy,
    #[error("it is not a serial port; `ctxd ports` lists those")]
    NotSerial,
    #[error("it is asleep, and takes up to 20 s to wake")]
    Waking,
    #[error("another device took its name while it was being opened")]
    ChangedWhileOpening,
    #[error("USB says that it is a {model}, which takes {kind}: (force=on overrides this)")]
    WrongKind { model: &'static str, kind: &'static str },
    #[error(
        "USB says that it is {0}, which is no known screen of this kind; see `ctxd ports`, or add force=on"
    )]
    UnknownDevice(String),
    #[error("{0}; check the address, and that the device is on")]
    Unreachable(String),
    #[error("the connection is being made")]
    Connecting,
    #[error("no such screen is plugged in; `ctxd ports` lists those that are")]
    NoUsbDevice,
    #[error("{0} is not a model that ctxd knows; please report its ID and size")]
    UnknownModel(String),
    #[error("it cannot be driven")]
    Abandoned,
    #[error("it lacks the USB interface of such a screen, and may have other firmware")]
    NoInterface,
    #[error(
        "permission denied; install ctxd's udev rules, plug it in again, and join the group dialout"
    )]
    UsbDenied,
    #[error("it is busy: another program has claimed it")]
    UsbBusy,
    #[error("{0}")]
    Other(String),
}

impl OpenError {
    /// Why opening would fail, found without opening the port, since that resets some boards.
    pub fn probe(path: &Path) -> Option<Self> {
        match rustix::fs::access(path, Access::READ_OK | Access::WRITE_OK) {
            Ok(()) => holder(path).map(Self::HeldBy),
            Err(errno) => Some(Self::from_errno(errno, path)),
        }
    }

    pub fn from_errno(errno: Errno, path: &Path) -> Self {
        match errno {
            Errno::NOENT | Errno::NODEV | Errno::NXIO => Self::Missing,
            Errno::ACCESS | Errno::PERM => {
                Self::Denied(group(path).unwrap_or_else(|| "dialout".into()))
            }
            Errno::BUSY | Errno::WOULDBLOCK => holder(path).map_or(Self::Busy, Self::HeldBy),
            Errno::NOTTY | Errno::ISDIR => Self::NotSerial,
            _ => Self::Other(errno.to_string()),
        }
    }
}

/// The group that owns a port, unless that is root's.
fn group(path: &Path) -> Option<String> {
    let id = Some(path.metadata().ok()?.gid()).filter(|&id| id != 0)?.to_string();
    let groups = std::fs::read_to_string("/etc/group").ok()?;
    let line = groups.lines().find(|line| line.split(':').nth(2) == Some(&id))?;
    line.split(':').next().map(str::to_owned)
}

/// The name and ID of the process that holds a port, if this user may see it.
fn holder(path: &Path) -> Option<String> {
    describe_process(locker(path).or_else(|| other_openers(path).next())?)
}

/// Another process that has the port open, if this user may see it.
pub fn other_user(path: &Path) -> Option<String> {
    // The program at a pty's far end plays the device, and often holds the near end too.
    let is_pty = path.canonicalize().ok()?.starts_with("/dev/pts");
    let plays_device = |id| is_pty && open_files(id).any(|file| file.ends_with("ptmx"));
    describe_process(other_openers(path).find(|&id| !plays_device(id))?)
}

fn describe_process(id: u32) -> Option<String> {
    let name = std::fs::read_to_string(format!("/proc/{id}/comm")).ok()?;
    Some(format!("{} (process {id})", name.trim().escape_debug()))
}

/// The process that has a lock on the port.
fn locker(path: &Path) -> Option<u32> {
    let file = path.metadata().ok()?;
    let (major, minor) = (rustix::fs::major(file.dev()), rustix::fs::minor(file.dev()));
    let key = format!(" {major:02x}:{minor:02x}:{} ", file.ino());
    let locks = std::fs::read_to_string("/proc/locks").ok()?;
    locks.lines().find_map(|line| line.split_once(&key)?.0.split_whitespace().last()?.parse().ok())
}

/// The other processes that have the port open. Not every serial program takes a lock.
fn other_openers(path: &Path) -> impl Iterator<Item = u32> {
    let path = path.canonicalize().ok();
    let ids = entries("/proc".into()).filter_map(|entry| entry.file_name()?.to_str()?.parse().ok());
    ids.filter(move |&id| id != std::process::id() && open_files(id).any(|file| Some(file) == path))
}

fn open_files(process: u32) -> impl Iterator<Item = PathBuf> {
    entries(format!("/proc/{process}/fd")).filter_map(|link| link.read_link().ok())
}

fn entries(folder: String) -> impl Iterator<Item = PathBuf> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
