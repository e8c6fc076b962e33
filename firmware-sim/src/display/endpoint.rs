//! The IN endpoint of a raw USB device.

use std::collections::VecDeque;

/// The packets that wait for the host to ask for them.
pub struct InEndpoint {
    packet_size: usize,
    packets: VecDeque<Vec<u8>>,
}

impl InEndpoint {
    pub fn new(packet_size: usize) -> Self {
        Self { packet_size, packets: VecDeque::new() }
    }

    /// Queues `bytes` in packets. No bytes make one zero-length packet.
    pub fn send(&mut self, bytes: &[u8]) {
        self.packets.extend(bytes.chunks(self.packet_size).map(Vec::from));
        self.packets.extend(bytes.is_empty().then(Vec::new));
    }

    pub fn is_empty(&self) -> bool {
        self.packets.is_empty()
    }

    pub fn clear(&mut self) {
        self.packets.clear();
    }

    /// A transfer ends when it has `length` bytes, or with a short packet. `None` if it would wait.
    pub fn read(&mut self, length: usize) -> Option<Vec<u8>> {
        let mut total = 0;
        let last = self.packets.iter().position(|packet| {
            total += packet.len();
            total >= length || packet.len() < self.packet_size
        })?;
        Some(self.packets.drain(..=last).flatten().collect())
    }
}
