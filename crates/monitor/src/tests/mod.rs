//! Readings from made-up `/proc` and `/sys` trees, with a made-up clock.

mod changes;
mod layouts;
mod machines;
mod own;
mod sleep;

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use ctxd_bind::{MISSING, Placeholder, Values};

use crate::readings::Readings;
use crate::system::System;

const SECOND: Duration = Duration::from_secs(1);
/// How long anything may take before it counts as never happening.
const TIMEOUT: Duration = Duration::from_secs(60);

struct Machine {
    root: tempfile::TempDir,
    readings: Readings,
    now: Duration,
}

impl Machine {
    fn new() -> Self {
        Self::with_own(&[])
    }

    /// `ROOT` in a reading stands for the machine's folder.
    fn with_own(readings: &[&str]) -> Self {
        let root = tempfile::tempdir().unwrap();
        let own = readings.iter().map(|it| it.replace("ROOT", root.path().to_str().unwrap()));
        let system = System {
            nvidia_smi: root.path().join("nvidia-smi"),
            ..System::new(root.path(), SECOND)
        };
        let readings = Readings::new(system, own.map(|it| it.parse().unwrap()).collect());
        Self { root, readings, now: Duration::ZERO }
    }

    fn path(&self, path: &str) -> PathBuf {
        self.root.path().join(path)
    }

    fn write(&self, path: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        std::fs::write(self.path(path), text).unwrap();
    }

    /// Writes `NAME=TEXT` files, separated by semicolons, into a folder.
    fn folder(&self, folder: &str, files: &str) {
        for (name, text) in files.split(';').map(|file| file.trim().split_once('=').unwrap()) {
            self.write(&format!("{folder}/{name}"), format!("{text}\n"));
        }
    }

    fn program(&self, path: &str, script: &str) {
        // A file that this process has had open for writing may be busy when another test forks.
        self.write("draft", format!("#!/bin/sh\n{script}\n"));
        let copied =
            std::process::Command::new("cp").args([self.path("draft"), self.path(path)]).status();
        assert!(copied.unwrap().success());
        std::fs::set_permissions(self.path(path), PermissionsExt::from_mode(0o755)).unwrap();
    }

    /// A file whose reader waits for ever, as on a dead mount.
    fn hung_file(&self, path: &str) {
        self.write(path, "");
        std::fs::remove_file(self.path(path)).unwrap();
        rustix::fs::mkfifoat(rustix::fs::CWD, self.path(path), 0o600.into()).unwrap();
    }

    /// Lets time pass, reads the named readings, and gives their texts with `|` between them.
    fn after(&mut self, seconds: u32, names: &str) -> String {
        self.read(SECOND * seconds, names, TIMEOUT)
    }

    fn read(&mut self, step: Duration, names: &str, wait: Duration) -> String {
        self.now += step;
        let placeholders = names.split(' ').map(|word| {
            let (name, format) = word.split_once(':').unwrap_or((word, ""));
            Placeholder { name: name.into(), format: format.into(), is_optional: false }
        });
        placeholders.clone().for_each(|it| self.readings.want(&it.name).unwrap());
        self.readings.read(self.now, wait);
        let texts = placeholders.map(|it| self.readings.text(&it).unwrap_or(MISSING.into()));
        texts.collect::<Vec<_>>().join("|")
    }

    /// Reads again and again, without waiting for any source, until the texts are `expected`.
    #[track_caller]
    fn wait_for(&mut self, names: &str, expected: &str) {
        eventually(expected, || {
            self.read(Duration::from_millis(1), names, Duration::ZERO) == expected
        });
    }

    /// `/proc/stat`, from each core's number and its busy and idle ticks.
    fn cores(&self, cores: &[(u32, u64, u64)]) {
        let line = |(core, busy, idle): &(u32, u64, u64)| {
            format!("cpu{core} {busy} 0 0 {idle} 0 0 0 0 {busy} 0\n")
        };
        self.write(
            "proc/stat",
            format!(
                "cpu  9 9 9 9 9 9 9 9 9 9\n{}intr 5\n",
                cores.iter().map(line).collect::<String>()
            ),
        );
    }

    /// `/proc/net/dev`, from each interface's name and its bytes received and sent.
    fn interfaces(&self, interfaces: &[(&str, u64, u64)]) {
        let line = |(name, down, up): &(&str, u64, u64)| {
            format!("{name:>6}:{down} 1 0 0 0 0 0 0 {up} 1 0 0 0 0 0 0\n")
        };
        let lines: String = interfaces.iter().map(line).collect();
        self.write(
            "proc/net/dev",
            format!("Inter-|   Receive |  Transmit\n face |bytes packets|bytes\n{lines}"),
        );
    }

    fn process(&self, id: u32, name: &str, start: u64, ticks: u64, kibibytes: u64) {
        let pages = kibibytes / 4;
        let stat = format!(
            "{id} ({name}) S 0 1 1 0 -1 0 0 0 0 0 {ticks} 0 7 7 20 0 1 0 {start} 999 {pages} 0"
        );
        self.write(&format!("proc/{id}/stat"), stat);
        self.write(&format!("proc/{id}/status"), format!("Name:\tx\nVmRSS:\t {kibibytes} kB\n"));
    }
}

#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < TIMEOUT, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
