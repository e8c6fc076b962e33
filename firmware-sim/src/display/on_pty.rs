//! A display on a pty, in real time.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::live::{LiveDisplay, Shared};
use super::{Config, Display, Input};
use crate::pty::Pty;

/// How long the thread sleeps while bytes are moving, and while none are.
const BUSY_TICK: Duration = Duration::from_millis(1);
const IDLE_TICK: Duration = Duration::from_millis(20);
/// How much of the line's time is taken from the pty ahead. The rest holds the host back.
const READ_AHEAD_MILLISECONDS: usize = 10;
/// A new pty's rate. A host that has set no other is taken to match the device.
const UNSET_BAUD: u32 = 38400;

/// A display that runs on its own thread, behind a pty. Dropping it is an unplug.
pub struct PtyDisplay {
    pub(super) live: LiveDisplay,
}

impl PtyDisplay {
    /// Plugs a device in, and makes `link` a symbolic link to its port.
    ///
    /// # Errors
    /// If the configuration is wrong, the model has no serial port, or the pty or the link cannot be made.
    pub fn start(config: Config, link: &Path) -> io::Result<Self> {
        if config.model.is_raw_usb() {
            return Err(io::Error::other("this model has no serial port; use --functionfs"));
        }
        let shared = Shared::new(config)?;
        let pty = Pty::open(Some(link))?;
        let link = link.to_owned();
        Ok(Self { live: LiveDisplay::spawn(shared, move |shared| serve(shared, pty, link)) })
    }

    /// The display, which stands still while this is held.
    pub fn display(&self) -> impl std::ops::Deref<Target = Display> {
        self.live.shared.display()
    }

    /// The user touches the screen or a button.
    pub fn input(&self, input: Input) {
        self.live.shared.input(input);
    }

    /// Cuts the power and restores it. A USB model comes back on a new pty, under the same link.
    pub fn power_cycle(&self) {
        self.live.shared.power_cycle();
    }

    /// Whether its thread has failed, which [`stop`](Self::stop) then explains.
    pub fn has_stopped(&self) -> bool {
        self.live.has_stopped()
    }

    /// Unplugs it. What it shows can still be read.
    ///
    /// # Errors
    /// Whatever stopped its thread earlier.
    pub fn stop(&mut self) -> io::Result<()> {
        self.live.stop()
    }
}

fn serve(shared: &Shared, mut pty: Pty, link: PathBuf) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    let mut boots = 1;
    while !shared.should_stop() {
        let mut display = shared.display();
        let now = shared.now();
        if std::mem::replace(&mut boots, display.boots) != display.boots
            && display.config.model.is_usb()
        {
            pty = Pty::open(Some(&link))?;
        }
        display.advance(now);
        note_host_baud(&pty, &mut display)?;
        let ahead = match display.board.baud as usize {
            0 => buffer.len(),
            // Left in the pty, bytes sent at a wrong rate would be heard once the host changes it.
            _ if !display.rates_agree() => buffer.len(),
            baud => (baud / 10 * READ_AHEAD_MILLISECONDS / 1000).clamp(2, buffer.len()),
        };
        let room = ahead.saturating_sub(display.queued());
        let count = pty.read(&mut buffer[..room])?;
        // The host may have changed its rate and then written, since the look above.
        note_host_baud(&pty, &mut display)?;
        display.write(&buffer[..count], now);
        // What the host does not read is lost, as on a real line.
        pty.write(&display.read(now))?;
        let tick = if display.next_event().is_some() { BUSY_TICK } else { IDLE_TICK };
        drop(display);

        let wanted =
            if count < room || count == buffer.len() { PollFlags::IN } else { PollFlags::empty() };
        let timeout = Timespec::try_from(tick).map_err(io::Error::other)?;
        rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&pty, wanted)], Some(&timeout)))?;
    }
    Ok(())
}

fn note_host_baud(pty: &Pty, display: &mut Display) -> io::Result<()> {
    let baud = pty.host_baud()?;
    if baud != UNSET_BAUD || display.board.host_baud.is_some() {
        display.set_host_baud(baud);
    }
    Ok(())
}
