//! What GTK 4.18 cannot read, and where GTK 4.24 prints a node differently.

use crate::table::{DefaultValue, Kind, Property};
use crate::tree::{Node, Value};
use crate::value::color::ColorState;
use crate::value::lists::Stop;
use crate::value::number::{Lossless, join};
use crate::value::rect::Rect;
use crate::value::snap::Snap;

/// Whether the node, apart from its children, needs syntax that came after GTK 4.18.
pub fn is_needed_by(node: &Node) -> bool {
    use Kind::*;
    let is_newer = |(property, value): (&Property, &Value)| match (property.name, value) {
        (_, Value::Unset) => false,
        (_, Value::Snap(snap)) => *snap != Snap::default(),
        (_, Value::Circle(_)) | ("aspect-ratio", _) => true,
        (_, Value::Stops(stops)) => stops.iter().any(|stop| stop.hint != Stop::NO_HINT),
        (_, Value::Path(path)) => path.is_newer(),
        (_, Value::Texture(texture)) => texture.raw().is_some(),
        ("premultiplied", Value::Boolean(is_premultiplied)) => !is_premultiplied,
        ("repeat", Value::Keyword(word)) => property.default != DefaultValue::Omitted(word),
        ("color-state", Value::ColorState(state)) => *state != ColorState::SRGB,
        ("bounds", _) => node.kind() == ColorMatrix,
        _ => false,
    };
    matches!(
        node.kind(),
        Arithmetic
            | ComponentTransfer
            | Composite
            | Copy
            | Displacement
            | Isolation
            | Paste
            | Turbulence
    ) || node.node_type.properties.iter().zip(&node.values).any(is_newer)
}

/// The `repeating-` types print as the plain ones, with `repeat: repeat`.
pub fn plain_type(node: &Node) -> Option<&'static str> {
    node.node_type.name.strip_prefix("repeating-")
}

pub enum Change {
    LeftOut,
    Text(String),
}

/// How a property prints, if not as in GTK 4.18.
pub fn change(node: &Node, property: &str) -> Option<Change> {
    let is_radial = matches!(node.kind(), Kind::RadialGradient | Kind::RepeatingRadialGradient);
    // These are products and quotients of what was written, so six digits would change the picture.
    let exact = |numbers: &[f32]| Change::Text(join(numbers.iter().copied().map(Lossless), " "));
    Some(match (node.kind(), property) {
        (_, "center" | "hradius" | "vradius") if is_radial => Change::LeftOut,
        (_, "start") if is_radial => exact(&node.circles().start),
        (_, "end") if is_radial => exact(&node.circles().end),
        (_, "aspect-ratio") => match node.circles().aspect_ratio {
            1.0 => Change::LeftOut,
            ratio => exact(&[ratio]),
        },
        (Kind::ColorMatrix | Kind::Repeat, "bounds" | "child-bounds")
            if node.find::<Rect>(property).is_none() =>
        {
            let Rect { x, y, width, height } = node.child("child").bounds;
            exact(&[x, y, width, height])
        }
        _ => return None,
    })
}
