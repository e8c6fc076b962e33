use ctxd_testkit::corpus;
use serde_json::{Value, json};

use super::generate::generate_decorated;
use super::tokens::{to_text, tokenize};
use super::tree::{Node, Visit, walk};
use super::*;

const COMPACT: Layout = Layout { compact: true, force_braces: false };
const BRACES: Layout = Layout { compact: false, force_braces: true };

fn check(definition: &str, value: &str) -> Result<(), Mismatch> {
    Grammar::default().check(&Definition::parse(definition).unwrap(), value)
}

#[test]
fn every_mdn_definition_gives_the_same_tree_and_texts() {
    let Some(folder) = corpus("syntax") else { return };
    let lines = std::fs::read_to_string(folder.join("mdn.jsonl")).unwrap();
    for line in lines.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let source = case["source"].as_str().unwrap();
        let tree = parse(source).unwrap_or_else(|error| panic!("{source}: {error}"));
        assert_eq!(serde_json::to_value(&tree).unwrap(), case["ast"], "{source}");
        assert_eq!(generate(&tree, Layout::default()), case["generated"]);
        assert_eq!(generate(&tree, COMPACT), case["compact"]);
        assert_eq!(generate(&tree, BRACES), case["braces"]);
        assert_eq!(parse(&generate(&tree, COMPACT)).unwrap(), tree);
        assert!(Definition::parse(source).is_ok(), "{source}");
    }
    assert_eq!(lines.lines().count(), 664);
}

/// Runs the cases of a corpus folder, and gives the number of values tried.
fn run_cases(folder: &std::path::Path, wanted: impl Fn(&str, &str) -> bool) -> usize {
    let mut tried = 0;
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let file = path.file_stem().unwrap().to_str().unwrap();
        let cases: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        for (title, case) in cases.as_object().unwrap().iter().filter(|case| wanted(file, case.0)) {
            let mut grammar = Grammar::default();
            let named = |map: &Value| map.as_object().cloned().unwrap_or_default();
            for (name, source) in
                named(&case["types"]).iter().chain(&named(&case["lexer"]["types"]))
            {
                grammar.define_type(name, source.as_str().unwrap()).unwrap();
            }
            for (name, source) in &named(&case["lexer"]["properties"]) {
                grammar.define_property(name, source.as_str().unwrap()).unwrap();
            }
            let definition = Definition::parse(case["syntax"].as_str().unwrap_or(title)).unwrap();
            for (list, valid) in [("valid", true), ("invalid", false)] {
                for value in case[list].as_array().into_iter().flatten() {
                    let result = grammar.check(&definition, value.as_str().unwrap());
                    assert_eq!(result.is_ok(), valid, "{file}: {title}: {value}: {result:?}");
                    tried += 1;
                }
            }
        }
    }
    tried
}

#[test]
fn the_match_corpus_passes_whole() {
    let Some(folder) = corpus("syntax") else { return };
    assert_eq!(run_cases(&folder.join("match"), |_, _| true), 182 + 241);
}

#[test]
fn the_parse_corpus_passes_but_for_all_of_css_and_library_quirks() {
    let Some(folder) = corpus("syntax") else { return };
    let tried = run_cases(&folder.join("parse"), |file, title| {
        !["default-properties", "atrules", "var"].contains(&file) && !title.contains("hack")
    });
    assert_eq!(tried, 592);
}

#[test]
fn a_function_with_alternatives_holds_an_implicit_group() {
    let tree = serde_json::to_value(parse("f( a | b )").unwrap()).unwrap();
    assert_eq!(tree["terms"][0], json!({"type": "Function", "name": "f"}));
    assert_eq!(tree["terms"][1]["combinator"], "|");
    assert_eq!(tree["terms"][1]["explicit"], false);
    assert_eq!(tree["terms"][2], json!({"type": "Token", "value": ")"}));
}

#[test]
fn rare_forms_print_as_they_read() {
    for source in [
        "a+# b#? c{2}? d{2,3}? e#{2,} f#{1,4}",
        "<boolean-expr[a | b]> <boolean-expr[<x>]>",
        "<angle [-90deg,90deg]> <number [-∞,0.5]> <rgb()>",
        "a [, b ]* '+'? ;? { c } @page",
        "[ a? b? ]!#",
    ] {
        assert_eq!(generate(&parse(source).unwrap(), Layout::default()), source);
    }
    assert_eq!(generate(&parse("a{1} b{ 2 , 4 }").unwrap(), Layout::default()), "a b{2,4}");
}

#[test]
fn the_walk_enters_and_leaves_in_order() {
    let mut seen = Vec::new();
    let tree = parse("a | b+").unwrap();
    walk(&tree, &mut |visit| match visit {
        Visit::Enter(node) => seen.push(format!(">{}", generate(node, COMPACT))),
        Visit::Leave(node) => seen.push(format!("<{}", generate(node, COMPACT))),
    });
    assert_eq!(seen.join(" "), ">a|b+ >a <a >b+ >b <b <b+ <a|b+");
}

#[test]
fn decoration_wraps_each_nodes_own_text() {
    let tree = parse("a && <n [0,1]>#").unwrap();
    let text = generate_decorated(&tree, Layout::default(), |text, node| match node {
        Node::Keyword { .. } | Node::Range { .. } | Node::Multiplier { .. } => format!("«{text}»"),
        _ => text,
    });
    assert_eq!(text, "«a» && <n« [0,1]»>«#»");
}

#[test]
fn bad_definitions_are_pointed_at() {
    for (source, offset, words) in [
        ("a |", 3, "expected a term"),
        ("| a", 0, "expected a term"),
        ("a & b", 2, "`&&`"),
        ("[ a", 3, "expected `]`"),
        ("a ]", 2, "closes no"),
        ("<a", 2, "expected `>`"),
        ("a{3,1}", 1, "impossible"),
        ("a{99999999999}", 2, "a count"),
        ("a ?", 2, "directly follow"),
        ("'a", 0, "never closed"),
        ("<n [1,x]>", 6, "a number"),
        ("<‘color’>", 1, "curly quotes"),
        (&"[".repeat(100_000), 64, "at most 64"),
        (&"f(".repeat(100_000), 128, "at most 64"),
    ] {
        let error = parse(source).unwrap_err();
        assert!(error.offset == offset && error.message.contains(words), "{error:?}");
    }
}

#[test]
fn a_mismatch_names_what_was_expected() {
    for (definition, value, span, message) in [
        ("<length>{1,2}", "1px red", 4..7, "expected <length> or the end, found `red`"),
        ("a b", "a", 1..1, "expected `b`, found the end"),
        ("a || b", "a a a x", 2..3, "expected `b` or the end, found `a`"),
        ("<color>", "12", 0..2, "expected <color>, found `12`"),
        ("f( <number># )", "f(1 2)", 4..5, "expected `,` or `)`, found `2`"),
        (
            "top | center",
            "centre",
            0..6,
            "expected `top` or `center`, found `centre`; did you mean `center`?",
        ),
        ("<lenght>", "1px", 0..3, "unknown type <lenght>; did you mean `length`?"),
    ] {
        assert_eq!(check(definition, value), Err(Mismatch { span, message: message.to_owned() }));
    }
}

#[test]
fn built_in_types_know_their_values() {
    for (definition, valid, invalid) in [
        (
            "<length>",
            "0|1EM|2dvh|calc(1px + 2em * 3)|min(1px, 2vw)",
            "1|1s|5%|calc(1px + 5%)|calc(1px +2px)|calc(0)",
        ),
        (
            "<length-percentage [0,∞]>",
            "calc(5% - 9px)|max(5%, 1px)",
            "-1px|calc(1px * 1px)|calc(1px",
        ),
        ("<percentage [0,30]>", "30%|0%", "30.1%|0"),
        ("<integer>", "+3|calc(3 / 2)", "3.0|1e2|3px"),
        (
            "<color>",
            "#abcd|RED|transparent|rgba(1,2,3)|rgb(1 2 3 / 50%)|oklch(70% .1 20)",
            "#abcde|redd|rgb(1,2)|rgb(1,2,3,)",
        ),
        ("<position>", "top|top left|10% top|right 1px top 2px", "top 10%|left right"),
        ("<url>", "url(a.png)|url('a b')", "url(a b)|a.png"),
        ("<custom-ident>", "x", "inherit|'x'"),
        ("<declaration-value> ';'", "a (b; c);", "a; b;|a);"),
        ("f( a )+ g( b )?", "f(a) f(a)|f(a) g(b)", "f(a))|f(a) g(b"),
        ("[ a , b? ]#", "a, a|a, b, a", "a,, a"),
    ] {
        for value in valid.split('|') {
            assert_eq!(check(definition, value), Ok(()), "{definition}: {value}");
        }
        for value in invalid.split('|') {
            assert!(check(definition, value).is_err(), "{definition}: {value}");
        }
    }
}

#[test]
fn ambiguous_definitions_are_decided_within_the_step_limit() {
    let many = |term: &str, joint: &str| vec![term; 40].join(joint);
    let overlapping: Vec<_> = (0..40).map(|n| format!("[ a | b{n} ]")).collect();
    for (definition, count) in [
        ("[ [ [ a* ]* ]* ]*".to_owned(), 300),
        ("[ a | a a | a a a ]+".to_owned(), 5000),
        ("[ a? ]{4000000000}".to_owned(), 100),
        (many("a?", " ") + " " + &many("a", " "), 40),
        (many("a", " || "), 40),
        (many("a?", " && "), 30),
        (many("a+", " && "), 60),
        (overlapping.join(" || "), 40),
    ] {
        let value = "a ".repeat(count);
        assert_eq!(check(&definition, &value), Ok(()), "{definition}");
        let mismatch = check(&definition, &format!("{value}x")).unwrap_err();
        assert_eq!(mismatch.span.start, value.len(), "{definition}: {mismatch}");
    }
}

#[test]
fn limits_give_a_refusal() {
    let distinct: Vec<_> = (1..40).map(|n| format!("a{{1,{n}}}")).collect();
    let hard = check(&distinct.join(" && "), &"a ".repeat(60)).unwrap_err();
    assert!(hard.message.contains("too ambiguous"), "{hard}");
    assert!(check("a*", &"a ".repeat(70_000)).unwrap_err().message.contains("at most"));

    let mut grammar = Grammar::default();
    grammar.define_type("loop", "<loop> a | a").unwrap();
    let looped = grammar.check(&Definition::parse("<loop>").unwrap(), "a").unwrap_err();
    assert!(looped.message.contains("begins with itself"), "{looped}");
    let deep = format!("{}1px{}", "calc(".repeat(5000), ")".repeat(5000));
    assert!(check("<length>", &deep).is_err());
}

/// Where `node` can end, by trying every order and count. Slow, and plainly right.
fn ends_by_search(node: &Node, words: &[&str], at: usize) -> Vec<usize> {
    use super::tree::Combinator::*;
    fn in_any_order(terms: &[&Node], all: bool, words: &[&str], at: usize) -> Vec<usize> {
        let mut ends = Vec::new();
        for index in 0..terms.len() {
            let mut others = terms.to_vec();
            for end in ends_by_search(others.remove(index), words, at) {
                ends.extend((!all || others.is_empty()).then_some(end));
                ends.extend(in_any_order(&others, all, words, end));
            }
        }
        ends
    }
    let step = |term, starts: &[usize]| -> Vec<usize> {
        let ends = starts.iter().flat_map(|&at| ends_by_search(term, words, at));
        ends.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    };
    match node {
        Node::Keyword { name } => {
            (words.get(at) == Some(&&**name)).then_some(at + 1).into_iter().collect()
        }
        Node::Group { terms, combinator: Sequence, .. } => {
            terms.iter().fold(vec![at], |starts, term| step(term, &starts))
        }
        Node::Group { terms, combinator: One, .. } => {
            terms.iter().flat_map(|term| step(term, &[at])).collect()
        }
        Node::Group { terms, combinator, .. } => {
            in_any_order(&Vec::from_iter(terms), *combinator == All, words, at)
        }
        Node::Multiplier { min, max, term, .. } => {
            let rounds = std::iter::successors(Some(vec![at]), |starts| Some(step(term, starts)));
            let max = if *max == 0 { words.len() + 2 } else { *max as usize };
            rounds.take(max + 1).skip(*min as usize).flatten().collect()
        }
        _ => unreachable!(),
    }
}

fn random_definition(random: &mut fastrand::Rng, depth: usize) -> String {
    let term = if depth == 0 || random.usize(..3) == 0 {
        random.choice(["a", "b", "c"]).unwrap().to_owned()
    } else {
        let count = random.usize(2..if depth == 1 { 4 } else { 6 });
        let terms: Vec<_> = (0..count).map(|_| random_definition(random, depth - 1)).collect();
        format!("[ {} ]", terms.join(random.choice([" ", " | ", " || ", " && "]).unwrap()))
    };
    term + random.choice(["", "", "", "?", "*", "+", "{2}", "{1,2}"]).unwrap()
}

#[test]
fn the_matcher_agrees_with_exhaustive_search() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut matched = 0;
    for _ in 0..400 {
        let source = random_definition(&mut random, 2);
        let words: Vec<_> =
            (0..random.usize(..5)).map(|_| ["a", "b", "c"][random.usize(..3)]).collect();
        let expected = ends_by_search(&parse(&source).unwrap(), &words, 0).contains(&words.len());
        assert_eq!(check(&source, &words.join(" ")).is_ok(), expected, "{source}: {words:?}");
        matched += usize::from(expected);
    }
    assert!((80..320).contains(&matched), "{matched}");
}

#[test]
fn tokens_print_without_comments_and_stay_apart() {
    assert_eq!(to_text(&tokenize(" a/**/b  f( 1px/* */,2 ) [x~=y]")), "a b f( 1px,2 ) [x~=y]");
}
