//! Hovering, pressing, dragging and the wheel.

use std::time::Duration;

use ctxd_input::Action;
use ctxd_scene::Rect;

use super::{Interface, Stale};
use crate::document::Id;
use crate::model::Model;
use crate::schema::{Arg, Kind};
use crate::value::{Appearance, Value};
use crate::view::{Control, Page, Pair, Part, Target, X, Y};

/// How long the pointer rests, or a finger holds, before a tooltip shows.
const TOOLTIP_DELAY: Duration = Duration::from_millis(500);
/// How far a press may wander and still be a tap rather than a scroll.
const TAP_SLOP: f32 = 8.0;
const MIN_WINDOW: Pair = [96.0, 56.0];

/// What the pointer is doing between a press and its release.
#[derive(Clone, Copy)]
pub struct Gesture {
    target: Target,
    origin: Pair,
    drag: Drag,
}

#[derive(Clone, Copy)]
enum Drag {
    /// A tap so far.
    None,
    /// The target's content follows the pointer from this scroll offset.
    Content(Pair),
    Thumb {
        axis: usize,
        from: Pair,
    },
    /// Moves the given edges of a window, or with none the whole of it.
    Window {
        edges: [i8; 2],
        from: Rect,
    },
}

impl Gesture {
    pub fn is_possible(&self, model: &Model) -> bool {
        self.target.part == Part::Chip || self.target.owner.is_none_or(|id| model.is_live(id))
    }
}

impl Interface {
    /// Gives the button that the event presses, if any.
    pub(super) fn pointer(
        &mut self,
        action: Action,
        at: Pair,
        button: u8,
        touch: bool,
        now: Duration,
    ) -> Option<Id> {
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
                self.drop_tooltip();
                return pressed;
            }
            _ => {}
        }
        None
    }

    fn hit(&self, [x, y]: Pair) -> Option<Target> {
        self.hits.iter().rev().find(|hit| hit.rect.has_point(x, y)).map(|hit| hit.target)
    }

    /// What would answer a press. The children of a button or text box are part of it.
    fn responder(&self, at: Pair) -> Option<Target> {
        let target = self.hit(at)?;
        if target.owner.is_none() || target.part == Part::Chip {
            return Some(target);
        }
        let live = || self.model.lineage(target.owner).filter(|id| self.model.is_live(*id));
        let nearest = live().next()?;
        if target.part != Part::Whole && target.owner == Some(nearest) {
            return Some(target);
        }
        let control =
            live().find(|id| matches!(self.model.kind(*id), Kind::Button | Kind::Textbox));
        Some(Target::of(control.unwrap_or(nearest), Part::Whole))
    }

    pub(super) fn hover(&mut self, at: Option<Pair>, now: Duration) {
        let target = at.and_then(|at| self.hit(at));
        if std::mem::replace(&mut self.state.hover, target) != target {
            self.invalidate(Stale::Style);
        }
        self.await_tooltip(at, now);
    }

    fn await_tooltip(&mut self, at: Option<Pair>, now: Duration) {
        let model = &self.model;
        let owner = at.and_then(|at| self.hit(at)?.owner).filter(|id| model.is_live(*id));
        let id = model.lineage(owner).find(|id| !model.settings[*id].text(Arg::Tooltip).is_empty());
        if id.is_none() || id != self.state.tooltip.map(|(id, _)| id) {
            let waiting = self.pending_tooltip.filter(|(_, waiting, _)| Some(*waiting) == id);
            let due = waiting.map_or(now + TOOLTIP_DELAY, |(due, ..)| due);
            self.drop_tooltip();
            self.pending_tooltip = id.zip(at).map(|(id, at)| (due, id, at));
        }
    }

    pub(super) fn drop_tooltip(&mut self) {
        self.pending_tooltip = None;
        if self.state.tooltip.take().is_some() {
            self.invalidate(Stale::Style);
        }
    }

    fn activate(&mut self, target: Option<Target>) {
        if std::mem::replace(&mut self.state.active, target) != target {
            self.invalidate(Stale::Style);
        }
    }

    /// Brings every window around an element to the front of its `z`.
    pub(super) fn raise(&mut self, id: Option<Id>) {
        for id in self.model.lineage(id).filter(|id| self.model.kind(*id) == Kind::Window) {
            self.raises += 1;
            self.state.elements[id].raised = self.raises;
        }
        self.invalidate(Stale::Layout);
    }

    fn press(&mut self, at: Pair, touch: bool, now: Duration) {
        self.drop_tooltip();
        if touch {
            self.await_tooltip(Some(at), now);
        }
        let target = self.responder(at).unwrap_or(Target::screen(Part::Whole));
        self.activate(Some(target));
        self.raise(target.owner);
        let drag = target.owner.map_or(Drag::None, |id| {
            let (frame, settings) = (&self.layout.frames[id], &self.model.settings[id]);
            let from = frame.within_bounds();
            let movable = settings.is_on(Arg::Movable) && !self.state.elements[id].maximized;
            match target.part {
                Part::Thumb(axis) => Drag::Thumb { axis, from: frame.scroll },
                Part::Edge(edges) => Drag::Window { edges, from },
                Part::Header if movable => Drag::Window { edges: [0; 2], from },
                _ => Drag::None,
            }
        });
        self.gesture = Some(Gesture { target, origin: at, drag });
    }

    /// What a tap on `target` turns into once it has moved by `distance`.
    fn start_drag(&self, target: Target, distance: Pair) -> Option<(Id, Drag)> {
        let axis = if distance[X].abs() > distance[Y].abs() { X } else { Y };
        if distance[axis].abs() <= TAP_SLOP || target.part != Part::Whole {
            return None;
        }
        let frames = &self.layout.frames;
        if let Some(id) = self.model.lineage(target.owner).find(|id| frames[*id].range[axis] > 0.0)
        {
            return Some((id, Drag::Content(frames[id].scroll)));
        }
        // A window without a header is moved by any part of it that does nothing else.
        let stops =
            |id: &Id| matches!(self.model.kind(*id), Kind::Window | Kind::Button | Kind::Textbox);
        let id = self.model.lineage(target.owner).find(stops)?;
        let (frame, settings) = (&frames[id], &self.model.settings[id]);
        let from = frame.within_bounds();
        (settings.is_on(Arg::Headerless) && settings.is_on(Arg::Movable))
            .then_some((id, Drag::Window { edges: [0; 2], from }))
    }

    fn drag(&mut self, at: Pair) {
        let Some(mut gesture) = self.gesture else { return };
        let distance = [X, Y].map(|axis| at[axis] - gesture.origin[axis]);
        if matches!(gesture.drag, Drag::None) {
            let Some((id, drag)) = self.start_drag(gesture.target, distance) else {
                let over = self.responder(at) == Some(gesture.target);
                return self.activate(over.then_some(gesture.target));
            };
            gesture = Gesture { target: Target::of(id, Part::Whole), drag, ..gesture };
            self.gesture = Some(gesture);
            self.activate(None);
        }
        let Some(id) =
            gesture.target.owner.filter(|_| distance != [0.0; 2] || self.has_moved(gesture))
        else {
            return;
        };
        self.drop_tooltip();
        let (frame, handling) = (&self.layout.frames[id], &mut self.state.elements[id]);
        match gesture.drag {
            Drag::None => {}
            Drag::Content(from) => handling.scroll = [X, Y].map(|axis| from[axis] - distance[axis]),
            Drag::Thumb { axis, from } => {
                let (_, travel) = frame.thumb(axis);
                handling.scroll[axis] =
                    from[axis] + distance[axis] * frame.range[axis] / travel.max(1.0);
            }
            Drag::Window { edges, from } => {
                let room = [frame.bounds.width(), frame.bounds.height()];
                handling.placed = Some(reshaped(from, edges, distance, room));
            }
        }
        self.invalidate(Stale::Layout);
    }

    /// A tap on a header leaves its window to the layout.
    fn has_moved(&self, gesture: Gesture) -> bool {
        let placed = |id: Id| self.state.elements[id].placed.is_some();
        !matches!(gesture.drag, Drag::Window { .. }) || gesture.target.owner.is_some_and(placed)
    }

    fn release(&mut self, at: Pair, touch: bool) -> Option<Id> {
        self.drag(at);
        let Gesture { target, drag, .. } = self.gesture.take()?;
        self.activate(None);
        let over = self.responder(at).unwrap_or(Target::screen(Part::Whole));
        if !matches!(drag, Drag::None) || over != target {
            return None;
        }
        match (target.owner, target.part) {
            (_, Part::Key(index)) => return self.screen_key(index),
            (Some(id), Part::Control(control)) => self.use_control(id, control),
            (Some(id), Part::Chip) => self.show_window(id, Appearance::Visible, false),
            (Some(id), Part::Whole) if self.model.kind(id) == Kind::Textbox => {
                self.focus(Some(id), false);
                let offset = self.offset_at(id, at);
                self.move_caret(offset);
                self.show_keyboard(touch.then(|| self.state.keyboard.unwrap_or(Page::Lower)));
            }
            (owner, Part::Whole) => {
                let button = owner.filter(|id| self.model.kind(*id) == Kind::Button);
                self.focus(button, false);
                self.show_keyboard(None);
                return button;
            }
            _ => {}
        }
        None
    }

    /// The place in a text box's text that is nearest to a point.
    fn offset_at(&mut self, id: Id, [x, y]: Pair) -> usize {
        let Some(block) = &self.layout.frames[id].text else { return 0 };
        let (index, style) = (block.row_at(y + self.layout.pan), self.looks.of(Some(id)));
        let range = block.paragraph.rows[index].range.clone();
        let line = self.model.settings[id].text(Arg::Text).get(range.clone()).unwrap_or_default();
        let x = x - block.row_box(index).left;
        let before = self.typesetter.fitting(line, style, x);
        let after = line.ceil_char_boundary(before + 1);
        let [left, right] = [before, after].map(|end| self.typesetter.width(&line[..end], style));
        range.start + if x - left <= right - x { before } else { after }
    }

    fn use_control(&mut self, id: Id, control: Control) {
        match control {
            Control::Close => self.show_window(id, Appearance::Invisible, false),
            Control::Minimize => self.show_window(id, Appearance::Invisible, true),
            Control::Maximize => {
                self.state.elements[id].maximized ^= true;
                self.invalidate(Stale::Style);
            }
        }
    }

    fn show_window(&mut self, id: Id, appearance: Appearance, minimized: bool) {
        if self.model.put(id, Arg::Appearance, Value::Appearance(appearance)) {
            self.state.elements[id].minimized = minimized;
            self.model_changed();
        }
    }

    pub(super) fn wheel(&mut self, at: Pair, distance: Pair) {
        self.drop_tooltip();
        let under = self.hit(at).filter(|hit| hit.part != Part::Chip).and_then(|hit| hit.owner);
        self.scroll_by(under, distance);
    }

    /// On each axis, scrolls the innermost region around `id` that can go further.
    pub(super) fn scroll_by(&mut self, id: Option<Id>, distance: Pair) {
        for axis in [X, Y].into_iter().filter(|axis| distance[*axis].is_finite()) {
            for id in self.model.lineage(id).filter(|id| self.model.is_live(*id)) {
                let (range, scroll) =
                    (self.layout.frames[id].range, &mut self.state.elements[id].scroll);
                // Most wheels turn one way only, so they also move what scrolls only across.
                let along =
                    if range[Y] == 0.0 && self.model.kind(id) != Kind::Textbox { X } else { axis };
                let wanted = (scroll[along] + distance[axis]).min(range[along]).max(0.0);
                if std::mem::replace(&mut scroll[along], wanted) != wanted {
                    self.stale = Stale::Style;
                    break;
                }
            }
        }
    }
}

/// A window after a drag, kept inside `room` and no smaller than it may be.
fn reshaped(from: Rect, edges: [i8; 2], distance: Pair, room: Pair) -> Rect {
    let spans = [(from.left, from.right), (from.top, from.bottom)];
    let [(left, right), (top, bottom)] = [X, Y].map(|axis| {
        let ((start, end), by) = (spans[axis], distance[axis]);
        let least = MIN_WINDOW[axis].min(end - start);
        match edges[axis] {
            _ if edges == [0; 2] => (start + by, end + by),
            -1 => ((start + by).max(0.0).min(end - least), end),
            1 => (start, (end + by).min(room[axis]).max(start + least)),
            _ => (start, end),
        }
    });
    Rect::new(left, top, right, bottom)
}
