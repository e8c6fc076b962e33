//! Puts the files that an SVG document names into it, for a reader that opens none.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::xml;
use crate::{Format, MAX_FILE_BYTES};

/// `file`, with a `data:` URL for each picture that `read` can give. Anything else stays as it is,
/// and is reported when the document is decoded.
pub fn inline_files<'a>(
    file: &'a [u8],
    read: &dyn Fn(&Path) -> io::Result<Vec<u8>>,
) -> Cow<'a, [u8]> {
    if Format::of(file) != Some(Format::Svg) {
        return file.into();
    }
    let text = ctxd_lang::with_legacy_bytes(file.trim_ascii_start());
    let Ok(document) = xml::parse(&text) else { return file.into() };
    let images =
        document.descendants().filter(|node| matches!(node.tag_name().name(), "image" | "feImage"));
    let links = images.flat_map(|image| image.attributes()).filter(|own| own.name() == "href");
    let mut inlined = String::new();
    let mut copied = 0;
    for link in links {
        let place = link.range();
        if place.start >= copied
            && inlined.len() <= MAX_FILE_BYTES
            && let Some((name, _)) = text[place.clone()].split_once('=')
            && let Some(picture) = path_of(link.value()).and_then(|path| read(path.as_ref()).ok())
            && Format::of(&ctxd_lang::decode(&picture)).is_some()
        {
            inlined.extend([&text[copied..place.start], name, "='data:;base64,"]);
            BASE64_STANDARD.encode_string(picture, &mut inlined);
            inlined.push('\'');
            copied = place.end;
        }
    }
    match copied {
        0 => file.into(),
        _ => (inlined + &text[copied..]).into_bytes().into(),
    }
}

/// The path in a relative or `file:` URL, with its percent escapes undone.
fn path_of(url: &str) -> Option<String> {
    let path = url.trim().strip_prefix("file://").unwrap_or(url.trim());
    if path.starts_with('#') || path.split('/').next()?.contains(':') {
        return None;
    }
    let mut parts = path.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        match part.split_at_checked(2).map(|(hex, rest)| (u8::from_str_radix(hex, 16), rest)) {
            Some((Ok(byte), rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            _ => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    String::from_utf8(bytes).ok()
}
