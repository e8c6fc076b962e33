//! Works out, once for the whole picture, where an item paints and with what.

use std::sync::Arc;

use ctxd_pixels::{Area, Size, scale};
use ctxd_scene::{
    FillRule, Hasher, Node, NodeKind, Paint, Path, PathBuilder, Rect, RoundedRect, Shape, Spread,
    Transform,
};

use crate::budget::Refusal;
use crate::coverage::Coverage;
use crate::effect;
use crate::geometry::Stroker;
use crate::glyphs::{self, GlyphBuffers, GlyphRasterizer};
use crate::item::{Clip, Content, Item, LayerFilter, Prepared, Source};
use crate::paint::shader::Shader;
use crate::rasterizer::Rasterizer;
use crate::resources::FrameResources;
use crate::scan::{Method, Scanner};
use crate::timings::Phase;

/// A shape with a smaller box, in pixels, is quicker to make again than to keep.
const MIN_CACHED_PIXELS: usize = 96 * 96;

/// The flattening tolerance of rounded corners, in pixels. All their chords err to the inside, so
/// the errors add up.
const CORNER_TOLERANCE: f64 = 1.0 / 64.0;

/// For each pixel of a rectangle's width and height.
const WORK_PER_RECT_PIXEL: usize = 8;
/// Intersecting two coverages skips through the second, so this many of its bytes cost one unit.
const CLIP_BYTES_PER_WORK: usize = 8;

/// Prepares items. Each thread has its own, for the sake of its buffers.
pub struct Preparer<'p> {
    resources: FrameResources<'p>,
    size: Size,
    scanner: Scanner,
    stroker: Stroker,
    glyphs: GlyphBuffers,
}

impl Drop for Preparer<'_> {
    fn drop(&mut self) {
        self.scanner.polygon.unreported.flush(self.resources.budget);
    }
}

impl<'p> Preparer<'p> {
    pub fn new(resources: FrameResources<'p>, size: Size) -> Self {
        Self {
            resources,
            size,
            scanner: Scanner::new(resources.rasterizer),
            stroker: Stroker::default(),
            glyphs: GlyphBuffers::default(),
        }
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Refusal> {
        self.scanner.polygon.unreported.spend(self.resources.budget, work)
    }

    pub fn prepared<'i, 'a>(&mut self, item: &'i Item<'a>) -> Result<&'i Prepared<'a>, Refusal> {
        item.prepared.get_or_init(|| self.prepare(item)).as_ref().map_err(|refusal| *refusal)
    }

    fn prepare<'a>(&mut self, item: &Item<'a>) -> Result<Prepared<'a>, Refusal> {
        let _phase = Phase::Preparing.enter();
        let whole = |area: Area| Arc::new(Coverage::from_rect(area.into()));
        let (mut coverage, source) = match &item.content {
            Content::Shape(shape, paint) => self.shape(item, shape, paint)?,
            Content::Effect(effect, child) => effect::prepare(self.resources, item, effect, child)?,
            Content::Layer(_, LayerFilter::Color(filter, _)) => {
                (self.rect(filter.area, item.transform)?.into(), Source::Layer)
            }
            Content::Layer(..) => (whole(item.area), Source::Layer),
        };
        let mut clip = item.clip.as_deref().map(|clip| self.clip(clip)).transpose()?;
        // An unbounded mode erases where the clip covers and the shape does not, so needs both.
        if let Some(clip) = clip.take_if(|_| !item.mix.composite.is_unbounded()) {
            coverage = self.intersect(&coverage, &clip)?;
        } else if item.mix.composite.is_unbounded() && clip.is_none() {
            clip = Some(whole(item.area));
        }
        self.scanner.polygon.unreported.reserve(self.resources.budget, coverage.bytes())?;
        Ok(Prepared { coverage, clip, source })
    }

    fn shape<'a>(
        &mut self,
        item: &Item<'a>,
        shape: &Shape,
        paint: &'a Paint,
    ) -> Result<(Arc<Coverage>, Source<'a>), Refusal> {
        let shaded = |shader: Option<Shader<'a>>| {
            shader.map_or(Source::Solid([0; 4]), |shader| Source::Shader(Box::new(shader)))
        };
        let FrameResources { rasterizer, budget, caches, .. } = self.resources;
        let source = match paint {
            Paint::Solid(color) => Source::Solid(color.faded(item.mix.opacity).to_pixel()),
            Paint::Gradient(gradient) => {
                let ramps = (rasterizer == Rasterizer::Fast).then_some(&caches.ramps);
                shaded(Shader::gradient(gradient, item.transform, budget, ramps)?)
            }
            Paint::Pattern(pattern) => shaded(Shader::pattern(pattern, item.transform, rasterizer)),
            Paint::Perspective(pattern) => shaded(Shader::perspective(pattern, item.transform)),
        };
        let fast = matches!(paint, Paint::Solid(_) | Paint::Gradient(_)) && item.mix.is_over();
        let method = if fast { Method::Exact } else { Method::Sampled };
        let mut coverage = self.cached_coverage(item.node, shape, item.transform, method)?;
        if let Some(image) = self.image_coverage(paint, item.transform)? {
            // Where both have the same soft edge, their product would be too faint.
            coverage = coverage.combine(&image, u8::min).into();
        }
        Ok((coverage, source))
    }

    /// Where `paint` lies, if it is an image with nothing beyond its edges.
    fn image_coverage(
        &mut self,
        paint: &Paint,
        transform: Transform,
    ) -> Result<Option<Coverage>, Refusal> {
        match paint {
            Paint::Pattern(pattern) if pattern.spread == Spread::None => {
                let frame = pattern.image.size().area().into();
                self.rect(frame, transform.pre_concat(pattern.transform)).map(Some)
            }
            Paint::Perspective(pattern) if pattern.spread == Spread::None => {
                let projection = pattern.projection.then(transform);
                let frame = pattern.image.size().area().into();
                let visible = projection.visible_part(frame, self.size.area().outset(1, 1).into());
                let corners = visible.0.into_iter().filter_map(|corner| projection.map(corner));
                self.scanner.polygon.reset(self.size.area());
                self.scanner.polygon.add_contour(corners.map(|([x, y], _)| (x, y).into()))?;
                self.scanner.scan(FillRule::Winding, Method::Exact, self.resources.budget).map(Some)
            }
            Paint::Solid(_) | Paint::Gradient(_) | Paint::Pattern(_) | Paint::Perspective(_) => {
                Ok(None)
            }
        }
    }

    fn clip(&mut self, clip: &Clip<'_>) -> Result<Arc<Coverage>, Refusal> {
        let make = || {
            // With exact areas, clips that meet add up to 1.
            let mut coverage =
                self.cached_coverage(clip.node, clip.shape, clip.transform, Method::Exact)?;
            if let Some(outer) = &clip.outer {
                let outer = self.clip(outer)?;
                coverage = self.intersect(&coverage, &outer)?;
            }
            self.resources.budget.reserve(coverage.bytes())?;
            Ok(coverage)
        };
        clip.coverage.get_or_init(make).clone()
    }

    fn intersect(&self, a: &Coverage, b: &Coverage) -> Result<Arc<Coverage>, Refusal> {
        self.resources.budget.spend(a.bytes() + b.bytes() / CLIP_BYTES_PER_WORK)?;
        Ok(a.combine(b, scale).into())
    }

    /// `node` is the one that holds `shape`.
    fn cached_coverage(
        &mut self,
        node: &Node,
        shape: &Shape,
        transform: Transform,
        method: Method,
    ) -> Result<Arc<Coverage>, Refusal> {
        let worth_keeping = match shape {
            Shape::Rect(_) => false,
            Shape::Glyphs(run) => !glyphs::is_small(run, transform),
            _ => shape.bounds().device_bounds(transform).size().pixel_count() >= MIN_CACHED_PIXELS,
        };
        if !worth_keeping {
            return self.coverage(node, shape, transform, method).map(Arc::new);
        }
        let key = Hasher::new().plain((node.own_hash(), self.size)).content(&transform).finish();
        let caches = self.resources.caches;
        caches.coverage.get_or_make(key, || self.coverage(node, shape, transform, method))
    }

    fn coverage(
        &mut self,
        node: &Node,
        shape: &Shape,
        transform: Transform,
        method: Method,
    ) -> Result<Coverage, Refusal> {
        let picture = self.size.area();
        match shape {
            Shape::Rect(rect) => self.rect(*rect, transform),
            Shape::RoundedRect(rounded) => self.rounded_rect(rounded, transform, method),
            Shape::Fill(path, rule) => self.fill(path, transform, *rule, method),
            Shape::Stroke(path, style) => {
                self.scanner.polygon.reset(picture);
                self.stroker.add(
                    &mut self.scanner.polygon,
                    path,
                    style,
                    transform,
                    self.resources.budget,
                )?;
                self.scanner.scan(FillRule::Winding, method, self.resources.budget)
            }
            Shape::Glyphs(run) => {
                // Finding a run's bounds again would look up each glyph.
                let is_known = matches!(node.kind(), NodeKind::Draw { mix, .. } if mix.is_over());
                let bounds = if is_known { node.bounds() } else { shape.bounds() };
                let area = bounds.device_bounds(transform).intersect(picture);
                let FrameResources { budget, caches, .. } = self.resources;
                let mut rasterizer = GlyphRasterizer { budget, caches, scanner: &mut self.scanner };
                rasterizer.coverage(&mut self.glyphs, run, transform, area, self.size)
            }
        }
    }

    fn rect(&mut self, rect: Rect, transform: Transform) -> Result<Coverage, Refusal> {
        let is_slanted = transform.has_skew() && (transform.sx, transform.sy) != (0.0, 0.0);
        if is_slanted || self.resources.rasterizer == Rasterizer::TinySkia {
            return self.rounded_rect(&RoundedRect::uniform(rect, 0.0), transform, Method::Exact);
        }
        let rect = rect.transformed(transform).intersect(self.size.area().into());
        self.spend((rect.width() + rect.height()) as usize * WORK_PER_RECT_PIXEL)?;
        Ok(Coverage::from_rect(rect))
    }

    fn rounded_rect(
        &mut self,
        rounded: &RoundedRect,
        transform: Transform,
        method: Method,
    ) -> Result<Coverage, Refusal> {
        let mut path = PathBuilder::new();
        rounded.push_to(&mut path);
        let Some(path) = path.finish().filter(|_| !rounded.rect.is_empty()) else {
            return Ok(Coverage::default());
        };
        self.scanner.polygon.reset(self.size.area());
        self.scanner.polygon.add_within(
            CORNER_TOLERANCE,
            &path,
            transform,
            self.resources.budget,
        )?;
        self.scanner.scan(FillRule::Winding, method, self.resources.budget)
    }

    fn fill(
        &mut self,
        path: &Path,
        transform: Transform,
        rule: FillRule,
        method: Method,
    ) -> Result<Coverage, Refusal> {
        self.scanner.polygon.reset(self.size.area());
        self.scanner.polygon.add(path, transform, self.resources.budget)?;
        self.scanner.scan(rule, method, self.resources.budget)
    }
}
