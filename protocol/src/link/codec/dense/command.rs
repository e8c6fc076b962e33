//! The dense codec's model of commands.

use super::range::{BitModel, Coder, NumberModel};
use crate::link::codec::command::{BRIGHTNESS, COPY, Command, FILL, PIXELS};
use crate::link::picture::{PixelFormat, Rect};

const PIXELS_OVER: u8 = 1;

#[derive(Clone, Copy)]
pub struct CommandModel {
    kind: [BitModel; 8],
    position: NumberModel,
    size: NumberModel,
}

impl CommandModel {
    pub const NEW: Self =
        Self { kind: [BitModel::EVEN; 8], position: NumberModel::NEW, size: NumberModel::NEW };

    /// Codes a command; a decoder passes any. `None` is a kind that this version lacks.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        format: PixelFormat,
        command: Command,
    ) -> Option<Command> {
        let (kind, rect, first, second) = match command {
            Command::Pixels { rect, over } => (if over { PIXELS_OVER } else { PIXELS }, rect, 0, 0),
            Command::Fill { rect, color } => (FILL, rect, color, 0),
            Command::Copy { rect, x, y } => (COPY, rect, x.into(), y.into()),
            Command::Brightness(level) => (BRIGHTNESS, Rect::default(), level.into(), 0),
        };
        Some(match coder.tree(&mut self.kind, kind.into()) as u8 {
            PIXELS => Command::Pixels { rect: self.rect(coder, rect), over: false },
            PIXELS_OVER => Command::Pixels { rect: self.rect(coder, rect), over: true },
            FILL => Command::Fill {
                rect: self.rect(coder, rect),
                color: coder.raw_bits(format.bits(), first),
            },
            COPY => Command::Copy {
                rect: self.rect(coder, rect),
                x: self.position.code(coder, first) as u16,
                y: self.position.code(coder, second) as u16,
            },
            BRIGHTNESS => Command::Brightness(coder.raw_bits(8, first) as u8),
            _ => return None,
        })
    }

    fn rect(&mut self, coder: &mut impl Coder, rect: Rect) -> Rect {
        Rect {
            x: self.position.code(coder, rect.x.into()) as u16,
            y: self.position.code(coder, rect.y.into()) as u16,
            width: self.size.code(coder, rect.width.into()) as u16,
            height: self.size.code(coder, rect.height.into()) as u16,
        }
    }
}
