//! Man pages and shell completions, from the definitions that give `--help`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

const SUMMARY: &str = "remote rendering daemon for ctx vector graphics";

/// Sections of ctxd(1) that `--help` has no room for, in the layout of its closing text.
const APPENDIX: &str = "\
Environment:
  CTXD_LOG   the least level logged: error, warn, info (the default), debug or trace
  NO_COLOR   if set, the log has no colours

Files:
  /etc/ctxd/ctxd.toml        the configuration of ctxd.service
  /run/ctxd/control          its control socket
  /usr/share/doc/ctxd/docs   the manual

Exit status:
  0  success, or stopped by SIGTERM, SIGINT or SIGHUP
  1  failure
  2  wrong arguments
  With --pty -- COMMAND and no --keep it is the command's, or 128 plus the signal that ended it.";

/// Where each shell looks, under a folder such as `/usr/share`.
const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions/ctxd"),
    (Shell::Zsh, "zsh/vendor-completions/_ctxd"),
    (Shell::Fish, "fish/vendor_completions.d/ctxd.fish"),
];

/// For `packaging/deb`, and no part of the interface. It is parsed apart from the other arguments,
/// since clap's completions offer even hidden ones.
#[derive(clap::Parser)]
pub struct Arguments {
    #[arg(long = "write-manuals")]
    share: PathBuf,
}

pub fn run(Arguments { share }: Arguments, command: Command) -> Result<ExitCode> {
    for (shell, path) in COMPLETIONS {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command.clone(), "ctxd", &mut script);
        save(&share.join(path), &script)?;
    }
    let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let description = command.get_about().cloned().unwrap_or_default();
    let mut command = command.about(SUMMARY).long_about(description).disable_help_subcommand(true);
    command = command.subcommand_help_heading("TOOLS").after_help(format!("{help}\n\n{APPENDIX}"));
    command.build();
    save_pages(&command, &share.join("man/man1"))?;
    Ok(ExitCode::SUCCESS)
}

fn save_pages(command: &Command, folder: &Path) -> Result<()> {
    let source = concat!("ctxd ", env!("CARGO_PKG_VERSION"));
    let man = Man::new(command.clone()).source(source).manual("ctxd manual");
    let title = command.get_display_name().unwrap_or(command.get_name()).to_uppercase();
    // An empty date needs its quotes, or the fields after it move up.
    let man = man.title(title).date("\"\"");
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    page.extend(synopsis(command).to_roff().bytes());
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    if command.has_subcommands() {
        man.render_subcommands_section(&mut page)?;
    }
    if let Some(text) = command.get_after_help() {
        page.extend(sections(&text.to_string()).to_roff().bytes());
    }
    save(&folder.join(man.get_filename()), &page)?;
    command.get_subcommands().try_for_each(|tool| save_pages(tool, folder))
}

/// The usage lines of `--help`. The generator's own would leave out the flags' values.
fn synopsis(command: &Command) -> Roff {
    let usage = command.clone().render_usage().to_string();
    let lines =
        usage.trim_start_matches("Usage:").lines().map(|line| format!("\n  {}", line.trim()));
    sections(&format!("Synopsis:{}", lines.collect::<String>()))
}

/// Keeps the columns of text that is laid out for a terminal, and makes a section of each `Heading:`.
fn sections(text: &str) -> Roff {
    let mut roff = Roff::new();
    for line in text.lines() {
        match line.strip_suffix(':').filter(|_| !line.starts_with(' ')) {
            Some(heading) => {
                roff.control("SH", [heading.to_uppercase().as_str()]).control("nf", [])
            }
            None => roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]),
        };
    }
    roff.control("fi", []);
    roff
}

fn save(path: &Path, contents: &[u8]) -> Result<()> {
    let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    made.and_then(|()| std::fs::write(path, contents))
        .with_context(|| format!("cannot write {}", path.display()))
}
