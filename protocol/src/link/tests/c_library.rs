//! The C library in `firmware/` answers and draws exactly as the Rust device does.
//!
//! A session with the Rust device is recorded, with lost, damaged and forged messages. It is then
//! played to `firmware/emulator/board.c`, whose comment describes the records.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;

use super::session::{Event, Session, Setup, random_setup};
use super::*;

const FIRMWARE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../firmware");
const BOARD: &str = "-std=c99 -Isrc emulator/board.c emulator/native.c src/*.c";
const SANITIZED: &str = "cc -O1 -fsanitize=address,undefined -fno-sanitize-recover=all";
const MHZ: u16 = 48;

struct Board {
    folder: tempfile::TempDir,
    /// The program, and its argument if it has one.
    command: Vec<PathBuf>,
    color_bytes: usize,
}

impl Board {
    /// Each of `compilers` is a shell command, which lacks only its output.
    fn build(compilers: &[&str], color_bytes: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let build = |(number, compiler): (usize, &&str)| {
            let program = folder.path().join(format!("program{number}"));
            let mut shell = Command::new("sh");
            shell.current_dir(FIRMWARE).args(["-c", &format!("{compiler} -o \"$0\"")]);
            assert!(shell.arg(&program).status().unwrap().success(), "{compiler}");
            program
        };
        let command = compilers.iter().enumerate().map(build).collect();
        Self { folder, command, color_bytes }
    }

    /// The bytes that it writes to the line, its brightness and its picture.
    fn play(&self, records: &[u8]) -> (Vec<u8>, u8, Vec<u32>) {
        let input = self.folder.path().join("input");
        fs::write(&input, [records, &record(b'S', &[])].concat()).unwrap();
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).env("ASAN_OPTIONS", "detect_leaks=0");
        let output = command.stdin(File::open(input).unwrap()).output().unwrap();
        assert!(output.status.success(), "{}", output.stderr.escape_ascii());

        let (mut line, mut brightness, mut picture) = (Vec::new(), 0, Vec::new());
        let mut unread = &output.stdout[..];
        while let Some((&[kind, length @ ..], rest)) = unread.split_first_chunk::<5>() {
            let body;
            (body, unread) = rest.split_at(u32::from_le_bytes(length) as usize);
            let color = |bytes: &[u8]| bytes.iter().rfold(0, |sum, &it| sum << 8 | u32::from(it));
            match kind {
                b'L' => line.extend_from_slice(body),
                b'R' => brightness = body[24],
                _ => picture = body.chunks(self.color_bytes).map(color).collect(),
            }
        }
        (line, brightness, picture)
    }

    fn agrees<C: Color>(&self, seed: u64, (width, height): (u16, u16)) {
        let mut random = Rng::with_seed(seed);
        let mut setup = random_setup(width, height, &mut random);
        setup.profile = setup.profile.at_mhz(MHZ);
        if random.u8(..4) == 0 {
            self.compare(Session::<C, _>::new(Host::new(7, 921_600), setup), setup, seed);
        } else {
            self.compare(Session::<C, _>::new(Host::newest(7, 921_600), setup), setup, seed);
        }
    }

    fn compare<C: Color, const WINDOW: usize>(
        &self,
        mut session: Session<C, WINDOW>,
        setup: Setup,
        seed: u64,
    ) {
        let mut random = Rng::with_seed(!seed);
        let damage = [0.0, 0.02, 0.2][seed as usize % 3];
        for _ in 0..100 {
            let mut frames = Vec::new();
            for _ in 0..random.usize(1..6) {
                session.queue_random(&mut random);
                frames.extend(session.transmit());
            }
            for frame in frames {
                let frame = if random.f64() < damage { damaged(frame, &mut random) } else { frame };
                session.deliver(Event::Bytes(frame));
            }
            for _ in 0..[0, 0, 0, 1, 3, 30][random.usize(..6)] {
                session.deliver(Event::Input(random_input(&mut random)));
            }
            session.now += Duration::from_millis(30);
        }
        let (line, brightness, picture) = self.play(&records(setup, C::FORMAT, &session.events));
        let replies = [framed(&[0xc2]), session.replies.clone()].concat();
        let what = format!("seed {seed}, {:?}, {setup:?}", C::FORMAT);
        let first_difference = line.iter().zip(&replies).position(|(c, rust)| c != rust);
        assert!(line == replies, "the replies differ at {first_difference:?}: {what}");
        assert!(picture == session.picture(), "the pictures differ: {what}");
        assert_eq!(brightness, session.panel.brightness, "{what}");
    }
}

fn record(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[kind][..], &(body.len() as u32).to_le_bytes(), body].concat()
}

fn records(setup: Setup, format: PixelFormat, events: &[Event]) -> Vec<u8> {
    let options = u8::from(!setup.profile.dense)
        | u8::from(setup.abilities.contains(Abilities::READ_BACK)) << 1
        | u8::from(setup.abilities.contains(Abilities::COPY)) << 2;
    let words = [setup.width, setup.height, setup.buffer, MHZ, 0].map(u16::to_le_bytes);
    let mut records = record(b'B', &[words.as_flattened(), &[format.code(), options]].concat());
    for event in events {
        match event {
            Event::Bytes(bytes) => {
                records.extend(bytes.chunks(100).flat_map(|it| record(b'L', it)))
            }
            Event::Input(input) => records.extend(record(b'I', &input.to_bytes())),
        }
    }
    records
}

fn random_input(random: &mut Rng) -> Input {
    Input::from_bytes([random.u8(..5), random.u8(..), random.u8(..), 0, 0]).unwrap()
}

/// Noise on the line, or a wrong message behind a right CRC.
fn damaged(mut frame: Vec<u8>, random: &mut Rng) -> Vec<u8> {
    let forged = random.bool();
    if forged {
        frame = deframed(&frame).remove(0);
    }
    // The headers are short, and matter most.
    let within = if random.bool() { frame.len().min(10) } else { frame.len() };
    let at = random.usize(..within);
    match random.u8(..5) {
        0 => frame[at] ^= 1 << random.u8(..8),
        1 => frame[at] = [0, 1, 2, 0x7f, 0xff][random.usize(..5)],
        2 => frame.truncate(at + 1),
        3 => frame[at..].fill_with(|| random.u8(..)),
        _ => frame.extend((0..random.usize(..200)).map(|_| random.u8(..))),
    }
    if forged { framed(&frame[..frame.len().min(MAX_MESSAGE)]) } else { frame }
}

const SIZES: [(u16, u16); 4] = [(40, 24), (300, 3), (1, 50), (131, 7)];

#[test]
fn under_sanitizers() {
    let narrow = Board::build(&[&format!("{SANITIZED} {BOARD}")], 2);
    let wide = Board::build(&[&format!("{SANITIZED} -DCTXD_WIDE_COLOR {BOARD}")], 4);
    for (seed, size) in (0..36).zip(SIZES.into_iter().cycle()) {
        narrow.agrees::<Rgb565>(seed, size);
        narrow.agrees::<Gray8>(seed, size);
        narrow.agrees::<BinaryColor>(seed, size);
        wide.agrees::<Rgb888>(seed, size);
        wide.agrees::<Rgb565>(seed, size);
    }
}

#[test]
fn on_an_avr_where_int_has_16_bits() {
    if !Path::new("/usr/include/simavr").exists() {
        assert!(std::env::var_os("CI").is_none(), "libsimavr-dev is not installed");
        return std::eprintln!("skipped: libsimavr-dev is not installed");
    }
    let runner = "cc -O2 emulator/avr_runner.c -lsimavr";
    let board = Board::build(&[runner, &format!("avr-gcc -Os -mmcu=atmega1284p {BOARD}")], 2);
    for (seed, size) in (0..4).zip(SIZES.into_iter().cycle()) {
        board.agrees::<Rgb565>(seed, size);
    }
    board.agrees::<Gray8>(8, SIZES[0]);
    board.agrees::<BinaryColor>(9, SIZES[0]);
}

#[test]
fn a_polled_touch_screen_gives_a_press_its_moves_and_a_release() {
    let board = Board::build(&[&format!("cc {BOARD}")], 2);
    let mut session = Session::<Rgb565, _>::new(Host::newest(7, 921_600), Setup::DOCUMENTED);
    let mut input = records(Setup::DOCUMENTED, PixelFormat::Rgb565, &session.events);
    for (pressed, x, y) in [(0, 9, 9), (1, -5, 3), (1, -4, 3), (1, 99, 99), (0, 1, 1), (0, 2, 2)] {
        let position = [x, y].map(i16::to_le_bytes);
        input.extend(record(b'T', &[&[pressed][..], position.as_flattened()].concat()));
        if x == 99 {
            // A poll that acknowledges the press lets the move out.
            input.extend(record(b'L', &framed(&[0x81, 0, 1])));
        }
    }
    let statuses: Vec<u8> =
        deframed(&board.play(&input).0)[2..].iter().flat_map(|it| framed(it)).collect();
    let mut notices = Vec::new();
    session.host.receive(&statuses, Duration::ZERO, |notice| notices.push(notice));
    let wanted = [Input::Press(0, 3), Input::Move(39, 23), Input::Release(39, 23)];
    assert_eq!(notices, wanted.map(Notice::Input));
}
