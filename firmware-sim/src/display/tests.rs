//! Each model obeys the bytes that were captured from its usual program, and has its quirks.

use std::time::Duration;

use super::{Config, Display, Input, Model, Overflow};

const TILE_565: [u32; 4] = [0xf800, 0x07e0, 0x001f, 0xffff];

struct Bench {
    display: Display,
    now: Duration,
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

impl Bench {
    fn new(model: Model) -> Self {
        Self::with(Config::new(model))
    }

    fn with(config: Config) -> Self {
        let mut bench = Self { display: Display::new(config).unwrap(), now: Duration::ZERO };
        bench.send(&[]);
        bench
    }

    /// Writes, waits, and returns the answer.
    fn send(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.display.write(bytes, self.now);
        self.now += Duration::from_secs(3);
        self.display.read(self.now)
    }

    fn send_hex(&mut self, writes: &[&str]) {
        writes.iter().for_each(|write| _ = self.send(&hex(write)));
    }

    fn send_block(&mut self, text: &str) -> String {
        let mut block = hex(text);
        block.resize(250, 0);
        String::from_utf8(self.send(&block)).unwrap()
    }

    /// The four pixels at (10, 20).
    fn tile(&self) -> [u32; 4] {
        let picture = self.display.picture();
        [(10, 20), (11, 20), (10, 21), (11, 21)]
            .map(|(x, y)| picture.pixels[y * usize::from(picture.width) + x])
    }

    fn violations(&self) -> Vec<&str> {
        self.display.report().violations.keys().copied().collect()
    }
}

#[test]
fn turing_a_draws_turns_and_dims() {
    let mut bench = Bench::new(Model::TuringA);
    assert_eq!(bench.send(&[0x45; 6]), []);
    for orientation in
        ["00 00 00 00 00 79 66 01 e0 01 40 00 00 00 00 00", "00 00 00 00 00 79 66 01 e0 01 40"]
    {
        bench.send_hex(&[
            orientation,
            "02 81 40 2c 15 c5",
            "00 f8 e0 07 1f 00 ff ff",
            "1f c0 00 00 00 6e",
        ]);
        assert_eq!(
            (bench.tile(), bench.display.picture().width, bench.display.brightness()),
            (TILE_565, 480, 128)
        );
    }
    bench.send_hex(&["00 00 07 7d 3f c5"]);
    bench.display.write(&vec![0; 307_200], bench.now);
    let time = bench.display.next_event().unwrap() - bench.now;
    assert_eq!((time.as_millis(), bench.violations()), (1884, vec![]));
}

#[test]
fn turing_a_needs_each_command_alone_and_after_the_bitmap_and_counts_pixels_for_ever() {
    let mut bench = Bench::new(Model::TuringA);
    bench.send_hex(&["02 81 40 2c 15 c5 00 f8", "e0 07 1f 00 ff ff", "00 00 00 00 00 6c"]);
    assert_eq!((bench.tile(), bench.display.brightness()), ([0x07e0, 0x001f, 0xffff, 0], 255));

    let mut bench = Bench::new(Model::TuringA);
    for write in ["02 81 40 2c 15 c5", "00 f8 e0 07 1f 00 ff ff", "00 00 00 00 00 6c"] {
        bench.display.write(&hex(write), bench.now);
    }
    bench.send(&[]);
    assert_eq!(bench.violations(), ["a command came before the last bitmap had landed"]);
    assert_eq!((bench.tile(), bench.display.brightness()), (TILE_565, 255));
}

#[test]
fn xuanfang_draws_and_needs_its_pause() {
    let mut bench = Bench::new(Model::Xuanfang);
    assert_eq!(
        bench.send(&hex("ca 48 45 4c 4c 4f 00 00 00 ca")),
        hex("ca 48 45 4c 4c 4f 0a 11 00 ca")
    );
    let tile = "cc 00 0a 00 14 00 0b 00 15 cc";
    bench.send_hex(&[
        "cb 01 00 00 00 00 00 00 00 cb",
        tile,
        "f8 00 07 e0 00 1f ff ff",
        "ce 7f 00 00 00 00 00 00 00 ce",
    ]);
    assert_eq!(
        (bench.tile(), bench.display.picture().width, bench.display.brightness()),
        (TILE_565, 480, 127)
    );
    assert!(bench.violations().is_empty());
    bench.send_hex(&[tile, "f8 00 07 e0 00 1f ff ff ce 00 00 00 00 00 00 00 00 ce"]);
    assert_eq!((bench.display.brightness(), bench.violations().len()), (127, 1));
}

#[test]
fn weact_draws_raw_packed_and_solid() {
    let mut bench = Bench::new(Model::Weact);
    let version = bench.send(&hex("c2 0a"));
    assert_eq!((version.len(), &version[1..9]), (19, &b"V1.0.0.2"[..]));
    bench.send_hex(&["04 00 00 00 00 3f 01 df 01 00 f8 0a", "03 7f e8 03 0a", "06 00 00 0a"]);
    assert!(bench.display.picture().pixels.iter().all(|&pixel| pixel == 0xf800));
    bench.send_hex(&["02 02 0a", "05 0a 00 14 00 0b 00 15 00 0a", "00 f8 e0 07 1f 00 ff ff"]);
    assert_eq!(
        (bench.tile(), bench.display.picture().width, bench.display.brightness()),
        (TILE_565, 480, 127)
    );
    bench.send_hex(&[
        "15 0a 00 14 00 11 00 1b 00 0a",
        "80 00 0a 00 01 00 f8 e0 72 01 02 f8 00 f8",
        "07 0a",
    ]);
    assert_eq!((bench.tile(), bench.violations()), ([0xf800; 4], vec![]));
    bench.send_hex(&["05 0a 00 14 00 0b 00 15 00 0a 00 f8 e0 07 1f 00 ff ff"]);
    assert_eq!(
        (bench.tile(), bench.violations()),
        ([0xf800; 4], vec!["a bitmap's header shared its transfer"])
    );
}

#[test]
fn turing_c_takes_a_frame_and_then_runs() {
    let mut bench = Bench::new(Model::TuringC);
    assert_eq!(bench.send_block("01 ef 69 00 00 00 01 00 00 00 c5 d3"), "chs_5inch.dev1_rom1.87");
    assert_eq!(bench.send_block("96 ef 69 00 00 00 01"), "media_stop");
    assert!(bench.send_block("cf ef 69 00 00 00 01").starts_with("needReSend:1"));
    bench.send_block("7b ef 69 00 00 00 01 00 00 00 7f");
    bench.send(&[0x2c; 250]);
    bench.send_block("c8 ef 69 00 17 70 00");
    assert_eq!(bench.send(&vec![0; 1_542_250]), b"full_png_sucess");
    bench.send_block("cc ef 69 00 00 00 18 00 00 00 00 00 00 01");
    bench.send_block("00 3e 8a 00 02 00 00 ff 00 ff 00 00 41 aa 00 02 ff 00 00 ff ff ff ef 69");
    assert!(bench.send_block("cf ef 69 00 00 00 01").starts_with("needReSend:0|renderCnt:"));
    assert_eq!(
        (bench.tile(), bench.display.brightness()),
        ([0xff_0000, 0xff00, 0xff, 0xff_ffff], 127)
    );
    assert!(bench.violations().is_empty());
}

#[test]
fn nextion_fills_answers_and_is_touched() {
    let mut bench = Bench::new(Model::Nextion);
    assert!(bench.send(b"connect\xff\xff\xff").starts_with(b"comok 1,30614-0,NX4832T035"));
    bench.send_hex(&[
        "66 69 6c 6c 20 31 30 2c 32 30 2c 32 2c 31 2c 36 33 34 38 38 ff ff ff",
        "64 69 6d 3d 35 30 ff ff ff",
    ]);
    assert_eq!((bench.tile(), bench.display.brightness()), ([0xf800, 0xf800, 0, 0], 128));
    assert_eq!(
        bench.send(b"bkcmd=3\xff\xff\xffsendxy=1\xff\xff\xff"),
        hex("01 ff ff ff 01 ff ff ff")
    );
    assert_eq!(bench.send(b"get -1\xff\xff\xff"), hex("71 ff ff ff ff ff ff ff"));
    bench.display.input(Input::Press(122, 30), bench.now);
    assert_eq!(bench.send(&[]), hex("67 00 7a 00 1e 01 ff ff ff"));
    bench.display.set_host_baud(115_200);
    assert_eq!((bench.send(b"connect\xff\xff\xff"), bench.violations()), (vec![], vec![]));
}

#[test]
fn nextion_overflows_either_way() {
    for (overflow, first_survives) in [(Overflow::Queued, false), (Overflow::New, true)] {
        let mut bench =
            Bench::with(Config { baud: 115_200, overflow, ..Config::new(Model::Nextion) });
        let flood = b"dim=50\xff\xff\xff".repeat(120);
        let answer =
            bench.send(&[b"page 0\xff\xff\xfffill 10,20,1,1,31\xff\xff\xff", &flood[..]].concat());
        assert!(answer.starts_with(&hex("24 ff ff ff")), "{answer:x?}");
        assert_eq!(bench.tile()[0] == 31, first_survives);
    }
}

#[test]
fn no_bytes_upset_a_model() {
    let mut random = fastrand::Rng::with_seed(1);
    let words: [&[u8]; 10] = [
        b"fill 0,",
        b"65535,",
        b"9",
        b"cir ",
        b"\xff\xff\xff",
        b"\xcc\xef\x69\0\0\0",
        b"\x15\0\0\0\0\x09\0\x09\0\n",
        b"\0\0",
        b"\xc5",
        b"\xcc",
    ];
    for &model in <Model as clap::ValueEnum>::value_variants() {
        let mut bench = Bench::new(model);
        for _ in 0..20_000 {
            let junk = [random.u8(..), random.u8(..4)];
            bench.send(words.get(random.usize(..14)).unwrap_or(&&junk[..]));
        }
        bench.display.power_cycle(bench.now);
        assert!(bench.display.picture().pixels.iter().all(|&pixel| pixel == 0), "{model:?}");
    }
}

#[test]
fn kipye_draws_the_captured_tile_and_misses_a_lone_brightness() {
    let mut bench = Bench::new(Model::Kipye);
    bench.send_hex(&[
        "43 41 00 0a 00 0b 00 14 00 15",
        "44 00 00 00",
        "50 f8 00 07 e0 00 1f ff ff",
        "41 00 00 00",
        "43 43 00 fa",
    ]);
    assert_eq!((bench.tile(), bench.display.brightness()), (TILE_565, 255));
    bench.send_hex(&["43 43 00 fa"]);
    assert_eq!((bench.display.brightness(), bench.violations()), (127, vec![]));
}

#[test]
fn aoostar_shows_chunks_only_when_the_frame_ends() {
    let mut bench = Bench::new(Model::Aoostar);
    assert_eq!(bench.send(&hex("aa 55 aa 55 0b 00 00 00")), b"A");
    bench.send_hex(&["aa 55 aa 55 05 00 00 00 04 00 0f 2f 00 04 0b 00"]);
    bench.send(&[hex("aa 55 aa 55 08 00 00 00 2f 00 00 00"), vec![0xf8; 47]].concat());
    assert_eq!(bench.display.picture().pixels[23..25], [0, 0]);
    bench.send_hex(&["aa 55 aa 55 06 00 00 00"]);
    assert_eq!(bench.display.picture().pixels[23..25], [0xf800, 0xf8f8]);
    assert_eq!(bench.violations(), ["the first frame was not whole"]);
}

#[test]
fn ax206_gives_its_size_and_then_a_status_and_minds_an_idle_read() {
    let mut bench = Bench::new(Model::Ax206);
    let mut wrapper = hex("55 53 42 43 de ad be ef 05 00 00 00 00 00 10 cd 00 00 00 00 02");
    wrapper.resize(31, 0);
    bench.send(&wrapper);
    let replies = [(); 3].map(|()| bench.display.read_transfer(64, bench.now));
    let status = hex("55 53 42 53 de ad be ef 00 00 00 00 00");
    assert_eq!(replies, [Some(hex("e0 01 40 01 ff")), Some(status), None]);
    assert_eq!(bench.violations(), ["IN was read outside a transaction"]);
}
