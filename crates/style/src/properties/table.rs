//! The longhand properties, and the types that their definitions use.

use ctxd_lang::value_syntax::tokens::Token;

use super::context::Context;
use super::value::Value;
use super::{background, color, read};

pub(super) const SIDES: [&str; 4] = ["top", "right", "bottom", "left"];
const CORNERS: [&str; 4] = ["top-left", "top-right", "bottom-right", "bottom-left"];

/// Computes a value that has matched the property's definition.
type Reader = fn(&[Token<'_>], &Context) -> Option<Value>;

pub struct Longhand {
    pub name: String,
    pub definition: &'static str,
    pub initial: &'static str,
    pub inherited: bool,
    pub read: Reader,
}

pub(super) const TYPES: &[(&str, &str)] = &[
    (
        "absolute-size",
        "xx-small | x-small | small | medium | large | x-large | xx-large | xxx-large",
    ),
    ("family-name", "<string> | <custom-ident>+"),
    ("line-width", "<length [0,∞]> | thin | medium | thick"),
    (
        "line-style",
        "none | hidden | solid | dashed | dotted | double | groove | ridge | inset | outset",
    ),
    ("shadow", "<color>? && [ <length>{2} [ <length [0,∞]> <length>? ]? ] && inset?"),
    ("text-shadow", "<color>? && [ <length>{2} <length [0,∞]>? ]"),
    (
        "gradient",
        "linear-gradient( <linear-arguments> ) | repeating-linear-gradient( <linear-arguments> )
         | radial-gradient( <radial-arguments> ) | repeating-radial-gradient( <radial-arguments> )
         | conic-gradient( <conic-arguments> ) | repeating-conic-gradient( <conic-arguments> )",
    ),
    (
        "linear-arguments",
        "[ <angle> | <zero> | to [ [ left | right ] || [ top | bottom ] ] ]? , <color-stops>",
    ),
    (
        "radial-arguments",
        "[ circle || <length [0,∞]> | ellipse || <length-percentage [0,∞]>{2}
         | [ circle | ellipse ] || <radial-extent> ]? [ at <position> ]? , <color-stops>",
    ),
    ("radial-extent", "closest-side | closest-corner | farthest-side | farthest-corner"),
    (
        "conic-arguments",
        "[ from [ <angle> | <zero> ] ]? [ at <position> ]? ,
         [ <color> [ <angle-percentage> | <zero> ]{0,2} ]#",
    ),
    ("color-stops", "[ <color> <length-percentage>{0,2} ]#"),
    (
        "easing-function",
        "linear | ease | ease-in | ease-out | ease-in-out | step-start | step-end
         | cubic-bezier( [ <number [0,1]> , <number> ]#{2} )
         | steps( <integer [1,∞]> , [ start | end | jump-start | jump-end | jump-both ]? )
         | steps( <integer [2,∞]> , jump-none )",
    ),
    ("keyframes-name", "<custom-ident> | <string>"),
    ("iteration-count", "infinite | <number [0,∞]>"),
    ("direction", "normal | reverse | alternate | alternate-reverse"),
    ("fill-mode", "none | forwards | backwards | both"),
    ("play-state", "running | paused"),
];

/// Name, definition, initial value and reader.
type Row = (&'static str, &'static str, &'static str, Reader);

/// `font-size` and `color` come first, since `em` and `currentColor` depend on them.
#[rustfmt::skip]
const INHERITED: &[Row] = &[
    ("font-size", "<length-percentage [0,∞]> | <absolute-size> | smaller | larger", "medium", read::font_size),
    ("color", "<color>", "black", color::read),
    ("accent-color", "auto | <color>", "auto", color::read),
    ("font-family", "<family-name>#", "sans-serif", read::names),
    ("font-weight", "normal | bold | bolder | lighter | <number [1,1000]>", "normal", read::font_weight),
    ("font-style", "normal | italic | oblique", "normal", read::word),
    ("line-height", "normal | <number [0,∞]> | <length-percentage [0,∞]>", "normal", read::line_height),
    ("text-align", "start | end | left | center | right", "start", read::word),
    ("text-shadow", "none | <text-shadow>#{1,16}", "none", read::shadows),
];

#[rustfmt::skip]
const NOT_INHERITED: &[Row] = &[
    ("background-color", "<color>", "transparent", color::read),
    ("background-image", "[ none | <gradient> ]#{1,16}", "none", background::images),
    ("border-SIDE-width", "<line-width>", "medium", read::line_width),
    ("border-SIDE-style", "<line-style>", "none", read::word),
    ("border-SIDE-color", "<color>", "currentColor", color::read),
    ("border-CORNER-radius", "<length-percentage [0,∞]>{1,2}", "0", read::corner),
    ("box-shadow", "none | <shadow>#{1,16}", "none", read::shadows),
    ("margin-SIDE", "<length-percentage [0,∞]>", "0", read::spacing),
    ("padding-SIDE", "<length-percentage [0,∞]>", "0", read::spacing),
    ("row-gap", "normal | <length-percentage [0,∞]>", "normal", read::spacing),
    ("column-gap", "normal | <length-percentage [0,∞]>", "normal", read::spacing),
    ("line-clamp", "none | <integer [1,∞]>", "none", read::line_clamp),
    ("opacity", "<number> | <percentage>", "1", read::opacity),
    ("animation-name", "[ none | <keyframes-name> ]#{1,16}", "none", read::names),
    ("animation-duration", "<time [0,∞]>#{1,16}", "0s", read::numbers),
    ("animation-timing-function", "<easing-function>#{1,16}", "ease", read::easings),
    ("animation-delay", "<time>#{1,16}", "0s", read::numbers),
    ("animation-iteration-count", "<iteration-count>#{1,16}", "1", read::numbers),
    ("animation-direction", "<direction>#{1,16}", "normal", read::names),
    ("animation-fill-mode", "<fill-mode>#{1,16}", "none", read::names),
    ("animation-play-state", "<play-state>#{1,16}", "running", read::names),
];

pub(super) fn longhands() -> Vec<Longhand> {
    let inherited = INHERITED.iter().map(|row| (row, true));
    let rows = inherited.chain(NOT_INHERITED.iter().map(|row| (row, false)));
    rows.flat_map(|(&(pattern, definition, initial, read), inherited)| {
        let longhand = move |name| Longhand { name, definition, initial, inherited, read };
        expand_sides(pattern).into_iter().map(longhand)
    })
    .collect()
}

/// The four names that one with `SIDE` or `CORNER` in it stands for, clockwise; or else itself.
pub fn expand_sides(pattern: &str) -> Vec<String> {
    if pattern.contains("SIDE") {
        SIDES.map(|side| pattern.replace("SIDE", side)).to_vec()
    } else if pattern.contains("CORNER") {
        CORNERS.map(|corner| pattern.replace("CORNER", corner)).to_vec()
    } else {
        vec![pattern.to_owned()]
    }
}
