//! The processes that take the most processor time, and the most memory.

use std::collections::HashMap;
use std::time::Duration;

use super::{Kind, Sample, Selectors, memory, quantity, text};
use crate::system::{System, is_number, names, word};
use crate::value::Unit;

pub static PROCESS: Kind = Kind {
    prefix: "process",
    fields: &["name", "cpu", "memory", "id", "count"],
    selectors: Selectors::Together(|selector| {
        let rank = selector.strip_prefix(BY_MEMORY).unwrap_or(selector);
        rank.parse().is_ok_and(|rank: usize| (1..=RANKS).contains(&rank))
    }),
    period: Duration::from_secs(3),
    may_block: true,
    open: |system, _| {
        let mut last = None;
        Box::new(move |now, sample| scan(&system, &mut last, now, sample))
    },
};

const RANKS: usize = 10;
const BY_MEMORY: &str = "largest.";
/// The unit of times in `/proc`, whatever the kernel's own tick is.
const TICKS_PER_SECOND: f64 = 100.0;

struct Process {
    /// Its number and when it started, since numbers are used again.
    id: (u32, u64),
    name: String,
    ticks: u64,
    pages: u64,
    /// In per cent of one core, as `top` has it.
    load: Option<f64>,
}

/// The time of a scan, and each process's ticks then.
type Scan = (Duration, HashMap<(u32, u64), u64>);

/// Reads `/proc/PID/stat`, in which the name may hold spaces and parentheses.
fn process(stat: &str) -> Option<Process> {
    let (number, rest) = stat.split_once(" (")?;
    let (name, rest) = rest.rsplit_once(") ")?;
    Some(Process {
        id: (number.parse().ok()?, word(rest, 19)?),
        name: name.to_owned(),
        ticks: word::<u64>(rest, 11)?.saturating_add(word(rest, 12)?),
        pages: word(rest, 21)?,
        load: None,
    })
}

fn scan(system: &System, last: &mut Option<Scan>, now: Duration, sample: &mut Sample) {
    let numbers = names(system.path("/proc")).into_iter().filter(|name| is_number(name));
    let mut all: Vec<_> =
        numbers.filter_map(|it| process(&system.read(&format!("/proc/{it}/stat"))?)).collect();
    // Where other users' processes are hidden, the top of what is left would mislead.
    if !all.iter().any(|process| process.id.0 == 1) {
        return;
    }
    let before =
        last.replace((now, all.iter().map(|process| (process.id, process.ticks)).collect()));
    sample.put("count", quantity(all.len() as f64, Unit::None));
    if let Some((then, ticks)) = before.filter(|(then, _)| *then < now) {
        let newest = ticks.keys().map(|(_, start)| *start).max().unwrap_or(0);
        for process in &mut all {
            // All the time of a process that has started since counts. An older one was only missed.
            let old = ticks.get(&process.id).copied().or((process.id.1 >= newest).then_some(0));
            let seconds =
                old.map(|old| process.ticks.saturating_sub(old) as f64 / TICKS_PER_SECOND);
            process.load = seconds.map(|seconds| 100.0 * seconds / (now - then).as_secs_f64());
        }
        // Among the idle, the larger come first, so that the list keeps still.
        let load = |process: &Process| process.load.unwrap_or(0.0);
        all.sort_by(|a, b| load(b).total_cmp(&load(a)).then(b.pages.cmp(&a.pages)));
        rank(system, &all, "", sample);
    }
    all.sort_by_key(|process| std::cmp::Reverse(process.pages));
    rank(system, &all, BY_MEMORY, sample);
}

fn rank(system: &System, processes: &[Process], prefix: &str, sample: &mut Sample) {
    for (process, rank) in processes.iter().zip(1..=RANKS) {
        let selector = format!("{prefix}{rank}");
        let status = system.read(&format!("/proc/{}/status", process.id.0)).unwrap_or_default();
        sample.put_for(&selector, "name", text(Some(&process.name)));
        sample.put_for(&selector, "cpu", quantity(process.load, Unit::Percent));
        sample.put_for(&selector, "memory", quantity(memory::bytes(&status, "VmRSS"), Unit::Bytes));
        sample.put_for(&selector, "id", quantity(f64::from(process.id.0), Unit::None));
    }
}
