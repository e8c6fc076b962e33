//! Parses XML, after checking what would make that slow or large.

use ctxd_limits::memory::Claim;
use memchr::{memchr_iter, memchr2, memmem};
use roxmltree::{Document, ParsingOptions};

use super::SvgError;
use crate::PictureError;

const NAMESPACE: &str = "http://www.w3.org/2000/svg";
/// Elements, texts and comments.
const MAX_NODES: u32 = 1_000_000;
/// The parser compares each attribute of an element with every other.
const MAX_ATTRIBUTES: usize = 1024;
const MAX_ENTITIES: usize = 256;
/// What references to entities may expand to.
const MAX_ENTITY_BYTES: usize = 16 << 20;
/// The parser follows at most this many references from within one entity.
const NESTED_REFERENCES: usize = 256;
/// About the parser's memory for a tag with the text after it, or for an attribute.
const BYTES_PER_MARK: usize = 160;

pub fn parse(text: &str) -> Result<Document<'_>, PictureError> {
    let expansion = entity_expansion(text.as_bytes()).filter(|&bytes| bytes <= MAX_ENTITY_BYTES);
    let expansion = expansion.ok_or(SvgError::TooMany("entities"))?;
    let marks = count_marks(text).ok_or(SvgError::TooMany("attributes in one element"))?;
    let _claim = Claim::of(marks.saturating_mul(BYTES_PER_MARK).saturating_add(expansion))?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..Default::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => SvgError::TooMany("elements"),
        error => error.into(),
    })?;
    let root = document.root_element().tag_name();
    match (root.namespace(), root.name()) {
        (None | Some(NAMESPACE), "svg") => Ok(document),
        _ => Err(SvgError::OtherXml(format!("{root:?}")).into()),
    }
}

/// The tags and attributes, by their look. `None` if one tag has too many attributes.
fn count_marks(text: &str) -> Option<usize> {
    let is_value = |rest: &&str| rest.trim_ascii_start().starts_with(['"', '\'']);
    text.split('<').try_fold(0, |marks, tag| {
        let attributes = tag.split('=').skip(1).filter(is_value).count();
        (attributes <= MAX_ATTRIBUTES).then_some(marks + 1 + attributes)
    })
}

/// The most bytes that entities can expand to; `None` if there are too many to tell.
fn entity_expansion(text: &[u8]) -> Option<usize> {
    let mut longest = 0;
    let mut factor = 1;
    for (index, start) in memmem::find_iter(text, b"<!ENTITY").enumerate() {
        let rest = Some(&text[start..]).filter(|_| index < MAX_ENTITIES)?;
        let Some(open) = memchr2(b'"', b'\'', rest) else { break };
        let value = rest[open + 1..].split(|&byte| byte == rest[open]).next()?;
        longest = longest.max(value.len());
        if value.windows(2).any(|pair| pair[0] == b'&' && pair[1] != b'#') {
            factor = NESTED_REFERENCES;
        }
    }
    longest.checked_mul(factor)?.checked_mul(memchr_iter(b'&', text).count())
}
