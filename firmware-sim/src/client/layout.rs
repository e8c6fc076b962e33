//! Where the parts of the dashboard are, on a screen of any size.

/// The least room that the dashboard needs, in its own units.
const MIN_SIZE: [f32; 2] = [480.0, 320.0];
pub const GAP: f32 = 12.0;
const HEADER: f32 = 48.0;
const GAUGE_HEIGHT: f32 = 128.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    /// Pixels per layout unit.
    pub scale: f32,
    width: f32,
    height: f32,
}

#[derive(Clone, Copy)]
pub struct Area {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

pub enum Target {
    Gauge(usize),
    Fan,
}

impl Layout {
    pub fn new(width: u16, height: u16) -> Self {
        let (width, height) = (f32::from(width), f32::from(height));
        let scale = (width / MIN_SIZE[0]).min(height / MIN_SIZE[1]);
        Self { scale, width: width / scale, height: height / scale }
    }

    pub fn fan(&self) -> Area {
        Area { x: self.width - GAP - 104.0, y: 10.0, width: 104.0, height: 28.0 }
    }

    pub fn gauge(&self, index: usize) -> Area {
        let width = (self.width - 4.0 * GAP) / 3.0;
        Area { x: GAP + (width + GAP) * index as f32, y: HEADER, width, height: GAUGE_HEIGHT }
    }

    pub fn chart(&self) -> Area {
        let y = HEADER + GAUGE_HEIGHT + GAP;
        Area { x: GAP, y, width: self.width - 2.0 * GAP, height: self.height - y - GAP }
    }

    /// What is at this pixel.
    pub fn target_at(&self, x: i32, y: i32) -> Option<Target> {
        let (x, y) = (x as f32 / self.scale, y as f32 / self.scale);
        let is_hit = |area: Area| {
            (0.0..area.width).contains(&(x - area.x)) && (0.0..area.height).contains(&(y - area.y))
        };
        (0..3)
            .find(|&index| is_hit(self.gauge(index)))
            .map(Target::Gauge)
            .or(is_hit(self.fan()).then_some(Target::Fan))
    }
}
