//! The properties that set several others.

use ctxd_lang::value_syntax::tokens::{Token, components, split, to_text};

use super::table::{SIDES, expand_sides};
use super::{accepts, index_of, longhands};

/// Gives the text of each part from a value that has matched the shorthand's definition.
/// If it gives fewer texts than there are parts, they repeat.
type Splitter = fn(&[Token<'_>], &[String]) -> Vec<String>;

pub(super) struct Shorthand {
    pub name: String,
    pub definition: &'static str,
    pub parts: Vec<String>,
    pub split: Splitter,
}

const BORDER: &str = "<line-width> || <line-style> || <color>";
const FONT: &str = "[ <'font-style'> || <'font-weight'> ]? <'font-size'> [ / <'line-height'> ]? \
                    <family-name>#";
const BACKGROUND: &str = "[ [ none | <gradient> ] , ]{0,15} [ [ none | <gradient> ] || <color> ]";
const RADIUS: &str = "<length-percentage [0,∞]>{1,4} [ / <length-percentage [0,∞]>{1,4} ]?";
const ANIMATION: &str = "[ <time [0,∞]> || <easing-function> || <time> || <iteration-count> \
                         || <direction> || <fill-mode> || <play-state> || <keyframes-name> ]#{1,16}";
/// A word goes to the first of these that takes it, so the name comes last.
const ANIMATION_PARTS: &str = "animation-duration animation-timing-function animation-delay \
    animation-iteration-count animation-direction animation-fill-mode animation-play-state \
    animation-name";

/// Name, definition, parts and splitter.
#[rustfmt::skip]
const ROWS: &[(&str, &str, &str, Splitter)] = &[
    ("font", FONT, "font-style font-weight font-size line-height font-family", font),
    ("background", BACKGROUND, "background-image background-color", background),
    ("border-width", "<line-width>{1,4}", "border-SIDE-width", clockwise),
    ("border-style", "<line-style>{1,4}", "border-SIDE-style", clockwise),
    ("border-color", "<color>{1,4}", "border-SIDE-color", clockwise),
    ("border-radius", RADIUS, "border-CORNER-radius", radius),
    ("margin", "<length-percentage [0,∞]>{1,4}", "margin-SIDE", clockwise),
    ("margin-block", "<length-percentage [0,∞]>{1,2}", "margin-top margin-bottom", clockwise),
    ("margin-inline", "<length-percentage [0,∞]>{1,2}", "margin-left margin-right", clockwise),
    ("padding", "<length-percentage [0,∞]>{1,4}", "padding-SIDE", clockwise),
    ("padding-block", "<length-percentage [0,∞]>{1,2}", "padding-top padding-bottom", clockwise),
    ("padding-inline", "<length-percentage [0,∞]>{1,2}", "padding-left padding-right", clockwise),
    ("gap", "<'row-gap'> <'column-gap'>?", "row-gap column-gap", clockwise),
    ("animation", ANIMATION, ANIMATION_PARTS, layers),
];

pub(super) fn shorthands() -> Vec<Shorthand> {
    let rows = ROWS.iter().map(|&(name, definition, parts, split)| {
        let parts = parts.split(' ').flat_map(expand_sides).collect();
        Shorthand { name: name.to_owned(), definition, parts, split }
    });
    let border = |name: String, sides: &[&str]| {
        let of = |side| ["width", "style", "color"].map(|part| format!("border-{side}-{part}"));
        let split: Splitter = |tokens, parts| any_order(tokens, &parts[..3]);
        Shorthand { name, definition: BORDER, parts: sides.iter().flat_map(of).collect(), split }
    };
    let sides = SIDES.map(|side| border(format!("border-{side}"), &[side]));
    rows.chain([border("border".to_owned(), &SIDES)]).chain(sides).collect()
}

fn initial(part: &str) -> String {
    longhands()[index_of(part)].initial.to_owned()
}

/// Gives each component to the first part that is still free and takes it.
fn any_order(tokens: &[Token<'_>], parts: &[String]) -> Vec<String> {
    let mut texts = vec![None; parts.len()];
    for component in components(tokens) {
        let mut slots = parts.iter().zip(&mut texts);
        let slot = slots.find(|(part, text)| text.is_none() && accepts(part, component));
        if let Some((_, text)) = slot {
            *text = Some(to_text(component));
        }
    }
    parts.iter().zip(texts).map(|(part, text)| text.unwrap_or_else(|| initial(part))).collect()
}

/// A comma-separated list of [`any_order`] values becomes a list for each part.
fn layers(tokens: &[Token<'_>], parts: &[String]) -> Vec<String> {
    let layers: Vec<_> = split(tokens, ",").iter().map(|layer| any_order(layer, parts)).collect();
    let list = |index: usize| layers.iter().map(|layer| &*layer[index]).collect::<Vec<_>>();
    (0..parts.len()).map(|index| list(index).join(", ")).collect()
}

fn background(tokens: &[Token<'_>], parts: &[String]) -> Vec<String> {
    let mut texts = layers(tokens, parts);
    if let Some(last) = split(tokens, ",").last() {
        texts[1] = any_order(last, parts).swap_remove(1);
    }
    texts
}

/// One to four values, with those left out copied from the opposite side.
fn clockwise(tokens: &[Token<'_>], _: &[String]) -> Vec<String> {
    let mut texts: Vec<_> = components(tokens).map(to_text).collect();
    if let [_, right, _] = &texts[..] {
        texts.push(right.clone());
    }
    texts.into_iter().cycle().take(4).collect()
}

fn radius(tokens: &[Token<'_>], parts: &[String]) -> Vec<String> {
    let halves = split(tokens, "/");
    let (across, down) = (clockwise(halves[0], parts), clockwise(halves[halves.len() - 1], parts));
    across.iter().zip(down).map(|(across, down)| format!("{across} {down}")).collect()
}

fn font(tokens: &[Token<'_>], parts: &[String]) -> Vec<String> {
    let is_not_size = |component: &&[Token<'_>]| !accepts("font-size", component);
    let (before, rest) =
        tokens.split_at(components(tokens).take_while(is_not_size).flatten().count());
    let mut texts = any_order(before, &parts[..2]);
    let (size, family) = match Vec::from_iter(components(rest))[..] {
        [size, slash, height, ..] if slash[0].text == "/" => {
            ([to_text(size), to_text(height)], &rest[size.len() + 1 + height.len()..])
        }
        [size, ..] => ([to_text(size), initial("line-height")], &rest[size.len()..]),
        [] => ([initial("font-size"), initial("line-height")], rest),
    };
    texts.extend(size);
    texts.push(to_text(family));
    texts
}
