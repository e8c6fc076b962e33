//! Paints items into a band.

use ctxd_pixels::{Area, CELL, Pixel, Size};
use ctxd_scene::Mix;
use fearless_simd::Level;

use crate::band::Band;
use crate::budget::{Budget, Refusal, TemporaryMemory};
use crate::cost;
use crate::item::{Content, Item, LayerFilter, Prepared, Source};
use crate::paint::shader::Shader;
use crate::paint::{blend, over};
use crate::prepare::Preparer;
use crate::resources::FrameResources;

/// Paints items into bands. Each thread has its own, for the sake of its buffers.
pub struct BandPainter<'p> {
    preparer: Preparer<'p>,
    budget: &'p Budget,
    level: Level,
    band_pixels: usize,
    spare_layers: Vec<(Vec<Pixel>, TemporaryMemory<'p>)>,
}

impl<'p> BandPainter<'p> {
    pub fn new(resources: FrameResources<'p>, size: Size) -> Self {
        Self {
            preparer: Preparer::new(resources, size),
            budget: resources.budget,
            level: Level::new(),
            band_pixels: size.width as usize * CELL as usize,
            spare_layers: Vec::new(),
        }
    }

    pub fn prepare(&mut self, item: &Item<'_>) -> Result<(), Refusal> {
        self.preparer.prepared(item).map(drop)
    }

    /// Paints what lies in `region`, which is whole blocks.
    pub fn paint<'i, 'a: 'i>(
        &mut self,
        items: impl IntoIterator<Item = &'i Item<'a>>,
        band: &mut Band<'_>,
        region: Area,
    ) -> Result<(), Refusal> {
        for item in items {
            let area = item.area.intersect(region);
            self.spend(cost::VISIT)?;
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
            return self.spend(cost::solid(pixels));
        }
        let covered = coverage.spans(area).map(|span| span.area).fold(Area::EMPTY, Area::union);
        if covered.is_empty() && clip.is_none() {
            return self.spend(cost::solid(0));
        }
        if let (Source::Shader(shader), true) = (source, item.mix.is_over())
            && let Shader::Lookup(lookup) = &**shader
        {
            self.spend(cost::filling(item, source, covered))?;
            let pixels = over::gradient(self.level, band, coverage, area, lookup, item.mix.opacity);
            return self.spend(cost::mixing(item, area, pixels));
        }
        self.with_layer(band.top(), |painter, layer| {
            painter.fill_layer(item, source, layer, band, covered)?;
            let opacity = if matches!(source, Source::Solid(_)) { 1.0 } else { item.mix.opacity };
            if item.mix.is_over() {
                let pixels = over::layer(painter.level, band, coverage, area, layer, opacity);
                return painter.spend(cost::mixing(item, area, pixels));
            }
            let mix = Mix { opacity, ..item.mix };
            match clip {
                Some(clip) => {
                    blend::apply_coverage(layer, coverage, area);
                    blend::layer(band, clip, area, layer, mix);
                }
                None => blend::layer(band, coverage, area, layer, mix),
            }
            painter.spend(cost::mixing(item, area, 0))
        })
    }

    /// Sets every pixel of `area` to what the item paints with there.
    fn fill_layer(
        &mut self,
        item: &Item<'_>,
        source: &Source<'_>,
        layer: &mut Band<'_>,
        backdrop: &Band<'_>,
        area: Area,
    ) -> Result<(), Refusal> {
        self.spend(cost::filling(item, source, area))?;
        match (source, &item.content) {
            _ if area.is_empty() => {}
            (Source::Solid(color), _) => {
                area.rows().for_each(|y| layer.span_mut(area, y).fill(*color))
            }
            (Source::Shader(shader), _) => shader.shade(self.level, layer, area),
            (Source::Offscreen(picture), _) => {
                layer.copy(area, &picture.bitmap, picture.area.left, picture.area.top)
            }
            (Source::Layer, Content::Layer(items, filter)) => {
                layer.clear(area);
                self.paint(items, layer, area)?;
                self.apply_filter(filter, layer, backdrop, area)?;
            }
            (Source::Layer, _) => layer.clear(area),
        }
        Ok(())
    }

    fn apply_filter(
        &mut self,
        filter: &LayerFilter<'_>,
        layer: &mut Band<'_>,
        backdrop: &Band<'_>,
        area: Area,
    ) -> Result<(), Refusal> {
        if let LayerFilter::None = filter {
            return Ok(());
        }
        self.with_layer(layer.top(), |painter, second| {
            second.clear(area);
            painter.paint(filter.second_input(), second, area)?;
            for y in area.rows() {
                filter.apply(layer.span_mut(area, y), second.span(area, y), backdrop.span(area, y));
            }
            Ok(())
        })
    }

    /// Calls `paint` with a scratch band, which is not cleared.
    fn with_layer(
        &mut self,
        top: i32,
        paint: impl FnOnce(&mut Self, &mut Band<'_>) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let (mut pixels, memory) = match self.spare_layers.pop() {
            Some(spare) => spare,
            None => {
                let memory =
                    self.budget.reserve_temporary(self.band_pixels * size_of::<Pixel>())?;
                (bytemuck::zeroed_vec(self.band_pixels), memory)
            }
        };
        let result = paint(self, &mut Band::new(&mut pixels, top));
        self.spare_layers.push((pixels, memory));
        result
    }

    #[inline]
    fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        self.preparer.spend(work)
    }
}
