//! A notice, as a GGUIML document and its style sheet. The daemon lays it out, in its own theme.

use ctxd_client::language::envelope;
use ctxd_protocol::escape::Envelope;
use unicode_bidi::{Direction, get_base_direction_full};

/// The options of its `surface` envelope, but for the duration.
pub const SURFACE: &str = "layer=overlay,queue=on,dismiss=tap";
const STYLE: &str = include_str!("notice.css");
const RIGHT_TO_LEFT_STYLE: &str = include_str!("right_to_left.css");
/// More than any screen shows, and far less than a GGUIML string holds.
const MAX_CHARACTERS: usize = 2000;

/// The bytes that draw a notice. `None` if both texts are blank.
pub fn envelopes(title: &str, text: &str) -> Option<Vec<u8>> {
    let labels = label("heading", title) + &label("body", text);
    let (side, style) = match get_base_direction_full(format!("{text} {title}").as_str()) {
        Direction::Rtl => ("right", [STYLE, RIGHT_TO_LEFT_STYLE].concat()),
        Direction::Ltr | Direction::Mixed => ("left", STYLE.to_owned()),
    };
    let document = format!(
        "!GGUIML\ntop DYNAMICxDYNAMIC 'notice' rect\n\t{side} 3x100% 'stripe' rect\n{labels}"
    );
    (!labels.is_empty()).then(|| {
        [envelope(Envelope::Istf, style.as_bytes()), envelope(Envelope::Guil, document.as_bytes())]
            .concat()
    })
}

/// Nothing, if `text` is blank.
fn label(style: &str, text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace(|c: char| c.is_control() && c != '\n', " ");
    match text.trim() {
        "" => String::new(),
        text => format!("\t100%xDYNAMIC '{style}' label\n\t\tTYPEARG text=\"{}\"\n", escape(text)),
    }
}

/// Escapes all but letters and digits, so that nothing is read as a quote or a reference.
fn escape(text: &str) -> String {
    let mut characters = text.chars();
    let mut escaped = String::new();
    for c in characters.by_ref().take(MAX_CHARACTERS) {
        match c.is_ascii_alphanumeric() {
            true => escaped.push(c),
            false => escaped.extend(c.escape_unicode()),
        }
    }
    escaped.extend(characters.next().map(|_| '…'));
    escaped
}
