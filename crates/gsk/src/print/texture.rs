//! Prints the `memory`, `dmabuf` and `d3d12` blocks.

use std::fmt::Write;

use crate::value::color::ColorState;
use crate::value::number::join;
use crate::value::texture::{Data, Origin, RawTexture};
use crate::value::url;

/// Bytes in a line of hex digits.
const BYTES_IN_A_LINE: usize = 32;

/// The block, for a line that starts with `indent`. Its data keeps the form that it came in.
pub fn to_text(raw: &RawTexture, indent: &str, states: &mut Vec<ColorState>) -> String {
    let (block, format, is_premultiplied_by_default) = match &raw.origin {
        Origin::Memory { format } => {
            ("memory", format!("format: {format}"), raw.layout.is_premultiplied)
        }
        Origin::Dmabuf { fourcc } => ("dmabuf", format!("fourcc: \"{fourcc}\""), true),
        Origin::D3d12 { format } => ("d3d12", format!("format: {format}"), false),
    };
    let mut fields =
        vec![format, format!("width: {}", raw.size[0]), format!("height: {}", raw.size[1])];
    if raw.layout.is_premultiplied != is_premultiplied_by_default {
        fields.push(format!("premultiplied: {}", raw.layout.is_premultiplied));
    }
    if !matches!(raw.origin, Origin::D3d12 { .. }) {
        fields.push(format!("offset: {}", join(raw.planes.iter().map(|plane| plane.offset), ", ")));
        fields.push(format!("stride: {}", join(raw.planes.iter().map(|plane| plane.stride), ", ")));
    }
    if raw.state != raw.origin.default_state(&raw.layout) {
        fields.push(format!("color-state: {}", raw.state.to_text(states)));
    }
    fields.push(match &raw.data {
        Data::Plain(bytes) => format!("data: {}", hex(bytes)),
        Data::Gzip(file) => format!("data: {}", url::to_text("application/gzip", file)),
    });
    let mut text = format!("{block} {{\n");
    text.extend(fields.iter().flat_map(|field| [indent, "  ", field, ";\n"]));
    text + indent + "}"
}

fn hex(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for (index, byte) in bytes.iter().enumerate() {
        if index % BYTES_IN_A_LINE == 0 && bytes.len() > BYTES_IN_A_LINE {
            text += "\\\n";
        } else if index % 4 == 0 && index > 0 {
            text.push(' ');
        }
        let _ = write!(text, "{byte:02X}");
    }
    text + "\""
}
