//! Scan conversion: polygons to coverage.

mod cells;
mod chain;
mod exact;
mod sweep;

use ctxd_pixels::Area;
use ctxd_scene::{FillRule, PathBuilder, Transform};
use tiny_skia::Mask;

use self::cells::Cells;
use self::exact::ExactScanner;
use crate::budget::{Budget, Refusal};
use crate::coverage::{BLOCK, Coverage};
use crate::geometry::Polygon;
use crate::rasterizer::Rasterizer;
use crate::timings::Phase;

/// tiny-skia's time grows with the square of the edges that cross, and it cannot be interrupted. Up
/// to this many edges that does not matter.
const MAX_CHEAP_TINY_SKIA_EDGES: usize = 4096;
/// If tiny-skia was asked for, it gets this many edges, at a cost of their square.
const MAX_TINY_SKIA_EDGES: usize = 32_768;

const WORK_PER_EDGE: usize = 100;
/// For each pixel that an edge crosses.
const WORK_PER_EDGE_PIXEL: usize = 20;
const BYTES_PER_EDGE: usize = 48;
/// Buffers up to this size are part of what any thread takes, like its stack.
const UNCOUNTED_BYTES: usize = 64 << 10;

/// The scan converter that [`Rasterizer::Fast`] uses for a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// tiny-skia, which takes 4x4 samples in each pixel.
    Sampled,
    /// ctxd's own. It gives the exact covered area, and never visits a shape's inside.
    Exact,
}

/// One thread's buffers.
pub struct Scanner {
    pub polygon: Polygon,
    rasterizer: Rasterizer,
    exact: ExactScanner,
}

impl Scanner {
    pub fn new(rasterizer: Rasterizer) -> Self {
        Self { polygon: Polygon::default(), rasterizer, exact: ExactScanner::new() }
    }

    /// The coverage of [`Self::polygon`].
    pub fn scan(
        &mut self,
        rule: FillRule,
        method: Method,
        budget: &Budget,
    ) -> Result<Coverage, Refusal> {
        let _phase = Phase::Scanning.enter();
        let edges = self.polygon.edge_count();
        let extent = self.polygon.extent();
        let length = extent.length;
        let work = edges
            .saturating_mul(WORK_PER_EDGE)
            .saturating_add(length.saturating_mul(WORK_PER_EDGE_PIXEL));
        self.polygon.unreported.spend(budget, work)?;
        let bytes = edges * BYTES_PER_EDGE + Cells::bytes_for(extent, edges);
        let _buffers =
            (bytes > UNCOUNTED_BYTES).then(|| budget.reserve_temporary(bytes)).transpose()?;
        let uses_tiny_skia = match self.rasterizer {
            Rasterizer::Fast => method == Method::Sampled && edges <= MAX_CHEAP_TINY_SKIA_EDGES,
            Rasterizer::TinySkia => edges <= MAX_TINY_SKIA_EDGES,
        };
        if uses_tiny_skia {
            scan_with_tiny_skia(&self.polygon, extent.bounds, rule, budget)
        } else {
            let (coverage, work) = self.exact.scan(&self.polygon, extent.bounds, rule);
            self.polygon.unreported.spend(budget, work).map(|()| coverage)
        }
    }
}

fn scan_with_tiny_skia(
    polygon: &Polygon,
    bounds: Area,
    rule: FillRule,
    budget: &Budget,
) -> Result<Coverage, Refusal> {
    let area = bounds.align_out(BLOCK);
    let size = area.size();
    budget.spend(size.pixel_count())?;
    if polygon.edge_count() > MAX_CHEAP_TINY_SKIA_EDGES {
        budget.spend(polygon.edge_count().pow(2))?;
    }
    let _mask = budget.reserve_temporary(size.pixel_count())?;
    let mut path = PathBuilder::new();
    for contour in polygon.contours() {
        path.move_to(contour[0].x, contour[0].y);
        contour[1..].iter().for_each(|point| path.line_to(point.x, point.y));
    }
    let (Some(path), Some(mut mask)) = (path.finish(), Mask::new(size.width, size.height)) else {
        return Ok(Coverage::default());
    };
    let to_mask = Transform::from_translate(-area.left as f32, -area.top as f32);
    mask.fill_path(&path, rule, true, to_mask);
    Ok(Coverage::from_mask(area, mask.data()))
}
