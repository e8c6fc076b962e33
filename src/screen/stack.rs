//! What is on the screen, from bottom to top.

use ctxd_input::Input;
use ctxd_pixels::{Area, Bitmap, Damage, Pixel, Size, over};

/// Unique within one screen.
pub type SurfaceId = u64;

pub struct Stack {
    size: Size,
    background: Pixel,
    /// The last pictures of the clients that have left. `None` is the plain background.
    backdrop: Option<Bitmap>,
    pub backdrop_is_placeholder: bool,
    /// The last is on top.
    entries: Vec<StackEntry>,
    next_id: SurfaceId,
}

/// A surface's picture and position in the stack.
pub struct StackEntry {
    pub id: SurfaceId,
    pub region: Area,
    /// `None` while it shows nothing.
    pub picture: Option<Bitmap>,
    /// If set, it is composited over the background colour, not over what is beneath.
    hides_lower_surfaces: bool,
    /// A surface is raised to the top when it first shows a picture.
    has_appeared: bool,
    on_input: Box<dyn Fn(Input) + Send + Sync>,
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
    pub fn add(&mut self, region: Area, on_input: Box<dyn Fn(Input) + Send + Sync>) -> SurfaceId {
        let id = self.next_id;
        self.next_id += 1;
        let entry = StackEntry {
            id,
            region,
            picture: None,
            hides_lower_surfaces: false,
            has_appeared: false,
            on_input,
        };
        self.entries.insert(0, entry);
        id
    }

    pub fn entry(&self, id: SurfaceId) -> Option<&StackEntry> {
        self.entries.iter().find(|entry| entry.id == id)
    }

    pub fn top_down(&self) -> impl Iterator<Item = &StackEntry> {
        self.entries.iter().rev()
    }

    /// Swaps a surface's picture with `picture`, which differs from it in `changed`.
    pub fn present(
        &mut self,
        id: SurfaceId,
        picture: &mut Option<Bitmap>,
        changed: &Damage,
        hides_lower_surfaces: bool,
    ) -> Damage {
        let mut damage = Damage::none(self.size);
        let Some(index) = self.index(id) else { return damage };
        let entry = &mut self.entries[index];
        if entry.picture.is_none() || entry.hides_lower_surfaces != hides_lower_surfaces {
            damage.add(entry.region);
        }
        changed
            .areas()
            .for_each(|area| damage.add(area.translate(entry.region.left, entry.region.top)));
        std::mem::swap(&mut entry.picture, picture);
        entry.hides_lower_surfaces = hides_lower_surfaces;
        if !std::mem::replace(&mut entry.has_appeared, true) {
            self.entries[index..].rotate_left(1);
        }
        if std::mem::take(&mut self.backdrop_is_placeholder) {
            self.backdrop = None;
            damage.add(self.size.area());
        }
        damage
    }

    /// Drops a surface's picture. Its next one raises it to the top again.
    pub fn hide(&mut self, id: SurfaceId) -> Damage {
        let mut damage = Damage::none(self.size);
        if let Some(entry) = self.entries.iter_mut().find(|entry| entry.id == id)
            && entry.picture.take().is_some()
        {
            entry.has_appeared = false;
            damage.add(entry.region);
        }
        damage
    }

    /// Flattens a surface into the backdrop.
    pub fn remove(&mut self, id: SurfaceId) -> Damage {
        let mut damage = Damage::none(self.size);
        let entry = self.index(id).map(|index| self.entries.remove(index));
        if let Some(entry) = entry.filter(|entry| entry.picture.is_some()) {
            let backdrop =
                self.backdrop.get_or_insert_with(|| Bitmap::filled(self.size, self.background));
            let lines = backdrop.pixels_mut().chunks_mut(self.size.width as usize);
            (0..).zip(lines).for_each(|(y, line)| entry.paint(0, y, self.background, line));
            damage.add(entry.region);
        }
        damage
    }

    pub fn clear(&mut self) -> Damage {
        self.backdrop = None;
        self.entries.iter_mut().for_each(|entry| entry.picture = None);
        Damage::all(self.size)
    }

    /// Paints `area` into `lines`, which are its rows.
    pub fn compose<'a>(&self, area: Area, lines: impl Iterator<Item = &'a mut [Pixel]>) {
        let hides_all = |entry: &StackEntry| {
            entry.hides_lower_surfaces && entry.picture.is_some() && entry.region.contains(area)
        };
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

    fn index(&self, id: SurfaceId) -> Option<usize> {
        self.entries.iter().position(|entry| entry.id == id)
    }
}

impl StackEntry {
    /// Passes on input that is in the screen's coordinates.
    pub fn send_input(&self, input: Input) {
        let Area { left, top, .. } = self.region;
        (self.on_input)(input.map_position(|x, y| (x.saturating_sub(left), y.saturating_sub(top))));
    }

    /// Paints onto `line`, which starts at (`left`, `y`) on the screen.
    fn paint(&self, left: i32, y: i32, background: Pixel, line: &mut [Pixel]) {
        const BLACK: Pixel = [0, 0, 0, 255];
        let area = Area::new(left, y, left + line.len() as i32, y + 1).intersect(self.region);
        let Some(picture) = self.picture.as_ref().filter(|_| !area.is_empty()) else { return };
        let own = area.translate(-self.region.left, -self.region.top);
        let pairs = line[(area.left - left) as usize..].iter_mut().zip(picture.span(own, own.top));
        match (self.hides_lower_surfaces, background) {
            (true, BLACK) => pairs.for_each(|(pixel, &top)| {
                *pixel = (u32::from_ne_bytes(top) | u32::from_ne_bytes(BLACK)).to_ne_bytes();
            }),
            (true, _) => pairs.for_each(|(pixel, &top)| *pixel = over(top, background)),
            (false, _) => pairs.for_each(|(pixel, &top)| *pixel = over(top, *pixel)),
        }
    }
}
