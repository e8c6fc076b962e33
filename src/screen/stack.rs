//! What is on the screen, from bottom to top.

use ctxd_input::Input;
use ctxd_pixels::{Area, Bitmap, Damage, Pixel, Size, over};

pub type LayerId = u64;

pub struct Stack {
    size: Size,
    background: Pixel,
    /// The last pictures of the clients that have left. `None` is the plain background.
    backdrop: Option<Bitmap>,
    pub backdrop_is_placeholder: bool,
    /// The last is on top.
    layers: Vec<Layer>,
    next_id: LayerId,
}

/// A surface's picture and position in the stack.
pub struct Layer {
    pub id: LayerId,
    pub region: Area,
    /// `None` while it shows nothing.
    pub picture: Option<Bitmap>,
    /// Whether it is composited over the background colour, which hides the layers beneath.
    opaque: bool,
    /// A layer is raised to the top when it first shows a picture.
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
            layers: Vec::new(),
            next_id: 0,
        }
    }

    /// Adds a layer without a picture, at the bottom.
    pub fn add(&mut self, region: Area, on_input: Box<dyn Fn(Input) + Send + Sync>) -> LayerId {
        let id = self.next_id;
        self.next_id += 1;
        let layer =
            Layer { id, region, picture: None, opaque: false, has_appeared: false, on_input };
        self.layers.insert(0, layer);
        id
    }

    pub fn layer(&self, id: LayerId) -> Option<&Layer> {
        self.layers.iter().find(|layer| layer.id == id)
    }

    pub fn top_down(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter().rev()
    }

    /// Swaps a layer's picture with `picture`, which differs from it in `changed`.
    pub fn present(
        &mut self,
        id: LayerId,
        picture: &mut Option<Bitmap>,
        changed: &Damage,
        opaque: bool,
    ) -> Damage {
        let mut damage = Damage::none(self.size);
        let Some(index) = self.index(id) else { return damage };
        let layer = &mut self.layers[index];
        if layer.picture.is_none() || layer.opaque != opaque {
            damage.add(layer.region);
        }
        changed
            .areas()
            .for_each(|area| damage.add(area.translate(layer.region.left, layer.region.top)));
        std::mem::swap(&mut layer.picture, picture);
        layer.opaque = opaque;
        if !std::mem::replace(&mut layer.has_appeared, true) {
            self.layers[index..].rotate_left(1);
        }
        if std::mem::take(&mut self.backdrop_is_placeholder) {
            self.backdrop = None;
            damage.add(self.size.area());
        }
        damage
    }

    /// Drops a layer's picture. Its next one raises it to the top again.
    pub fn hide(&mut self, id: LayerId) -> Damage {
        let mut damage = Damage::none(self.size);
        if let Some(layer) = self.layers.iter_mut().find(|layer| layer.id == id)
            && layer.picture.take().is_some()
        {
            layer.has_appeared = false;
            damage.add(layer.region);
        }
        damage
    }

    /// Flattens a layer into the backdrop.
    pub fn remove(&mut self, id: LayerId) -> Damage {
        let mut damage = Damage::none(self.size);
        let layer = self.index(id).map(|index| self.layers.remove(index));
        if let Some(layer) = layer.filter(|layer| layer.picture.is_some()) {
            let backdrop =
                self.backdrop.get_or_insert_with(|| Bitmap::filled(self.size, self.background));
            let lines = backdrop.pixels_mut().chunks_mut(self.size.width as usize);
            (0..).zip(lines).for_each(|(y, line)| layer.paint(0, y, self.background, line));
            damage.add(layer.region);
        }
        damage
    }

    pub fn clear(&mut self) -> Damage {
        self.backdrop = None;
        self.layers.iter_mut().for_each(|layer| layer.picture = None);
        Damage::all(self.size)
    }

    /// Paints `area` into `lines`, which are its rows.
    pub fn compose<'a>(&self, area: Area, lines: impl Iterator<Item = &'a mut [Pixel]>) {
        let hides_all =
            |layer: &Layer| layer.opaque && layer.picture.is_some() && layer.region.contains(area);
        let lowest = self.layers.iter().rposition(hides_all);
        for (y, line) in area.rows().zip(lines) {
            match (lowest, &self.backdrop) {
                (Some(_), _) => {}
                (None, Some(backdrop)) => line.copy_from_slice(backdrop.span(area, y)),
                (None, None) => line.fill(self.background),
            }
            for layer in &self.layers[lowest.unwrap_or(0)..] {
                layer.paint(area.left, y, self.background, line);
            }
        }
    }

    fn index(&self, id: LayerId) -> Option<usize> {
        self.layers.iter().position(|layer| layer.id == id)
    }
}

impl Layer {
    /// Passes on input that is in the screen's coordinates.
    pub fn send(&self, input: Input) {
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
        match (self.opaque, background) {
            (true, BLACK) => pairs.for_each(|(pixel, &top)| {
                *pixel = (u32::from_ne_bytes(top) | u32::from_ne_bytes(BLACK)).to_ne_bytes();
            }),
            (true, _) => pairs.for_each(|(pixel, &top)| *pixel = over(top, background)),
            (false, _) => pairs.for_each(|(pixel, &top)| *pixel = over(top, *pixel)),
        }
    }
}
