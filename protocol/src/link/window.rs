//! The host's sending window: which packets are in flight or lost, and how much more may be sent.
//!
//! A serial line keeps order. So when the device echoes a request's stamp, every earlier request
//! has left its buffer, and any earlier packet that it does not have was lost.

use core::time::Duration;

use super::codec::Packet;
use super::message::{
    DATA_OVERHEAD, Info, MIN_BUFFER, NUMBER_MASK, POLL_BYTES, Request, SLOTS, Status,
};

/// The range of packet sizes. Small ones survive noise; large ones waste less on framing.
const MIN_PACKET_SIZE: usize = 24;
const MAX_PACKET_SIZE: usize = 192;
/// How much of the line's time may be queued. More would delay the newest frame.
const QUEUE_MILLISECONDS: usize = 80;
/// Room in the device's buffer that only polls may use.
const POLL_RESERVE: usize = 6 * POLL_BYTES;
/// Stamps have eight bits, so fewer than half of them may be unanswered.
const MAX_UNANSWERED: u8 = 100;
/// After a loss, one more packet may be in flight for each so many that are drawn.
const PACKETS_PER_GROWTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum SlotState {
    Unsent,
    Sent { stamp: u8 },
    Held,
}

pub struct Window<const SIZE: usize> {
    /// A ring, with the oldest packet at `first_slot`.
    slots: [(Packet, SlotState); SIZE],
    first_slot: usize,
    /// The number of the oldest packet, and how many there are.
    first: u8,
    count: u8,
    /// The stamps of the last request sent and the last answered.
    sent: u8,
    answered: u8,
    /// The wire size of each request, by stamp.
    sizes: [u8; 256],
    in_flight: usize,
    buffer: usize,
    data_limit: usize,
    packet_size: usize,
    max_packet_size: usize,
    /// The bits a second of the line, at ten to a byte.
    baud: u32,
    /// How far past a lost packet the device keeps later ones.
    device_slots: u8,
    /// How many packets may be undrawn, times `PACKETS_PER_GROWTH`, now and at most. A loss halves
    /// it, because all that is in flight beyond the device's slots must then be sent again.
    allowance: usize,
    max_allowance: usize,
}

impl<const SIZE: usize> Window<SIZE> {
    pub fn new(info: &Info, baud: u32) -> Self {
        let (buffer, profile) = (usize::from(info.buffer), &info.profile);
        let baud = if profile.line_rate == 0 { baud } else { 10 * profile.bytes_per_second(baud) };
        let by_time = (baud / 10).min(1 << 20) as usize * QUEUE_MILLISECONDS / 1000;
        let by_space = buffer - POLL_RESERVE.min(buffer / 4);
        let data_limit = by_time.max(3 * (MIN_PACKET_SIZE + DATA_OVERHEAD)).min(by_space);
        // Two packets must fit, so that one travels while the other is drawn.
        let fitting = if info.buffer < MIN_BUFFER {
            data_limit.saturating_sub(DATA_OVERHEAD)
        } else {
            (data_limit / 2).saturating_sub(2 * DATA_OVERHEAD)
        };
        let max_packet_size =
            fitting.clamp(MIN_PACKET_SIZE, MAX_PACKET_SIZE).min(profile.max_packet.into());
        let max_allowance = PACKETS_PER_GROWTH * if profile.version == 1 { SLOTS } else { SIZE };
        Self {
            slots: [(Packet::EMPTY, SlotState::Held); SIZE],
            first_slot: 0,
            first: 0,
            count: 0,
            sent: 0,
            answered: 0,
            sizes: [0; 256],
            in_flight: 0,
            buffer,
            data_limit,
            packet_size: max_packet_size,
            max_packet_size,
            baud,
            device_slots: profile.slots,
            allowance: max_allowance,
            max_allowance,
        }
    }

    /// How long the bytes in flight take on the line.
    pub fn line_time(&self) -> Duration {
        Duration::from_secs(10) * self.in_flight as u32 / self.baud
    }

    /// The bytes that may be on the line or in the device's buffer.
    pub fn in_flight(&self) -> usize {
        self.in_flight
    }

    /// Whether every packet has been drawn.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The size for a new packet, if one could leave now.
    pub fn room(&self) -> Option<usize> {
        let free = self.is_allowed(self.count) && self.first_unsent().is_none();
        (free && self.fits(self.packet_size + DATA_OVERHEAD, self.data_limit))
            .then_some(self.packet_size)
    }

    pub fn push(&mut self, packet: &Packet) -> bool {
        let free = usize::from(self.count) * PACKETS_PER_GROWTH < self.max_allowance;
        if free {
            self.slots[self.slot(self.count)] = (*packet, SlotState::Unsent);
            self.count += 1;
        }
        free
    }

    /// Sends the new and lost packets that fit.
    pub fn send_packets(&mut self, send: &mut dyn FnMut(&[u8])) {
        while let Some(offset) = self.first_unsent().filter(|&offset| self.is_allowed(offset)) {
            let slot = self.slot(offset);
            let size = self.slots[slot].0.as_bytes().len() + DATA_OVERHEAD;
            let Some(stamp) = self.stamp(size, self.data_limit) else { return };
            let (packet, state) = &mut self.slots[slot];
            *state = SlotState::Sent { stamp };
            let number = (self.first + offset) & NUMBER_MASK;
            Request::Data { number, stamp, packet: packet.as_bytes() }.write(send);
        }
    }

    /// Sends a poll, if it fits. A small buffer has room for too few of them to outlast noise, so
    /// it gets more once it must have `drained`.
    pub fn send_poll(
        &mut self,
        next_input: u8,
        drained: bool,
        send: &mut dyn FnMut(&[u8]),
    ) -> bool {
        let room = if drained && self.has_small_buffer() { usize::MAX } else { self.buffer };
        let stamp = self.stamp(POLL_BYTES, room);
        stamp.map(|stamp| Request::Poll { stamp, next_input }.write(send)).is_some()
    }

    /// Applies a status. Returns false if it contradicts what was sent.
    pub fn acknowledge(&mut self, status: &Status) -> bool {
        let since = self.answered;
        let age = |stamp: u8| stamp.wrapping_sub(since);
        let drawn = status.next_packet.wrapping_sub(self.first) & NUMBER_MASK;
        if age(status.stamp) > age(self.sent) || drawn > self.count {
            return false;
        }
        while self.answered != status.stamp {
            self.answered = self.answered.wrapping_add(1);
            self.in_flight -= usize::from(self.sizes[usize::from(self.answered)]);
        }
        self.first = (self.first + drawn) & NUMBER_MASK;
        self.first_slot = self.slot(drawn);
        self.count -= drawn;
        self.allowance = (self.allowance + usize::from(drawn)).min(self.max_allowance);
        self.packet_size = (self.packet_size + 3 * usize::from(drawn)).min(self.max_packet_size);
        let mut first_lost = None;
        for offset in 0..self.count {
            // The next packet to draw is never held, whatever a faulty device says.
            let held = (1..self.device_slots).contains(&offset) && status.held >> offset & 1 != 0;
            let state = &mut self.slots[self.slot(offset)].1;
            match *state {
                _ if held => *state = SlotState::Held,
                // It will arrive before the lost one is sent again, and find no slot.
                _ if first_lost.is_some_and(|lost| offset - lost >= self.device_slots) => {
                    *state = SlotState::Unsent;
                }
                SlotState::Sent { stamp } if age(stamp) > age(status.stamp) => {}
                SlotState::Unsent => {}
                SlotState::Sent { .. } | SlotState::Held => {
                    *state = SlotState::Unsent;
                    first_lost.get_or_insert(offset);
                    self.slow_down();
                }
            }
        }
        true
    }

    /// Makes the next loss less likely, and cheaper.
    fn slow_down(&mut self) {
        self.packet_size = (self.packet_size * 4 / 5).max(MIN_PACKET_SIZE);
        let min_allowance = PACKETS_PER_GROWTH * usize::from(self.device_slots.max(2));
        self.allowance = (self.allowance / 2).max(min_allowance);
    }

    /// Whether the packet this far past the oldest may be sent.
    fn is_allowed(&self, offset: u8) -> bool {
        usize::from(offset) < self.allowance / PACKETS_PER_GROWTH
    }

    fn has_small_buffer(&self) -> bool {
        self.buffer < MIN_BUFFER.into()
    }

    fn slot(&self, offset: u8) -> usize {
        (self.first_slot + usize::from(offset)) % SIZE
    }

    fn first_unsent(&self) -> Option<u8> {
        (0..self.count).find(|&offset| self.slots[self.slot(offset)].1 == SlotState::Unsent)
    }

    fn fits(&self, size: usize, room: usize) -> bool {
        // A device with a small buffer takes the oldest request out of it as that arrives.
        let oldest = usize::from(self.sizes[usize::from(self.answered.wrapping_add(1))]);
        let taken = if self.has_small_buffer() { oldest } else { 0 };
        self.in_flight == 0
            || self.in_flight - taken + size <= room
                && self.sent.wrapping_sub(self.answered) < MAX_UNANSWERED
    }

    /// Accounts for a request of `size` bytes and gives it a stamp, if it fits in `room`.
    fn stamp(&mut self, size: usize, room: usize) -> Option<u8> {
        self.fits(size, room).then(|| {
            self.sent = self.sent.wrapping_add(1);
            self.sizes[usize::from(self.sent)] = size as u8;
            self.in_flight += size;
            self.sent
        })
    }
}
