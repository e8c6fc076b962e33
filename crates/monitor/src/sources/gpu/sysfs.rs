//! What the open drivers say about a card that is awake.

use std::time::Duration;

use super::{Card, Driver};
use crate::counter::Counter;
use crate::sources::sensors::celsius;
use crate::sources::{Sample, percent, quantity};
use crate::system::{number, numbered};
use crate::value::Unit;

pub(super) fn read(card: &Card, idle_time: &mut Counter, now: Duration, sample: &mut Sample) {
    let of_device = |name: &str| number(card.device.join(name));
    let hwmon = numbered(card.device.join("hwmon"), "hwmon").into_iter().next();
    let of_hwmon = |name: &str| number(hwmon.as_ref()?.join(name));
    let hertz = if card.driver == Driver::Intel {
        // The exact load is only for root. The time out of the idle state is a little more than it.
        let drm = card.drm();
        let of_drm = |name: &str| number(drm.as_ref()?.join(name));
        let idle = of_device("tile0/gt0/gtidle/idle_residency_ms")
            .or_else(|| of_drm("power/rc6_residency_ms"));
        // It stays at 0 where that state is turned off.
        let idle = idle.filter(|ms| *ms > 0.0).and_then(|ms| idle_time.rate(ms as u64, now));
        sample.put("load", idle.and_then(|ms| percent(1000.0 - ms, 1000.0)));
        let megahertz = of_device("tile0/gt0/freq0/cur_freq").or_else(|| of_drm("gt_cur_freq_mhz"));
        megahertz.map(|megahertz| megahertz * 1e6)
    } else {
        sample.put("load", of_device("gpu_busy_percent").and_then(|busy| percent(busy, 100.0)));
        put_memory(of_device("mem_info_vram_used"), of_device("mem_info_vram_total"), sample);
        of_hwmon("freq1_input")
    };
    // The xe driver numbers its first sensor 2.
    let degrees =
        ["temp1_input", "temp2_input"].iter().find_map(|it| celsius(&hwmon.as_ref()?.join(it)));
    let microwatts = of_hwmon("power1_average").or_else(|| of_hwmon("power1_input"));
    sample.put("temperature", quantity(degrees, Unit::Celsius));
    sample.put("frequency", quantity(hertz, Unit::Hertz));
    sample.put("power", quantity(microwatts.map(|microwatts| microwatts / 1e6), Unit::Watts));
}

pub(super) fn put_memory(used: Option<f64>, total: Option<f64>, sample: &mut Sample) {
    sample.put("memory.percent", used.zip(total).and_then(|(used, total)| percent(used, total)));
    sample.put("memory.used", quantity(used, Unit::Bytes));
    sample.put("memory.total", quantity(total, Unit::Bytes));
}
