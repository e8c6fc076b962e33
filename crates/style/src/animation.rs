//! `@keyframes` animations: what they give at a moment, and when that next changes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use ctxd_lang::value_syntax::tokens::tokenize;

use super::easing::Easing;
use super::properties::{Specified, Value, Values, index_of, longhands};

/// The shortest time between two restyles for an animation's sake: 30 a second.
const FRAME: Duration = Duration::from_millis(33);
/// The longest wait that is asked for, in seconds.
const MAX_WAIT: f64 = 86_400.0;

/// One entry of an element's `animation`. Times are in seconds.
#[derive(Debug)]
pub struct Animation {
    pub name: String,
    pub paused: bool,
    duration: f64,
    delay: f64,
    iterations: f64,
    reverse: bool,
    alternate: bool,
    fills_backwards: bool,
    fills_forwards: bool,
    /// For each longhand that it changes, keyframes from offset 0 to offset 1.
    tracks: BTreeMap<usize, Vec<Keyframe>>,
}

#[derive(Clone, Debug)]
struct Keyframe {
    offset: f64,
    /// `None` stands for the element's own value.
    value: Option<Arc<str>>,
    easing: Easing,
}

/// A longhand part of the way between two keyframes' values.
pub struct Blend<'a> {
    pub longhand: usize,
    pub from: Option<&'a str>,
    pub to: Option<&'a str>,
    pub progress: f32,
}

impl Animation {
    /// The animations that `values` name. `keyframes` gives a name's frames, in order of offset.
    pub fn all(
        values: &Values,
        mut keyframes: impl FnMut(&str) -> Option<Vec<(f64, Specified)>>,
    ) -> Vec<Self> {
        let Value::Names(names) = values.get("animation-name") else { return Vec::new() };
        let named = names.iter().enumerate().filter(|(_, name)| !name.eq_ignore_ascii_case("none"));
        named
            .filter_map(|(index, name)| Some(Self::new(name, index, values, &keyframes(name)?)))
            .collect()
    }

    fn new(name: &str, index: usize, values: &Values, frames: &[(f64, Specified)]) -> Self {
        // A list that is shorter than the list of names repeats.
        let number = |property| match values.get(property) {
            // Rounded to six decimals, so that the `f32` 0.3 does not widen to 0.30000001.
            Value::Numbers(list) => (f64::from(list[index % list.len()]) * 1e6).round() / 1e6,
            _ => 0.0,
        };
        let word = |property| match values.get(property) {
            Value::Names(list) => list[index % list.len()].to_ascii_lowercase(),
            _ => String::new(),
        };
        let easing = match values.get("animation-timing-function") {
            Value::Easings(list) => list[index % list.len()],
            _ => Easing::Linear,
        };
        let direction = word("animation-direction");
        let fill = word("animation-fill-mode");
        Self {
            name: name.to_owned(),
            paused: word("animation-play-state") == "paused",
            duration: number("animation-duration").max(0.0),
            delay: number("animation-delay"),
            iterations: number("animation-iteration-count").max(0.0),
            reverse: direction.ends_with("reverse"),
            alternate: direction.starts_with("alternate"),
            fills_backwards: fill == "backwards" || fill == "both",
            fills_forwards: fill == "forwards" || fill == "both",
            tracks: tracks(frames, easing),
        }
    }

    /// Adds to `blends` what the animation gives after running for `elapsed`, and says how much
    /// later that will change, if ever.
    pub fn sample<'a>(
        &'a self,
        elapsed: Duration,
        blends: &mut Vec<Blend<'a>>,
    ) -> Option<Duration> {
        let time = elapsed.as_secs_f64() - self.delay;
        let total = if self.duration > 0.0 { self.duration * self.iterations } else { 0.0 };
        let wait = if time < 0.0 {
            if self.fills_backwards {
                self.blend(0.0, 0.0, blends);
            }
            -time
        } else if time < total {
            let iterations = time / self.duration;
            (self.blend(iterations.floor(), iterations.fract(), blends) * self.duration)
                .min(total - time)
        } else {
            if self.fills_forwards {
                let iterations = if self.iterations.is_finite() { self.iterations } else { 1.0 };
                let last = (iterations.ceil() - 1.0).max(0.0);
                self.blend(last, iterations - last, blends);
            }
            return None;
        };
        // Rounded up to a millisecond, so that the restyle does not come just before the change.
        let wait = Duration::from_millis((wait.min(MAX_WAIT) * 1e3 - 1e-6).ceil() as u64);
        (!self.paused && !self.tracks.is_empty()).then_some(wait.max(FRAME))
    }

    /// Adds the values at `fraction` of `iteration`. Returns how long they stay the same, in iterations.
    fn blend<'a>(&'a self, iteration: f64, fraction: f64, blends: &mut Vec<Blend<'a>>) -> f64 {
        let forwards = self.reverse == (self.alternate && iteration % 2.0 == 1.0);
        let offset = if forwards { fraction } else { 1.0 - fraction };
        let mut steady = f64::INFINITY;
        for (&longhand, track) in &self.tracks {
            let next = track.partition_point(|frame| frame.offset <= offset);
            let next = next.clamp(1, track.len() - 1);
            let (from, to) = (&track[next - 1], &track[next]);
            let span = to.offset - from.offset;
            let time = (offset - from.offset) / span;
            steady = steady.min(match (from.value == to.value, forwards) {
                (true, true) => to.offset - offset,
                (true, false) => offset - from.offset,
                (false, _) => from.easing.steady_for(time, forwards) * span,
            });
            let progress = from.easing.at(time) as f32;
            let (from, to) = (from.value.as_deref(), to.value.as_deref());
            blends.push(Blend { longhand, from, to, progress });
        }
        steady
    }
}

/// Each track has two keyframes or more, at distinct offsets.
fn tracks(frames: &[(f64, Specified)], easing: Easing) -> BTreeMap<usize, Vec<Keyframe>> {
    let timing = index_of("animation-timing-function");
    let own = |offset| Keyframe { offset, value: None, easing };
    let mut tracks = BTreeMap::new();
    for &(offset, ref specified) in frames {
        let given = specified.iter().rfind(|(longhand, _)| *longhand == timing);
        let easing = given.and_then(|(_, text)| Easing::read(&tokenize(text))).unwrap_or(easing);
        for (longhand, value) in specified {
            if !longhands()[*longhand].name.starts_with("animation") {
                let track = tracks.entry(*longhand).or_insert_with(|| vec![own(0.0)]);
                track.pop_if(|last| last.offset == offset);
                track.push(Keyframe { offset, value: Some(value.clone()), easing });
            }
        }
    }
    for track in tracks.values_mut() {
        if track.last().is_some_and(|last| last.offset < 1.0) {
            track.push(own(1.0));
        }
    }
    tracks
}
