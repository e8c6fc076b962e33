//! A card with NVIDIA's own driver, read through `nvidia-smi`.
//!
//! That keeps NVIDIA's library, with its memory and its hold on the card, out of the daemon. The
//! program is slow to start, so one runs for as long as the card is watched, and prints a line at
//! each interval.

use std::io::{self, ErrorKind, Read};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tracing::warn;

use super::sysfs::put_memory;
use crate::sources::{Sample, quantity};
use crate::system::System;
use crate::value::Unit;

/// The name is last, since it could hold a comma.
const QUERY: &str = "--query-gpu=utilization.gpu,temperature.gpu,clocks.gr,power.draw,memory.used,memory.total,name";
const COLUMNS: usize = 7;
const MAX_OUTPUT_BYTES: u64 = 64 << 10;
/// How late a line may be before the last one no longer counts.
const PATIENCE: Duration = Duration::from_secs(5);
const RESTART_INTERVAL: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(super) struct Smi {
    process: Option<Process>,
    next_start: Duration,
    has_warned: bool,
    /// What has come of a line that is not complete.
    pending: Vec<u8>,
    line: Option<(Duration, String)>,
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Smi {
    pub fn read(
        &mut self,
        system: &System,
        slot: &str,
        now: Duration,
        model: &mut Option<String>,
        sample: &mut Sample,
    ) {
        if let Err(error) = self.receive(system, slot, now) {
            self.process = None;
            self.line = None;
            if !std::mem::replace(&mut self.has_warned, true) {
                warn!(%error, "cannot read the NVIDIA card with nvidia-smi: {{error}}");
            }
        }
        let fresh = self.line.as_ref().filter(|(then, _)| now < *then + system.interval + PATIENCE);
        let Some((_, line)) = fresh else { return };
        let columns: Vec<_> = line.splitn(COLUMNS, ',').map(str::trim).collect();
        // What a card does not have is `[N/A]` or `[Not Supported]`.
        let column = |index: usize, scale: f64| Some(columns[index].parse::<f64>().ok()? * scale);
        sample.put("load", quantity(column(0, 1.0), Unit::Percent));
        sample.put("temperature", quantity(column(1, 1.0), Unit::Celsius));
        sample.put("frequency", quantity(column(2, 1e6), Unit::Hertz));
        sample.put("power", quantity(column(3, 1.0), Unit::Watts));
        let mebibyte = f64::from(1 << 20);
        put_memory(column(4, mebibyte), column(5, mebibyte), sample);
        *model = Some(columns[COLUMNS - 1].trim_start_matches("NVIDIA ").to_owned());
    }

    /// Starts the program if that is due, and takes what it has printed.
    fn receive(&mut self, system: &System, slot: &str, now: Duration) -> io::Result<()> {
        if self.process.is_none() && now >= self.next_start {
            self.next_start = now + RESTART_INTERVAL;
            self.pending.clear();
            self.process = Some(start(system, slot)?);
        }
        let Some(output) = self.process.as_mut().and_then(|it| it.0.stdout.as_mut()) else {
            return Ok(());
        };
        match output.take(MAX_OUTPUT_BYTES).read_to_end(&mut self.pending) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
            Ok(_) => {
                let text = String::from_utf8_lossy(&self.pending);
                let first = ctxd_lang::wording::quoted(text.lines().next().unwrap_or_default());
                return Err(io::Error::other(format!("it stopped, after printing {first}")));
            }
        }
        let text = String::from_utf8_lossy(&self.pending);
        let (complete, rest) = text.rsplit_once('\n').unwrap_or(("", &text));
        if let Some(line) = complete.lines().rfind(|line| line.split(',').count() >= COLUMNS) {
            self.line = Some((now, line.to_owned()));
            self.pending = rest.into();
        }
        self.pending.truncate(MAX_OUTPUT_BYTES as usize);
        Ok(())
    }
}

fn start(system: &System, slot: &str) -> io::Result<Process> {
    let mut command = Command::new(&system.nvidia_smi);
    command.args([QUERY, "--format=csv,noheader,nounits", &format!("--id={slot}")]);
    command.arg(format!("--loop-ms={}", system.interval.as_millis()));
    let process =
        Process(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?);
    if let Some(output) = &process.0.stdout {
        rustix::io::ioctl_fionbio(output, true)?;
    }
    Ok(process)
}
