//! Headless Chromium, driven over the DevTools protocol.

use std::net::TcpStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, geteuid, kill_process_group};
use serde_json::{Value, json};
use tempfile::TempDir;
use tungstenite::WebSocket;

use crate::support::{TIMEOUT, on_path, skip, wait_for};

const FLAGS: [&str; 10] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-dev-shm-usage",
    "--remote-debugging-port=0",
];

struct Process {
    child: Child,
    profile: TempDir,
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        let _ = self.child.wait();
    }
}

/// A browser with one tab.
pub struct Browser {
    socket: WebSocket<TcpStream>,
    session: Option<Value>,
    calls: u64,
    /// Uncaught exceptions, and what the content security policy refused.
    faults: Vec<Value>,
    _process: Process,
}

fn find() -> Option<PathBuf> {
    let names = ["chromium", "chromium-browser", "google-chrome"];
    std::env::var_os("CHROMIUM").map(PathBuf::from).or_else(|| names.into_iter().find_map(on_path))
}

impl Browser {
    /// `None` after saying that the test is skipped.
    pub fn start(more_flags: &[&str]) -> Option<Self> {
        let Some(program) = find() else {
            skip("no Chromium on PATH; install it or set CHROMIUM");
            return None;
        };
        let profile = TempDir::new().unwrap();
        let child = Command::new(program)
            .args(FLAGS)
            .args(more_flags)
            .args(geteuid().is_root().then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .arg("about:blank")
            .env("TMPDIR", profile.path())
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .unwrap();
        let process = Process { child, profile };
        let (address, path) = wait_for("Chromium to start", || {
            let text =
                std::fs::read_to_string(process.profile.path().join("DevToolsActivePort")).ok()?;
            text.split_once('\n').map(|(port, path)| (format!("127.0.0.1:{port}"), path.to_owned()))
        });
        let stream = TcpStream::connect(&address).unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        let (socket, _) = tungstenite::client(format!("ws://{address}{path}"), stream).unwrap();

        let mut browser =
            Self { socket, session: None, calls: 0, faults: Vec::new(), _process: process };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attached = browser
            .call("Target.attachToTarget", json!({"targetId": tab["targetId"], "flatten": true}));
        browser.session = Some(attached["sessionId"].clone());
        browser.call("Runtime.enable", json!({}));
        browser.call("Log.enable", json!({}));
        browser.resize(1280, 800, 1.0);
        Some(browser)
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.socket.send(request.to_string().into()).unwrap();
        loop {
            let mut message: Value =
                serde_json::from_slice(&self.socket.read().unwrap().into_data()).unwrap();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
            if message["method"] == "Runtime.exceptionThrown"
                || message["params"]["entry"]["source"] == "security"
            {
                self.faults.push(message);
            }
        }
    }

    pub fn resize(&mut self, width: u32, height: u32, ratio: f64) {
        let metrics =
            json!({"width": width, "height": height, "deviceScaleFactor": ratio, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    /// Loads a page afresh, whatever the tab showed.
    pub fn navigate(&mut self, url: &str) {
        for url in ["about:blank", url] {
            self.call("Page.navigate", json!({"url": url}));
            self.expect("document.readyState", json!("complete"));
        }
    }

    /// Null if the script throws.
    pub fn evaluate(&mut self, script: &str) -> Value {
        let request = json!({"expression": script, "returnByValue": true, "awaitPromise": true});
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(self.faults.is_empty(), "the page failed: {:?}", self.faults);
        if reply["exceptionDetails"].is_null() {
            reply["result"]["value"].take()
        } else {
            Value::Null
        }
    }

    /// Waits until `script` gives `expected`.
    #[track_caller]
    pub fn expect(&mut self, script: &str, expected: Value) {
        let deadline = Instant::now() + TIMEOUT;
        loop {
            let value = self.evaluate(script);
            if value == expected {
                return;
            }
            assert!(Instant::now() < deadline, "`{script}` gives {value}, not {expected}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}
