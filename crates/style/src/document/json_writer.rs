//! Prints tuples as ISTF, with markers by number.

use serde_json::{Value, json};

use super::tuple::{Payload, Tuple};

/// One tuple a line, indented by depth, or with `compact` all on one line.
pub fn write_istf(tuples: &[Tuple], compact: bool) -> String {
    let mut flat = Vec::new();
    flatten(tuples, 1, &mut flat);
    if compact || flat.is_empty() {
        return format!("{}\n", Value::from_iter(flat.into_iter().map(|(_, tuple)| tuple)));
    }
    let line = |(depth, tuple): (usize, Value)| {
        let parts: Vec<_> = tuple.as_array().into_iter().flatten().map(Value::to_string).collect();
        format!("{}[{}]", "  ".repeat(depth), parts.join(", "))
    };
    format!("[\n{}\n]\n", flat.into_iter().map(line).collect::<Vec<_>>().join(",\n"))
}

fn flatten(tuples: &[Tuple], depth: usize, flat: &mut Vec<(usize, Value)>) {
    for tuple in tuples {
        let marker = tuple.marker as u8;
        flat.push(match payload(&tuple.payload) {
            Value::Null => (depth, json!([marker])),
            payload => (depth, json!([marker, payload])),
        });
        flatten(&tuple.children, depth + 1, flat);
        flat.extend(tuple.marker.closer().map(|closer| (depth, json!([closer as u8]))));
    }
}

fn payload(given: &Payload) -> Value {
    match given {
        Payload::None => Value::Null,
        Payload::Text(text) => json!(text),
        Payload::Number(number) => json!(number),
        Payload::Tuples(tuples) => {
            let mut flat = Vec::new();
            flatten(tuples, 0, &mut flat);
            flat.into_iter().map(|(_, tuple)| tuple).collect()
        }
        Payload::Binding { name, default: None } => json!({"ref": name}),
        Payload::Binding { name, default: Some(default) } => {
            json!({"ref": name, "default": payload(default)})
        }
    }
}
