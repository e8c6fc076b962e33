//! A mosquitto that belongs to one test, and bridges to it.

use std::fs::File;
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicU8, Ordering};

use crate::support::*;

/// Debian puts it outside a user's PATH.
fn mosquitto() -> Option<PathBuf> {
    on_path("mosquitto")
        .or_else(|| Some("/usr/sbin/mosquitto".into()).filter(|it: &PathBuf| it.exists()))
}

pub struct Broker {
    pub folder: Scratch,
    host: String,
    port: String,
    process: Option<KillOnDrop>,
}

impl Broker {
    /// `None` if the test is skipped.
    pub fn start() -> Option<Self> {
        let mut broker = Self::new()?;
        broker.restart();
        Some(broker)
    }

    /// One that is not running yet.
    pub fn new() -> Option<Self> {
        if mosquitto().is_none() {
            skip("`mosquitto` is not installed");
            return None;
        }
        // It takes no port 0. Nothing else binds on this loopback address, so the port stays free.
        static COUNT: AtomicU8 = AtomicU8::new(1);
        let host = format!(
            "127.77.{}.{}",
            std::process::id() % 256,
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        let port = TcpListener::bind((&*host, 0)).unwrap().local_addr().unwrap().port().to_string();
        installed("mosquitto_pub").then(|| Self {
            folder: Scratch::new(),
            host,
            port,
            process: None,
        })
    }

    /// Kills it if it runs, and starts it with no retained messages.
    pub fn restart(&mut self) {
        self.restart_with("allow_anonymous true");
    }

    pub fn restart_with(&mut self, settings: &str) {
        self.process = None;
        // As root it would change to a user who cannot read the folder.
        let config = format!("user root\nlistener {} {}\n{settings}\n", self.port, self.host);
        let mut command = Command::new(mosquitto().unwrap());
        command.args(["-c", &self.folder.write("mosquitto.conf", config)]);
        command.stderr(File::create(self.folder.path("log")).unwrap());
        self.process = Some(KillOnDrop(command.spawn().unwrap()));
        wait_for("the broker to listen", || TcpStream::connect(self.address()).ok());
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    pub fn host(&self) -> &str {
        &self.host
    }

    pub fn address(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }

    pub fn client(&self, program: &str, topic: &str) -> Command {
        let mut command = Command::new(program);
        command.args(["-h", &self.host, "-p", &self.port, "-t", topic]);
        command
    }

    pub fn publish(&self, topic: &str, payload: impl AsRef<[u8]>) {
        self.send(topic, payload.as_ref(), &[]);
    }

    pub fn retain(&self, topic: &str, payload: impl AsRef<[u8]>) {
        self.send(topic, payload.as_ref(), &["-r"]);
    }

    /// With QoS 1, so that the broker has it before the next.
    fn send(&self, topic: &str, payload: &[u8], flags: &[&str]) {
        let source = if payload.is_empty() { "-n" } else { "-s" };
        let mut command = self.client("mosquitto_pub", topic);
        Outcome::of(command.args(["-q", "1", source]).args(flags), payload).ok();
    }

    /// The topic's retained message, or else its next one.
    #[track_caller]
    pub fn read(&self, topic: &str) -> Vec<u8> {
        let mut command = self.client("mosquitto_sub", topic);
        Outcome::of(command.args(["-C", "1", "-N", "-W", &TIMEOUT.as_secs().to_string()]), b"")
            .ok()
            .stdout
    }

    #[track_caller]
    pub fn wait_for(&self, topic: &str, part: &str) {
        wait_for(part, || String::from_utf8_lossy(&self.read(topic)).contains(part).then_some(()));
    }

    /// Writes a line to the log for each message on `topics` from now on.
    pub fn record(&self, topics: &[&str]) -> Logged {
        self.retain("recording", "now");
        let mut command = self.client("mosquitto_sub", topics[0]);
        command.arg("-v").args(topics[1..].iter().chain(&["recording"]).flat_map(|it| ["-t", it]));
        let recorder = Logged::spawn(command);
        recorder.wait_for_log("recording now\n");
        recorder
    }

    /// A bridge between this broker and `daemon`, once it is online.
    pub fn bridge(&self, daemon: &Daemon, name: &str, arguments: &[&str]) -> Logged {
        let bridge = bridge(&self.address(), daemon.folder.root(), name, arguments);
        self.wait_for(&format!("ctxd/{name}/status"), "online");
        bridge
    }
}

/// `ctxd mqtt` in `folder`, for the daemon whose control socket is there.
pub fn bridge(broker: &str, folder: &Path, name: &str, arguments: &[&str]) -> Logged {
    let mut command = ctxd();
    command.current_dir(folder).args(["mqtt", "--control", "control", "--broker", broker]);
    command.args(["--name", name]).args(arguments);
    Logged::spawn(command)
}

/// A process, and all that it prints.
pub struct Logged {
    pub process: KillOnDrop,
    folder: Scratch,
}

impl Logged {
    fn spawn(mut command: Command) -> Self {
        let folder = Scratch::new();
        let log = File::create(folder.path("log")).unwrap();
        command.stdout(log.try_clone().unwrap()).stderr(log);
        Self { process: KillOnDrop(command.spawn().unwrap()), folder }
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.folder.path("log")).unwrap()).into()
    }

    #[track_caller]
    pub fn wait_for_log(&self, text: &str) {
        wait_for(text, || self.log().contains(text).then_some(()));
    }
}

impl Drop for Logged {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("a client's log:\n{}", self.log());
        }
    }
}
