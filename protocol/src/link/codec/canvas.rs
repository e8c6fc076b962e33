//! What the decoders draw on.

use super::command::Command;
use crate::link::message::Info;
use crate::link::picture::Rect;
use crate::link::profile::Profile;

/// A screen, with colours as numbers. `None` is a failure.
pub trait Canvas {
    fn info(&mut self, buffer: u16, profile: Profile) -> Info;
    fn fill(&mut self, rect: Rect, color: u32) -> Option<()>;
    fn row(&mut self, x: u16, y: u16, colors: &[u32]) -> Option<()>;
    fn copy(&mut self, rect: Rect, x: u16, y: u16) -> Option<()>;
    fn read(&mut self, x: u16, y: u16) -> Option<u32>;
    fn set_brightness(&mut self, level: u8);

    /// Carries out a command that needs no codec's state. `None` if it is invalid.
    fn execute(&mut self, command: Command, info: &Info) -> Option<()> {
        let on_screen = |rect: Rect| rect.is_on(info.width, info.height);
        match command {
            Command::Fill { rect, color } if on_screen(rect) => self.fill(rect, color),
            Command::Copy { rect, x, y }
                if info.can_copy() && on_screen(rect) && on_screen(Rect { x, y, ..rect }) =>
            {
                self.copy(rect, x, y)
            }
            Command::Brightness(level) => {
                self.set_brightness(level);
                Some(())
            }
            Command::Pixels { .. } | Command::Fill { .. } | Command::Copy { .. } => None,
        }
    }
}
