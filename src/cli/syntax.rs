//! `ctxd syntax`.

#![allow(rustdoc::invalid_html_tags, reason = "these comments are the text of --help")]

use std::ops::Range;
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, bail};
use ctxd_lang::value_syntax::{Definition, Grammar, Layout, SyntaxError, generate, parse};

use super::{eprint, print};

/// The exit code of `match` for a faulty definition, since 1 means that the value does not match.
const BAD_DEFINITION: u8 = 2;
/// Characters shown on each side of a fault.
const EXCERPT_CONTEXT: usize = 48;

/// Parse or print a CSS value definition, or match a value against one
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Print a definition's tree as JSON
    Parse {
        /// Such as '<length>{1,4} | auto'
        #[arg(value_name = "DEF", allow_hyphen_values = true)]
        definition: String,
    },
    /// Print a definition in its canonical form
    Print {
        /// Such as '<length>{1,4} | auto'
        #[arg(value_name = "DEF", allow_hyphen_values = true)]
        definition: String,

        /// Leave out every space that can go
        #[arg(long)]
        compact: bool,

        /// Put brackets round every group, to show what binds to what
        #[arg(long)]
        braces: bool,
    },
    /// Exit with 0 if the value matches, with 1 if not, and with 2 if the definition is at fault
    Match(Match),
}

#[derive(clap::Args)]
struct Match {
    /// Such as '<length>{1,4} | auto'; <'NAME'> is one of the style properties
    #[arg(value_name = "DEF", allow_hyphen_values = true)]
    definition: String,

    /// A CSS value
    #[arg(allow_hyphen_values = true)]
    value: String,

    /// Define <NAME>; may be repeated
    #[arg(long = "type", value_name = "NAME=DEF", allow_hyphen_values = true)]
    types: Vec<String>,

    /// Define <'NAME'>; may be repeated
    #[arg(long = "property", value_name = "NAME=DEF", allow_hyphen_values = true)]
    properties: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let text = match arguments.action {
        Action::Parse { definition } => serde_json::to_string_pretty(&read(&definition, parse)?)?,
        Action::Print { definition, compact, braces } => {
            generate(&read(&definition, parse)?, Layout { compact, force_braces: braces })
        }
        Action::Match(arguments) => return Ok(arguments.run()),
    };
    print(text + "\n")?;
    Ok(ExitCode::SUCCESS)
}

impl Match {
    fn run(&self) -> ExitCode {
        let (message, code) = match self.prepare() {
            Err(error) => (format!("{error:#}"), BAD_DEFINITION),
            Ok((grammar, definition)) => match grammar.check(&definition, &self.value) {
                Ok(()) => return ExitCode::SUCCESS,
                Err(mismatch) => (underline(&mismatch.message, &self.value, mismatch.span), 1),
            },
        };
        eprint(format!("ctxd: {message}"));
        code.into()
    }

    fn prepare(&self) -> Result<(Grammar, Definition)> {
        let mut grammar = ctxd_style::grammar().clone();
        for given in &self.types {
            let (name, source) = given.split_once('=').context("--type takes NAME=DEF")?;
            read(source, |source| grammar.define_type(name, source))?;
        }
        for given in &self.properties {
            let (name, source) = given.split_once('=').context("--property takes NAME=DEF")?;
            read(source, |source| grammar.define_property(name, source))?;
        }
        let definition = read(&self.definition, Definition::parse)?;
        if let Some(message) = grammar.unknown_reference(&definition) {
            bail!("{message}\n--type NAME=DEF and --property NAME=DEF define more");
        }
        Ok((grammar, definition))
    }
}

fn read<T>(source: &str, parse: impl FnOnce(&str) -> Result<T, SyntaxError>) -> Result<T> {
    parse(source).map_err(|SyntaxError { offset, message }| {
        anyhow!(underline(&format!("bad definition: {message}"), source, offset..offset))
    })
}

/// `message`, then `text` on one line with marks under the bytes `fault`.
fn underline(message: &str, text: &str, fault: Range<usize>) -> String {
    let printable = |text: &str| text.replace(char::is_control, " ");
    let start = text[..fault.start].chars().count();
    let skipped = start.saturating_sub(EXCERPT_CONTEXT);
    let width = text[fault].chars().count().clamp(1, EXCERPT_CONTEXT);
    let mut rest = text.chars().skip(skipped);
    let excerpt: String = rest.by_ref().take(start - skipped + width + EXCERPT_CONTEXT).collect();
    let [before, after] =
        [skipped > 0, rest.next().is_some()].map(|cut| if cut { "…" } else { "" });
    let indent = " ".repeat(before.chars().count() + start - skipped);
    let message = printable(message);
    let excerpt = printable(&excerpt);
    let marks = "^".repeat(width);
    format!("{message}\n  {before}{excerpt}{after}\n  {indent}{marks}")
}
