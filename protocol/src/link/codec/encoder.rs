//! Turns drawing into packets.

use super::Packet;
use super::command::{Command, CommandModel};
use super::pixels::{MAX_PIXELS_WIDTH, PixelModel};
use super::range::RangeEncoder;
use crate::link::message::{Abilities, Info, MAX_PACKET};
use crate::link::picture::Rect;

/// A packet starts with its number of steps: commands and pixels.
const COUNT_BYTES: usize = 2;
/// The most that one step and the coder's last byte can add. The longest step is a copy, of 33
/// learned bits that cost at most 8.1 bits each and 78 raw ones.
const STEP_BYTES: usize = 48;
/// Bounds the time that a device spends on one packet.
const MAX_STEPS: u16 = 16384;

/// Codes one session's drawing. What it learns from one packet makes the next ones smaller.
pub struct Encoder {
    info: Info,
    commands: CommandModel,
    pixels: PixelModel,
}

impl Encoder {
    /// An encoder for the session that began with `info`.
    pub fn new(info: Info) -> Self {
        Self { info, commands: CommandModel::NEW, pixels: PixelModel::new(info.format) }
    }

    /// Whether a rectangle of pixels is unfinished. No command can be written until it is.
    pub fn owes_pixels(&self) -> bool {
        self.pixels.position().is_some()
    }

    /// Starts a packet of about `size` bytes, the figure from [`Host::room`](crate::link::Host::room).
    pub fn packet(&mut self, size: usize) -> PacketWriter<'_> {
        let size = size.clamp(COUNT_BYTES + 1, MAX_PACKET - STEP_BYTES);
        PacketWriter { encoder: self, coder: RangeEncoder::new(), steps: 0, size }
    }
}

/// Fills one packet, which must then be finished and delivered.
///
/// # Panics
/// The commands panic if the packet is full or pixels are owed, if a rectangle is empty or not on
/// the screen, and if they need an ability that the device lacks.
pub struct PacketWriter<'a> {
    encoder: &'a mut Encoder,
    coder: RangeEncoder,
    steps: u16,
    size: usize,
}

impl PacketWriter<'_> {
    /// Whether the packet can take no more.
    pub fn is_full(&self) -> bool {
        self.steps >= MAX_STEPS || COUNT_BYTES + self.coder.length() >= self.size
    }

    /// Paints `rect` in one colour.
    pub fn fill(&mut self, rect: Rect, color: u32) {
        let color = color & self.encoder.info.format.mask();
        self.check(rect, false);
        self.command(Command::Fill { rect, color });
        self.encoder.pixels.set_background(color);
    }

    /// Gives `rect` the pixels of the rectangle of its size at (`x`, `y`). Needs read-back.
    pub fn copy(&mut self, rect: Rect, x: u16, y: u16) {
        self.check(rect, true);
        self.check(Rect { x, y, ..rect }, true);
        self.command(Command::Copy { rect, x, y });
    }

    /// Sets the backlight, from 0 (off) to 255.
    pub fn brightness(&mut self, level: u8) {
        self.command(Command::Brightness(level));
    }

    /// Begins a rectangle of [`pixels`](Self::pixels), at most [`MAX_PIXELS_WIDTH`] wide. With
    /// `over`, which needs read-back, those that do not change cost next to nothing.
    pub fn begin_pixels(&mut self, rect: Rect, over: bool) {
        assert!(rect.width <= MAX_PIXELS_WIDTH, "{rect:?} is too wide");
        self.check(rect, over);
        self.command(Command::Pixels { rect, over });
        self.encoder.pixels.begin(rect, over);
    }

    /// Codes the pixels that are owed, until there are no more or the packet is full. It takes them
    /// from `wanted`, which may differ from call to call, and records them in `shown`.
    ///
    /// # Panics
    /// Unless both hold the whole screen, row by row.
    pub fn pixels(&mut self, wanted: &[u32], shown: &mut [u32]) {
        let (width, mask) =
            (usize::from(self.encoder.info.width), self.encoder.pixels.format().mask());
        while !self.is_full()
            && let Some((x, y)) = self.encoder.pixels.position()
        {
            let at = usize::from(y) * width + usize::from(x);
            let before = self.encoder.pixels.is_over().then_some(shown[at] & mask);
            self.encoder.pixels.code(&mut self.coder, wanted[at] & mask, before);
            shown[at] = wanted[at];
            self.steps += 1;
        }
    }

    /// The packet, unless nothing was written.
    #[must_use]
    pub fn finish(mut self) -> Option<Packet> {
        let mut packet = Packet::EMPTY;
        let coded = self.coder.finish();
        packet.bytes[..COUNT_BYTES].copy_from_slice(&self.steps.to_le_bytes());
        packet.bytes[COUNT_BYTES..][..coded.len()].copy_from_slice(coded);
        packet.length = (COUNT_BYTES + coded.len()) as u8;
        (self.steps > 0).then_some(packet)
    }

    fn check(&self, rect: Rect, reads: bool) {
        let info = &self.encoder.info;
        assert!(rect.is_on(info.width, info.height), "{rect:?} is not on the screen");
        assert!(
            !reads || info.abilities.contains(Abilities::READ_BACK),
            "the device cannot read back"
        );
    }

    fn command(&mut self, command: Command) {
        assert!(!self.is_full() && !self.encoder.owes_pixels(), "no command can be written now");
        self.encoder.commands.code(&mut self.coder, self.encoder.info.format, command);
        self.steps += 1;
    }
}
