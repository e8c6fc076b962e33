//! `ctxd fmt`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use ctxd_client::language::{Formatted, Language, dropped_comment};
use ctxd_lang::Diagnostic;

use super::source::{self, FileKind, Source};
use super::{eprint, exit_code, print};

/// Print a document in its canonical form; exit with 1 if a part could not be read
#[derive(clap::Args)]
pub struct Arguments {
    /// A ctx stream, GSK document, GGUIML interface or style sheet; - is standard input
    file: PathBuf,

    /// Write ctx or a style sheet in as few bytes as it takes, without comments
    #[arg(long)]
    compact: bool,

    /// Convert a style sheet
    #[arg(long, value_name = "LANGUAGE", conflicts_with = "format")]
    to: Option<SheetLanguage>,

    /// More fonts, for the text of a GSK document; may be repeated
    #[arg(long, value_name = "DIR")]
    font_dir: Vec<PathBuf>,

    /// The file's language [default: by its extension, else by how it begins]
    #[arg(long)]
    format: Option<Language>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SheetLanguage {
    Css,
    Istf,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let mut source = Source::read(&arguments.file, arguments.format)?;
    if arguments.to.is_some() {
        let is_picture =
            source.kind != FileKind::Sheet && source::kind_by_extension(&arguments.file).is_some();
        ensure!(!is_picture, "--to converts style sheets, and {} is not one", source.name());
        source.kind = FileKind::Sheet;
    }
    let fonts = source::fonts(&arguments.font_dir)?;
    let Formatted { text, diagnostics, is_incomplete } = match source.kind {
        FileKind::Picture(language) => {
            language.frontend().format(&source, &fonts, arguments.compact)
        }
        FileKind::Sheet => {
            format_sheet(&source, &arguments).unwrap_or_else(|error| Formatted::failed(vec![error]))
        }
    };
    source.report(&diagnostics);
    if let Some(text) = &text {
        print(text)?;
        if is_incomplete {
            eprint(format!("ctxd: the output lacks what could not be read of {}", source.name()));
        }
    }
    Ok(exit_code(!is_incomplete))
}

fn format_sheet(source: &Source, arguments: &Arguments) -> Result<Formatted, Diagnostic> {
    let to = arguments.to.map(|language| match language {
        SheetLanguage::Css => ctxd_style::Format::Css,
        SheetLanguage::Istf => ctxd_style::Format::Istf,
    });
    let converted = ctxd_style::convert(ctxd_lang::utf8(&source.bytes)?, to, arguments.compact)?;
    let mut warnings = converted.warnings;
    let is_incomplete = !warnings.is_empty();
    if !arguments.compact {
        warnings.extend(dropped_comment(&source.bytes));
    }
    Ok(Formatted { is_incomplete, ..Formatted::new(converted.text, warnings) })
}
