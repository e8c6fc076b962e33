//! Each display's view of the screen.
//!
//! A display asks its [`Feed`] for the newest picture whenever its link is free, so frames are
//! skipped, never queued. The picture is composited then, on the display's own thread.

use std::sync::Arc;
use std::time::Instant;

use ctxd_input::Input;
use ctxd_pixels::{Area, Bitmap, CELL, Damage, Pixel, Size, TRANSPARENT};

use super::hub::{ClientStatus, Hub, wake_all};
use super::{Options, Rotation};

/// One display's view of the screen, turned by its rotation.
pub struct Feed {
    hub: Arc<Hub>,
    id: u64,
    options: Options,
    /// Empty until the first refresh, which not every display needs.
    picture: Bitmap,
}

impl Feed {
    pub(super) fn new(hub: Arc<Hub>, id: u64, options: Options) -> Self {
        Self { hub, id, options, picture: Bitmap::new(Size::new(0, 0)) }
    }

    /// The size of the screen, once it is turned.
    pub fn size(&self) -> Size {
        self.options.rotation.size(self.hub.size)
    }

    /// Another view with the same options, which has seen nothing yet.
    pub fn fork(&self) -> Self {
        self.hub.subscribe(self.options)
    }

    /// The options that this view was made with.
    pub fn options(&self) -> Options {
        self.options
    }

    /// Has `wake` called whenever the picture, the brightness or the clients change, and on stopping.
    /// It runs on the thread that made the change, so it must only signal.
    pub fn on_change(&self, wake: impl Fn() + Send + Sync + 'static) {
        if let Some(subscriber) = self.hub.state.lock().subscriber(self.id) {
            subscriber.wake = Some(Arc::new(wake));
        }
    }

    /// Brings [`Self::picture`] up to date, and says which of its cells now differ. The first call
    /// gives all of them.
    pub fn refresh(&mut self) -> Damage {
        let mut changed = Damage::none(self.size());
        let mut picture = std::mem::replace(&mut self.picture, Bitmap::new(Size::new(0, 0)));
        if picture.size() != self.size() {
            picture = Bitmap::new(self.size());
            changed.add(self.size().area());
        }
        self.read_changes(|area, pixels| {
            for (y, line) in area.rows().zip(pixels.chunks(area.width())) {
                let target = picture.span_mut(area, y);
                if target != line {
                    add_differences(area.left, y, target, line, &mut changed);
                    target.copy_from_slice(line);
                }
            }
        });
        self.picture = picture;
        changed
    }

    /// Gives `take` each part of the screen that may have changed since the last call, with its
    /// pixels row by row. A display that keeps a picture of its own uses this and not [`Self::refresh`].
    pub(crate) fn read_changes(&mut self, mut take: impl FnMut(Area, &[Pixel])) {
        if self.hub.state.lock().subscriber(self.id).is_none_or(|it| it.unseen.is_empty()) {
            return;
        }
        let _turn = self.hub.pause_readers();
        let mut state = self.hub.state.lock();
        let composition = Arc::clone(&state.composition);
        let Some(unseen) = state.subscriber(self.id).map(|it| it.unseen.take()) else { return };
        drop(state);
        let (rotation, screen) = (self.options.rotation, self.hub.size);
        let (mut pixels, mut turned) = (Vec::new(), Vec::new());
        for run in unseen.areas() {
            pixels.resize(run.size().pixel_count(), TRANSPARENT);
            composition.paint(run, &mut pixels);
            if rotation != Rotation::None {
                turn(&pixels, run.size(), rotation, &mut turned);
                std::mem::swap(&mut pixels, &mut turned);
            }
            take(rotation.area(screen, run), &pixels);
        }
    }

    /// Has the next [`Self::read_changes`] give the whole screen.
    pub(crate) fn invalidate(&mut self) {
        if let Some(subscriber) = self.hub.state.lock().subscriber(self.id) {
            subscriber.unseen.add(self.hub.size.area());
        }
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
        if let Some(subscriber) = self.hub.state.lock().subscriber(self.id) {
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
        let is_touch = !matches!(input, Input::Leave | Input::KeyState { .. });
        let was_dimmed = is_touch && state.restart_idle_time();
        let passes = state
            .subscriber(self.id)
            .is_none_or(|it| it.wake_filter.passes(&input, is_dark, Instant::now()));
        if was_dimmed {
            wake_all(state)
        } else {
            drop(state)
        }
        if !passes {
            return;
        }
        let back = self.options.rotation.inverse();
        (self.hub.on_input)(input.map_position(|x, y| back.point(self.size(), x, y)));
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.hub.state.lock().subscribers.retain(|subscriber| subscriber.id != self.id);
    }
}

/// Adds the cells in which two lines that start at (`left`, `y`) differ.
fn add_differences(left: i32, y: i32, old: &[Pixel], new: &[Pixel], damage: &mut Damage) {
    let mut start = 0;
    while start < new.len() {
        let x = left + start as i32;
        let end = new.len().min(start + (CELL - x % CELL) as usize);
        if old[start..end] != new[start..end] {
            damage.add(Area::new(x, y, x + 1, y + 1));
        }
        start = end;
    }
}

/// Sets `turned` to `pixels`, a picture of `size`, as it is after `rotation`.
fn turn(pixels: &[Pixel], size: Size, rotation: Rotation, turned: &mut Vec<Pixel>) {
    let (target, back) = (rotation.size(size), rotation.inverse());
    let points = target.area().rows().flat_map(|y| target.area().columns().map(move |x| (x, y)));
    let sources = points.map(|(x, y)| back.point(target, x, y));
    turned.clear();
    turned.extend(sources.map(|(x, y)| pixels[y as usize * size.width as usize + x as usize]));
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
