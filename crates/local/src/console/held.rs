//! A virtual console that ctxd has taken.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook_registry::SigId;

use super::kernel;
use crate::evdev::{Layout, Level, Symbol};
use crate::event_loop::Waker;

/// Display servers use other signals, so this one marks a console that a killed ctxd has left.
fn release_signal() -> i32 {
    libc::SIGRTMIN() + 13
}

/// Dropping it gives the console back.
pub struct HeldConsole {
    file: File,
    is_switch_requested: Arc<AtomicBool>,
    handler: SigId,
}

impl HeldConsole {
    /// Opens the console in front, which is called `name`, and changes nothing yet.
    #[expect(unsafe_code, reason = "a signal handler")]
    pub fn open(name: &str, waker: &Arc<Waker>) -> io::Result<Self> {
        let open = |path: &str| File::options().write(true).custom_flags(libc::O_NOCTTY).open(path);
        // A login prompt hangs up other files of its console, but not those of `tty0`. A user who is
        // logged in there can open only `name`.
        let file = open("/dev/tty0").or_else(|_| open(&format!("/dev/{name}")))?;
        let is_switch_requested = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_switch_requested);
        let waker = Arc::clone(waker);
        let on_signal = move || {
            flag.store(true, Ordering::SeqCst);
            waker.wake();
        };
        // SAFETY: the handler only stores to an atomic and calls `write`.
        let handler = unsafe { signal_hook_registry::register(release_signal(), on_signal) }?;
        Ok(Self { file, is_switch_requested, handler })
    }

    /// Stops the kernel drawing text, and has it ask before a switch. It gives whether anything had
    /// to be changed, and fails as busy if another program has the console.
    pub fn seize(&self, is_new: bool) -> io::Result<bool> {
        let is_graphics = kernel::is_graphics(&self.file)?;
        let signal = kernel::release_signal(&self.file)?;
        if signal.map_or(is_graphics, |signal| signal != release_signal()) {
            return Err(ErrorKind::ResourceBusy.into());
        }
        if is_graphics && !is_new {
            return Ok(false);
        }
        kernel::set_release_signal(&self.file, Some(release_signal()))?;
        kernel::set_graphics(&self.file, true)?;
        Ok(true)
    }

    /// Whether the kernel has asked to switch away since the last call.
    pub fn take_switch_request(&self) -> bool {
        self.is_switch_requested.swap(false, Ordering::SeqCst)
    }

    pub fn allow_switch(&self) {
        let _ = kernel::allow_switch(&self.file);
    }

    pub fn switch_to(&self, number: u8) {
        let _ = kernel::switch_to(&self.file, number);
    }
}

impl Drop for HeldConsole {
    fn drop(&mut self) {
        if kernel::release_signal(&self.file).is_ok_and(|signal| signal == Some(release_signal())) {
            let _ = kernel::set_graphics(&self.file, false);
            let _ = kernel::set_release_signal(&self.file, None);
        }
        signal_hook_registry::unregister(self.handler);
    }
}

impl Layout for HeldConsole {
    fn symbol(&self, code: u16, level: Level) -> Option<Symbol> {
        let table = u8::from(level.shift) | u8::from(level.alt_graph) << 1;
        Symbol::from_keysym(kernel::keysym(&self.file, table, code.try_into().ok()?).ok()?)
    }

    fn compose(&self, accent: char, base: char) -> Option<char> {
        kernel::compose(&self.file, accent, base).ok()?
    }
}
