//! Decides which surface gets a touch, a scroll or a key.

use std::collections::BTreeMap;

use ctxd_input::{Action, Input};

use super::entry::SurfaceId;
use super::stack::Stack;

#[derive(Default)]
pub struct Router {
    /// The surface that was pressed keeps the pointer until the release, wherever that happens.
    pressed: Option<SurfaceId>,
    hovered: Option<SurfaceId>,
    /// The surface that saw a key go down also sees it go up, so that no modifier sticks.
    keys_down: BTreeMap<u8, SurfaceId>,
}

impl Router {
    /// Returns the surface that was tapped, if this input ends a tap.
    pub fn route(&mut self, input: Input, stack: &Stack) -> Option<SurfaceId> {
        match input {
            Input::Key(_) | Input::KeyState { .. } | Input::Text(_) => {
                self.route_key(input, stack);
                None
            }
            Input::Pointer { .. } | Input::Wheel { .. } | Input::Leave => {
                self.route_pointer(input, stack)
            }
        }
    }

    fn route_key(&mut self, input: Input, stack: &Stack) {
        let takers = || stack.top_down().filter(|entry| entry.takes_keys());
        let top = takers().find(|entry| entry.is_visible());
        let top = top.or_else(|| takers().next()).map(|entry| entry.id);
        let target = match input {
            Input::KeyState { is_down: true, code, .. } => {
                top.map(|top| *self.keys_down.entry(code).or_insert(top))
            }
            Input::KeyState { is_down: false, code, .. } => self.keys_down.remove(&code),
            _ => top,
        };
        if let Some(entry) = target.and_then(|id| stack.entry(id)) {
            entry.send_input(input);
        }
    }

    fn route_pointer(&mut self, input: Input, stack: &Stack) -> Option<SurfaceId> {
        let action = match input {
            Input::Pointer { action, .. } => Some(action),
            _ => None,
        };
        let under = input
            .position()
            .and_then(|(x, y)| stack.top_down().find(|entry| entry.takes_pointer_at(x, y)));
        let under = under.map(|entry| entry.id);
        let tapped = under.filter(|_| action == Some(Action::Release) && self.pressed == under);
        let target = match action {
            Some(Action::Press) => {
                self.pressed = under;
                under
            }
            Some(Action::Release) => self.pressed.take().or(under),
            Some(Action::Move) => self.pressed.or(under),
            None => under,
        };
        let left =
            std::mem::replace(&mut self.hovered, target).filter(|&left| Some(left) != target);
        if let Some(entry) = left.and_then(|id| stack.entry(id)) {
            entry.send_input(Input::Leave);
        }
        if let Some(entry) = target.and_then(|id| stack.entry(id)) {
            entry.send_input(input);
        }
        tapped
    }
}
