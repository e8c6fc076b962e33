//! Draws one scene into one picture, sharing the work between threads.

use std::panic::resume_unwind;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ctxd_pixels::{Area, Bitmap, CELL, Damage, Size};
use ctxd_scene::{Node, Transform};
use parking_lot::Mutex;

use crate::band::{self, Band};
use crate::budget::{Budget, Refusal};
use crate::item::Item;
use crate::painter::BandPainter;
use crate::prepare::Preparer;
use crate::queue::Queue;
use crate::rasterizer::Rasterizer;
use crate::resources::{Caches, DrawOffscreen, FrameResources};
use crate::timings::Phase;
use crate::workers::{STACK_BYTES, Workers};
use crate::{display_list, forecast};

/// One more thread is woken for each this many pixels to paint.
const PIXELS_PER_THREAD: usize = 128 * 1024;
/// In that count, an item stands for this many pixels.
const PIXELS_PER_ITEM: usize = 1024;
/// The longest side of an effect's picture. Coverage stores its coordinates in 16 bits.
const MAX_OFFSCREEN_SIDE: usize = 2 * Size::MAX_SIDE as usize;
/// An effect takes about 12 KiB of stack, and a shape far less. After this many nested effects,
/// drawing moves to a new thread, so that each client's own stack can be small.
const EFFECTS_PER_STACK: u32 = 64;

// A unit of work is about what blending one pixel of solid colour costs.
/// Setting up an effect's picture.
const WORK_PER_PICTURE: usize = 20_000;
/// Starting a thread for its stack.
const WORK_PER_STACK: usize = 400_000;
/// Sorting an item into one band.
const WORK_PER_ITEM_BAND: usize = 40;
/// Testing an item against one run of damage.
const WORK_PER_ITEM_RUN: usize = 4;
/// The items are prepared in about this many batches, which the threads take in turn.
const BATCHES: usize = 64;

/// What the damaged part of a picture holds before the scene is drawn on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoadOp {
    /// It is cleared first.
    Clear,
    /// The scene is drawn over the pixels that are there.
    Keep,
}

/// The drawing of one picture: the frame itself, or an effect's offscreen picture.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub workers: &'a Workers,
    pub rasterizer: Rasterizer,
    pub caches: &'a Caches,
    pub budget: &'a Budget,
    /// How many effects the picture lies inside.
    pub depth: u32,
}

/// A run of damaged cells in one band, and what to paint there.
struct DamageRun {
    area: Area,
    /// Indices into the display list. Items under an opaque one that covers the whole run are left out.
    items: Vec<u32>,
    /// The part that needs no clearing, since the first item hides it.
    hidden: Area,
}

impl DrawOffscreen for Pass<'_> {
    fn draw(&self, node: &Node, transform: Transform, area: Area) -> Result<Bitmap, Refusal> {
        if area.width().max(area.height()) > MAX_OFFSCREEN_SIDE {
            return Err(Refusal::Memory);
        }
        let _picture = self.budget.reserve_temporary(area.size().bytes())?;
        self.budget.spend(area.size().pixel_count() + WORK_PER_PICTURE)?;
        let mut target = band::new_target(area.size());
        let transform = transform.post_translate(-area.left as f32, -area.top as f32);
        let inner = Self { depth: self.depth + 1, ..*self };
        let mut draw = || {
            inner.draw_scene(node, transform, LoadOp::Keep, &Damage::all(area.size()), &mut target)
        };
        if inner.depth.is_multiple_of(EFFECTS_PER_STACK) {
            self.on_new_stack(draw)
        } else {
            draw()
        }?;
        Ok(target)
    }
}

impl Pass<'_> {
    fn resources(&self) -> FrameResources<'_> {
        FrameResources {
            rasterizer: self.rasterizer,
            budget: self.budget,
            caches: self.caches,
            offscreen: self,
        }
    }

    fn on_new_stack(self, job: impl FnOnce() -> Result<(), Refusal> + Send) -> Result<(), Refusal> {
        self.budget.spend(WORK_PER_STACK)?;
        let _stack = self.budget.reserve_temporary(STACK_BYTES)?;
        std::thread::scope(|scope| {
            let thread =
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job);
            thread.map_err(|_| Refusal::Busy)?.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    }

    /// Paints the damaged cells of `target`.
    pub fn draw_scene(
        self,
        scene: &Node,
        transform: Transform,
        load: LoadOp,
        damage: &Damage,
        target: &mut Bitmap,
    ) -> Result<(), Refusal> {
        if damage.is_empty() {
            return Ok(());
        }
        let _phase = Phase::Preparing.enter();
        let size = target.size();
        let items = display_list::build(
            scene,
            transform,
            size.area(),
            damage.bounds().align_out(CELL),
            self.budget,
        )?;
        let runs_by_band = self.sort_into_runs(&items, damage, size)?;
        let mut needed = vec![false; items.len()];
        runs_by_band
            .iter()
            .flatten()
            .flat_map(|run| &run.items)
            .for_each(|&index| needed[index as usize] = true);
        let needed: Vec<&Item<'_>> =
            items.iter().zip(needed).filter_map(|(item, needed)| needed.then_some(item)).collect();

        let pixels: usize =
            runs_by_band.iter().flatten().map(|run| run.area.size().pixel_count()).sum();
        let helpers = (pixels + needed.len() * PIXELS_PER_ITEM) / PIXELS_PER_THREAD;
        if forecast::may_exceed_budget(self.budget, &needed) {
            forecast::check_effects(self.resources(), &needed)?;
            self.forecast_painting(&items, &runs_by_band, size, helpers)?;
        }
        let batch = needed.len() / BATCHES + 1;
        let next_item = AtomicUsize::new(0);
        let bands =
            target.pixels_mut().chunks_mut(size.width as usize * CELL as usize).zip(&runs_by_band);
        let bands = Queue::new(bands.filter(|(_, runs)| !runs.is_empty()));

        self.run_parallel(helpers, |is_refused| {
            let mut painter = BandPainter::new(self.resources(), size);
            // Compute all coverage before painting, so that no thread blocks on an item that another is preparing.
            while let Some(items) = needed.chunks(batch).nth(next_item.fetch_add(1, Relaxed)) {
                items.iter().try_for_each(|item| painter.prepare(item))?;
            }
            let _phase = Phase::Painting.enter();
            for (pixels, runs) in bands.share().take_while(|_| !is_refused()) {
                let mut band = Band::new(pixels, runs[0].area.top);
                for run in runs {
                    if load == LoadOp::Clear {
                        run.area.without(run.hidden).into_iter().for_each(|part| band.clear(part));
                    }
                    let items = run.items.iter().map(|&index| &items[index as usize]);
                    painter.paint(items, &mut band, run.area)?;
                }
                self.workers.record_band();
            }
            Ok(())
        })
    }

    /// Refuses if painting the runs of damage would exceed the budget.
    fn forecast_painting(
        self,
        items: &[Item<'_>],
        runs_by_band: &[Vec<DamageRun>],
        size: Size,
        helpers: usize,
    ) -> Result<(), Refusal> {
        let runs = Mutex::new(runs_by_band.iter().flatten());
        let sum = Mutex::new(0_usize);
        self.run_parallel(helpers, |is_refused| {
            let mut preparer = Preparer::new(self.resources(), size);
            let next_run = || runs.lock().next().filter(|_| !is_refused());
            while let Some(run) = next_run() {
                let items = run.items.iter().map(|&index| &items[index as usize]);
                let work = forecast::painting(&mut preparer, items, run.area)?;
                let sum = &mut *sum.lock();
                *sum = sum.saturating_add(work);
                self.budget.check_work(*sum)?;
            }
            Ok(())
        })
    }

    /// Runs `job` here and on helpers. Each can ask whether another has been refused.
    fn run_parallel(
        self,
        helpers: usize,
        job: impl Fn(&dyn Fn() -> bool) -> Result<(), Refusal> + Sync,
    ) -> Result<(), Refusal> {
        let refusal = OnceLock::new();
        self.workers.run_parallel(helpers, || {
            if let Err(reason) = job(&|| refusal.get().is_some()) {
                refusal.get_or_init(|| reason);
            }
        });
        refusal.into_inner().map_or(Ok(()), Err)
    }

    /// The runs of damage in each band, with the items that touch them.
    fn sort_into_runs(
        self,
        items: &[Item<'_>],
        damage: &Damage,
        size: Size,
    ) -> Result<Vec<Vec<DamageRun>>, Refusal> {
        let run = |area: Area| DamageRun {
            area: area.align_out(CELL),
            items: Vec::new(),
            hidden: Area::EMPTY,
        };
        let mut runs_by_band: Vec<Vec<DamageRun>> = (0..size.height as usize / CELL as usize)
            .map(|row| damage.areas_in_row(row).map(run).collect())
            .collect();
        let visits = items.iter().map(|item| item.area.height() / CELL as usize + 2).sum::<usize>();
        let most_runs = runs_by_band.iter().map(Vec::len).max().unwrap_or(0);
        self.budget
            .spend(visits.saturating_mul(WORK_PER_ITEM_BAND + most_runs * WORK_PER_ITEM_RUN))?;
        self.budget.reserve(visits.saturating_mul(most_runs * size_of::<u32>()))?;
        for (index, item) in (0..).zip(items) {
            let cells = item.area.align_out(CELL);
            let hidden = item.opaque_area();
            for run in runs_by_band[(cells.top / CELL) as usize..(cells.bottom / CELL) as usize]
                .iter_mut()
                .flatten()
            {
                if run.area.left < item.area.right && item.area.left < run.area.right {
                    if run.items.is_empty() || hidden.contains(run.area) {
                        run.items.clear();
                        run.hidden = hidden.intersect(run.area);
                    }
                    run.items.push(index);
                }
            }
        }
        Ok(runs_by_band)
    }
}
