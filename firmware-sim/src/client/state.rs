//! What the firmware knows, and the dashboard shows.

/// How many readings the chart shows.
pub const HISTORY: usize = 60;

/// Temperature, humidity and carbon dioxide.
pub type Reading = [f32; 3];

pub struct State {
    /// The newest is last.
    pub history: [Reading; HISTORY],
    /// The index of the sensor that the chart shows.
    pub charted: usize,
    pub fan_is_on: bool,
}
