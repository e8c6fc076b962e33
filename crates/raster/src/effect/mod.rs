//! Effects. Each is drawn whole, for all of the picture that its clips leave, whatever the damage.

mod bilinear;
mod blur;
mod displace;
mod job;
mod project;
mod repeat;
mod resample;
mod shared;
mod turbulence;

#[cfg(test)]
mod tests;

use std::sync::Arc;

use ctxd_pixels::{Area, Bitmap};
use ctxd_scene::{Effect, Hasher, Node};

use self::job::Job;
use crate::budget::Refusal;
use crate::coverage::{BLOCK, Coverage};
use crate::item::{Content, Item, Offscreen, Source};
use crate::resources::FrameResources;

/// Where the item of an effect paints, and with what.
pub fn prepare<'a>(
    resources: FrameResources<'_>,
    item: &Item<'_>,
    effect: &Effect,
    child: &Node,
) -> Result<(Arc<Coverage>, Source<'a>), Refusal> {
    let (area, key) = area_and_key(item);
    let job = Job { resources, child, transform: item.transform, area };
    let picture = |draw: &dyn Fn() -> Result<Bitmap, Refusal>| {
        let make = || Ok(Offscreen { area, bitmap: draw()? });
        let offscreen = resources.caches.effects.get_or_make(key, make)?;
        resources.budget.reserve(offscreen.bytes())?;
        let coverage = Coverage::from_rect(area.intersect(item.area).into());
        Ok((coverage.into(), Source::Offscreen(offscreen)))
    };
    match *effect {
        // As coverage, a shadow costs memory only along its edge.
        Effect::Shadow { sigma, color } => {
            let make = || Ok(Coverage::from_mask(area, &blur::alphas(job, sigma)?));
            Ok((resources.caches.coverage.get_or_make(key, make)?, Source::Solid(color.to_pixel())))
        }
        Effect::Blur { sigma } => picture(&|| blur::colors(job, sigma)),
        Effect::Repeat { tile, area, spread } => picture(&|| repeat::draw(job, tile, area, spread)),
        Effect::Resample => picture(&|| resample::draw(job)),
        Effect::Shared => picture(&|| shared::draw(job)),
        Effect::Project(ref projection) => picture(&|| project::draw(job, projection)),
        Effect::Displace(ref displacement) => picture(&|| displace::draw(job, displacement)),
        Effect::Turbulence(ref noise) => picture(&|| turbulence::draw(job, noise)),
    }
}

/// A lower bound on what drawing an effect costs.
pub struct Cost {
    /// Equal for effects with the same result. `None` if that is too large to cache, and so is made
    /// again for each use.
    pub key: Option<u64>,
    pub work: usize,
    /// What its result holds for the rest of the frame.
    pub memory: usize,
}

/// `None` unless the item is an effect that has yet to be made.
pub fn forecast(resources: FrameResources<'_>, item: &Item<'_>) -> Option<Cost> {
    let Content::Effect(effect, child) = item.content else { return None };
    let (area, key) = area_and_key(item);
    let work = match *effect {
        Effect::Shadow { sigma, .. } => blur::Plan::new(sigma, item.transform, area).least_work(1),
        Effect::Blur { sigma } => blur::Plan::new(sigma, item.transform, area).least_work(4),
        Effect::Project(ref projection) => {
            let job = Job { resources, child, transform: item.transform, area };
            project::Plan::new(job, projection).map_or(0, |plan| plan.work(resources.budget))
        }
        Effect::Displace(_) => area.size().pixel_count().saturating_mul(displace::WORK_PER_PIXEL),
        Effect::Turbulence(ref noise) => {
            turbulence::work(noise, area.size().pixel_count(), resources.budget)
        }
        Effect::Repeat { .. } | Effect::Resample | Effect::Shared => 0,
    };
    let memory = if matches!(effect, Effect::Shadow { .. }) { 0 } else { area.size().bytes() };
    let is_made = resources.caches.coverage.contains(key) || resources.caches.effects.contains(key);
    let key = resources.caches.effects.can_hold(memory).then_some(key);
    (!is_made && !area.is_empty()).then_some(Cost { key, work, memory })
}

fn area_and_key(item: &Item<'_>) -> (Area, u64) {
    let area = item.node.device_bounds(item.transform).intersect(item.visible).align_out(BLOCK);
    (area, Hasher::new().plain((item.node.hash(), area)).content(&item.transform).finish())
}
