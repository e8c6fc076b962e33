//! Effects, each drawn whole for the part of the picture that its clips leave.

mod blur;
mod project;
mod repeat;
mod resample;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use ctxd_pixels::{Area, Bitmap, Size};
use ctxd_scene::{Effect, Hasher, Node, Rect, Transform};

use super::Refusal;
use super::coverage::{BLOCK, Coverage};
use super::list::{Content, Item};
use super::pass::Pass;
use super::prepare::Source;

/// The result of an effect.
pub struct Offscreen {
    /// Where it lies in the picture. The bitmap shares its corner, and may be larger.
    pub area: Area,
    pub bitmap: Bitmap,
}

impl Offscreen {
    pub fn bytes(&self) -> usize {
        self.bitmap.bytes().len()
    }
}

/// A request for the pixels of `area`, from an effect on `child`.
#[derive(Clone, Copy)]
struct Job<'a> {
    pass: Pass<'a>,
    child: &'a Node,
    transform: Transform,
    area: Area,
}

/// Where the item of an effect paints, and with what.
pub fn prepare<'a>(
    pass: Pass<'_>,
    item: &Item<'_>,
    effect: &Effect,
    child: &Node,
) -> Result<(Arc<Coverage>, Source<'a>), Refusal> {
    let (area, key) = area_and_key(item);
    let job = Job { pass, child, transform: item.transform, area };
    let picture = |draw: &dyn Fn() -> Result<Bitmap, Refusal>| {
        let make = || Ok(Offscreen { area, bitmap: draw()? });
        let offscreen = pass.caches.effects.get_or_make(key, make)?;
        pass.budget.reserve(offscreen.bytes())?;
        let coverage = Coverage::of_rect(area.intersect(item.area).into());
        Ok((coverage.into(), Source::Offscreen(offscreen)))
    };
    match *effect {
        // As coverage, a shadow costs memory only along its edge.
        Effect::Shadow { sigma, color } => {
            let make = || Ok(Coverage::of_mask(area, &blur::alphas(job, sigma)?));
            Ok((pass.caches.coverage.get_or_make(key, make)?, Source::Solid(color.to_pixel())))
        }
        Effect::Blur { sigma } => picture(&|| blur::colors(job, sigma)),
        Effect::Repeat { tile, area } => picture(&|| repeat::draw(job, tile, area)),
        Effect::Resample => picture(&|| resample::draw(job)),
        Effect::Project(ref projection) => picture(&|| project::draw(job, projection)),
    }
}

/// The least that making an effect takes.
pub struct Cost {
    pub key: u64,
    pub work: usize,
    /// What its result holds for the rest of the frame.
    pub memory: usize,
}

/// `None` unless the item is an effect that has yet to be made.
pub fn forecast(pass: Pass<'_>, item: &Item<'_>) -> Option<Cost> {
    let Content::Effect(effect, _) = item.content else { return None };
    let (area, key) = area_and_key(item);
    let work = match *effect {
        Effect::Shadow { sigma, .. } => blur::Plan::new(sigma, item.transform, area).least_work(1),
        Effect::Blur { sigma } => blur::Plan::new(sigma, item.transform, area).least_work(4),
        Effect::Repeat { .. } | Effect::Resample | Effect::Project(_) => 0,
    };
    let memory = if matches!(effect, Effect::Shadow { .. }) { 0 } else { area.size().bytes() };
    let is_made = pass.caches.coverage.has(key) || pass.caches.effects.has(key);
    (!is_made && !area.is_empty()).then_some(Cost { key, work, memory })
}

fn area_and_key(item: &Item<'_>) -> (Area, u64) {
    let area = item.node.device_bounds(item.transform).intersect(item.visible).align_out(BLOCK);
    (area, Hasher::new().plain((item.node.hash(), area)).content(&item.transform).finish())
}

impl Job<'_> {
    /// The result of an effect that comes down to drawing `node` in place of the child.
    fn draw(self, node: &Node) -> Result<Bitmap, Refusal> {
        self.pass.offscreen(node, self.transform, self.area)
    }

    /// A box around the area, in the child's coordinates.
    fn view(self) -> Rect {
        self.transform.invert().map_or(Rect::EMPTY, |back| Rect::from(self.area).transformed(back))
    }

    /// How many pixels long a unit of the child is, across and down.
    fn scale(self) -> [f32; 2] {
        let Transform { sx, kx, ky, sy, .. } = self.transform;
        [sx.hypot(ky), kx.hypot(sy)]
    }
}

/// A result with no pixels, which is transparent all over.
fn nothing() -> Bitmap {
    Bitmap::new(Size::new(0, 0))
}
