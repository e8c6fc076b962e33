//! The processors' load, frequency and name.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Kind, Sample, Selectors, Source, percent, quantity, text};
use crate::system::{Found, System, entries, is_number, number, numbered, word};
use crate::value::{Unit, Value};

pub static LOAD: Kind = Kind {
    prefix: "cpu",
    fields: &["load", "cores", "count"],
    selectors: Selectors::Together(is_number),
    period: Duration::ZERO,
    may_block: false,
    open: |system, _| {
        let mut cores = BTreeMap::new();
        Box::new(move |_, sample| {
            load(&system.read("/proc/stat").unwrap_or_default(), &mut cores, sample)
        })
    },
};

pub static FREQUENCY: Kind = Kind {
    prefix: "cpu",
    fields: &["frequency"],
    selectors: Selectors::None,
    period: Duration::from_secs(3),
    may_block: true,
    open: |system, _| frequency(system),
};

pub static NAME: Kind = Kind {
    prefix: "cpu",
    fields: &["name"],
    selectors: Selectors::None,
    period: Duration::MAX,
    may_block: true,
    open: |system, _| Box::new(move |_, sample| sample.put("name", text(name(&system)))),
};

pub static LOAD_AVERAGE: Kind = Kind {
    prefix: "load",
    fields: &["1", "5", "15"],
    selectors: Selectors::None,
    period: Duration::from_secs(5),
    may_block: false,
    open: |system, _| {
        Box::new(move |_, sample| {
            let line = system.read("/proc/loadavg").unwrap_or_default();
            for (index, field) in LOAD_AVERAGE.fields.iter().enumerate() {
                sample.put(field, quantity(word(&line, index), Unit::None));
            }
        })
    },
};

/// The time that a core has spent, in the kernel's ticks.
#[derive(Clone, Copy)]
struct Ticks {
    busy: u64,
    idle: u64,
}

/// One `cpuN` line of `/proc/stat`.
fn core(line: &str) -> Option<(u32, Ticks)> {
    const IDLE: usize = 3;
    const WAITING_FOR_IO: usize = 4;
    /// The times of guests follow these, and are also counted in them.
    const TIMES: usize = 8;
    let (number, times) = line.strip_prefix("cpu")?.split_once(' ')?;
    let mut ticks = Ticks { busy: 0, idle: 0 };
    for (index, time) in times.split_whitespace().take(TIMES).enumerate() {
        let sum =
            if matches!(index, IDLE | WAITING_FOR_IO) { &mut ticks.idle } else { &mut ticks.busy };
        *sum = sum.saturating_add(time.parse().ok()?);
    }
    Some((number.parse().ok()?, ticks))
}

/// The whole is summed from the cores, since the kernel's own sum jumps when one goes offline.
fn load(stat: &str, known: &mut BTreeMap<u32, Ticks>, sample: &mut Sample) {
    let before = std::mem::replace(known, stat.lines().filter_map(core).collect());
    let mut all_busy = 0.0;
    let mut all = 0.0;
    let mut loads = Vec::new();
    for (number, now) in &*known {
        let then = before.get(number).filter(|then| then.busy <= now.busy).unwrap_or(now);
        let busy = (now.busy - then.busy) as f64;
        // The kernel may take back a little of the time spent waiting for I/O.
        let total = busy + now.idle.saturating_sub(then.idle) as f64;
        let load = percent(busy, total);
        loads.push(load.as_ref().and_then(Value::number).map(|(load, _)| load));
        sample.put_for(&number.to_string(), "load", load);
        all_busy += busy;
        all += total;
    }
    sample.put("load", percent(all_busy, all));
    sample.put("count", quantity((!known.is_empty()).then_some(known.len() as f64), Unit::None));
    sample.put("cores", (all > 0.0).then_some(Value::List(loads, Unit::Percent)));
}

/// The mean over the groups of cores that share a clock.
fn frequency(system: System) -> Source {
    let mut policies = Found::default();
    Box::new(move |now, sample| {
        let search = || numbered(system.path("/sys/devices/system/cpu/cpufreq"), "policy");
        let policies = policies.get(now, search).iter();
        let mut hertz: Vec<f64> = policies
            .filter_map(|policy| Some(number(policy.join("scaling_cur_freq"))? * 1e3))
            .collect();
        if hertz.is_empty() {
            // A virtual machine has only this.
            let info = system.read("/proc/cpuinfo").unwrap_or_default();
            hertz.extend(
                entries(&info, "cpu MHz", ':').filter_map(|it| Some(word::<f64>(it, 0)? * 1e6)),
            );
        }
        hertz.retain(|hertz| *hertz > 0.0);
        sample.put(
            "frequency",
            quantity(hertz.iter().sum::<f64>() / hertz.len() as f64, Unit::Hertz),
        );
    })
}

/// Without the words that only take room. An ARM board has the name of the board.
fn name(system: &System) -> Option<String> {
    let info = system.read("/proc/cpuinfo").unwrap_or_default();
    let board = system.read("/sys/firmware/devicetree/base/model");
    let name = board.as_deref().or_else(|| entries(&info, "model name", ':').next())?;
    let name =
        name.split(" @ ").next()?.split(" with ").next()?.replace("(R)", "").replace("(TM)", "");
    let is_filler = |word: &&str| ["CPU", "Processor"].contains(word) || word.ends_with("-Core");
    Some(name.split_whitespace().filter(|word| !is_filler(word)).collect::<Vec<_>>().join(" "))
}
