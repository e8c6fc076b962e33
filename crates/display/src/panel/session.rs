//! Keeps one device up to date for as long as its port is open. It does no I/O, and is told the time.

use std::time::Duration;

use ctxd_input::{Action, Input};
use ctxd_pixels::Size;
use ctxd_protocol::link::{Input as DeviceInput, PixelFormat};
use tracing::{info, warn};

use super::driver::{Driver, Event, Glass, Outbox, Step};
use super::mirror::{Look, Mirror};
use crate::{Feed, OnExit, level};

/// How long a frame that is being sent holds off newer ones. One that takes no longer is not torn.
const HOLD: Duration = Duration::from_millis(100);
/// How long a device may be silent before the user is told, or ctxd ends without it.
const SILENCE: Duration = Duration::from_secs(2);
/// When ctxd ends: the time for the last picture, and then for the device to confirm what it got.
const LAST_PICTURE: Duration = Duration::from_secs(3);
const LAST_ANSWER: Duration = Duration::from_secs(1);
/// The keys that a device's first buttons stand for.
const BUTTON_KEYS: [&str; 8] = ["return", "up", "down", "left", "right", "tab", "escape", "space"];

pub struct Session {
    name: String,
    driver: Box<dyn Driver>,
    out: Outbox,
    glass: Option<Glass>,
    /// Present once the device is set up for the screen.
    mirror: Option<Mirror>,
    brightness: Option<u8>,
    loaded_at: Duration,
    lost_at: Option<Duration>,
    stopping_since: Option<Duration>,
    /// When to say that nothing answers, unless something has been said.
    complain_at: Option<Duration>,
    /// The reason that was last logged.
    unusable: Option<String>,
    touch: Option<(u16, u16)>,
}

impl Session {
    /// Its clock starts at zero.
    pub fn new(name: String, driver: Box<dyn Driver>) -> Self {
        Self {
            name,
            driver,
            out: Outbox::default(),
            glass: None,
            mirror: None,
            brightness: None,
            loaded_at: Duration::ZERO,
            lost_at: None,
            stopping_since: None,
            complain_at: Some(2 * SILENCE),
            unusable: None,
            touch: None,
        }
    }

    /// The device's own size, once it has answered.
    pub fn size(&self) -> Option<Size> {
        self.glass.map(|glass| glass.size)
    }

    pub fn receive(&mut self, bytes: &[u8], now: Duration, feed: Option<&Feed>) {
        self.driver.receive(bytes, now, &mut self.out);
        self.take_events(now, feed);
    }

    /// What the port should do now that the last step is complete. There is no feed until the
    /// screen has been made, which may wait for this device's size.
    pub fn next_step(&mut self, now: Duration, mut feed: Option<&mut Feed>) -> Step {
        if feed.as_ref().is_some_and(|feed| feed.is_stopping()) {
            self.stopping_since.get_or_insert(now);
        }
        loop {
            if let Some(step) = self.out.steps.pop_front() {
                return step;
            }
            let due = self.driver.tend(now, &mut self.out);
            self.take_events(now, feed.as_deref());
            let busy = !self.out.steps.is_empty()
                || feed.as_deref_mut().is_some_and(|feed| self.work(now, feed));
            if !busy {
                return self.rest(now, due);
            }
        }
    }

    /// Lifts the finger that the device can no longer report.
    pub fn release_touch(&mut self, feed: Option<&Feed>) {
        if let Some((x, y)) = self.touch {
            self.pass_on(DeviceInput::Release(x, y), feed);
        }
    }

    /// Gives the driver something to do, if there is anything and it has room.
    fn work(&mut self, now: Duration, feed: &mut Feed) -> bool {
        let too_late = self.stopping_since.is_some_and(|since| now >= since + LAST_PICTURE);
        let Some(glass) = self.glass.filter(|_| !too_late && self.driver.has_room()) else {
            return false;
        };
        let Some(mirror) = &mut self.mirror else {
            self.prepare(feed.picture().size());
            return true;
        };
        let off = self.stopping_since.is_some() && feed.options().on_exit == OnExit::Off;
        // Always set, because the last run may have left the device dark.
        let percent = if off { 0 } else { feed.brightness() };
        if !self.driver.has_plan() || now >= self.loaded_at + HOLD {
            let keeps_pixels = glass.dims || glass.format == PixelFormat::Mono && percent > 0;
            // Some backlights do not go out, so a display that is off is also black.
            let gain = if keeps_pixels && !off { u8::MAX } else { level(percent) };
            let look = Look { format: glass.format, dither: feed.options().dither, gain };
            let changed = feed.refresh();
            mirror.load(feed.picture(), &changed, look);
            self.loaded_at = now;
        }
        if !self.driver.has_plan() && mirror.needs_plan() {
            self.driver.plan(mirror);
            mirror.mark_planned();
        }
        if glass.dims && self.brightness.replace(percent) != Some(percent) {
            self.driver.set_brightness(percent, &mut self.out);
        } else if self.driver.has_plan() {
            self.driver.draw(mirror, &mut self.out);
        } else {
            return false;
        }
        true
    }

    fn prepare(&mut self, picture: Size) {
        let size = self.driver.prepare(picture, &mut self.out);
        if size == picture {
            info!("{} is connected, at {size}", self.name);
        } else {
            let advice = "their top left corners meet; see --size and rotate=";
            warn!("{} is connected, at {size}, but the picture is {picture}: {advice}", self.name);
        }
        self.mirror = Some(Mirror::new(size));
    }

    fn rest(&mut self, now: Duration, due: Option<Duration>) -> Step {
        if self.complain_at.take_if(|at| now >= *at).is_some() {
            let advice = "check the kind of display, its power, the wiring and baud=";
            warn!("{} does not answer; {advice}", self.name);
        }
        let Some(since) = self.stopping_since else { return Step::Idle(due) };
        let sent = now >= since + LAST_PICTURE || self.driver.has_room();
        let end = since + if self.glass.is_some() { LAST_PICTURE + LAST_ANSWER } else { SILENCE };
        if now >= end || self.glass.is_some() && sent && self.driver.is_settled() {
            return Step::Done;
        }
        Step::Idle(Some(due.map_or(end, |due| due.min(end))))
    }

    fn take_events(&mut self, now: Duration, feed: Option<&Feed>) {
        for event in std::mem::take(&mut self.out.events) {
            match event {
                Event::Found(glass) => self.begin(Some(glass), feed),
                Event::Lost => {
                    warn!("{} has restarted or stopped answering; calling it again", self.name);
                    self.begin(None, feed);
                    // A device that fails at once, again and again, must not flood the log.
                    if self.lost_at.replace(now).is_some_and(|last| now < last + 2 * SILENCE) {
                        self.out.pause(SILENCE / 2);
                    }
                }
                Event::Unusable(reason) => {
                    self.complain_at = None;
                    if self.unusable.as_ref() != Some(&reason) {
                        warn!("cannot drive {}: {}", self.name, self.unusable.insert(reason));
                    }
                }
                Event::Doubt(area) => self.mirror.iter_mut().for_each(|it| it.forget(area)),
                Event::Input(input) => self.pass_on(input, feed),
            }
        }
    }

    fn begin(&mut self, glass: Option<Glass>, feed: Option<&Feed>) {
        (self.glass, self.mirror, self.brightness, self.complain_at) = (glass, None, None, None);
        self.unusable.take_if(|_| glass.is_some());
        self.release_touch(feed);
    }

    fn pass_on(&mut self, input: DeviceInput, feed: Option<&Feed>) {
        let Some(feed) = feed else { return };
        let (action, x, y) = match input {
            DeviceInput::Press(x, y) => (Action::Press, x, y),
            DeviceInput::Move(x, y) if self.touch.is_some() => (Action::Move, x, y),
            DeviceInput::Release(x, y) if self.touch.is_some() => (Action::Release, x, y),
            DeviceInput::ButtonDown(number) => {
                let key = BUTTON_KEYS.get(usize::from(number)).map(|&key| key.to_owned());
                return feed.send(Input::Key(key.unwrap_or_else(|| format!("button{number}"))));
            }
            _ => return,
        };
        self.touch = (action != Action::Release).then_some((x, y));
        feed.send(Input::Pointer { action, x: x.into(), y: y.into(), button: 1, touch: true });
    }
}
