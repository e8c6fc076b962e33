//! The packets of MQTT 3.1.1 that a client with a clean session and QoS 0 needs.
//!
//! A whole client crate would hang up on a packet over its limit. If that one is retained, it comes
//! again after every reconnection, so the [`Decoder`] skips it instead.

use std::time::Duration;

use bytes::{Buf, BufMut, Bytes, BytesMut};
pub use mqttbytes_core::primitives::Error as PacketError;
use mqttbytes_core::primitives::{
    parse_fixed_header, read_mqtt_string, read_u8, read_u16, write_mqtt_bytes, write_mqtt_string,
    write_remaining_length,
};

use crate::topics::{MAX_DRAW_BYTES, MAX_TOPIC_BYTES};

/// A broker publishes the will once the bridge has been silent for one and a half times this.
pub const KEEP_ALIVE: Duration = Duration::from_secs(30);
pub const PING: [u8; 2] = [0xc0, 0];
const MAX_PACKET_BYTES: usize = MAX_DRAW_BYTES + MAX_TOPIC_BYTES;
/// Enough of a packet to hold any topic.
const HEAD_BYTES: usize = 128 << 10;

const CONNECT: u8 = 0x10;
const CONNACK: u8 = 0x20;
const PUBLISH: u8 = 0x30;
const SUBSCRIBE: u8 = 0x82;
const SUBACK: u8 = 0x90;
const UNSUBSCRIBE: u8 = 0xa2;
const UNSUBACK: u8 = 0xb0;
const PINGRESP: u8 = 0xd0;
const RETAIN: u8 = 1;

/// A user name, and its password if it has one.
#[derive(Clone)]
pub struct Login {
    /// The name.
    pub user: String,
    /// Any bytes.
    pub password: Option<Vec<u8>>,
}

/// A message to or from the broker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    /// Its topic.
    pub topic: String,
    /// Its bytes.
    pub payload: Bytes,
    /// From a broker, that it was stored before the subscription. To one, that it is to be stored.
    pub is_retained: bool,
}

impl Message {
    pub(crate) fn new(topic: impl Into<String>, payload: impl Into<Bytes>) -> Self {
        Self { topic: topic.into(), payload: payload.into(), is_retained: false }
    }

    pub(crate) fn retained(self) -> Self {
        Self { is_retained: true, ..self }
    }
}

/// What a broker sends.
#[derive(Debug, PartialEq, Eq)]
pub enum Packet {
    /// CONNACK, with its return code. 0 accepts the connection.
    Connected(u8),
    /// PUBLISH.
    Message(Message),
    /// A PUBLISH whose payload is skipped.
    Oversized {
        /// Its topic.
        topic: String,
        /// The length of its payload.
        bytes: usize,
    },
    /// SUBACK, and whether every filter was granted.
    Subscribed(bool),
    /// UNSUBACK or PINGRESP.
    Other,
}

/// Finds packets in a stream, however it is cut.
#[derive(Default)]
pub struct Decoder {
    buffer: BytesMut,
    to_skip: usize,
}

impl Decoder {
    /// Takes more of the stream. Call [`Self::next_packet`] until it gives none before the next.
    pub fn feed(&mut self, bytes: &[u8]) {
        let skipped = self.to_skip.min(bytes.len());
        self.to_skip -= skipped;
        self.buffer.extend_from_slice(&bytes[skipped..]);
    }

    /// `None` if more bytes are needed. After an error the stream is of no more use.
    pub fn next_packet(&mut self) -> Result<Option<Packet>, PacketError> {
        let header = match parse_fixed_header(self.buffer.iter()) {
            Err(PacketError::InsufficientBytes(_)) => return Ok(None),
            header => header?,
        };
        let is_publish = header.byte1 & !RETAIN == PUBLISH;
        if !is_publish && ![CONNACK, SUBACK, UNSUBACK, PINGRESP].contains(&header.byte1) {
            return Err(PacketError::MalformedPacket);
        }
        let is_oversized = header.remaining_len > MAX_PACKET_BYTES;
        if self.buffer.len() < if is_oversized { HEAD_BYTES } else { header.frame_length() } {
            return Ok(None);
        }
        let taken = header.frame_length().min(self.buffer.len());
        self.to_skip = header.frame_length() - taken;
        // A copy, since a slice that is kept would keep the whole buffer.
        let mut body = Bytes::copy_from_slice(&self.buffer[1 + header.remaining_len_len..taken]);
        self.buffer.advance(taken);
        Ok(Some(match header.byte1 {
            _ if is_publish => {
                let topic = read_mqtt_string(&mut body)?;
                let is_retained = header.byte1 & RETAIN != 0;
                match is_oversized {
                    true => Packet::Oversized { topic, bytes: body.len() + self.to_skip },
                    false => Packet::Message(Message { topic, payload: body, is_retained }),
                }
            }
            CONNACK => {
                let _session_flags = read_u8(&mut body)?;
                Packet::Connected(read_u8(&mut body)?)
            }
            SUBACK => {
                let _packet_id = read_u16(&mut body)?;
                Packet::Subscribed(!body.contains(&0x80))
            }
            _ => Packet::Other,
        }))
    }
}

pub fn connect(id: &str, will: &Message, login: Option<&Login>) -> Result<Bytes, PacketError> {
    const PROTOCOL_LEVEL: u8 = 4;
    const CLEAN_SESSION: u8 = 0x02;
    const WILL: u8 = 0x04;
    let user = login.map(|login| login.user.as_bytes());
    let password = login.and_then(|login| login.password.as_deref());
    let optional_flags = u8::from(will.is_retained) << 5
        | u8::from(password.is_some()) << 6
        | u8::from(user.is_some()) << 7;
    let mut body = BytesMut::new();
    write_mqtt_string(&mut body, "MQTT")?;
    body.put_u8(PROTOCOL_LEVEL);
    body.put_u8(CLEAN_SESSION | WILL | optional_flags);
    body.put_u16(KEEP_ALIVE.as_secs() as u16);
    let fields = [id.as_bytes(), will.topic.as_bytes(), &will.payload];
    for field in fields.into_iter().chain(user).chain(password) {
        write_mqtt_bytes(&mut body, field)?;
    }
    frame(CONNECT, &body)
}

pub fn publish(message: &Message) -> Result<Bytes, PacketError> {
    let mut body = BytesMut::new();
    write_mqtt_string(&mut body, &message.topic)?;
    body.extend_from_slice(&message.payload);
    frame(PUBLISH | u8::from(message.is_retained), &body)
}

pub fn subscribe(id: u16, filter: &str) -> Result<Bytes, PacketError> {
    let mut body = id_and_filter(id, filter)?;
    let quality_of_service = 0;
    body.put_u8(quality_of_service);
    frame(SUBSCRIBE, &body)
}

pub fn unsubscribe(id: u16, filter: &str) -> Result<Bytes, PacketError> {
    frame(UNSUBSCRIBE, &id_and_filter(id, filter)?)
}

fn id_and_filter(id: u16, filter: &str) -> Result<BytesMut, PacketError> {
    let mut body = BytesMut::new();
    body.put_u16(id);
    write_mqtt_string(&mut body, filter)?;
    Ok(body)
}

fn frame(first_byte: u8, body: &[u8]) -> Result<Bytes, PacketError> {
    let mut packet = BytesMut::new();
    packet.put_u8(first_byte);
    write_remaining_length(&mut packet, body.len())?;
    packet.extend_from_slice(body);
    Ok(packet.freeze())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_chunking_gives_the_same_packets_and_an_oversized_one_is_skipped() {
        let small = Message::new("a/b", "x".repeat(200)).retained();
        let huge = Message::new("big", vec![PUBLISH; MAX_PACKET_BYTES]);
        let [small_bytes, huge_bytes] = [&small, &huge].map(|it| publish(it).unwrap());
        let stream =
            [b"\x20\x02\0\x05\x90\x03\0\x01\x80", &*small_bytes, &huge_bytes, b"\xd0\0"].concat();
        let expected = [
            Packet::Connected(5),
            Packet::Subscribed(false),
            Packet::Message(small),
            Packet::Oversized { topic: "big".into(), bytes: MAX_PACKET_BYTES },
            Packet::Other,
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for longest in [3, 5000, 1 << 16] {
            let (mut decoder, mut packets, mut rest) = (Decoder::default(), vec![], &stream[..]);
            while !rest.is_empty() {
                let chunk = rest.split_off(..random.usize(1..=longest).min(rest.len())).unwrap();
                decoder.feed(chunk);
                packets.extend(std::iter::from_fn(|| decoder.next_packet().unwrap()));
                assert!(decoder.buffer.len() < HEAD_BYTES);
            }
            assert_eq!(packets, expected);
        }
    }

    #[test]
    fn another_protocol_or_a_broken_packet_is_an_error() {
        for stream in [
            &b"HTTP/1.1 400"[..],
            b"\x15\x03\x03",
            b"\x30\xff\xff\xff\xff\xff",
            b"\x30\x02\0\x09",
            b"\x30\x03\0\x01\xff",
            b"\x20\x01\0",
        ] {
            let mut decoder = Decoder::default();
            decoder.feed(stream);
            assert!(decoder.next_packet().is_err(), "{stream:?}");
        }
    }
}
