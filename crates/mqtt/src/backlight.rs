//! The backlight, as a light of Home Assistant's JSON schema.

use serde_json::{Value, json};

/// Home Assistant's own scale.
const FULL: u8 = u8::MAX;

#[derive(Debug, PartialEq, thiserror::Error)]
#[error(r#"expected ON, OFF, a number from 0 to 255, or {{"state": "ON", "brightness": 128}}"#)]
pub struct BadCommand;

/// What the backlight should be. It follows a change that is made on the daemon itself.
pub struct Backlight {
    is_on: bool,
    /// What ON goes back to; never 0.
    level: u8,
    /// Until then, each display keeps its own `brightness=`.
    was_set: bool,
    is_pending: bool,
}

impl Default for Backlight {
    fn default() -> Self {
        Self { is_on: true, level: FULL, was_set: false, is_pending: false }
    }
}

impl Backlight {
    /// Takes a payload of `light/set`. An empty one only clears the retained message.
    pub fn command(&mut self, payload: &[u8]) -> Result<(), BadCommand> {
        if payload.is_empty() {
            return Ok(());
        }
        let word = || String::from_utf8_lossy(payload).trim().into();
        let (state, brightness) = match serde_json::from_slice(payload).unwrap_or_else(|_| word()) {
            Value::Object(mut fields) => (fields.remove("state"), fields.remove("brightness")),
            number @ Value::Number(_) => (None, Some(number)),
            other => (Some(other), None),
        };
        let is_on = match state.as_ref().map(|it| it.as_str().map(str::to_ascii_uppercase)) {
            Some(Some(word)) if word == "ON" || word == "OFF" => word == "ON",
            None if brightness.is_some() => true,
            _ => return Err(BadCommand),
        };
        let level =
            |it: Value| it.as_f64().filter(|it| (0.0..=255.0).contains(it)).ok_or(BadCommand);
        let level = brightness.map(level).transpose()?.map_or(self.level, |it| it.round() as u8);
        self.set(is_on, level);
        self.is_pending = true;
        Ok(())
    }

    /// Whether a command has yet to reach the daemon.
    pub(crate) fn is_pending(&self) -> bool {
        self.is_pending
    }

    /// Takes the daemon's percentage, and gives the one to set there, if any. A new daemon has none.
    pub fn reconcile(&mut self, actual: Option<u8>) -> Option<u8> {
        match actual {
            _ if self.is_pending => Some(self.percent()),
            None => self.was_set.then(|| self.percent()),
            Some(percent) if percent == self.percent() && self.was_set => None,
            Some(percent) => {
                self.set(true, (f32::from(percent) * 2.55).round() as u8);
                None
            }
        }
    }

    /// Notes that the daemon has taken what [`Self::reconcile`] gave.
    pub(crate) fn confirm(&mut self) {
        self.is_pending = false;
    }

    /// The payload of `light`.
    pub(crate) fn state(&self) -> String {
        let state = if self.is_on { "ON" } else { "OFF" };
        json!({"state": state, "brightness": self.level, "color_mode": "brightness"}).to_string()
    }

    fn set(&mut self, is_on: bool, level: u8) {
        self.is_on = is_on && level > 0;
        self.level = if level > 0 { level } else { self.level };
        self.was_set = true;
    }

    /// The dimmest light that is on is not dark.
    fn percent(&self) -> u8 {
        if self.is_on { ((f32::from(self.level) / 2.55).round() as u8).max(1) } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_returns_to_the_last_level() {
        let mut light = Backlight::default();
        for (payload, percent) in [
            (r#"{"state":"ON","brightness":128}"#, 50),
            (r#"{"state":"OFF"}"#, 0),
            ("on\n", 50),
            ("0", 0),
            (r#"{"state":"ON"}"#, 50),
            (r#"{"brightness":1}"#, 1),
            ("255", 100),
        ] {
            light.command(payload.as_bytes()).unwrap();
            assert_eq!(light.reconcile(Some(7)), Some(percent), "{payload}");
        }
        for bad in
            ["{}", "256", "-1", "dim", r#"{"state":1}"#, r#"{"state":"OFF","brightness":"x"}"#]
        {
            assert_eq!(light.command(bad.as_bytes()), Err(BadCommand), "{bad}");
        }
        assert_eq!(light.percent(), 100);
    }

    #[test]
    fn it_follows_the_daemon_and_restores_a_new_one() {
        let mut light = Backlight::default();
        assert_eq!(light.reconcile(None), None);
        for percent in 0..=100 {
            assert_eq!(light.reconcile(Some(percent)), None);
            assert_eq!(light.reconcile(None), Some(percent));
        }
        light.command(b"129").unwrap();
        light.confirm();
        assert_eq!(light.reconcile(Some(51)), None);
        assert_eq!(light.state(), r#"{"state":"ON","brightness":129,"color_mode":"brightness"}"#);
    }
}
