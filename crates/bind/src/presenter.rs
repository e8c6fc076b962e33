//! Keeps an interface on show, through edits of its files and restarts of the daemon.

use std::collections::HashSet;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use ctxd_protocol::escape::Envelope;
use tracing::{info, warn};

use crate::document::log;
use crate::link::{
    Canvas, Connect, InterfaceEvent, Link, LinkError, envelope, first_readable, refusal,
};
use crate::{Document, Files, LoadError, Values};

const RECONNECT_INTERVAL: Duration = Duration::from_millis(900);
/// After so many different messages about one document, no more are logged.
const MAX_LOGGED: usize = 200;

/// Reads the interface for a canvas. It is called again when a file that it read has changed.
pub type Load<'a> = &'a mut dyn FnMut(Canvas, &mut Files) -> Result<Document, LoadError>;

/// A client that shows one interface. Call [`Self::refresh`], [`Self::update`] and [`Self::wait`] in turn.
pub struct Presenter {
    connect: Connect,
    token: Option<Vec<u8>>,
    link: Option<Link>,
    next_attempt: Instant,
    has_connected: bool,
    /// Why there is no link, as it was last logged.
    outage: Option<String>,
    files: Files,
    is_stale: bool,
    /// The last version that a daemon took.
    document: Option<Document>,
    logged: HashSet<String>,
}

impl Presenter {
    /// Nothing is opened until the first [`Self::refresh`].
    pub fn new(connect: Connect, token: Option<Vec<u8>>) -> Self {
        Self {
            connect,
            token,
            link: None,
            next_attempt: Instant::now(),
            has_connected: false,
            outage: None,
            files: Files::default(),
            is_stale: false,
            document: None,
            logged: HashSet::new(),
        }
    }

    /// The interface that was last shown.
    pub fn document(&self) -> Option<&Document> {
        self.document.as_ref()
    }

    /// Whether there was a daemon when it was last used.
    pub fn is_connected(&self) -> bool {
        self.link.is_some()
    }

    /// Makes the next [`Self::refresh`] load the interface again.
    pub fn reload(&mut self) {
        self.is_stale = true;
    }

    /// Makes the next [`Self::refresh`] begin on a new connection.
    pub fn disconnect(&mut self) {
        if self.link.take().is_some() {
            self.next_attempt = Instant::now();
        }
    }

    /// Connects if need be, and sends the interface if the daemon is new or the files have changed.
    /// It says whether there is a new [`Self::document`].
    ///
    /// The only error is a refusal of the first connection, as for a wrong token. Any other is logged
    /// and tried again. After a faulty edit, the last good version stays.
    pub fn refresh(&mut self, load: Load<'_>) -> Result<bool, LinkError> {
        let is_new_daemon = self.link.is_none() && self.reconnect()?;
        let Some(link) = &mut self.link else { return Ok(false) };
        if !is_new_daemon && !self.is_stale && !self.files.have_changed() {
            return Ok(false);
        }
        self.is_stale = false;
        self.files = Files::default();
        self.logged.clear();
        let mut loaded =
            load(link.canvas, &mut self.files).inspect_err(|error| warn!(%error, "{{error}}"));
        let mut outcome = loaded.as_mut().map_or(Ok(false), |document| show(link, document));
        let is_replaced = matches!(outcome, Ok(true));
        if is_replaced {
            self.document = loaded.ok();
        } else if let (true, Ok(_), Some(old)) = (is_new_daemon, &outcome, &mut self.document) {
            outcome = show(link, old);
        }
        self.check(outcome);
        Ok(is_replaced)
    }

    /// Sends the values that have changed, in one write so that they show in one frame.
    pub fn update(&mut self, values: &impl Values) {
        let envelopes = self.document.as_mut().map(|document| document.binder.update(values));
        self.send(envelopes.unwrap_or_default().as_bytes());
    }

    /// Makes the next [`Self::update`] send every value, which undoes what the user did to bound controls.
    pub fn forget_values(&mut self) {
        self.document.iter_mut().for_each(|document| document.binder.forget());
    }

    /// Writes envelopes of the caller's own. Without a daemon they are dropped.
    pub fn send(&mut self, envelopes: &[u8]) {
        let Some(link) = &mut self.link else { return };
        let outcome = link.send(envelopes);
        self.check(outcome);
    }

    /// The next event of the interface, or `None` at `deadline`.
    pub fn wait(&mut self, deadline: Instant) -> Option<InterfaceEvent> {
        self.wait_or_wake(deadline, None)
    }

    /// [`Self::wait`], which also gives `None` as soon as `waker` can be read.
    pub fn wait_or_wake(
        &mut self,
        deadline: Instant,
        waker: Option<BorrowedFd<'_>>,
    ) -> Option<InterfaceEvent> {
        while let Some(link) = &mut self.link {
            for message in link.messages.drain(..) {
                if let Some(document) = &self.document
                    && self.logged.len() < MAX_LOGGED
                    && self.logged.insert(message.clone())
                {
                    log(&document.path, refusal(&message).unwrap_or(&message));
                }
            }
            if Instant::now() >= deadline {
                return None;
            } else if let Some(event) = link.events.pop_front() {
                return Some(event);
            }
            if let Some(waker) = waker
                && first_readable(&[waker, link.as_fd()], deadline) == Some(0)
            {
                return None;
            }
            let outcome = link.receive(deadline);
            self.check(outcome);
        }
        first_readable(waker.as_slice(), deadline);
        None
    }

    /// Makes one attempt if one is due, and says whether there is now a link.
    fn reconnect(&mut self) -> Result<bool, LinkError> {
        if Instant::now() < self.next_attempt {
            return Ok(false);
        }
        self.next_attempt = Instant::now() + RECONNECT_INTERVAL;
        let stream = (self.connect)().map_err(LinkError::Io);
        match stream.and_then(|stream| Link::open(stream, self.token.as_deref())) {
            Ok(link) => {
                if self.outage.take().is_some() {
                    info!("connected to the daemon");
                }
                self.has_connected = true;
                self.link = Some(link);
            }
            Err(error @ LinkError::Refused(_)) if !self.has_connected => return Err(error),
            Err(error) => {
                let reason = error.to_string();
                if self.outage.as_ref() != Some(&reason) {
                    warn!(reason, "{{reason}}; trying again every second");
                }
                self.outage = Some(reason);
            }
        }
        Ok(self.link.is_some())
    }

    /// Drops a link that has failed. The next attempt to connect says why, if that fails too.
    fn check<T>(&mut self, outcome: Result<T, LinkError>) {
        if outcome.is_err() {
            self.link = None;
        }
    }
}

/// Sends the sheet and then the document, and says whether the daemon took the document.
fn show(link: &mut Link, document: &mut Document) -> Result<bool, LinkError> {
    let mut send = |path, bytes| {
        link.exchange(bytes)?;
        let is_taken = link.messages.iter().all(|message| refusal(message).is_none());
        for message in link.messages.drain(..) {
            log(path, refusal(&message).unwrap_or(&message));
        }
        Ok::<_, LinkError>(is_taken)
    };
    // An empty sheet replaces one whose file has been removed.
    let (path, sheet) =
        document.sheet.as_ref().map_or((&document.path, &[][..]), |it| (&it.0, &it.1));
    send(path, envelope(Envelope::Istf, &ctxd_lang::decode(sheet)))?;
    document.binder.forget();
    match document.is_interface() {
        true => send(&document.path, envelope(Envelope::Guil, &document.bundle)),
        false => send(&document.path, document.bundle.clone()),
    }
}
