//! How an animation's progress follows time.

use ctxd_lang::value_syntax::numeric::{Units, evaluate};
use ctxd_lang::value_syntax::tokens::{Token, inside, split};

/// How far a curve's control points may overshoot, in multiples of the whole change.
const MAX_OVERSHOOT: f64 = 100.0;
const MAX_STEPS: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Easing {
    Linear,
    /// The two control points: x, y, x, y.
    Bezier([f64; 4]),
    Steps {
        count: f64,
        jump_start: bool,
        jump_end: bool,
    },
}

impl Easing {
    /// Reads a value that has matched `<easing-function>`.
    pub fn read(tokens: &[Token<'_>]) -> Option<Self> {
        let first = tokens.first()?;
        let arguments = split(inside(tokens), ",");
        let number = |index: usize, min: f64, max: f64| {
            let number = f64::from(evaluate(arguments.get(index)?, &Units::ANY)?.value);
            (!number.is_nan()).then(|| number.clamp(min, max))
        };
        let steps = |count, jump_start, jump_end| Self::Steps { count, jump_start, jump_end };
        Some(match first.ident().or(first.function())?.to_ascii_lowercase().as_str() {
            "linear" => Self::Linear,
            "ease" => Self::Bezier([0.25, 0.1, 0.25, 1.0]),
            "ease-in" => Self::Bezier([0.42, 0.0, 1.0, 1.0]),
            "ease-out" => Self::Bezier([0.0, 0.0, 0.58, 1.0]),
            "ease-in-out" => Self::Bezier([0.42, 0.0, 0.58, 1.0]),
            "step-start" => steps(1.0, true, false),
            "step-end" => steps(1.0, false, true),
            "cubic-bezier" => {
                let y = |index| number(index, -MAX_OVERSHOOT, MAX_OVERSHOOT);
                Self::Bezier([number(0, 0.0, 1.0)?, y(1)?, number(2, 0.0, 1.0)?, y(3)?])
            }
            _ => {
                let count = number(0, 1.0, MAX_STEPS)?.round();
                let jump = arguments.get(1).and_then(|jump| jump.first()?.ident());
                match jump.unwrap_or("end").to_ascii_lowercase().as_str() {
                    "start" | "jump-start" => steps(count, true, false),
                    "jump-both" => steps(count, true, true),
                    "jump-none" => steps(count.max(2.0), false, false),
                    _ => steps(count, false, true),
                }
            }
        })
    }

    /// The progress at `time`, which runs from 0 to 1.
    pub fn at(self, time: f64) -> f64 {
        match self {
            Self::Linear => time,
            Self::Bezier(_) if time <= 0.0 || time >= 1.0 => time,
            Self::Bezier([x1, y1, x2, y2]) => {
                let curve = |a: f64, b: f64, t: f64| {
                    3.0 * t * (1.0 - t) * (a * (1.0 - t) + b * t) + t.powi(3)
                };
                // x never decreases along the curve, so halving finds where it equals `time`.
                let (mut low, mut high) = (0.0, 1.0);
                for _ in 0..24 {
                    let middle = f64::midpoint(low, high);
                    if curve(x1, x2, middle) < time { low = middle } else { high = middle }
                }
                curve(y1, y2, f64::midpoint(low, high))
            }
            Self::Steps { count, jump_start, jump_end } => {
                let jumps = count - 1.0 + f64::from(jump_start) + f64::from(jump_end);
                (((time * count).floor() + f64::from(jump_start)) / jumps).min(1.0)
            }
        }
    }

    /// How far time can move from `time`, forwards or back, before the progress changes.
    pub fn steady_for(self, time: f64, forwards: bool) -> f64 {
        let Self::Steps { count, .. } = self else { return 0.0 };
        let into_step = (time * count).fract();
        (if forwards { 1.0 - into_step } else { into_step }) / count
    }
}
