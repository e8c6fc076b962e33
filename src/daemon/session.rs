//! One connected client: a thread that parses and draws, so that no client can stall another.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Instant;

use ctxd_display::ClientStatus;
use ctxd_lang::Diagnostic;
use ctxd_limits::memory;
use ctxd_pixels::Area;
use ctxd_protocol::event::Event;
use ctxd_raster::STACK_BYTES;
use ctxd_scene::Update;
use tracing::{debug, warn};

use super::sessions::{Message, Registration, Sessions};
use crate::client::{Client, Host, Medium, REFUSED, Settings};
use crate::screen::{DrawError, Surface};
use crate::transport::{Connect, Ending, Inbound, Link, Outbox, Typing};

/// Input for a client that is this far behind is dropped.
const MAX_QUEUED_INPUTS: usize = 1024;
const DIAGNOSTICS_SHOWN: usize = 5;
/// A client that has sent more may leave much freed memory behind.
const LARGE_CLIENT_BYTES: u64 = 256 << 10;

/// How the clients of one input are served.
#[derive(Clone)]
pub struct Profile {
    pub settings: Settings,
    pub region: Area,
    /// Whether terminal text goes to standard output.
    pub prints: bool,
}

pub fn connector(sessions: &Arc<Sessions>, profile: Profile) -> Connect {
    let sessions = Arc::clone(sessions);
    Arc::new(move |name| {
        start(&sessions, name.clone(), profile.clone()).map_err(|reason| {
            debug!("{name}: refused: {reason}");
            format!("{}", Event::Message(&format!("{REFUSED}{reason}")))
        })
    })
}

fn start(sessions: &Arc<Sessions>, name: String, profile: Profile) -> Result<Link, String> {
    sessions.make_room()?;
    let (mailbox, messages) = mpsc::channel();
    let queued_inputs = Arc::new(AtomicUsize::new(0));
    let surface = sessions.screen().surface(profile.region, {
        let (mailbox, queued) = (mailbox.clone(), Arc::clone(&queued_inputs));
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
        Session::new(sessions, name, &profile, surface, Arc::clone(&outbox), mailbox.clone());
    let typing = Arc::clone(&session.typing);
    std::thread::Builder::new()
        .name("client".into())
        .stack_size(STACK_BYTES)
        .spawn(move || {
            run(Client::new(profile.settings, session, Instant::now()), &messages, &queued_inputs)
        })
        .map_err(|error| format!("cannot start a thread: {error}"))?;
    let deliver = move |inbound| drop(mailbox.send(Message::Inbound(inbound)));
    Ok(Link { deliver: Box::new(deliver), outbox, typing })
}

fn run(
    mut client: Client<Session>,
    messages: &mpsc::Receiver<Message>,
    queued_inputs: &AtomicUsize,
) {
    let (mut ended, mut awaited) = (false, None);
    while !ended && !client.is_closed() {
        let message = match client.deadline() {
            Some(deadline) => {
                messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
            }
            None => messages.recv().ok(),
        };
        ended = matches!(message, Some(Message::Inbound(Inbound::End(_))));
        let (now, was_admitted) = (Instant::now(), client.is_authenticated());
        let step = || match message {
            Some(Message::Inbound(Inbound::Bytes(chunk))) => {
                client.host().status.bytes += chunk.bytes.len() as u64;
                client.feed(&chunk.bytes, now);
            }
            Some(Message::Inbound(Inbound::End(Ending::Finished))) => client.finish(now),
            Some(Message::Inbound(Inbound::End(Ending::Broken))) => client.cut_off(now),
            Some(Message::Input(input)) => {
                queued_inputs.fetch_sub(1, Relaxed);
                client.input(&input, now);
            }
            Some(Message::Set { name, value, outcome }) => {
                drop(outcome.send(client.set(&name, &value, now)))
            }
            Some(Message::GiveWay(leaving)) => {
                awaited = Some(leaving);
                client.close_unauthenticated();
            }
            None => client.wake(now),
        };
        if catch_unwind(AssertUnwindSafe(step)).is_err() {
            client.recover();
        }
        if !was_admitted && client.is_authenticated() {
            client.host().registration.admit();
        }
        let (draws, wants_events, session) =
            (client.has_entered(), client.wants_events(), client.host());
        session.typing.draws.store(draws, Relaxed);
        session.typing.wants_events.store(wants_events, Relaxed);
        session.publish_status();
    }
    let was_large = client.host().status.bytes > LARGE_CLIENT_BYTES;
    let sessions = Arc::clone(client.host().registration.sessions());
    drop(client);
    if was_large || sessions.is_empty() {
        memory::allocator::release();
    }
    drop(awaited);
}

/// What a client's core acts on.
struct Session {
    surface: Surface,
    prints: bool,
    typing: Arc<Typing>,
    status: ClientStatus,
    published: ClientStatus,
    /// After `surface`, so that a client sees its connection end only once its picture has settled.
    registration: Registration,
}

impl Session {
    fn new(
        sessions: &Arc<Sessions>,
        name: String,
        profile: &Profile,
        surface: Surface,
        outbox: Arc<Outbox>,
        mailbox: mpsc::Sender<Message>,
    ) -> Self {
        debug!("{name}: connected");
        let (id, region) = (surface.id(), profile.region.to_string());
        let status =
            ClientStatus { id, name, region, frames: 0, bytes: 0, diagnostics: Vec::new() };
        let is_stranger =
            profile.settings.token.is_some() && profile.settings.medium == Medium::Socket;
        let registration = sessions.register(status.clone(), mailbox, is_stranger, outbox);
        Self {
            surface,
            prints: profile.prints,
            typing: Arc::default(),
            published: status.clone(),
            status,
            registration,
        }
    }

    fn publish_status(&mut self) {
        if self.published != self.status {
            self.published.clone_from(&self.status);
            self.registration.publish(&self.status);
        }
    }
}

impl Host for Session {
    fn show(&mut self, update: Update) -> Result<(), DrawError> {
        let is_frame = !matches!(update, Update::Hide);
        self.surface.show(update)?;
        self.status.frames += u64::from(is_frame);
        Ok(())
    }

    fn reply(&mut self, bytes: &[u8]) {
        // So that whoever has seen a frame acknowledged also finds it counted.
        self.publish_status();
        self.registration.outbox.push(bytes);
    }

    fn print(&mut self, text: &str) {
        if self.prints {
            let mut stdout = std::io::stdout().lock();
            let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
        }
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        let diagnostic = diagnostic.with_file();
        if self.registration.sessions().log_has_room() {
            warn!("{}: {diagnostic}", self.status.name);
        }
        if self.status.diagnostics.len() == DIAGNOSTICS_SHOWN {
            self.status.diagnostics.remove(0);
        }
        self.status.diagnostics.push(diagnostic);
    }
}
