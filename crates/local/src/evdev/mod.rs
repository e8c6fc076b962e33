//! Touch screens, mice and keyboards, read through evdev.

mod codes;
mod device;
mod kernel;
mod keyboard;
mod layout;
mod pointer;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use ctxd_display::Rotation;
use ctxd_input::Input;
use ctxd_pixels::Size;
use device::InputDevice;
pub use layout::{Layout, Level, Symbol, UsLayout};
use pointer::{Pointer, PointerKind};
use tracing::{info, warn};

use crate::cursor::Cursor;

const FOLDER: &str = "/dev/input";
/// How long the cursor stays after a mouse was last used.
const CURSOR_TIMEOUT: Duration = Duration::from_secs(5);
/// How long udev may take to set up a new device, before its failure is logged.
const SETUP_TIME: Duration = Duration::from_secs(3);

/// Which input devices a display reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Touch {
    /// Every one that belongs to its screen.
    #[default]
    Auto,
    /// None.
    Off,
    /// This one alone, which no other program then gets.
    Path(PathBuf),
}

impl Touch {
    /// Refuses a file that is no input device. One that cannot be opened may yet come.
    pub(crate) fn check(&self) -> Result<()> {
        if let Self::Path(path) = self
            && let Ok(file) = device::open_file(path)
        {
            let advice = "is not an input device such as /dev/input/event0";
            kernel::capabilities(&file).with_context(|| format!("{} {advice}", path.display()))?;
        }
        Ok(())
    }
}

/// The devices that `touch=auto` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    TouchScreens,
    /// Touch screens, tablets, touchpads and mice.
    Pointers,
    /// Keyboards too.
    All,
}

/// What the user has asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Input for the clients, in the display's pixels.
    Send(Input),
    /// Ctrl+Alt with a function key.
    SwitchConsole(u8),
    /// Ctrl+Alt+Backspace.
    Quit,
}

/// A device file that has been seen.
struct Node {
    path: PathBuf,
    /// Its inode and time of change, which differ after a replug and after udev has set it up.
    version: Option<(u64, i64, i64)>,
    seen_at: Instant,
    state: NodeState,
}

enum NodeState {
    /// It is tried at each scan.
    Closed,
    Open(Box<InputDevice>),
    /// It has nothing that ctxd reads.
    Ignored,
}

/// The input devices of one display.
pub struct InputDevices {
    touch: Touch,
    scope: Scope,
    nodes: Vec<Node>,
    pointer: Pointer,
    mouse_used_at: Option<Instant>,
    has_warned: bool,
}

impl InputDevices {
    pub fn new(touch: Touch, rotation: Rotation) -> Self {
        Self {
            touch,
            scope: Scope::All,
            nodes: Vec::new(),
            pointer: Pointer::new(Size::new(1, 1), rotation),
            mouse_used_at: None,
            has_warned: false,
        }
    }

    /// Opens the devices that have come, for a display of `size` if that is known. It gives the releases that closed
    /// devices owe.
    pub fn scan(&mut self, scope: Scope, size: Option<Size>, now: Instant) -> Vec<Input> {
        let size = size.unwrap_or(self.pointer.size);
        let is_named = self.touch != Touch::Auto;
        let scope = if is_named { Scope::All } else { scope };
        let mut releases = Vec::new();
        if scope != self.scope || size != self.pointer.size {
            releases = self.close();
            self.scope = scope;
            self.pointer = Pointer::new(size, self.pointer.rotation);
        }
        let mut old = std::mem::take(&mut self.nodes);
        for path in self.paths() {
            let version = path.metadata().ok().map(|it| (it.ino(), it.ctime(), it.ctime_nsec()));
            let known = old.iter().position(|node| node.path == path && node.version == version);
            self.nodes.push(match known {
                Some(index) => old.swap_remove(index),
                None => Node { path, version, seen_at: now, state: NodeState::Closed },
            });
        }
        releases.extend(old.into_iter().flat_map(|mut node| node.close(&self.pointer)));
        for node in &mut self.nodes {
            if let Err(error) = node.open(scope, is_named)
                && now >= node.seen_at + SETUP_TIME
                && !std::mem::replace(&mut self.has_warned, true)
            {
                let advice = match error.kind() {
                    ErrorKind::PermissionDenied => {
                        "run `sudo usermod -aG input $USER` and log in again, or pass touch=off"
                    }
                    _ => "ctxd goes on trying",
                };
                let path = node.path.display();
                warn!(%path, %error, advice, "cannot read {{path}}: {{error}}; {{advice}}");
            }
        }
        releases
    }

    fn paths(&self) -> Vec<PathBuf> {
        match &self.touch {
            Touch::Off => Vec::new(),
            Touch::Path(path) => vec![path.clone()],
            Touch::Auto => {
                let entries = fs::read_dir(FOLDER).into_iter().flatten().flatten();
                let is_evdev =
                    |it: &fs::DirEntry| it.file_name().as_encoded_bytes().starts_with(b"event");
                entries.filter(is_evdev).map(|entry| entry.path()).collect()
            }
        }
    }

    /// Leaves every device to others until the next scan, and gives the releases that they owe.
    pub fn close(&mut self) -> Vec<Input> {
        self.mouse_used_at = None;
        self.nodes.drain(..).flat_map(|mut node| node.close(&self.pointer)).collect()
    }

    /// The files that are readable when there is input.
    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.nodes.iter().filter_map(|node| match &node.state {
            NodeState::Open(device) => Some(&device.file),
            NodeState::Closed | NodeState::Ignored => None,
        })
    }

    /// Takes the input that is waiting.
    pub fn read(&mut self, layout: &dyn Layout, now: Instant) -> Vec<Command> {
        let mut all = Vec::new();
        for node in &mut self.nodes {
            let NodeState::Open(device) = &mut node.state else { continue };
            let mut commands = Vec::new();
            let outcome = device.read(&mut self.pointer, layout, &mut commands);
            if commands.iter().any(|it| matches!(it, Command::Send(it) if it.position().is_some()))
            {
                // The others show where they are by themselves.
                let is_relative = matches!(
                    device.pointer_kind(),
                    Some(PointerKind::Mouse | PointerKind::Touchpad)
                );
                self.mouse_used_at = is_relative.then_some(now);
            }
            all.append(&mut commands);
            if outcome.is_err() {
                info!(device = ?device.name, "{{device}} was unplugged");
                all.extend(node.close(&self.pointer).into_iter().map(Command::Send));
            }
        }
        all
    }

    /// The cursor, if a mouse has been used lately.
    pub fn cursor(&self, now: Instant) -> Option<Cursor> {
        let is_shown = self.mouse_used_at.is_some_and(|at| now < at + CURSOR_TIMEOUT);
        is_shown.then(|| Cursor { tip: self.pointer.pixel(), rotation: self.pointer.rotation })
    }
}

impl Node {
    /// Opens it if it is closed.
    fn open(&mut self, scope: Scope, is_named: bool) -> io::Result<()> {
        match &mut self.state {
            NodeState::Ignored => {}
            NodeState::Open(device) => device.try_grab(),
            NodeState::Closed => match InputDevice::open(&self.path, scope, is_named)? {
                Some(device) => {
                    info!(device = ?device.name, path = %self.path.display(), "reading {{device}} at {{path}}");
                    self.state = NodeState::Open(Box::new(device));
                }
                None => self.state = NodeState::Ignored,
            },
        }
        Ok(())
    }

    fn close(&mut self, pointer: &Pointer) -> Vec<Input> {
        match std::mem::replace(&mut self.state, NodeState::Closed) {
            NodeState::Open(mut device) => device.release_all(pointer),
            NodeState::Closed | NodeState::Ignored => Vec::new(),
        }
    }
}
