//! What all displays share. The screen writes to it, and never waits for a display.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ctxd_input::Input;
use ctxd_pixels::{Bitmap, Damage, Size};
use parking_lot::{Mutex, MutexGuard};
use serde::{Deserialize, Serialize};

use super::idle::WakeFilter;
use super::{Composition, Feed, Options};

/// A connected client, as shown to the user. All of its text may come from the client.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClientStatus {
    /// Unique within one run of ctxd.
    pub id: u64,
    /// The input and peer, such as `tcp 127.0.0.1:51234`.
    pub name: String,
    /// Its part of the screen, as `WxH+X+Y`.
    pub region: String,
    /// How many frames it has completed.
    pub frames: u64,
    /// How many bytes it has sent.
    pub bytes: u64,
    /// Its latest few errors and warnings, oldest first.
    pub diagnostics: Vec<String>,
}

type Wake = Arc<dyn Fn() + Send + Sync>;

/// The picture, brightness and client list that all displays share.
pub struct Hub {
    pub(super) size: Size,
    /// Never held during work on pixels.
    pub(super) state: Mutex<State>,
    /// Held while a composition is read.
    reader: Mutex<()>,
    pub(super) on_input: Box<dyn Fn(Input) + Send + Sync>,
}

pub(super) struct State {
    pub composition: Arc<Composition>,
    pub subscribers: Vec<Subscriber>,
    next_subscriber: u64,
    brightness: Option<u8>,
    clients: Vec<ClientStatus>,
    pub stopping: bool,
    last_input: Instant,
}

pub(super) struct Subscriber {
    pub id: u64,
    /// What has changed since its last refresh.
    pub unseen: Damage,
    pub wake: Option<Wake>,
    options: Options,
    pub wake_filter: WakeFilter,
}

impl State {
    /// A display that is left with its picture when ctxd stops is not left dimmed.
    pub fn idle_percent(&self, options: &Options) -> u8 {
        if self.stopping { 100 } else { options.idle_percent(self.last_input.elapsed()) }
    }

    /// Returns whether any display was dimmed.
    pub fn restart_idle_time(&mut self) -> bool {
        let was_dimmed = self.subscribers.iter().any(|it| self.idle_percent(&it.options) < 100);
        self.last_input = Instant::now();
        was_dimmed
    }

    pub fn subscriber(&mut self, id: u64) -> Option<&mut Subscriber> {
        self.subscribers.iter_mut().find(|subscriber| subscriber.id == id)
    }
}

/// Unlocks first, since a display that wakes may take this thread's processor for a long time.
pub(super) fn wake_all(state: MutexGuard<'_, State>) {
    let wakes: Vec<Wake> = state.subscribers.iter().filter_map(|it| it.wake.clone()).collect();
    drop(state);
    wakes.iter().for_each(|wake| wake());
}

impl Hub {
    /// `on_input` gets what people do on any display, in screen coordinates.
    pub fn new(
        picture: impl Into<Composition>,
        on_input: impl Fn(Input) + Send + Sync + 'static,
    ) -> Arc<Self> {
        let composition = Arc::new(picture.into());
        let size = composition.size;
        let state = State {
            composition,
            subscribers: Vec::new(),
            next_subscriber: 0,
            brightness: None,
            clients: Vec::new(),
            stopping: false,
            last_input: Instant::now(),
        };
        Arc::new(Self {
            size,
            state: Mutex::new(state),
            reader: Mutex::new(()),
            on_input: Box::new(on_input),
        })
    }

    /// A view for one more display. Its first refresh gives the whole picture.
    pub fn subscribe(self: &Arc<Self>, options: Options) -> Feed {
        let mut state = self.state.lock();
        let id = state.next_subscriber;
        state.next_subscriber += 1;
        state.subscribers.push(Subscriber {
            id,
            unseen: Damage::all(self.size),
            wake: None,
            options,
            wake_filter: WakeFilter::default(),
        });
        drop(state);
        Feed::new(Arc::clone(self), id, options)
    }

    /// Shows `composition`, which differs from the last one only in `damage`, and returns that one.
    /// The caller can let go of its own locks before it drops that, and calls [`Self::wake`].
    pub fn replace(&self, composition: Composition, damage: &Damage) -> Arc<Composition> {
        let composition = Arc::new(composition);
        let mut state = self.state.lock();
        state.subscribers.iter_mut().for_each(|subscriber| subscriber.unseen.merge(damage));
        std::mem::replace(&mut state.composition, composition)
    }

    /// Has every display look for changes.
    pub fn wake(&self) {
        wake_all(self.state.lock());
    }

    /// Shows a copy of the picture that `paint` has changed inside `damage`.
    pub fn update(&self, damage: &Damage, paint: impl FnOnce(&mut Bitmap)) {
        let mut picture = self.screenshot();
        paint(&mut picture);
        self.replace(picture.into(), damage);
        self.wake();
    }

    /// What is on show.
    pub fn composition(&self) -> Arc<Composition> {
        Arc::clone(&self.state.lock().composition)
    }

    /// Waits until no display is compositing, and keeps them from it until the result is dropped.
    /// Readers take turns, so that they hold only one old picture of each client between them.
    pub fn pause_readers(&self) -> MutexGuard<'_, ()> {
        self.reader.lock()
    }

    /// The picture, unrotated and at full brightness.
    pub fn screenshot(&self) -> Bitmap {
        let _turn = self.pause_readers();
        let composition = self.composition();
        composition.flatten()
    }

    /// Overrides the `brightness=` option of every display, and wakes those that are idle.
    pub fn set_brightness(&self, percent: u8) {
        let mut state = self.state.lock();
        state.brightness = Some(percent);
        state.last_input = Instant::now();
        wake_all(state);
    }

    /// The percentage last given to [`Self::set_brightness`].
    pub fn brightness(&self) -> Option<u8> {
        self.state.lock().brightness
    }

    /// Counts the time without input from now, as input would.
    pub fn restart_idle_time(&self) {
        let mut state = self.state.lock();
        if state.restart_idle_time() {
            wake_all(state);
        }
    }

    /// Tells the displays if one with these options has become idle, and gives the time until this
    /// must be called again. That is `None` if it has neither `dim-after=` nor `off-after=`.
    pub fn check_idle(&self, options: &Options) -> Option<Duration> {
        let state = self.state.lock();
        let idle = state.last_input.elapsed();
        if options.idle_percent(idle) < 100 {
            wake_all(state);
        }
        options.next_idle_check(idle)
    }

    /// A copy of the list of connected clients.
    pub fn clients(&self) -> Vec<ClientStatus> {
        self.state.lock().clients.clone()
    }

    /// Lets `change` edit the list of clients, and wakes the displays.
    pub fn update_clients(&self, change: impl FnOnce(&mut Vec<ClientStatus>)) {
        let mut state = self.state.lock();
        change(&mut state.clients);
        wake_all(state);
    }

    /// Tells the displays that the picture is final.
    pub fn stop(&self) {
        let mut state = self.state.lock();
        state.stopping = true;
        wake_all(state);
    }
}
