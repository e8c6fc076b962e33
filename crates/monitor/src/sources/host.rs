//! The machine's names, and how long it has been up.

use std::time::Duration;

use super::{Kind, Selectors, quantity, text};
use crate::system::{entries, word};
use crate::value::Unit;

pub static HOST: Kind = Kind {
    prefix: "host",
    fields: &["name", "system", "kernel"],
    selectors: Selectors::None,
    period: Duration::from_secs(60),
    may_block: false,
    open: |system, _| {
        Box::new(move |_, sample| {
            let release = system.read("/etc/os-release").unwrap_or_default();
            let name = entries(&release, "PRETTY_NAME", '=').next();
            sample.put("name", text(system.read("/proc/sys/kernel/hostname")));
            sample.put("system", text(name.map(|name| name.trim_matches(['"', '\'']))));
            sample.put("kernel", text(system.read("/proc/sys/kernel/osrelease")));
        })
    },
};

pub static UPTIME: Kind = Kind {
    prefix: "uptime",
    fields: &[""],
    selectors: Selectors::None,
    period: Duration::from_secs(10),
    may_block: false,
    open: |system, _| {
        Box::new(move |_, sample| {
            let seconds = system.read("/proc/uptime").and_then(|line| word(&line, 0));
            sample.put("", quantity(seconds, Unit::Seconds));
        })
    },
};
