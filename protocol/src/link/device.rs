//! The device's end of the link.

use super::codec::{Canvas, Decoder, Packet};
use super::frame::Deframer;
use super::message::{INPUT_BYTES, Info, Input, NUMBER_MASK, Reply, Request, SLOTS, Status};
use super::screen::{Adapter, ErrorOf, Screen};

/// How many inputs can await the host's acknowledgement.
const MAX_INPUTS: usize = 16;

// The promise is 16 KiB; the difference is left for the stack and the UART's buffer.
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
    session: Option<(u32, Info)>,
    stamp: u8,
    next_packet: u8,
    /// Bit n is set if packet `next_packet + n` is in `slots`.
    held: u8,
    slots: [Packet; SLOTS],
    inputs: Inputs,
    decoder: Decoder,
}

impl Device {
    /// `buffer` is how many received bytes can wait while [`receive`](Self::receive) draws: at
    /// least [`MIN_BUFFER`](super::MIN_BUFFER), and 512 or more to keep the line busy.
    pub const fn new(buffer: u16) -> Self {
        let state = State {
            buffer,
            session: None,
            stamp: 0,
            next_packet: 0,
            held: 0,
            slots: [Packet::EMPTY; SLOTS],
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
        for &byte in bytes {
            if let Some(request) = self.deframer.push(byte).and_then(Request::parse) {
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
            (&Request::Hello { session }, current) => {
                let info = canvas.info(self.buffer);
                if current != Some((session, info)) {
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
                self.store(number, packet);
                match self.draw(&info, canvas) {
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

    fn store(&mut self, number: u8, packet: &[u8]) {
        let ahead = number.wrapping_sub(self.next_packet) & NUMBER_MASK;
        if usize::from(ahead) < SLOTS {
            self.slots[usize::from(number) % SLOTS].set(packet);
            self.held |= 1 << ahead;
        }
    }

    /// Draws the stored packets that are next in order.
    fn draw(&mut self, info: &Info, canvas: &mut dyn Canvas) -> Option<()> {
        while self.held & 1 != 0 {
            let packet = &self.slots[usize::from(self.next_packet) % SLOTS];
            self.decoder.draw(packet.as_bytes(), info, canvas)?;
            self.held >>= 1;
            self.next_packet = (self.next_packet + 1) & NUMBER_MASK;
        }
        Some(())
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
