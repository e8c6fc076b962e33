//! The textures that a client has defined.

use ctxd_pixels::{Bitmap, Size};
use ctxd_protocol::ctx::PixelFormat;
use ctxd_scene::Image;
use foldhash::HashMap;

use super::fault::{Fault, Outcome, within};
use super::limits::{
    IDLE_TEXTURE_MEMORY, MAX_NAME_BYTES, MAX_TEXTURE_MEMORY, MAX_TEXTURE_SIDE, TEXTURES,
};
use super::memory::Meter;
use super::texels;

/// What a texture takes beyond its pixels and id, about.
const OVERHEAD: usize = 256;

pub struct Textures {
    stored: HashMap<Box<[u8]>, Stored>,
    meter: Meter,
    frame: u64,
    /// Whether this frame has evicted all that it may.
    is_swept: bool,
}

struct Stored {
    image: Image,
    bytes: usize,
    last_frame: u64,
}

impl Default for Textures {
    fn default() -> Self {
        let meter = Meter::new("textures", MAX_TEXTURE_MEMORY, &TEXTURES);
        Self { stored: HashMap::default(), meter, frame: 0, is_swept: false }
    }
}

impl Textures {
    /// Gives the image, and the size of a texture that it replaces and that this frame may still hold.
    pub fn define(
        &mut self,
        id: &[u8],
        [width, height, format]: [f32; 3],
        data: &[u8],
    ) -> Outcome<(Image, usize)> {
        within(id.len(), MAX_NAME_BYTES, "bytes in a texture's id")?;
        let (size, format) = (Size::new(side(width)?, side(height)?), pixel_format(format)?);
        let lengths = texels::lengths(format, size);
        if !lengths.contains(&(data.len() as u64)) {
            let message = format!(
                "a {size} texture in {format:?} takes {} bytes, but has {}",
                lengths[0],
                data.len()
            );
            return Err(Fault::Error(message));
        }
        let replaced = self.stored.remove(id).inspect(|old| self.meter.refund(old.bytes));
        let still_held =
            replaced.filter(|old| old.last_frame == self.frame).map_or(0, |old| old.bytes);
        let bytes = size.bytes().saturating_add(id.len() + OVERHEAD);
        if self.meter.charge(bytes).is_err() {
            if !std::mem::replace(&mut self.is_swept, true) {
                self.evict_idle(0);
            }
            self.meter.charge(bytes)?;
        }
        let bitmap = Bitmap::from_pixels(size, texels::decode(format, size, data))
            .expect("the length was checked");
        let image = Image::new(bitmap);
        self.stored
            .insert(id.into(), Stored { image: image.clone(), bytes, last_frame: self.frame });
        Ok((image, still_held))
    }

    pub fn get(&mut self, id: &[u8]) -> Outcome<Image> {
        let Some(stored) = self.stored.get_mut(id) else {
            let shown = id[..id.len().min(64)].escape_ascii();
            return Err(Fault::Error(format!(
                "no texture is called \"{shown}\"; send it with `defineTexture`"
            )));
        };
        stored.last_frame = self.frame;
        Ok(stored.image.clone())
    }

    pub fn next_frame(&mut self) {
        (self.frame, self.is_swept) = (self.frame + 1, false);
        if self.meter.used() > IDLE_TEXTURE_MEMORY {
            self.evict_idle(IDLE_TEXTURE_MEMORY);
        }
    }

    /// If idle textures take more than `allowed`, drops the oldest until they take half of that.
    fn evict_idle(&mut self, allowed: usize) {
        let idle = self.stored.values().filter(|stored| stored.last_frame + 1 < self.frame);
        let mut idle: Vec<_> = idle.map(|stored| (stored.last_frame, stored.bytes)).collect();
        let mut total: usize = idle.iter().map(|&(_, bytes)| bytes).sum();
        if total <= allowed {
            return;
        }
        idle.sort_unstable();
        let last_dropped = idle.iter().find_map(|&(frame, bytes)| {
            total -= bytes;
            (total <= allowed / 2).then_some(frame)
        });
        for (_, dropped) in
            self.stored.extract_if(|_, stored| Some(stored.last_frame) <= last_dropped)
        {
            self.meter.refund(dropped.bytes);
        }
    }
}

fn side(number: f32) -> Outcome<u32> {
    let whole = Some(number as u32)
        .filter(|&side| side as f32 == number && (1..=MAX_TEXTURE_SIDE).contains(&side));
    whole.ok_or_else(|| {
        Fault::Error(format!("a texture's sides are whole numbers from 1 to {MAX_TEXTURE_SIDE}"))
    })
}

fn pixel_format(number: f32) -> Outcome<PixelFormat> {
    let known = PixelFormat::ALL.iter().copied().find(|&format| f32::from(format as u8) == number);
    known.ok_or_else(|| {
        Fault::Error(format!("{number} is no texture format; 3 is RGB and 4 is RGBA"))
    })
}
