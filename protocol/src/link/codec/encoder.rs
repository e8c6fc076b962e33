//! Turns drawing into packets.

use super::Packet;
use super::command::Command;
use super::dense::{CommandModel, PixelModel, RangeEncoder};
use super::fast::{FastEncoder, Writer};
use crate::link::message::{Abilities, Info, MAX_PACKET};
use crate::link::picture::Rect;
use crate::link::profile::Codec;

/// A dense packet starts with its number of steps: commands and pixels.
const COUNT_BYTES: usize = 2;
/// The most that one dense step and the coder's last byte can add. The longest step is a copy, of 33
/// learned bits that cost at most 8.1 bits each and 78 raw ones.
const STEP_BYTES: usize = 48;
/// Room for the fast codec's byte and any command.
const MIN_FAST_PACKET: usize = 16;
/// Bounds the time that a device spends on one packet.
const MAX_STEPS: u32 = 16384;

/// Codes one session's drawing. What it learns from one packet makes the next ones smaller.
///
/// To see what something would cost, code it with a clone.
#[derive(Clone)]
pub struct Encoder {
    info: Info,
    codec: Codec,
    commands: CommandModel,
    pixels: PixelModel,
    fast: FastEncoder,
}

impl Encoder {
    /// An encoder for the session that began with `info`. It starts in the dense codec, if the
    /// device has that.
    pub fn new(info: Info) -> Self {
        Self {
            info,
            codec: if info.profile.dense { Codec::Dense } else { Codec::Fast },
            commands: CommandModel::NEW,
            pixels: PixelModel::new(info.format),
            fast: FastEncoder::NEW,
        }
    }

    /// The codec of the next packet.
    pub fn codec(&self) -> Codec {
        self.codec
    }

    /// Changes the codec of later packets.
    ///
    /// # Panics
    /// If the device lacks that codec, or pixels are owed.
    pub fn set_codec(&mut self, codec: Codec) {
        assert!(self.info.profile.has(codec), "the device lacks the {codec:?} codec");
        assert!(!self.owes_pixels(), "a rectangle is unfinished");
        self.codec = codec;
    }

    /// Whether a rectangle of pixels is unfinished. No command can be written until it is.
    pub fn owes_pixels(&self) -> bool {
        self.pixels.position().is_some() || self.fast.owes_pixels()
    }

    /// Starts a packet of about `size` bytes, the figure from [`Host::room`](crate::link::Host::room).
    pub fn packet(&mut self, size: usize) -> PacketWriter<'_> {
        let mut packet = Packet::EMPTY;
        if self.info.profile.version > 1 {
            packet.extend(&[self.codec.code()]);
        }
        let size = match self.codec {
            Codec::Dense => {
                size.clamp(packet.as_bytes().len() + COUNT_BYTES + 1, MAX_PACKET - STEP_BYTES)
            }
            Codec::Fast => size.max(MIN_FAST_PACKET).min(self.info.profile.max_packet.into()),
        };
        PacketWriter { encoder: self, packet, coder: RangeEncoder::new(), steps: 0, size }
    }
}

/// Fills one packet, which must then be finished and delivered.
///
/// # Panics
/// The commands panic if the packet is full or pixels are owed, if a rectangle is empty or not on
/// the screen, and if they need an ability that the device lacks.
pub struct PacketWriter<'a> {
    encoder: &'a mut Encoder,
    /// The dense codec's bytes stay in `coder` until the end.
    packet: Packet,
    coder: RangeEncoder,
    /// The commands and pixels so far.
    steps: u32,
    size: usize,
}

impl PacketWriter<'_> {
    /// Whether the packet can take no more.
    pub fn is_full(&self) -> bool {
        let length = self.packet.as_bytes().len();
        self.steps >= MAX_STEPS
            || match self.encoder.codec {
                Codec::Dense => length + COUNT_BYTES + self.coder.length() >= self.size,
                Codec::Fast => length + self.encoder.fast.next_step_bytes() > self.size,
            }
    }

    /// The codec of this packet.
    pub fn codec(&self) -> Codec {
        self.encoder.codec
    }

    /// About how many pixels the device must decode for what has been written.
    pub fn decoded_pixels(&self) -> u32 {
        self.steps
    }

    /// Paints `rect` in one colour.
    pub fn fill(&mut self, rect: Rect, color: u32) {
        let color = color & self.encoder.info.format.mask();
        self.check(rect);
        self.command(Command::Fill { rect, color });
    }

    /// Gives `rect` the pixels of the rectangle of its size at (`x`, `y`). Needs [`Info::can_copy`].
    pub fn copy(&mut self, rect: Rect, x: u16, y: u16) {
        assert!(self.encoder.info.can_copy(), "the device cannot read back");
        self.check(rect);
        self.check(Rect { x, y, ..rect });
        self.command(Command::Copy { rect, x, y });
    }

    /// Sets the backlight, from 0 (off) to 255.
    pub fn brightness(&mut self, level: u8) {
        self.command(Command::Brightness(level));
    }

    /// Begins a rectangle of [`pixels`](Self::pixels), at most the profile's `max_width` wide. With
    /// `over`, those that do not change cost next to nothing; in the dense codec it needs read-back.
    pub fn begin_pixels(&mut self, rect: Rect, over: bool) {
        let Encoder { info, codec, .. } = self.encoder;
        assert!(rect.width <= info.profile.max_width, "{rect:?} is too wide");
        assert!(
            !over || *codec == Codec::Fast || info.abilities.contains(Abilities::READ_BACK),
            "the device cannot read back"
        );
        self.check(rect);
        self.command(Command::Pixels { rect, over });
    }

    /// Begins a coarse rectangle: [`pixels`](Self::pixels) then sends the mean colour of each square
    /// of this side. It needs the fast codec, and may be at most `max_width` squares wide.
    pub fn begin_blocks(&mut self, rect: Rect, side: u8) {
        let max_width = u32::from(self.encoder.info.profile.max_width) * u32::from(side);
        assert!(self.encoder.codec == Codec::Fast, "blocks need the fast codec");
        assert!(u32::from(rect.width) <= max_width, "{rect:?} is too wide");
        self.check(rect);
        self.count_command();
        self.encoder.fast.begin_blocks(Writer(&mut self.packet), rect, side);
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
        while !self.is_full() && self.encoder.fast.owes_pixels() {
            let Encoder { info, fast, .. } = self.encoder;
            self.steps += fast.opcode(Writer(&mut self.packet), info, wanted, shown).max(1);
        }
    }

    /// The packet, unless nothing was written.
    #[must_use]
    pub fn finish(mut self) -> Option<Packet> {
        if self.encoder.codec == Codec::Dense {
            self.packet.extend(&(self.steps as u16).to_le_bytes());
            self.packet.extend(self.coder.finish());
        }
        (self.steps > 0).then_some(self.packet)
    }

    fn check(&self, rect: Rect) {
        let info = &self.encoder.info;
        assert!(rect.is_on(info.width, info.height), "{rect:?} is not on the screen");
    }

    fn count_command(&mut self) {
        assert!(!self.is_full() && !self.encoder.owes_pixels(), "no command can be written now");
        self.steps += 1;
    }

    fn command(&mut self, command: Command) {
        self.count_command();
        let Encoder { info, codec, commands, pixels, fast } = self.encoder;
        if *codec == Codec::Fast {
            return fast.command(Writer(&mut self.packet), info.format, command);
        }
        commands.code(&mut self.coder, info.format, command);
        match command {
            Command::Pixels { rect, over } => pixels.begin(rect, over),
            Command::Fill { color, .. } => pixels.set_background(color),
            Command::Copy { .. } | Command::Brightness(_) => {}
        }
    }
}
