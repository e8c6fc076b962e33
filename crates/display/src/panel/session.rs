//! Keeps one device up to date for as long as its port is open.

use std::time::Duration;

use ctxd_input::{Action, Input};
use ctxd_pixels::Size;
use ctxd_protocol::link::{Input as DeviceInput, PixelFormat};
use tracing::{info, warn};

use super::driver::{Driver, DriverOutput, Event, PanelInfo, Step};
use super::kind::{DriverConfig, PanelKind};
use super::mirror::{Conversion, Mirror};
use crate::{Feed, OnExit, percent_to_byte};

/// How long a frame that is being sent holds off newer ones, so that a quick one is not torn.
const FRAME_HOLD: Duration = Duration::from_millis(100);
/// After this long with nothing to send, the mirror frees what it can.
const REST_AFTER: Duration = Duration::from_secs(3);
/// A device that disconnects twice within this time is left alone for [`FLAPPING_PAUSE`].
const FLAPPING_WINDOW: Duration = Duration::from_secs(4);
const FLAPPING_PAUSE: Duration = Duration::from_secs(1);
/// When ctxd stops: the time for a device that has not answered yet to do so.
const STOP_HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(2);
/// When ctxd stops: the time for the last picture, and then for the device to acknowledge it.
const STOP_PICTURE_TIMEOUT: Duration = Duration::from_secs(3);
const STOP_ANSWER_TIMEOUT: Duration = Duration::from_secs(1);
/// The keys that a device's first buttons stand for.
const BUTTON_KEYS: [&str; 8] = ["return", "up", "down", "left", "right", "tab", "escape", "space"];

/// One driver, and what it has been given to show. It does no I/O, and is told the time.
pub struct PanelSession {
    driver: Box<dyn Driver>,
    out: DriverOutput,
    /// Present while the device is connected.
    info: Option<PanelInfo>,
    /// Present once the device is configured for the screen.
    mirror: Option<Mirror>,
    /// The brightness that was last sent.
    brightness: Option<u8>,
    /// When the mirror last took a frame from the feed.
    loaded_at: Duration,
    /// When the mirror may rest.
    rest_at: Option<Duration>,
    disconnected_at: Option<Duration>,
    stopping_since: Option<Duration>,
    /// When to warn that nothing answers. `None` once anything has been logged.
    warn_at: Option<Duration>,
    /// The last reason logged for an unusable device.
    unusable: Option<String>,
    /// Where a finger is down.
    touch: Option<(u16, u16)>,
}

impl PanelSession {
    /// Its clock starts at zero.
    pub fn new(kind: &PanelKind, config: &DriverConfig) -> Self {
        let driver = (kind.new_driver)(config);
        Self {
            warn_at: Some(driver.handshake_time()),
            driver,
            out: DriverOutput::default(),
            info: None,
            mirror: None,
            brightness: None,
            loaded_at: Duration::ZERO,
            rest_at: None,
            disconnected_at: None,
            stopping_since: None,
            unusable: None,
            touch: None,
        }
    }

    /// The device's own size, once it has answered.
    pub fn size(&self) -> Option<Size> {
        self.info.map(|info| info.size)
    }

    #[cfg(test)]
    pub(super) fn is_at_rest(&self) -> bool {
        self.mirror.as_ref().is_some_and(|mirror| mirror.wanted.is_empty())
    }

    /// Takes bytes from the device, and passes the input in them to the feed.
    pub fn receive(&mut self, bytes: &[u8], now: Duration, feed: Option<&Feed>) {
        self.driver.receive(bytes, now, &mut self.out);
        self.handle_events(now, feed);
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
            if self.stop_deadline().is_some_and(|deadline| now >= deadline) {
                return Step::Done;
            }
            let due = self.driver.poll(now, &mut self.out);
            self.handle_events(now, feed.as_deref());
            let busy = !self.out.steps.is_empty()
                || feed.as_deref_mut().is_some_and(|feed| self.advance(now, feed));
            if !busy {
                return self.idle_step(now, due);
            }
        }
    }

    /// Ends a touch whose release the device can no longer report.
    pub fn release_touch(&mut self, feed: Option<&Feed>) {
        if let Some((x, y)) = self.touch {
            self.forward_input(DeviceInput::Release(x, y), feed);
        }
    }

    /// Gives the driver its next job, if there is one and it is ready. Returns whether it did.
    fn advance(&mut self, now: Duration, feed: &mut Feed) -> bool {
        let too_late = self.stopping_since.is_some_and(|since| now >= since + STOP_PICTURE_TIMEOUT);
        let Some(info) = self.info.filter(|_| !too_late && self.driver.is_ready()) else {
            return false;
        };
        let Some(mirror) = &mut self.mirror else {
            self.configure(feed.size());
            return true;
        };
        let off = self.stopping_since.is_some() && feed.options().on_exit == OnExit::Off;
        // Always set, because the last run may have left the device dark.
        let percent = if off { 0 } else { feed.brightness() };
        if !self.driver.has_plan() || now >= self.loaded_at + FRAME_HOLD {
            // Darkening a 1-bit picture would only erase it.
            let skips_software_dimming =
                info.can_dim || info.format == PixelFormat::Mono && percent > 0;
            // Some backlights do not go out, so a display that is off is also black.
            let gain =
                if skips_software_dimming && !off { u8::MAX } else { percent_to_byte(percent) };
            let conversion =
                Conversion { format: info.format, dither: feed.options().dither, gain };
            mirror.load(feed, conversion);
            self.loaded_at = now;
        }
        if !self.driver.has_plan() && mirror.needs_plan() {
            mirror.wake();
            self.driver.plan(mirror);
            mirror.mark_planned();
        }
        let before = self.brightness.replace(percent);
        if info.can_dim && before != Some(percent) {
            self.driver.set_brightness(percent, &mut self.out);
        } else if !info.can_dim && before.map(|before| before > 0) != Some(percent > 0) {
            self.driver.set_power(percent > 0, &mut self.out);
        } else if self.driver.has_plan() {
            mirror.wake();
            self.driver.draw(mirror, &mut self.out);
            self.rest_at = Some(now + REST_AFTER);
        } else {
            if self.rest_at.take_if(|at| now >= *at).is_some() {
                mirror.rest();
            }
            return false;
        }
        true
    }

    fn configure(&mut self, picture: Size) {
        let size = self.driver.configure(picture, &mut self.out);
        if size == picture {
            info!(%size, "it is connected, at {{size}}");
        } else {
            warn!(%size, %picture, "it is connected, at {{size}}, but the picture is {{picture}}: their top left corners meet; see --size and rotate=");
        }
        self.mirror = Some(Mirror::new(size, self.driver.rotation()));
    }

    /// The step when there is nothing to send. `due` is the driver's next timer.
    fn idle_step(&mut self, now: Duration, due: Option<Duration>) -> Step {
        if self.warn_at.take_if(|at| now >= *at).is_some() {
            warn!("it does not answer; check the kind of display, its power, the wiring and baud=");
        }
        let Some((since, end)) = self.stopping_since.zip(self.stop_deadline()) else {
            // Resting can wait for the driver's timer, if that has one.
            return Step::Idle(due.or(self.rest_at.filter(|&at| at > now)));
        };
        let is_done_sending = now >= since + STOP_PICTURE_TIMEOUT || self.driver.is_ready();
        if self.info.is_some() && is_done_sending && self.driver.is_idle() {
            return Step::Done;
        }
        Step::Idle(Some(due.map_or(end, |due| due.min(end))))
    }

    /// While ctxd is stopping: when to give up on the device.
    fn stop_deadline(&self) -> Option<Duration> {
        let time = if self.info.is_some() {
            STOP_PICTURE_TIMEOUT + STOP_ANSWER_TIMEOUT
        } else {
            STOP_HANDSHAKE_TIMEOUT
        };
        Some(self.stopping_since? + time)
    }

    fn handle_events(&mut self, now: Duration, feed: Option<&Feed>) {
        for event in std::mem::take(&mut self.out.events) {
            match event {
                Event::Connected(info) => self.reset(Some(info), feed),
                Event::Disconnected => {
                    warn!("it has restarted or stopped answering; calling it again");
                    self.reset(None, feed);
                    // A device that fails at once, again and again, must not flood the log.
                    if self
                        .disconnected_at
                        .replace(now)
                        .is_some_and(|last| now < last + FLAPPING_WINDOW)
                    {
                        self.out.pause(FLAPPING_PAUSE);
                    }
                }
                Event::Unusable(reason) => {
                    self.warn_at = None;
                    if self.unusable.as_ref() != Some(&reason) {
                        warn!(%reason, "cannot drive it: {{reason}}");
                        self.unusable = Some(reason);
                    }
                }
                Event::Invalidated(area) => {
                    self.mirror.iter_mut().for_each(|it| it.invalidate(area))
                }
                Event::Input(input) => self.forward_input(input, feed),
            }
        }
    }

    fn reset(&mut self, info: Option<PanelInfo>, feed: Option<&Feed>) {
        self.info = info;
        self.mirror = None;
        self.brightness = None;
        self.warn_at = None;
        self.unusable.take_if(|_| info.is_some());
        self.release_touch(feed);
    }

    fn forward_input(&mut self, input: DeviceInput, feed: Option<&Feed>) {
        let Some(feed) = feed else { return };
        let (action, x, y) = match input {
            DeviceInput::Press(x, y) => (Action::Press, x, y),
            DeviceInput::Move(x, y) if self.touch.is_some() => (Action::Move, x, y),
            DeviceInput::Release(x, y) if self.touch.is_some() => (Action::Release, x, y),
            DeviceInput::ButtonDown(number) => {
                let key = BUTTON_KEYS.get(usize::from(number)).map(|&key| key.to_owned());
                return feed
                    .send_input(Input::Key(key.unwrap_or_else(|| format!("button{number}"))));
            }
            _ => return,
        };
        self.touch = (action != Action::Release).then_some((x, y));
        feed.send_input(Input::Pointer {
            action,
            x: x.into(),
            y: y.into(),
            button: 1,
            touch: true,
        });
    }
}
