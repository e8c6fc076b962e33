//! Graphics processors: which there are, and when they may be read without keeping them awake.

mod nvidia;
mod sysfs;

use std::path::PathBuf;
use std::time::Duration;

use super::{Kind, Sample, Selectors, index, numbers, text};
use crate::counter::Counter;
use crate::system::{Found, System, is_asleep, is_number, names, number, numbered, read};

pub static GPU: Kind = Kind {
    prefix: "gpu",
    fields: &[
        "name",
        "state",
        "load",
        "temperature",
        "frequency",
        "power",
        "memory.percent",
        "memory.used",
        "memory.total",
    ],
    selectors: Selectors::Apart {
        is_valid: is_number,
        list: |system| numbers(cards(system).len()),
    },
    period: Duration::ZERO,
    may_block: true,
    open: |system, selector| {
        let mut found = Found::default();
        let mut watcher = Watcher::default();
        Box::new(move |now, sample| {
            match found.get(now, || cards(&system).into_iter().nth(index(&selector)?)) {
                Some(card) => watcher.read(&system, card, now, sample),
                None => watcher = Watcher::default(),
            }
        })
    },
};

/// Each read starts a card's idle timer again. So one that has been idle for this long is left alone…
const IDLE_BEFORE_REST: Duration = Duration::from_secs(5);
/// …for this long, which is more than drivers wait before they power a card down.
const REST: Duration = Duration::from_secs(30);
/// A card that has never slept may be unable to, so it gets a rest only this often.
const SLEEPLESS_WATCH: Duration = Duration::from_secs(600);
/// In per cent.
const IDLE_LOAD: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum Driver {
    Amd,
    Intel,
    Nvidia,
    Nouveau,
}

struct Card {
    driver: Driver,
    /// Its PCI address.
    slot: String,
    device: PathBuf,
}

/// The largest first, so that `gpu` is the separate card of a machine that has two.
fn cards(system: &System) -> Vec<Card> {
    const BUILT_IN_INTEL: &str = "0000:00:02.0";
    const SMALL_CARD_BYTES: u64 = 3 << 30;
    let mut cards = Vec::new();
    for (name, driver) in [
        ("nvidia", Driver::Nvidia),
        ("nouveau", Driver::Nouveau),
        ("amdgpu", Driver::Amd),
        ("radeon", Driver::Amd),
        ("xe", Driver::Intel),
        ("i915", Driver::Intel),
    ] {
        let folder = system.path("/sys/bus/pci/drivers").join(name);
        let slots = names(&folder).into_iter().filter(|slot| slot.contains(':'));
        cards.extend(slots.map(|slot| Card { driver, device: folder.join(&slot), slot }));
    }
    cards.sort_by_cached_key(|card| {
        std::cmp::Reverse(match card.driver {
            Driver::Nvidia => u64::MAX,
            Driver::Amd => number(card.device.join("mem_info_vram_total")).unwrap_or(0.0) as u64,
            Driver::Intel if card.slot == BUILT_IN_INTEL => 0,
            Driver::Intel | Driver::Nouveau => SMALL_CARD_BYTES,
        })
    });
    cards
}

impl Card {
    /// Its folder among the DRM devices.
    fn drm(&self) -> Option<PathBuf> {
        numbered(self.device.join("drm"), "card").into_iter().next()
    }

    /// Whether the kernel would power it down when idle, which it does not while it drives a screen.
    fn may_sleep(&self) -> bool {
        let drives_a_screen = |drm: PathBuf| {
            names(&drm)
                .iter()
                .any(|it| read(drm.join(it).join("enabled")).as_deref() == Some("enabled"))
        };
        read(self.device.join("power/control")).as_deref() == Some("auto")
            && !self.drm().is_some_and(drives_a_screen)
    }

    fn vendor(&self) -> &'static str {
        match self.driver {
            Driver::Amd => "AMD Radeon",
            Driver::Intel => "Intel Graphics",
            Driver::Nvidia | Driver::Nouveau => "NVIDIA",
        }
    }
}

/// What is kept about one card between reads.
#[derive(Default)]
struct Watcher {
    slot: String,
    /// Its model, once that has been read.
    model: Option<String>,
    nvidia: nvidia::Smi,
    idle_time: Counter,
    /// When it gets a rest, if it stays idle.
    next_rest: Option<Duration>,
    rests_until: Duration,
}

impl Watcher {
    fn read(&mut self, system: &System, card: &Card, now: Duration, sample: &mut Sample) {
        if self.slot != card.slot {
            *self = Self { slot: card.slot.clone(), ..Self::default() };
        }
        let state = if is_asleep(&card.device) {
            self.next_rest = None;
            self.rests_until = now;
            "asleep"
        } else if now < self.rests_until {
            "idle"
        } else {
            "active"
        };
        match (state, card.driver) {
            ("active", Driver::Nvidia) => {
                self.nvidia.read(system, &card.slot, now, &mut self.model, sample)
            }
            ("active", _) => sysfs::read(card, &mut self.idle_time, now, sample),
            _ => {
                self.nvidia = nvidia::Smi::default();
                self.idle_time = Counter::default();
            }
        }
        if state == "active" {
            let load = sample.get("", "load").and_then(|load| load.number());
            self.plan_rest(card, load.is_none_or(|(load, _)| load < IDLE_LOAD), now);
        }
        sample.put("name", text(Some(self.model.as_deref().unwrap_or(card.vendor()))));
        sample.put("state", text(Some(state)));
    }

    fn plan_rest(&mut self, card: &Card, is_idle: bool, now: Duration) {
        let soon = now + IDLE_BEFORE_REST;
        let next_rest = self.next_rest.get_or_insert(soon);
        if !is_idle {
            *next_rest = soon.max(*next_rest);
        } else if now >= *next_rest {
            *next_rest = soon;
            if card.may_sleep() {
                let has_slept =
                    number(card.device.join("power/runtime_suspended_time")) != Some(0.0);
                self.rests_until = now + REST;
                *next_rest =
                    self.rests_until + if has_slept { IDLE_BEFORE_REST } else { SLEEPLESS_WATCH };
            }
        }
    }
}
