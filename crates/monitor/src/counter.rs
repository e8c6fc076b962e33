//! Rates from counters that wrap or start again, of devices that come and go.

use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Clone, Copy, Default)]
pub struct Counter {
    last: Option<(u64, Duration)>,
    rate: Option<f64>,
}

impl Counter {
    /// The growth per second since the last call.
    ///
    /// A wrap cannot be told from a reset, and taking one for the other would give a spike. So the
    /// last rate stands for an update in which the count has fallen.
    pub fn rate(&mut self, count: u64, now: Duration) -> Option<f64> {
        if let Some((old, then)) = self.last.replace((count, now))
            && count >= old
            && now > then
        {
            self.rate = Some((count - old) as f64 / (now - then).as_secs_f64());
        }
        self.rate
    }
}

/// The bytes that go in and out of each device of one kind.
#[derive(Default)]
pub struct Traffic(BTreeMap<String, Device>);

struct Device {
    is_hardware: bool,
    counters: [Counter; 2],
}

impl Traffic {
    /// Takes the counts of all devices that are there now. `is_hardware` is asked once about each.
    pub fn update<'a>(
        &mut self,
        counts: impl Iterator<Item = (&'a str, [u64; 2])>,
        now: Duration,
        is_hardware: impl Fn(&str) -> bool,
    ) {
        let mut known = std::mem::take(&mut self.0);
        for (name, counts) in counts {
            let (name, mut device) = known.remove_entry(name).unwrap_or_else(|| {
                (
                    name.into(),
                    Device { is_hardware: is_hardware(name), counters: Default::default() },
                )
            });
            for (counter, count) in device.counters.iter_mut().zip(counts) {
                counter.rate(count, now);
            }
            self.0.insert(name, device);
        }
    }

    /// Each device's name and rate in one direction.
    pub fn rates(&self, direction: usize) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().filter_map(move |(name, it)| Some((&**name, it.counters[direction].rate?)))
    }

    /// The sum over the hardware, since other devices pass on the same bytes. In a container there is
    /// none, and then it is the sum over those that `stands_in` accepts.
    pub fn total(&self, direction: usize, stands_in: impl Fn(&str) -> bool) -> Option<f64> {
        let has_hardware = self.0.values().any(|device| device.is_hardware);
        let counts =
            |name: &str| if has_hardware { self.0[name].is_hardware } else { stands_in(name) };
        self.rates(direction).filter(|(name, _)| counts(name)).map(|it| it.1).reduce(|a, b| a + b)
    }
}
