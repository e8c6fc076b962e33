//! ctxd's own scan converter, which gives each pixel the exact area that a polygon covers.
//!
//! A [`Sweep`] finds the edges that bound the inside, and their areas are added up in [`Cells`].

use ctxd_pixels::Area;
use ctxd_scene::{FillRule, Point};

use super::cells::{Cells, Edge};
use super::chain::Chains;
use super::sweep::Sweep;
use crate::coverage::Coverage;
use crate::geometry::Polygon;

/// Overlaps are not resolved in a polygon with more edges. Such a polygon is usually a dense plot,
/// where nearly all edges cross, and resolving them would take several times as long as the rest.
const MAX_RESOLVED_EDGES: usize = 4096;
/// Nor are they if that takes more steps than this, since the steps can grow with the cube of the edges.
const MAX_STEPS: usize = 10_000_000;
/// Looking through this many empty places of the grid is one unit of work, as is one step.
const PLACES_PER_WORK: usize = 32;
/// Unresolved edges are handed on in batches of this many.
const BATCH: usize = 256;

/// One thread's buffers.
pub struct ExactScanner {
    chains: Chains,
    sweep: Sweep,
    cells: Cells,
}

impl ExactScanner {
    pub fn new() -> Self {
        Self { chains: Chains::default(), sweep: Sweep::default(), cells: Cells::new() }
    }

    /// The coverage of `polygon`, which lies in `bounds`, and the work that could not be known beforehand.
    pub fn scan(&mut self, polygon: &Polygon, bounds: Area, rule: FillRule) -> (Coverage, usize) {
        let mut work = self.cells.start(bounds) / PLACES_PER_WORK;
        let is_resolved = polygon.edge_count() <= MAX_RESOLVED_EDGES && {
            self.chains.split(polygon);
            let result = self.sweep.run(&self.chains, rule, MAX_STEPS);
            work += self.sweep.steps;
            result.is_ok()
        };
        match is_resolved {
            true => self.cells.add(&self.sweep.edges),
            false => self.add_unresolved(polygon),
        }
        (self.cells.finish(rule), work)
    }

    /// Signed areas alone are exact but for the edge pixels in which contours overlap.
    fn add_unresolved(&mut self, polygon: &Polygon) {
        let mut batch = [Edge { top: Point::zero(), bottom: Point::zero(), sign: 0.0 }; BATCH];
        let mut count = 0;
        for contour in polygon.contours() {
            for &[from, to] in contour.array_windows() {
                let ends = std::hint::select_unpredictable(from.y < to.y, [from, to], [to, from]);
                batch[count] =
                    Edge { top: ends[0], bottom: ends[1], sign: (to.y - from.y).signum() };
                count += usize::from(from.y != to.y);
                if count == BATCH {
                    self.cells.add(&batch);
                    count = 0;
                }
            }
        }
        self.cells.add(&batch[..count]);
    }
}
