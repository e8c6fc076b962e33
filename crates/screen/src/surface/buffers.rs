//! The pictures that a surface draws into.

use std::sync::Arc;

use ctxd_display::Hub;
use ctxd_limits::memory::{self, OutOfMemory, PictureMemory, Reservation};
use ctxd_pixels::{Bitmap, Damage, Size};
use ctxd_raster::Renderer;

/// One to draw into, and one that a display may still be reading.
const MAX_SPARES: usize = 2;

/// A picture that is not on show.
struct Spare {
    picture: Arc<Bitmap>,
    /// Where it differs from the picture on show.
    stale: Damage,
}

/// A surface's earlier pictures, kept so that the next frame needs to copy only what has changed.
#[derive(Default)]
pub struct BackBuffers {
    /// The last is the newest.
    spares: Vec<Spare>,
    memory: Option<PictureMemory>,
    /// Room for the picture that [`Self::rest`] freed.
    reservation: Option<Reservation>,
}

impl BackBuffers {
    /// A picture that nobody is reading, and where it differs from the one on show. It waits for
    /// `hub`'s readers only if there is no memory for another picture.
    pub fn take(&mut self, size: Size, hub: &Hub) -> Result<(Bitmap, Damage), OutOfMemory> {
        if let Some(spare) = self.take_unshared() {
            return Ok(spare);
        }
        self.memory = Some(PictureMemory::new((self.spares.len() + 2) * size.bytes()));
        let is_reserved = self.reservation.take().is_some();
        match if is_reserved { Ok(()) } else { memory::check_client(size.bytes(), 0) } {
            Ok(()) => Ok((Renderer::new_target(size), Damage::all(size))),
            Err(error) => {
                drop(hub.pause_readers());
                self.take_unshared().ok_or(error)
            }
        }
    }

    /// Keeps a picture that differs from the one on show in `stale`.
    pub fn put(&mut self, picture: Arc<Bitmap>, stale: Damage) {
        if self.spares.len() == MAX_SPARES {
            self.spares.remove(0);
        }
        self.spares.push(Spare { picture, stale });
    }

    /// Notes that the picture on show has changed in `damage`.
    pub fn add_stale(&mut self, damage: &Damage) {
        self.spares.iter_mut().for_each(|spare| spare.stale.merge(damage));
    }

    /// Frees the pictures, and keeps room for one.
    pub fn rest(&mut self) {
        if let Some(spare) = self.spares.first() {
            self.reservation = Some(Reservation::new(spare.stale.size().bytes()));
            self.spares.clear();
        }
    }

    pub fn clear(&mut self) {
        self.reservation = None;
        self.spares.clear();
    }

    /// Drops every picture, and checks that there is room for one of a new size.
    pub fn resize(&mut self, size: Size) -> Result<(), OutOfMemory> {
        if self.memory.is_some() {
            memory::check_client(size.bytes(), 0)?;
            self.memory = Some(PictureMemory::new(2 * size.bytes()));
        }
        self.clear();
        Ok(())
    }

    fn take_unshared(&mut self) -> Option<(Bitmap, Damage)> {
        let index = self.spares.iter().rposition(|spare| Arc::strong_count(&spare.picture) == 1)?;
        let Spare { picture, stale } = self.spares.remove(index);
        Some((Arc::into_inner(picture)?, stale))
    }
}
