//! One connected client: a thread that parses and draws, so that no client can stall another.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use ctxd_client::{Client, ClientSink, Medium, Settings};
use ctxd_display::ClientStatus;
use ctxd_lang::Diagnostic;
use ctxd_limits::memory;
use ctxd_pixels::Area;
use ctxd_raster::STACK_BYTES;
use ctxd_scene::Update;
use ctxd_screen::{DrawError, Surface};
use tracing::{Span, debug, error_span, info, warn};

use super::sessions::{Message, Registration, Sessions};
use crate::transport::{
    ClientKind, Connect, ConnectError, Connector, Ending, Inbound, KeyboardState, Outbox,
    SessionHandle,
};

/// Touches and keys for a client that is this far behind are dropped.
const MAX_QUEUED_INPUTS: usize = 1024;
/// How many of its latest diagnostics a client's status holds.
const DIAGNOSTICS_SHOWN: usize = 5;
/// A client that has sent more may leave much freed memory behind.
const LARGE_CLIENT_BYTES: u64 = 256 << 10;

/// A client that draws nothing for this long gives up its back buffer.
const REST_AFTER: Duration = Duration::from_secs(3);

/// How the clients of one input are served.
#[derive(Clone)]
pub struct SessionConfig {
    pub settings: Settings,
    pub region: Area,
    pub kind: ClientKind,
}

/// What an input calls to start a session for each of its clients.
pub fn connector(sessions: &Arc<Sessions>, config: SessionConfig) -> Connect {
    Arc::new(SessionConnector { sessions: Arc::clone(sessions), config })
}

struct SessionConnector {
    sessions: Arc<Sessions>,
    config: SessionConfig,
}

impl Connector for SessionConnector {
    fn make_room(&self) -> Pin<Box<dyn Future<Output = ()> + Send + '_>> {
        Box::pin(self.sessions.make_room())
    }

    fn start(&self, name: String) -> Result<SessionHandle, ConnectError> {
        // At the error level, so that the name is in the log whatever level is shown.
        let _span = error_span!("client", name).entered();
        let started = start(&self.sessions, name, self.config.clone());
        if let Err(reason) = &started {
            debug!(%reason, "refused: {{reason}}");
        }
        started
    }
}

fn start(
    sessions: &Arc<Sessions>,
    name: String,
    config: SessionConfig,
) -> Result<SessionHandle, ConnectError> {
    sessions.check_room()?;
    let (mailbox, messages) = mpsc::channel();
    let queued_inputs = Arc::new(AtomicUsize::new(0));
    let surface = sessions.screen().surface(config.region, {
        let mailbox = mailbox.clone();
        let queued = Arc::clone(&queued_inputs);
        move |input| {
            if queued
                .try_update(Relaxed, Relaxed, |n| (n < MAX_QUEUED_INPUTS).then_some(n + 1))
                .is_ok()
            {
                let _ = mailbox.send(Message::Input(input));
            }
        }
    });
    let outbox = Arc::new(Outbox::default());
    let session =
        ClientSession::new(sessions, name, &config, surface, Arc::clone(&outbox), mailbox.clone());
    let keyboard = Arc::clone(&session.keyboard);
    let span = Span::current();
    std::thread::Builder::new()
        .name("client".into())
        .stack_size(STACK_BYTES)
        .spawn(move || {
            let _span = span.entered();
            run(Client::new(config.settings, session, Instant::now()), &messages, &queued_inputs)
        })
        .map_err(ConnectError::Thread)?;
    let sender = InboundSender(mailbox);
    let deliver = move |inbound| sender.send(inbound);
    Ok(SessionHandle { deliver: Box::new(deliver), outbox, keyboard })
}

/// Ends the session when it is dropped, in case its transport's task was cancelled.
struct InboundSender(mpsc::Sender<Message>);

impl InboundSender {
    fn send(&self, inbound: Inbound) {
        let _ = self.0.send(Message::Inbound(inbound));
    }
}

impl Drop for InboundSender {
    fn drop(&mut self) {
        self.send(Inbound::End(Ending::Broken));
    }
}

/// The session's thread: passes each message to the client until its stream ends or it is closed.
fn run(
    mut client: Client<ClientSession>,
    messages: &mpsc::Receiver<Message>,
    queued_inputs: &AtomicUsize,
) {
    let mut ended = false;
    // Dropping this tells the evictor that the thread has ended.
    let mut eviction_done = None;
    // A message that was taken early, to see whether more bytes follow.
    let mut next = None;
    while (!ended || client.is_playing_out()) && !client.is_closed() {
        let deadline = client.deadline();
        let message = match deadline.into_iter().chain(client.sink().rest_at).min() {
            _ if next.is_some() => next.take(),
            Some(deadline) => {
                messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
            }
            None => messages.recv().ok(),
        };
        ended |= matches!(message, Some(Message::Inbound(Inbound::End(_))));
        let now = Instant::now();
        let was_authenticated = client.is_authenticated();
        let step = || match message {
            Some(Message::Inbound(Inbound::Bytes(chunk))) => {
                client.sink().status.bytes += chunk.bytes().len() as u64;
                client.feed_burst(chunk.bytes(), now, || {
                    next = messages.try_recv().ok();
                    matches!(next, Some(Message::Inbound(Inbound::Bytes(_))))
                });
            }
            Some(Message::Inbound(Inbound::End(Ending::Finished))) => client.finish(now),
            Some(Message::Inbound(Inbound::End(Ending::Broken))) => client.on_broken(now),
            Some(Message::Input(input)) => {
                queued_inputs.fetch_sub(1, Relaxed);
                client.input(&input, now);
            }
            Some(Message::Set { name, value, outcome }) => {
                drop(outcome.send(client.set(&name, &value, now)))
            }
            Some(Message::Evict(sender)) => {
                eviction_done = Some(sender);
                client.close_unauthenticated();
            }
            None if deadline.is_none_or(|deadline| deadline > now) => {}
            None => client.on_deadline(now),
        };
        if catch_unwind(AssertUnwindSafe(step)).is_err() {
            client.recover();
        }
        if !was_authenticated && client.is_authenticated() {
            client.sink().registration.mark_authenticated();
        }
        let draws = client.has_sent_enter_sequence();
        let wants_events = client.wants_events();
        let wants_text = client.wants_text();
        let has_application_cursor = client.has_application_cursor();
        let names = client.element_names();
        let session = client.sink();
        session.registration.publish_names(names);
        session.keyboard.has_application_cursor.store(has_application_cursor, Relaxed);
        session.keyboard.wants_text.store(wants_text, Relaxed);
        session.keyboard.draws.store(draws, Relaxed);
        session.keyboard.wants_events.store(wants_events, Relaxed);
        session.publish_status();
        session.rest_if_due(now);
    }
    let was_large = client.sink().status.bytes > LARGE_CLIENT_BYTES;
    let sessions = Arc::clone(client.sink().registration.sessions());
    drop(client);
    if was_large || sessions.is_empty() {
        memory::allocator::release();
    }
    drop(eviction_done);
}

/// The daemon's side of a [`Client`]: its surface, its connection and its status.
struct ClientSession {
    surface: Surface,
    kind: ClientKind,
    /// Whether [`ClientKind::keeps_picture`] has put off an [`Update::Hide`].
    is_hide_pending: bool,
    /// When it will have drawn nothing for [`REST_AFTER`].
    rest_at: Option<Instant>,
    keyboard: Arc<KeyboardState>,
    /// The region that `status` names.
    region: Area,
    status: ClientStatus,
    published: ClientStatus,
    /// Dropped after `surface`, so that the connection ends only once the picture is in the backdrop.
    registration: Registration,
}

impl ClientSession {
    fn new(
        sessions: &Arc<Sessions>,
        name: String,
        config: &SessionConfig,
        surface: Surface,
        outbox: Arc<Outbox>,
        mailbox: mpsc::Sender<Message>,
    ) -> Self {
        debug!("connected");
        let id = surface.id();
        let region = config.region.to_string();
        let status =
            ClientStatus { id, name, region, frames: 0, bytes: 0, diagnostics: Vec::new() };
        let unauthenticated =
            config.settings.token.is_some() && config.settings.medium == Medium::Socket;
        let registration = sessions.register(status.clone(), mailbox, unauthenticated, outbox);
        Self {
            surface,
            kind: config.kind,
            is_hide_pending: false,
            rest_at: None,
            keyboard: Arc::default(),
            region: config.region,
            published: status.clone(),
            status,
            registration,
        }
    }

    fn rest_if_due(&mut self, now: Instant) {
        if self.rest_at.take_if(|at| *at <= now).is_some() {
            self.surface.rest();
            self.registration.set_drawing(false);
            // This holds up every thread's allocations, so it waits until no client would notice.
            if !self.registration.sessions().is_any_drawing() {
                memory::allocator::release();
            }
        }
    }

    fn publish_status(&mut self) {
        if std::mem::replace(&mut self.region, self.surface.region()) != self.region {
            self.status.region = self.region.to_string();
        }
        if self.published != self.status {
            self.published.clone_from(&self.status);
            self.registration.publish(&self.status);
        }
    }
}

impl ClientSink for ClientSession {
    fn show(&mut self, update: Update) -> Result<(), DrawError> {
        let is_frame = !matches!(update, Update::Hide);
        // Programs built on the ctx library take their picture away as they exit.
        if !is_frame && self.kind.keeps_picture {
            self.is_hide_pending = true;
            return Ok(());
        }
        if std::mem::take(&mut self.is_hide_pending) {
            self.surface.show(Update::Hide)?;
        }
        if self.rest_at.replace(Instant::now() + REST_AFTER).is_none() {
            self.registration.set_drawing(true);
        }
        self.surface.show(update)?;
        self.status.frames += u64::from(is_frame);
        Ok(())
    }

    fn surface(&mut self) -> Option<&mut Surface> {
        Some(&mut self.surface)
    }

    fn reply(&mut self, bytes: &[u8]) {
        // Publish first, so that a client that sees a frame acknowledged also finds it in the status.
        self.publish_status();
        self.registration.outbox.push(bytes);
    }

    fn print(&mut self, text: &str) {
        if self.kind.prints_text {
            let mut stdout = std::io::stdout().lock();
            let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
        }
    }

    fn prints_without_ctx(&mut self) {
        if self.kind.prints_text && self.status.frames == 0 {
            info!("this command prints text and has drawn nothing; --terminal shows its text");
        }
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        let diagnostic = diagnostic.with_file();
        if self.registration.sessions().log_has_room() {
            warn!(diagnostic, "{{diagnostic}}");
        }
        if self.status.diagnostics.len() == DIAGNOSTICS_SHOWN {
            self.status.diagnostics.remove(0);
        }
        self.status.diagnostics.push(diagnostic);
    }
}
