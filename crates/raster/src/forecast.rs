//! Predicts that a frame will exceed its budget, so that it is refused before the work is done.
//!
//! Each figure here is at most what drawing goes on to spend, so no frame that fits is refused.

use ctxd_pixels::Area;
use ctxd_scene::{Effect, Paint};
use foldhash::HashSet;

use crate::budget::{Budget, Refusal};
use crate::item::{Content, Item, LayerFilter, Prepared, Source};
use crate::paint::color_filter;
use crate::prepare::Preparer;
use crate::resources::FrameResources;
use crate::{cost, effect};

/// More than any pixel is likely to cost, apart from the stops of a gradient.
const HIGH_WORK_PER_PIXEL: usize = 128;
/// The same for perspective and noise.
const HIGH_WORK_PER_SLOW_PIXEL: usize = 512;

/// A quick overestimate, so that ordinary frames can skip the forecast.
pub fn may_exceed_budget(budget: &Budget, items: &[&Item<'_>]) -> bool {
    let mut guess = 0_usize;
    for_each_item(items.iter().copied(), &mut |item| {
        let per_pixel = match item.content {
            Content::Shape(_, Paint::Solid(_)) if item.mix.is_over() => 1,
            Content::Shape(_, Paint::Gradient(gradient)) => {
                HIGH_WORK_PER_PIXEL + gradient.stops.len()
            }
            Content::Layer(_, LayerFilter::Color(filter, _)) => {
                HIGH_WORK_PER_PIXEL + color_filter::work_per_pixel(filter)
            }
            Content::Effect(Effect::Project(_) | Effect::Turbulence(_), _) => {
                HIGH_WORK_PER_SLOW_PIXEL * budget.scale()
            }
            _ => HIGH_WORK_PER_PIXEL,
        };
        guess = guess.saturating_add(item.area.size().pixel_count().saturating_mul(per_pixel));
    });
    budget.check_work(guess).is_err()
}

/// Refuses if preparing the items' effects would exceed the budget. Equal effects count once,
/// if they can be cached. An effect inside the bounding box of its clips counts as visible.
pub fn check_effects(resources: FrameResources<'_>, items: &[&Item<'_>]) -> Result<(), Refusal> {
    let mut seen = HashSet::default();
    let mut work = 0_usize;
    let mut memory = 0_usize;
    for_each_item(items.iter().copied(), &mut |item| {
        if let Some(cost) = effect::forecast(resources, item)
            && cost.key.is_none_or(|key| seen.insert(key))
        {
            work = work.saturating_add(cost.work);
            memory = memory.saturating_add(cost.memory);
        }
    });
    resources.budget.check_work(work).and_then(|()| resources.budget.check_memory(memory))
}

fn for_each_item<'i, 'a: 'i>(
    items: impl IntoIterator<Item = &'i Item<'a>>,
    visit: &mut dyn FnMut(&Item<'_>),
) {
    for item in items {
        visit(item);
        if let Content::Layer(inside, filter) = &item.content {
            for_each_item(inside, visit);
            for_each_item(filter.second_input(), visit);
        }
    }
}

/// What painting the items in `region` will cost.
pub fn painting<'i, 'a: 'i>(
    preparer: &mut Preparer<'_>,
    items: impl IntoIterator<Item = &'i Item<'a>>,
    region: Area,
) -> Result<usize, Refusal> {
    items.into_iter().try_fold(0_usize, |sum, item| {
        let area = item.area.intersect(region);
        let more = if area.is_empty() { 0 } else { item_painting(preparer, item, area)? };
        Ok(sum.saturating_add(more).saturating_add(cost::VISIT))
    })
}

fn item_painting(
    preparer: &mut Preparer<'_>,
    item: &Item<'_>,
    area: Area,
) -> Result<usize, Refusal> {
    let Prepared { coverage, source, .. } = preparer.prepared(item)?;
    let (touched, covered) = coverage.spans(area).fold((0, Area::EMPTY), |(count, all), span| {
        (count + span.area.size().pixel_count(), all.union(span.area))
    });
    if covered.is_empty() || (matches!(source, Source::Solid(_)) && item.mix.is_over()) {
        return Ok(cost::solid(touched));
    }
    let mut sum =
        cost::filling(item, source, covered).saturating_add(cost::mixing(item, area, touched));
    if let Content::Layer(inside, filter) = &item.content {
        sum = sum.saturating_add(painting(preparer, inside, covered)?);
        sum = sum.saturating_add(painting(preparer, filter.second_input(), covered)?);
    }
    Ok(sum)
}
