//! Runs a user's command, within limits on its time and its output.

use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};

const SHELL: &str = "/bin/sh";
/// Waits for its input to end, which it does when the monitor dies, and then ends its process group.
const GUARD: &str = "read -r _; kill -KILL 0";

/// A process group, which is killed when this is dropped. The first process is the guard.
struct Group(Vec<Child>);

impl Drop for Group {
    fn drop(&mut self) {
        let _ = kill_process_group(Pid::from_child(&self.0[0]), Signal::KILL);
        for child in &mut self.0 {
            // It may have left the group.
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

/// The first `limit` bytes that a shell command prints, if it succeeds in time.
pub fn run(script: &str, timeout: Duration, limit: usize) -> io::Result<Vec<u8>> {
    let deadline = Instant::now() + timeout;
    let guard = shell(GUARD).stdin(Stdio::piped()).process_group(0).spawn()?;
    let mut group = Group(vec![guard]);
    let mut command = shell(script);
    command.stdout(Stdio::piped()).process_group(group.0[0].id() as i32);
    let child = group.0.push_mut(command.spawn()?);
    let late = || io::Error::other(format!("it did not end within {timeout:?}"));
    let output = child.stdout.take().map_or(Ok(None), |it| read_until(it, deadline, limit))?;
    let output = output.ok_or_else(late)?;
    let mut pause = Duration::from_micros(200);
    loop {
        match child.try_wait()? {
            Some(status) if status.success() => return Ok(output),
            Some(status) => return Err(io::Error::other(format!("it ended with {status}"))),
            None if Instant::now() >= deadline => return Err(late()),
            None => std::thread::sleep(pause),
        }
        pause = (pause * 2).min(Duration::from_millis(100));
    }
}

fn shell(script: &str) -> Command {
    let mut command = Command::new(SHELL);
    command.args(["-c", script]).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // These are the daemon's line to the service manager.
    command.env_remove("NOTIFY_SOCKET").env_remove("WATCHDOG_USEC");
    command
}

/// `None` if the output has not ended by `deadline`.
fn read_until(
    mut pipe: ChildStdout,
    deadline: Instant,
    limit: usize,
) -> io::Result<Option<Vec<u8>>> {
    /// More than this is taken for a command that would print for ever.
    const MAX_DISCARDED_BYTES: usize = 1 << 20;
    let mut output = Vec::new();
    let mut buffer = [0; 4096];
    while let Some(left) = deadline.checked_duration_since(Instant::now()) {
        match poll(&mut [PollFd::new(&pipe, PollFlags::IN)], Timespec::try_from(left).ok().as_ref())
        {
            Ok(0) | Err(rustix::io::Errno::INTR) => continue,
            other => other?,
        };
        let count = pipe.read(&mut buffer)?;
        output.extend(&buffer[..count]);
        if count == 0 {
            output.truncate(limit);
            return Ok(Some(output));
        } else if output.len() > MAX_DISCARDED_BYTES {
            return Err(io::Error::other("it printed over 1 MiB"));
        }
    }
    Ok(None)
}
