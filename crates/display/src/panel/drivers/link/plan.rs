//! Decides how to bring a device up to date: what to copy, which areas to send, and in which codec.

use std::collections::VecDeque;

use ctxd_pixels::Area;
use ctxd_protocol::link::{Abilities, Codec, Cost, Encoder, Info};

use super::estimate::Estimate;
use super::scroll::{self, Scroll};
use super::{flat, preview};
use crate::panel::mirror::Mirror;
use crate::panel::rectangles::{merge_into_rectangles, split_rows};

const MAX_COPIES: usize = 4;
/// What starting a rectangle costs, in unchanged pixels. Those are cheap if the device can read
/// them back or skip them, and dear if they must be sent again.
const RECT_COST_KEEPING: usize = 1024;
const RECT_COST_RESENDING: usize = 128;
/// Taller areas are cut into bands: a rectangle cannot be interrupted, and the screen should fill
/// from the top rather than in columns.
const MAX_BAND_HEIGHT: usize = 96;
/// About what cutting out a flat strip adds, in bytes.
const STRIP_BYTES: u64 = 16;
/// The fewest pixels in a strip on a fast line, and for a device of unknown speed.
const MIN_STRIP: usize = 1536;
const DEFAULT_STRIP: usize = 4096;

pub enum Task {
    Brightness(u8),
    /// Later tasks are in this codec.
    Codec(Codec),
    /// Already marked in the mirror, as is `Copy`.
    Clear(u32),
    Copy(Scroll),
    /// The area in blocks of this side. An `Update` of it comes later in the plan.
    Preview(Area, u8),
    Update(Area),
}

pub struct Planner {
    pub info: Info,
    /// The codec that the user asked for, if the device has it.
    pub forced: Option<Codec>,
    /// The line's time for one byte.
    pub byte_ns: u64,
}

impl Planner {
    pub fn plan(&self, encoder: &Encoder, mirror: &mut Mirror) -> VecDeque<Task> {
        let mut tasks = VecDeque::new();
        let fresh = mirror.is_unknown();
        if fresh {
            let color = mirror.background();
            mirror.mark_filled(mirror.size().area(), color);
            tasks.push_back(Task::Clear(color));
        }
        let mut changes = mirror.changes();
        for _ in 0..if self.info.can_copy() && !fresh { MAX_COPIES } else { 0 } {
            let Some(scroll) = scroll::find(mirror, &changes) else { break };
            mirror.mark_copied(scroll.area, scroll.dx, scroll.dy);
            tasks.push_back(Task::Copy(scroll));
            changes = mirror.changes();
        }
        if changes.is_empty() {
            return tasks;
        }

        let (codec, areas) = self.choose_codec(encoder, changes, fresh, mirror);
        // Blocks are in the fast codec, and whoever asks for the dense one wants the fewest bytes.
        let may_preview = self.info.profile.has(Codec::Fast) && self.forced != Some(Codec::Dense);
        if may_preview
            && let Some(preview) =
                preview::choose(encoder, codec, &self.info, self.byte_ns, &areas, mirror)
        {
            tasks.push_front(Task::Codec(Codec::Fast));
            tasks.extend(preview.areas.iter().map(|&area| Task::Preview(area, preview.side)));
            tasks.push_back(Task::Codec(codec));
        } else {
            tasks.push_front(Task::Codec(codec));
        }
        tasks.extend(areas.into_iter().map(Task::Update));
        tasks
    }

    /// The codec that gets the picture up soonest, and the areas to send in it.
    fn choose_codec(
        &self,
        encoder: &Encoder,
        changes: Vec<Area>,
        fresh: bool,
        mirror: &mut Mirror,
    ) -> (Codec, Vec<Area>) {
        if let Some(codec) = self.fixed_codec() {
            return (codec, self.areas(codec, changes, fresh, mirror));
        }
        let [dense, fast] = [Codec::Dense, Codec::Fast].map(|codec| {
            let areas = self.areas(codec, changes.clone(), fresh, mirror);
            let estimate = Estimate::new(encoder, codec, &self.info, &areas, mirror);
            (estimate.time_ns(codec, &self.info, self.byte_ns), areas)
        });
        if fast.0 < dense.0 { (Codec::Fast, fast.1) } else { (Codec::Dense, dense.1) }
    }

    /// The codec, if it does not depend on the picture.
    fn fixed_codec(&self) -> Option<Codec> {
        let profile = &self.info.profile;
        if !profile.has(Codec::Dense) {
            return Some(Codec::Fast);
        }
        // A device of version 1 states no cost.
        self.forced.or((profile.dense_cost == Cost::default()).then_some(Codec::Dense))
    }

    /// Rectangles that cover `changes`, and are no larger than the device takes.
    fn areas(&self, codec: Codec, changes: Vec<Area>, fresh: bool, mirror: &Mirror) -> Vec<Area> {
        let keeps = codec == Codec::Fast || self.info.abilities.contains(Abilities::READ_BACK);
        let rect_cost = if keeps || fresh { RECT_COST_KEEPING } else { RECT_COST_RESENDING };
        let pieces = merge_into_rectangles(changes, rect_cost)
            .into_iter()
            .flat_map(|area| split_rows(area, MAX_BAND_HEIGHT))
            .flat_map(|band| columns(band, self.info.profile.max_width.into()));
        if codec == Codec::Fast {
            return pieces.collect();
        }
        let mut parts = Vec::new();
        pieces.for_each(|piece| flat::split(mirror, piece, self.min_strip(), &mut parts));
        parts
    }

    /// From how many pixels a fill saves the dense decoder more time than it costs the line.
    fn min_strip(&self) -> usize {
        let pixel_ns = self.info.profile.dense_cost.pixel_ns;
        (STRIP_BYTES * self.byte_ns)
            .checked_div(pixel_ns.into())
            .map_or(DEFAULT_STRIP, |pixels| (pixels as usize).max(MIN_STRIP))
    }
}

/// `area` in as few equal columns of at most `width` as hold it.
fn columns(area: Area, width: usize) -> impl Iterator<Item = Area> {
    let flip = |area: Area| Area::new(area.top, area.left, area.bottom, area.right);
    split_rows(flip(area), width).map(flip)
}
