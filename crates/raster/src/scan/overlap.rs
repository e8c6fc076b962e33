//! Finds which parts of nearby or crossing edges really bound the inside of a shape.
//!
//! Signed areas are exact only where the winding number is 0 or 1. So a line sweeps down over the
//! pieces, and keeps them in order from left to right through each vertex and crossing. That gives
//! the winding number on both sides of each, and only those with the inside on one side are kept.
//!
//! The signs in any order add up to the same total, so if rounding misorders two edges that nearly
//! coincide, only the area between those two is wrong.

use ctxd_scene::{FillRule, Point};

use super::cells::Edge;
use super::chain::{Piece, Walk};
use crate::coverage::BLOCK;

/// The scan has taken more steps than it was allowed.
pub struct TooComplex;

/// Whether a point of this winding number is inside, as 1 or 0.
#[inline(always)]
pub fn inside(rule: FillRule, winding: i32) -> i32 {
    match rule {
        FillRule::Winding => i32::from(winding != 0),
        FillRule::EvenOdd => winding & 1,
    }
}

/// The edge of a piece that the sweep line is on.
#[derive(Clone, Copy)]
struct Active {
    /// Its top, in f64 so that a crossing can be placed on an edge that is nearly horizontal.
    x: f64,
    y: f64,
    slope: f64,
    /// The y at which it ends or, if `crosses`, passes its right neighbour.
    event: f64,
    crosses: bool,
    /// Its `from` moves down past each part that has been output.
    walk: Walk,
    /// What it adds to the coverage on its right; 0 while it bounds nothing.
    sign: i32,
    winding_on_left: i32,
}

impl Active {
    /// The piece's first edge that is not horizontal, if there is one.
    #[inline(always)]
    fn first(piece: &Piece, points: &[Point]) -> Option<Self> {
        let walk = Walk::new(piece, points);
        let mut edge = Self {
            x: 0.0,
            y: 0.0,
            slope: 0.0,
            event: 0.0,
            crosses: false,
            walk,
            sign: 0,
            winding_on_left: 0,
        };
        edge.load(points).then_some(edge)
    }

    /// Takes up the edge that the walk is on, or else the next that is not horizontal. Returns whether there is one.
    #[inline(always)]
    fn load(&mut self, points: &[Point]) -> bool {
        while self.walk.from.y == self.walk.to.y {
            if !self.walk.step(points) {
                return false;
            }
        }
        let Walk { from, to, .. } = self.walk;
        (self.x, self.y) = (from.x.into(), from.y.into());
        self.slope = (f64::from(to.x) - self.x) / (f64::from(to.y) - self.y);
        true
    }

    #[inline(always)]
    fn x_at(&self, y: f64) -> f64 {
        self.x + (y - self.y) * self.slope
    }

    /// Records the winding number on its left from `y` down, and returns that on its right.
    #[inline(always)]
    fn set_winding(&mut self, left: i32, y: f64, rule: FillRule, edges: &mut Vec<Edge>) -> i32 {
        let right = left + self.walk.direction();
        let sign = inside(rule, right) - inside(rule, left);
        if sign != self.sign && y > self.y {
            let split = Point::from_xy(self.x_at(y) as f32, y as f32);
            self.output_to(split, edges);
            self.walk.from = split;
        }
        self.sign = sign;
        self.winding_on_left = left;
        right
    }

    #[inline(always)]
    fn output_to(&self, bottom: Point, edges: &mut Vec<Edge>) {
        if self.sign != 0 && self.walk.from.y < bottom.y {
            edges.push(Edge { top: self.walk.from, bottom, sign: self.sign as f32 });
        }
    }
}

/// One thread's buffers for the sweep.
#[derive(Default)]
pub struct OverlapResolver {
    /// From left to right.
    active: Vec<Active>,
    /// The y at which each piece starts, and its index, from the lowest up.
    waiting: Vec<(f32, u32)>,
    /// Visiting one active edge is one step.
    pub steps_left: usize,
}

impl OverlapResolver {
    /// Adds the boundary among `pieces` to `edges`. They lie in the row of blocks that starts at `top`.
    /// No other piece reaches between them, and the winding number on their left is `winding`.
    pub fn resolve(
        &mut self,
        pieces: &[Piece],
        points: &[Point],
        top: f32,
        winding: i32,
        rule: FillRule,
        edges: &mut Vec<Edge>,
    ) -> Result<(), TooComplex> {
        self.start_row(pieces, points, top);
        let mut y = f64::from(top);
        let bottom = y + f64::from(BLOCK);
        // Pieces start and end in pairs, so the windings are updated once all at one y have.
        let mut is_stale = true;
        loop {
            self.steps_left = self.steps_left.checked_sub(self.active.len()).ok_or(TooComplex)?;
            let (index, event) = self.next_event(bottom);
            let start = self.waiting.last().map_or(bottom, |&(y, _)| y.into());
            let next_y = if start < event { start } else { event };
            if is_stale && next_y > y {
                let set = |left, edge: &mut Active| edge.set_winding(left, y, rule, edges);
                self.active.iter_mut().fold(winding, set);
                is_stale = false;
            }
            y = next_y;
            if y == bottom {
                self.active.iter().for_each(|edge| edge.output_to(edge.walk.to, edges));
                return Ok(());
            } else if let Some((_, piece)) = self.waiting.pop_if(|_| start < event) {
                if let Some(edge) = Active::first(&pieces[piece as usize], points) {
                    self.insert(edge);
                }
                is_stale = true;
            } else if self.active[index].crosses {
                self.cross(index, y, rule, edges);
            } else {
                is_stale |= self.pass_vertex(index, points, edges);
            }
        }
    }

    /// Puts the sweep line at the top of the row.
    #[inline(always)]
    fn start_row(&mut self, pieces: &[Piece], points: &[Point], top: f32) {
        self.active.clear();
        self.waiting.clear();
        for (index, piece) in pieces.iter().enumerate() {
            if piece.top.y > top {
                self.waiting.push((piece.top.y, index as u32));
            } else if let Some(edge) = Active::first(piece, points) {
                self.active.push(edge);
            }
        }
        self.waiting.sort_unstable_by_key(|&(y, index)| (!y.to_bits(), !index));
        self.active.sort_unstable_by_key(|edge| edge.x.abs().to_bits());
        (0..self.active.len()).for_each(|index| self.schedule(index, top.into()));
    }

    /// The earliest event above `bottom`. Of equal ones it is the leftmost, so an edge is crossed before it ends.
    #[inline(always)]
    fn next_event(&self, bottom: f64) -> (usize, f64) {
        let mut earliest = (0, bottom);
        for (index, edge) in self.active.iter().enumerate() {
            if edge.event < earliest.1 {
                earliest = (index, edge.event);
            }
        }
        earliest
    }

    #[inline(always)]
    fn insert(&mut self, edge: Active) {
        let Active { x, y, .. } = edge;
        let index = self.active.iter().rposition(|other| other.x_at(y) <= x).map_or(0, |i| i + 1);
        self.active.insert(index, edge);
        self.schedule_left_of(index, y);
        self.schedule(index, y);
    }

    #[inline(always)]
    fn cross(&mut self, index: usize, y: f64, rule: FillRule, edges: &mut Vec<Edge>) {
        let winding = self.active[index].winding_on_left;
        self.active.swap(index, index + 1);
        let between = self.active[index].set_winding(winding, y, rule, edges);
        self.active[index + 1].set_winding(between, y, rule, edges);
        self.schedule_left_of(index, y);
        self.schedule(index, y);
        self.schedule(index + 1, y);
    }

    /// Ends an edge, and starts the next of its piece. Returns whether the order has changed.
    #[inline(always)]
    fn pass_vertex(&mut self, index: usize, points: &[Point], edges: &mut Vec<Edge>) -> bool {
        let edge = &mut self.active[index];
        let vertex = edge.walk.to;
        edge.output_to(vertex, edges);
        let continues = edge.walk.step(points) && edge.load(points);
        if continues && edge.walk.from.x == vertex.x {
            self.schedule_left_of(index, vertex.y.into());
            self.schedule(index, vertex.y.into());
            return false;
        }
        let edge = self.active.remove(index);
        self.schedule_left_of(index, vertex.y.into());
        // A horizontal edge has taken it to another place in the order.
        if continues {
            self.insert(edge);
        }
        true
    }

    #[inline(always)]
    fn schedule_left_of(&mut self, index: usize, y: f64) {
        if index > 0 {
            self.schedule(index - 1, y);
        }
    }

    /// Finds the next event of an edge, with the sweep line at `y`.
    ///
    /// Two edges cross only if they are out of order where the first of them ends. That does not
    /// depend on `y`, so no pair can cross back, and the sweep ends.
    #[inline(always)]
    fn schedule(&mut self, index: usize, y: f64) {
        let [edge, rest @ ..] = &mut self.active[index..] else { return };
        edge.event = edge.walk.to.y.into();
        edge.crosses = false;
        let Some(right) = rest.first() else { return };
        let right_end = f64::from(right.walk.to.y);
        let end = if right_end < edge.event { right_end } else { edge.event };
        let overshoot = edge.x_at(end) - right.x_at(end);
        if overshoot > 0.0 {
            let gap = (right.x_at(y) - edge.x_at(y)).max(0.0);
            edge.event = (y + (end - y) * (gap / (gap + overshoot))).min(end);
            edge.crosses = true;
        }
    }
}
