//! Blocks of `name: value;` that are not nodes: `@cicp` rules, textures and the shapes of a path.

use cssparser::Token;

use crate::report::Class;
use crate::tokens::Tokens;

/// Reads the block under the cursor, and calls `read` for the value of each of `names` in it.
/// Returns whether all those values were good, or `None` if there is no block.
pub fn parse<'i>(
    tokens: &mut Tokens<'i>,
    names: &[&'static str],
    mut read: impl FnMut(&mut Tokens<'i>, &'static str) -> Option<()>,
) -> Option<bool> {
    if !tokens.has_block() {
        return tokens.expected("`{`");
    }
    let (mut seen, mut are_good) = (Vec::new(), true);
    tokens.open();
    while !tokens.at_end() {
        tokens.begin_statement();
        if let Some(name) = field_name(tokens, names, &mut seen) {
            are_good &= read(tokens, name).is_some() && tokens.is_at_end_of_statement();
        }
        tokens.end_statement();
    }
    tokens.close();
    Some(are_good)
}

fn field_name(
    tokens: &mut Tokens,
    names: &[&'static str],
    seen: &mut Vec<&'static str>,
) -> Option<&'static str> {
    let Some(&name) = names.iter().find(|name| tokens.eat_word(name)) else {
        return tokens.expected(&format!("one of {}", names.join(", ")));
    };
    let span = tokens.previous_span();
    if !tokens.eat(&Token::Colon) {
        return tokens.expected("`:`");
    }
    if seen.contains(&name) {
        tokens.report(Class::SyntaxWarning, span, format!("`{name}` is set again"));
    } else {
        seen.push(name);
    }
    Some(name)
}
