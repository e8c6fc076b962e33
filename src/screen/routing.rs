//! Decides which surface gets a touch, a scroll or a key.

use ctxd_input::{Action, Input};

use super::stack::{Stack, SurfaceId};

#[derive(Default)]
pub struct Router {
    /// The surface that was pressed keeps the pointer until the release, wherever that happens.
    pressed: Option<SurfaceId>,
    hovered: Option<SurfaceId>,
}

impl Router {
    pub fn route(&mut self, input: Input, stack: &Stack) {
        if let Input::Key(_) = input {
            let top = stack.top_down().find(|entry| entry.picture.is_some());
            if let Some(entry) = top.or_else(|| stack.top_down().next()) {
                entry.send_input(input);
            }
            return;
        }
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
