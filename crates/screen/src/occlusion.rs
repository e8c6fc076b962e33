//! How much of a surface other clients hide.

use ctxd_pixels::Area;

use super::entry::{Layer, StackEntry, SurfaceId};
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

pub fn hidden(stack: &Stack, screen: Area, id: SurfaceId, moment: Moment) -> Hidden {
    let Some(own) = stack.entry(id) else { return Hidden::Nothing };
    let sinks = moment == Moment::AfterLeaving && own.is_permanent();
    let covers: Vec<&StackEntry> = stack
        .top_down()
        .take_while(|entry| sinks || entry.id != id)
        .filter(|entry| entry.id != id && entry.layer == Layer::Normal && entry.is_connected())
        .filter(|entry| entry.is_visible() && entry.overlaps(own))
        .collect();
    if covers.is_empty() {
        return Hidden::Nothing;
    }
    let is_covered = |(x, y)| {
        covers.iter().any(|cover| {
            (cover.is_opaque() && cover.region.has_point(x, y)) || cover.alpha_at(x, y) == u8::MAX
        })
    };
    let area = own.region.intersect(screen);
    let points = area.rows().flat_map(|y| area.columns().map(move |x| (x, y)));
    let mut covered = points.filter(|&(x, y)| own.alpha_at(x, y) > 0).map(is_covered);
    match covered.next() {
        Some(first) if covered.any(|other| other != first) => Hidden::Part,
        Some(true) => Hidden::All,
        Some(false) | None => Hidden::Nothing,
    }
}
