//! A device's memory, written only where it must change.

use std::fs::File;

use anyhow::{Context, Result};
use ctxd_display::percent_to_byte;
use ctxd_pixels::{Area, Bitmap, Damage, Pixel, TRANSPARENT, scale_pixel};
use memmap2::{MmapMut, MmapOptions};

use crate::cursor::Cursor;
use crate::geometry::Geometry;

/// How a picture is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Appearance {
    /// In percent. It darkens the pixels.
    pub brightness: u8,
    pub dither: bool,
    pub cursor: Option<Cursor>,
}

pub struct Mapping {
    geometry: Geometry,
    memory: MmapMut,
    /// What each visible pixel holds. Reading video memory is slow.
    shown: Vec<u32>,
    /// `None` while the memory's contents are unknown.
    appearance: Option<Appearance>,
}

impl Mapping {
    /// Maps the memory that starts at `offset` of a device file.
    #[expect(unsafe_code, reason = "mmap")]
    pub fn new(file: &File, offset: u64, geometry: Geometry) -> Result<Self> {
        geometry.check()?;
        let length = geometry.memory as usize;
        // SAFETY: the console or another program may write to this memory too, but ctxd never reads it.
        let memory = unsafe { MmapOptions::new().offset(offset).len(length).map_mut(file) };
        let memory = memory.context("mapping its memory failed")?;
        Ok(Self { geometry, memory, shown: vec![0; geometry.size.pixel_count()], appearance: None })
    }

    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// Has the next [`Self::draw`] write every pixel, since something else has drawn here.
    pub fn invalidate(&mut self) {
        self.appearance = None;
    }

    /// Shows `picture`, which has changed only in `changed`, from the top left corner and bordered
    /// with black. It gives the part of the device that may have been written.
    pub fn draw(&mut self, picture: &Bitmap, changed: &Damage, appearance: Appearance) -> Damage {
        let visible = self.geometry.size.area();
        let mut damage = Damage::none(self.geometry.size);
        let previous = self.appearance.replace(appearance);
        match previous.filter(|it| Appearance { cursor: it.cursor, ..appearance } == *it) {
            None => damage.add(visible),
            Some(previous) => {
                changed.areas().for_each(|area| damage.add(area.intersect(visible)));
                if previous.cursor != appearance.cursor {
                    for cursor in previous.cursor.iter().chain(&appearance.cursor) {
                        damage.add(cursor.area().intersect(visible));
                    }
                }
            }
        }
        let mut pixels = Vec::new();
        for area in damage.areas() {
            for y in area.rows() {
                let row = Area { top: y, bottom: y + 1, ..area };
                compose_row(picture, row, appearance, &mut pixels);
                self.write_row(row, &pixels, appearance.dither, previous.is_none());
            }
        }
        damage
    }

    /// Unless `is_forced`, it leaves out the pixels that the memory holds already. The drivers of
    /// SPI screens send every page of a framebuffer that was written to.
    fn write_row(&mut self, row: Area, pixels: &[Pixel], dither: bool, is_forced: bool) {
        let geometry = self.geometry;
        let first = row.top as usize * geometry.size.width as usize + row.left as usize;
        let shown = &mut self.shown[first..];
        let memory = &mut self.memory[geometry.position(row.left, row.top)..];
        if let Some(pack) = geometry.byte_packer() {
            for ((&pixel, shown), place) in pixels.iter().zip(shown).zip(memory.as_chunks_mut().0) {
                if std::mem::replace(shown, pack(pixel)) != *shown || is_forced {
                    *place = shown.to_ne_bytes();
                }
            }
            return;
        }
        let places = memory.chunks_exact_mut(geometry.bits_per_pixel as usize / 8);
        for (((x, &pixel), shown), place) in row.columns().zip(pixels).zip(shown).zip(places) {
            let value = geometry.pack(pixel, dither.then_some((x, row.top)));
            if std::mem::replace(shown, value) != value || is_forced {
                geometry.store(value, place);
            }
        }
    }
}

/// Sets `pixels` to what `row` of the device should show.
fn compose_row(picture: &Bitmap, row: Area, appearance: Appearance, pixels: &mut Vec<Pixel>) {
    pixels.clear();
    let inside = row.intersect(picture.size().area());
    if !inside.is_empty() {
        pixels.extend_from_slice(picture.span(inside, row.top));
    }
    pixels.resize(row.width(), TRANSPARENT);
    if let Some(cursor) = appearance.cursor {
        cursor.paint_row(row.left, row.top, pixels);
    }
    if appearance.brightness < 100 {
        let light = percent_to_byte(appearance.brightness);
        pixels.iter_mut().for_each(|pixel| *pixel = scale_pixel(*pixel, light));
    }
}
