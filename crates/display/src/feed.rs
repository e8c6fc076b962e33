//! The framebuffer, and each display's view of it.
//!
//! The screen writes to the [`Hub`] and never waits for a display. A display asks its [`Feed`] for
//! the newest picture whenever its link is free, so frames are skipped, never queued.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ctxd_input::Input;
use ctxd_pixels::{Area, Bitmap, CELL, Damage, Size};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::idle::WakeFilter;
use super::{Options, Rotation};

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

type Wake = Box<dyn Fn() + Send>;

/// The framebuffer, brightness and client list that all displays share.
pub struct Hub {
    size: Size,
    state: Mutex<State>,
    on_input: Box<dyn Fn(Input) + Send + Sync>,
}

struct State {
    picture: Bitmap,
    subscribers: Vec<Subscriber>,
    next_subscriber: u64,
    brightness: Option<u8>,
    clients: Vec<ClientStatus>,
    stopping: bool,
    last_input: Instant,
}

struct Subscriber {
    id: u64,
    /// What has changed since its last refresh.
    unseen: Damage,
    wake: Option<Wake>,
    options: Options,
    wake_filter: WakeFilter,
}

impl State {
    /// A display that is left with its picture when ctxd stops is not left dimmed.
    fn idle_percent(&self, options: &Options) -> u8 {
        if self.stopping { 100 } else { options.idle_percent(self.last_input.elapsed()) }
    }

    fn restart_idle_time(&mut self) {
        let was_dimmed = self.subscribers.iter().any(|it| self.idle_percent(&it.options) < 100);
        self.last_input = Instant::now();
        if was_dimmed {
            self.wake_all();
        }
    }

    fn wake_all(&self) {
        self.subscribers
            .iter()
            .filter_map(|subscriber| subscriber.wake.as_ref())
            .for_each(|wake| wake());
    }
}

impl Hub {
    /// `on_input` gets what people do on any display, in screen coordinates.
    pub fn new(picture: Bitmap, on_input: impl Fn(Input) + Send + Sync + 'static) -> Arc<Self> {
        let size = picture.size();
        let state = State {
            picture,
            subscribers: Vec::new(),
            next_subscriber: 0,
            brightness: None,
            clients: Vec::new(),
            stopping: false,
            last_input: Instant::now(),
        };
        Arc::new(Self { size, state: Mutex::new(state), on_input: Box::new(on_input) })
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
        let picture = Bitmap::new(options.rotation.size(self.size));
        Feed { hub: Arc::clone(self), id, options, picture, fresh: true }
    }

    /// Lets `paint` change the framebuffer inside `damage`.
    pub fn update(&self, damage: &Damage, paint: impl FnOnce(&mut Bitmap)) {
        if damage.is_empty() {
            return;
        }
        let mut state = self.state.lock();
        paint(&mut state.picture);
        state.subscribers.iter_mut().for_each(|subscriber| subscriber.unseen.merge(damage));
        state.wake_all();
    }

    /// A copy of the framebuffer, unrotated and at full brightness.
    pub fn screenshot(&self) -> Bitmap {
        self.state.lock().picture.clone()
    }

    /// Overrides the `brightness=` option of every display, and wakes those that are idle.
    pub fn set_brightness(&self, percent: u8) {
        let mut state = self.state.lock();
        state.brightness = Some(percent);
        state.last_input = Instant::now();
        state.wake_all();
    }

    /// The percentage last given to [`Self::set_brightness`].
    pub fn brightness(&self) -> Option<u8> {
        self.state.lock().brightness
    }

    /// Counts the time without input from now, as input would.
    pub fn restart_idle_time(&self) {
        self.state.lock().restart_idle_time();
    }

    /// Tells the displays if one with these options has become idle, and gives the time until this
    /// must be called again. That is `None` if it has neither `dim-after=` nor `off-after=`.
    pub fn check_idle(&self, options: &Options) -> Option<Duration> {
        let state = self.state.lock();
        let idle = state.last_input.elapsed();
        if options.idle_percent(idle) < 100 {
            state.wake_all();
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
        state.wake_all();
    }

    /// Tells the displays that the picture is final.
    pub fn stop(&self) {
        let mut state = self.state.lock();
        state.stopping = true;
        state.wake_all();
    }
}

/// One display's view of the screen, turned by its rotation.
pub struct Feed {
    hub: Arc<Hub>,
    id: u64,
    options: Options,
    picture: Bitmap,
    /// Whether it has never been refreshed.
    fresh: bool,
}

impl Feed {
    /// Another view with the same options, which has seen nothing yet.
    pub fn fork(&self) -> Self {
        self.hub.subscribe(self.options)
    }

    /// The options that this view was made with.
    pub fn options(&self) -> Options {
        self.options
    }

    /// Has `wake` called whenever the picture, the brightness or the clients change, and on stopping.
    /// It runs under the hub's lock, so it must only signal.
    pub fn on_change(&self, wake: impl Fn() + Send + 'static) {
        let mut state = self.hub.state.lock();
        if let Some(subscriber) =
            state.subscribers.iter_mut().find(|subscriber| subscriber.id == self.id)
        {
            subscriber.wake = Some(Box::new(wake));
        }
    }

    /// Brings [`Self::picture`] up to date, and says which of its cells now differ. The first call
    /// gives all of them.
    pub fn refresh(&mut self) -> Damage {
        let mut changed = Damage::none(self.picture.size());
        if std::mem::take(&mut self.fresh) {
            changed.add(self.picture.size().area());
        }
        let mut state = self.hub.state.lock();
        let subscriber = state.subscribers.iter_mut().find(|subscriber| subscriber.id == self.id);
        let Some(unseen) = subscriber.map(|subscriber| subscriber.unseen.take()) else {
            return changed;
        };
        let rotation = self.options.rotation;
        for run in unseen.areas() {
            for left in run.columns().step_by(CELL as usize) {
                let cell = Area { left, right: run.right.min(left + CELL), ..run };
                if copy_rotated(&state.picture, cell, rotation, &mut self.picture) {
                    changed.add(rotation.area(self.hub.size, cell));
                }
            }
        }
        changed
    }

    /// The screen as of the last [`Self::refresh`]. Read as RGB, it is the picture over black.
    pub fn picture(&self) -> &Bitmap {
        &self.picture
    }

    /// The brightness to show, from 0 to 100. It is lower while the display is idle.
    pub fn brightness(&self) -> u8 {
        self.brightness_or(100)
    }

    /// [`Self::brightness`], for a display that has `default` unless the user sets another.
    pub fn brightness_or(&self, default: u8) -> u8 {
        let set = self.hub.brightness().or(self.options.brightness).unwrap_or(default);
        (u32::from(set) * u32::from(self.idle_percent())).div_ceil(100) as u8
    }

    /// The percentage of its brightness that `dim-after=` and `off-after=` leave the display.
    pub fn idle_percent(&self) -> u8 {
        self.hub.state.lock().idle_percent(&self.options)
    }

    /// As [`Hub::restart_idle_time`].
    pub fn restart_idle_time(&self) {
        self.hub.restart_idle_time();
    }

    /// As [`Hub::clients`].
    pub fn clients(&self) -> Vec<ClientStatus> {
        self.hub.clients()
    }

    /// Whether ctxd is ending. A refresh after this gives the last picture.
    pub fn is_stopping(&self) -> bool {
        self.hub.state.lock().stopping
    }

    /// Tells that this display, which was dark, shows the picture again.
    pub fn note_lit(&self) {
        let mut state = self.hub.state.lock();
        if let Some(subscriber) = state.subscribers.iter_mut().find(|it| it.id == self.id) {
            subscriber.wake_filter.note_lit(Instant::now());
        }
    }

    /// Passes on input, given in the coordinates of [`Self::picture`]. It wakes every idle display.
    /// If this one was dark, that is all it does.
    pub fn send_input(&self, input: Input) {
        let mut state = self.hub.state.lock();
        let is_dark = state.idle_percent(&self.options) == 0;
        // A viewer that closes its page leaves, but has touched nothing. A key's state comes just
        // before the key itself, which must still find the display dark.
        if !matches!(input, Input::Leave | Input::KeyState { .. }) {
            state.restart_idle_time();
        }
        let subscriber = state.subscribers.iter_mut().find(|subscriber| subscriber.id == self.id);
        if subscriber.is_some_and(|it| !it.wake_filter.passes(&input, is_dark, Instant::now())) {
            return;
        }
        drop(state);
        let back = self.options.rotation.inverse();
        (self.hub.on_input)(input.map_position(|x, y| back.point(self.picture.size(), x, y)));
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.hub.state.lock().subscribers.retain(|subscriber| subscriber.id != self.id);
    }
}

/// Copies `area` of `from` to where it lands in `to`, and says whether that changed anything.
fn copy_rotated(from: &Bitmap, area: Area, rotation: Rotation, to: &mut Bitmap) -> bool {
    if rotation == Rotation::None {
        let differs = area.rows().any(|y| from.span(area, y) != to.span(area, y));
        if differs {
            to.copy_from(from, area);
        }
        return differs;
    }
    let target = rotation.area(from.size(), area);
    let size = to.size();
    let mut differs = false;
    for y in target.rows() {
        for (x, pixel) in target.columns().zip(to.span_mut(target, y)) {
            let (x, y) = rotation.inverse().point(size, x, y);
            differs |= std::mem::replace(pixel, from.pixel(x, y)) != *pixel;
        }
    }
    differs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_view_shows_a_pixel_where_touching_it_reports_it() {
        let size = Size::new(40, 20);
        for (rotation, lands) in [
            (Rotation::None, (3, 1)),
            (Rotation::Quarter, (18, 3)),
            (Rotation::Half, (36, 18)),
            (Rotation::ThreeQuarters, (1, 36)),
        ] {
            let (sender, inputs) = std::sync::mpsc::channel();
            let hub = Hub::new(Bitmap::new(size), move |input| sender.send(input).unwrap());
            let mut feed = hub.subscribe(Options { rotation, ..Options::default() });
            assert!(feed.refresh().is_all());

            hub.update(&Damage::all(size), |picture| picture.pixels_mut()[43] = [9; 4]);
            let changed = feed.refresh();
            assert!(changed.bounds().has_point(lands.0, lands.1) && !changed.is_all());
            assert_eq!(feed.picture().pixel(lands.0, lands.1), [9; 4]);
            assert!(feed.refresh().is_empty());

            feed.send_input(Input::Wheel { x: lands.0, y: lands.1, dx: 0.0, dy: 1.0 });
            assert_eq!(inputs.recv().unwrap().position(), Some((3, 1)));
        }
    }
}
