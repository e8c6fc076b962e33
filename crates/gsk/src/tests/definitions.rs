//! The property table's syntaxes as value definitions, checked against the corpus and the parser.

use std::collections::BTreeSet;

use ctxd_lang::value_syntax::tokens::{Token, components, inside, to_text, tokenize};
use ctxd_lang::value_syntax::{Definition, Grammar, Mismatch};
use ctxd_testkit::corpus;
use ctxd_text::Fonts;

use crate::table::{DefaultValue, NODE_TYPES, NodeType, Property, Syntax};

/// The types that [`definition`] uses, beyond those of CSS. `<color>` is GTK's, not CSS's.
pub const TYPES: &[(&str, &str)] = &[
    ("point", "<number>{2}"),
    ("rect", "<number>{4}"),
    ("rounded-rect", "<rect> [ / <number>{1,4} ]{0,2}"),
    (
        "color",
        "<hex-color> | <ident> | rgb( <channels> ) | rgba( <channels> , <number> ) \
         | hsl( <number> , <percentage>#{2} , <number>? ) | hsla( <number> , <percentage>#{2} , <number>? ) \
         | color( <color-state> <alpha-value>{3} [ / <alpha-value> ]? )",
    ),
    ("channels", "<number>#{3} | <percentage>#{3}"),
    ("filter-state", "srgb | srgb-linear | rec2100-pq | rec2100-linear"),
    ("color-state", "<filter-state> | oklab | oklch | <string>"),
    ("stop", "<number [0,1]> <number>? <color>"),
    ("snap", "[ none | floor | ceil | round | grow | shrink ]{1,4}"),
    (
        "transfer",
        "none | levels( <number> ) | linear( <number>#{2} ) | gamma( <number>#{3} ) \
         | discrete( <number>#{1,24} ) | table( <number>#{1,24} )",
    ),
    (
        "transform",
        "translate( <number>#{1,2} ) | translateX( <number> ) | translateY( <number> ) \
         | translateZ( <number> ) | translate3d( <number>#{3} ) \
         | scale( <number>#{1,2} ) | scaleX( <number> ) | scaleY( <number> ) \
         | scaleZ( <number> ) | scale3d( <number>#{3} ) \
         | rotate( <number> ) | rotateX( <number> ) | rotateY( <number> ) \
         | rotateZ( <number> ) | rotate3d( <number>#{4} ) \
         | skew( <number>#{2} ) | skewX( <number> ) | skewY( <number> ) \
         | matrix( <number>#{6} ) | matrix3d( <number>#{16} ) | perspective( <number> )",
    ),
    ("contour", "<string> | <rounded-rect> | [ rect | rounded-rect | circle ] { <any-value>? }"),
    ("texture", "[ <string>? [ <url> | [ memory | dmabuf | d3d12 ] { <any-value> } ]? ]!"),
    ("glyph", "<string> | <integer> [ <number> [ <point> same-cluster? color? ]? ]?"),
    ("node", "<ident> <string>? [ { <any-value>? } ]? | <string>"),
];

/// What a value of `syntax` looks like. The parser asks more: names must be known, stops in order.
pub fn definition(syntax: Syntax) -> String {
    match syntax {
        Syntax::Keyword(words) | Syntax::LowerKeyword(words) => return words.join(" | "),
        Syntax::Number | Syntax::Fraction => "<number>",
        Syntax::Unsigned | Syntax::Positive => "<number [0,∞]>",
        Syntax::Count => "<integer [0,∞]>",
        Syntax::Integer => "<integer>",
        Syntax::Boolean => "true | false",
        Syntax::Pair => "<number>{1,2}",
        Syntax::Circle => "<point>? <number [0,∞]>",
        Syntax::FilterState => "<filter-state>",
        Syntax::Snap => "<snap>",
        Syntax::TransferFunction => "<transfer>",
        Syntax::Channels => "[ red | green | blue | alpha ]{2}",
        Syntax::Isolations => "all | none | not? [ background | copy-paste ]+",
        Syntax::Point => "<point>",
        Syntax::Vector => "<number>{4}",
        Syntax::Widths => "<number>{1,4}",
        Syntax::Dash => "none | <number [0,∞]>+",
        Syntax::String => "<string>",
        Syntax::Path => "<contour> | <string>? { <any-value>? }",
        Syntax::Rect => "<rect>",
        Syntax::RoundedRect => "<rounded-rect>",
        Syntax::Color => "<color>",
        Syntax::Colors => "<color>{1,4}",
        Syntax::ColorState => "<color-state>",
        Syntax::Stops => "<stop>#{2,}",
        Syntax::Shadows => "[ <color> <point> <number>? ]#",
        Syntax::Uniforms => "[ <number>{1,4} ]#",
        Syntax::Transform => "none | <transform>+",
        Syntax::Script => "<url>",
        Syntax::Texture => "<texture>",
        Syntax::Font => "<string> <url>?",
        Syntax::Glyphs => "<glyph>#",
        Syntax::Node => "<node>",
    }
    .to_owned()
}

struct Checker(Grammar);

impl Checker {
    fn new() -> Self {
        let mut grammar = Grammar::default();
        TYPES.iter().for_each(|(name, source)| grammar.define_type(name, source).unwrap());
        Self(grammar)
    }

    fn check(&self, property: &Property, value: &[Token<'_>]) -> Result<(), Mismatch> {
        self.0.check_tokens(&Definition::parse(&definition(property.syntax)).unwrap(), value)
    }
}

type Declaration<'t, 'a> = (&'static NodeType, &'static Property, &'t [Token<'a>]);

/// Finds the declarations of known properties in `block`, which holds nodes unless it has an
/// `owner`. It shares no code with the parser.
fn declarations<'t, 'a>(
    mut block: &'t [Token<'a>],
    owner: Option<&'static NodeType>,
    found: &mut Vec<Declaration<'t, 'a>>,
) {
    while !block.is_empty() {
        let head = components(block)
            .take_while(|part| !matches!(part[0].text, ";" | "{"))
            .flatten()
            .count();
        let end = components(&block[head..]).next().unwrap_or_default();
        let mut statement = &block[..head + if end.len() > 1 { end.len() } else { 0 }];
        block = &block[head + end.len()..];
        if let (Some(owner), [name, _colon, value @ ..]) = (owner, statement) {
            found.extend(
                owner.index_of(name.text).map(|index| (owner, &owner.properties[index], value)),
            );
            statement = value;
        }
        if let Some(node_type) = statement.first().and_then(|name| NodeType::named(name.text)) {
            declarations(inside(end), Some(node_type).filter(|it| it.name != "container"), found);
        }
    }
}

/// The lines that a `.errors` file of the corpus reports.
fn reported_lines(errors: &str) -> BTreeSet<usize> {
    errors.lines().filter_map(|line| line.split(':').nth(1)?.parse().ok()).collect()
}

#[test]
fn a_corpus_value_matches_its_definition_unless_gtk_reports_it() {
    let Some(folder) = corpus("gsk") else { return };
    let checker = Checker::new();
    let (mut matched, mut refused) = (0, 0);
    let mut unreported = Vec::new();
    let files = ["parse", "compare", "apps"]
        .into_iter()
        .flat_map(|name| folder.join(name).read_dir().unwrap());
    for path in
        files.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "node")
    {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let reported = reported_lines(
            &std::fs::read_to_string(path.with_extension("errors")).unwrap_or_default(),
        );
        let tokens = tokenize(&text);
        let mut found = Vec::new();
        declarations(&tokens, None, &mut found);
        for (_, property, value) in found {
            // A child's declarations are checked separately.
            let outline: Vec<_> = match (property.syntax, components(value).last()) {
                (Syntax::Node, Some(body @ [_, .., close])) => {
                    [&value[..=value.len() - body.len()], std::slice::from_ref(close)].concat()
                }
                _ => value.to_vec(),
            };
            let Err(mismatch) = checker.check(property, &outline) else {
                matched += 1;
                continue;
            };
            let line = text[..mismatch.span.start].matches('\n').count() + 1;
            match reported.contains(&line) {
                true => refused += 1,
                false => unreported.push(format!("{}:{line}: {mismatch}", path.display())),
            }
        }
    }
    assert_eq!(unreported, [""; 0]);
    assert_eq!((matched, refused), (11_855, 11));
}

#[test]
fn the_parser_and_the_definitions_agree_on_defaults_and_on_damaged_defaults() {
    let checker = Checker::new();
    let fonts = Fonts::isolated(Vec::new());
    for node_type in NODE_TYPES {
        for property in node_type.properties.iter().filter(|it| it.syntax != Syntax::Node) {
            let (DefaultValue::Printed(default) | DefaultValue::Omitted(default)) =
                property.default
            else {
                continue;
            };
            let tokens = tokenize(default);
            assert_eq!(checker.check(property, &tokens), Ok(()), "{}", property.name);
            let shorter =
                to_text(&tokens[..tokens.len() - components(&tokens).last().unwrap().len()]);
            for value in [
                shorter,
                format!("{default} 1"),
                format!("{default} 1px"),
                format!("{default}, {default}"),
            ] {
                let document = format!("{} {{ {}: {value}; }}", node_type.name, property.name);
                let (_, diagnostics) = crate::format(document.as_bytes(), &fonts, None).unwrap();
                let is_read = !diagnostics.iter().any(|diagnostic| diagnostic.is_error());
                assert!(
                    !is_read || checker.check(property, &tokenize(&value)).is_ok(),
                    "{document}"
                );
            }
        }
    }
}
