//! One browser's WebSocket.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use axum::extract::ws::{Message, WebSocket};
use ctxd_display::{Feed, OnExit};
use ctxd_input::{Action, Input};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep_until};

use super::wire::{self, Event, Status};

/// The least time between two lists of clients, whose counters may change with every frame.
const STATUS_INTERVAL: Duration = Duration::from_millis(200);
/// The most pixels that one turn of a wheel scrolls.
const MAX_WHEEL: f32 = 10_000.0;

/// Notified whenever the feed may have something new.
pub fn changes(feed: &Feed) -> Arc<Notify> {
    let changed = Arc::new(Notify::new());
    let notify = Arc::clone(&changed);
    feed.on_change(move || notify.notify_one());
    changed
}

pub async fn serve(socket: WebSocket, feed: Feed) {
    let changed = changes(&feed);
    let feed = Arc::new(parking_lot::Mutex::new(feed));
    let mut viewer = Viewer {
        socket,
        feed,
        status: None,
        wants_frame: true,
        held: [false; 3],
        pointer: None,
        touch: false,
        keys_down: BTreeSet::new(),
    };
    if let Err(error) = viewer.run(&changed).await {
        tracing::debug!(%error, "a viewer left: {{error}}");
    }
    viewer.leave();
    viewer.release_keys();
}

struct Viewer {
    socket: WebSocket,
    /// Shared only with the encoding, which this task waits for.
    feed: Arc<parking_lot::Mutex<Feed>>,
    status: Option<Status>,
    wants_frame: bool,
    /// Which of the buttons 1 to 3 are down.
    held: [bool; 3],
    /// The position, or `None` while the pointer is off the picture.
    pointer: Option<(u16, u16)>,
    /// Whether the last press was a finger's.
    touch: bool,
    /// The codes of the keys that are down.
    keys_down: BTreeSet<u8>,
}

impl Viewer {
    async fn run(&mut self, changed: &Notify) -> Result<()> {
        let (mut frame_is_stale, mut status_is_stale) = (true, true);
        let mut next_status = Instant::now();
        while !self.feed.lock().is_stopping() {
            if status_is_stale && Instant::now() >= next_status {
                status_is_stale = false;
                if self.send_status().await? {
                    next_status = Instant::now() + STATUS_INTERVAL;
                }
            }
            if frame_is_stale && self.wants_frame {
                frame_is_stale = false;
                self.send_frame().await?;
            }
            tokio::select! {
                message = self.socket.recv() => match message.transpose()? {
                    Some(Message::Text(text)) => self.handle(serde_json::from_str(&text)?),
                    // Awaiting each pong keeps them from piling up for a peer that never reads.
                    Some(Message::Ping(payload)) => self.socket.send(Message::Pong(payload)).await?,
                    Some(_) => {}
                    None => return Ok(()),
                },
                () = changed.notified() => (frame_is_stale, status_is_stale) = (true, true),
                () = sleep_until(next_status), if status_is_stale => {}
            }
        }
        self.send_status().await?;
        self.send_frame().await?;
        // Closing with an acknowledgement unread would reset the connection, and lose that frame.
        self.socket.send(Message::Close(None)).await?;
        while self.socket.recv().await.transpose()?.is_some() {}
        Ok(())
    }

    /// Sends the status if it has changed, and returns whether it had.
    async fn send_status(&mut self) -> Result<bool> {
        let status = {
            let feed = self.feed.lock();
            let off = feed.is_stopping() && feed.options().on_exit == OnExit::Off;
            Status { brightness: if off { 0 } else { feed.brightness() }, clients: feed.clients() }
        };
        if self.status.as_ref() == Some(&status) {
            return Ok(false);
        }
        self.socket.send(Message::text(serde_json::to_string(&status)?)).await?;
        self.status = Some(status);
        Ok(true)
    }

    async fn send_frame(&mut self) -> Result<()> {
        let feed = Arc::clone(&self.feed);
        let frame = tokio::task::spawn_blocking(move || {
            let mut feed = feed.lock();
            let damage = feed.refresh();
            (!damage.is_empty()).then(|| wire::frame(feed.picture(), &damage))
        });
        if let Some(frame) = frame.await? {
            self.wants_frame = false;
            self.socket.send(Message::binary(frame)).await?;
        }
        Ok(())
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Shown => self.wants_frame = true,
            Event::Press { x, y, button, touch } => {
                self.touch = touch;
                self.set_button(button, true, (x, y));
            }
            Event::Release { x, y, button } => self.set_button(button, false, (x, y)),
            Event::Motion { x, y } => {
                let button =
                    (1..).zip(self.held).find(|&(_, held)| held).map_or(1, |(button, _)| button);
                self.send_pointer(Action::Move, button, (x, y));
            }
            Event::Wheel { x, y, dx, dy } => {
                let [dx, dy] = [dx, dy].map(|pixels| pixels.clamp(-MAX_WHEEL, MAX_WHEEL));
                self.feed.lock().send_input(Input::Wheel { x: x.into(), y: y.into(), dx, dy });
            }
            Event::Leave => self.leave(),
            Event::Key { name } if wire::is_key_name(&name) => {
                self.feed.lock().send_input(Input::Key(name))
            }
            Event::Key { .. } => {}
            Event::KeyDown { code, modifiers } => self.set_key(code, true, modifiers),
            Event::KeyUp { code, modifiers } => self.set_key(code, false, modifiers),
            Event::Text { text } => self.feed.lock().send_input(Input::Text(text)),
        }
    }

    /// Drops a release of a key that is up. A key that is held repeats its press.
    fn set_key(&mut self, code: u8, is_down: bool, modifiers: u8) {
        if is_down {
            self.keys_down.insert(code);
        } else if !self.keys_down.remove(&code) {
            return;
        }
        self.feed.lock().send_input(Input::KeyState { is_down, code, modifiers });
    }

    fn release_keys(&mut self) {
        while let Some(&code) = self.keys_down.first() {
            self.set_key(code, false, 0);
        }
    }

    /// Releases the buttons and ends the hover, so that no client is left in a drag.
    fn leave(&mut self) {
        let Some(at) = self.pointer else { return };
        (1..=3).for_each(|button| self.set_button(button, false, at));
        self.pointer = None;
        self.feed.lock().send_input(Input::Leave);
    }

    /// Drops a press of a button that is down, and a release of one that is up.
    fn set_button(&mut self, button: u8, down: bool, at: (u16, u16)) {
        let held = self.held.get_mut(usize::from(button).wrapping_sub(1));
        if held.is_some_and(|held| std::mem::replace(held, down) != down) {
            self.send_pointer(if down { Action::Press } else { Action::Release }, button, at);
        }
    }

    fn send_pointer(&mut self, action: Action, button: u8, (x, y): (u16, u16)) {
        self.pointer = Some((x, y));
        let touch = self.touch && (action == Action::Release || self.held.contains(&true));
        self.feed.lock().send_input(Input::Pointer {
            action,
            x: x.into(),
            y: y.into(),
            button,
            touch,
        });
    }
}
