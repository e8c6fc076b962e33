//! The messages of both directions, and their bytes.

use super::frame;
use super::picture::PixelFormat;
use super::profile::{PROFILE_BYTES, Profile};

/// The version of the panel link that every host speaks, and that [`Host::new`](super::Host::new)
/// offers.
pub const VERSION: u8 = 1;
/// The newest version of the panel link that this crate speaks.
pub const NEWEST_VERSION: u8 = 2;
/// The greatest width or height of a screen.
pub const MAX_SIDE: u16 = 0x7fff;
/// The smallest receive buffer that a device of version 1 may have.
pub const MIN_BUFFER: u16 = 128;
/// The smallest receive buffer in version 2. With less than [`MIN_BUFFER`], a device must read its
/// receiver promptly whenever it is not drawing.
pub const MIN_SMALL_BUFFER: u16 = 32;

/// The most bytes in a packet.
pub const MAX_PACKET: usize = frame::MAX_MESSAGE - DATA_HEADER;
/// What the wire adds to a packet.
pub const DATA_OVERHEAD: usize = DATA_HEADER + frame::OVERHEAD;
/// The size of a poll on the wire.
pub const POLL_BYTES: usize = 3 + frame::OVERHEAD + 1;
/// How many packets a status can report on. In version 1, no more may be unacknowledged.
pub const SLOTS: usize = 8;
/// Packet numbers have seven bits.
pub const NUMBER_MASK: u8 = 0x7f;
/// The size of one input in a status.
pub const INPUT_BYTES: usize = 5;

/// The packet number and the stamp.
pub const DATA_HEADER: usize = 2;

/// What a Welcome of any version says after the session.
const INFO_BYTES: usize = 8;
const HELLO: u8 = 0x80;
const POLL: u8 = 0x81;
const WELCOME: u8 = 0xc0;
const STATUS: u8 = 0xc1;
const RESTARTED: u8 = 0xc2;

/// What a device can do besides drawing. Combine them with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Abilities(u8);

impl Abilities {
    /// Drawing only.
    pub const NONE: Self = Self(0);
    /// It can read its pixels, so scrolling can be sent as a copy.
    pub const READ_BACK: Self = Self(1);
    /// It can dim.
    pub const BRIGHTNESS: Self = Self(2);
    /// It reports touches.
    pub const TOUCH: Self = Self(4);
    /// It reports buttons.
    pub const BUTTONS: Self = Self(8);
    /// It can copy a rectangle, even without [`READ_BACK`](Self::READ_BACK).
    pub const COPY: Self = Self(16);

    /// Whether all of `other` is among these.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl core::ops::BitOr for Abilities {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What a device says about itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// In pixels, from 1 to [`MAX_SIDE`].
    pub width: u16,
    /// In pixels, from 1 to [`MAX_SIDE`].
    pub height: u16,
    /// How it stores a pixel.
    pub format: PixelFormat,
    /// What it can do besides drawing.
    pub abilities: Abilities,
    /// How many bytes can wait in its receiver while it draws; at least [`MIN_BUFFER`], or in
    /// version 2 [`MIN_SMALL_BUFFER`].
    pub buffer: u16,
    /// The session's version, and what the device can decode in it.
    pub profile: Profile,
}

impl Info {
    /// Whether scrolling can be sent as a copy.
    pub const fn can_copy(&self) -> bool {
        self.abilities.contains(Abilities::READ_BACK) || self.abilities.contains(Abilities::COPY)
    }
}

/// Something the user did to the device. Positions are in its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// A touch began at (x, y).
    Press(u16, u16),
    /// The touch moved to (x, y).
    Move(u16, u16),
    /// The touch ended at (x, y).
    Release(u16, u16),
    /// The button with this number went down.
    ButtonDown(u16),
    /// The button with this number came up.
    ButtonUp(u16),
}

impl Input {
    pub(super) fn to_bytes(self) -> [u8; INPUT_BYTES] {
        let (kind, first, second) = match self {
            Self::Press(x, y) => (0, x, y),
            Self::Move(x, y) => (1, x, y),
            Self::Release(x, y) => (2, x, y),
            Self::ButtonDown(number) => (3, number, 0),
            Self::ButtonUp(number) => (4, number, 0),
        };
        let ([a, b], [c, d]) = (first.to_le_bytes(), second.to_le_bytes());
        [kind, a, b, c, d]
    }

    pub(super) fn from_bytes([kind, a, b, c, d]: [u8; INPUT_BYTES]) -> Option<Self> {
        let (first, second) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        match kind {
            0 => Some(Self::Press(first, second)),
            1 => Some(Self::Move(first, second)),
            2 => Some(Self::Release(first, second)),
            3 => Some(Self::ButtonDown(first)),
            4 => Some(Self::ButtonUp(first)),
            _ => None,
        }
    }
}

/// A message from the host.
pub enum Request<'a> {
    Hello { version: u8, session: u32 },
    Data { number: u8, stamp: u8, packet: &'a [u8] },
    Poll { stamp: u8, next_input: u8 },
}

impl<'a> Request<'a> {
    pub fn parse(message: &'a [u8]) -> Option<Self> {
        match *message {
            [number @ 0..=NUMBER_MASK, stamp, ref packet @ ..] => {
                Some(Self::Data { number, stamp, packet })
            }
            [HELLO, version, a, b, c, d, ..] => {
                Some(Self::Hello { version, session: u32::from_le_bytes([a, b, c, d]) })
            }
            [POLL, stamp, next_input, ..] => Some(Self::Poll { stamp, next_input }),
            _ => None,
        }
    }

    pub fn write(&self, send: &mut dyn FnMut(&[u8])) {
        match *self {
            Self::Hello { version, session } => {
                frame::write(&[HELLO, version], &session.to_le_bytes(), true, send);
            }
            Self::Data { number, stamp, packet } => {
                frame::write(&[number, stamp], packet, false, send);
            }
            Self::Poll { stamp, next_input } => {
                frame::write(&[POLL, stamp, next_input], &[], true, send);
            }
        }
    }
}

/// What a device has received, and the inputs that the host has yet to acknowledge.
pub struct Status<'a> {
    /// The stamp of the last request.
    pub stamp: u8,
    /// The first packet that it has not drawn.
    pub next_packet: u8,
    /// Bit n is set if packet `next_packet + n` is waiting its turn.
    pub held: u8,
    /// The number of the first of `inputs`.
    pub first_input: u8,
    pub inputs: &'a [[u8; INPUT_BYTES]],
}

/// A message from the device.
pub enum Reply<'a> {
    /// `info` is `None` if this host cannot drive the device.
    Welcome {
        session: u32,
        info: Option<Info>,
    },
    Status(Status<'a>),
    Restarted,
}

impl<'a> Reply<'a> {
    pub fn parse(message: &'a [u8]) -> Option<Self> {
        match *message {
            [WELCOME, version, a, b, c, d, ref rest @ ..] => Some(Self::Welcome {
                session: u32::from_le_bytes([a, b, c, d]),
                info: parse_info(version, rest),
            }),
            [STATUS, stamp, next_packet, held, first_input, ref rest @ ..] => {
                let inputs = rest.as_chunks().0;
                Some(Self::Status(Status { stamp, next_packet, held, first_input, inputs }))
            }
            [RESTARTED, ..] => Some(Self::Restarted),
            _ => None,
        }
    }

    pub fn write(&self, send: &mut dyn FnMut(&[u8])) {
        match self {
            Self::Welcome { session, info } => {
                let [a, b, c, d] = session.to_le_bytes();
                let Some(info) = info else { return };
                let version = info.profile.version;
                let body = info_bytes(info);
                let length = if version == 1 { INFO_BYTES } else { body.len() };
                frame::write(&[WELCOME, version, a, b, c, d], &body[..length], true, send);
            }
            Self::Status(status) => {
                let head =
                    [STATUS, status.stamp, status.next_packet, status.held, status.first_input];
                frame::write(&head, status.inputs.as_flattened(), true, send);
            }
            Self::Restarted => frame::write(&[RESTARTED], &[], true, send),
        }
    }
}

fn info_bytes(info: &Info) -> [u8; INFO_BYTES + PROFILE_BYTES] {
    let [[w0, w1], [h0, h1], [b0, b1]] =
        [info.width, info.height, info.buffer].map(u16::to_le_bytes);
    let mut bytes = [0; INFO_BYTES + PROFILE_BYTES];
    let (common, profile) = bytes.split_at_mut(INFO_BYTES);
    common.copy_from_slice(&[w0, w1, h0, h1, b0, b1, info.format.code(), info.abilities.0]);
    profile.copy_from_slice(&info.profile.to_bytes());
    bytes
}

fn parse_info(version: u8, bytes: &[u8]) -> Option<Info> {
    let (&[w0, w1, h0, h1, b0, b1, format, abilities], rest) = bytes.split_first_chunk()?;
    let [width, height, buffer] = [[w0, w1], [h0, h1], [b0, b1]].map(u16::from_le_bytes);
    let format = PixelFormat::from_code(format)?;
    let (profile, min_buffer) = match version {
        1 => (Profile::VERSION_1, MIN_BUFFER),
        2 => (Profile::parse(rest)?, MIN_SMALL_BUFFER),
        _ => return None,
    };
    let sides = 1..=MAX_SIDE;
    let info = Info { width, height, format, abilities: Abilities(abilities), buffer, profile };
    (sides.contains(&width) && sides.contains(&height) && buffer >= min_buffer).then_some(info)
}
