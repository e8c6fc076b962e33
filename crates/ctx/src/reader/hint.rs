//! Adds the likely cause to the message of a parser's problem.

use color::Srgb;
use ctxd_lang::Diagnostic;
use ctxd_protocol::ctx::{Op, Problem, ProblemKind};

pub const DECIMAL_COMMA: &str =
    "a comma separates two numbers, so `0,5` is 0 and 5; write a decimal point, as in `0.5`";

pub const PACKED_FLAGS: &str =
    "the two flags of an SVG arc need a space after each, as in `a5 5 0 0 1 10 0`";

/// Names from HTML canvas and cairo, and what ctx has in their place.
const FOREIGN_NAMES: [(&str, &str); 12] = [
    ("bezierCurveTo", "`curveTo`"),
    ("quadraticCurveTo", "`quadTo`"),
    ("roundRect", "`roundRectangle`"),
    ("circle", "`arc X Y RADIUS 0 6.3 0`"),
    ("fillStyle", "a colour word, such as `rgb 1 0 0`"),
    ("strokeStyle", "a colour word with `S`, such as `rgbS 1 0 0`"),
    ("set_source_rgb", "`rgb`"),
    ("set_source_rgba", "`rgba`"),
    ("addColorStop", "`addStop`"),
    ("createLinearGradient", "`linearGradient`"),
    ("createRadialGradient", "`radialGradient`"),
    ("globalCompositeOperation", "`compositingMode` or `blendMode`"),
];

/// What the linter knows about the surroundings of a problem.
#[derive(Clone, Copy)]
pub struct Cause {
    /// The problem stands where the numbers of a colour are due.
    pub is_color_expected: bool,
    /// The problem stands where the value of an enum is due.
    pub is_choice_expected: bool,
    /// The command has a comma between two digits, and no warning has named it.
    pub has_comma: bool,
}

pub fn diagnostic(problem: Problem<'_>, cause: Cause) -> Diagnostic {
    let message = match (problem.kind, hint(problem.kind, cause)) {
        (_, None) => problem.to_string(),
        // The hint replaces the guess at a misspelling.
        (ProblemKind::UnknownWord(word), Some(hint)) => {
            format!("unknown command `{}`; {hint}", String::from_utf8_lossy(word))
        }
        (_, Some(hint)) => format!("{problem}; {hint}"),
    };
    let make = if problem.is_error() { Diagnostic::error } else { Diagnostic::warning };
    make(problem.position, message)
}

fn hint(kind: ProblemKind<'_>, cause: Cause) -> Option<String> {
    match kind {
        ProblemKind::UnknownWord(word) if !word.is_ascii() => None,
        ProblemKind::UnknownWord(word) => {
            let word = str::from_utf8(word).ok()?;
            word_hint(word).or_else(|| cause.is_color_expected.then(|| color_hint(word)))
        }
        ProblemKind::StrayString if cause.is_color_expected => Some(color_hint("")),
        ProblemKind::StrayString if cause.is_choice_expected => {
            Some("a value such as `center` or `round` is written without quotes".into())
        }
        ProblemKind::NeedsString(Op::KerningPair) => {
            Some("`[` is its code, so write a list of numbers without brackets".into())
        }
        ProblemKind::Incomplete { name: "arcTo" | "relArcTo", given: 6, .. } => {
            Some(PACKED_FLAGS.into())
        }
        ProblemKind::Incomplete { ran: true, .. } if cause.has_comma => Some(DECIMAL_COMMA.into()),
        _ => None,
    }
}

fn word_hint(word: &str) -> Option<String> {
    if let Some((_, own)) = FOREIGN_NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
        return Some(format!("ctx has {own}"));
    }
    let hint = match word {
        "px" | "pt" | "em" => "a length is in pixels, and has no unit but `%`, `@`, `^` or `~`",
        "deg" | "rad" => "an angle is in radians, and has no unit",
        _ if is_rest_of_hex_number(word) => "numbers are decimal, and a colour's run from 0 to 1",
        _ if word.starts_with("//") || word.starts_with("/*") => "a comment starts with `#`",
        _ if word.contains('\\') => {
            "a backslash escapes only within a string; send with `printf`, not `echo`"
        }
        _ => return None,
    };
    Some(hint.into())
}

/// Such as the `xff` of `0xff8800`.
fn is_rest_of_hex_number(word: &str) -> bool {
    word.strip_prefix('x').is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

/// `word` may be a colour's CSS name.
fn color_hint(word: &str) -> String {
    let example = match color::parse_color(word) {
        Ok(color) => {
            let [r, g, b, _] = color.to_alpha_color::<Srgb>().components.map(rounded);
            format!("so write `rgb {r} {g} {b}`")
        }
        Err(_) => "as in `rgb 1 0.5 0`".into(),
    };
    format!("a colour is numbers from 0 to 1, with no name or hex form, {example}")
}

/// To three decimals, which tell 8-bit levels apart.
pub fn rounded(number: f32) -> f32 {
    (number * 1000.0).round() / 1000.0
}
