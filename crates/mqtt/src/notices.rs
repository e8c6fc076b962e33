//! The payloads of `notify`, and the pace at which the daemon gets them.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use serde_json::Value;

pub const MAX_WAITING_NOTICES: usize = 8;
const DEFAULT_DURATION: Duration = Duration::from_secs(5);
const MIN_DURATION: Duration = Duration::from_secs(1);
const MAX_DURATION: Duration = Duration::from_secs(600);
/// How far ahead of the screen the daemon's own queue is filled, so that a tap brings the next notice.
const LEAD: Duration = Duration::from_secs(10);
/// One that has waited this long for a daemon is no longer news.
const MAX_WAIT: Duration = Duration::from_secs(60);

/// What `ctxd notify` takes.
#[derive(Debug, PartialEq, Eq)]
pub struct Notice {
    /// It may be empty.
    pub title: String,
    /// Plain text.
    pub text: String,
    /// How long it shows.
    pub duration: Duration,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("`for` is a number of seconds, or a duration such as \"5s\" or \"2m\"")]
pub struct BadDuration;

impl Notice {
    /// A JSON object with `message` or `title`, and optionally `for`. Anything else is the text itself.
    pub fn parse(payload: &[u8]) -> Result<Self, BadDuration> {
        let json: Value = serde_json::from_slice(payload).unwrap_or_default();
        let field = |name| match &json[name] {
            Value::Null => None,
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        };
        let (title, text) = (field("title"), field("message").or_else(|| field("text")));
        if title.is_none() && text.is_none() {
            let text = String::from_utf8_lossy(payload).into();
            return Ok(Self { title: String::new(), text, duration: DEFAULT_DURATION });
        }
        let duration = field("for").map_or(Some(DEFAULT_DURATION), |text| duration(&text));
        Ok(Self {
            title: title.unwrap_or_default(),
            text: text.unwrap_or_default(),
            duration: duration.ok_or(BadDuration)?.clamp(MIN_DURATION, MAX_DURATION),
        })
    }
}

fn duration(text: &str) -> Option<Duration> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let (number, unit) =
        units.iter().find_map(|(name, unit)| Some((text.strip_suffix(name)?, unit)))?;
    Duration::try_from_secs_f64(number.parse::<f64>().ok()? * unit).ok()
}

/// Holds notices back, since a daemon with a full queue would refuse the newest.
#[derive(Default)]
pub struct Notices {
    waiting: VecDeque<(Instant, Notice)>,
    busy_until: Option<Instant>,
}

impl Notices {
    pub fn push(&mut self, notice: Notice, now: Instant) {
        if self.waiting.len() >= MAX_WAITING_NOTICES {
            self.waiting.pop_front();
        }
        self.waiting.push_back((now, notice));
    }

    /// The next one, if it is time for it.
    pub fn pop(&mut self, now: Instant) -> Option<Notice> {
        self.waiting.retain(|(came, _)| now - *came < MAX_WAIT);
        let start = self.busy_until.map_or(now, |time| time.max(now));
        let (_, notice) = self.waiting.pop_front_if(|_| start <= now + LEAD)?;
        // A long one is mostly ended by a tap, which the bridge does not see.
        self.busy_until = Some(start + notice.duration.min(DEFAULT_DURATION));
        Some(notice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_payload_is_text_unless_it_is_an_object_with_a_message() {
        for (payload, title, text, seconds) in [
            ("Door open", "", "Door open", 5),
            ("21", "", "21", 5),
            (r#"{"a":1}"#, "", r#"{"a":1}"#, 5),
            (r#"{"title":"T","message":"M","for":"2m"}"#, "T", "M", 120),
            (r#"{"message":7,"for":30}"#, "", "7", 30),
            (r#"{"title":"T","for":"9h"}"#, "T", "", 600),
        ] {
            let duration = Duration::from_secs(seconds);
            let expected = Notice { title: title.into(), text: text.into(), duration };
            assert_eq!(Notice::parse(payload.as_bytes()), Ok(expected));
        }
        for bad in ["-1", "1e300", "\"soon\"", "\"NaN\""] {
            let payload = format!(r#"{{"message":"M","for":{bad}}}"#);
            assert_eq!(Notice::parse(payload.as_bytes()), Err(BadDuration));
        }
    }

    #[test]
    fn a_flood_is_paced_and_its_newest_are_kept_while_they_are_news() {
        let (mut notices, start) = (Notices::default(), Instant::now());
        for number in 0..20 {
            notices.push(Notice::parse(number.to_string().as_bytes()).unwrap(), start);
        }
        let mut due_after = |seconds| {
            let now = start + Duration::from_secs(seconds);
            std::iter::from_fn(|| notices.pop(now)).map(|it| it.text).collect::<Vec<_>>()
        };
        assert_eq!(due_after(0), ["12", "13", "14"]);
        assert_eq!(due_after(4), [""; 0]);
        assert_eq!(due_after(5), ["15"]);
        assert_eq!(due_after(60), [""; 0]);
    }
}
