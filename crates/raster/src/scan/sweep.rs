//! Finds which parts of a polygon's edges really bound its inside.
//!
//! Signed areas are exact only where the winding number is 0 or 1. So a line sweeps down over the
//! chains, and keeps them in order from left to right. It stops only where one starts, ends or crosses
//! its neighbour. That gives the winding number on both sides of each, and only the parts with the
//! inside on one side are kept.
//!
//! The signs in any order add up to the same total, so if rounding misorders two edges that nearly
//! coincide, only the area between those two is wrong.

use std::hint::select_unpredictable;

use ctxd_scene::{FillRule, Point};

use super::cells::Edge;
use super::chain::{Chain, Chains};

/// Passing a chain at a stop is one step, and comparing two edges is this many.
const STEPS_PER_COMPARISON: usize = 3;

/// The sweep has taken more steps than it was allowed.
pub struct TooComplex;

/// A chain that the sweep line is on.
#[derive(Clone, Copy)]
struct Active {
    chain: Chain,
    /// Its place among the polygon's chains.
    id: u32,
    /// All above this point has been output. It lies on the edge that ends at point `next`.
    from: Point,
    next: u32,
    bottom_y: f32,
    /// What it adds to the coverage on its right; 0 while it bounds nothing.
    sign: i32,
    /// The y at which it ends or, if `crosses`, passes its right neighbour.
    event: f64,
    crosses: bool,
    /// The `id` of the right neighbour for which `event` holds, or its own if there is none.
    neighbour: u32,
}

/// An edge in f64, so that a crossing can be placed on one that is nearly horizontal.
#[derive(Clone, Copy)]
struct Line {
    top: [f64; 2],
    bottom: [f64; 2],
}

impl Line {
    /// The edge of `chain` that ends at point `next`.
    #[inline(always)]
    fn new(chain: &Chain, next: u32, points: &[Point]) -> Self {
        let point =
            |index: u32| [points[index as usize].x, points[index as usize].y].map(f64::from);
        Self { top: point(next.wrapping_add_signed(-chain.direction)), bottom: point(next) }
    }

    #[inline(always)]
    fn x_at(&self, y: f64) -> f64 {
        let Self { top: [x0, y0], bottom: [x1, y1] } = *self;
        x0 + (y - y0) * (x1 - x0) / (y1 - y0)
    }

    /// Negative if the point is left of the line, and positive if it is right of it.
    #[inline(always)]
    fn side_of(&self, [x, y]: [f64; 2]) -> f64 {
        let Self { top: [x0, y0], bottom: [x1, y1] } = *self;
        (x - x0) * (y1 - y0) - (x1 - x0) * (y - y0)
    }

    /// Whether `other` is left of this line where the first of the two ends.
    #[inline(always)]
    fn passes(&self, other: &Self) -> bool {
        let ends_first = self.bottom[1] <= other.bottom[1];
        (ends_first & (other.side_of(self.bottom) > 0.0))
            | (!ends_first & (self.side_of(other.bottom) < 0.0))
    }
}

impl Active {
    #[inline(always)]
    fn new(chain: Chain, id: u32, points: &[Point]) -> Self {
        Self {
            chain,
            id,
            from: points[chain.top as usize],
            next: chain.top.wrapping_add_signed(chain.direction),
            bottom_y: points[chain.bottom as usize].y,
            sign: 0,
            event: 0.0,
            crosses: false,
            neighbour: u32::MAX,
        }
    }

    #[inline(always)]
    fn line(&self, points: &[Point]) -> Line {
        Line::new(&self.chain, self.next, points)
    }

    /// Outputs the edges that end at or above `y`, but for the chain's last.
    #[inline(always)]
    fn advance(&mut self, y: f64, points: &[Point], edges: &mut Vec<Edge>) {
        while let to = points[self.next as usize]
            && (f64::from(to.y) <= y) & (self.next != self.chain.bottom)
        {
            self.output_to(to, edges);
            self.next = self.next.wrapping_add_signed(self.chain.direction);
        }
    }

    /// Outputs all that is left of it.
    #[inline(always)]
    fn finish(&mut self, points: &[Point], edges: &mut Vec<Edge>) {
        let Self { chain: Chain { bottom, direction, .. }, next, sign, .. } = *self;
        if sign != 0 {
            // The first may have no height left, which adds nothing.
            edges.extend((0..bottom.abs_diff(next) as i32 + 1).map(|step| {
                let bottom = points[next.wrapping_add_signed(step * direction) as usize];
                Edge { top: std::mem::replace(&mut self.from, bottom), bottom, sign: sign as f32 }
            }));
        }
    }

    #[inline(always)]
    fn output_to(&mut self, bottom: Point, edges: &mut Vec<Edge>) {
        if self.sign != 0 && self.from.y < bottom.y {
            edges.push(Edge { top: self.from, bottom, sign: self.sign as f32 });
        }
        self.from = bottom;
    }

    /// Gives it another sign from `y` down.
    #[inline(always)]
    fn set_sign(&mut self, sign: i32, y: f64, points: &[Point], edges: &mut Vec<Edge>) {
        if y > f64::from(self.from.y) {
            self.advance(y, points, edges);
            self.output_to(Point::from_xy(self.line(points).x_at(y) as f32, y as f32), edges);
        }
        self.sign = sign;
    }

    /// Where below `y` it first passes `right`, and how many pairs of edges were compared.
    ///
    /// Two edges cross only if they are out of order where the first of them ends. That does not
    /// depend on `y`, so no pair can cross back, and the sweep ends.
    #[inline(always)]
    fn find_crossing(&self, right: &Self, y: f64, points: &[Point]) -> (Option<f64>, usize) {
        let end = if self.bottom_y < right.bottom_y { self.bottom_y } else { right.bottom_y };
        let (mut mine, mut theirs) = (self.next, right.next);
        let mut compared = 0;
        loop {
            compared += 1;
            let a = Line::new(&self.chain, mine, points);
            let b = Line::new(&right.chain, theirs, points);
            if a.passes(&b) {
                let (top, bottom) = (a.top[1].max(b.top[1]).max(y), a.bottom[1].min(b.bottom[1]));
                let gap = b.x_at(top) - a.x_at(top);
                let overshoot = (a.x_at(bottom) - b.x_at(bottom)).max(0.0);
                let share = if gap > 0.0 { gap / (gap + overshoot) } else { 0.0 };
                return (Some((top + (bottom - top) * share).min(bottom)), compared);
            }
            let (my_y, their_y) = (points[mine as usize].y, points[theirs as usize].y);
            if (my_y >= end) & (their_y >= end) {
                return (None, compared);
            }
            let step = |chain: &Chain, ends: bool| select_unpredictable(ends, chain.direction, 0);
            mine = mine.wrapping_add_signed(step(&self.chain, my_y <= their_y));
            theirs = theirs.wrapping_add_signed(step(&right.chain, their_y <= my_y));
        }
    }
}

/// One thread's buffers for the sweep.
#[derive(Default)]
pub struct Sweep {
    /// From left to right.
    active: Vec<Active>,
    /// The boundary, in no particular order.
    pub edges: Vec<Edge>,
    pub steps: usize,
}

impl Sweep {
    /// Sets [`Self::edges`] to the boundary of the inside of `chains`.
    pub fn run(
        &mut self,
        chains: &Chains,
        rule: FillRule,
        max_steps: usize,
    ) -> Result<(), TooComplex> {
        self.active.clear();
        self.edges.clear();
        self.steps = 0;
        let points = &chains.points[..];
        let mut waiting = chains.sorted().zip(0..).peekable();
        let (mut index, mut event) = (0, f64::INFINITY);
        while self.steps <= max_steps {
            let start = waiting.peek().map_or(f64::INFINITY, |&((y, _), _)| y.into());
            let y = if start < event { start } else { event };
            if y == f64::INFINITY {
                return Ok(());
            }
            if y == event && self.active[index].crosses {
                self.active.swap(index, index + 1);
            } else {
                // Contours are closed, so the windings add up again once all at one y is done.
                if y == event {
                    self.remove_ended(y, points);
                }
                while let Some(((_, &chain), id)) =
                    waiting.next_if(|&((top, _), _)| f64::from(top) == y)
                {
                    self.insert(Active::new(chain, id, points), points);
                }
            }
            (index, event) = self.update(y, rule, points);
        }
        Err(TooComplex)
    }

    #[inline(always)]
    fn remove_ended(&mut self, y: f64, points: &[Point]) {
        let mut kept = 0;
        for index in 0..self.active.len() {
            let mut active = self.active[index];
            if f64::from(active.bottom_y) <= y {
                active.finish(points, &mut self.edges);
            } else {
                self.active[kept] = active;
                kept += 1;
            }
        }
        self.active.truncate(kept);
    }

    #[inline(always)]
    fn insert(&mut self, new: Active, points: &[Point]) {
        let line = new.line(points);
        let (mut low, mut high) = (0, self.active.len());
        while low < high {
            let middle = (low + high) / 2;
            let other = &mut self.active[middle];
            let mut is_right = new.from.x > other.chain.right;
            if !is_right & (new.from.x >= other.chain.left) {
                other.advance(line.top[1], points, &mut self.edges);
                let other = other.line(points);
                let side = other.side_of(line.top);
                is_right = side > 0.0 || (side == 0.0 && !other.passes(&line));
            }
            (low, high) = select_unpredictable(is_right, (middle + 1, high), (low, middle));
        }
        self.active.insert(low, new);
    }

    /// Brings signs and events up to date with the order at `y`. Returns the earliest event, and whose it is.
    #[inline(always)]
    fn update(&mut self, y: f64, rule: FillRule, points: &[Point]) -> (usize, f64) {
        let mask = if rule == FillRule::Winding { !0 } else { 1 };
        let inside = |winding: i32| i32::from(winding & mask != 0);
        let mut winding = 0;
        let mut earliest = (0, f64::INFINITY);
        self.steps += self.active.len();
        for index in 0..self.active.len() {
            let [active, rest @ ..] = &mut self.active[index..] else { break };
            let on_left = inside(winding);
            winding += active.chain.direction;
            if inside(winding) - on_left != active.sign {
                active.set_sign(inside(winding) - on_left, y, points, &mut self.edges);
            }
            let neighbour = rest.first().map_or(active.id, |right| right.id);
            if neighbour != active.neighbour {
                let mut crossing = None;
                if let Some(right) = rest.first_mut()
                    && active.chain.right > right.chain.left
                    && y < f64::from(active.bottom_y.min(right.bottom_y))
                {
                    active.advance(y, points, &mut self.edges);
                    right.advance(y, points, &mut self.edges);
                    let compared;
                    (crossing, compared) = active.find_crossing(right, y, points);
                    self.steps += compared * STEPS_PER_COMPARISON;
                }
                active.neighbour = neighbour;
                active.crosses = crossing.is_some();
                active.event = crossing.unwrap_or(active.bottom_y.into());
            }
            earliest =
                select_unpredictable(active.event < earliest.1, (index, active.event), earliest);
        }
        earliest
    }
}
