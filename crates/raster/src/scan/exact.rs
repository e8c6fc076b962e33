//! ctxd's own scan converter, which gives each pixel the exact area that a polygon covers.
//!
//! It goes down the picture by rows of blocks. In each, it cuts a piece off every chain of edges,
//! and groups the pieces whose ranges of x overlap. If the pieces of a group run side by
//! side, each either bounds the inside or does not. Any other group is left to [`OverlapResolver`].
//! The boundary's areas are then added up in [`Cells`].

use ctxd_pixels::Size;
use ctxd_scene::{FillRule, Point};

use super::cells::{Cells, Edge};
use super::chain::{Chains, Piece, Walk};
use super::overlap::{OverlapResolver, TooComplex, inside};
use crate::budget::{Budget, Refusal};
use crate::coverage::{BLOCK, Coverage};
use crate::geometry::Polygon;

/// Overlaps are not resolved in a polygon with more edges. Such a polygon is usually a dense plot,
/// where nearly all edges cross, and resolving them would double the time.
const MAX_RESOLVED_EDGES: usize = 4096;
/// Nor are they if that takes more steps than this, since the steps can grow with the cube of the edges.
const MAX_STEPS: usize = 1_000_000;
const WORK_PER_STEP: usize = 4;
/// A larger coverage grows as it needs to: where edges are dense, many share a block.
const MAX_RESERVED_BLOCKS: usize = 1024;

/// One thread's buffers.
pub struct ExactScanner {
    chains: Chains,
    /// The current row's pieces.
    pieces: Vec<Piece>,
    resolver: OverlapResolver,
    /// The current row's boundary.
    edges: Vec<Edge>,
    cells: Cells,
}

impl ExactScanner {
    pub fn new() -> Self {
        Self {
            chains: Chains::default(),
            pieces: Vec::new(),
            resolver: OverlapResolver::default(),
            edges: Vec::new(),
            cells: Cells::new(),
        }
    }

    /// The coverage of `polygon`, which lies in a picture of `size`, and has edges of about `length` pixels.
    pub fn scan(
        &mut self,
        polygon: &Polygon,
        length: usize,
        rule: FillRule,
        size: Size,
        budget: &Budget,
    ) -> Result<Coverage, Refusal> {
        self.chains.split(polygon);
        // All chains may pass through one row.
        let _pieces = budget.reserve_temporary(self.chains.starts.len() * size_of::<Piece>())?;
        self.cells.reserve(size.width);
        if polygon.edge_count() <= MAX_RESOLVED_EDGES {
            self.resolver.steps_left = MAX_STEPS;
            let exact =
                self.scan_rows(rule, length, |scanner, top| scanner.find_boundary(rule, top));
            budget.spend((MAX_STEPS - self.resolver.steps_left) * WORK_PER_STEP)?;
            if let Ok(coverage) = exact {
                return Ok(coverage);
            }
        }
        // Signed areas alone are exact but for the edge pixels in which contours overlap.
        self.scan_rows(rule, length, |Self { chains, pieces, edges, .. }, _| {
            pieces
                .iter()
                .for_each(|piece| add_piece(piece, piece.inner.direction, &chains.points, edges));
            Ok(())
        })
    }

    /// `find_edges` turns the pieces of the row with the given top into edges.
    fn scan_rows<E>(
        &mut self,
        rule: FillRule,
        length: usize,
        find_edges: impl Fn(&mut Self, f32) -> Result<(), E>,
    ) -> Result<Coverage, E> {
        let blocks = (length / BLOCK as usize + 4).min(MAX_RESERVED_BLOCKS);
        let mut coverage = Coverage::with_capacity(blocks, blocks);
        let mut started = 0;
        let mut row = 0;
        self.pieces.clear();
        loop {
            let Chains { points, starts } = &self.chains;
            if self.pieces.is_empty() {
                let Some(&(y, _)) = starts.get(started) else { return Ok(coverage) };
                row = y as u16 / BLOCK as u16;
            }
            let top = f32::from(row) * BLOCK as f32;
            let bottom = top + BLOCK as f32;
            while let Some(&(_, chain)) = starts.get(started).filter(|&&(y, _)| y < bottom) {
                self.pieces.push(Piece::at_start(chain, points));
                started += 1;
            }
            self.pieces.iter_mut().for_each(|piece| piece.advance(points, bottom));
            self.edges.clear();
            find_edges(self, top)?;
            self.cells.add_row(&self.edges, row, rule, &mut coverage);
            self.pieces.retain(|piece| !piece.is_last());
            row += 1;
        }
    }

    #[inline(always)]
    fn find_boundary(&mut self, rule: FillRule, top: f32) -> Result<(), TooComplex> {
        let points = &self.chains.points[..];
        if !self.pieces.is_sorted_by(|a, b| a.left <= b.left) {
            // The bits of a float that is not negative sort as its value does.
            self.pieces.sort_by_key(|piece| piece.left.to_bits() as i32);
        }
        let mut winding = 0;
        let mut rest = &mut self.pieces[..];
        while !rest.is_empty() {
            let group;
            (group, rest) = rest.split_at_mut(group_length(rest));
            // Two pieces that share their leftmost point may have been sorted either way.
            if let [a, b] = group
                && a.top.x + a.bottom.x > b.top.x + b.bottom.x
            {
                std::mem::swap(a, b);
            }
            if group.array_windows().all(|[a, b]| a.is_left_of(b, points)) {
                for piece in group {
                    let on_left = inside(rule, winding);
                    winding += piece.inner.direction;
                    add_piece(piece, inside(rule, winding) - on_left, points, &mut self.edges);
                }
            } else {
                self.resolver.resolve(group, points, top, winding, rule, &mut self.edges)?;
                // Contours are closed, so the group changes the winding number equally at every y.
                let from_top = group.iter().filter(|piece| piece.top.y == top);
                winding += from_top.map(|piece| piece.inner.direction).sum::<i32>();
            }
        }
        Ok(())
    }
}

/// How many pieces, from the first on, have no gap between their ranges of x.
#[inline(always)]
fn group_length(pieces: &[Piece]) -> usize {
    let mut right = pieces[0].right;
    for (index, piece) in pieces.iter().enumerate().skip(1) {
        if piece.left > right {
            return index;
        }
        right = if piece.right > right { piece.right } else { right };
    }
    pieces.len()
}

/// Adds all edges of a piece with the same sign, unless that is 0.
#[inline(always)]
fn add_piece(piece: &Piece, sign: i32, points: &[Point], edges: &mut Vec<Edge>) {
    if sign == 0 {
        return;
    }
    let mut walk = Walk::new(piece, points);
    loop {
        if walk.from.y < walk.to.y {
            edges.push(Edge { top: walk.from, bottom: walk.to, sign: sign as f32 });
        }
        if !walk.step(points) {
            return;
        }
    }
}
