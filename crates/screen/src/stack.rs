//! What is on the screen, from bottom to top.
//!
//! A method that changes the picture adds the cells that it changes to `damage`.

use std::time::Instant;

use ctxd_pixels::{Area, Bitmap, Damage, Pixel, Size};

use super::entry::{InputHandler, Phase, StackEntry, SurfaceId};

pub struct Stack {
    size: Size,
    background: Pixel,
    /// The last pictures of the clients that have left. `None` is the plain background.
    backdrop: Option<Bitmap>,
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
            backdrop: None,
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

    /// Swaps a surface's picture with `picture`, which differs from it in `changed`.
    pub fn present(
        &mut self,
        id: SurfaceId,
        picture: &mut Option<Bitmap>,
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
            Phase::Shown => changed.areas().for_each(|area| damage.add(area.translate(left, top))),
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
            return entry.trim();
        }
        let entry = self.entries.remove(index);
        entry.add_to(damage);
        if entry.is_permanent() && entry.is_visible() {
            let backdrop =
                self.backdrop.get_or_insert_with(|| Bitmap::filled(self.size, self.background));
            let lines = backdrop.pixels_mut().chunks_mut(self.size.width as usize);
            (0..).zip(lines).for_each(|(y, line)| entry.paint(0, y, self.background, line));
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
        self.backdrop = None;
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
                self.backdrop = None;
                damage.add(self.size.area());
            }
        }
    }

    /// When the next surface's time is up.
    pub fn deadline(&self) -> Option<Instant> {
        self.entries.iter().filter_map(|entry| entry.deadline).min()
    }

    /// Paints `area` into `lines`, which are its rows.
    pub fn compose<'a>(&self, area: Area, lines: impl Iterator<Item = &'a mut [Pixel]>) {
        let hides_all = |entry: &StackEntry| entry.is_opaque() && entry.region.contains(area);
        let lowest = self.entries.iter().rposition(hides_all);
        for (y, line) in area.rows().zip(lines) {
            match (lowest, &self.backdrop) {
                (Some(_), _) => {}
                (None, Some(backdrop)) => line.copy_from_slice(backdrop.span(area, y)),
                (None, None) => line.fill(self.background),
            }
            for entry in &self.entries[lowest.unwrap_or(0)..] {
                entry.paint(area.left, y, self.background, line);
            }
        }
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
