//! Temperatures and fans, from the kernel's hardware monitors.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Kind, Selectors, Source, index, numbers, quantity, text};
use crate::system::{Found, System, is_asleep, is_number, names, number, numbered, read};
use crate::value::{Unit, Value};

pub static CPU_TEMPERATURE: Kind = Kind {
    prefix: "cpu",
    fields: &["temperature"],
    selectors: Selectors::None,
    period: Duration::from_secs(2),
    may_block: true,
    open: |system, _| {
        let mut inputs = Found::default();
        Box::new(move |now, sample| {
            let hottest = inputs
                .get(now, || cpu_inputs(&system))
                .iter()
                .filter_map(|it| celsius(it))
                .reduce(f64::max);
            sample.put("temperature", quantity(hottest, Unit::Celsius));
        })
    },
};

pub static TEMPERATURE: Kind = Kind {
    prefix: "temperature",
    fields: &["name", "id", ""],
    selectors: Selectors::Apart {
        is_valid: |selector| !selector.contains('.'),
        list: |system| numbers(sensors(system, "temp").len()),
    },
    period: Duration::from_secs(3),
    may_block: true,
    open: |system, selector| {
        open(system, selector, "temp", |input| quantity(celsius(input), Unit::Celsius))
    },
};

pub static FAN: Kind = Kind {
    prefix: "fan",
    selectors: Selectors::Apart {
        is_valid: |selector| !selector.contains('.'),
        list: |system| numbers(sensors(system, "fan").len()),
    },
    open: |system, selector| {
        open(system, selector, "fan", |input| quantity(number(input), Unit::Rpm))
    },
    ..TEMPERATURE
};

/// These are read as GPUs, which takes care to let them sleep.
const GPU_CHIPS: [&str; 5] = ["amdgpu", "radeon", "nouveau", "i915", "xe"];
/// A chip and a label that mean the processor, best first. `Tctl` may be offset from the truth.
const CPU_SENSORS: [(&str, &str); 7] = [
    ("coretemp", "Package id"),
    ("coretemp", ""),
    ("k10temp", "Tdie"),
    ("zenpower", "Tdie"),
    ("k10temp", "Tctl"),
    ("k10temp", ""),
    ("k8temp", ""),
];
/// The same for the start of a thermal zone's type. `acpitz` is often a constant, so it is not here.
const CPU_ZONES: [&str; 4] = ["x86_pkg_temp", "cpu", "soc", "package"];
/// How long the temperature of a drive stands after its last traffic.
const DRIVE_MEMORY: Duration = Duration::from_secs(120);

struct Sensor {
    chip: String,
    /// Empty if the driver gives none.
    label: String,
    /// Outlasts a reboot better than its place in the list, as in `nvme-composite`.
    id: String,
    input: PathBuf,
    device: PathBuf,
}

/// All sensors whose files begin with `kind`: the first of each chip, and then the rest. None is read.
fn sensors(system: &System, kind: &str) -> Vec<Sensor> {
    let mut chips = numbered(system.path("/sys/class/hwmon"), "hwmon");
    // The kernel numbers chips in the order in which they happen to load.
    chips.sort_by_cached_key(|it| (read(it.join("name")), it.join("device").canonicalize().ok()));
    let mut all: Vec<(bool, Sensor)> = Vec::new();
    for folder in chips {
        let Some(chip) = read(folder.join("name")).filter(|it| !GPU_CHIPS.contains(&&**it)) else {
            continue;
        };
        let files = names(&folder);
        let stems = files.iter().filter_map(|file| file.strip_suffix("_input"));
        for (place, stem) in
            stems.filter(|it| it.strip_prefix(kind).is_some_and(is_number)).enumerate()
        {
            let label = read(folder.join(format!("{stem}_label"))).unwrap_or_default();
            let id = format!("{chip}-{}", if label.is_empty() { stem } else { &label });
            let id = id.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "-");
            let mut ids =
                std::iter::once(id.clone()).chain((2..).map(|twin| format!("{id}-{twin}")));
            let id =
                ids.find(|id| all.iter().all(|(_, known)| known.id != *id)).unwrap_or_default();
            let input = folder.join(format!("{stem}_input"));
            all.push((
                place > 0,
                Sensor { chip: chip.clone(), label, id, input, device: folder.join("device") },
            ));
        }
    }
    all.sort_by_key(|(is_later, _)| *is_later);
    all.into_iter().map(|(_, sensor)| sensor).collect()
}

/// A file in thousandths of a degree. An input with nothing connected reads as 0, or as far off.
pub fn celsius(input: &Path) -> Option<f64> {
    let degrees = number(input)? / 1000.0;
    (degrees > -50.0 && degrees < 127.0 && degrees != 0.0).then_some(degrees)
}

/// There is one for each socket.
fn cpu_inputs(system: &System) -> Vec<PathBuf> {
    let sensors = sensors(system, "temp");
    let from_chips = CPU_SENSORS.iter().map(|(chip, label)| {
        let matching = sensors.iter().filter(|it| it.chip == *chip && it.label.starts_with(label));
        matching.map(|sensor| sensor.input.clone()).collect::<Vec<_>>()
    });
    let zones = numbered(system.path("/sys/class/thermal"), "thermal_zone");
    let from_zones = CPU_ZONES.iter().map(|start| {
        let is_it = |zone: &&PathBuf| {
            read(zone.join("type")).is_some_and(|it| it.to_lowercase().starts_with(start))
        };
        zones.iter().filter(is_it).map(|zone| zone.join("temp")).collect()
    });
    from_chips.chain(from_zones).find(|inputs| !inputs.is_empty()).unwrap_or_default()
}

impl Sensor {
    fn name(&self) -> String {
        match &*self.label {
            "" => self.id.replace('-', " "),
            label => format!("{} {label}", self.chip),
        }
    }

    /// For a drive's sensor, the drive's counts of sectors read and written.
    fn drive_traffic(&self) -> Option<Vec<u64>> {
        let folder = match &*self.chip {
            "drivetemp" => self.device.join("block"),
            "nvme" => self.device.clone(),
            _ => return None,
        };
        let stats =
            names(&folder).into_iter().filter_map(|name| read(folder.join(name).join("stat")));
        Some(
            stats
                .flat_map(|stat| [2, 6].map(|index| crate::system::word(&stat, index)))
                .flatten()
                .collect(),
        )
    }
}

/// Asking a drive for its temperature may wake it, or keep it from sleeping. So it is asked only
/// when it has just been used.
fn open(
    system: System,
    selector: String,
    kind: &'static str,
    measure: fn(&Path) -> Option<Value>,
) -> Source {
    let mut found = Found::default();
    let mut last_traffic = None;
    let mut last = (Duration::ZERO, None);
    Box::new(move |now, sample| {
        let search = || {
            let mut all = sensors(&system, kind).into_iter();
            match index(&selector) {
                Some(index) => all.nth(index),
                None => all.find(|sensor| sensor.id == selector),
            }
        };
        let Some(sensor) = found.get(now, search) else { return };
        let traffic = sensor.drive_traffic();
        let before = std::mem::replace(&mut last_traffic, traffic.clone());
        let is_idle_drive = traffic.is_some() && (before.is_none() || before == traffic);
        if is_asleep(&sensor.device) || is_idle_drive && now > last.0 + DRIVE_MEMORY {
            last.1 = None;
        } else if !is_idle_drive {
            last = (now, measure(&sensor.input));
        }
        sample.put("", last.1.clone());
        sample.put("name", text(Some(sensor.name())));
        sample.put("id", text(Some(&sensor.id)));
    })
}
