//! `ctxd ctl`.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use ctxd_screen::SurfaceStatus;

use super::{print, source};
use crate::daemon::control;
use crate::daemon::control::{Reply, Request, Status};

/// Ask or tell a running daemon something
#[derive(clap::Args)]
pub struct Arguments {
    /// The daemon's control socket [default: the user's own daemon's, else the system service's]
    #[arg(long, value_name = "PATH", global = true)]
    control: Option<PathBuf>,

    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the inputs, displays, clients and overlays
    Status {
        /// As one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Save the screen as a PNG
    Screenshot {
        /// The PNG to write; - is standard output
        #[arg(value_name = "OUT.png")]
        output: PathBuf,
    },
    /// Set the backlight of every display
    Brightness {
        /// From 0 to 100
        #[arg(value_parser = clap::value_parser!(u8).range(..=100))]
        percent: u8,
    },
    /// Wipe the screen, until a client next draws
    Clear,
    /// Change a GGUIML interface that is on show
    Set {
        /// ELEMENT.ARGUMENT, or the bare name of a style binding
        name: String,
        /// The new value
        #[arg(allow_hyphen_values = true)]
        value: String,
    },
}

pub fn run(Arguments { control, action }: Arguments) -> Result<ExitCode> {
    let ask = |request| ask(connect(control.as_deref())?, &request);
    match action {
        Action::Status { json: true } => print([ask(Request::Status)?, b"\n".to_vec()].concat())?,
        Action::Status { json: false } => {
            print(describe(&serde_json::from_slice(&ask(Request::Status)?)?))?
        }
        Action::Screenshot { output } => source::write(&output, &ask(Request::Screenshot)?)?,
        Action::Brightness { percent } => drop(ask(Request::Brightness(percent))?),
        Action::Clear => drop(ask(Request::Clear)?),
        Action::Set { name, value } => drop(ask(Request::Set { name, value })?),
    }
    Ok(ExitCode::SUCCESS)
}

pub(super) fn connect(path: Option<&Path>) -> Result<UnixStream> {
    let own = control::default_path();
    let service = Path::new(control::SERVICE_PATH);
    let path = path.unwrap_or(if !own.exists() && service.parent().is_some_and(Path::exists) {
        service
    } else {
        &own
    });
    UnixStream::connect(path).with_context(|| {
        let hint = "start ctxd, or pass its --control PATH; only its own user may use it";
        format!("cannot reach a daemon at {} ({hint})", path.display())
    })
}

/// Sends one request, and gives the body of its reply.
pub(super) fn ask(mut stream: UnixStream, request: &Request) -> Result<Vec<u8>> {
    stream.write_all((serde_json::to_string(request)? + "\n").as_bytes())?;
    let mut reader = BufReader::new(stream);
    let mut line = String::new();
    reader.read_line(&mut line)?;
    let reply: Reply = serde_json::from_str(&line)
        .ok()
        .context("the daemon gave no answer; is this its control socket?")?;
    reply.map_err(anyhow::Error::msg)?;
    let mut body = Vec::new();
    reader.read_to_end(&mut body)?;
    Ok(body)
}

fn describe(status: &Status) -> String {
    let Status { version, width, height, uptime_seconds: up, .. } = status;
    let mut lines = vec![format!(
        "ctxd {version}, {width}x{height}, up {}:{:02}:{:02}",
        up / 3600,
        up / 60 % 60,
        up % 60
    )];
    lines.extend(status.brightness.map(|percent| format!("brightness {percent}%")));
    if status.memory_total_bytes > 0 {
        let [used, total] = [status.memory_used_bytes, status.memory_total_bytes]
            .map(|bytes| bytes.div_ceil(1 << 20));
        lines.push(format!("memory     {used} of {total} MiB"));
    }
    lines.extend(status.inputs.iter().map(|input| format!("input      {input}")));
    lines.extend(status.displays.iter().map(|display| format!("display    {display}")));
    for client in &status.clients {
        let ctxd_display::ClientStatus { name, region, .. } = client;
        lines.push(format!(
            "client     {name} in {region}: {} frame{}, {} bytes",
            client.frames,
            if client.frames == 1 { "" } else { "s" },
            client.bytes
        ));
        lines.extend(
            client.diagnostics.iter().map(|diagnostic| format!("             {diagnostic}")),
        );
    }
    lines.extend(status.temporary_surfaces.iter().map(|surface| describe_surface(surface, status)));
    lines.join("\n") + "\n"
}

fn describe_surface(surface: &SurfaceStatus, status: &Status) -> String {
    let kind = if surface.overlay { "overlay" } else { "surface" };
    let client = status.clients.iter().find(|client| client.id == surface.id);
    let owner = client.map_or("a client that has left", |client| &client.name);
    let state = if surface.waiting { "queued" } else { "shown" };
    let time = surface.seconds_left.map(|seconds| format!(", {seconds:.1} s left"));
    format!("{kind}    of {owner} in {}: {state}{}", surface.region, time.unwrap_or_default())
}
