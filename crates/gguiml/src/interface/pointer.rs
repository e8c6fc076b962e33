//! Hovering, pressing, dragging and the wheel.

use std::time::Duration;

use ctxd_input::Action;
use ctxd_scene::Rect;

use super::{Dirty, Interface};
use crate::document::ElementId;
use crate::model::Model;
use crate::schema::Arg;
use crate::view::{Part, Target, Vec2, X, Y};
use crate::widgets::{Drag, DragStart, Scrolling, Tap};

/// How long the pointer rests, or a finger holds, before a tooltip shows.
const TOOLTIP_DELAY: Duration = Duration::from_millis(500);
/// How far a press may wander and still be a tap rather than a scroll.
const TAP_SLOP: f32 = 8.0;

/// What the pointer is doing between a press and its release.
#[derive(Clone, Copy)]
pub struct Gesture {
    target: Target,
    origin: Vec2,
    /// `None` while it may still be a tap.
    drag: Option<DragMode>,
}

#[derive(Clone, Copy)]
enum DragMode {
    /// The target's content follows the pointer from this scroll offset.
    Content(Vec2),
    /// A scroll bar's thumb follows the pointer from this scroll offset.
    Thumb { axis: usize, from: Vec2 },
    /// The target's widget handles it.
    Widget { start_rect: Rect },
}

impl Gesture {
    pub fn is_possible(&self, model: &Model) -> bool {
        self.target.part == Part::Chip || self.target.owner.is_none_or(|id| model.is_enabled(id))
    }
}

impl Interface {
    /// Returns the element whose event fires, if any.
    pub(super) fn pointer(
        &mut self,
        action: Action,
        at: Vec2,
        button: u8,
        touch: bool,
        now: Duration,
    ) -> Option<ElementId> {
        match action {
            Action::Move if self.gesture.is_some() => self.drag(at),
            Action::Move if !touch => self.hover(Some(at), now),
            Action::Press if button <= 1 => {
                self.hover((!touch).then_some(at), now);
                self.press(at, touch, now);
            }
            Action::Release if button <= 1 => {
                let pressed = self.release(at, touch);
                self.hover((!touch).then_some(at), now);
                self.hide_tooltip();
                return pressed;
            }
            _ => {}
        }
        None
    }

    fn hit(&self, [x, y]: Vec2) -> Option<Target> {
        self.hits.iter().rev().find(|hit| hit.rect.has_point(x, y)).map(|hit| hit.target)
    }

    /// The target of a press. A press on a child of a focusable element goes to that element.
    fn responder(&self, at: Vec2) -> Option<Target> {
        let target = self.hit(at)?;
        if target.owner.is_none() || target.part == Part::Chip {
            return Some(target);
        }
        let live =
            || self.model.self_and_ancestors(target.owner).filter(|id| self.model.is_enabled(*id));
        let nearest = live().next()?;
        if target.part != Part::Whole && target.owner == Some(nearest) {
            return Some(target);
        }
        let control = live().find(|id| self.model.kind(*id).spec().focusable);
        Some(Target::of(control.unwrap_or(nearest), Part::Whole))
    }

    pub(super) fn hover(&mut self, at: Option<Vec2>, now: Duration) {
        let target = at.and_then(|at| self.hit(at));
        if std::mem::replace(&mut self.state.hover, target) != target {
            self.invalidate(Dirty::Style);
        }
        self.schedule_tooltip(at, now);
    }

    fn schedule_tooltip(&mut self, at: Option<Vec2>, now: Duration) {
        let model = &self.model;
        let owner = at.and_then(|at| self.hit(at)?.owner).filter(|id| model.is_enabled(*id));
        let id = model
            .self_and_ancestors(owner)
            .find(|id| !model.args[*id].text(Arg::Tooltip).is_empty());
        if id.is_none() || id != self.state.tooltip.map(|(id, _)| id) {
            let waiting = self.pending_tooltip.filter(|(_, waiting, _)| Some(*waiting) == id);
            let due = waiting.map_or(now + TOOLTIP_DELAY, |(due, ..)| due);
            self.hide_tooltip();
            self.pending_tooltip = id.zip(at).map(|(id, at)| (due, id, at));
        }
    }

    pub(crate) fn hide_tooltip(&mut self) {
        self.pending_tooltip = None;
        if self.state.tooltip.take().is_some() {
            self.invalidate(Dirty::Style);
        }
    }

    fn activate(&mut self, target: Option<Target>) {
        if std::mem::replace(&mut self.state.active, target) != target {
            self.invalidate(Dirty::Style);
        }
    }

    /// Brings every window around an element to the front of its `z`.
    pub(super) fn raise(&mut self, id: Option<ElementId>) {
        for id in self.model.self_and_ancestors(id).filter(|id| self.model.widget(*id).is_window())
        {
            self.raise_count += 1;
            self.state.elements[id].raised = self.raise_count;
        }
        self.invalidate(Dirty::Layout);
    }

    fn press(&mut self, at: Vec2, touch: bool, now: Duration) {
        self.hide_tooltip();
        if touch {
            self.schedule_tooltip(Some(at), now);
        }
        let target = self.responder(at).unwrap_or(Target::screen(Part::Whole));
        self.activate(Some(target));
        self.raise(target.owner);
        let drag = target.owner.and_then(|id| match target.part {
            Part::Thumb(axis) => Some(DragMode::Thumb { axis, from: self.layout.boxes[id].scroll }),
            part => self.offer_drag(id, DragStart::Press(part)),
        });
        self.gesture = Some(Gesture { target, origin: at, drag });
    }

    fn offer_drag(&self, id: ElementId, start: DragStart) -> Option<DragMode> {
        let start_rect = self.layout.boxes[id].relative_rect();
        self.model
            .widget(id)
            .accepts_drag(self, id, start)
            .then_some(DragMode::Widget { start_rect })
    }

    /// The drag that a press on `target` turns into once it has moved by `distance`.
    fn start_drag(&self, target: Target, distance: Vec2) -> Option<(ElementId, DragMode)> {
        let axis = if distance[X].abs() > distance[Y].abs() { X } else { Y };
        if distance[axis].abs() <= TAP_SLOP || target.part != Part::Whole {
            return None;
        }
        let boxes = &self.layout.boxes;
        let around = || self.model.self_and_ancestors(target.owner);
        if let Some(id) = around().find(|id| boxes[*id].range[axis] > 0.0) {
            return Some((id, DragMode::Content(boxes[id].scroll)));
        }
        for id in around() {
            let widget = self.model.widget(id);
            if let Some(drag) = self.offer_drag(id, DragStart::Move) {
                return Some((id, drag));
            } else if widget.spec().focusable || widget.is_window() {
                break;
            }
        }
        None
    }

    fn drag(&mut self, at: Vec2) {
        let Some(mut gesture) = self.gesture else { return };
        let distance = [X, Y].map(|axis| at[axis] - gesture.origin[axis]);
        if gesture.drag.is_none() {
            let Some((id, drag)) = self.start_drag(gesture.target, distance) else {
                let over = self.responder(at) == Some(gesture.target);
                return self.activate(over.then_some(gesture.target));
            };
            gesture = Gesture { target: Target::of(id, Part::Whole), drag: Some(drag), ..gesture };
            self.gesture = Some(gesture);
            self.activate(None);
        }
        let Some((id, mode)) = gesture.target.owner.zip(gesture.drag) else { return };
        let layout_box = &self.layout.boxes[id];
        let scroll = &mut self.state.elements[id].scroll;
        match mode {
            DragMode::Content(from) => *scroll = [X, Y].map(|axis| from[axis] - distance[axis]),
            DragMode::Thumb { axis, from } => {
                let (_, travel) = layout_box.thumb(axis);
                scroll[axis] =
                    from[axis] + distance[axis] * layout_box.range[axis] / travel.max(1.0);
            }
            DragMode::Widget { start_rect } => {
                let drag = Drag { part: gesture.target.part, start_rect, distance };
                return self.model.widget(id).drag(self, id, drag);
            }
        }
        self.hide_tooltip();
        self.invalidate(Dirty::Layout);
    }

    /// Returns the element whose event fires, if any.
    fn release(&mut self, at: Vec2, touch: bool) -> Option<ElementId> {
        self.drag(at);
        let Gesture { target, drag, .. } = self.gesture.take()?;
        self.activate(None);
        let over = self.responder(at).unwrap_or(Target::screen(Part::Whole));
        if drag.is_some() || over != target {
            return None;
        }
        match (target.owner, target.part) {
            (Some(id), part) => {
                return self.model.widget(id).tap(self, id, Tap { part, at, touch });
            }
            (None, Part::Key(index)) => return self.screen_key(index),
            (None, Part::Whole) => self.focus_by_tap(None),
            (None, _) => {}
        }
        None
    }

    pub(super) fn wheel(&mut self, at: Vec2, distance: Vec2) {
        self.hide_tooltip();
        let under = self.hit(at).filter(|hit| hit.part != Part::Chip).and_then(|hit| hit.owner);
        self.scroll_by(under, distance);
    }

    /// On each axis, scrolls the innermost region around `id` that can go further.
    pub(super) fn scroll_by(&mut self, id: Option<ElementId>, distance: Vec2) {
        for axis in [X, Y].into_iter().filter(|axis| distance[*axis].is_finite()) {
            for id in self.model.self_and_ancestors(id).filter(|id| self.model.is_enabled(*id)) {
                let range = self.layout.boxes[id].range;
                let scroll = &mut self.state.elements[id].scroll;
                // Most mice have only a vertical wheel, so it also moves what scrolls only sideways.
                let is_text = self.model.kind(id).spec().scrolling == Scrolling::Text;
                let along = if range[Y] == 0.0 && !is_text { X } else { axis };
                let wanted = (scroll[along] + distance[axis]).min(range[along]).max(0.0);
                if std::mem::replace(&mut scroll[along], wanted) != wanted {
                    self.dirty = Dirty::Style;
                    break;
                }
            }
        }
    }
}
