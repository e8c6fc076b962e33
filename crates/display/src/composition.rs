//! The screen at one moment, as the pictures that make it up.

use std::sync::Arc;

use ctxd_pixels::{Area, Bitmap, CELL, Pixel, Size, TRANSPARENT, over};

const BLACK: Pixel = [0, 0, 0, 255];

/// A picture at its place on the screen. Nothing draws on the picture while it is shared.
#[derive(Clone, Debug)]
pub struct Plane {
    /// At least as large as `extent`.
    pub picture: Arc<Bitmap>,
    /// The part of the screen that it covers, from the picture's top left.
    pub extent: Area,
    /// If set, it is composited over this colour, and hides what is beneath.
    pub base: Option<Pixel>,
}

impl Plane {
    /// A finished picture of the whole screen.
    pub fn whole(picture: Bitmap) -> Self {
        Self { extent: picture.size().area(), picture: Arc::new(picture), base: Some(TRANSPARENT) }
    }

    /// Whether nothing beneath it shows anywhere in `area`.
    pub fn hides(&self, area: Area) -> bool {
        self.base.is_some() && self.extent.contains(area)
    }

    /// The alpha of its picture at a point of the screen.
    pub fn alpha_at(&self, x: i32, y: i32) -> u8 {
        match self.extent.has_point(x, y) {
            true => self.picture.pixel(x - self.extent.left, y - self.extent.top)[3],
            false => 0,
        }
    }

    /// Paints onto `pixels`, which are those of `area`, row by row.
    fn paint(&self, area: Area, pixels: &mut [Pixel]) {
        let part = area.intersect(self.extent);
        if part.is_empty() {
            return;
        }
        let own = part.translate(-self.extent.left, -self.extent.top);
        let lines = pixels.chunks_mut(area.width()).skip((part.top - area.top) as usize);
        for (y, line) in own.rows().zip(lines) {
            let line = &mut line[(part.left - area.left) as usize..];
            paint_line(self.picture.span(own, y), self.base, line);
        }
    }
}

fn paint_line(tops: &[Pixel], base: Option<Pixel>, line: &mut [Pixel]) {
    /// Most of an overlay is empty, so runs of this many transparent pixels are skipped.
    const RUN: usize = 64;
    let word = u32::from_ne_bytes;
    let pairs = line.iter_mut().zip(tops);
    match base {
        Some(TRANSPARENT) => pairs.for_each(|(pixel, &top)| *pixel = top),
        Some(BLACK) => {
            pairs.for_each(|(pixel, &top)| *pixel = (word(top) | word(BLACK)).to_ne_bytes())
        }
        Some(base) => pairs.for_each(|(pixel, &top)| *pixel = over(top, base)),
        None => {
            for (run, tops) in line.chunks_mut(RUN).zip(tops.chunks(RUN)) {
                if tops.iter().fold(0, |bits, &top| bits | word(top)) != 0 {
                    run.iter_mut().zip(tops).for_each(|(pixel, &top)| *pixel = over(top, *pixel));
                }
            }
        }
    }
}

/// A background and the planes over it. Making one copies no pixels: its readers composite what they need.
#[derive(Clone, Debug)]
pub struct Composition {
    /// The size of the screen.
    pub size: Size,
    /// What shows where no plane does.
    pub background: Pixel,
    /// From bottom to top.
    pub planes: Vec<Plane>,
}

impl From<Bitmap> for Composition {
    fn from(picture: Bitmap) -> Self {
        Self { size: picture.size(), background: TRANSPARENT, planes: vec![Plane::whole(picture)] }
    }
}

impl Composition {
    /// The whole screen as one picture.
    pub fn flatten(&self) -> Bitmap {
        let mut picture = Bitmap::new(self.size);
        let screen = self.size.area();
        let bands = picture.pixels_mut().chunks_mut(screen.width().max(1) * CELL as usize);
        for (top, band) in screen.rows().step_by(CELL as usize).zip(bands) {
            self.paint(Area { top, bottom: screen.bottom.min(top + CELL), ..screen }, band);
        }
        picture
    }

    /// Sets `pixels` to those of `area`, row by row. Planes that are hidden there are not read.
    pub(crate) fn paint(&self, area: Area, pixels: &mut [Pixel]) {
        let lowest = self.planes.iter().rposition(|plane| plane.hides(area));
        if lowest.is_none() {
            pixels.fill(self.background);
        }
        self.planes[lowest.unwrap_or(0)..].iter().for_each(|plane| plane.paint(area, pixels));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_plane(random: &mut fastrand::Rng) -> Plane {
        let size = Size::new(random.u32(1..200), random.u32(1..50));
        let alphas = [0..=0, 0..=255, 255..=255];
        let mut picture = Bitmap::new(size);
        for run in picture.pixels_mut().chunks_mut(random.usize(1..300)) {
            let alphas = &alphas[random.usize(..3)];
            run.fill_with(|| {
                let alpha = random.u8(alphas.clone());
                [random.u8(..=alpha), random.u8(..=alpha), random.u8(..=alpha), alpha]
            });
        }
        let bases = [None, None, Some(BLACK), Some(TRANSPARENT), Some([9, 20, 3, 128])];
        Plane {
            picture: Arc::new(picture),
            extent: size.area().translate(random.i32(-20..100), random.i32(-20..30)),
            base: bases[random.usize(..bases.len())],
        }
    }

    #[test]
    fn each_pixel_is_the_planes_pixels_over_one_another() {
        for mut random in (0..100).map(fastrand::Rng::with_seed) {
            let planes = (0..random.usize(..6)).map(|_| random_plane(&mut random)).collect();
            let screen =
                Composition { size: Size::new(90, 37), background: [1, 2, 3, 255], planes };
            let flat = screen.flatten();
            for (x, y) in (0..37).flat_map(|y| (0..90).map(move |x| (x, y))) {
                let here = screen.planes.iter().filter(|plane| plane.extent.has_point(x, y));
                let expected = here.fold(screen.background, |beneath, plane| {
                    let top = plane.picture.pixel(x - plane.extent.left, y - plane.extent.top);
                    over(top, plane.base.unwrap_or(beneath))
                });
                assert_eq!(flat.pixel(x, y), expected, "at {x}, {y} of {screen:?}");
            }
        }
    }

    #[test]
    fn a_plane_beneath_an_opaque_one_is_not_read() {
        let size = Size::new(40, 20);
        let mut screen = Composition::from(Bitmap::filled(size, BLACK));
        // Reading this one would panic.
        let picture = Arc::new(Bitmap::new(Size::new(1, 1)));
        screen.planes.insert(0, Plane { picture, extent: size.area(), base: None });
        assert_eq!(screen.flatten(), Bitmap::filled(size, BLACK));
    }
}
