//! Connects over TCP, on another thread so that a slow network never delays a stop.

use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{io, thread};

use super::Connector;
use crate::panel::open_error::OpenError;
use crate::panel::transport::Transport;
use crate::panel::transport::tcp::Tcp;
use crate::panel::usb::UsbModel;

/// How long one call of `open` waits for the attempt.
const WAIT: Duration = Duration::from_millis(250);

pub struct TcpConnector {
    host_and_port: String,
    attempt: Option<Receiver<io::Result<Tcp>>>,
}

impl TcpConnector {
    pub fn new(host_and_port: String) -> Self {
        Self { host_and_port, attempt: None }
    }

    fn start_attempt(&self) -> io::Result<Receiver<io::Result<Tcp>>> {
        let (sender, receiver) = mpsc::channel();
        let host_and_port = self.host_and_port.clone();
        let connect = move || drop(sender.send(Tcp::connect(&host_and_port)));
        thread::Builder::new().name("connect".into()).spawn(connect)?;
        Ok(receiver)
    }
}

impl Connector for TcpConnector {
    fn open(&mut self) -> Result<Box<dyn Transport>, OpenError> {
        let explain = |error: io::Error| OpenError::Unreachable(error.to_string());
        let attempt =
            self.attempt.take().map_or_else(|| self.start_attempt(), Ok).map_err(explain)?;
        let Ok(outcome) = attempt.recv_timeout(WAIT) else {
            self.attempt = Some(attempt);
            return Err(OpenError::Connecting);
        };
        Ok(Box::new(outcome.map_err(explain)?))
    }

    fn model(&self) -> Option<&'static UsbModel> {
        None
    }
}
