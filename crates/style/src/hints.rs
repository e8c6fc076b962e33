//! Guesses what was meant by an invalid declaration, for the end of its warning.

use ctxd_lang::value_syntax::tokens::{Kind, Token, components, to_text};
use ctxd_lang::wording::quoted;

use super::properties::Property;

/// A longer value is not worth validating again for each guess.
const MAX_TOKENS: usize = 32;

/// A hint that begins with a semicolon, or an empty string.
pub fn for_value(property: Property, tokens: &[Token<'_>]) -> String {
    if tokens.len() > MAX_TOKENS {
        return String::new();
    }
    let parts: Vec<_> = components(tokens).collect();
    if let Some(pair) =
        parts.windows(2).skip(1).find(|pair| pair[0][0].ident().is_some() && pair[1][0].text == ":")
    {
        return format!("; is a `;` missing before {}?", quoted(pair[0][0].text));
    }
    let text = to_text(tokens);
    let guesses = [
        // `14`
        rewritten(tokens, |token| match token.kind {
            Kind::Number { value, .. } if value != 0.0 => format!("{}px", token.text),
            _ => token.text.into(),
        }),
        // `4 px`
        text.replace(" px", "px").replace(" em", "em").replace(" %", "%"),
        // `0,5`
        match tokens {
            [whole @ Token { kind: Kind::Number { .. }, .. }, comma, decimals]
                if comma.text == "," =>
            {
                format!("{}.{}", whole.text, decimals.text)
            }
            _ => text.clone(),
        },
        // `4px, 8px`, which is also what two ISTF values outside a compound value give.
        text.replace(", ", " ").replace(',', " "),
        // `'red'`
        text.replace(['"', '\''], ""),
        // `ff0000`
        format!("#{text}"),
    ];
    let valid = guesses.into_iter().find(|guess| *guess != text && property.expand(guess).is_ok());
    let variable = text.starts_with("--").then(|| format!("var({text})"));
    valid
        .or(variable)
        .map_or_else(String::new, |guess| format!("; did you mean {}?", quoted(&guess)))
}

fn rewritten(tokens: &[Token<'_>], rewrite: impl Fn(&Token<'_>) -> String) -> String {
    let spaced =
        |token: &Token<'_>| if token.spaced { " " } else { "" }.to_owned() + &rewrite(token);
    tokens.iter().map(spaced).collect::<String>().trim_start().to_owned()
}

/// Whether `name` is a CSS property for sizing or placing a box, which GGUIML does itself.
pub fn is_layout_property(name: &str) -> bool {
    const NAMES: [&str; 11] = [
        "width",
        "height",
        "top",
        "right",
        "bottom",
        "left",
        "position",
        "display",
        "float",
        "z-index",
        "transform",
    ];
    const PREFIXES: [&str; 6] = ["min-", "max-", "flex", "grid", "align-", "justify-"];
    NAMES.contains(&name) || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}
