//! `ctxd check`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use ctxd_client::language::Language;
use ctxd_lang::Diagnostic;

use super::source::{self, FileKind, Source};
use super::still::{self, Options};
use super::{eprint, exit_code, print};
use crate::daemon::config::DEFAULT_SIZE;

/// Print the errors and warnings of files; exit with 1 if there is an error
#[derive(clap::Args)]
pub struct Arguments {
    /// Pictures, ctx streams, GSK documents, GGUIML interfaces or style sheets; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// More fonts, tried before the system's; may be repeated
    #[arg(long, value_name = "DIR")]
    font_dir: Vec<PathBuf>,

    /// The style sheet that GGUIML interfaces will have
    #[arg(long, value_name = "FILE")]
    style: Option<PathBuf>,

    /// The files' language [default: by the extension, else by how each begins]
    #[arg(long)]
    format: Option<Language>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let fonts = source::fonts(&arguments.font_dir)?;
    let style = arguments.style.as_deref().map(source::style).transpose()?;
    let mut is_clean = true;
    for path in &arguments.files {
        let source = match Source::read(path, arguments.format) {
            Ok(source) => source,
            Err(error) => {
                eprint(format!("ctxd: {error:#}"));
                is_clean = false;
                continue;
            }
        };
        let mut report = |diagnostic: &Diagnostic| {
            is_clean &= !diagnostic.is_error();
            // A closed pipe must not stop the check: the exit status still counts.
            let _ = print(source.locate(diagnostic) + "\n");
        };
        match source.kind {
            FileKind::Sheet => {
                ctxd_gguiml::default_cascade().check(&source.bytes).iter().for_each(report)
            }
            // Only drawing shows whether a picture is too much work to draw.
            FileKind::Picture(language) => {
                let options = Options {
                    size: Some(DEFAULT_SIZE),
                    cell: None,
                    background: None,
                    theme: None,
                    rasterizer: Default::default(),
                    fonts: fonts.clone(),
                    style: style.clone(),
                };
                still::draw(&source, language, options, &mut report);
            }
        }
    }
    Ok(exit_code(is_clean))
}
