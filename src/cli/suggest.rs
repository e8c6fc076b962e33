//! Guesses the command that was meant by a word that is neither a tool nor a flag.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Command, Error};
use ctxd_lang::wording::closest;

use super::source::{FileKind, kind_by_extension};

/// Adds tips to an error about an unexpected word among `arguments`, which lack the program's name.
pub fn add_tips(mut error: Error, ctxd: &Command, arguments: &[String]) -> Error {
    let in_a_tool = arguments.first().is_some_and(|first| ctxd.find_subcommand(first).is_some());
    let word = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    if error.kind() != ErrorKind::UnknownArgument || in_a_tool || word.starts_with('-') {
        return error;
    }
    let Some(index) = arguments.iter().position(|argument| *argument == word) else { return error };
    let quoted = |words: &[String]| words.iter().map(|word| format!(" {}", quote(word))).collect();
    let line = Line { before: quoted(&arguments[..index]), after: quoted(&arguments[index + 1..]) };
    let tips = tips(ctxd, &word, &line).into_iter().map(StyledStr::from).collect();
    error.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips));
    error
}

/// The arguments on each side of the word, quoted for a shell and each after a space.
struct Line {
    before: String,
    after: String,
}

fn tips(ctxd: &Command, word: &str, line: &Line) -> Vec<String> {
    let Line { before, after } = line;
    let path = Path::new(word);
    let file = quote(word);
    let is_program =
        path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0);
    let show = || {
        let is_png = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("png"));
        let png = path.with_extension(if is_png { "out.png" } else { "png" });
        let png = quote(&png.file_name().unwrap_or_default().to_string_lossy());
        vec![
            format!("to show it on a running daemon: ctxd send {file}"),
            format!("to draw it without one: ctxd render {file} -o {png}"),
        ]
    };
    if before.ends_with(" --monitor") {
        return vec![format!("a layout follows an equals sign: ctxd{before}={file}{after}")];
    }
    match kind_by_extension(path) {
        Some(FileKind::Picture(_)) => show(),
        Some(FileKind::Sheet) => {
            vec![format!("to use it as a style sheet: ctxd{before} --style {file}{after}")]
        }
        None if word.ends_with(".toml") => {
            vec![format!("to use it as the configuration: ctxd{before} --config {file}{after}")]
        }
        None => match tool_like(ctxd, word) {
            Some(tool) => vec![format!("did you mean `ctxd {tool}{after}{before}`?")],
            None if is_program => {
                let folder = if word.contains('/') { "" } else { "./" };
                vec![format!("to run it on a pty: ctxd{before} --pty -- {folder}{file}{after}")]
            }
            None if path.is_file() => show(),
            None => vec![format!("the tools are {}", names(ctxd).collect::<Vec<_>>().join(", "))],
        },
    }
}

/// The tool, or the action of `ctl`, that is spelled most like `word`.
fn tool_like(ctxd: &Command, word: &str) -> Option<String> {
    let actions = || ctxd.find_subcommand("ctl").into_iter().flat_map(names);
    let name = closest(word, names(ctxd).chain(actions()))?;
    Some(if ctxd.find_subcommand(name).is_some() { name.to_owned() } else { format!("ctl {name}") })
}

fn names(command: &Command) -> impl Iterator<Item = &str> {
    command.get_subcommands().map(Command::get_name)
}

/// `word` as a shell needs it.
pub fn quote(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=,+@%".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
