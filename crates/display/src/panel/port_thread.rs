//! A panel's thread: it connects, runs a session, and connects again when the device is lost.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use ctxd_pixels::Size;
use tracing::{info, warn};

use super::connection::{Connection, ScreenLink};
use super::connector::Connector;
use super::driver::Step;
use super::kind::{DriverConfig, PanelKind, PanelOptions};
use super::open_error::OpenError;
use super::session::PanelSession;
use super::transport::Transport;

/// The delay before a device is tried again. It doubles after each failure, up to the second value.
const FIRST_RETRY: Duration = Duration::from_millis(50);
const LONGEST_RETRY: Duration = Duration::from_secs(1);
/// How long a stop waits for a transport to close.
const CLOSE_TIMEOUT: Duration = Duration::from_millis(200);

pub struct PortThread {
    pub kind: &'static PanelKind,
    pub options: PanelOptions,
    pub is_network: bool,
    pub connector: Box<dyn Connector>,
    pub screen: ScreenLink,
    /// Gets the device's size after the first handshake.
    pub size_sender: Option<SyncSender<Size>>,
    /// A hung USB device is reset once, and not again until it has answered.
    pub may_reset: bool,
}

/// Why there is no connection.
#[derive(PartialEq)]
enum Failure {
    Open(OpenError),
    Lost(String),
}

impl Failure {
    fn log(&self) {
        match self {
            Self::Open(state @ OpenError::Waking) => info!(%state, "{{state}}"),
            Self::Open(error) => warn!(%error, "cannot open it: {{error}}; still trying"),
            Self::Lost(error) => warn!(%error, "lost it: {{error}}; waiting for it to come back"),
        }
    }
}

impl PortThread {
    /// `opened` is the outcome of the first try. Returns when ctxd is stopping.
    pub fn run(mut self, mut opened: Result<Box<dyn Transport>, OpenError>) {
        let mut last_logged = None;
        let mut delay = FIRST_RETRY;
        loop {
            let began = Instant::now();
            let failure = match opened {
                Ok(transport) => {
                    self.serve(transport).err().map(|it| Failure::Lost(it.to_string()))
                }
                // These say nothing new.
                Err(OpenError::Connecting | OpenError::Abandoned) => None,
                Err(error) => Some(Failure::Open(error)),
            };
            if self.screen.stopping_for().is_some() {
                if let Some(Failure::Lost(error)) = failure {
                    warn!(%error, "stopping without its last picture: {{error}}");
                }
                return;
            }
            // Keep backing off, and log nothing new, if the device fails right after opening.
            if began.elapsed() > LONGEST_RETRY {
                last_logged = None;
                delay = FIRST_RETRY;
            }
            if let Some(failure) = failure.filter(|failure| last_logged.as_ref() != Some(failure)) {
                last_logged.insert(failure).log();
            }
            let retry = Instant::now() + delay;
            while self.screen.stopping_for().is_none() && Instant::now() < retry {
                let _ = self.screen.waker.sleep(retry.saturating_duration_since(Instant::now()));
            }
            if self.screen.stopping_for().is_some() {
                return;
            }
            delay = LONGEST_RETRY.min(2 * delay);
            opened = self.connector.open();
        }
    }

    /// Drives the device until it fails or is given up, or ctxd stops.
    fn serve(&mut self, mut transport: Box<dyn Transport>) -> io::Result<()> {
        let outcome = self.run_session(&mut *transport);
        let is_hung = outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::TimedOut);
        if is_hung && self.screen.stopping_for().is_none() && std::mem::take(&mut self.may_reset) {
            transport.reset_on_close();
        }
        // A device that has gone may come back hung.
        self.may_reset |= !is_hung;
        self.close(transport);
        outcome
    }

    fn run_session(&mut self, transport: &mut dyn Transport) -> io::Result<()> {
        let model = self.connector.model();
        let config = DriverConfig {
            options: self.options.clone(),
            usb_id: model.and_then(|model| model.pattern.id()),
            usb_size: model.and_then(|model| model.size),
            is_network: self.is_network,
            seed: RandomState::new().hash_one(()) as u32,
        };
        let session = PanelSession::new(self.kind, &config);
        let mut connection = Connection::new(session, transport, &mut self.screen);
        loop {
            let step = connection.next_step();
            if let Some(size) = connection.session.size() {
                self.may_reset = true;
                if let Some(sender) = self.size_sender.take() {
                    let _ = sender.try_send(size);
                }
            }
            connection.perform(&step)?;
            match step {
                Step::Done => return Ok(()),
                Step::Abandon => {
                    self.connector.abandon();
                    return Ok(());
                }
                Step::ResetDevice if self.may_reset => {
                    let message = "it ignores its hello, and is being reset";
                    return Err(io::Error::new(ErrorKind::TimedOut, message));
                }
                _ => {}
            }
        }
    }

    /// Closing a USB serial port whose device does not read blocks for 30 s, and so does opening it
    /// meanwhile. So another thread closes it. If ctxd exits first, that interrupts the wait.
    fn close(&mut self, transport: Box<dyn Transport>) {
        let (closing, closed) = mpsc::channel::<()>();
        let waker = Arc::clone(&self.screen.waker);
        // If no thread can be started, dropping the closure closes the transport here.
        let _ = thread::Builder::new().name("close".into()).spawn(move || {
            drop(transport);
            drop(closing);
            waker.wake();
        });
        let began = Instant::now();
        while closed.try_recv() != Err(TryRecvError::Disconnected)
            && (self.screen.stopping_for().is_none() || began.elapsed() < CLOSE_TIMEOUT)
        {
            let _ = self.screen.waker.sleep(CLOSE_TIMEOUT);
        }
    }
}
