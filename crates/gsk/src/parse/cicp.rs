//! `@cicp` rules, which name colour states.

use cssparser::Token;
use ctxd_lang::wording::quoted;
use ctxd_pixels::decode::Cicp;

use crate::report::Class;
use crate::tokens::Tokens;
use crate::value::color::{ColorState, NamedStates};

const FIELDS: [&str; 4] = ["primaries", "transfer", "matrix", "range"];

/// H.273's number for a field that is not specified.
const UNSPECIFIED: i32 = 2;
const FULL_RANGE: i32 = 1;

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
    if !matches!(tokens.peek(), Some(Token::CurlyBracketBlock)) {
        return tokens.expected("`{`");
    }

    let mut fields = [None; 4];
    tokens.open();
    while !tokens.at_end() {
        tokens.begin_statement();
        parse_field(tokens, &mut fields);
        tokens.end_statement();
    }
    tokens.close();

    let [primaries, transfer, matrix, _] = fields.map(|field| field.unwrap_or(UNSPECIFIED));
    let problem = match Cicp::from_numbers(primaries, transfer) {
        None => {
            "needs `primaries` of 1, 5, 6, 9 or 12, and `transfer` of 1, 4, 5, 6, 8, 13 to 16, or 18"
        }
        Some(_) if matrix != 0 || fields[3].is_some_and(|range| range != FULL_RANGE) => {
            "needs `matrix: 0` and full range"
        }
        Some(cicp) => {
            states.insert(name, cicp);
            return Some(());
        }
    };
    tokens.report(Class::UnknownValue, head, format!("a colour state {problem}"));
    None
}

fn parse_field(tokens: &mut Tokens, fields: &mut [Option<i32>; 4]) -> Option<()> {
    let Some(index) = FIELDS.iter().position(|name| tokens.eat_word(name)) else {
        return tokens.expected("`primaries`, `transfer`, `matrix` or `range`");
    };
    let name_span = tokens.previous_span();
    if !tokens.eat(&Token::Colon) {
        return tokens.expected("`:`");
    }
    if fields[index].is_some() {
        tokens.report(Class::SyntaxWarning, name_span, format!("`{}` is set again", FIELDS[index]));
    }
    fields[index] = Some(match FIELDS[index] {
        "range" => {
            i32::from(super::property::keyword(tokens, &["narrow", "full"], true)? == "full")
        }
        _ => tokens.integer()?,
    });
    if tokens.at_end() { Some(()) } else { tokens.expected("`;`") }
}
