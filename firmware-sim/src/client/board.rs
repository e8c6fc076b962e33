//! The hardware around the firmware: a pty for its UART, a clock, and noise at power-up.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::firmware::Firmware;
use super::sensors::Greenhouse;
use super::state::HISTORY;
use crate::line::{Faults, Line, transfer_time};
use crate::pty::Pty;
use crate::signals::{QUIT, flag};

const TICK: Duration = Duration::from_millis(5);
const SAMPLE_INTERVAL: Duration = Duration::from_millis(250);
/// What a boot ROM at another baud rate leaves, in bytes.
const GARBLED_BYTES: usize = 96;
const BOOT_LOG: &str =
    "\r\nrst:0x1 (POWERON), boot:0x13 #0\r\nload ~0x40078000, len 13964\r\nstarting \"greenhouse";

/// The arguments of `firmware-sim client`.
#[derive(clap::Args)]
#[command(
    after_help = "Show it with `ctxd --serial PATH`. Touch a gauge to chart it, or the button to switch the fan."
)]
#[non_exhaustive]
pub struct Args {
    /// Make PATH a symbolic link to the board's port [default: only print the port's path]
    #[arg(long, value_name = "PATH")]
    pub pty_link: Option<PathBuf>,
    /// The pace of the line; 0 is unpaced
    #[arg(long, value_name = "N", default_value_t = 115_200)]
    pub baud: u32,
    /// The same seed gives the same noise and readings
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl Args {
    /// A board whose port is at `pty_link`.
    pub fn new(pty_link: PathBuf, baud: u32) -> Self {
        Self { pty_link: Some(pty_link), baud, seed: 0 }
    }
}

/// Prints the port's path, and runs the board until a signal ends it.
///
/// # Errors
/// If the pty or its link cannot be made.
pub fn run(args: &Args) -> io::Result<()> {
    let quit = flag(QUIT)?;
    let pty = Pty::open(args.pty_link.as_deref())?;
    writeln!(io::stdout(), "{}", pty.path().display())?;
    serve(args, &pty, &quit)
}

/// Runs the board until `quit` is set.
///
/// # Errors
/// If the pty or its link cannot be made.
pub fn run_until(args: &Args, quit: &AtomicBool) -> io::Result<()> {
    serve(args, &Pty::open(args.pty_link.as_deref())?, quit)
}

fn serve(args: &Args, pty: &Pty, quit: &AtomicBool) -> io::Result<()> {
    let start = Instant::now();
    let mut line = Line::new(args.baud, Faults::default());
    let mut firmware = Firmware::default();
    let mut greenhouse = Greenhouse::new(args.seed);
    for _ in 0..HISTORY {
        firmware.record(greenhouse.sample(false));
    }
    let mut sending = boot_noise(args.seed);
    let mut received = [0; 256];
    let mut free_at = Duration::ZERO;
    let mut next_sample = Duration::ZERO;
    while !quit.load(Ordering::Relaxed) {
        let now = start.elapsed();
        let count = pty.read(&mut received)?;
        received[..count].iter().for_each(|&byte| firmware.receive(byte));
        if now >= next_sample {
            firmware.record(greenhouse.sample(firmware.fan_is_on()));
            next_sample = now + SAMPLE_INTERVAL;
        }
        if now >= free_at {
            firmware.transmit(|bytes| sending.extend_from_slice(bytes));
            line.write(&sending, now);
            free_at = now + transfer_time(sending.len(), args.baud);
            sending.clear();
        }
        // As on a wire, what nobody reads is lost.
        pty.write(&line.read(now))?;
        std::thread::sleep(TICK);
    }
    Ok(())
}

fn boot_noise(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| random.u8(..)).take(GARBLED_BYTES).chain(BOOT_LOG.bytes()).collect()
}
