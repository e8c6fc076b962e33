//! The man pages and completions. `packaging/verify` tries the ways to install.

use std::process::Command;

use crate::support::*;

fn manuals() -> Scratch {
    let share = Scratch::new();
    run(&["--write-manuals", &share.path("")], "").ok();
    share
}

#[test]
fn the_man_pages_have_every_flag_of_the_help() {
    if !installed("man") {
        return;
    }
    let share = manuals();
    for file in files(&share.root().join("man/man1"), "1") {
        let shown = Outcome::of(
            Command::new("man").env("MANWIDTH", "300").args(["--warnings", "-l"]).arg(&file),
            b"",
        )
        .ok();
        assert_eq!(shown.stderr, "", "{}", file.display());
        let name = file.file_stem().unwrap().to_str().unwrap();
        let help =
            run(&name.split('-').skip(1).chain(["--help"]).collect::<Vec<_>>(), "").ok().text();
        let flags = help
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .filter(|word| word.starts_with("--"));
        flags.for_each(|flag| assert!(shown.text().contains(flag), "{name}(1) lacks {flag}"));
    }
}

#[test]
fn bash_completes_tools_and_flags_and_nothing_hidden() {
    let script = manuals();
    let complete = |words: &str| {
        let ask = format!(
            "source \"$0\"; COMP_WORDS=(ctxd {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _ctxd ctxd \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo -n \"${{COMPREPLY[*]}}\""
        );
        Outcome::of(
            Command::new("bash").args([
                "-c",
                &ask,
                &script.path("bash-completion/completions/ctxd"),
            ]),
            b"",
        )
        .ok()
        .text()
    };
    assert_eq!(
        ["ren", "--disp", "ctl scr", "--wr"].map(complete),
        ["render", "--display", "screenshot", ""]
    );
}
