//! `ctxd monitor`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use ctxd_bind::Presenter;
use ctxd_monitor::{Layout, Monitor, OwnReading};

use super::destination::Destination;
use super::print;
use crate::spec::update_interval;

/// Show this machine's load, temperatures and traffic on a running daemon
///
/// It waits for the daemon, and follows edits of the layout's files.
#[derive(clap::Args)]
pub struct Arguments {
    /// default, graphs, clock, pages, or a GGUIML file
    #[arg(default_value = "default")]
    layout: Layout,

    #[command(flatten)]
    destination: Destination,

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
    let Arguments { layout, destination, interval, reading, root, list, copy } = arguments;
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
        let token = destination.token()?;
        let target = destination.target()?;
        monitor.run(Presenter::new(target.into_connect(), token), || true)?;
    }
    Ok(ExitCode::SUCCESS)
}
