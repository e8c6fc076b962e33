//! `@cicp` rules, which name colour states.

use cssparser::Token;
use ctxd_lang::wording::quoted;
use ctxd_pixels::decode::Cicp;

use super::fields;
use super::property::keyword;
use crate::report::Class;
use crate::tokens::Tokens;
use crate::value::color::{ColorState, NamedStates};
use crate::value::video::Video;

/// H.273's number for a field that is not specified.
const UNSPECIFIED: i32 = 2;

pub fn parse_rule(tokens: &mut Tokens, states: &mut NamedStates) -> Option<()> {
    let start = tokens.span().start;
    if !matches!(tokens.peek(), Some(Token::AtKeyword(name)) if name.eq_ignore_ascii_case("cicp")) {
        return tokens.expected("`@cicp`, the only @-rule");
    }
    tokens.advance();
    let name = tokens.string()?.to_string();
    let head = tokens.span_from(start);
    if states.contains_key(&name)
        || ColorState::BUILT_IN.iter().any(|(built_in, _)| *built_in == name)
    {
        tokens.report(
            Class::UnknownValue,
            head,
            format!("a colour state is already named {}", quoted(&name)),
        );
        return None;
    }

    let [mut primaries, mut transfer, mut matrix] = [UNSPECIFIED; 3];
    let mut is_narrow = false;
    fields::parse(tokens, &["primaries", "transfer", "matrix", "range"], |tokens, field| {
        match field {
            "primaries" => primaries = tokens.integer()?,
            "transfer" => transfer = tokens.integer()?,
            "matrix" => matrix = tokens.integer()?,
            _ => is_narrow = keyword(tokens, &["narrow", "full"], true)? == "narrow",
        }
        Some(())
    })?;

    let Some(rgb) = Cicp::from_numbers(primaries, transfer) else {
        let message = "a colour state needs `primaries` of 1, 5, 6, 7, 9 or 12, \
                       and `transfer` of 1, 4, 5, 6, 8, 13 to 16, or 18";
        return tokens.fail_at(head, message);
    };
    let state = match Video::new(rgb, matrix, is_narrow) {
        Some(Video { matrix: 0, is_narrow: false, .. }) => ColorState::Rgb(rgb),
        Some(video) => ColorState::Video(video),
        None => return tokens.fail_at(head, "a colour state needs a `matrix` of 0, 1, 5, 6 or 9"),
    };
    states.insert(name, state);
    Some(())
}
