//! The system monitor: a client that shows this machine's readings in a GGUIML layout.
//!
//! `sources` reads `/proc`, `/sys` and the user's own commands and files. `readings` keeps the values
//! and histories that the layout binds, and `ctxd_bind` keeps the layout up to date on a daemon.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod counter;
mod format;
mod history;
mod layout;
mod probe;
mod readings;
mod sources;
mod system;
#[cfg(test)]
mod tests;
mod value;

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant, SystemTime};

use ctxd_bind::{Files, LinkError, LoadError, MISSING, Presenter};
pub use layout::{CopyError, LAYOUTS, Layout, UnknownLayout};
pub use readings::Readings;
pub use sources::own::{OwnReading, OwnReadingError};
pub use system::System;
use tracing::warn;

/// The time between updates, unless the user gives another.
pub const DEFAULT_INTERVAL: Duration = Duration::from_secs(1);
/// How long an update waits for slow sources. What comes later shows in the next.
const WAIT_FOR_SOURCES: Duration = Duration::from_millis(40);
/// The time between the first two reads, which give the first rates.
const FIRST_SPAN: Duration = Duration::from_millis(250);
/// With a long interval, edits and a lost daemon are still looked for this often.
const MAX_SLEEP: Duration = Duration::from_millis(1100);

/// What to show, and what to read it from.
#[derive(Clone, Debug)]
pub struct Monitor {
    /// What is shown.
    pub layout: Layout,
    /// The time between updates.
    pub interval: Duration,
    /// The user's own readings.
    pub own: Vec<OwnReading>,
    /// The folder that holds `proc` and `sys`.
    pub root: PathBuf,
}

impl Monitor {
    /// Finds a layout that cannot be read or has errors, before there is a daemon to show it.
    pub fn check(&self) -> Result<(), LoadError> {
        const WIDE: (u32, u32) = (800, 480);
        self.layout.load(WIDE, &mut Files::default()).map(drop)
    }

    /// Shows the layout for as long as `goes_on` says so, which is asked at least every second.
    pub fn run(
        &self,
        mut presenter: Presenter,
        goes_on: impl Fn() -> bool,
    ) -> Result<(), LinkError> {
        let system = System::new(&self.root, self.interval);
        let mut readings = Readings::new(system.clone(), self.own.clone());
        let start = Instant::now();
        let mut next_update = start;
        let mut other_shapes = Files::default();
        loop {
            let is_new = presenter.refresh(&mut |canvas, files| self.layout.load(canvas, files))?;
            if let Some(document) = presenter.document() {
                warn_of_edits(&mut other_shapes, document.path());
            }
            if let Some(document) = presenter.document().filter(|_| is_new) {
                other_shapes = self.layout.other_shapes(document.path());
                document.report(&readings.follow(&document.binder));
                readings.read(start.elapsed(), WAIT_FOR_SOURCES);
                readings.make_due();
                next_update = Instant::now() + FIRST_SPAN;
            } else if Instant::now() >= next_update {
                let now = start.elapsed();
                readings.read(now, WAIT_FOR_SOURCES);
                readings.record(now);
                next_update = Instant::now() + until_next_update(self.interval, SystemTime::now());
            }
            presenter.update(&readings);
            let deadline = next_update.min(Instant::now() + MAX_SLEEP);
            while presenter.wait(deadline).is_some() {
                system.is_touched.store(true, Relaxed);
            }
            if !goes_on() {
                return Ok(());
            }
        }
    }

    /// Every reading that this machine has and its present value, in two columns.
    pub fn list(&self) -> String {
        let mut readings = Readings::new(System::new(&self.root, FIRST_SPAN), self.own.clone());
        let wait =
            self.own.iter().map(|own| own.timeout).fold(Duration::from_secs(2), Duration::max);
        let start = Instant::now();
        readings.want_all();
        readings.read(start.elapsed(), wait + FIRST_SPAN);
        std::thread::sleep(self.interval.min(DEFAULT_INTERVAL));
        readings.make_due();
        readings.read(start.elapsed(), DEFAULT_INTERVAL);
        let lines = readings.list();
        let width = lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let line = |(name, text): &(String, Option<String>)| {
            let line = format!("{name:width$}  {}", text.as_deref().unwrap_or(MISSING));
            line.replace(char::is_control, " ") + "\n"
        };
        lines.iter().map(line).collect()
    }
}

/// Someone who edits the wrong file of a layout would otherwise see nothing happen.
fn warn_of_edits(other_shapes: &mut Files, shown: &Path) {
    for edited in other_shapes.take_edited().iter().filter(|edited| *edited != shown) {
        let (edited, shown) = (edited.display(), shown.display());
        warn!(%edited, %shown, "{{edited}} has changed, but a canvas of this shape shows {{shown}}");
    }
}

/// Updates come just after a multiple of the interval on the wall clock, so that a clock on the
/// screen changes when others do. None comes so soon that a rate would be mostly noise.
fn until_next_update(interval: Duration, now: SystemTime) -> Duration {
    const MARGIN: Duration = Duration::from_millis(2);
    let since_epoch = now.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    let past = Duration::from_nanos((since_epoch.as_nanos() % interval.as_nanos().max(1)) as u64);
    let left = interval.saturating_sub(past) + MARGIN;
    if left < FIRST_SPAN.min(interval / 4) { left + interval } else { left }
}
