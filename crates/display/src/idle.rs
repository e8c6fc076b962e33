//! `dim-after=` and `off-after=`. It is told the time.

use std::time::{Duration, Instant};

use ctxd_input::{Action, Input};

use crate::Options;

/// How much of its brightness a dimmed display keeps.
const DIMMED_PERCENT: u8 = 25;
/// Some touch screens report a position just before the press. A press this soon after the motion
/// that woke a dark display is the same touch.
const SAME_TOUCH: Duration = Duration::from_millis(250);

impl Options {
    /// The percentage of its brightness that the display keeps after this long without input.
    pub(crate) fn idle_percent(&self, idle: Duration) -> u8 {
        let has_passed = |timeout: Option<Duration>| timeout.is_some_and(|timeout| idle >= timeout);
        match (has_passed(self.off_after), has_passed(self.dim_after)) {
            (true, _) => 0,
            (false, true) => DIMMED_PERCENT,
            (false, false) => 100,
        }
    }

    /// The soonest that a timeout can next expire. One that has expired starts again with any input.
    pub(crate) fn next_idle_check(&self, idle: Duration) -> Option<Duration> {
        let remaining = |timeout: Duration| if idle < timeout { timeout - idle } else { timeout };
        [self.dim_after, self.off_after].into_iter().flatten().map(remaining).min()
    }
}

/// Drops the input that wakes a dark display, since the user could not see what it would press.
#[derive(Default)]
pub(crate) struct WakeFilter {
    /// The button of a dropped press, whose drag and release are dropped too.
    held: Option<u8>,
    woken_by_motion_at: Option<Instant>,
}

impl WakeFilter {
    /// Lighting a screen can take a second, during which its input is not read. That time does not
    /// part a press from its motion.
    pub fn note_lit(&mut self, now: Instant) {
        self.woken_by_motion_at = self.woken_by_motion_at.map(|_| now);
    }

    /// Whether `input` goes on to the clients.
    pub fn passes(&mut self, input: &Input, is_dark: bool, now: Instant) -> bool {
        match *input {
            Input::Pointer { action: Action::Press, button, .. } => {
                let is_same_touch =
                    self.woken_by_motion_at.take().is_some_and(|at| now < at + SAME_TOUCH);
                let wakes = is_dark || is_same_touch;
                if wakes {
                    self.held = Some(button);
                } else {
                    // Its release was lost.
                    self.held.take_if(|held| *held == button);
                }
                !wakes
            }
            Input::Pointer { action: Action::Move, .. } => {
                if is_dark {
                    self.woken_by_motion_at = Some(now);
                }
                self.held.is_none()
            }
            // The release of a press that a client has seen passes even in the dark.
            Input::Pointer { action: Action::Release, button, .. } => {
                self.held.take_if(|held| *held == button).is_none()
            }
            Input::Wheel { .. } | Input::Key(_) | Input::Text(_) => !is_dark,
            Input::KeyState { is_down, .. } => !(is_down && is_dark),
            Input::Leave => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use Action::{Move, Press, Release};

    use super::*;

    #[test]
    fn a_display_dims_and_then_goes_dark_and_no_timeout_is_missed() {
        let seconds = Duration::from_secs;
        let options = Options {
            dim_after: Some(seconds(10)),
            off_after: Some(seconds(60)),
            ..Options::default()
        };
        for (idle, percent, next) in
            [(0, 100, 10), (9, 100, 1), (10, 25, 10), (55, 25, 5), (60, 0, 10)]
        {
            assert_eq!(options.idle_percent(seconds(idle)), percent);
            assert_eq!(options.next_idle_check(seconds(idle)), Some(seconds(next)));
        }
        assert_eq!(Options::default().idle_percent(Duration::MAX), 100);
        assert_eq!(Options::default().next_idle_check(Duration::ZERO), None);
    }

    #[test]
    fn a_press_that_waited_while_the_screen_was_lit_is_the_touch_that_woke_it() {
        let pointer = |action| Input::Pointer { action, x: 1, y: 1, button: 1, touch: false };
        let start = Instant::now();
        let lit = start + Duration::from_secs(1);
        let mut filter = WakeFilter::default();
        filter.passes(&pointer(Move), true, start);
        filter.note_lit(lit);
        assert!(!filter.passes(&pointer(Press), false, lit));
        assert!(!filter.passes(&pointer(Release), false, lit));
        assert!(filter.passes(&pointer(Press), false, lit));
    }

    #[test]
    fn only_the_input_that_wakes_a_dark_display_is_dropped() {
        let pointer = |action| Input::Pointer { action, x: 1, y: 1, button: 1, touch: true };
        let key = || Input::Key("a".into());
        let start = Instant::now();
        let mut filter = WakeFilter::default();
        for (milliseconds, input, is_dark, passes) in [
            (0, pointer(Press), true, false),
            (10, pointer(Move), false, false),
            (20, pointer(Release), false, false),
            (30, pointer(Press), false, true),
            // The finger stayed down until the display went dark.
            (1000, pointer(Release), true, true),
            (2000, key(), true, false),
            (2010, key(), false, true),
            // A position, and then the press of the same touch.
            (3000, pointer(Move), true, true),
            (3005, pointer(Press), false, false),
            (3100, pointer(Release), false, false),
            // A mouse wakes it, and clicks once its user can see.
            (4000, pointer(Move), true, true),
            (4500, pointer(Press), false, true),
        ] {
            let now = start + Duration::from_millis(milliseconds);
            assert_eq!(filter.passes(&input, is_dark, now), passes, "at {milliseconds} ms");
        }
    }
}
