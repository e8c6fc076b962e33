//! A daemon on loopback, and clients of it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, ensure};
use firmware_sim::display::{Config, Model, PtyDisplay};
use tempfile::TempDir;

pub fn ctxd() -> Result<Command> {
    let program = std::env::current_exe()?.with_file_name("ctxd");
    ensure!(program.exists(), "build both programs, as benches/run does");
    Ok(Command::new(program))
}

/// Killed when it is dropped.
pub struct Daemon {
    process: Child,
    address: String,
    _folder: TempDir,
}

impl Daemon {
    /// With a web display that nobody watches, as by default.
    pub fn start(arguments: &[&str]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let own =
            ["--listen", "127.0.0.1:0", "--display", "web:127.0.0.1:0", "--control", "control"];
        let mut command = ctxd()?;
        command
            .current_dir(&folder)
            .args(own)
            .args(arguments)
            .env_remove("CTXD_LOG")
            .stderr(Stdio::piped());
        let mut process = command.spawn()?;
        let mut log =
            BufReader::new(process.stderr.take().context("no log")?).lines().map_while(Result::ok);
        let address = log.find_map(|line| Some(line.split_once("listening on ")?.1.to_owned()));
        std::thread::spawn(|| log.count());
        Ok(Self { process, address: address.context("the daemon did not start")?, _folder: folder })
    }

    pub fn connect(&self) -> Result<Client> {
        let stream = TcpStream::connect(&self.address)?;
        stream.set_nodelay(true)?;
        Ok(Client(stream))
    }

    /// A line of `/proc/PID/status`, in MB.
    pub fn memory(&self, name: &str) -> Result<f64> {
        Ok(status_field(self.proc().join("status"), name)? / 1024.0)
    }

    /// How often any of its threads has gone to sleep.
    pub fn sleeps(&self) -> Result<f64> {
        let threads = std::fs::read_dir(self.proc().join("task"))?;
        threads
            .map(|thread| status_field(thread?.path().join("status"), "voluntary_ctxt_switches"))
            .sum()
    }

    /// Its folder in `/proc`.
    pub fn proc(&self) -> PathBuf {
        format!("/proc/{}", self.process.id()).into()
    }
}

fn status_field(file: PathBuf, name: &str) -> Result<f64> {
    let text = std::fs::read_to_string(file)?;
    let line = text.lines().find_map(|line| line.strip_prefix(name)).context("no such field")?;
    Ok(line.trim_matches(|c: char| !c.is_ascii_digit()).parse()?)
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub struct Client(TcpStream);

impl Client {
    /// Returns once the frame is in the framebuffer.
    pub fn show(&mut self, frame: &[u8]) -> Result<()> {
        self.0.write_all(&[frame, b"\x1b[5n"].concat())?;
        let mut answer = [0; 4];
        self.0.read_exact(&mut answer)?;
        ensure!(&answer == b"\x1b[0n", "the frame was refused");
        Ok(())
    }
}

/// A simulated panel on an unpaced line, for as long as the result is kept.
pub fn panel(model: Model, port: &Path) -> Result<PtyDisplay> {
    let mut config = Config::new(model);
    config.baud = 0;
    Ok(PtyDisplay::start(config, port)?)
}
