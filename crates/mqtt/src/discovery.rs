//! The message that declares the screen to Home Assistant, as one device.

use ctxd_bind::PRESS;
use serde_json::{Map, Value, json};

use crate::Settings;
use crate::packet::Message;

const MAX_EVENT_TYPES: usize = 256;
const MAX_EVENT_TYPE_BYTES: usize = 200;
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The names of the events seen or expected, oldest first. Home Assistant drops any that is not declared.
#[derive(Default)]
pub struct EventTypes(Vec<String>);

impl EventTypes {
    pub fn add(&mut self, name: &str) {
        if name != PRESS
            && name.len() <= MAX_EVENT_TYPE_BYTES
            && !self.0.iter().any(|it| it == name)
        {
            if self.0.len() >= MAX_EVENT_TYPES {
                self.0.remove(0);
            }
            self.0.push(name.into());
        }
    }
}

/// `None` if the bridge is not to announce itself.
pub fn config(settings: &Settings, event_types: &EventTypes) -> Option<Message> {
    let prefix = settings.discovery_prefix.as_ref()?;
    let topics = &settings.topics;
    let id = format!("ctxd_{}", topics.name());
    let event_types: Vec<_> =
        [PRESS].into_iter().chain(event_types.0.iter().map(|it| &**it)).collect();
    let light = json!({
        "platform": "light",
        "name": "Backlight",
        "schema": "json",
        "command_topic": topics.own("light/set"),
        "state_topic": topics.own("light"),
        "supported_color_modes": ["brightness"],
        // So that the last command outlasts a restart of the whole machine.
        "retain": true,
    });
    let notify =
        json!({"platform": "notify", "name": "Notice", "command_topic": topics.own("notify")});
    let event = json!({
        "platform": "event",
        "name": "Touch",
        "state_topic": topics.own("event"),
        "event_types": event_types,
    });
    let image = json!({
        "platform": "image",
        "name": "Screen",
        "image_topic": topics.own("image"),
        "content_type": "image/png",
    });
    let mut components = Map::new();
    for (key, mut component, is_offered) in [
        ("backlight", light, settings.has_backlight),
        ("notice", notify, true),
        ("touch", event, true),
        ("screen", image, settings.image_interval.is_some()),
    ] {
        if is_offered {
            component["unique_id"] = format!("{id}_{key}").into();
            components.insert(key.into(), component);
        }
    }
    let config = json!({
        "device": {"identifiers": [id], "name": topics.name(), "model": "ctxd", "sw_version": VERSION},
        "origin": {"name": "ctxd", "sw_version": VERSION},
        "availability_topic": topics.own("status"),
        "components": Value::Object(components),
    });
    Some(Message::new(format!("{prefix}/device/{id}/config"), config.to_string()).retained())
}
