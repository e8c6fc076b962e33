//! What an event of the screen publishes.

use ctxd_bind::InterfaceEvent;
use serde_json::{Value, json};

use crate::packet::Message;
use crate::topics::{Filter, Forbidden, permit};

const MAX_FIELD_DEPTH: usize = 16;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum PublishError {
    #[error(transparent)]
    Forbidden(#[from] Forbidden),
    #[error("it takes a topic and a payload; put quotes around a payload that has a comma")]
    Arguments,
}

/// The payload of `event`.
pub fn report(event: &InterfaceEvent) -> String {
    json!({"event_type": event.name, "args": arguments(event)}).to_string()
}

/// The message that `publish(TOPIC, PAYLOAD)` or `retain(TOPIC, PAYLOAD)` asks for. With `TOPIC#FIELD`,
/// the payload becomes that field of a JSON object.
pub fn publication(
    event: &InterfaceEvent,
    allowed: &[Filter],
) -> Result<Option<Message>, PublishError> {
    let is_retained = match &*event.name {
        "publish" => false,
        "retain" => true,
        _ => return Ok(None),
    };
    let [target, value] = &arguments(event)[..] else { return Err(PublishError::Arguments) };
    let (topic, payload) = match target.split_once('#') {
        Some((topic, field)) if !field.is_empty() => (topic, object(field, value).to_string()),
        _ => (&**target, value.clone()),
    };
    permit(topic, allowed, "--allow-publish")?;
    Ok(Some(Message { is_retained, ..Message::new(topic, payload) }))
}

fn arguments(event: &InterfaceEvent) -> Vec<String> {
    serde_json::from_str(&event.arguments).unwrap_or_default()
}

/// A number, `true` and `false` keep their types. All else is a string, so typed text adds no field.
fn object(field: &str, value: &str) -> Value {
    let typed =
        serde_json::from_str(value).ok().filter(|it: &Value| it.is_number() || it.is_boolean());
    let keys = field.rsplitn(MAX_FIELD_DEPTH, '.');
    keys.fold(typed.unwrap_or_else(|| value.into()), |inner, key| json!({ key: inner }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn published(name: &str, arguments: &[&str]) -> Result<Option<Message>, PublishError> {
        let event = InterfaceEvent { name: name.into(), arguments: json!(arguments).to_string() };
        publication(&event, &["lamp/#".parse().unwrap()])
    }

    #[test]
    fn a_control_publishes_its_value_or_an_object_that_holds_it() {
        for (target, value, payload) in [
            ("lamp/set", "on", "on"),
            ("lamp/set#state", "on", r#"{"state":"on"}"#),
            ("lamp/set#color.hue", "57", r#"{"color":{"hue":57}}"#),
            ("lamp/set#a", r#"{"b":1}"#, r#"{"a":"{\"b\":1}"}"#),
        ] {
            let message = Message::new("lamp/set", payload);
            assert_eq!(published("publish", &[target, value]), Ok(Some(message.clone())));
            assert_eq!(published("retain", &[target, value]), Ok(Some(message.retained())));
        }
        assert_eq!(published("dim", &["lamp/set", "1"]), Ok(None));
    }

    #[test]
    fn a_topic_that_is_not_allowed_gets_nothing() {
        for arguments in
            [&["door/open", "1"][..], &["lamp/#", "1"], &["lamp/+#a", "1"], &["lamp/a"]]
        {
            assert!(published("publish", arguments).is_err(), "{arguments:?}");
        }
    }
}
