//! From a finger on a panel to the last byte of the picture that answers it.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use firmware_sim::display::{Config, Display, Input, Model};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use crate::daemon::Daemon;
use crate::heading;
use crate::timing::percentile;

const SLIDER: &str = "\x1b_guil;!GGUIML\ntop 300x40 slider\n\tTYPEARG value=30\n\x1b\\";
const MOVES: u16 = 40;
/// A picture is taken to be whole once no pixel has been drawn for this long.
const QUIET: Duration = Duration::from_millis(100);
const TICK: Duration = Duration::from_micros(20);

pub fn slider(_: &Path) -> Result<()> {
    heading(
        "From a finger's move on a slider to the last byte of its picture, on the panel link",
        &["Baud", "Bytes", "Median ms", "90th percentile"],
    );
    for baud in [0, 921_600, 115_200] {
        let (mut panel, port) = Panel::new(baud)?;
        let rate = if baud == 0 { String::new() } else { format!(",baud={baud}") };
        let daemon =
            Daemon::start(&["--display", &format!("link:{port}{rate}"), "--size", "480x320"])?;
        let mut client = daemon.connect()?;
        client.show(SLIDER.as_bytes())?;
        panel.run_until_quiet(10 * QUIET)?;
        panel.touch(Input::Press(120, 20))?;
        let moves = (1..=MOVES).map(|step| panel.touch(Input::Move(120 + 6 * step, 20)));
        let (mut times, mut bytes): (Vec<_>, Vec<_>) = moves.collect::<Result<_>>()?;
        println!(
            "| {} | {} | {:.2} | {:.2} |",
            if baud == 0 { "unpaced".into() } else { baud.to_string() },
            percentile(&mut bytes, 50),
            percentile(&mut times, 50),
            percentile(&mut times, 90)
        );
    }
    Ok(())
}

/// A simulated panel that this thread runs, since `PtyDisplay` sleeps for milliseconds at a time.
struct Panel {
    display: Display,
    pty: File,
    /// Keeps `pty` usable until the daemon has opened the port.
    _port: File,
    start: Instant,
}

impl Panel {
    /// Also gives the path of its port.
    fn new(baud: u32) -> Result<(Self, String)> {
        let pty = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        grantpt(&pty).and_then(|()| unlockpt(&pty))?;
        rustix::io::ioctl_fionbio(&pty, true)?;
        let mut settings = tcgetattr(&pty)?;
        settings.make_raw();
        tcsetattr(&pty, OptionalActions::Now, &settings)?;
        let path = ptsname(&pty, Vec::new())?.into_string()?;
        let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY;
        let port = rustix::fs::open(&path, flags, rustix::fs::Mode::empty())?;
        let mut config = Config::new(Model::Link);
        config.baud = baud;
        let display = Display::new(config).map_err(|reason| anyhow!(reason))?;
        Ok((Self { display, pty: pty.into(), _port: port.into(), start: Instant::now() }, path))
    }

    /// The milliseconds and bytes until the panel has drawn the last pixel of the answer.
    fn touch(&mut self, input: Input) -> Result<(f64, f64)> {
        let (touched, before) = (self.start.elapsed(), self.display.report().bytes_received);
        self.display.input(input, touched);
        let (drawn, bytes) = self.run_until_quiet(QUIET)?;
        Ok(((drawn - touched).as_secs_f64() * 1000.0, (bytes - before) as f64))
    }

    /// When the last pixel was drawn, and how many bytes had come by then.
    fn run_until_quiet(&mut self, quiet: Duration) -> Result<(Duration, u64)> {
        let (mut buffer, mut last) = ([0; 4096], None);
        let mut end = self.start.elapsed() + 10 * quiet;
        while self.start.elapsed() < end {
            let count = match self.pty.read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => 0,
                read => read?,
            };
            let (now, pixels) = (self.start.elapsed(), self.display.report().pixels_drawn);
            self.display.write(&buffer[..count], now);
            self.pty.write_all(&self.display.read(now))?;
            if self.display.report().pixels_drawn != pixels {
                last = Some((now, self.display.report().bytes_received));
                end = now + quiet;
            }
            std::thread::sleep(TICK);
        }
        last.context("the panel drew nothing")
    }
}
