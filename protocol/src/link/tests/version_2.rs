//! Version 2: both codecs, the agreement on a version, and the large window.

use fastrand::Rng;

use super::session::{Event, Session, Setup, random_setup};
use super::*;

fn newest<C: Color>(setup: Setup) -> Session<C, LARGE_WINDOW> {
    Session::new(Host::newest(0x1234_5678, 115_200), setup)
}

/// Random drawing, of which one frame in eight is lost.
fn arrives_exactly<C: Color, const WINDOW: usize>(session: &mut Session<C, WINDOW>, seed: u64) {
    let mut random = Rng::with_seed(seed);
    let owes = |session: &Session<C, WINDOW>| session.encoder.as_ref().unwrap().0.owes_pixels();
    for turn in 0.. {
        if turn < 60 || owes(session) {
            session.queue_random(&mut random);
        } else if session.host.is_idle() {
            break;
        }
        session.now += Duration::from_millis(10);
        for frame in session.transmit().into_iter().filter(|_| random.u8(..8) > 0) {
            session.deliver(Event::Bytes(frame));
        }
        assert!(session.host.is_connected(), "seed {seed}");
    }
    assert!(session.picture() == session.shown, "seed {seed}");
}

#[test]
fn both_codecs_mix_in_every_format_and_profile() {
    for seed in 0..100 {
        let (width, height) = [(40, 24), (300, 9), (1, 50), (7, 1)][seed as usize % 4];
        let setup = random_setup(width, height, &mut Rng::with_seed(seed));
        arrives_exactly(&mut newest::<Rgb565>(setup), seed);
        arrives_exactly(&mut newest::<Rgb888>(setup), seed);
        arrives_exactly(&mut newest::<Gray8>(setup), seed);
        arrives_exactly(&mut newest::<BinaryColor>(setup), seed);
    }
}

#[test]
fn the_older_end_decides_the_version() {
    let version = |encoder: &Option<(Encoder, Info)>| encoder.as_ref().unwrap().1.profile.version;
    let mut old_host = Session::<Rgb565, _>::new(Host::new(1, 115_200), Setup::DOCUMENTED);
    let mut old_device =
        newest::<Rgb565>(Setup { profile: Profile::VERSION_1, ..Setup::DOCUMENTED });
    assert_eq!([version(&old_host.encoder), version(&old_device.encoder)], [1, 1]);
    assert_eq!(version(&newest::<Rgb565>(Setup::DOCUMENTED).encoder), 2);
    arrives_exactly(&mut old_host, 1);
    arrives_exactly(&mut old_device, 1);
}

#[test]
fn a_host_of_version_1_reports_a_small_device_as_unsupported() {
    let setup = Setup { profile: Profile::SMALL, ..Setup::DOCUMENTED };
    let session = Session::<Rgb565, _>::new(Host::new(1, 115_200), setup);
    assert_eq!(session.notices, [Notice::Unsupported]);
    assert!(!session.device.is_connected());
}

/// The frames that the host sends before it needs an answer, to a device on USB.
fn burst(profile: Profile, buffer: u16) -> Vec<Vec<u8>> {
    let setup = Setup { width: 256, height: 200, buffer, profile, ..Setup::DOCUMENTED };
    let mut session = Session::<Rgb565, _>::new(Host::newest(1, 12_000_000), setup);
    let mut random = Rng::with_seed(1);
    session.wanted.fill_with(|| random.u32(..0x1_0000));
    session.queue(|packet, _, _| packet.begin_pixels(Rect::new(0, 0, 128, 200), false));
    let mut frames = session.transmit();
    while session.queue(|packet, wanted, shown| packet.pixels(wanted, shown)) {
        frames.extend(session.transmit());
    }
    frames
}

#[test]
fn the_window_is_as_large_as_the_version_and_the_buffer_allow() {
    assert_eq!(burst(Profile::VERSION_1, 65_535).len(), 8);
    assert_eq!(burst(Profile::FULL, 65_535).len(), LARGE_WINDOW);
    assert!(burst(Profile::FULL, 65_535).concat().len() > 19_000);
    assert!((3800..=4096).contains(&burst(Profile::FULL, 4096).concat().len()));
    assert!((32..=63).contains(&burst(Profile::SMALL, 63)[1..].concat().len()));
}

#[test]
fn a_welcome_with_limits_out_of_range_is_unsupported() {
    let welcome = deframed(&newest::<Rgb565>(Setup::DOCUMENTED).replies).remove(0);
    let notices = |message: &[u8]| {
        let mut notices = Vec::new();
        let mut host = Host::newest(0x1234_5678, 115_200);
        host.receive(&framed(message), Duration::ZERO, |notice| notices.push(notice));
        notices
    };
    assert!(matches!(notices(&welcome)[..], [Notice::Connected(_)]));
    assert_eq!(notices(&welcome[..welcome.len() - 1]), [Notice::Unsupported]);
    // The version, the buffer, the codecs, the slots twice, the packet and the row twice.
    for (at, byte) in [(1, 3), (11, 0), (14, 1), (15, 0), (15, 9), (16, 246), (17, 1), (18, 0)] {
        let mut wrong = welcome.clone();
        wrong[at] = byte;
        assert_eq!(notices(&wrong), [Notice::Unsupported], "byte {at}");
    }
}

/// Firmware in the field depends on these bytes. They are the example in `docs/panel-link.md`.
#[test]
fn the_documented_session_is_sent_byte_for_byte() {
    let mut session = newest::<Rgb565>(Setup { profile: Profile::SMALL, ..Setup::DOCUMENTED });
    session.wanted = documented_picture();
    session.shown.fill(0x001f);
    session.queue(|packet, wanted, shown| {
        packet.brightness(128);
        packet.fill(Rect::new(0, 0, WIDTH, HEIGHT), 0x001f);
        packet.begin_pixels(Rect::new(2, 2, 8, 4), false);
        packet.pixels(wanted, shown);
        packet.begin_pixels(Rect::new(2, 2, 8, 6), true);
        packet.pixels(wanted, shown);
        packet.begin_blocks(Rect::new(30, 16, 10, 4), 4);
        packet.pixels(wanted, shown);
    });
    session.exchange();
    assert_eq!(session.picture(), session.shown);
    let requests = session.events.iter().map(|event| match event {
        Event::Bytes(bytes) => hex(bytes),
        Event::Input(_) => unreachable!(),
    });
    let data = "01 06 01 02 04 80 02 01 04 28 18 1f 01 09 02 02 08 04 ff ff ff ff 0a f8 80 81 80 81 \
        80 81 d8 ff 16 10 ff 41 18 e2 c1 2c e2 ff c3 28 c8 34 c8 75 e2 c8 75 e2 c8 75 24 02 \
        02 08 06 f0 20 d1 6a e2 7f e2 c9 24 82 83 e2 84 e2 85 01 1e 10 0a 04 04 cd 74 cb 75 \
        cb ac fd 36 fd a3 00";
    let replies = "00 08 c0 02 78 56 34 12 28 02 18 01 02 04 06 0e 02 01 60 80 01 01 01 01 01 01 01 01 01 \
        01 01 01 05 93 48 ca d3 00 00 04 c1 01 01 01 05 ad 9e 94 5c 00";
    assert_eq!(requests.collect::<Vec<_>>(), ["00 0b 80 02 78 56 34 12 30 42 74 c1 00", data]);
    assert_eq!(hex(&session.replies), replies);
}
