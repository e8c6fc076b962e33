//! What an arrow key does when the focused element has no use for it.

use std::ops::Range;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::kinds::WidgetKind;
use ctxd_scene::Rect;

use super::Interface;
use crate::view::{Hit, Part, Vec2, X, Y};

/// Controls whose distances differ by less than this are in one row, of which the nearest is taken.
const ROW_TOLERANCE: f32 = 12.0;

#[derive(Clone, Copy)]
pub struct Arrow {
    pub axis: usize,
    /// Right or down.
    pub is_forwards: bool,
}

impl Arrow {
    pub fn named(key: &str) -> Option<Self> {
        let (axis, is_forwards) = match key {
            "left" => (X, false),
            "right" => (X, true),
            "up" => (Y, false),
            "down" => (Y, true),
            _ => return None,
        };
        Some(Self { axis, is_forwards })
    }

    /// Where `rect` begins and ends for one who goes this way.
    fn along(self, rect: Rect) -> Vec2 {
        let [start, end] = span(rect, self.axis);
        if self.is_forwards { [start, end] } else { [-end, -start] }
    }

    /// How far `to` lies beyond `from`, ahead and to the side. Left and right keep to their row.
    fn distance(self, from: Rect, to: Rect) -> Option<Vec2> {
        let [from_start, from_end] = self.along(from);
        let [to_start, _] = self.along(to);
        let [a, b] = [from, to].map(|rect| span(rect, 1 - self.axis));
        let aside = (a[0] - b[1]).max(b[0] - a[1]);
        let is_ahead = to_start >= (from_start + from_end) / 2.0;
        (is_ahead && (self.axis == Y || aside < 0.0))
            .then_some([(to_start - from_end).max(0.0), aside.max(-1.0)])
    }
}

fn span(rect: Rect, axis: usize) -> Vec2 {
    [[rect.left, rect.right], [rect.top, rect.bottom]][axis]
}

impl Interface {
    /// Moves the focus, or scrolls where there is no control to move it to.
    pub(super) fn arrow_key(&mut self, arrow: Arrow, name: &str) -> Option<ElementId> {
        // The focus can never enter a region without controls, so nothing else would scroll it.
        let region = self.region_for_keys();
        let is_plain = |id| self.tab_stops(self.model.document.subtree(id)).next().is_none();
        if region.is_some_and(is_plain) && self.scroll_key(region, name) {
            return None;
        }
        let Some(focus) = self.state.focus else { return self.first_arrow(arrow, name) };
        let scrolls = |id: &ElementId| self.layout.boxes[*id].range[arrow.axis] > 0.0;
        let regions: Vec<_> = self.model.self_and_ancestors(Some(focus)).filter(scrolls).collect();
        for region in regions {
            // Going further than this at once would skip what lies between the controls.
            let [start, end] = span(self.layout.boxes[region].viewport, arrow.axis);
            let inside = self.tab_stops(self.model.document.subtree(region));
            let edge = arrow.along(self.layout.boxes[region].viewport)[1];
            let near = inside
                .filter(|id| arrow.along(self.stop_rect(*id))[0] < edge + (end - start) / 2.0);
            if let Some(next) = self.neighbour(focus, arrow, near) {
                self.focus_by_key(Some(next));
                return None;
            } else if self.can_scroll(region, arrow) {
                self.scroll_key(Some(region), name);
                return None;
            }
        }
        match self.neighbour(focus, arrow, self.stops_in_view()) {
            Some(next) => self.focus_by_key(Some(next)),
            None if arrow.axis == X => self.tab(arrow.is_forwards),
            None => self.wrap_around(focus, arrow.is_forwards),
        }
        None
    }

    /// Goes from the top or the bottom to a control that was passed by, so that up and down alone
    /// reach every column.
    fn wrap_around(&mut self, focus: ElementId, forwards: bool) {
        let all = self.tab_stops(0..self.model.args.len());
        let passed_by: Vec<_> =
            all.filter(|id| *id != focus && !self.visited.contains(id)).collect();
        match if forwards { passed_by.first() } else { passed_by.last() } {
            Some(&next) => self.focus_by_key(Some(next)),
            None => {
                self.visited.clear();
                self.tab(forwards);
            }
        }
    }

    /// With no focus yet, left and right turn pages. Otherwise the first control that is wholly in
    /// view takes the focus, and failing that the key scrolls.
    fn first_arrow(&mut self, arrow: Arrow, name: &str) -> Option<ElementId> {
        let is_pages =
            |id: &ElementId| arrow.axis == X && self.model.kind(*id) == WidgetKind::Pages;
        if let Some(pages) = self.stops_in_view().filter(is_pages).min() {
            self.focus_by_key(Some(pages));
            return self.physical_key(name);
        }
        let is_whole =
            |hit: &&Hit| hit.target.owner.is_some_and(|id| hit.rect == self.layout.boxes[id].rect);
        let first_whole = self.stops_among(self.hits.iter().filter(is_whole)).min();
        if first_whole.is_some() || !self.scroll_key(self.region_for_keys(), name) {
            self.focus_by_key(first_whole.or(self.stops_in_view().min()));
        }
        None
    }

    fn can_scroll(&self, id: ElementId, Arrow { axis, is_forwards }: Arrow) -> bool {
        let layout_box = &self.layout.boxes[id];
        layout_box.scroll[axis] != if is_forwards { layout_box.range[axis] } else { 0.0 }
    }

    fn is_tab_stop(&self, id: ElementId) -> bool {
        self.model.is_enabled(id) && self.model.widget(id).is_tab_stop()
    }

    pub(super) fn tab_stops(
        &self,
        ids: Range<ElementId>,
    ) -> impl DoubleEndedIterator<Item = ElementId> {
        ids.filter(|id| self.is_tab_stop(*id))
    }

    fn stops_in_view(&self) -> impl Iterator<Item = ElementId> {
        self.stops_among(self.hits.iter())
    }

    fn stops_among<'a>(
        &self,
        hits: impl Iterator<Item = &'a Hit>,
    ) -> impl Iterator<Item = ElementId> {
        let hits = hits.filter(|hit| hit.target.part == Part::Whole && !hit.rect.is_empty());
        hits.filter_map(|hit| hit.target.owner).filter(|id| self.is_tab_stop(*id))
    }

    /// Where the user sees a control to be. For pages, that is their tabs.
    fn stop_rect(&self, id: ElementId) -> Rect {
        let layout_box = &self.layout.boxes[id];
        match self.model.kind(id) {
            WidgetKind::Pages => Rect { bottom: layout_box.viewport.top, ..layout_box.rect },
            _ => layout_box.rect,
        }
    }

    /// The nearest of `candidates` in the arrow's direction. Of equals, the first in the document.
    fn neighbour(
        &self,
        focus: ElementId,
        arrow: Arrow,
        candidates: impl Iterator<Item = ElementId>,
    ) -> Option<ElementId> {
        let from = self.stop_rect(focus);
        let distance = |id| Some((id, arrow.distance(from, self.stop_rect(id))?));
        let ahead: Vec<_> = candidates.filter(|id| *id != focus).filter_map(distance).collect();
        let least = ahead.iter().map(|(_, [ahead, _])| *ahead).reduce(f32::min)?;
        let row = ahead.into_iter().filter(|(_, [ahead, _])| *ahead < least + ROW_TOLERANCE);
        row.min_by(|(a, [_, x]), (b, [_, y])| x.total_cmp(y).then(a.cmp(b))).map(|(id, _)| id)
    }
}
