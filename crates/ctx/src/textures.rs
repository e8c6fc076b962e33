//! The textures that a client has defined.

use ctxd_pixels::{Bitmap, Pixel, Size, decode};
use ctxd_protocol::ctx::PixelFormat;
use ctxd_scene::Image;
use foldhash::HashMap;

use super::error::{CommandError, CommandResult, check_limit};
use super::limits::{
    IDLE_TEXTURE_MEMORY, MAX_NAME_BYTES, MAX_TEXTURE_MEMORY, MAX_TEXTURE_SIDE, TEXTURE_POOL,
};
use super::memory::MemoryMeter;
use super::texels;

/// The estimated memory of a texture besides its pixels and id.
const OVERHEAD_BYTES: usize = 256;

const BASE64_HINT: &str = "; ctx does not read Base64, so send Ascii85 between two `~`";

pub struct Textures {
    stored: HashMap<Box<[u8]>, Stored>,
    meter: MemoryMeter,
    frame: u64,
    /// Whether every idle texture has been evicted during this frame.
    has_evicted: bool,
}

struct Stored {
    image: Image,
    bytes: usize,
    last_frame: u64,
}

impl Default for Textures {
    fn default() -> Self {
        let meter = MemoryMeter::new("textures", MAX_TEXTURE_MEMORY, &TEXTURE_POOL);
        Self { stored: HashMap::default(), meter, frame: 0, has_evicted: false }
    }
}

impl Textures {
    /// Stores a texture. Also returns the bytes of the one that it replaces, if this frame's scene
    /// may still hold that.
    pub fn define(
        &mut self,
        id: &[u8],
        [width, height, format]: [f32; 3],
        data: &[u8],
    ) -> CommandResult<(Image, usize)> {
        check_limit(id.len(), MAX_NAME_BYTES, "bytes in a texture's id")?;
        let format = pixel_format(format)?;
        // A file has its own size. Upstream's clients send its length for the width, and 1.
        let file = (format == PixelFormat::File).then(|| decode_file(data)).transpose()?;
        let size = match &file {
            Some(bitmap) => bitmap.size(),
            None => checked_size(width, height, format, data)?,
        };
        let replaced = self.stored.remove(id);
        if let Some(old) = &replaced {
            self.meter.refund(old.bytes);
        }
        let still_held =
            replaced.filter(|old| old.last_frame == self.frame).map_or(0, |old| old.bytes);
        let bytes = size.bytes().saturating_add(id.len() + OVERHEAD_BYTES);
        if self.meter.charge(bytes).is_err() {
            if !std::mem::replace(&mut self.has_evicted, true) {
                self.evict_idle(0);
            }
            self.meter.charge(bytes)?;
        }
        let bitmap = file.unwrap_or_else(|| {
            Bitmap::from_pixels(size, texels::decode(format, size, data))
                .expect("the length was checked")
        });
        let image = Image::new(bitmap);
        self.stored
            .insert(id.into(), Stored { image: image.clone(), bytes, last_frame: self.frame });
        Ok((image, still_held))
    }

    pub fn get(&mut self, id: &[u8]) -> CommandResult<Image> {
        let Some(stored) = self.stored.get_mut(id) else {
            let shown = id[..id.len().min(64)].escape_ascii();
            return Err(CommandError::Error(format!(
                "no texture is called \"{shown}\"; send it with `defineTexture`"
            )));
        };
        stored.last_frame = self.frame;
        Ok(stored.image.clone())
    }

    pub fn next_frame(&mut self) {
        self.frame += 1;
        self.has_evicted = false;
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

fn decode_file(file: &[u8]) -> CommandResult<Bitmap> {
    let max_pixels = (MAX_TEXTURE_MEMORY / size_of::<Pixel>()) as u64;
    decode::decode(file, max_pixels).map_err(|error| {
        let hint = if is_base64(file) { BASE64_HINT } else { "" };
        CommandError::Error(format!("{error}{hint}"))
    })
}

/// The size of a texture of raw pixels, if `data` has the length for it.
fn checked_size(width: f32, height: f32, format: PixelFormat, data: &[u8]) -> CommandResult<Size> {
    let size = Size::new(side(width)?, side(height)?);
    let lengths = texels::lengths(format, size);
    if lengths.contains(&(data.len() as u64)) {
        return Ok(size);
    }
    let hint = match decode::Format::of(data) {
        Some(_) => "; this is an image file, whose format is 33",
        None if data.len() as u64 == lengths[0].div_ceil(3) * 4 && is_base64(data) => BASE64_HINT,
        None => "",
    };
    Err(CommandError::Error(format!(
        "a {size} texture in {format:?} takes {} bytes, but has {}{hint}",
        lengths[0],
        data.len()
    )))
}

fn is_base64(data: &[u8]) -> bool {
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=\n".contains(byte);
    data.starts_with(b"data:") || (!data.is_empty() && data.iter().all(is_digit))
}

fn side(number: f32) -> CommandResult<u32> {
    let whole = Some(number as u32)
        .filter(|&side| side as f32 == number && (1..=MAX_TEXTURE_SIDE).contains(&side));
    whole.ok_or_else(|| {
        CommandError::Error(format!(
            "a texture's sides are whole numbers from 1 to {MAX_TEXTURE_SIDE}"
        ))
    })
}

fn pixel_format(number: f32) -> CommandResult<PixelFormat> {
    let known = PixelFormat::ALL.iter().copied().find(|&format| f32::from(format as u8) == number);
    known.ok_or_else(|| {
        CommandError::Error(format!(
            "{number} is no texture format; 3 is RGB, 4 is RGBA and 33 a PNG or JPEG file"
        ))
    })
}
