//! The values that an interface binds: `TOPIC`, or `TOPIC#FIELD` of its JSON.

use std::collections::{BTreeMap, HashMap, VecDeque};

use ctxd_bind::{Document, Placeholder, Use, Values};
use serde_json::Value;

use crate::packet::Message;
use crate::topics::{Filter, Forbidden, permit};

const MAX_TOPICS: usize = 256;
/// With the two limits below, this bounds one update, however often a document repeats a value.
const MAX_PLACEHOLDERS: usize = 1024;
const MAX_TEXT_BYTES: usize = 16 << 10;
const MAX_POINTS: usize = 1000;
const HISTORY_POINTS: usize = 60;
const MAX_WARNINGS: usize = 20;

#[derive(Debug, thiserror::Error)]
enum BindError {
    #[error(transparent)]
    Forbidden(#[from] Forbidden),
    #[error("an interface may bind {MAX_TOPICS} topics, in {MAX_PLACEHOLDERS} places")]
    TooMany,
    #[error("`needs` cannot name a topic that has a colon")]
    Colon,
}

/// What a placeholder asks for.
struct Reference {
    topic: String,
    field: Option<String>,
    decimals: Option<usize>,
}

impl Reference {
    fn new(name: &str, format: &str) -> Self {
        // A topic may have colons, so only the last can begin a format.
        let whole = if format.is_empty() { name.to_owned() } else { format!("{name}:{format}") };
        let (path, decimals) = match whole.rsplit_once(":.").map(|(path, it)| (path, it.parse())) {
            Some((path, Ok(decimals @ 0..=6))) => (path, Some(decimals)),
            _ => (&*whole, None),
        };
        let (topic, field) = path.split_once('#').map_or((path, None), |it| (it.0, Some(it.1)));
        Self { topic: topic.into(), field: field.map(Into::into), decimals }
    }

    fn of(placeholder: &Placeholder) -> Self {
        Self::new(&placeholder.name, &placeholder.format)
    }
}

/// One bound topic.
#[derive(Default)]
struct Reading {
    /// The last payload; empty if there is none.
    text: String,
    /// The same as JSON, or else as a string.
    json: Value,
    /// The last numbers of each field that a graph shows.
    histories: HashMap<Option<String>, VecDeque<Option<f64>>>,
}

/// The last message of each topic that the interface on show is bound to, and of earlier ones while there is room.
#[derive(Default)]
pub struct Readings(BTreeMap<String, Reading>);

impl Readings {
    /// Turns to a new document, and logs each binding that `allowed` does not cover.
    pub fn follow(&mut self, document: &Document, allowed: &[Filter]) {
        let mut old = std::mem::take(&mut self.0);
        let mut old_histories = HashMap::new();
        let mut count = 0;
        let warnings = document.binder.declare(|placeholder, used_as| {
            let Reference { topic, field, .. } = Reference::of(placeholder);
            count += 1;
            if count > MAX_PLACEHOLDERS
                || (self.0.len() >= MAX_TOPICS && !self.0.contains_key(&topic))
            {
                return Err(BindError::TooMany);
            } else if used_as == Use::Condition && !placeholder.format.is_empty() {
                return Err(BindError::Colon);
            }
            permit(&topic, allowed, "--allow-subscribe")?;
            let reading = self.0.entry(topic.clone()).or_insert_with(|| {
                let mut reading = old.remove(&topic).unwrap_or_default();
                old_histories.insert(topic.clone(), std::mem::take(&mut reading.histories));
                reading
            });
            if used_as == Use::Series {
                let history = old_histories.get_mut(&topic).and_then(|it| it.remove(&field));
                let latest =
                    || find(&reading.json, field.as_deref()).map(number).into_iter().collect();
                let history = history.unwrap_or_else(latest);
                reading.histories.entry(field).or_insert(history);
            }
            Ok(())
        });
        // Many devices retain nothing, so an interface that returns could not ask for its values again.
        let room = MAX_TOPICS - self.0.len();
        self.0.extend(old.into_iter().take(room));
        if count > MAX_PLACEHOLDERS {
            self.0.clear();
        }
        document.report(&warnings[..warnings.len().min(MAX_WARNINGS)]);
    }

    /// What to subscribe to.
    pub fn topics(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Takes a message, if its topic is bound.
    pub fn receive(&mut self, message: &Message) {
        let Some(reading) = self.0.get_mut(&message.topic) else { return };
        let text = String::from_utf8_lossy(&message.payload);
        let text = text.trim_end_matches(['\r', '\n']);
        if message.is_retained && text == reading.text {
            return;
        }
        reading.json = match text {
            "" => Value::Null,
            text => serde_json::from_str(text).unwrap_or_else(|_| text.into()),
        };
        reading.text = text.into();
        for (field, history) in &mut reading.histories {
            if history.len() >= HISTORY_POINTS {
                history.pop_front();
            }
            history.push_back(find(&reading.json, field.as_deref()).and_then(number));
        }
    }

    fn value(&self, reference: &Reference) -> Option<&Value> {
        find(&self.0.get(&reference.topic)?.json, reference.field.as_deref())
    }
}

/// `field` is a key, or keys and indices with full stops between them.
fn find<'a>(json: &'a Value, field: Option<&str>) -> Option<&'a Value> {
    let step = |value: &'a Value, key: &str| {
        value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?))
    };
    let found = match field {
        Some(field) => json.get(field).or_else(|| field.split('.').try_fold(json, step)),
        None => Some(json),
    };
    found.filter(|value| !value.is_null())
}

fn number(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
    number.filter(|number| number.is_finite())
}

impl Values for Readings {
    fn has(&self, name: &str) -> bool {
        self.value(&Reference::new(name, "")).is_some()
    }

    fn text(&self, placeholder: &Placeholder) -> Option<String> {
        let reference = Reference::of(placeholder);
        let value = self.value(&reference)?;
        let mut text = match (reference.decimals, value) {
            // Such as `unavailable`, which would read badly before a unit.
            (Some(decimals), _) => format!("{:.decimals$}", number(value)?),
            (None, Value::String(text)) => text.clone(),
            (None, _) if reference.field.is_none() => self.0.get(&reference.topic)?.text.clone(),
            (None, other) => other.to_string(),
        };
        text.truncate(text.floor_char_boundary(MAX_TEXT_BYTES));
        Some(text)
    }

    fn number(&self, placeholder: &Placeholder) -> Option<f64> {
        number(self.value(&Reference::of(placeholder))?)
    }

    fn series(&self, placeholder: &Placeholder) -> Vec<Option<f64>> {
        let reference = Reference::of(placeholder);
        if let Some(Value::Array(points)) = self.value(&reference) {
            return points.iter().take(MAX_POINTS).map(number).collect();
        }
        let history =
            self.0.get(&reference.topic).and_then(|it| it.histories.get(&reference.field));
        history.into_iter().flatten().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    fn follow(readings: &mut Readings, body: &str) -> Document {
        let no_file = |_: &Path| Err(std::io::ErrorKind::NotFound.into());
        let text = format!("!GGUIML\n{body}");
        let document = Document::new(Path::new("a"), text.as_bytes(), no_file).unwrap();
        readings.follow(&document, &["home/#".parse().unwrap()]);
        document
    }

    /// The value that the one element of `body` gets, after `payloads` on `topic`.
    fn shown(body: &str, topic: &str, payloads: &[&str]) -> String {
        let mut readings = Readings::default();
        let mut document = follow(&mut readings, body);
        payloads.iter().for_each(|it| readings.receive(&Message::new(topic, it.to_string())));
        let envelope = document.binder.update(&readings);
        envelope.split_once('=').unwrap().1.trim_end_matches("\x1b\\").into()
    }

    #[test]
    fn an_element_shows_a_payload_or_a_field_of_it() {
        let json = r#"{"state":"ON","a":{"b":[1,2.26]},"x.y":"dotted","none":null,"n":"7"}"#;
        for (body, payload, expected) in [
            ("label bind='home/t'", "21.50\n", "21.50"),
            ("label bind='home/t'", "\"quoted\"", "quoted"),
            ("label bind='home/t'", "", "–"),
            ("label bind='{home/t:.1} °C'", "unavailable", "– °C"),
            ("label bind='{home/t#a.b.1:.1} {home/t#x.y} {home/t#none}'", json, "2.3 dotted –"),
            ("slider bind='home/t#n'", json, "7"),
            ("slider bind='home/t'", "NaN", ""),
            ("switch bind='home/t#state'", json, "on"),
            ("checkbox bind='home/t'", "true", "on"),
            ("switch bind='home/t'", "OFF", "off"),
            ("switch bind='home/t'", "", "off"),
            ("drop-button bind='home/t'", "", ""),
            ("9x9 graph bind='home/t#a.b'", json, "[1,2.26]"),
            ("label needs='home/t#state !home/t#none'", json, "visible"),
        ] {
            assert_eq!(shown(body, "home/t", &[payload]), expected, "{body}");
        }
        assert_eq!(shown("label bind='home/AA:BB#t:.0'", "home/AA:BB", &[r#"{"t":3.2}"#]), "3");
    }

    #[test]
    fn a_graph_keeps_the_last_sixty_numbers() {
        let payloads = [&["9"; 5][..], &["1"; 58], &["gone", "2"]].concat();
        let expected = format!("[{}null,2]", "1,".repeat(58));
        assert_eq!(shown("9x9 graph bind='home/t'", "home/t", &payloads), expected);
    }

    #[test]
    fn only_allowed_topics_are_followed_and_not_too_many() {
        assert_eq!(shown("label bind='secret'", "secret", &["x"]), "–");
        let mut readings = Readings::default();
        follow(&mut readings, "label bind='{home/a#x} {home/+} {secret} {home/a#y}'");
        assert_eq!(readings.topics().collect::<Vec<_>>(), ["home/a"]);
        let many: String = (0..300).map(|it| format!("label bind='home/{it}'\n")).collect();
        follow(&mut readings, &many);
        assert_eq!(readings.topics().count(), MAX_TOPICS);
        follow(&mut readings, &"label bind='home/a'\n".repeat(MAX_PLACEHOLDERS + 1));
        assert_eq!(readings.topics().count(), 0);
    }
}
