//! Tells beforehand that a frame will pass its budget, so that it is refused without the wait.
//!
//! Each figure here is at most what drawing goes on to spend, so no frame that fits is refused.

use ctxd_pixels::Area;
use ctxd_scene::Paint;
use foldhash::HashSet;

use super::list::{Alteration, Content, Item};
use super::pass::Pass;
use super::prepare::{Prepared, Preparer, Source};
use super::{Refusal, effect, work};

/// More than a pixel of anything but a gradient's stops is likely to cost.
const DEAR_PIXEL: usize = 128;

/// A quick and generous guess, which spares ordinary frames the forecast.
pub fn is_worthwhile(pass: Pass<'_>, items: &[&Item<'_>]) -> bool {
    let mut guess = 0_usize;
    for_each_item(items.iter().copied(), &mut |item| {
        let per_pixel = match item.content {
            Content::Shape(_, Paint::Solid(_)) if item.mix.is_over() => 1,
            Content::Shape(_, Paint::Gradient(gradient)) => DEAR_PIXEL + gradient.stops.len(),
            _ => DEAR_PIXEL,
        };
        guess = guess.saturating_add(item.area.size().pixel_count().saturating_mul(per_pixel));
    });
    pass.budget.afford(guess).is_err()
}

/// Refuses if preparing the items' effects would pass the budget. Equal ones may be made only once,
/// and one that lies in the box of its clips is taken to be seen.
pub fn check_effects(pass: Pass<'_>, items: &[&Item<'_>]) -> Result<(), Refusal> {
    let (mut seen, mut work, mut memory) = (HashSet::default(), 0_usize, 0_usize);
    for_each_item(items.iter().copied(), &mut |item| {
        if let Some(cost) = effect::forecast(pass, item)
            && seen.insert(cost.key)
        {
            (work, memory) = (work.saturating_add(cost.work), memory.saturating_add(cost.memory));
        }
    });
    pass.budget.afford(work).and_then(|()| pass.budget.afford_memory(memory))
}

fn for_each_item<'i, 'a: 'i>(
    items: impl IntoIterator<Item = &'i Item<'a>>,
    visit: &mut dyn FnMut(&Item<'_>),
) {
    for item in items {
        visit(item);
        if let Content::Layer(inside, alteration) = &item.content {
            for_each_item(inside, visit);
            if let Alteration::Mask(_, mask) = alteration {
                for_each_item(mask, visit);
            }
        }
    }
}

/// What painting the items in `window` will cost.
pub fn painting<'i, 'a: 'i>(
    preparer: &mut Preparer<'_>,
    items: impl IntoIterator<Item = &'i Item<'a>>,
    window: Area,
) -> Result<usize, Refusal> {
    items.into_iter().try_fold(0_usize, |sum, item| {
        let area = item.area.intersect(window);
        let more = if area.is_empty() { 0 } else { item_painting(preparer, item, area)? };
        Ok(sum.saturating_add(more).saturating_add(work::VISIT))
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
        return Ok(work::solid(touched));
    }
    let mut sum =
        work::filling(item, source, covered).saturating_add(work::mixing(item, area, touched));
    if let Content::Layer(inside, alteration) = &item.content {
        sum = sum.saturating_add(painting(preparer, inside, covered)?);
        if let Alteration::Mask(_, mask) = alteration {
            sum = sum.saturating_add(painting(preparer, mask, covered)?);
        }
    }
    Ok(sum)
}
