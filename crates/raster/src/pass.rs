//! Draws one scene into one picture, sharing the work between threads.

use std::panic::resume_unwind;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ctxd_pixels::{Area, Bitmap, CELL, Damage, Size};
use ctxd_scene::{Node, Transform};
use parking_lot::Mutex;

use super::band::Band;
use super::budget::Budget;
use super::cache::Caches;
use super::list::{self, Item};
use super::painter::Painter;
use super::prepare::Preparer;
use super::{Refusal, Renderer, STACK_BYTES, Start, Workers, forecast};

/// About how many pixels' worth of work make it pay to wake one more thread.
const PIXELS_PER_THREAD: usize = 128 * 1024;
const PIXELS_PER_ITEM: usize = 1024;
/// The longest side of a picture drawn for an effect, which coverage's coordinates must hold.
const MAX_OFFSCREEN_SIDE: usize = 2 * Size::MAX_SIDE as usize;
/// An effect takes about 12 KiB of stack, and a shape far less. After this many inside one another
/// comes a new stack, so that each client's own can be small.
const EFFECTS_PER_STACK: u32 = 64;
const WORK_PER_PICTURE: usize = 20_000;
const WORK_PER_STACK: usize = 400_000;

/// What all the drawing of one frame shares.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub workers: &'a Workers,
    pub caches: &'a Caches,
    pub budget: &'a Budget,
    /// How many effects the picture lies inside.
    pub depth: u32,
}

/// A damaged stretch of one band, and what to paint there.
struct Window {
    area: Area,
    /// Indices into the list, from the last item that hides all before it.
    items: Vec<u32>,
    /// The part that needs no clearing, since the first item hides it.
    hidden: Area,
}

impl Pass<'_> {
    /// What `node` draws in `area`, on a transparent picture with the area's corner as its own.
    /// The picture is grown to whole grid cells.
    pub fn offscreen(
        self,
        node: &Node,
        transform: Transform,
        area: Area,
    ) -> Result<Bitmap, Refusal> {
        if area.width().max(area.height()) > MAX_OFFSCREEN_SIDE {
            return Err(Refusal::Memory);
        }
        let _picture = self.budget.borrow(area.size().bytes())?;
        self.budget.spend(area.size().pixel_count() + WORK_PER_PICTURE)?;
        let mut canvas = Renderer::canvas(area.size());
        let transform = transform.post_translate(-area.left as f32, -area.top as f32);
        let inner = Self { depth: self.depth + 1, ..self };
        let mut draw =
            || inner.draw(node, transform, Start::Existing, &Damage::all(area.size()), &mut canvas);
        if inner.depth.is_multiple_of(EFFECTS_PER_STACK) {
            self.on_new_stack(draw)
        } else {
            draw()
        }?;
        Ok(canvas)
    }

    fn on_new_stack(self, job: impl FnOnce() -> Result<(), Refusal> + Send) -> Result<(), Refusal> {
        self.budget.spend(WORK_PER_STACK)?;
        let _stack = self.budget.borrow(STACK_BYTES)?;
        std::thread::scope(|scope| {
            let thread =
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, job);
            thread.map_err(|_| Refusal::Busy)?.join().unwrap_or_else(|panic| resume_unwind(panic))
        })
    }

    pub fn draw(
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
        let items = list::build(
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
        if forecast::is_worthwhile(self, &needed) {
            forecast::check_effects(self, &needed)?;
            self.forecast_painting(&items, &rows, size, helpers)?;
        }
        let batch = needed.len() / 64 + 1;
        let next_item = AtomicUsize::new(0);
        let bands = canvas.pixels_mut().chunks_mut(size.width as usize * CELL as usize).zip(&rows);
        let bands = Mutex::new(bands.filter(|(_, windows)| !windows.is_empty()));

        self.share(helpers, |is_refused| {
            let mut painter = Painter::new(self, size);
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
            }
            Ok(())
        })
    }

    /// Refuses if painting the windows would pass the budget.
    fn forecast_painting(
        self,
        items: &[Item<'_>],
        rows: &[Vec<Window>],
        size: Size,
        helpers: usize,
    ) -> Result<(), Refusal> {
        let (windows, sum) = (Mutex::new(rows.iter().flatten()), Mutex::new(0_usize));
        self.share(helpers, |is_refused| {
            let mut preparer = Preparer::new(self, size);
            let next_window = || windows.lock().next().filter(|_| !is_refused());
            while let Some(window) = next_window() {
                let items = window.items.iter().map(|&index| &items[index as usize]);
                let work = forecast::painting(&mut preparer, items, window.area)?;
                let sum = &mut *sum.lock();
                *sum = sum.saturating_add(work);
                self.budget.afford(*sum)?;
            }
            Ok(())
        })
    }

    /// Runs `job` here and on helpers. Each can ask whether another has been refused.
    fn share(
        self,
        helpers: usize,
        job: impl Fn(&dyn Fn() -> bool) -> Result<(), Refusal> + Sync,
    ) -> Result<(), Refusal> {
        let refusal = OnceLock::new();
        self.workers.share(helpers, || {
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
        self.budget.spend(visits.saturating_mul(40 + most_windows * 4))?;
        self.budget.reserve(visits.saturating_mul(most_windows * size_of::<u32>()))?;
        for (index, item) in (0..).zip(items) {
            let (cells, hidden) = (item.area.align_out(CELL), item.hidden_area());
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
