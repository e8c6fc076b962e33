//! The messages that wait for the bridge's next turn. A flood costs no more than its newest values.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, RandomState};

use crate::notices::MAX_WAITING_NOTICES;
use crate::packet::Message;
use crate::topics::{Route, Topics, is_topic, max_payload_bytes};

/// How many topics under `set/`, and how many of other programs, are kept track of.
pub const MAX_KEYS: usize = 512;

/// Which messages push each other out when there are too many.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Fixed,
    Set,
    Notice,
    Bound,
}

/// The last message of one topic.
struct Seen {
    number: u64,
    hash: u64,
}

/// Keeps the newest message of each topic, in the order of their arrival.
pub struct Inbox {
    topics: Topics,
    waiting: BTreeMap<u64, Message>,
    seen: HashMap<Class, HashMap<String, Seen>>,
    hasher: RandomState,
    count: u64,
    oversized: Option<String>,
}

impl Inbox {
    /// An empty one.
    pub fn new(topics: Topics) -> Self {
        Self {
            topics,
            waiting: BTreeMap::new(),
            seen: HashMap::new(),
            hasher: RandomState::new(),
            count: 0,
            oversized: None,
        }
    }

    /// Drops a message that is too large, or that a reconnection has only repeated.
    pub fn push(&mut self, message: Message) {
        let route = self.topics.route(&message.topic);
        if message.payload.len() > max_payload_bytes(route) {
            return self.note_oversized(&message.topic, message.payload.len());
        }
        let (class, room) = match route {
            _ if !is_topic(&message.topic) => return,
            // A notice is news, and a stored one would show again at every start.
            Some(Route::Notify) if message.is_retained => return,
            Some(Route::Notify) => (Class::Notice, MAX_WAITING_NOTICES),
            Some(Route::Set(_)) => (Class::Set, MAX_KEYS),
            Some(_) => (Class::Fixed, usize::MAX),
            None => (Class::Bound, MAX_KEYS),
        };
        self.count += 1;
        let key = match class {
            Class::Notice => self.count.to_string(),
            _ => message.topic.clone(),
        };
        let seen = self.seen.entry(class).or_default();
        let hash = self.hasher.hash_one(&message.payload);
        // Acting on it again would put a screen's old picture above its group's newer one.
        let is_repeat = message.is_retained && seen.get(&key).is_some_and(|it| it.hash == hash);
        if is_repeat && class != Class::Bound {
            return;
        }
        let mut replaced = seen.insert(key, Seen { number: self.count, hash }).map(|it| it.number);
        if seen.len() > room {
            replaced = seen.values().map(|it| it.number).min();
            seen.retain(|_, it| Some(it.number) != replaced);
        }
        if let Some(number) = replaced {
            self.waiting.remove(&number);
        }
        self.waiting.insert(self.count, message);
    }

    /// Notes a payload that was over its limit.
    pub fn note_oversized(&mut self, topic: &str, bytes: usize) {
        let limit = max_payload_bytes(self.topics.route(topic)) >> 10;
        let topic: String = topic.escape_debug().take(200).collect();
        self.oversized = Some(format!(
            "{topic}: a payload of {bytes} bytes is dropped; the limit is {limit} KiB"
        ));
    }

    /// The waiting messages, oldest first, and a warning about the last one that was too large.
    pub fn take(&mut self) -> (Vec<Message>, Option<String>) {
        (std::mem::take(&mut self.waiting).into_values().collect(), self.oversized.take())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topics::tests::hall;

    fn payloads(inbox: &mut Inbox) -> Vec<String> {
        inbox.take().0.iter().map(|it| String::from_utf8_lossy(&it.payload).into()).collect()
    }

    #[test]
    fn a_flood_leaves_the_newest_of_each_topic_and_pushes_out_no_other_kind() {
        let mut inbox = Inbox::new(hall());
        inbox.push(Message::new("ctxd/hall/draw", "picture"));
        for number in 0..2000 {
            inbox.push(Message::new("ctxd/hall/light/set", format!("light {number}")));
            inbox.push(Message::new("ctxd/all/notify", format!("notice {number}")));
            inbox.push(Message::new(format!("ctxd/hall/set/{number}"), format!("set {number}")));
        }
        let kept = payloads(&mut inbox);
        assert_eq!(kept.len(), 2 + MAX_WAITING_NOTICES + MAX_KEYS);
        assert_eq!(kept[..2], ["picture", "set 1488"]);
        assert_eq!(kept[kept.len() - 3..], ["light 1999", "notice 1999", "set 1999"]);
    }

    #[test]
    fn a_reconnection_repeats_nothing_but_a_publisher_can() {
        let mut inbox = Inbox::new(hall());
        let picture = Message::new("ctxd/hall/draw", "a");
        inbox.push(picture.clone());
        assert_eq!(payloads(&mut inbox), ["a"]);
        inbox.push(picture.clone().retained());
        inbox.push(Message::new("ctxd/hall/notify", "old").retained());
        assert_eq!(payloads(&mut inbox), [""; 0]);
        inbox.push(picture);
        assert_eq!(payloads(&mut inbox), ["a"]);
    }

    #[test]
    fn a_payload_over_its_limit_leaves_the_one_before() {
        let mut inbox = Inbox::new(hall());
        inbox.push(Message::new("sensor", vec![0; 65536]));
        inbox.push(Message::new("sensor", vec![0; 65537]));
        let (messages, warning) = inbox.take();
        assert_eq!(messages.iter().map(|it| it.payload.len()).collect::<Vec<_>>(), [65536]);
        let expected = "sensor: a payload of 65537 bytes is dropped; the limit is 64 KiB";
        assert_eq!(warning.unwrap(), expected);
    }
}
