//! What is on the screen, from bottom to top.
//!
//! A method that changes the picture adds the cells that it changes to `damage`.

use std::sync::Arc;
use std::time::Instant;

use ctxd_display::{Composition, Plane};
use ctxd_pixels::{Area, Bitmap, Damage, Pixel, Size};

use super::backdrop::Backdrop;
use super::entry::{InputHandler, Phase, StackEntry, SurfaceId};

pub struct Stack {
    size: Size,
    background: Pixel,
    pub backdrop: Backdrop,
    pub backdrop_is_placeholder: bool,
    /// In the order of their layers. The last is on top.
    entries: Vec<StackEntry>,
    next_id: SurfaceId,
}

impl Stack {
    pub fn new(size: Size, background: Pixel) -> Self {
        Self {
            size,
            background,
            backdrop: Backdrop::new(size, background),
            backdrop_is_placeholder: false,
            entries: Vec::new(),
            next_id: 0,
        }
    }

    /// Adds a surface without a picture, at the bottom.
    pub fn add(&mut self, region: Area, on_input: InputHandler) -> SurfaceId {
        let id = self.next_id;
        self.next_id += 1;
        self.entries.insert(0, StackEntry::new(id, region, on_input));
        id
    }

    pub fn entry(&self, id: SurfaceId) -> Option<&StackEntry> {
        self.entries.iter().find(|entry| entry.id == id)
    }

    pub fn top_down(&self) -> impl Iterator<Item = &StackEntry> {
        self.entries.iter().rev()
    }

    /// Lets `change` do anything to a surface. If that changes its rank, it goes to the top there.
    pub fn edit(
        &mut self,
        id: SurfaceId,
        damage: &mut Damage,
        change: impl FnOnce(&mut StackEntry),
    ) {
        let Some(index) = self.index(id) else { return };
        let entry = &mut self.entries[index];
        let rank = entry.rank();
        entry.add_to(damage);
        change(entry);
        entry.add_to(damage);
        if entry.rank() != rank {
            self.raise(index);
        }
    }

    /// Swaps a surface's picture with `picture`, which differs from it in `changed`. A surface
    /// that is gone keeps having none.
    pub fn present(
        &mut self,
        id: SurfaceId,
        picture: &mut Option<Arc<Bitmap>>,
        changed: &Damage,
        hides_lower_surfaces: bool,
        damage: &mut Damage,
    ) {
        let is_alive = |index: &usize| self.entries[*index].phase != Phase::Gone;
        let Some(index) = self.index(id).filter(is_alive) else { return };
        let entry = &mut self.entries[index];
        let changes_everywhere =
            entry.picture.is_none() || entry.hides_lower_surfaces != hides_lower_surfaces;
        std::mem::swap(&mut entry.picture, picture);
        entry.hides_lower_surfaces = hides_lower_surfaces;
        let Area { left, top, .. } = entry.region;
        match entry.phase {
            Phase::New => {
                entry.phase = Phase::Waiting;
                self.raise(index);
            }
            Phase::Shown if changes_everywhere => entry.add_to(damage),
            Phase::Shown => {
                let covers: Vec<_> =
                    self.entries[index + 1..].iter().filter(|it| it.is_opaque()).collect();
                changed
                    .areas()
                    .map(|area| area.translate(left, top))
                    .filter(|&area| !covers.iter().any(|cover| cover.extent.contains(area)))
                    .for_each(|area| damage.add(area));
            }
            Phase::Waiting | Phase::Gone => {}
        }
    }

    /// Drops a surface's picture. Its next one raises it to the top again.
    pub fn hide(&mut self, id: SurfaceId, damage: &mut Damage) {
        self.edit(id, damage, |entry| {
            if entry.picture.take().is_some() {
                entry.phase = Phase::New;
            }
        });
    }

    /// A surface's client has left. The picture joins the backdrop, stays for its duration, or goes.
    pub fn disconnect(&mut self, id: SurfaceId, damage: &mut Damage) {
        let Some(index) = self.index(id) else { return };
        let entry = &mut self.entries[index];
        if entry.duration.is_some() && entry.picture.is_some() {
            entry.on_input = None;
            return;
        }
        let entry = self.entries.remove(index);
        entry.add_to(damage);
        if let Some(plane) = self.plane(&entry).filter(|_| entry.is_permanent()) {
            self.backdrop.add(id, plane);
        }
    }

    /// Takes away, without a trace, each surface for which `goes` is true.
    pub fn dismiss(&mut self, damage: &mut Damage, goes: impl Fn(&StackEntry) -> bool) {
        for entry in self.entries.iter_mut().filter(|entry| goes(entry)) {
            entry.add_to(damage);
            entry.phase = Phase::Gone;
            entry.picture = None;
            entry.duration = None;
            entry.deadline = None;
        }
        self.entries.retain(|entry| entry.is_connected() || entry.phase != Phase::Gone);
    }

    pub fn clear(&mut self, damage: &mut Damage) {
        self.backdrop.clear();
        self.entries.retain(StackEntry::is_connected);
        for entry in &mut self.entries {
            // A surface that queues has given up its turn, and must wait for another.
            if entry.picture.take().is_some() && (entry.queues || entry.phase == Phase::Waiting) {
                entry.phase = Phase::New;
            }
        }
        damage.add(self.size.area());
    }

    /// Does what follows from any change: shows the surfaces whose turn has come, starts their
    /// durations, and wipes a placeholder.
    pub fn settle(&mut self, now: Instant, damage: &mut Damage) {
        while let Some(index) = (0..self.entries.len()).find(|&index| self.is_due(index)) {
            self.entries[index].phase = Phase::Shown;
            self.entries[index].add_to(damage);
            self.raise(index);
        }
        for entry in self.entries.iter_mut().filter(|entry| entry.is_visible()) {
            entry.deadline = entry.deadline.or_else(|| now.checked_add(entry.duration?));
            if entry.is_permanent() && std::mem::take(&mut self.backdrop_is_placeholder) {
                self.backdrop.clear();
                damage.add(self.size.area());
            }
        }
    }

    /// When the next surface's time is up.
    pub fn deadline(&self) -> Option<Instant> {
        self.entries.iter().filter_map(|entry| entry.deadline).min()
    }

    /// What a surface shows.
    pub fn plane(&self, entry: &StackEntry) -> Option<Plane> {
        entry.plane(self.background)
    }

    pub fn composition(&self) -> Composition {
        let mut composition = self.backdrop.composition();
        composition.planes.extend(self.entries.iter().filter_map(|entry| self.plane(entry)));
        composition
    }

    /// Whether a surface is waiting, and no other is ahead of it. Those that wait are in the order
    /// of their first pictures.
    fn is_due(&self, index: usize) -> bool {
        let entry = &self.entries[index];
        let is_ahead = |(place, other): (usize, &StackEntry)| {
            let is_earlier = other.phase == Phase::Waiting && place < index;
            other.queues && other.overlaps(entry) && (other.is_visible() || is_earlier)
        };
        entry.phase == Phase::Waiting
            && !(entry.queues && self.entries.iter().enumerate().any(is_ahead))
    }

    /// Moves a surface to the top of its rank.
    fn raise(&mut self, index: usize) {
        let entry = self.entries.remove(index);
        let above = self.entries.partition_point(|other| other.rank() <= entry.rank());
        self.entries.insert(above, entry);
    }

    fn index(&self, id: SurfaceId) -> Option<usize> {
        self.entries.iter().position(|entry| entry.id == id)
    }
}
