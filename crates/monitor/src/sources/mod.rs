//! Where readings come from. Each file here declares one or more [`Kind`]s, which [`KINDS`] lists.
//!
//! A reading's name is `PREFIX.SELECTOR.FIELD`, as in `network.eth0.down`. Without a selector it is
//! about the whole machine, or about the first thing of its kind.

mod battery;
mod clock;
mod command;
mod cpu;
mod disk;
mod gpu;
mod host;
mod memory;
mod network;
pub mod own;
mod processes;
mod sensors;

use std::time::Duration;

use ctxd_lang::wording::suggestion;

use crate::system::System;
use crate::value::{Unit, Value};

/// Every kind, in the order of `--list`.
pub static KINDS: [&Kind; 21] = [
    &cpu::LOAD,
    &cpu::FREQUENCY,
    &sensors::CPU_TEMPERATURE,
    &cpu::NAME,
    &cpu::LOAD_AVERAGE,
    &memory::MEMORY,
    &memory::SWAP,
    &disk::SPACE,
    &disk::TRAFFIC,
    &network::TRAFFIC,
    &network::ADDRESS,
    &gpu::GPU,
    &sensors::TEMPERATURE,
    &sensors::FAN,
    &battery::BATTERY,
    &processes::PROCESS,
    &host::HOST,
    &host::UPTIME,
    &clock::TIME,
    &clock::DATE,
    &clock::TURN,
];

/// Puts the present values in the sample, given the time since the monitor started. What it cannot
/// read, it leaves out.
pub type Source = Box<dyn FnMut(Duration, &mut Sample) + Send>;

/// A group of readings that are read together.
pub struct Kind {
    pub prefix: &'static str,
    /// An empty one makes a name that ends with its selector.
    pub fields: &'static [&'static str],
    pub selectors: Selectors,
    /// The least time between two reads.
    pub period: Duration,
    /// Whether a read may be slow or hang, and so needs a thread of its own.
    pub may_block: bool,
    /// Makes a source. Only for [`Selectors::Apart`] is it given a selector.
    pub open: fn(System, String) -> Source,
}

#[derive(Clone, Copy)]
pub enum Selectors {
    None,
    /// One source reads all things of the kind. The function says what could be a selector.
    Together(fn(&str) -> bool),
    /// Each thing has its own source, so that it can hang or sleep alone. `list` finds them.
    Apart {
        is_valid: fn(&str) -> bool,
        list: fn(&System) -> Vec<String>,
    },
}

/// What one read of a source gave, as selector, field and value.
#[derive(Default)]
pub struct Sample(pub Vec<(String, &'static str, Value)>);

impl Sample {
    pub fn put(&mut self, field: &'static str, value: Option<Value>) {
        self.put_for("", field, value);
    }

    pub fn put_for(&mut self, selector: &str, field: &'static str, value: Option<Value>) {
        self.0.extend(value.map(|value| (selector.to_owned(), field, value)));
    }

    pub fn get(&self, selector: &str, field: &str) -> Option<&Value> {
        self.0.iter().find(|it| it.1 == field && it.0 == selector).map(|it| &it.2)
    }
}

/// Shorthand for a number that may be missing.
fn quantity(number: impl Into<Option<f64>>, unit: Unit) -> Option<Value> {
    number.into().filter(|number| number.is_finite()).map(|number| Value::Number(number, unit))
}

fn text(text: Option<impl Into<String>>) -> Option<Value> {
    text.map(|text| Value::Text(text.into()))
}

/// A share of nothing is missing.
fn percent(part: f64, whole: f64) -> Option<Value> {
    quantity((whole > 0.0).then(|| (100.0 * part / whole).clamp(0.0, 100.0)), Unit::Percent)
}

/// The index that a selector from 1 up stands for. No selector stands for the first.
fn index(selector: &str) -> Option<usize> {
    if selector.is_empty() { Some(0) } else { selector.parse::<usize>().ok()?.checked_sub(1) }
}

/// `1`, `2` and so on.
fn numbers(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

impl Kind {
    /// The selector and field of `name`, if it is a reading of this kind.
    pub fn split<'a>(&self, name: &'a str) -> Option<(&'a str, &'static str)> {
        let rest = name.strip_prefix(self.prefix)?;
        self.fields.iter().find_map(|&field| {
            let middle = if field.is_empty() {
                rest
            } else {
                rest.strip_suffix(field)?.strip_suffix('.')?
            };
            if middle.is_empty() {
                return Some(("", field));
            }
            let selector = middle.strip_prefix('.').filter(|selector| !selector.is_empty())?;
            match self.selectors {
                Selectors::None => None,
                Selectors::Together(is_valid) | Selectors::Apart { is_valid, .. } => {
                    is_valid(selector).then_some((selector, field))
                }
            }
        })
    }

    pub fn name(&self, selector: &str, field: &str) -> String {
        let parts = [self.prefix, selector, field].into_iter().filter(|part| !part.is_empty());
        parts.collect::<Vec<_>>().join(".")
    }
}

/// "; did you mean …?" for a name that no kind has, or else where to look.
pub fn advice<'a>(name: &str, own: impl Iterator<Item = &'a str>) -> String {
    let selector = name.split('.').nth(1).filter(|_| name.matches('.').count() > 1).unwrap_or("");
    let mut known: Vec<String> = own.map(str::to_owned).collect();
    for kind in KINDS {
        let names = kind.fields.iter().flat_map(|it| [kind.name("", it), kind.name(selector, it)]);
        known.extend(names.filter(|name| kind.split(name).is_some()));
    }
    let longer = known.iter().find(|known| known.starts_with(name));
    let guess = longer.map(|known| format!("; did you mean `{known}`?"));
    match guess.unwrap_or_else(|| suggestion(name, known.iter().map(String::as_str))) {
        guess if guess.is_empty() => "; `ctxd monitor --list` prints them".into(),
        guess => guess,
    }
}
