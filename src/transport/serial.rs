//! `--serial`: a UART whose device is the client.

use std::io::ErrorKind::{NotFound, PermissionDenied};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::str::FromStr;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use ctxd_client::Medium;
use rustix::fs::{FlockOperation, flock};
use rustix::termios::{ControlModes, OptionalActions, tcgetattr, tcsetattr};
use tokio::task::spawn_blocking;
use tokio_serial::{ClearBuffer, ErrorKind, FlowControl, SerialPort, SerialStream};
use tracing::{info, warn};

use super::stream::{SessionHandle, pump};
use super::{
    ClientKind, Connect, ConnectError, Ending, Endpoint, OpenContext, Opened, Transport, Usage,
};
use crate::spec::{INPUT_OPTIONS, InputOptions, Options, SpecError};

const DEFAULT_BAUD: u32 = 115_200;
const RETRY_DELAY: Duration = Duration::from_secs(1);
/// How long to wait for a port with unsent output to close.
const CLOSE_TIMEOUT: Duration = Duration::from_millis(200);

#[derive(Clone, Debug)]
pub struct SerialInput {
    path: String,
    pub baud: u32,
    flow: FlowControl,
    options: InputOptions,
}

impl FromStr for SerialInput {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let known = [&["baud", "flow"][..], &INPUT_OPTIONS];
        let (path, options) = Options::after_target(text, "/dev/ttyUSB0,baud=115200", &known)?;
        let flows = [("none", FlowControl::None), ("hardware", FlowControl::Hardware)];
        Ok(Self {
            path: path.to_owned(),
            baud: options.baud()?.unwrap_or(DEFAULT_BAUD),
            flow: options.choice("flow", &flows)?.unwrap_or(FlowControl::None),
            options: InputOptions::read(&options)?,
        })
    }
}

impl Transport for SerialInput {
    fn options(&self) -> &InputOptions {
        &self.options
    }

    fn client_kind(&self) -> ClientKind {
        ClientKind::on(Medium::Uart)
    }

    fn open(self: Box<Self>, context: OpenContext<'_>) -> anyhow::Result<Opened> {
        let usage =
            Usage { caption: "Print ctx from the device on", code: vec![self.path.clone()] };
        let endpoint = Endpoint { name: self.name(), usage };
        // The first try is made now, so that the port is open by the time that ctxd reports ready.
        let port = open_port(&self);
        tokio::spawn(self.serve(port, context.connect));
        Ok(endpoint.into())
    }
}

impl SerialInput {
    fn name(&self) -> String {
        format!("serial {}", self.path)
    }

    /// Serves the port whenever it is there, starting with the outcome of a first try to open it.
    async fn serve(self, mut port: Result<SerialStream, OpenError>, connect: Connect) {
        let Self { path, baud, .. } = &self;
        let mut last_error = String::new();
        loop {
            if port.is_ok() {
                connect.make_room().await;
            }
            match port.and_then(|stream| Ok((stream, connect.start(self.name())?))) {
                Ok((stream, session)) => {
                    info!(path, baud, "reading {{path}} at {{baud}} baud");
                    last_error.clear();
                    OpenPort(Some(stream)).serve(session).await;
                    warn!(path, "lost {{path}}; waiting for it to come back");
                }
                Err(error) if error.to_string() != last_error => {
                    warn!(path, %error, "cannot open {{path}}: {{error}}; trying again every second");
                    last_error = error.to_string();
                }
                Err(_) => {}
            }
            tokio::time::sleep(RETRY_DELAY).await;
            // Opening a USB adapter waits for it to answer.
            let input = self.clone();
            let Ok(opened) = spawn_blocking(move || open_port(&input)).await else { return };
            port = opened;
        }
    }
}

/// A port whose closing does not wait for a device that never reads. It is `None` only while it is dropped.
struct OpenPort(Option<SerialStream>);

impl OpenPort {
    async fn serve(mut self, session: SessionHandle) {
        if let Some(stream) = &mut self.0 {
            pump(stream, session, async { Ending::Broken }).await;
        }
        let _ = spawn_blocking(move || drop(self)).await;
    }
}

impl Drop for OpenPort {
    /// Closing waits up to 30 s for unsent output, which cdc_acm cannot discard. So another thread
    /// closes the port, and the end of the process interrupts its wait.
    fn drop(&mut self) {
        let has_unsent = |stream: &SerialStream| stream.bytes_to_write().is_ok_and(|it| it > 0);
        let Some(stream) = self.0.take().filter(has_unsent) else { return };
        let _ = stream.clear(ClearBuffer::Output);
        let (closing, closed) = mpsc::channel::<()>();
        let _ = thread::Builder::new().name("close".into()).spawn(move || drop((stream, closing)));
        let _ = closed.recv_timeout(CLOSE_TIMEOUT);
    }
}

#[derive(Debug, thiserror::Error)]
enum OpenError {
    #[error("it is not there (`ctxd ports` lists those that are)")]
    Missing,
    #[error("permission denied (join the group that owns it, usually dialout)")]
    Denied,
    #[error("{0} (another program may be holding it)")]
    Busy(tokio_serial::Error),
    #[error(transparent)]
    Other(tokio_serial::Error),
    #[error(transparent)]
    NoSession(#[from] ConnectError),
}

fn open_port(input: &SerialInput) -> Result<SerialStream, OpenError> {
    let settings = tokio_serial::new(&input.path, input.baud).flow_control(input.flow);
    // The exclusive mode sets TIOCEXCL, which outlives a killed ctxd for as long as anything else has
    // the terminal open. A lock ends with the process.
    let settings = settings.exclusive(false);
    let stream = SerialStream::open(&settings).map_err(|error| match error.kind() {
        ErrorKind::Io(NotFound) => OpenError::Missing,
        ErrorKind::Io(PermissionDenied) => OpenError::Denied,
        ErrorKind::NoDevice => OpenError::Busy(error),
        _ => OpenError::Other(error),
    })?;
    #[expect(unsafe_code, reason = "tokio-serial lends only a raw descriptor")]
    // SAFETY: `stream` keeps it open for longer than it is used.
    let port = unsafe { BorrowedFd::borrow_raw(stream.as_raw_fd()) };
    flock(port, FlockOperation::NonBlockingLockExclusive)
        .map_err(|error| OpenError::Busy(std::io::Error::from(error).into()))?;
    // Lowering DTR on close would reboot an Arduino each time that ctxd restarts.
    if let Ok(mut settings) = tcgetattr(port) {
        settings.control_modes.remove(ControlModes::HUPCL);
        let _ = tcsetattr(port, OptionalActions::Now, &settings);
    }
    Ok(stream)
}
