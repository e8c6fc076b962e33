//! The batteries that power the machine, taken as one.

use std::path::Path;
use std::time::Duration;

use super::{Kind, Sample, Selectors, percent, quantity, text};
use crate::system::{System, names, number, read};
use crate::value::Unit;

pub static BATTERY: Kind = Kind {
    prefix: "battery",
    fields: &["percent", "state", "power", "time"],
    selectors: Selectors::None,
    period: Duration::from_secs(10),
    may_block: true,
    open: |system, _| Box::new(move |_, sample| batteries(&system, sample)),
};

/// In the order in which one battery's state speaks for all.
const STATES: [&str; 4] = ["discharging", "charging", "not charging", "full"];

struct Battery {
    percent: Option<f64>,
    /// In watt-hours: what it holds, and what it holds when full.
    energy: Option<f64>,
    capacity: Option<f64>,
    watts: Option<f64>,
    state: String,
}

/// `None` for a charger, an empty bay, or the battery of a mouse.
fn battery(folder: &Path) -> Option<Battery> {
    let text = |name: &str| read(folder.join(name)).unwrap_or_default();
    if text("type") != "Battery" || text("scope") == "Device" || text("present") == "0" {
        return None;
    }
    // The files count millionths. Some drivers give a current out of the battery a minus sign.
    let amount = |name: &str| Some(number(folder.join(name))?.abs() / 1e6);
    let volts = amount("voltage_now");
    let either = |direct, in_amperes| amount(direct).or_else(|| Some(amount(in_amperes)? * volts?));
    Some(Battery {
        percent: number(folder.join("capacity")),
        energy: either("energy_now", "charge_now"),
        capacity: either("energy_full", "charge_full"),
        watts: either("power_now", "current_now"),
        state: text("status").to_lowercase(),
    })
}

fn batteries(system: &System, sample: &mut Sample) {
    let supplies = system.path("/sys/class/power_supply");
    let all: Vec<_> =
        names(&supplies).iter().filter_map(|name| battery(&supplies.join(name))).collect();
    let Some(first) = all.first() else { return };
    let sum = |part: fn(&Battery) -> Option<f64>| all.iter().map(part).sum::<Option<f64>>();
    let energies = sum(|it| it.energy).zip(sum(|it| it.capacity));
    let watts = sum(|it| it.watts).filter(|watts| *watts > 0.0);
    let state = STATES.into_iter().find(|state| all.iter().any(|battery| battery.state == *state));
    // A single battery's own figure is the one that the desktop shows.
    let share =
        first.percent.filter(|_| all.len() == 1 || energies.is_none()).map(|it| (it, 100.0));
    let hours = energies.zip(watts).and_then(|((energy, capacity), watts)| match state? {
        "discharging" => Some(energy / watts),
        "charging" => Some((capacity - energy).max(0.0) / watts),
        _ => None,
    });
    sample.put("percent", share.or(energies).and_then(|(part, whole)| percent(part, whole)));
    sample.put("state", text(state));
    sample.put("power", quantity(watts, Unit::Watts));
    sample.put("time", quantity(hours.map(|hours| (hours * 3600.0).round()), Unit::Seconds));
}
