//! The examples of the ISTF draft, which is read from beside the corpus.

use ctxd_lang::value_syntax::tokens::tokenize;
use ctxd_testkit::corpus;
use serde_json::{Value, json};

use super::*;

fn draft() -> Option<String> {
    let text = std::fs::read_to_string(corpus("../specs")?.join("istf.md")).unwrap();
    Some(text.replace("Â\u{a0}", ""))
}

/// The fenced blocks of `text`, each with its language and the prose before it.
fn blocks(text: &str) -> Vec<(&str, &str, &str)> {
    let pieces: Vec<_> = text.split("```").collect();
    let fenced = pieces.chunks_exact(2).map(|pair| (pair[0], pair[1].split_once('\n').unwrap()));
    fenced.map(|(prose, (language, code))| (prose, language, code)).collect()
}

/// The draft's JavaScript as JSON: markers become their names, a function becomes its result, a
/// variable becomes a binding whose default is its name, and commas are put right.
fn tuples(script: &str) -> Vec<Value> {
    let mut open = vec![Vec::new()];
    let mut rest = script;
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[1..].find(end).map_or(rest.len(), |at| 1 + at + end.len());
        let length = match first {
            '\'' | '"' | '`' => through(&first.to_string()),
            '/' => through(if rest.starts_with("//") { "\n" } else { "*/" }),
            _ => rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()).max(1),
        };
        let (word, after) = rest.split_at(length);
        rest = after;
        let value = match first {
            ']' => Value::Array(open.pop().unwrap()),
            '\'' | '"' | '`' => json!(word[1..length - 1]),
            '0'..='9' => word.parse().unwrap(),
            'A'..='Z' => json!(word),
            'a'..='z' => json!({"ref": word, "default": word}),
            _ => {
                open.extend((first == '[').then(Vec::new));
                continue;
            }
        };
        open.last_mut().unwrap().push(value);
    }
    match &open[0][..] {
        [Value::Array(whole)] if whole[0].is_array() => whole.clone(),
        loose => loose.to_vec(),
    }
}

/// Markers by the numbers in the draft's own table.
fn numbered(tuples: &Value, draft: &str) -> Value {
    let tuple = |tuple: &Value| {
        let name = tuple[0].as_str().unwrap().replace("SELECTOR_COMPOUND", "COMPOUND_SELECTOR");
        let (_, after) = draft.split_once(&format!("const {name} = ")).unwrap();
        let mut tuple = tuple.clone();
        tuple[0] = after.lines().next().unwrap().parse().unwrap();
        if let Some(nested) = tuple.get_mut(1).filter(|payload| payload.is_array()) {
            *nested = numbered(nested, draft);
        }
        tuple
    };
    tuples.as_array().unwrap().iter().map(tuple).collect()
}

/// CSS without the spaces and last semicolons that mean nothing.
fn tidy(css: &str) -> String {
    let spaced = |token: &ctxd_lang::value_syntax::tokens::Token<'_>| {
        format!("{}{}", if token.spaced { " " } else { "" }, token.text)
    };
    let text: String = tokenize(css).iter().map(spaced).collect();
    let slack =
        [(" {", "{"), ("{ ", "{"), (" }", "}"), ("} ", "}"), (": ", ":"), ("; ", ";"), (";}", "}")];
    slack.iter().fold(text.trim().to_owned(), |text, (from, to)| text.replace(from, to))
}

/// Checks both directions. CSS cannot say which parts were names or references, so for those
/// examples the ISTF made from the CSS is checked by converting it back.
#[track_caller]
fn assert_equivalent(css: &str, tuples: Vec<Value>, draft: &str) {
    let by_name = Value::Array(tuples);
    let by_number = numbered(&by_name, draft);
    for istf in [&by_name, &by_number] {
        assert_eq!(tidy(&converted(&istf.to_string(), Format::Css)), tidy(css));
        assert_eq!(converted(&istf.to_string(), Format::Istf), by_number.to_string());
    }
    let made = converted(css, Format::Istf);
    assert_eq!(tidy(&converted(&made, Format::Css)), tidy(css));
    let said = by_name.to_string();
    if !said.contains("_REF") && !said.contains(r#"["RULE_START",1],["RULE_NAME""#) {
        assert_eq!(made, by_number.to_string());
    }
}

/// A fragment of the draft inside as much of a sheet as it needs.
fn completed(css: &str, fragment: Vec<Value>) -> (String, Vec<Value>) {
    let marker = fragment[0][0].as_str().unwrap();
    let (css, before, after) = match marker {
        "RULE_START" => (format!("{css} {{}}"), "", "[RULE_END]"),
        _ if marker.contains("SELECTOR") => {
            (format!("{css} {{}}"), "[RULE_START, 1]", "[RULE_END]")
        }
        _ if fragment.len() == 1 && marker == "PROPERTY" => {
            (format!("{css}: 0;"), "", "[VALUE, 0]")
        }
        _ if marker.contains("PROPERTY") => (format!("{css};"), "", ""),
        _ => (format!("a: {css};"), "[PROPERTY, 'a']", ""),
    };
    (css, [tuples(before), fragment, tuples(after)].concat())
}

#[test]
fn every_whole_example_converts_both_ways() {
    let Some(draft) = draft() else { return };
    let mut count = 0;
    for pair in blocks(&draft).windows(2) {
        let [(_, "css", css), (_, "js", script)] = *pair else { continue };
        if css.starts_with('[') {
            continue;
        }
        // The draft's slips, and the suffix that its consumer would make up for a named rule.
        let css = css.replace("-123456", "").replace("border-color", "border");
        let script = script.replace("1],\n    [CONDITION", "4],\n    [CONDITION");
        assert_equivalent(&css, tuples(&script), &draft);
        count += 1;
    }
    assert_eq!(count, 14);
}

#[test]
fn every_fragment_converts_both_ways() {
    let Some(draft) = draft() else { return };
    let mut count = 0;
    for (at, arrow) in draft.match_indices("` =>") {
        let css = draft[..at].rsplit('`').next().unwrap();
        let after = draft[at + arrow.len()..].trim_start();
        let script = match after.strip_prefix("```js") {
            Some(block) => block.split("```").next().unwrap(),
            None => after.split('`').nth(1).unwrap(),
        };
        // One example gives two ways to write its value.
        for way in script.split("// Using a string value:") {
            let mut fragment = tuples(way);
            if fragment[0][0] == "VALUE_REF" {
                fragment.insert(0, json!(["PROPERTY", "border"]));
            }
            let (css, whole) = completed(css, fragment);
            assert_equivalent(&css, whole, &draft);
            count += 1;
        }
    }
    assert_eq!(count, 19);
}

#[test]
fn the_attribute_and_string_examples_convert_both_ways() {
    let Some(draft) = draft() else { return };
    let blocks = blocks(&draft);
    let at =
        blocks.iter().position(|(_, language, code)| *language == "css" && code.starts_with('['));
    let [(_, _, selectors), (_, _, scripts)] = blocks[at.unwrap()..][..2] else { panic!() };
    let pairs: Vec<_> = selectors.lines().zip(scripts.split("\n\n")).collect();
    for (selector, script) in &pairs {
        let (css, whole) = completed(&selector.replace("${domain}", "domain"), tuples(script));
        assert_equivalent(&css, whole, &draft);
    }
    assert_eq!(pairs.len(), 5);

    let (_, _, script) =
        blocks.iter().find(|(prose, ..)| prose.contains("an interpolation")).unwrap();
    let script = script.replace("|ATTRIBUTE_VALUE_REF", "").replace("|ATTRIBUTE", "");
    let (css, whole) = completed("\"hello, name\"", tuples(&script));
    assert_equivalent(&css, whole, &draft);
}

#[test]
fn all_35_markers_have_the_drafts_names_and_numbers() {
    let Some(draft) = draft() else { return };
    let named = super::conversion::EVERY_MARKER;
    let numbers = numbered(&serde_json::from_str(named).unwrap(), &draft);
    assert_eq!(converted(named, Format::Istf), numbers.to_string());
    let table: Vec<_> =
        draft.lines().filter_map(|line| line.strip_prefix("const ")?.split(' ').next()).collect();
    assert_eq!(table.len(), 35);
    table.iter().for_each(|name| assert!(named.contains(&format!("[\"{name}\"")), "{name}"));
}
