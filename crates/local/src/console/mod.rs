//! Shares a screen with the kernel's text consoles.
//!
//! ctxd belongs to the console that is in front when it starts, and draws only while that one is.

mod held;
mod kernel;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use held::HeldConsole;
use rustix::thread::{self, CapabilitySet};
use tracing::{info, warn};

use crate::evdev::{Layout, UsLayout};
use crate::event_loop::Waker;

/// Holds the name of the console in front, and is ready for `POLLPRI` after a switch.
const ACTIVE: &str = "/sys/class/tty/tty0/active";

/// How ctxd stands to the text consoles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ownership {
    /// The kernel has none.
    NoConsole,
    /// They are shown on another screen.
    OtherScreen,
    /// ctxd has taken the one in front.
    Held,
    /// ctxd cannot take the one in front, which may draw over the picture.
    Shared,
    /// Another console than ctxd's is in front.
    Background,
}

pub struct Console {
    active_file: Option<File>,
    /// The name of the console in front, such as `tty1`.
    active: String,
    /// The name of ctxd's console.
    own: Option<String>,
    held: Option<HeldConsole>,
    is_on_this_screen: bool,
    /// Why the console could not be taken, as last logged.
    refusal: Option<ErrorKind>,
    waker: Arc<Waker>,
}

impl Console {
    /// `waker` is woken when the kernel asks to switch consoles.
    pub fn new(waker: Arc<Waker>) -> Self {
        Self {
            active_file: File::open(ACTIVE).ok(),
            active: String::new(),
            own: None,
            held: None,
            is_on_this_screen: false,
            refusal: None,
            waker,
        }
    }

    /// As of the last [`Self::read_active`] and [`Self::claim`].
    pub fn ownership(&self) -> Ownership {
        if self.active_file.is_none() {
            Ownership::NoConsole
        } else if !self.is_on_this_screen {
            Ownership::OtherScreen
        } else if self.own.as_ref().is_some_and(|own| *own != self.active) {
            Ownership::Background
        } else if self.held.is_some() {
            Ownership::Held
        } else {
            Ownership::Shared
        }
    }

    /// A file that is ready for `POLLPRI` from a switch until [`Self::read_active`].
    pub fn switches(&self) -> Option<&File> {
        self.active_file.as_ref()
    }

    /// Finds out which console is in front.
    pub fn read_active(&mut self) {
        let mut name = [0; 16];
        match self.active_file.as_ref().map(|file| file.read_at(&mut name, 0)) {
            Some(Ok(length)) => {
                self.active = String::from_utf8_lossy(&name[..length]).trim().into()
            }
            Some(Err(_)) | None => self.active_file = None,
        }
    }

    /// Takes the console in front if it is on this screen, or takes it again after a login prompt has
    /// reset it. It gives whether the console may have drawn over the picture since the last call.
    pub fn claim(&mut self, is_on_this_screen: bool) -> bool {
        self.is_on_this_screen = is_on_this_screen;
        match self.ownership() {
            Ownership::NoConsole | Ownership::Background => false,
            Ownership::OtherScreen => {
                self.give_back();
                false
            }
            Ownership::Held | Ownership::Shared => {
                let outcome = self.seize();
                let refusal = outcome.as_ref().err().map(io::Error::kind);
                // The user may leave a desktop's console for one that is free.
                self.own = (refusal != Some(ErrorKind::ResourceBusy)).then(|| self.active.clone());
                if std::mem::replace(&mut self.refusal, refusal) != refusal {
                    log_claim(&self.active, &outcome);
                }
                outcome.unwrap_or(false)
            }
        }
    }

    fn seize(&mut self) -> io::Result<bool> {
        let is_new = self.held.is_none();
        let held = match self.held.take() {
            Some(held) => held,
            None => HeldConsole::open(&self.active, &self.waker)?,
        };
        let has_changed = held.seize(is_new)?;
        self.held = Some(held);
        Ok(has_changed)
    }

    /// Lets the console draw its text again.
    pub fn give_back(&mut self) {
        self.held = None;
        self.own = None;
    }

    /// Whether the kernel is waiting for [`Self::allow_switch`].
    pub fn take_switch_request(&self) -> bool {
        self.held.as_ref().is_some_and(HeldConsole::take_switch_request)
    }

    pub fn allow_switch(&self) {
        if let Some(held) = &self.held {
            held.allow_switch();
        }
    }

    /// Asks the kernel to bring another console to the front.
    pub fn switch_to(&self, number: u8) {
        if let Some(held) = &self.held {
            held.switch_to(number);
        }
    }

    /// The console's keyboard layout, or else that of a US keyboard.
    pub fn layout(&self) -> &dyn Layout {
        match &self.held {
            Some(held) => held,
            None => &UsLayout,
        }
    }
}

fn log_claim(console: &str, outcome: &io::Result<bool>) {
    match outcome {
        Ok(_) => info!(console, "it now has the console {{console}}"),
        Err(error) if error.kind() == ErrorKind::ResourceBusy => warn!(
            console,
            "another program, such as a desktop, has the console {{console}}; ctxd takes the next that is free"
        ),
        Err(error) => warn!(
            console,
            %error,
            "cannot take the console {{console}}: {{error}}; its text may show, and it keeps the keyboard. \
             Start ctxd on that console, as root, or as the service"
        ),
    }
}

/// Keeps `CAP_SYS_TTY_CONFIG`, which the service has for taking the console, from the commands that
/// ctxd runs. Unless it `is_needed`, ctxd gives it up too. This acts on the calling thread, and on
/// those that it starts later.
pub fn restrict_tty_capability(is_needed: bool) {
    let capability = CapabilitySet::SYS_TTY_CONFIG;
    let Ok(mut sets) = thread::capabilities(None) else { return };
    let before = sets;
    // A capability that is not inheritable also leaves the ambient set.
    sets.inheritable.remove(capability);
    // Root would get it back at `exec`, and that gain clears a command's parent-death signal.
    if !is_needed && !rustix::process::geteuid().is_root() {
        sets.effective.remove(capability);
        sets.permitted.remove(capability);
    }
    if sets != before
        && let Err(error) = thread::set_capabilities(None, sets)
    {
        warn!(%error, "cannot give up CAP_SYS_TTY_CONFIG: {{error}}");
    }
}
