//! ctxd's own scan converter, which gives each pixel the exact area that a polygon covers.
//!
//! A [`Sweep`] finds the edges that bound the inside, and their areas are added up in [`Cells`].

use ctxd_scene::{FillRule, Point};

use super::cells::{Cells, Edge};
use super::chain::Chains;
use super::sweep::Sweep;
use crate::budget::{Budget, Refusal};
use crate::coverage::{BLOCK, Coverage};
use crate::geometry::{Extent, Polygon};

/// Overlaps are not resolved in a polygon with more edges. Such a polygon is usually a dense plot,
/// where nearly all edges cross, and resolving them would take several times as long as the rest.
const MAX_RESOLVED_EDGES: usize = 4096;
/// Nor are they if that takes more steps than this, since the steps can grow with the cube of the edges.
const MAX_STEPS: usize = 10_000_000;
const WORK_PER_STEP: usize = 1;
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

    pub fn scan(
        &mut self,
        polygon: &Polygon,
        Extent { bounds, length }: Extent,
        rule: FillRule,
        budget: &Budget,
    ) -> Result<Coverage, Refusal> {
        let places = Cells::places(bounds);
        let cells = places.min(length / BLOCK as usize + polygon.edge_count());
        let _cells = budget.reserve_temporary(places * size_of::<u32>() + cells * Cells::BYTES_PER_CELL)?;
        let mut is_resolved = false;
        if polygon.edge_count() <= MAX_RESOLVED_EDGES {
            self.chains.split(polygon);
            is_resolved = self.sweep.run(&self.chains, rule, MAX_STEPS).is_ok();
            budget.spend(self.sweep.steps * WORK_PER_STEP + places / 32)?;
        }
        self.cells.start(bounds);
        match is_resolved {
            true => self.cells.add(&self.sweep.edges),
            false => self.add_unresolved(polygon),
        }
        Ok(self.cells.finish(rule))
    }

    /// Signed areas alone are exact but for the edge pixels in which contours overlap.
    fn add_unresolved(&mut self, polygon: &Polygon) {
        let mut batch = [Edge { top: Point::zero(), bottom: Point::zero(), sign: 0.0 }; BATCH];
        let mut count = 0;
        for contour in polygon.contours() {
            for &[from, to] in contour.array_windows() {
                let ends = std::hint::select_unpredictable(from.y < to.y, [from, to], [to, from]);
                batch[count] = Edge { top: ends[0], bottom: ends[1], sign: (to.y - from.y).signum() };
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
