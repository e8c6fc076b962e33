//! A UART whose device is the client.

use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::Duration;

use rustix::termios::{ControlModes, OptionalActions, tcgetattr, tcsetattr};
use tokio_serial::{ClearBuffer, FlowControl, SerialPort, SerialStream};
use tracing::{info, warn};

use super::{Connect, Ending, carry};

const RETRY: Duration = Duration::from_secs(1);

pub struct Port {
    pub path: String,
    pub baud: u32,
    pub hardware_flow: bool,
}

/// Serves the port whenever it is there. The first try is made before this returns.
pub fn serve(port: Port, connect: Connect) -> impl Future<Output = ()> {
    let mut opened = open(&port);
    async move {
        let mut last_trouble = String::new();
        loop {
            let name = format!("serial {}", port.path);
            match opened.and_then(|stream| Ok((stream, connect(name)?))) {
                Ok((mut stream, link)) => {
                    info!("reading {} at {} baud", port.path, port.baud);
                    last_trouble.clear();
                    carry(&mut stream, link, async { Ending::Broken }).await;
                    // Closing would wait for unsent output, for up to half a minute.
                    let _ = stream.clear(ClearBuffer::Output);
                    warn!("lost {}; waiting for it to come back", port.path);
                }
                Err(trouble) if trouble != last_trouble => {
                    warn!("cannot open {}: {trouble}; trying again every second", port.path);
                    last_trouble = trouble;
                }
                Err(_) => {}
            }
            tokio::time::sleep(RETRY).await;
            opened = open(&port);
        }
    }
}

fn open(port: &Port) -> Result<SerialStream, String> {
    use std::io::ErrorKind::{NotFound, PermissionDenied};

    use tokio_serial::ErrorKind::{Io, NoDevice};

    let flow = if port.hardware_flow { FlowControl::Hardware } else { FlowControl::None };
    let stream = SerialStream::open(&tokio_serial::new(&port.path, port.baud).flow_control(flow))
        .map_err(|error| match error.kind() {
        Io(NotFound) => "it is not there (`ctxd ports` lists those that are)".to_owned(),
        Io(PermissionDenied) => {
            "permission denied (join the group that owns it, usually dialout)".to_owned()
        }
        NoDevice => format!("{error} (another program may be holding it)"),
        _ => error.to_string(),
    })?;
    // Lowering DTR on close would reboot an Arduino each time that ctxd restarts.
    #[expect(unsafe_code, reason = "tokio-serial lends only a raw descriptor")]
    // SAFETY: `stream` keeps it open for longer than it is used.
    let port = unsafe { BorrowedFd::borrow_raw(stream.as_raw_fd()) };
    if let Ok(mut settings) = tcgetattr(port) {
        settings.control_modes.remove(ControlModes::HUPCL);
        let _ = tcsetattr(port, OptionalActions::Now, &settings);
    }
    Ok(stream)
}
