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
use crate::context::{Caches, Context, DrawOffscreen};
use crate::item::Item;
use crate::painter::BandPainter;
use crate::prepare::Preparer;
use crate::rasterizer::Rasterizer;
use crate::workers::{STACK_BYTES, Workers};
use crate::{display_list, forecast};

/// One more thread is woken for each this many pixels to paint.
const PIXELS_PER_THREAD: usize = 128 * 1024;
/// In that count, an item stands for this many pixels.
const PIXELS_PER_ITEM: usize = 1024;
/// The longest side of an effect's picture. Coverage stores its coordinates in 16 bits.
const MAX_OFFSCREEN_SIDE: usize = 2 * Size::MAX_SIDE as usize;
/// An effect takes about 12 KiB of stack, and a shape far less. After this many nested effects
/// drawing moves to a new thread, so that each client's own stack can be small.
const EFFECTS_PER_STACK: u32 = 64;
const WORK_PER_PICTURE: usize = 20_000;
const WORK_PER_STACK: usize = 400_000;
/// Sorting an item into one band costs the first, and the second for each window of that band.
const WORK_PER_ITEM_BAND: usize = 40;
const WORK_PER_ITEM_WINDOW: usize = 4;
/// The items are prepared in about this many batches, which the threads take in turn.
const BATCHES: usize = 64;

/// What the damaged part of a picture holds before the scene is drawn on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// It is cleared first.
    Transparent,
    /// The scene is drawn over the pixels that are there.
    Existing,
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
struct Window {
    area: Area,
    /// Indices into the list, from the last item that hides all before it.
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
        let mut canvas = band::canvas(area.size());
        let transform = transform.post_translate(-area.left as f32, -area.top as f32);
        let inner = Self { depth: self.depth + 1, ..*self };
        let mut draw = || {
            inner.draw_scene(
                node,
                transform,
                Start::Existing,
                &Damage::all(area.size()),
                &mut canvas,
            )
        };
        if inner.depth.is_multiple_of(EFFECTS_PER_STACK) {
            self.on_new_stack(draw)
        } else {
            draw()
        }?;
        Ok(canvas)
    }
}

impl Pass<'_> {
    fn context(&self) -> Context<'_> {
        Context {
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

    /// Paints the damaged cells of `canvas`.
    pub fn draw_scene(
        self,
        scene: &Node,
        transform: Transform,
        start: Start,
        damage: &Damage,
        canvas: &mut Bitmap,
    ) -> Result<(), Refusal> {
        if damage.is_empty() {
            return Ok(());
        }
        let size = canvas.size();
        let items = display_list::build(
            scene,
            transform,
            size.area(),
            damage.bounds().align_out(CELL),
            self.budget,
        )?;
        let rows = self.sort_into_windows(&items, damage, size)?;
        let mut needed = vec![false; items.len()];
        rows.iter()
            .flatten()
            .flat_map(|window| &window.items)
            .for_each(|&index| needed[index as usize] = true);
        let needed: Vec<&Item<'_>> =
            items.iter().zip(needed).filter_map(|(item, needed)| needed.then_some(item)).collect();

        let pixels: usize =
            rows.iter().flatten().map(|window| window.area.size().pixel_count()).sum();
        let helpers = (pixels + needed.len() * PIXELS_PER_ITEM) / PIXELS_PER_THREAD;
        if forecast::may_exceed_budget(self.budget, &needed) {
            forecast::check_effects(self.context(), &needed)?;
            self.forecast_painting(&items, &rows, size, helpers)?;
        }
        let batch = needed.len() / BATCHES + 1;
        let next_item = AtomicUsize::new(0);
        let bands = canvas.pixels_mut().chunks_mut(size.width as usize * CELL as usize).zip(&rows);
        let bands = Mutex::new(bands.filter(|(_, windows)| !windows.is_empty()));

        self.run_parallel(helpers, |is_refused| {
            let mut painter = BandPainter::new(self.context(), size);
            // Shapes first, so that threads on neighbouring bands do not wait for each other's.
            while let Some(items) = needed.chunks(batch).nth(next_item.fetch_add(1, Relaxed)) {
                items.iter().try_for_each(|item| painter.prepare(item))?;
            }
            let next_band = || bands.lock().next().filter(|_| !is_refused());
            while let Some((pixels, windows)) = next_band() {
                let mut band = Band::new(pixels, windows[0].area.top);
                for window in windows {
                    if start == Start::Transparent {
                        window
                            .area
                            .without(window.hidden)
                            .into_iter()
                            .for_each(|part| band.clear(part));
                    }
                    let items = window.items.iter().map(|&index| &items[index as usize]);
                    painter.paint(items, &mut band, window.area)?;
                }
                self.workers.record_band();
            }
            Ok(())
        })
    }

    /// Refuses if painting the windows would exceed the budget.
    fn forecast_painting(
        self,
        items: &[Item<'_>],
        rows: &[Vec<Window>],
        size: Size,
        helpers: usize,
    ) -> Result<(), Refusal> {
        let windows = Mutex::new(rows.iter().flatten());
        let sum = Mutex::new(0_usize);
        self.run_parallel(helpers, |is_refused| {
            let mut preparer = Preparer::new(self.context(), size);
            let next_window = || windows.lock().next().filter(|_| !is_refused());
            while let Some(window) = next_window() {
                let items = window.items.iter().map(|&index| &items[index as usize]);
                let work = forecast::painting(&mut preparer, items, window.area)?;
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

    /// The windows of each band.
    fn sort_into_windows(
        self,
        items: &[Item<'_>],
        damage: &Damage,
        size: Size,
    ) -> Result<Vec<Vec<Window>>, Refusal> {
        let window = |area: Area| Window {
            area: area.align_out(CELL),
            items: Vec::new(),
            hidden: Area::EMPTY,
        };
        let mut rows: Vec<Vec<Window>> = (0..size.height as usize / CELL as usize)
            .map(|row| damage.areas_in_row(row).map(window).collect())
            .collect();
        let visits = items.iter().map(|item| item.area.height() / CELL as usize + 2).sum::<usize>();
        let most_windows = rows.iter().map(Vec::len).max().unwrap_or(0);
        self.budget.spend(
            visits.saturating_mul(WORK_PER_ITEM_BAND + most_windows * WORK_PER_ITEM_WINDOW),
        )?;
        self.budget.reserve(visits.saturating_mul(most_windows * size_of::<u32>()))?;
        for (index, item) in (0..).zip(items) {
            let cells = item.area.align_out(CELL);
            let hidden = item.opaque_area();
            for window in rows[(cells.top / CELL) as usize..(cells.bottom / CELL) as usize]
                .iter_mut()
                .flatten()
            {
                if window.area.left < item.area.right && item.area.left < window.area.right {
                    if window.items.is_empty() || hidden.contains(window.area) {
                        window.items.clear();
                        window.hidden = hidden.intersect(window.area);
                    }
                    window.items.push(index);
                }
            }
        }
        Ok(rows)
    }
}
