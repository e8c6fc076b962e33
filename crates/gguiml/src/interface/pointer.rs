//! Hovering, pressing, dragging and the wheel.

use std::time::Duration;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_input::Action;
use ctxd_scene::Rect;

use super::{Dirty, Interface};
use crate::model::Model;
use crate::view::{Part, Target, Vec2, X, Y};
use crate::widgets::{Drag, DragPhase, DragStart, Scrolling, Tap};

/// How long the pointer rests, or a finger holds, before a tooltip shows.
const TOOLTIP_DELAY: Duration = Duration::from_millis(500);
/// How far a press may wander and still be a tap rather than a scroll.
const TAP_SLOP: f32 = 8.0;
/// How long a button with `repeat=on` is held before it first fires, and then between its events.
const REPEAT_DELAY: Duration = Duration::from_millis(400);
const REPEAT_INTERVAL: Duration = Duration::from_millis(100);

/// What the pointer is doing between a press and its release.
#[derive(Clone, Copy)]
pub struct Gesture {
    target: Target,
    origin: Vec2,
    /// `None` while it may still be a tap.
    drag: Option<DragMode>,
    /// When a button that repeats next fires.
    pub next_repeat: Option<Duration>,
    has_repeated: bool,
}

#[derive(Clone, Copy)]
enum DragMode {
    /// The target's content follows the pointer from this scroll offset.
    Content(Vec2),
    /// A scroll bar's thumb follows the pointer from this scroll offset.
    Thumb { axis: usize, from: Vec2 },
    /// The open menu follows the pointer from this scroll offset.
    Menu(f32),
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
            Action::Move if self.gesture.is_some() => self.drag(at, DragPhase::Move),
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
        let control = live().find(|id| self.model.widget(*id).spec().focusable);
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
        self.state.held = None;
        let target = self.responder(at).unwrap_or(Target::screen(Part::Whole));
        let repeats = target.owner.is_some_and(|id| self.model.args[id].is_on(Arg::Repeat));
        if touch && !repeats {
            self.schedule_tooltip(Some(at), now);
        }
        self.activate(Some(target));
        self.raise(target.owner);
        let drag = target.owner.and_then(|id| match target.part {
            Part::Thumb(axis) => Some(DragMode::Thumb { axis, from: self.layout.boxes[id].scroll }),
            part => self.offer_drag(id, DragStart::Press(part)),
        });
        let next_repeat = repeats.then_some(now + REPEAT_DELAY);
        self.gesture = Some(Gesture { target, origin: at, drag, next_repeat, has_repeated: false });
        if let Some(DragMode::Widget { .. }) = drag {
            self.drag(at, DragPhase::Press);
        }
    }

    /// Fires a held button if that is due, unless the pointer has slid off it.
    pub(super) fn repeat(&mut self, now: Duration) {
        let is_due = |gesture: &&mut Gesture| gesture.next_repeat.is_some_and(|due| due <= now);
        let Some(gesture) = self.gesture.as_mut().filter(is_due) else { return };
        gesture.next_repeat = Some(now + REPEAT_INTERVAL);
        if let Some(id) = gesture.target.owner.filter(|_| self.state.active == Some(gesture.target))
        {
            gesture.has_repeated = true;
            self.fire(id);
        }
    }

    fn offer_drag(&self, id: ElementId, start: DragStart) -> Option<DragMode> {
        let start_rect = self.layout.boxes[id].relative_rect();
        self.model
            .widget(id)
            .accepts_drag(self, id, start)
            .then_some(DragMode::Widget { start_rect })
    }

    /// The drag that a press on `target` turns into once it has moved by `distance`.
    fn start_drag(&self, gesture: &Gesture, distance: Vec2) -> Option<(Target, DragMode)> {
        let Gesture { target, origin, .. } = *gesture;
        let axis = if distance[X].abs() > distance[Y].abs() { X } else { Y };
        match target.part {
            _ if distance[axis].abs() <= TAP_SLOP => return None,
            Part::Option(_) if self.layout.menu.range > 0.0 => {
                return Some((target, DragMode::Menu(self.layout.menu.scroll)));
            }
            Part::Whole | Part::Tab(_) => {}
            _ => return None,
        }
        let boxes = &self.layout.boxes;
        let around = || self.model.self_and_ancestors(target.owner);
        let origin = [origin[X], origin[Y] + self.layout.pan];
        for id in around() {
            let scroll =
                (boxes[id].range[axis] > 0.0).then_some(DragMode::Content(boxes[id].scroll));
            if let Some(drag) = self.offer_drag(id, DragStart::Along { axis, origin }).or(scroll) {
                return Some((Target::of(id, Part::Whole), drag));
            }
        }
        for id in around() {
            let widget = self.model.widget(id);
            if let Some(drag) = self.offer_drag(id, DragStart::Move) {
                return Some((Target::of(id, Part::Whole), drag));
            } else if widget.spec().focusable || widget.is_window() {
                break;
            }
        }
        None
    }

    fn drag(&mut self, at: Vec2, phase: DragPhase) {
        let Some(mut gesture) = self.gesture else { return };
        let distance = [X, Y].map(|axis| at[axis] - gesture.origin[axis]);
        if gesture.drag.is_none() {
            let Some((target, drag)) = self.start_drag(&gesture, distance) else {
                let over = self.responder(at) == Some(gesture.target);
                return self.activate(over.then_some(gesture.target));
            };
            // A control that is itself dragged stays pressed.
            let stays_pressed = target == gesture.target
                && target.owner.is_some_and(|id| self.model.widget(id).spec().focusable)
                && matches!(drag, DragMode::Widget { .. });
            self.activate(stays_pressed.then_some(target));
            gesture = Gesture { target, drag: Some(drag), next_repeat: None, ..gesture };
            self.gesture = Some(gesture);
        }
        match (gesture.drag, gesture.target.owner) {
            (Some(DragMode::Menu(from)), _) => self.scroll_menu_to(from - distance[Y]),
            (None, _) | (_, None) => return,
            (Some(DragMode::Content(from)), Some(id)) => {
                self.state.elements[id].scroll = [X, Y].map(|axis| from[axis] - distance[axis]);
            }
            (Some(DragMode::Thumb { axis, from }), Some(id)) => {
                let layout_box = &self.layout.boxes[id];
                let (_, travel) = layout_box.thumb(axis);
                self.state.elements[id].scroll[axis] =
                    from[axis] + distance[axis] * layout_box.range[axis] / travel.max(1.0);
            }
            (Some(DragMode::Widget { start_rect }), Some(id)) => {
                let at = [at[X], at[Y] + self.layout.pan];
                let drag = Drag { part: gesture.target.part, start_rect, distance, at, phase };
                return self.model.widget(id).drag(self, id, drag);
            }
        }
        self.hide_tooltip();
        self.invalidate(Dirty::Layout);
    }

    /// Returns the element whose event fires, if any.
    fn release(&mut self, at: Vec2, touch: bool) -> Option<ElementId> {
        self.drag(at, DragPhase::Release);
        let Gesture { target, drag, has_repeated, .. } = self.gesture.take()?;
        self.activate(None);
        let over = self.responder(at).unwrap_or(Target::screen(Part::Whole));
        if drag.is_some() || has_repeated || over != target {
            return None;
        }
        match (target.owner, target.part) {
            (Some(id), part) => {
                return self.model.widget(id).tap(self, id, Tap { part, at, touch });
            }
            (None, Part::Key(index)) => return self.screen_key(index),
            (None, Part::Option(index)) => return self.choose(index),
            (None, Part::Backdrop) => self.close_menu(),
            (None, Part::Whole) => self.focus_by_tap(None),
            (None, _) => {}
        }
        None
    }

    pub(super) fn wheel(&mut self, at: Vec2, distance: Vec2) {
        self.hide_tooltip();
        if self.state.menu.is_some() {
            return self.scroll_menu_to(self.layout.menu.scroll + distance[Y]);
        }
        let under = self.hit(at).filter(|hit| hit.part != Part::Chip).and_then(|hit| hit.owner);
        self.scroll_by(under, distance);
    }

    /// On each axis, scrolls the innermost region around `id` that can go further. Returns whether any did.
    pub(super) fn scroll_by(&mut self, id: Option<ElementId>, distance: Vec2) -> bool {
        let mut moved = false;
        for axis in [X, Y].into_iter().filter(|axis| distance[*axis].is_finite()) {
            for id in self.model.self_and_ancestors(id).filter(|id| self.model.is_enabled(*id)) {
                let range = self.layout.boxes[id].range;
                let scroll = &mut self.state.elements[id].scroll;
                // Most mice have only a vertical wheel, so it also moves what scrolls only sideways.
                let is_text = self.model.widget(id).spec().scrolling == Scrolling::Text;
                let along = if range[Y] == 0.0 && !is_text { X } else { axis };
                let wanted = (scroll[along] + distance[axis]).min(range[along]).max(0.0);
                if std::mem::replace(&mut scroll[along], wanted) != wanted {
                    self.dirty = Dirty::Style;
                    moved = true;
                    break;
                }
            }
        }
        moved
    }
}
