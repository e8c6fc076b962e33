//! Splits contours into chains, which are runs of edges that all go down or all go up.

use std::cmp::Ordering;

use ctxd_scene::Point;

use crate::geometry::Polygon;

/// A chain has no horizontal edge.
#[derive(Clone, Copy)]
pub struct Chain {
    /// The indices of its ends in [`Chains::points`].
    pub top: u32,
    pub bottom: u32,
    /// 1 if the contour runs down here, and -1 if it runs up. It is the step from a point's index to that
    /// of the one below, and what crossing the chain from left to right adds to the winding number.
    pub direction: i32,
    /// The least and greatest x of its points.
    pub left: f32,
    pub right: f32,
}

/// The chains of one polygon.
#[derive(Default)]
pub struct Chains {
    pub points: Vec<Point>,
    chains: Vec<Chain>,
    /// The bits of each chain's top y, above its index. Those of a float that is not negative sort as its value does.
    order: Vec<u64>,
}

impl Chains {
    pub fn split(&mut self, polygon: &Polygon) {
        self.points.clear();
        self.chains.clear();
        self.order.clear();
        polygon.contours().for_each(|contour| self.add_contour(contour));
        self.order.sort_unstable();
    }

    /// Each chain with the y of its top, from the highest on.
    pub fn sorted(&self) -> impl Iterator<Item = (f32, &Chain)> {
        let entry =
            |&key: &u64| (f32::from_bits((key >> 32) as u32), &self.chains[key as u32 as usize]);
        self.order.iter().map(entry)
    }

    fn add_contour(&mut self, contour: &[Point]) {
        // It is copied from its first turn on, so that no chain is split where the contour happens to start.
        let heading = |[from, to]: &[Point; 2]| from.y.partial_cmp(&to.y);
        let closing = contour.last_chunk().and_then(heading);
        let turn = contour.array_windows().position(|edge| heading(edge) != closing).unwrap_or(0);
        let mut first = self.points.len();
        self.points.extend_from_slice(&contour[turn..]);
        self.points.extend_from_slice(&contour[1..=turn]);

        while let Some(edge) = self.points[first..].first_chunk() {
            let direction = match heading(edge) {
                Some(Ordering::Less) => 1,
                Some(Ordering::Greater) => -1,
                _ => {
                    first += 1;
                    continue;
                }
            };
            first = self.add_chain(first, direction);
        }
    }

    /// Adds the chain that starts at point `first`, and returns the index of its last point.
    #[inline(always)]
    fn add_chain(&mut self, first: usize, direction: i32) -> usize {
        let Point { x, mut y } = self.points[first];
        let (mut left, mut right, mut last) = (x, x, first);
        for point in &self.points[first + 1..] {
            if (point.y - y) * direction as f32 <= 0.0 {
                break;
            }
            left = if point.x < left { point.x } else { left };
            right = if point.x > right { point.x } else { right };
            y = point.y;
            last += 1;
        }
        let (top, bottom) = if direction > 0 { (first, last) } else { (last, first) };
        // `abs` is for -0.
        let top_y = self.points[top].y.abs().to_bits();
        self.order.push(u64::from(top_y) << 32 | self.chains.len() as u64);
        self.chains.push(Chain { top: top as u32, bottom: bottom as u32, direction, left, right });
        last
    }
}
