//! `ctxd monitor`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use ctxd_bind::Presenter;
use ctxd_monitor::{Layout, Monitor, OwnReading};

use super::print;
use super::send::target::Target;
use crate::access::read_token;
use crate::daemon::config::DEFAULT_LISTEN;
use crate::spec::update_interval;

/// Show this machine's load, temperatures and traffic on a running daemon
///
/// It waits for the daemon, and follows edits of the layout's files.
#[derive(clap::Args)]
pub struct Arguments {
    /// default, graphs, clock, pages, or a GGUIML file
    #[arg(default_value = "default")]
    layout: Layout,

    /// The daemon's input: HOST:PORT, a host or a port alone, tls://HOST:PORT, a Unix socket or a pty
    #[arg(long, value_name = "ADDR|PATH", default_value = DEFAULT_LISTEN)]
    to: String,

    /// The file that holds the input's token
    #[arg(long, value_name = "PATH")]
    token_file: Option<PathBuf>,

    /// For tls://, the daemon's certificate or its authority's, as PEM [default: the system's authorities]
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,

    /// The time between updates
    #[arg(long, value_name = "DURATION", default_value = "1s", value_parser = update_interval)]
    interval: Duration,

    /// A reading of your own, from command=COMMAND or file=PATH; may be repeated
    #[arg(long, value_name = "NAME[,OPTIONS],SOURCE")]
    reading: Vec<OwnReading>,

    /// The folder that holds the machine's proc and sys, for a container that watches its host
    #[arg(long, value_name = "DIR", default_value = "/")]
    root: PathBuf,

    /// Print every reading with its present value, and end
    #[arg(long)]
    list: bool,

    /// Write the files of a built-in layout into this folder, to be edited, and end
    #[arg(long, value_name = "DIR", conflicts_with = "list")]
    copy: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { layout, to, token_file, ca, interval, reading, root, list, copy } = arguments;
    ensure!(root.join("proc").is_dir(), "there is no proc folder in {}", root.display());
    let monitor = Monitor { layout, interval, own: reading, root };
    if list {
        print(monitor.list())?;
    } else if let Some(folder) = copy {
        let path = monitor.layout.copy(&folder)?;
        let path = path.display();
        print(format!("Show it with `ctxd --monitor={path}`, and edit it while it is on show.\n"))?;
    } else {
        monitor.check()?;
        let token = token_file.as_deref().map(read_token).transpose()?;
        let target = Target::new(&to).with_ca(ca.as_deref())?;
        monitor.run(Presenter::new(target.into_connect(), token), || true)?;
    }
    Ok(ExitCode::SUCCESS)
}
