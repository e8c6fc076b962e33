//! A command that runs on a pty.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::process::ExitStatus;
use std::time::Duration;

use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, kill_process_group};
use rustix::termios::{self, InputModes, LocalModes, OptionalActions, OutputModes};
use tokio::process::Command;
use tokio::sync::{oneshot, watch};

use super::OwnedPath;
use super::pty_master::PtyMaster;
use super::stdin::{KeyTarget, StdinForwarder};
use super::stream::{Ending, SessionHandle, pump};

/// The time between SIGTERM and SIGKILL.
const GRACE_PERIOD: Duration = Duration::from_secs(1);

/// What upstream ctx clients look for before they send ctx.
const ENVIRONMENT: [(&str, &str); 3] =
    [("CTX_BACKEND", "ctx"), ("CTX_VERSION", "0"), ("TERM", "xterm-256color")];
/// Variables that the service manager meant for ctxd, or that would give a wrong size for the pty.
const REMOVED_VARIABLES: [&str; 8] = [
    "NOTIFY_SOCKET",
    "WATCHDOG_USEC",
    "WATCHDOG_PID",
    "LISTEN_FDS",
    "LISTEN_PID",
    "LISTEN_FDNAMES",
    "LINES",
    "COLUMNS",
];

/// Variables that would tell a program on a console that it is in the terminal that ctxd runs in.
const OUTER_TERMINAL_VARIABLES: [&str; 7] = [
    "TMUX",
    "TMUX_PANE",
    "STY",
    "TERM_PROGRAM",
    "TERM_PROGRAM_VERSION",
    "VTE_VERSION",
    "KITTY_WINDOW_ID",
];

/// A running command and its session.
pub struct Child {
    process: tokio::process::Child,
    group: ProcessGroup,
    master: PtyMaster,
    session: SessionHandle,
    _stdin: StdinForwarder,
    /// The link to the pty. It goes with the command, since the pty's number is then free for reuse.
    pub(super) link: Option<OwnedPath>,
}

/// The command's process group, which is killed when this is dropped.
struct ProcessGroup(Option<Pid>);

impl ProcessGroup {
    fn signal(&self, signal: Signal) {
        if let Some(group) = self.0 {
            let _ = kill_process_group(group, signal);
        }
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        self.signal(Signal::KILL);
    }
}

impl Child {
    /// Runs a command in a process group of its own, with `slave` as its controlling terminal.
    pub(super) fn spawn(
        master: &OwnedFd,
        slave: OwnedFd,
        program: &OsString,
        arguments: &[OsString],
        session: SessionHandle,
        is_console: bool,
    ) -> io::Result<Self> {
        let keys_master = master.try_clone()?;
        let mut master = PtyMaster::new(master)?;
        if is_console {
            let mut settings = termios::tcgetattr(&slave)?;
            settings.input_modes.insert(InputModes::IUTF8);
            termios::tcsetattr(&slave, OptionalActions::Now, &settings)?;
        } else {
            master.before_write = Box::new(set_line_discipline(&slave)?);
        }
        close_inherited_descriptors_on_exec();

        let mut command = Command::new(program);
        command
            .args(arguments)
            .envs(ENVIRONMENT)
            .envs(is_console.then_some(("COLORTERM", "truecolor")))
            .stdin(slave.try_clone()?)
            .stdout(slave.try_clone()?)
            .stderr(slave);
        let outer = if is_console { &OUTER_TERMINAL_VARIABLES[..] } else { &[] };
        for name in REMOVED_VARIABLES.iter().chain(outer) {
            command.env_remove(name);
        }
        #[expect(
            unsafe_code,
            reason = "a controlling terminal can only be taken between fork and exec"
        )]
        // SAFETY: the closure makes three system calls, and neither allocates nor locks.
        unsafe {
            command.pre_exec(|| {
                rustix::process::setsid()?;
                // For when ctxd is killed, and cannot end the group itself.
                rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
                Ok(rustix::process::ioctl_tiocsctty(rustix::stdio::stdin())?)
            });
        }
        let process = command.spawn()?;
        let group = ProcessGroup(process.id().and_then(|id| Pid::from_raw(id as i32)));
        let target =
            KeyTarget { master: keys_master, group: group.0, keyboard: session.keyboard.clone() };
        Ok(Self {
            process,
            group,
            master,
            session,
            link: None,
            _stdin: StdinForwarder::forward_to(target)?,
        })
    }

    /// Serves the child until it has ended and all that it wrote is drawn. `stop` ends it early.
    pub async fn serve(mut self, stop: impl Future<Output = ()>) -> io::Result<ExitStatus> {
        let (stopping, stopped) = watch::channel(false);
        let once_stopped = async || drop(stopped.clone().wait_for(|stopped| *stopped).await);
        let (drain, drain_signal) = oneshot::channel();
        self.master.drain_signal = Some(drain_signal);
        let (ending_sender, mut ending) = watch::channel(Ending::Broken);
        let at_eof = async {
            let _ = ending.changed().await;
            *ending.borrow()
        };
        let wait = async {
            let terminate = async {
                once_stopped().await;
                self.group.signal(Signal::HUP);
                self.group.signal(Signal::TERM);
                tokio::time::sleep(GRACE_PERIOD).await;
                self.group.signal(Signal::KILL);
                std::future::pending().await
            };
            let status = tokio::select! {
                status = self.process.wait() => status,
                never = terminate => never,
            };
            drop(self.group);
            let exited = status.as_ref().is_ok_and(|status| status.code().is_some());
            ending_sender.send_replace(if exited { Ending::Finished } else { Ending::Broken });
            let _ = drain.send(());
            status
        };
        // The session may be blocked on a standard output that nobody reads.
        let time_out = async {
            stop.await;
            stopping.send_replace(true);
            tokio::time::sleep(3 * GRACE_PERIOD).await;
        };
        tokio::select! {
            (status, ()) = async { tokio::join!(wait, pump(self.master, self.session, at_eof)) } => status,
            () = time_out => Ok(ExitStatus::default()),
        }
    }
}

/// Sets the pty up as an ordinary terminal that passes output unchanged, and returns a hook to run
/// before each reply is written to it.
///
/// A script that asks for replies but never set a mode of its own would wait for a line feed that
/// does not come, and have the replies echoed into its drawing. So unless the command has changed
/// the terminal's modes, the hook turns echo and line buffering off.
fn set_line_discipline(slave: &OwnedFd) -> io::Result<impl Fn(&OwnedFd) + use<>> {
    let mut settings = termios::tcgetattr(slave)?;
    settings.output_modes.remove(OutputModes::OPOST);
    settings.input_modes.remove(InputModes::IXON);
    settings.input_modes.insert(InputModes::IUTF8);
    settings.local_modes.set(LocalModes::ECHO, io::stdin().is_terminal());
    termios::tcsetattr(slave, OptionalActions::Now, &settings)?;
    let untouched = settings.local_modes | LocalModes::ECHO;
    Ok(move |master: &OwnedFd| {
        if let Some(mut settings) = termios::tcgetattr(master)
            .ok()
            .filter(|now| now.local_modes | LocalModes::ECHO == untouched)
        {
            settings.local_modes.remove(LocalModes::ECHO | LocalModes::ICANON);
            let _ = termios::tcsetattr(master, OptionalActions::Now, &settings);
        }
    })
}

/// Keeps the descriptors that ctxd itself inherited from a child. Its own are close-on-exec already.
fn close_inherited_descriptors_on_exec() {
    let entries = std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    for number in entries
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .filter(|&number| number > 2)
    {
        #[expect(unsafe_code, reason = "an inherited descriptor has no owner to borrow it from")]
        // SAFETY: only a flag is set, which is harmless even if the number was closed or reused.
        let descriptor = unsafe { BorrowedFd::borrow_raw(number) };
        let _ = fcntl_setfd(descriptor, FdFlags::CLOEXEC);
    }
}
