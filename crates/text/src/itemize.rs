//! Splits text into items that each have one font and one script, and so can be shaped.
//!
//! A font is chosen for a whole grapheme cluster, so that a letter keeps its accents and an emoji
//! sequence stays one picture.

use std::ops::Range;

use unicode_properties::emoji::{EmojiStatus, UnicodeEmoji};
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

use super::library::GlyphKind;
use super::{Font, FontStyle, Fonts};

/// These follow a character to ask for its text form or its emoji form.
const TEXT_SELECTOR: char = '\u{FE0E}';
const EMOJI_SELECTOR: char = '\u{FE0F}';

pub enum Item {
    Text { range: Range<usize>, font: Font, script: Option<Script> },
    Tab,
}

/// The items of `text`, in its order. Control characters other than tabs are left out.
pub fn itemize(fonts: &Fonts, wanted: &Font, text: &str, outlines_only: bool) -> Vec<Item> {
    let mut items = Vec::new();
    for (start, cluster) in text.grapheme_indices(true) {
        if cluster.starts_with(char::is_control) {
            items.extend((cluster == "\t").then_some(Item::Tab));
            continue;
        }
        let end = start + cluster.len();
        let font = choose_font(fonts, wanted, cluster, outlines_only);
        let script = cluster
            .chars()
            .map(|character| character.script())
            .find(|script| !matches!(script, Script::Common | Script::Inherited | Script::Unknown));
        match items.last_mut() {
            Some(Item::Text { range, font: last_font, script: last_script })
                if range.end == start
                    && font.as_ref().is_none_or(|font| font == last_font)
                    && script.zip(*last_script).is_none_or(|(a, b)| a == b) =>
            {
                range.end = end;
                *last_script = last_script.or(script);
            }
            _ => {
                let font = font.unwrap_or_else(|| wanted.clone());
                items.push(Item::Text { range: start..end, font, script });
            }
        }
    }
    items
}

/// `None` if the cluster is invisible, so that any font will do.
fn choose_font(fonts: &Fonts, wanted: &Font, cluster: &str, outlines_only: bool) -> Option<Font> {
    if cluster.is_ascii() && cluster.chars().all(|c| wanted.glyph_for(c).is_some()) {
        return Some(wanted.clone());
    }
    let visible: Vec<char> = cluster.chars().filter(|&c| !is_invisible(c)).collect();
    let base = visible.get(..1)?;
    let declared = wanted.style();
    let style = FontStyle { italic: declared.italic || wanted.slant() != 0.0, ..declared };
    let find = |characters: &[char], kind: GlyphKind| match kind.is_in(wanted, characters) {
        true => Some(wanted.clone()),
        false => fonts.fallback(characters, style, kind),
    };
    let preferred = if outlines_only || cluster.contains(TEXT_SELECTOR) {
        find(&visible, GlyphKind::Outline)
    } else if is_emoji(cluster) {
        find(&visible, GlyphKind::Color)
    } else {
        None
    };
    let any = if outlines_only { GlyphKind::Outline } else { GlyphKind::Any };
    let found = preferred.or_else(|| find(&visible, any)).or_else(|| find(base, any));
    // Glyph 0 is the box for a missing character, but some fonts leave it blank.
    let has_box = || wanted.ink(0).is_some();
    found.or_else(|| Some(if has_box() { wanted.clone() } else { fonts.sans(style) }))
}

/// Whether Unicode asks for the colour form. Signs such as ❤ and © have it only with a selector.
fn is_emoji(cluster: &str) -> bool {
    use EmojiStatus::*;
    let is_color_by_default = |character: char| {
        matches!(
            character.emoji_status(),
            EmojiPresentation
                | EmojiPresentationAndModifierBase
                | EmojiPresentationAndEmojiComponent
                | EmojiPresentationAndModifierAndEmojiComponent
        )
    };
    cluster.starts_with(char::is_emoji_char)
        && cluster.chars().any(|c| c == EMOJI_SELECTOR || is_color_by_default(c))
}

/// Joiners, variation selectors, direction marks, tags and the soft hyphen. They need no glyph.
fn is_invisible(character: char) -> bool {
    matches!(
        u32::from(character),
        0xAD | 0x34F
            | 0x61C
            | 0x180B..=0x180E
            | 0x200B..=0x200F
            | 0x202A..=0x202E
            | 0x2060..=0x206F
            | 0xFE00..=0xFE0F
            | 0xFEFF
            | 0xE0000..=0xE0FFF
    )
}
