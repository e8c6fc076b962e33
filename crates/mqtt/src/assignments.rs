//! The values of `set/KEY`, which are kept for the next interface and the next daemon.

use std::fmt::Write;

use ctxd_protocol::escape::Envelope;

use crate::inbox::MAX_KEYS;
use crate::packet::Message;

struct Assignment {
    topic: String,
    key: String,
    value: String,
    is_sent: bool,
}

/// The last value of each topic, oldest first.
#[derive(Default)]
pub struct Assignments(Vec<Assignment>);

impl Assignments {
    /// Takes a message on `set/KEY`. It returns false if `key` could not be a name.
    pub fn receive(&mut self, key: &str, message: &Message) -> bool {
        if key.is_empty() || key.contains(|c: char| c == '=' || c.is_control()) {
            return false;
        }
        // A file or a command's output ends in a line feed that is no part of the value.
        let text = String::from_utf8_lossy(&message.payload);
        let value =
            text.trim_end_matches(['\r', '\n']).replace(|c: char| c.is_control() && c != '\n', " ");
        self.0.retain(|it| it.topic != message.topic);
        if self.0.len() >= MAX_KEYS {
            self.0.remove(0);
        }
        // Stored messages come in any order, and a value is refused until it is among the options.
        if let Some(element) = key.strip_suffix(".options").filter(|_| message.is_retained) {
            let chosen =
                self.0.iter_mut().filter(|it| it.key.strip_suffix(".value") == Some(element));
            chosen.for_each(|it| it.is_sent = false);
        }
        self.0.push(Assignment {
            topic: message.topic.clone(),
            key: key.into(),
            value,
            is_sent: false,
        });
        true
    }

    /// Makes the next [`Self::envelopes`] set everything.
    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|it| it.is_sent = false);
    }

    /// The envelopes for what has not been sent. An empty value is sent once, and not kept.
    /// Without an interface, an element's value waits for one.
    pub fn envelopes(&mut self, has_interface: bool) -> String {
        let is_due = |it: &&mut Assignment| !it.is_sent && (has_interface || !it.key.contains('.'));
        let mut unsent: Vec<_> = self.0.iter_mut().filter(is_due).collect();
        unsent.sort_by_key(|it| !it.key.ends_with(".options"));
        let mut envelopes = String::new();
        for Assignment { key, value, is_sent, .. } in unsent {
            let _ = write!(envelopes, "{}", Envelope::Set.around(format_args!("{key}={value}")));
            *is_sent = true;
        }
        self.0.retain(|it| !it.value.is_empty());
        envelopes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(assignments: &mut Assignments, key: &str, value: &str) -> Vec<String> {
        assert!(assignments.receive(key, &Message::new(key, value.to_owned()).retained()));
        let envelopes = assignments.envelopes(true);
        envelopes.split_terminator("\x1b\\").map(|it| it.replace("\x1b_set;", "")).collect()
    }

    #[test]
    fn values_are_sent_once_and_again_for_a_new_interface_with_options_first() {
        let mut all = Assignments::default();
        assert_eq!(set(&mut all, "fan.value", "Low\n"), ["fan.value=Low"]);
        assert_eq!(set(&mut all, "fan.options", "Low"), ["fan.options=Low", "fan.value=Low"]);
        assert_eq!(set(&mut all, "a.text", ""), ["a.text="]);
        all.forget();
        assert_eq!(set(&mut all, "b", "1"), ["fan.options=Low", "fan.value=Low", "b=1"]);
    }

    #[test]
    fn neither_key_nor_value_can_forge_another() {
        let mut all = Assignments::default();
        assert_eq!(set(&mut all, "a.text", "x\x1b\\\x1b[2J"), ["a.text=x \\ [2J"]);
        assert!(!all.receive("a.text=b", &Message::new("t", "")));
    }
}
