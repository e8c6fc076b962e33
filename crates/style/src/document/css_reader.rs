//! Reads CSS into tuples.

use ctxd_lang::Diagnostic;
use ctxd_lang::value_syntax::tokens::{
    CURLY_QUOTES, Kind, Token, components, inside, is_curly_quote, split, to_text, tokenize,
};
use ctxd_lang::wording::quoted;

use super::attribute::Attribute;
use super::fragment;
use super::marker::{Marker, RuleKind};
use super::tuple::{Location, Locator, Payload, Tuple};

/// Blocks inside one another. Each can become two levels of tuples.
const MAX_BLOCK_NESTING: usize = super::tuple::MAX_NESTING / 2 - 1;

/// The tuples of a sheet, and warnings about what was skipped.
pub fn read_css(text: &str) -> Result<(Vec<Tuple>, Vec<Diagnostic>), Diagnostic> {
    let tokens = tokenize(text);
    let mut reader =
        Reader { locator: Locator::new(text), location: Location::START, warnings: vec![] };
    if let Err((offset, message)) = check_balance(text, &tokens) {
        return Err(reader.locator.location(offset, None).error(message));
    }
    // Text that was copied from a web page is often indented with these.
    let has_no_break_space = |token: &&Token<'_>| {
        !matches!(token.kind, Kind::QuotedString(_)) && token.text.contains('\u{a0}')
    };
    if let Some(token) = tokens.iter().find(has_no_break_space) {
        reader.move_to(token);
        reader.warn("CSS takes a no-break space for part of a name; use a plain space");
    }
    if let [first, ..] = &tokens[..]
        && text[first.offset..].starts_with("```")
    {
        reader.move_to(first);
        reader.warn("this is a Markdown fence, which spoils what follows it; take it out");
    }
    let tuples = reader.block(&tokens, None);
    Ok((tuples, reader.warnings))
}

/// A browser closes what a sheet leaves open. Here it is an error, since the sheet was probably
/// cut short in transit and should not replace a complete one.
fn check_balance(text: &str, tokens: &[Token<'_>]) -> Result<(), (usize, String)> {
    let mut open: Vec<&Token<'_>> = Vec::new();
    for token in tokens {
        let problem = match token.kind {
            Kind::BadString(_) | Kind::BadUrl(_) if token.text.contains(is_curly_quote) => {
                CURLY_QUOTES.to_owned()
            }
            Kind::BadString(_) => "this string is not closed on its line".to_owned(),
            Kind::BadUrl(_) => "this URL needs quotes".to_owned(),
            _ if token.closer().is_some() && open.len() >= MAX_BLOCK_NESTING => {
                format!("blocks may nest at most {MAX_BLOCK_NESTING} deep")
            }
            _ if token.closer().is_some() => {
                open.push(token);
                continue;
            }
            _ if !token.is_closer() => continue,
            _ => match open.pop() {
                Some(opener) if opener.closer() == Some(token.text) => continue,
                Some(opener) => return Err(never_closed(opener)),
                None => format!("`{}` closes nothing", token.text),
            },
        };
        return Err((token.offset, problem));
    }
    if let Some(opener) = open.pop() {
        return Err(never_closed(opener));
    }
    let mut tail = &text[tokens.last().map_or(0, Token::end)..];
    while let Some(start) = tail.find("/*") {
        let offset = text.len() - tail.len() + start;
        let after = tail[start + 2..].split_once("*/");
        tail = after.ok_or_else(|| (offset, "this comment is never closed".to_owned()))?.1;
    }
    Ok(())
}

fn never_closed(opener: &Token<'_>) -> (usize, String) {
    (opener.offset, format!("{} is never closed", quoted(opener.text)))
}

struct Reader<'a> {
    locator: Locator<'a>,
    /// Given to the tuples being made: the start of their rule, declaration or value.
    location: Location,
    warnings: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn move_to(&mut self, token: &Token<'_>) {
        self.location = self.locator.location(token.offset, None);
    }

    fn tuple(&self, marker: Marker, payload: Payload, children: Vec<Tuple>) -> Tuple {
        Tuple { marker, payload, children, location: self.location }
    }

    fn text(&self, marker: Marker, text: impl Into<String>) -> Tuple {
        self.tuple(marker, Payload::Text(text.into()), Vec::new())
    }

    /// `parts` as one tuple: itself if it is alone, and otherwise inside `compound`.
    fn joined(&self, compound: Marker, mut parts: Vec<Tuple>) -> Tuple {
        match &parts[..] {
            [only] if !only.marker.is_combinator() => parts.remove(0),
            _ => self.tuple(compound, Payload::None, parts),
        }
    }

    fn block(&mut self, mut tokens: &[Token<'_>], parent: Option<RuleKind>) -> Vec<Tuple> {
        let mut tuples = Vec::new();
        while let Some(first) = tokens.first() {
            let is_head = |component: &&[Token<'_>]| !matches!(component[0].text, ";" | "{");
            let (head, rest) =
                tokens.split_at(components(tokens).take_while(is_head).flatten().count());
            let end = components(rest).next().unwrap_or_default();
            tokens = &rest[end.len()..];
            let body = (end.len() > 1).then(|| inside(end));
            self.move_to(first);
            match (head, body) {
                ([], None) => {}
                ([Token { kind: Kind::AtKeyword(name), .. }, prelude @ ..], _) => {
                    tuples.extend(self.at_rule(name, prelude, body, parent));
                }
                ([slash, again, ..], _) if slash.text == "/" && again.text == "/" => {
                    self.warn("CSS comments are written /* so */; `//` spoils what follows it");
                }
                ([hash, next, ..], _) if hash.text == "#" && next.spaced => {
                    self.warn("CSS comments are written /* so */; `#` spoils what follows it");
                }
                ([Token { kind: Kind::QuotedString(text), .. }], None)
                    if text.contains(['[', '{']) =>
                {
                    self.warn("the sheet is inside a string; was it encoded as JSON twice?");
                }
                (_, Some(body)) => {
                    let (kind, head) = if parent == Some(RuleKind::KEYFRAMES) {
                        (RuleKind::KEYFRAME, self.list(Marker::RuleName, head))
                    } else {
                        (RuleKind::STYLE, self.selectors(head))
                    };
                    tuples.push(self.rule(kind, head, body));
                }
                ([name, colon, value @ ..], None)
                    if name.ident().is_some() && colon.text == ":" =>
                {
                    tuples.push(self.text(Marker::Property, name.text));
                    self.move_to(value.first().unwrap_or(colon));
                    tuples.extend(self.values(value));
                }
                _ => {
                    let found = quoted(&to_text(head));
                    self.warn(&format!("expected `property: value` or a rule, found {found}"));
                }
            }
        }
        tuples
    }

    fn warn(&mut self, message: &str) {
        self.warnings.push(self.location.warning(message));
    }

    fn rule(&mut self, kind: RuleKind, head: Vec<Tuple>, body: &[Token<'_>]) -> Tuple {
        let mut rule = self.tuple(Marker::RuleStart, Payload::Number(kind.0.into()), head);
        rule.children.extend(self.block(body, Some(kind)));
        rule
    }

    fn at_rule(
        &mut self,
        name: &str,
        prelude: &[Token<'_>],
        body: Option<&[Token<'_>]>,
        parent: Option<RuleKind>,
    ) -> Option<Tuple> {
        let shown = quoted(&format!("@{name}"));
        let (kind, head) = match RuleKind::from_keyword(name) {
            Some(kind @ RuleKind::KEYFRAMES) => {
                (kind, vec![self.text(Marker::AnimationName, to_text(prelude))])
            }
            Some(kind) => (kind, self.list(Marker::Condition, prelude)),
            None if matches!(parent, Some(RuleKind::PAGE | RuleKind::FONT_FEATURE_VALUES)) => {
                (RuleKind::MARGIN, vec![self.text(Marker::RuleName, fragment::escaped_name(name))])
            }
            None => {
                self.warn(&format!("{shown} is not supported"));
                return None;
            }
        };
        if kind.is_statement() == body.is_some() {
            let end = if kind.is_statement() { "`;`" } else { "a block" };
            self.warn(&format!("{shown} must end with {end}"));
            return None;
        }
        Some(self.rule(kind, head, body.unwrap_or_default()))
    }

    fn list(&self, marker: Marker, tokens: &[Token<'_>]) -> Vec<Tuple> {
        let parts = if tokens.is_empty() { Vec::new() } else { split(tokens, ",") };
        parts.into_iter().map(|part| self.text(marker, to_text(part))).collect()
    }

    fn selectors(&self, tokens: &[Token<'_>]) -> Vec<Tuple> {
        split(tokens, ",").into_iter().map(|selector| self.selector(selector)).collect()
    }

    fn selector(&self, tokens: &[Token<'_>]) -> Tuple {
        let mut parts: Vec<Tuple> = Vec::new();
        let mut components = components(tokens).peekable();
        while let Some(mut component) = components.next() {
            let spaced = component[0].spaced;
            // The `.`, `:` or `::` before a name.
            let mut prefix = String::new();
            while matches!(component[0].text, "." | ":")
                && let Some(next) = components.next_if(|next| !next[0].spaced)
            {
                prefix.push_str(component[0].text);
                component = next;
            }
            let bare = |marker| self.tuple(marker, Payload::None, Vec::new());
            let part = match (prefix.as_str(), component[0].text) {
                ("", "&") => bare(Marker::ParentSelector),
                ("", "*") => bare(Marker::UniversalSelector),
                ("", "+") => bare(Marker::NextSiblingCombinator),
                ("", "~") => bare(Marker::SubsequentSiblingCombinator),
                ("", ">") => {
                    match components.next_if(|next| next[0].text == ">" && !next[0].spaced) {
                        Some(_) => bare(Marker::DoubledChildCombinator),
                        None => bare(Marker::ChildCombinator),
                    }
                }
                ("", "[") if let Some(attribute) = Attribute::read(inside(component)) => {
                    self.attribute(&attribute)
                }
                (":" | "::", opener) if let Some(name) = component[0].function() => {
                    let takes_text =
                        ["nth-", "lang", "dir"].iter().any(|kind| name.starts_with(kind));
                    let arguments = match takes_text {
                        true => self.list(Marker::Value, inside(component)),
                        false => self.selectors(inside(component)),
                    };
                    let name = Payload::Text(prefix + &opener[..opener.len() - 1]);
                    self.tuple(Marker::FunctionStart, name, arguments)
                }
                _ => self.text(Marker::Selector, prefix + &to_text(component)),
            };
            let is_simple = |tuple: &Tuple| !tuple.marker.is_combinator();
            if spaced && is_simple(&part) && parts.last().is_some_and(is_simple) {
                parts.push(bare(Marker::SpaceCombinator));
            }
            parts.push(part);
        }
        self.joined(Marker::CompoundSelectorStart, parts)
    }

    fn attribute(&self, attribute: &Attribute<'_>) -> Tuple {
        let mut parts = vec![self.text(Marker::AttributeName, attribute.name.text)];
        if let Some((operator, value)) = &attribute.test {
            parts.push(self.text(Marker::AttributeOperator, operator));
            let value = fragment::string(value.ident().unwrap_or(value.text));
            parts.push(self.text(Marker::AttributeValue, value));
        }
        let case = Payload::Number((1 + u8::from(attribute.ignore_case)).into());
        self.tuple(Marker::AttributeSelectorStart, case, parts)
    }

    fn values(&self, tokens: &[Token<'_>]) -> Vec<Tuple> {
        let parts = if tokens.is_empty() { Vec::new() } else { split(tokens, ",") };
        let value = |part| match &words(part)[..] {
            [] => self.text(Marker::Value, ""),
            words => {
                let words = words.iter().map(|word| self.word(word));
                self.joined(Marker::CompoundValueStart, words.collect())
            }
        };
        parts.into_iter().map(value).collect()
    }

    fn word(&self, word: &[Token<'_>]) -> Tuple {
        let call = |name: &str, arguments| {
            self.tuple(Marker::FunctionStart, Payload::Text(name.to_owned()), arguments)
        };
        let first = &word[0];
        match &first.kind {
            _ if components(word).nth(1).is_some() => self.text(Marker::Value, to_text(word)),
            Kind::UnquotedUrl(url) => call("url", vec![self.text(Marker::Value, &**url)]),
            Kind::Function(name) => {
                let is_math =
                    ["calc", "min", "max", "clamp"].contains(&&*name.to_ascii_lowercase());
                let arguments = match is_math {
                    true => self.list(Marker::Value, inside(word)),
                    false => self.values(inside(word)),
                };
                call(&first.text[..first.text.len() - 1], arguments)
            }
            // A number stays text unless JSON spells it the same way.
            Kind::Number { .. }
                if let Ok(number) = first.text.parse::<serde_json::Number>()
                    && number.to_string() == first.text =>
            {
                self.tuple(Marker::Value, Payload::Number(number), Vec::new())
            }
            _ => self.text(Marker::Value, to_text(word)),
        }
    }
}

/// The runs of `tokens` that white space outside blocks divides it into.
fn words<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut words = Vec::new();
    let mut start = 0;
    let mut at = 0;
    for component in components(tokens) {
        if at > start && (component[0].spaced || component[0].text == "!") {
            words.push(&tokens[start..at]);
            start = at;
        }
        at += component.len();
    }
    words.extend((at > start).then(|| &tokens[start..]));
    words
}
