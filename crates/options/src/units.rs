//! Durations and amounts of memory, as the user writes them.

use std::str::FromStr;
use std::time::Duration;

use super::SpecError;

/// With less, the daemon's own needs leave no room for a client.
const MIN_MEMORY: usize = 32 << 20;
/// With less, input could not be seen to wake the display.
const MIN_IDLE_TIMEOUT: Duration = Duration::from_millis(100);
/// A year, which no clock overflows at.
pub(super) const MAX_LIFETIME_HOURS: u64 = 365 * 24;

/// A number and its unit, as in `500ms`, `1.5s`, `2m` or `1h`.
fn duration(text: &str) -> Result<Duration, SpecError> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
    let duration =
        quantity(text, &units).and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| SpecError::NoDuration(text.to_owned()))
}

/// A duration after which a display is idle.
pub fn idle_timeout(text: &str) -> Result<Duration, SpecError> {
    Some(duration(text)?)
        .filter(|&timeout| timeout >= MIN_IDLE_TIMEOUT)
        .ok_or(SpecError::ShortTimeout)
}

/// A duration for which a surface stays.
pub fn lifetime(text: &str) -> Result<Duration, SpecError> {
    let allowed = Duration::from_millis(1)..=Duration::from_hours(MAX_LIFETIME_HOURS);
    Some(duration(text)?).filter(|time| allowed.contains(time)).ok_or(SpecError::BadLifetime)
}

/// A duration between updates of the monitor. The kernel counts processor time in steps of 10 ms.
pub fn update_interval(text: &str) -> Result<Duration, SpecError> {
    let allowed = Duration::from_millis(100)..=Duration::from_hours(1);
    Some(duration(text)?).filter(|time| allowed.contains(time)).ok_or(SpecError::BadInterval)
}

/// The value of `--memory`, in bytes. Its units are powers of 1024, however they are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryTotal(pub usize);

impl FromStr for MemoryTotal {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let lower = text.trim().to_ascii_lowercase();
        let short = lower.strip_suffix("ib").or_else(|| lower.strip_suffix('b')).unwrap_or(&lower);
        let units = [("k", 1 << 10), ("m", 1 << 20), ("g", 1 << 30)];
        let bytes = quantity(short, &units.map(|(name, bytes): (_, u32)| (name, bytes.into())));
        // The cast saturates, which matters where addresses have 32 bits.
        let bytes = bytes.map(|bytes| bytes as usize).filter(|&bytes| bytes >= MIN_MEMORY);
        bytes.map(Self).ok_or_else(|| SpecError::NoMemoryTotal(text.to_owned()))
    }
}

/// A decimal number, times the worth of the unit that follows it.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.')?);
    let (_, worth) = units.iter().find(|(name, _)| *name == unit.trim())?;
    Some(number.parse::<f64>().ok()? * worth)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_needs_its_unit() {
        for (text, milliseconds) in
            [("500ms", 500), ("1.5s", 1500), ("2m", 120_000), ("1 h", 3_600_000)]
        {
            assert_eq!(duration(text).unwrap(), Duration::from_millis(milliseconds));
        }
        for text in
            ["", "5", "s", "-5s", "1.2.3s", "5 parsecs", "infs", &format!("{}h", "9".repeat(400))]
        {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn memory_needs_its_unit_and_room_for_the_daemon() {
        for text in ["256M", "256m", "256MB", "256 MiB", "0.25G", "262144K"] {
            assert_eq!(text.parse::<MemoryTotal>().unwrap(), MemoryTotal(256 << 20));
        }
        for text in ["", "256", "M", "31M", "-1G", "1 bushel"] {
            assert!(text.parse::<MemoryTotal>().is_err(), "{text}");
        }
    }
}
