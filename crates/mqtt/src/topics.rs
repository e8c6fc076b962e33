//! The names of topics, and what each of the bridge's own is for.

use std::str::FromStr;

const ROOT: &str = "ctxd";
const MAX_NAME_BYTES: usize = 64;
pub const MAX_TOPIC_BYTES: usize = 1024;
/// Brokers hang up on a topic with very many levels; mosquitto takes about 200.
const MAX_LEVELS: usize = 64;
pub const MAX_DRAW_BYTES: usize = 8 << 20;
const MAX_STYLE_BYTES: usize = 2 << 20;
const MAX_VALUE_BYTES: usize = 64 << 10;

/// A mistake on the command line.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TopicError {
    #[error("a name has 1 to {MAX_NAME_BYTES} of the characters a-z, A-Z, 0-9, _ and -")]
    Name,
    #[error("it is a topic, in which + may stand for one level and a final # for all the rest")]
    Filter,
    #[error("it is the start of a topic, without + or #")]
    Prefix,
}

/// Reads the first levels of a topic, without the slash after them.
pub fn prefix(text: &str) -> Result<String, TopicError> {
    let text = text.trim_end_matches('/');
    is_topic(text).then(|| text.into()).ok_or(TopicError::Prefix)
}

/// A screen's or a group's name. It is also fit for Home Assistant's ids.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name(String);

impl FromStr for Name {
    type Err = TopicError;

    fn from_str(text: &str) -> Result<Self, TopicError> {
        let is_plain = text.bytes().all(|it| it.is_ascii_alphanumeric() || b"_-".contains(&it));
        let fits = (1..=MAX_NAME_BYTES).contains(&text.len());
        (is_plain && fits).then(|| Self(text.into())).ok_or(TopicError::Name)
    }
}

/// A topic that may have wildcards.
#[derive(Clone, Debug)]
pub struct Filter(String);

impl FromStr for Filter {
    type Err = TopicError;

    fn from_str(text: &str) -> Result<Self, TopicError> {
        mqttbytes_core::valid_filter(text).then(|| Self(text.into())).ok_or(TopicError::Filter)
    }
}

/// Why an interface may not use a topic.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Forbidden {
    #[error("{0:?} is not the name of one topic")]
    NoTopic(String),
    #[error("the topic `{topic}` is not allowed; pass {flag} '{topic}'")]
    NotListed { topic: String, flag: &'static str },
}

/// Checks `topic` against the filters that `flag` gave. No wildcard matches a topic that begins with `$`.
pub fn permit(topic: &str, filters: &[Filter], flag: &'static str) -> Result<(), Forbidden> {
    if !is_topic(topic) {
        return Err(Forbidden::NoTopic(topic.chars().take(80).collect()));
    }
    let matches =
        |Filter(filter): &Filter| topic == filter || mqttbytes_core::matches(topic, filter);
    match filters.iter().any(matches) {
        true => Ok(()),
        false => Err(Forbidden::NotListed { topic: topic.into(), flag }),
    }
}

/// Whether a broker takes it as one topic. It may hang up on anything else.
pub fn is_topic(text: &str) -> bool {
    let is_noncharacter =
        |c: char| matches!(c, '\u{fdd0}'..='\u{fdef}') || u32::from(c) & 0xfffe == 0xfffe;
    (1..=MAX_TOPIC_BYTES).contains(&text.len())
        && text.split('/').count() <= MAX_LEVELS
        && mqttbytes_core::valid_topic(text)
        && !text.contains(|c: char| c.is_control() || is_noncharacter(c))
}

/// What a message on one of the bridge's own topics asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route<'a> {
    /// `draw`.
    Draw,
    /// `draw/text`.
    Text,
    /// `style`.
    Style,
    /// `set/KEY`.
    Set(&'a str),
    /// `notify`.
    Notify,
    /// `light/set`.
    Light,
}

/// The largest payload for a route, or for a topic that an interface is bound to.
pub fn max_payload_bytes(route: Option<Route<'_>>) -> usize {
    match route {
        Some(Route::Draw) => MAX_DRAW_BYTES,
        Some(Route::Style) => MAX_STYLE_BYTES,
        Some(Route::Text | Route::Set(_) | Route::Notify | Route::Light) | None => MAX_VALUE_BYTES,
    }
}

/// The topics of one screen.
#[derive(Clone, Debug)]
pub struct Topics {
    /// Its own name.
    pub name: Name,
    /// The names that it shares with other screens.
    pub groups: Vec<Name>,
}

impl Topics {
    pub(crate) fn name(&self) -> &str {
        &self.name.0
    }

    /// `ctxd/NAME/LEAF`.
    pub(crate) fn own(&self, leaf: &str) -> String {
        format!("{ROOT}/{}/{leaf}", self.name())
    }

    /// What to subscribe to. Retained messages come in this order, so the screen's own are the newest.
    pub(crate) fn filters(&self) -> Vec<String> {
        let leaves = ["style", "draw/text", "draw", "set/#", "light/set", "notify"];
        let under = |Name(name): &Name| leaves.map(|leaf| format!("{ROOT}/{name}/{leaf}"));
        self.groups.iter().chain([&self.name]).flat_map(under).collect()
    }

    /// `None` for a topic that gives this screen no orders.
    pub fn route<'a>(&self, topic: &'a str) -> Option<Route<'a>> {
        let (name, leaf) = topic.strip_prefix(ROOT)?.strip_prefix('/')?.split_once('/')?;
        self.groups.iter().chain([&self.name]).find(|known| known.0 == name)?;
        match leaf {
            "draw" => Some(Route::Draw),
            "draw/text" => Some(Route::Text),
            "style" => Some(Route::Style),
            "notify" => Some(Route::Notify),
            "light/set" => Some(Route::Light),
            _ => leaf.strip_prefix("set/").map(Route::Set),
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// The screen `hall`, in the group `all`.
    pub fn hall() -> Topics {
        Topics { name: "hall".parse().unwrap(), groups: vec!["all".parse().unwrap()] }
    }

    #[test]
    fn only_its_own_name_and_its_groups_give_orders() {
        for (topic, route) in [
            ("ctxd/hall/draw", Some(Route::Draw)),
            ("ctxd/all/set/a.text", Some(Route::Set("a.text"))),
            ("ctxd/all/light/set", Some(Route::Light)),
            ("ctxd/hall/light", None),
            ("ctxd/hallway/draw", None),
            ("ctxdx/hall/draw", None),
        ] {
            assert_eq!(hall().route(topic), route, "{topic}");
        }
        for name in ["", "a/b", "#", "küche", &"a".repeat(65)] {
            assert_eq!(name.parse::<Name>(), Err(TopicError::Name));
        }
    }

    #[test]
    fn a_filter_permits_single_topics_that_a_broker_would_take() {
        let filters = ["home/+/state", "lamp/#", "$SYS/uptime"].map(|it| it.parse().unwrap());
        for topic in ["home/a b/state", "lamp", "lamp/1/set", "$SYS/uptime"] {
            assert_eq!(permit(topic, &filters, ""), Ok(()));
        }
        let deep = "lamp/".repeat(100);
        for topic in [
            "home/a/b/state",
            "lamps",
            "",
            "lamp/#",
            "home/+/state",
            "lamp/\n",
            "lamp/\u{ffff}",
            &deep,
        ] {
            assert!(permit(topic, &filters, "").is_err(), "{topic:?}");
        }
        assert!(permit("$share/g/secret", &["#".parse().unwrap()], "").is_err());
        assert!("a/#/b".parse::<Filter>().is_err());
    }
}
