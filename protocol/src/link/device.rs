//! The device's end of the link.

use super::codec::{Canvas, Decoder, Packet};
use super::frame::Deframer;
use super::message::{
    DATA_HEADER, INPUT_BYTES, Info, Input, NUMBER_MASK, Reply, Request, SLOTS, Status,
};
use super::profile::{Codec, Profile};
use super::screen::{Adapter, ErrorOf, Screen};

/// How many inputs can await the host's acknowledgement.
const MAX_INPUTS: usize = 16;

// A device needs at most 16 KiB of RAM; 2 KiB of that is for the stack and the UART's buffer.
const _: () = assert!(size_of::<Device>() <= 14 * 1024);

/// The device's end of the link: feed it the bytes from the host, and it draws and answers.
///
/// It is under 14 KiB, needs no clock, and can be built in a `static`.
pub struct Device {
    deframer: Deframer,
    state: State,
}

struct State {
    buffer: u16,
    profile: Profile,
    session: Option<(u32, Info)>,
    stamp: u8,
    next_packet: u8,
    /// Bit n is set if packet `next_packet + n` is in `slots`.
    held: u8,
    /// A ring of the packets that came early. The one after the next is at `first_slot`.
    slots: [Packet; SLOTS - 1],
    first_slot: u8,
    inputs: Inputs,
    decoder: Decoder,
}

impl Device {
    /// `buffer` is how many received bytes can wait while [`receive`](Self::receive) draws: at
    /// least [`MIN_BUFFER`](super::MIN_BUFFER), and 512 or more to keep the line busy.
    pub const fn new(buffer: u16) -> Self {
        Self::with_profile(buffer, Profile::FULL)
    }

    /// A device that tells hosts its speed, such as `Profile::FULL.at_mhz(133)`, so that they can
    /// choose the codec; or one that keeps to a lesser profile.
    ///
    /// # Panics
    /// If a field of the profile is out of its range.
    pub const fn with_profile(buffer: u16, profile: Profile) -> Self {
        assert!(profile.is_valid(), "the profile is out of range");
        let state = State {
            buffer,
            profile,
            session: None,
            stamp: 0,
            next_packet: 0,
            held: 0,
            slots: [Packet::EMPTY; SLOTS - 1],
            first_slot: 0,
            inputs: Inputs::EMPTY,
            decoder: Decoder::new(),
        };
        Self { deframer: Deframer::new(), state }
    }

    /// Asks the host to start again and send the whole picture. Call it at boot, and whenever the
    /// picture is lost or the screen changes its size.
    pub fn announce(&mut self, mut send: impl FnMut(&[u8])) {
        self.state.restart(&mut send);
    }

    /// Whether a host has said hello.
    pub fn is_connected(&self) -> bool {
        self.state.session.is_some()
    }

    /// The codec of the last packet that it drew.
    pub fn codec(&self) -> Codec {
        self.state.decoder.codec
    }

    /// Takes bytes from the host, cut anywhere. Draws on `screen`, and answers through `send`.
    ///
    /// # Errors
    /// Those of the screen. The host is then asked to start again.
    pub fn receive<S: Screen>(
        &mut self,
        bytes: &[u8],
        screen: &mut S,
        mut send: impl FnMut(&[u8]),
    ) -> Result<(), ErrorOf<S>> {
        let mut canvas = Adapter { screen, error: None };
        let max_message = DATA_HEADER + usize::from(self.state.profile.max_packet);
        for &byte in bytes {
            let message = self.deframer.push(byte).filter(|message| message.len() <= max_message);
            if let Some(request) = message.and_then(Request::parse) {
                self.state.handle(&request, &mut canvas, &mut send);
            }
        }
        canvas.error.map_or(Ok(()), Err)
    }

    /// Reports a touch or a button, and repeats it until the host has it. Of the moves that come
    /// faster than the line, the last is kept. Returns false if the input was dropped, because no
    /// host is listening.
    pub fn input(&mut self, input: Input, mut send: impl FnMut(&[u8])) -> bool {
        let was_empty = self.state.inputs.length == 0;
        let kept = self.is_connected() && self.state.inputs.push(input);
        if kept && (was_empty || !matches!(input, Input::Move(..))) {
            self.state.status(&mut send);
        }
        kept
    }
}

impl State {
    fn handle(&mut self, request: &Request, canvas: &mut dyn Canvas, send: &mut dyn FnMut(&[u8])) {
        match (request, self.session) {
            (&Request::Hello { version, session }, current) => {
                let older = version.min(self.profile.version) < 2;
                // Without the dense codec it answers in version 2, which the host reports.
                let profile =
                    if older && self.profile.dense { Profile::VERSION_1 } else { self.profile };
                let info = canvas.info(self.buffer, profile);
                if older && !profile.dense {
                    self.session = None;
                } else if current != Some((session, info)) {
                    self.begin(session, info);
                }
                Reply::Welcome { session, info: Some(info) }.write(send);
            }
            (_, None) => self.restart(send),
            (&Request::Poll { stamp, next_input }, Some(_)) => {
                self.stamp = stamp;
                self.inputs.acknowledge(next_input);
                self.status(send);
            }
            (&Request::Data { number, stamp, packet }, Some((_, info))) => {
                self.stamp = stamp;
                match self.accept(number, packet, &info, canvas) {
                    Some(()) => self.status(send),
                    None => self.restart(send),
                }
            }
        }
    }

    fn begin(&mut self, session: u32, info: Info) {
        self.session = Some((session, info));
        self.stamp = 0;
        self.next_packet = 0;
        self.held = 0;
        self.inputs = Inputs::EMPTY;
        self.decoder.reset(info.format);
    }

    fn restart(&mut self, send: &mut dyn FnMut(&[u8])) {
        self.session = None;
        Reply::Restarted.write(send);
    }

    /// Stores an early packet. Draws the next one, and then the stored ones that follow it.
    fn accept(
        &mut self,
        number: u8,
        packet: &[u8],
        info: &Info,
        canvas: &mut dyn Canvas,
    ) -> Option<()> {
        let ahead = number.wrapping_sub(self.next_packet) & NUMBER_MASK;
        if ahead > 0 {
            if ahead < info.profile.slots {
                self.slots[usize::from(self.first_slot + ahead - 1) % (SLOTS - 1)].set(packet);
                self.held |= 1 << ahead;
            }
            return Some(());
        }
        self.decoder.draw(packet, info, canvas)?;
        loop {
            let slot = usize::from(self.first_slot);
            self.first_slot = ((slot + 1) % (SLOTS - 1)) as u8;
            self.held >>= 1;
            self.next_packet = (self.next_packet + 1) & NUMBER_MASK;
            if self.held & 1 == 0 {
                return Some(());
            }
            self.decoder.draw(self.slots[slot].as_bytes(), info, canvas)?;
        }
    }

    fn status(&self, send: &mut dyn FnMut(&[u8])) {
        let status = Status {
            stamp: self.stamp,
            next_packet: self.next_packet,
            held: self.held,
            first_input: self.inputs.first,
            inputs: &self.inputs.queue[..self.inputs.length],
        };
        Reply::Status(status).write(send);
    }
}

/// The inputs that the host has yet to acknowledge.
struct Inputs {
    queue: [[u8; INPUT_BYTES]; MAX_INPUTS],
    length: usize,
    /// The number of the first in the queue.
    first: u8,
    /// The newest move, which waits for the queue to empty.
    pending_move: Option<Input>,
}

impl Inputs {
    const EMPTY: Self =
        Self { queue: [[0; INPUT_BYTES]; MAX_INPUTS], length: 0, first: 0, pending_move: None };

    fn push(&mut self, input: Input) -> bool {
        match input {
            Input::Move(..) if self.length > 0 => {
                self.pending_move = Some(input);
                return true;
            }
            Input::Press(..) | Input::Release(..) => self.pending_move = None,
            _ => {}
        }
        let Some(slot) = self.queue.get_mut(self.length) else { return false };
        *slot = input.to_bytes();
        self.length += 1;
        true
    }

    fn acknowledge(&mut self, next: u8) {
        let count = usize::from(next.wrapping_sub(self.first));
        if count <= self.length {
            self.queue.copy_within(count.., 0);
            self.length -= count;
            self.first = next;
        }
        if self.length == 0
            && let Some(pending_move) = self.pending_move.take()
        {
            self.push(pending_move);
        }
    }
}
