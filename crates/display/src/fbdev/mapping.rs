//! A framebuffer's memory, written only where it must change.

use std::fs::File;

use anyhow::{Context, Result};
use ctxd_pixels::{Bitmap, Damage, scale};
use memmap2::MmapMut;

use super::geometry::Geometry;
use super::kernel;
use crate::percent_to_byte;

pub struct Mapping {
    geometry: Geometry,
    memory: MmapMut,
    /// What each visible pixel holds. Reading video memory is slow.
    shown: Vec<u32>,
    brightness: u8,
}

impl Mapping {
    /// What the device shows is unknown until [`Self::clear`].
    pub fn new(file: &File, geometry: Geometry) -> Result<Self> {
        geometry.check()?;
        let memory =
            kernel::map(file, geometry.memory as usize).context("mapping its memory failed")?;
        Ok(Self { geometry, memory, shown: vec![0; geometry.size.pixel_count()], brightness: 100 })
    }

    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// Makes every visible pixel black.
    pub fn clear(&mut self) {
        let geometry = self.geometry;
        let visible = geometry.size.area();
        let black = geometry.pack([0; 3], None);
        self.shown.fill(black);
        for y in visible.rows() {
            for x in visible.columns() {
                geometry.store(black, &mut self.memory[geometry.position(x, y)..]);
            }
        }
    }

    /// Shows `picture`, which has changed only in `damage`, from the top left corner. `brightness`,
    /// in percent, darkens the pixels.
    pub fn draw(&mut self, picture: &Bitmap, mut damage: Damage, brightness: u8, dither: bool) {
        if std::mem::replace(&mut self.brightness, brightness) != brightness {
            damage.add(picture.size().area());
        }
        let geometry = self.geometry;
        let light = percent_to_byte(brightness);
        for area in damage.areas().map(|area| area.intersect(geometry.size.area())) {
            for y in area.rows() {
                let shown = &mut self.shown[y as usize * geometry.size.width as usize..];
                for (x, &[red, green, blue, _]) in area.columns().zip(picture.span(area, y)) {
                    let dimmed = [red, green, blue].map(|channel| scale(channel, light));
                    let pixel = geometry.pack(dimmed, dither.then_some((x, y)));
                    if std::mem::replace(&mut shown[x as usize], pixel) != pixel {
                        geometry.store(pixel, &mut self.memory[geometry.position(x, y)..]);
                    }
                }
            }
        }
    }
}
