//! How much of a surface other clients hide.

use ctxd_display::Plane;
use ctxd_pixels::Area;

use super::entry::{Layer, SurfaceId};
use super::stack::Stack;

/// How much of what a surface has drawn is beneath the normal surfaces of connected clients.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hidden {
    /// All of it is seen.
    Nothing,
    /// Some of it is seen.
    Part,
    /// None of it is seen.
    All,
}

/// The time that a question about a surface refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// While its client is connected.
    Now,
    /// When its client has left, and its picture may be in the backdrop.
    AfterLeaving,
}

/// A surface's picture, and those that may hide it.
pub struct Occlusion {
    own: Plane,
    covers: Vec<Plane>,
}

impl Occlusion {
    /// `None` if nothing can hide the surface.
    pub fn of(stack: &Stack, id: SurfaceId, moment: Moment) -> Option<Self> {
        let own = stack.entry(id)?;
        let sinks = moment == Moment::AfterLeaving && own.is_permanent();
        let covers: Vec<Plane> = stack
            .top_down()
            .take_while(|entry| sinks || entry.id != id)
            .filter(|entry| entry.id != id && entry.layer == Layer::Normal && entry.is_connected())
            .filter(|entry| entry.overlaps(own))
            .filter_map(|entry| stack.plane(entry))
            .collect();
        Some(Self { own: stack.plane(own).filter(|_| !covers.is_empty())?, covers })
    }

    /// This may read every pixel, so the stack's lock must not be held.
    pub fn hidden(&self, screen: Area) -> Hidden {
        let Self { own, covers } = self;
        let is_covered = |(x, y)| {
            covers.iter().any(|cover| {
                cover.hides(Area::new(x, y, x + 1, y + 1)) || cover.alpha_at(x, y) == u8::MAX
            })
        };
        let area = own.extent.intersect(screen);
        let points = area.rows().flat_map(|y| area.columns().map(move |x| (x, y)));
        let mut covered = points.filter(|&(x, y)| own.alpha_at(x, y) > 0).map(is_covered);
        match covered.next() {
            Some(first) if covered.any(|other| other != first) => Hidden::Part,
            Some(true) => Hidden::All,
            Some(false) | None => Hidden::Nothing,
        }
    }
}
