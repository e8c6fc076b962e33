//! The time and date, here or in a named zone, and the count that turns pages.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::{Kind, Selectors, Source, quantity};
use crate::format::duration;
use crate::value::{Unit, Value};

pub static TIME: Kind = Kind {
    prefix: "time",
    fields: &[""],
    selectors: Selectors::Apart {
        is_valid: |zone| TimeZone::get(zone).is_ok(),
        list: |_| Vec::new(),
    },
    period: Duration::ZERO,
    may_block: false,
    open: |_, zone| clock(&zone, "%H:%M"),
};

pub static DATE: Kind = Kind { prefix: "date", open: |_, zone| clock(&zone, "%a %-d %b"), ..TIME };

pub static TURN: Kind = Kind {
    prefix: "turn",
    fields: &[""],
    selectors: Selectors::Apart {
        is_valid: |period| duration(period).is_some(),
        list: |_| Vec::new(),
    },
    period: Duration::ZERO,
    may_block: false,
    open: |system, period| {
        let period = duration(&period).unwrap_or(TURN_PERIOD);
        let mut turns = 0.0;
        let mut next = None;
        Box::new(move |now, sample| {
            let next = next.get_or_insert(now.saturating_add(period));
            if system.is_touched.swap(false, Relaxed) {
                *next = now + PAUSE_AFTER_TOUCH.max(period);
            } else if now >= *next {
                *next = now.saturating_add(period);
                turns += 1.0;
            }
            sample.put("", quantity(turns, Unit::None));
        })
    },
};

const TURN_PERIOD: Duration = Duration::from_secs(15);
const PAUSE_AFTER_TOUCH: Duration = Duration::from_secs(300);

fn clock(zone: &str, format: &'static str) -> Source {
    let named =
        Some(zone).filter(|zone| !zone.is_empty()).and_then(|zone| TimeZone::get(zone).ok());
    Box::new(move |_, sample| {
        let zone = named.clone().unwrap_or_else(TimeZone::system);
        sample.put("", Some(Value::Time(Timestamp::now().to_zoned_datetime(zone), format)));
    })
}
