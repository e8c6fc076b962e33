//! A host of either version and a device of any profile, with random drawing and a record of it.

use fastrand::Rng;

use super::*;

/// A screen with any abilities.
pub struct Panel<C> {
    pub memory: Memory<C>,
    pub abilities: Abilities,
    pub brightness: u8,
}

impl<C: Color> Screen for Panel<C> {
    type Target = Memory<C>;

    fn target(&mut self) -> &mut Memory<C> {
        &mut self.memory
    }

    fn abilities(&self) -> Abilities {
        self.abilities | Abilities::BRIGHTNESS | Abilities::TOUCH | Abilities::BUTTONS
    }

    fn read(&mut self, point: Point) -> Option<C> {
        self.memory.pixel(point)
    }

    fn set_brightness(&mut self, level: u8) {
        self.brightness = level;
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub width: u16,
    pub height: u16,
    pub buffer: u16,
    pub profile: Profile,
    pub abilities: Abilities,
}

impl Setup {
    pub const DOCUMENTED: Self = Self {
        width: WIDTH,
        height: HEIGHT,
        buffer: 1024,
        profile: Profile::FULL,
        abilities: Abilities::NONE,
    };
}

/// What a device was given.
pub enum Event {
    Bytes(Vec<u8>),
    Input(Input),
}

pub struct Session<C, const WINDOW: usize> {
    pub host: Host<WINDOW>,
    pub device: Device,
    pub panel: Panel<C>,
    pub encoder: Option<(Encoder, Info)>,
    pub wanted: Vec<u32>,
    pub shown: Vec<u32>,
    pub now: Duration,
    pub events: Vec<Event>,
    pub replies: Vec<u8>,
    pub notices: Vec<Notice>,
}

impl<C: Color, const WINDOW: usize> Session<C, WINDOW> {
    pub fn new(host: Host<WINDOW>, setup: Setup) -> Self {
        let memory = Memory::new(setup.width, setup.height);
        let mut session = Self {
            host,
            device: Device::with_profile(setup.buffer, setup.profile),
            encoder: None,
            wanted: vec![0; memory.0.len()],
            shown: vec![0; memory.0.len()],
            panel: Panel { memory, abilities: setup.abilities, brightness: 255 },
            now: Duration::ZERO,
            events: Vec::new(),
            replies: Vec::new(),
            notices: Vec::new(),
        };
        session.exchange();
        session
    }

    /// The frames that the host sends now.
    pub fn transmit(&mut self) -> Vec<Vec<u8>> {
        let mut frames = Vec::new();
        self.host.transmit(self.now, |frame| frames.push(frame.to_vec()));
        frames
    }

    pub fn exchange(&mut self) {
        for frame in self.transmit() {
            self.deliver(Event::Bytes(frame));
        }
    }

    /// Gives the device something, and the host its reply.
    pub fn deliver(&mut self, event: Event) {
        let start = self.replies.len();
        let send = |bytes: &[u8]| self.replies.extend_from_slice(bytes);
        match &event {
            Event::Bytes(bytes) => self.device.receive(bytes, &mut self.panel, send).unwrap(),
            Event::Input(input) => _ = self.device.input(*input, send),
        }
        self.events.push(event);
        self.host.receive(&self.replies[start..], self.now, |notice| {
            self.notices.push(notice);
            if let Notice::Connected(info) = notice {
                self.encoder = Some((Encoder::new(info), info));
            }
        });
    }

    /// Queues a packet, if there is room for one.
    pub fn queue(&mut self, write: impl FnOnce(&mut PacketWriter, &[u32], &mut [u32])) -> bool {
        let (Some(room), Some((encoder, _))) = (self.host.room(), &mut self.encoder) else {
            return false;
        };
        let mut packet = encoder.packet(room);
        write(&mut packet, &self.wanted, &mut self.shown);
        packet.finish().is_none_or(|packet| self.host.queue(&packet))
    }

    /// Queues a packet of the pixels that are owed, or else of a random command in a random codec.
    pub fn queue_random(&mut self, random: &mut Rng) -> bool {
        let Some((encoder, info)) = &mut self.encoder else { return false };
        let (info, owes) = (*info, encoder.owes_pixels());
        let codec = [Codec::Dense, Codec::Fast][random.usize(..2)];
        if !owes && info.profile.has(codec) {
            encoder.set_codec(codec);
        }
        if !owes || random.u8(..8) == 0 {
            repaint(&mut self.wanted, &info, random);
        }
        self.queue(|packet, wanted, shown| {
            if !owes {
                random_command(packet, &info, shown, random);
            }
            packet.pixels(wanted, shown);
        })
    }

    pub fn picture(&self) -> Vec<u32> {
        self.panel.memory.0.iter().map(|color| color.to_link()).collect()
    }
}

fn random_rect(info: &Info, max_width: u16, random: &mut Rng) -> Rect {
    let width = random.u16(1..=info.width + info.width / 2).min(info.width).min(max_width);
    let height = random.u16(1..=info.height);
    Rect::new(random.u16(..=info.width - width), random.u16(..=info.height - height), width, height)
}

fn indices(rect: Rect, info: &Info) -> impl Iterator<Item = usize> + use<> {
    let stride = usize::from(info.width);
    let row = move |y| (rect.x..rect.x + rect.width).map(move |x| y * stride + usize::from(x));
    (rect.y..rect.y + rect.height).map(usize::from).flat_map(row)
}

/// Changes part of a picture: to one colour, a few, a pattern, specks, a gentle walk or noise.
fn repaint(picture: &mut [u32], info: &Info, random: &mut Rng) {
    let (kind, colors) = (random.u8(..6), [(); 8].map(|()| random.u32(..)));
    let mut walk = colors[0];
    for at in indices(random_rect(info, u16::MAX, random), info) {
        walk = walk
            .wrapping_add_signed([1, 32, 0x841, 0x1_0101][random.usize(..4)] * random.i32(-3..=3));
        let color = match kind {
            0 => colors[0],
            1 => colors[random.usize(..3)],
            2 => colors[at % usize::from(info.width) % 8],
            3 => colors[usize::from(random.u8(..40) == 0)],
            4 => walk,
            _ => random.u32(..),
        };
        picture[at] = color & info.format.mask();
    }
}

fn random_command(packet: &mut PacketWriter, info: &Info, shown: &mut [u32], random: &mut Rng) {
    let (fast, rect) = (packet.codec() == Codec::Fast, random_rect(info, u16::MAX, random));
    match random.u8(..10) {
        0 => packet.brightness(random.u8(..)),
        1 => {
            let color = random.u32(..) & info.format.mask();
            packet.fill(rect, color);
            indices(rect, info).for_each(|at| shown[at] = color);
        }
        2 if info.can_copy() => {
            let x = random.u16(..=info.width - rect.width);
            let y = random.u16(..=info.height - rect.height);
            packet.copy(rect, x, y);
            let source: Vec<u32> =
                indices(Rect { x, y, ..rect }, info).map(|at| shown[at]).collect();
            indices(rect, info).zip(source).for_each(|(at, color)| shown[at] = color);
        }
        3 if fast => packet.begin_blocks(rect, [3, 4, 7, 16, 255][random.usize(..5)]),
        _ => {
            let over = random.bool() && (fast || info.abilities.contains(Abilities::READ_BACK));
            packet.begin_pixels(random_rect(info, info.profile.max_width, random), over);
        }
    }
}

/// A device with some profile, abilities and buffer.
pub fn random_setup(width: u16, height: u16, random: &mut Rng) -> Setup {
    let small = random.u8(..3) == 0;
    let buffers = if small { [32, 63, 1024] } else { [128, 1024, 65_535] };
    Setup {
        width,
        height,
        buffer: buffers[random.usize(..3)],
        profile: if small { Profile::SMALL } else { Profile::FULL },
        abilities: [Abilities::NONE, Abilities::READ_BACK, Abilities::COPY][random.usize(..3)],
    }
}
