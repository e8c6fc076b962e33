//! The last pictures of the clients that have left.

use ctxd_display::{Composition, Plane};
use ctxd_pixels::{Area, Bitmap, Pixel, Size};

use super::entry::SurfaceId;

/// More planes than this are flattened into one.
const MAX_PLANES: usize = 8;

/// A picture joins as it is, without a copy. When they pile up, they are flattened with no lock held.
pub struct Backdrop {
    size: Size,
    background: Pixel,
    /// From bottom to top, each with the surface that left it.
    planes: Vec<(SurfaceId, Plane)>,
    /// Set while a thread is flattening: the surfaces whose planes it has.
    being_flattened: Option<Vec<SurfaceId>>,
}

impl Backdrop {
    pub fn new(size: Size, background: Pixel) -> Self {
        Self { size, background, planes: Vec::new(), being_flattened: None }
    }

    pub fn add(&mut self, id: SurfaceId, plane: Plane) {
        let seen = |area: Area| area.intersect(self.size.area());
        self.planes.retain(|(_, lower)| !plane.hides(seen(lower.extent)));
        self.planes.push((id, plane));
    }

    pub fn clear(&mut self) {
        self.planes.clear();
    }

    pub fn composition(&self) -> Composition {
        let planes = self.planes.iter().map(|(_, plane)| plane.clone()).collect();
        Composition { size: self.size, background: self.background, planes }
    }

    /// What to flatten and give to [`Self::finish_flattening`], if that is due and no other thread is at it.
    pub fn start_flattening(&mut self) -> Option<Composition> {
        let bytes: usize = self.planes.iter().map(|(_, plane)| plane.extent.size().bytes()).sum();
        let is_due = self.planes.len() > MAX_PLANES || bytes / 3 > self.size.bytes() / 2;
        (is_due && self.being_flattened.is_none()).then(|| {
            self.being_flattened = Some(self.planes.iter().map(|&(id, _)| id).collect());
            self.composition()
        })
    }

    /// Puts `picture` in the place of its planes, unless all have been wiped or covered meanwhile.
    pub fn finish_flattening(&mut self, picture: Bitmap) {
        let ids = self.being_flattened.take().unwrap_or_default();
        let count = self.planes.iter().take_while(|(id, _)| ids.contains(id)).count();
        if count > 0 {
            self.planes.splice(..count, [(ids[0], Plane::whole(picture))]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Size = Size::new(4, 4);

    fn haze(alpha: u8) -> Plane {
        Plane { base: None, ..Plane::whole(Bitmap::filled(SIZE, [alpha, 0, 0, alpha])) }
    }

    #[test]
    fn what_happens_during_flattening_is_kept() {
        let changes: [fn(&mut Backdrop); 4] = [
            |backdrop| backdrop.add(2, haze(30)),
            |backdrop| backdrop.add(2, Plane::whole(Bitmap::filled(SIZE, [255; 4]))),
            Backdrop::clear,
            |backdrop| {
                backdrop.clear();
                backdrop.add(2, haze(30));
            },
        ];
        for (change, planes_left) in changes.into_iter().zip([2, 1, 0, 1]) {
            let mut backdrop = Backdrop::new(SIZE, [0, 0, 50, 128]);
            backdrop.add(0, haze(10));
            assert!(backdrop.start_flattening().is_none());
            backdrop.add(1, haze(20));
            let flat = backdrop.start_flattening().unwrap().flatten();
            change(&mut backdrop);
            assert!(backdrop.start_flattening().is_none());
            let expected = backdrop.composition().flatten();
            backdrop.finish_flattening(flat);
            assert_eq!(backdrop.composition().flatten(), expected);
            assert_eq!(backdrop.planes.len(), planes_left);
        }
    }
}
