//! A daemon that belongs to one test.

use std::fs::File;
use std::net::TcpStream;
use std::process::{Child, Command, ExitStatus};

use rustix::process::{Pid, Signal, kill_process};

use super::{Outcome, Peer, Picture, Scratch, ctxd, run, wait_for};

/// Killed when it is dropped.
pub struct Daemon {
    pub process: Child,
    /// Its working folder, with `control`, `log`, `stdout` and, unless it was given a display, `screen.png`.
    pub folder: Scratch,
}

impl Daemon {
    /// Starts `ctxd ARGUMENTS` and waits until it serves. Unless the arguments name an input and a
    /// display, it gets a free TCP port and a PNG, since the default ports may be in use.
    pub fn start(arguments: &[&str]) -> Self {
        Self::start_in(Scratch::new(), ctxd(), arguments)
    }

    /// [`Self::start`], where `command` ends in the program and the arguments may name files in `folder`.
    pub fn start_in(folder: Scratch, command: Command, arguments: &[&str]) -> Self {
        let mut daemon = Self::spawn(folder, command, arguments);
        wait_for("the daemon to start", || {
            assert!(
                daemon.process.try_wait().unwrap().is_none(),
                "the daemon ended: {}",
                daemon.log()
            );
            daemon.log().contains(" ready\n").then_some(())
        });
        daemon
    }

    /// [`Self::start_in`], without waiting.
    pub fn spawn(folder: Scratch, mut command: Command, arguments: &[&str]) -> Self {
        let has_any = |flags: &[&str]| {
            arguments.iter().any(|given| flags.iter().any(|flag| given.starts_with(flag)))
        };
        command.current_dir(folder.root()).args(["--control", &folder.path("control")]);
        if !has_any(&["--listen", "--socket", "--serial", "--pty", "--config"]) {
            command.args(["--listen", "127.0.0.1:0"]);
        }
        if !has_any(&["--display", "--config"]) {
            command.args(["--display", "png:screen.png"]);
        }
        let create = |name| File::create(folder.path(name)).unwrap();
        let process =
            command.args(arguments).stdout(create("stdout")).stderr(create("log")).spawn().unwrap();
        Self { process, folder }
    }

    pub fn log(&self) -> String {
        self.read("log")
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.folder.path(name)).unwrap()).into_owned()
    }

    #[track_caller]
    pub fn wait_for_log(&self, text: &str) {
        wait_for(text, || self.log().contains(text).then_some(()));
    }

    /// The address of each `--listen`, in order.
    pub fn addresses(&self) -> Vec<String> {
        self.logged_after("listening on ")
            .into_iter()
            .filter(|address| !address.contains('/'))
            .collect()
    }

    pub fn address(&self) -> String {
        self.addresses().remove(0)
    }

    /// `HOST:PORT` of the first web display.
    pub fn web_address(&self) -> String {
        let url = self.logged_after("watch the screen at ").remove(0);
        url.split_once("://").unwrap().1.to_owned()
    }

    /// A client on the first TCP input.
    pub fn connect(&self) -> Peer {
        Peer::new(TcpStream::connect(self.address()).unwrap())
    }

    pub fn ctl(&self, arguments: &[&str]) -> Outcome {
        run(&[&["ctl", "--control", &self.folder.path("control")], arguments].concat(), "")
    }

    pub fn screenshot(&self) -> Picture {
        Picture::decode(&self.ctl(&["screenshot", "-"]).ok().stdout)
    }

    pub fn status(&self) -> serde_json::Value {
        serde_json::from_slice(&self.ctl(&["status", "--json"]).ok().stdout).unwrap()
    }

    #[track_caller]
    pub fn wait_for_pixel(&self, x: u32, y: u32, color: [u8; 3]) {
        wait_for(&format!("{color:?} at {x},{y}"), || {
            (self.screenshot().rgb(x, y) == color).then_some(())
        });
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.process), signal).unwrap();
    }

    /// Sends SIGTERM, and waits for the end.
    pub fn stop(&mut self) -> ExitStatus {
        self.signal(Signal::TERM);
        self.wait()
    }

    pub fn wait(&mut self) -> ExitStatus {
        wait_for("the daemon to end", || self.process.try_wait().unwrap())
    }

    fn logged_after(&self, prefix: &str) -> Vec<String> {
        let word = |rest: &str| rest.split_whitespace().next().map(str::to_owned);
        self.log().split(prefix).skip(1).filter_map(word).collect()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            eprintln!("the daemon's log:\n{}", self.log());
        }
    }
}
