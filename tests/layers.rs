//! Imports run one way.

use std::path::{Path, PathBuf};

/// Each part, and the parts of its level that it may use. None comes before one that it uses.
const PARTS: [(&str, &str); 15] = [
    ("input", ""),
    ("rate", ""),
    ("deadline", ""),
    ("memory", "rate"),
    ("pixels", "deadline memory"),
    ("text", "memory"),
    ("scene", "memory pixels text"),
    ("lang", "input deadline memory pixels text scene"),
    ("raster", "deadline memory pixels text scene"),
    ("display", "input pixels"),
    ("transport", "pixels"),
    ("client", "input rate memory pixels text scene lang"),
    ("screen", "input memory pixels scene raster display"),
    ("canvas", "pixels text scene lang raster client screen"),
    (
        "daemon",
        "input rate memory pixels text scene lang raster display transport client screen canvas",
    ),
];
const LANGUAGES: [(&str, &str); 5] =
    [("syntax", ""), ("ctx", ""), ("gsk", "syntax"), ("istf", "syntax"), ("guil", "syntax istf")];

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        _ if path.file_stem().unwrap() == "tests" => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(Some(path.with_extension("rs")).filter(|path| path.is_file())),
    }
}

/// Checks each path through `prefix` to one of `parts`, or to `top`, which none may use.
fn check(folder: &str, prefix: &str, parts: &[(&str, &str)], top: &str) {
    for (index, &(part, allowed)) in parts.iter().enumerate() {
        let is_in = |parts: &[(&str, &str)], name: &str| parts.iter().any(|part| part.0 == name);
        assert!(allowed.split_whitespace().all(|used| is_in(&parts[..index], used)), "{part}");
        let files = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(part));
        assert!(!files.is_empty(), "{part}");
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for path in code.split(prefix).skip(1) {
                let length = match path.starts_with('{') {
                    true => path.find(';'),
                    false => path.find(|c: char| !c.is_alphanumeric() && c != '_'),
                };
                for used in path[..length.unwrap()].split(['{', '}', ',', ':', ' ', '\n']) {
                    let is_allowed = used == part || allowed.split(' ').any(|name| name == used);
                    let counts = is_in(parts, used) || used == top;
                    assert!(is_allowed || !counts, "{} uses {used}", file.display());
                }
            }
        }
    }
}

#[test]
fn no_part_uses_one_above_or_beside_it() {
    check("src", "crate::", &PARTS, "cli");
    check("src/lang", "lang::", &LANGUAGES, "cli");
}
