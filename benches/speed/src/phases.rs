//! Where one thread's time goes.

use std::time::Duration;

use ctxd::internals::Timings;

use crate::timing::{milliseconds, percentile};

/// The first is all outside the rasterizer: from bytes to a scene, and comparing that with the last.
pub const COLUMNS: [&str; 4] = ["Parsing", "Preparing", "Scanning", "Painting"];

/// The median milliseconds of each phase in `calls` calls. Reading the clock for each shape adds a
/// little, so no judged figure comes from here.
pub fn measure(calls: usize, mut frame: impl FnMut(usize)) -> [f64; 4] {
    let mut one = |number| {
        let (all, timings) = milliseconds(|| Timings::measure(|| frame(number)));
        let [preparing, scanning, painting] =
            [timings.preparing, timings.scanning, timings.painting]
                .map(|time: Duration| time.as_secs_f64() * 1000.0);
        [all - preparing - scanning - painting, preparing, scanning, painting]
    };
    let frames: Vec<_> = (0..calls).map(&mut one).collect();
    let column = |phase: usize| frames.iter().map(|frame| frame[phase]).collect::<Vec<_>>();
    [0, 1, 2, 3].map(|phase| percentile(&mut column(phase), 50))
}
