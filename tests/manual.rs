//! The manual against itself and the product.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use crate::support::*;

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let readmes = [
        "README.md",
        "CONTRIBUTING.md",
        "examples/README.md",
        "firmware/README.md",
        "clients/python/README.md",
    ]
    .map(|name| root.join(name));
    files(&root.join("docs"), "md").into_iter().chain(readmes).collect()
}

/// The lines outside code blocks.
fn prose(page: &Path) -> Vec<String> {
    let text = read_to_string(page).unwrap();
    let lines = text.split("```").step_by(2).flat_map(str::lines);
    lines.filter(|line| !line.starts_with("    ")).map(str::to_owned).collect()
}

fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        let outside_code: String = prose(&page).join("\n").split('`').step_by(2).collect();
        let links = outside_code.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_it = |line: &String| line.starts_with('#') && anchor(line) == wanted;
            assert!(
                target.exists() && (wanted.is_empty() || prose(&target).iter().any(is_it)),
                "{}: {link}",
                page.display()
            );
        }
    }
}

#[test]
fn every_flag_is_in_the_manual() {
    let manual: String = pages().iter().map(|page| read_to_string(page).unwrap()).collect();
    for tool in [
        "",
        "render",
        "send",
        "monitor",
        "mqtt",
        "notify",
        "check",
        "fmt",
        "ctl",
        "ctl status",
        "syntax print",
    ] {
        let help = run(&tool.split_whitespace().chain(["--help"]).collect::<Vec<_>>(), "").ok();
        let help = help.text();
        let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
        let is_usual = |flag: &str| ["--help", "--version"].contains(&flag);
        for flag in words.filter(|word| word.starts_with("--") && !is_usual(word)) {
            assert!(manual.contains(flag), "ctxd {tool} {flag}");
        }
    }
}

#[test]
fn the_help_lists_every_mode_and_dialect() {
    let help = run(&["--help"], "").ok().text();
    for option in ["mode", "dialect"] {
        let refusal = run(&["--listen", &format!("0,{option}=?")], "").stderr;
        let values = refusal.split_once("one of: ").unwrap().1.lines().next().unwrap();
        assert!(help.contains(&format!("{option}={} ", values.replace(", ", "|"))), "{values}");
    }
}

#[test]
fn every_example_in_ctx_or_gguiml_is_free_of_diagnostics() {
    let mut count = 0;
    for page in pages() {
        for block in read_to_string(&page).unwrap().split("```").skip(1).step_by(2) {
            if let Some((language @ ("ctx" | "gguiml"), text)) = block.split_once('\n') {
                let outcome = run(&["check", "--format", language, "-"], text).ok();
                assert_eq!(outcome.text() + &outcome.stderr, "", "{}", page.display());
                count += 1;
            }
        }
    }
    assert!(count > 0);
}
