//! Decides which surface gets a touch, a scroll or a key.

use std::collections::BTreeMap;

use ctxd_input::{Action, Input};

use super::stack::{Stack, SurfaceId};

#[derive(Default)]
pub struct Router {
    /// The surface that was pressed keeps the pointer until the release, wherever that happens.
    pressed: Option<SurfaceId>,
    hovered: Option<SurfaceId>,
    /// The surface that saw a key go down also sees it go up, so that no modifier sticks.
    keys_down: BTreeMap<u8, SurfaceId>,
}

impl Router {
    pub fn route(&mut self, input: Input, stack: &Stack) {
        match input {
            Input::Key(_) | Input::KeyState { .. } | Input::Text(_) => self.route_key(input, stack),
            Input::Pointer { .. } | Input::Wheel { .. } | Input::Leave => {
                self.route_pointer(input, stack)
            }
        }
    }

    fn route_key(&mut self, input: Input, stack: &Stack) {
        let top = stack.top_down().find(|entry| entry.picture.is_some());
        let top = top.or_else(|| stack.top_down().next()).map(|entry| entry.id);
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

    fn route_pointer(&mut self, input: Input, stack: &Stack) {
        let action = match input {
            Input::Pointer { action, .. } => Some(action),
            _ => None,
        };
        let under = input.position().and_then(|(x, y)| {
            stack.top_down().find(|entry| entry.picture.is_some() && entry.region.has_point(x, y))
        });
        let under = under.map(|entry| entry.id);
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
    }
}
