//! One surface as the screen keeps it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ctxd_display::Plane;
use ctxd_input::Input;
use ctxd_pixels::{Area, Bitmap, Damage, Pixel};

/// Two thirds, so that a tap on a notice's shadow reaches what is beneath.
const MIN_TAPPED_ALPHA: u8 = 170;

/// Unique within one screen.
pub type SurfaceId = u64;

pub type InputHandler = Box<dyn Fn(Input) + Send + Sync>;

/// Every surface of a later layer is above every surface of an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    /// Where a surface starts.
    Normal,
    /// Transparent to the eye and to the pointer where nothing is drawn. It gets no keys, and never
    /// joins the backdrop.
    Overlay,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// It has no picture, and its next one raises it to the top of its layer.
    New,
    /// It has a picture, which is unseen until its turn in the queue.
    Waiting,
    Shown,
    /// Its time is up, or it was dismissed. What its client draws is dropped.
    Gone,
}

/// A surface's picture, place and lifetime.
pub struct StackEntry {
    pub id: SurfaceId,
    pub region: Area,
    pub layer: Layer,
    pub phase: Phase,
    pub picture: Option<Arc<Bitmap>>,
    /// The part of the screen that `picture` covers. It is `region` until its client leaves.
    pub extent: Area,
    /// If set on the normal layer, it is composited over the background colour, not over what is beneath.
    pub hides_lower_surfaces: bool,
    /// How long it stays once it is shown.
    pub duration: Option<Duration>,
    /// When `duration` runs out, once it has started.
    pub deadline: Option<Instant>,
    /// Whether it takes turns with other such surfaces that it overlaps.
    pub queues: bool,
    pub is_dismissed_by_tap: bool,
    /// `None` once its client has left.
    pub on_input: Option<InputHandler>,
}

impl StackEntry {
    pub fn new(id: SurfaceId, region: Area, on_input: InputHandler) -> Self {
        Self {
            id,
            region,
            layer: Layer::Normal,
            phase: Phase::New,
            picture: None,
            extent: region,
            hides_lower_surfaces: false,
            duration: None,
            deadline: None,
            queues: false,
            is_dismissed_by_tap: false,
            on_input: Some(on_input),
        }
    }

    pub fn is_connected(&self) -> bool {
        self.on_input.is_some()
    }

    pub fn is_visible(&self) -> bool {
        self.picture.is_some() && self.phase == Phase::Shown
    }

    pub fn is_opaque(&self) -> bool {
        self.hides_lower_surfaces && self.layer == Layer::Normal && self.is_visible()
    }

    /// Whether its picture joins the backdrop when its client leaves.
    pub fn is_permanent(&self) -> bool {
        self.layer == Layer::Normal && self.duration.is_none()
    }

    /// A surface is above all of a lower rank. Notices queue, and must not spend their time covered.
    pub fn rank(&self) -> (Layer, bool) {
        (self.layer, self.layer == Layer::Overlay && self.queues)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        !self.region.intersect(other.region).is_empty()
    }

    pub fn takes_keys(&self) -> bool {
        self.layer == Layer::Normal && self.phase != Phase::Gone && self.is_connected()
    }

    pub fn takes_pointer_at(&self, x: i32, y: i32) -> bool {
        match self.layer {
            Layer::Normal => self.is_visible() && self.region.has_point(x, y),
            Layer::Overlay if self.is_dismissed_by_tap => self.alpha_at(x, y) >= MIN_TAPPED_ALPHA,
            Layer::Overlay => self.alpha_at(x, y) > 0,
        }
    }

    /// The alpha of what it shows at a point of the screen.
    fn alpha_at(&self, x: i32, y: i32) -> u8 {
        let picture =
            self.picture.as_ref().filter(|_| self.is_visible() && self.extent.has_point(x, y));
        picture.map_or(0, |picture| picture.pixel(x - self.extent.left, y - self.extent.top)[3])
    }

    /// Passes on input that is in the screen's coordinates.
    pub fn send_input(&self, input: Input) {
        let Area { left, top, .. } = self.region;
        if let Some(on_input) = &self.on_input {
            on_input(input.map_position(|x, y| (x.saturating_sub(left), y.saturating_sub(top))));
        }
    }

    /// Adds all that it shows to `damage`.
    pub fn add_to(&self, damage: &mut Damage) {
        if self.is_visible() {
            damage.add(self.extent);
        }
    }

    /// What it shows, on a screen of this background.
    pub fn plane(&self, background: Pixel) -> Option<Plane> {
        let picture = Arc::clone(self.picture.as_ref().filter(|_| self.is_visible())?);
        Some(Plane { picture, extent: self.extent, base: self.is_opaque().then_some(background) })
    }
}
