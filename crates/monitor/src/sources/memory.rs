//! Memory and swap, counted as `free` counts them.

use std::time::Duration;

use super::{Kind, Sample, Selectors, percent, quantity};
use crate::system::{entries, word};
use crate::value::Unit;

pub static MEMORY: Kind = Kind {
    prefix: "memory",
    fields: &["percent", "used", "free", "total"],
    selectors: Selectors::None,
    period: Duration::ZERO,
    may_block: false,
    open: |system, _| {
        Box::new(move |_, sample| {
            let info = system.read("/proc/meminfo").unwrap_or_default();
            // Kernels before 3.14, and some containers, do not say what is available.
            let estimate =
                || ["MemFree", "Buffers", "Cached"].map(|key| bytes(&info, key)).into_iter().sum();
            put(bytes(&info, "MemTotal"), bytes(&info, "MemAvailable").or_else(estimate), sample);
        })
    },
};

pub static SWAP: Kind = Kind {
    prefix: "swap",
    open: |system, _| {
        Box::new(move |_, sample| {
            let info = system.read("/proc/meminfo").unwrap_or_default();
            put(bytes(&info, "SwapTotal"), bytes(&info, "SwapFree"), sample);
        })
    },
    ..MEMORY
};

/// A line of `/proc/meminfo` or of a process's `status`.
pub fn bytes(info: &str, key: &str) -> Option<f64> {
    Some(word::<u64>(entries(info, key, ':').next()?, 0)? as f64 * 1024.0)
}

fn put(total: Option<f64>, free: Option<f64>, sample: &mut Sample) {
    let Some((total, free)) = total.filter(|total| *total > 0.0).zip(free) else { return };
    let free = free.min(total);
    sample.put("percent", percent(total - free, total));
    sample.put("used", quantity(total - free, Unit::Bytes));
    sample.put("free", quantity(free, Unit::Bytes));
    sample.put("total", quantity(total, Unit::Bytes));
}
