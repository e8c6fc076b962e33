//! Paints items into a band.

use ctxd_pixels::{Area, CELL, Pixel, Size};
use ctxd_scene::Mix;
use vello_common::fearless_simd::Level;

use super::band::Band;
use super::budget::{Budget, Loan};
use super::list::{Alteration, Content, Item};
use super::pass::Pass;
use super::prepare::{Prepared, Preparer, Source};
use super::{Refusal, alter, blend, over, work};

/// Work is reported in lumps of this size, since the threads share the count.
const WORK_LUMP: usize = 1 << 20;

/// One thread's means of painting.
pub struct Painter<'p> {
    preparer: Preparer<'p>,
    budget: &'p Budget,
    level: Level,
    band_pixels: usize,
    spare_layers: Vec<(Vec<Pixel>, Loan<'p>)>,
    unreported_work: usize,
}

impl<'p> Painter<'p> {
    pub fn new(pass: Pass<'p>, size: Size) -> Self {
        Self {
            preparer: Preparer::new(pass, size),
            budget: pass.budget,
            level: Level::new(),
            band_pixels: size.width as usize * CELL as usize,
            spare_layers: Vec::new(),
            unreported_work: 0,
        }
    }

    pub fn prepare(&mut self, item: &Item<'_>) -> Result<(), Refusal> {
        self.preparer.prepared(item).map(drop)
    }

    /// Paints what lies in `window`, which is whole blocks.
    pub fn paint<'i, 'a: 'i>(
        &mut self,
        items: impl IntoIterator<Item = &'i Item<'a>>,
        band: &mut Band<'_>,
        window: Area,
    ) -> Result<(), Refusal> {
        for item in items {
            let area = item.area.intersect(window);
            self.spend(work::VISIT)?;
            if !area.is_empty() {
                self.paint_item(item, band, area)?;
            }
        }
        Ok(())
    }

    fn paint_item(
        &mut self,
        item: &Item<'_>,
        band: &mut Band<'_>,
        area: Area,
    ) -> Result<(), Refusal> {
        let prepared = self.preparer.prepared(item)?;
        let Prepared { coverage, clip, source } = prepared;
        if let (Source::Solid(color), true) = (source, item.mix.is_over()) {
            let pixels = over::solid(self.level, band, coverage, area, *color);
            return self.spend(work::solid(pixels));
        }
        let covered = coverage.spans(area).map(|span| span.area).fold(Area::EMPTY, Area::union);
        if covered.is_empty() && clip.is_none() {
            return self.spend(work::solid(0));
        }
        self.with_layer(band.top(), |painter, layer| {
            painter.fill_layer(item, source, layer, covered)?;
            let opacity = if matches!(source, Source::Solid(_)) { 1.0 } else { item.mix.opacity };
            if item.mix.is_over() {
                let pixels = over::layer(painter.level, band, coverage, area, layer, opacity);
                return painter.spend(work::mixing(item, area, pixels));
            }
            let mix = Mix { opacity, ..item.mix };
            match clip {
                Some(clip) => {
                    blend::keep_covered(layer, coverage, area);
                    blend::layer(band, clip, area, layer, mix);
                }
                None => blend::layer(band, coverage, area, layer, mix),
            }
            painter.spend(work::mixing(item, area, 0))
        })
    }

    /// Sets every pixel of `area` to what the item paints with there.
    fn fill_layer(
        &mut self,
        item: &Item<'_>,
        source: &Source<'_>,
        layer: &mut Band<'_>,
        area: Area,
    ) -> Result<(), Refusal> {
        self.spend(work::filling(item, source, area))?;
        match (source, &item.content) {
            _ if area.is_empty() => {}
            (Source::Solid(color), _) => {
                area.rows().for_each(|y| layer.span_mut(area, y).fill(*color))
            }
            (Source::Shader(shader), _) => shader.shade(self.level, layer, area),
            (Source::Offscreen(picture), _) => {
                layer.copy(area, &picture.bitmap, picture.area.left, picture.area.top)
            }
            (Source::Layer, Content::Layer(items, alteration)) => {
                layer.clear(area);
                self.paint(items, layer, area)?;
                self.alter(alteration, layer, area)?;
            }
            (Source::Layer, _) => layer.clear(area),
        }
        Ok(())
    }

    fn alter(
        &mut self,
        alteration: &Alteration<'_>,
        layer: &mut Band<'_>,
        area: Area,
    ) -> Result<(), Refusal> {
        match alteration {
            Alteration::None => Ok(()),
            Alteration::Mask(mode, items) => self.with_layer(layer.top(), |painter, mask| {
                mask.clear(area);
                painter.paint(items, mask, area)?;
                area.rows()
                    .for_each(|y| alter::mask(layer.span_mut(area, y), mask.span(area, y), *mode));
                Ok(())
            }),
            Alteration::ColorMatrix { matrix, offset, .. } => {
                area.rows()
                    .for_each(|y| alter::color_matrix(layer.span_mut(area, y), matrix, *offset));
                Ok(())
            }
        }
    }

    /// Lends a band that holds leftovers from earlier use.
    fn with_layer(
        &mut self,
        top: i32,
        paint: impl FnOnce(&mut Self, &mut Band<'_>) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let (mut pixels, loan) = match self.spare_layers.pop() {
            Some(spare) => spare,
            None => {
                let loan = self.budget.borrow(self.band_pixels * size_of::<Pixel>())?;
                (bytemuck::zeroed_vec(self.band_pixels), loan)
            }
        };
        let result = paint(self, &mut Band::new(&mut pixels, top));
        self.spare_layers.push((pixels, loan));
        result
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        self.unreported_work = self.unreported_work.saturating_add(work);
        if self.unreported_work < WORK_LUMP {
            return Ok(());
        }
        self.budget.spend(std::mem::take(&mut self.unreported_work))
    }
}

impl Drop for Painter<'_> {
    fn drop(&mut self) {
        // If this is the last straw, whoever spends next is refused.
        let _ = self.budget.spend(self.unreported_work);
    }
}
