//! The drivers write the bytes that were captured from the screens' usual programs.

use ctxd_pixels::{Area, Bitmap, Size};
use firmware_sim::display::Model;

use super::pictures::{LANDSCAPE, fill};
use super::rig::{Rig, SECOND, config};
use crate::Options;

const PORTRAIT: Size = Size::new(320, 480);
const RED: [u8; 4] = [255, 0, 0, 255];

fn black(size: Size) -> Bitmap {
    Bitmap::filled(size, [0, 0, 0, 255])
}

/// Red and green over blue and white, at (10, 20).
fn tile(size: Size) -> Bitmap {
    let mut colors = [RED, [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]].into_iter();
    let mut picture = black(size);
    fill(&mut picture, Area::new(10, 20, 12, 22), || colors.next().unwrap());
    picture
}

/// Each write in hex, with the zeros that pad a long one left off.
fn written(rig: &mut Rig) -> Vec<String> {
    let hex = |bytes: Vec<u8>| {
        let text =
            bytes.iter().take(250).map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
        if bytes.len() < 250 { text } else { text.trim_end_matches(" 00").to_owned() }
    };
    rig.writes.replace(Vec::new()).unwrap().into_iter().map(hex).collect()
}

/// A device that shows black at half brightness, and the writes that got it there.
fn start(model: Model, size: Size) -> (Rig, Vec<String>) {
    let options = Options { brightness: Some(50), ..Options::default() };
    let mut rig = Rig::with(config(model, size), options, &black(size));
    rig.writes = Some(Vec::new());
    rig.run(4 * SECOND);
    let writes = written(&mut rig);
    (rig, writes)
}

#[track_caller]
fn assert_in_order(writes: &[String], wanted: &[&str]) {
    let mut rest = writes.iter();
    for wanted in wanted {
        assert!(
            rest.any(|write| write == wanted),
            "no {wanted} in {:?}",
            &writes[..writes.len().min(12)]
        );
    }
}

fn writes_for(rig: &mut Rig, picture: &Bitmap) -> Vec<String> {
    rig.cost(picture);
    written(rig)
}

#[test]
fn turing_a() {
    let (mut rig, writes) = start(Model::TuringA, LANDSCAPE);
    let landscape = "00 00 00 00 00 79 66 01 e0 01 40 00 00 00 00 00";
    assert_in_order(&writes, &["45 45 45 45 45 45", landscape, "20 00 00 00 00 6e"]);
    assert_eq!(
        writes_for(&mut rig, &tile(LANDSCAPE)),
        ["02 81 40 2c 15 c5", "00 f8 e0 07 1f 00 ff ff"]
    );
    rig.set_brightness(0);
    rig.run(SECOND);
    assert_eq!(written(&mut rig), ["3f c0 00 00 00 6e", "00 00 00 00 00 6c"]);
}

#[test]
fn xuanfang() {
    let (mut rig, writes) = start(Model::Xuanfang, LANDSCAPE);
    let wanted = [
        "ca 48 45 4c 4c 4f 00 00 00 ca",
        "cb 01 00 00 00 00 00 00 00 cb",
        "ce 7f 00 00 00 00 00 00 00 ce",
    ];
    assert_eq!(writes[..3], wanted);
    assert_eq!(
        writes_for(&mut rig, &tile(LANDSCAPE)),
        ["cc 00 0a 00 14 00 0b 00 15 cc", "f8 00 07 e0 00 1f ff ff"]
    );
}

#[test]
fn weact() {
    let (mut rig, writes) = start(Model::Weact, LANDSCAPE);
    assert_in_order(&writes, &["c2 0a", "06 00 00 0a", "02 02 0a", "03 7f 00 00 0a"]);
    let mut picture = tile(LANDSCAPE);
    assert_eq!(
        writes_for(&mut rig, &picture),
        ["05 0a 00 14 00 0b 00 15 00 0a", "00 f8 e0 07 1f 00 ff ff"]
    );
    fill(&mut picture, Area::new(10, 20, 18, 28), || RED);
    let square = ["15 0a 00 14 00 11 00 1b 00 0a", "80 00 0a 00 01 00 f8 e0 72 01 02 f8 00 f8"];
    assert_eq!(writes_for(&mut rig, &picture), square);

    // The vendor's 6,250 bytes, and nine more headers.
    assert_eq!(start(Model::Weact, PORTRAIT).0.cost(&Bitmap::filled(PORTRAIT, RED)), 6250 + 9 * 10);
}

#[test]
fn turing_c() {
    let size = Size::new(800, 480);
    let (mut rig, writes) = start(Model::TuringC, size);
    let (separator, status) = (["2c"; 250].join(" "), "cf ef 69 00 00 00 01");
    let wanted = [
        "01 ef 69 00 00 00 01 00 00 00 c5 d3",
        "79 ef 69 00 00 00 01",
        "96 ef 69 00 00 00 01",
        "7b ef 69 00 00 00 01 00 00 00 7f",
        "86 ef 69 00 00 00 01",
        &separator,
        "c8 ef 69 00 17 70",
    ];
    assert_eq!(writes[..7], wanted);
    assert_eq!((&writes[8][..], rig.bytes()), (status, 8 * 250 + 1_542_250));
    rig.cost(&tile(size));
    // The capture has 00 where this has 03: the vendor's bits for an opaque pixel.
    let runs = "00 3e 8a 00 02 03 03 ff 03 ff 00 00 41 aa 00 02 ff 03 00 ff ff ff ef 69";
    assert_eq!(written(&mut rig), ["cc ef 69 00 00 00 18", runs, status]);
    assert_eq!(writes_for(&mut rig, &black(size))[0], "cc ef 69 00 00 00 18 00 00 00 00 00 00 01");
}

#[test]
fn nextion() {
    let (mut rig, writes) = start(Model::Nextion, LANDSCAPE);
    assert_in_order(&writes, &["64 69 6d 3d 35 30 ff ff ff"]);
    let mut picture = black(LANDSCAPE);
    fill(&mut picture, Area::new(10, 20, 12, 21), || RED);
    let wanted = "66 69 6c 6c 20 31 30 2c 32 30 2c 32 2c 31 2c 36 33 34 38 38 ff ff ff";
    assert_in_order(&writes_for(&mut rig, &picture), &[wanted]);
}

#[test]
fn kipye() {
    let (mut rig, writes) = start(Model::Kipye, PORTRAIT);
    assert_in_order(&writes, &["43 48 00 00", "43 43 00 fa", "43 43 00 fa"]);
    assert_eq!(
        writes_for(&mut rig, &tile(PORTRAIT)),
        [
            "43 41 00 0a 00 0b 00 14 00 15",
            "44 00 00 00",
            "50 f8 00 07 e0 00 1f ff ff",
            "41 00 00 00"
        ]
    );
}

#[test]
fn aoostar() {
    let size = Size::new(960, 376);
    let (mut rig, writes) = start(Model::Aoostar, size);
    let begin = "aa 55 aa 55 05 00 00 00 04 00 0f 2f 00 04 0b 00";
    assert_eq!(writes[1..3], ["aa 55 aa 55 0b 00 00 00", begin]);
    assert_eq!(rig.bytes(), 8 + 8 + 16 + 906_240 + 8);
    rig.set_brightness(100);
    // This pixel's bytes are the last of the first chunk and the first of the second.
    let mut picture = black(size);
    fill(&mut picture, Area::new(23, 0, 24, 1), || [255, 0, 255, 255]);
    let zeros = " 00".repeat(46);
    let first = format!("aa 55 aa 55 08 00 00 00 00 00 00 00{zeros} 1f");
    let second = format!("aa 55 aa 55 08 00 00 00 2f 00 00 00 f8{zeros}");
    assert_eq!(writes_for(&mut rig, &picture), [begin, &first, &second, "aa 55 aa 55 06 00 00 00"]);
    rig.set_brightness(0);
    rig.run(SECOND);
    assert_eq!(written(&mut rig)[0], "aa 55 aa 55 0a 00 00 00");
}

#[test]
fn ax206() {
    let (_, writes) = start(Model::Ax206, LANDSCAPE);
    let wrapper = |rest: &str| format!("55 53 42 43 de ad be ef {rest}");
    let wanted = [
        "05 00 00 00 00 00 10 cd 00 00 00 00 02 00 00 00 00 00 00 00 00 00 00",
        "00 00 00 00 00 00 10 cd 00 00 00 00 06 01 01 00 04 00 df 01 3f 01 00",
        "00 b0 04 00 00 00 10 cd 00 00 00 00 06 12 00 00 00 00 df 01 3f 01 00",
    ];
    assert_eq!(writes[..3], wanted.map(wrapper));
}

/// The figures are OpenSSL's, from `openssl enc -des-cbc` with `slv3tuzx` as key and vector.
#[test]
fn turzx() {
    let mut rig = Rig::new(Model::Turzx, &black(PORTRAIT));
    rig.writes = Some(Vec::new());
    rig.run(SECOND / 5);
    let hello = &rig.writes.unwrap()[0];
    assert_eq!(hello[..8], [0x3e, 0x7d, 0x4d, 0xc5, 0x07, 0xd9, 0xa2, 0x15]);
    assert_eq!(
        hello[496..],
        [0x88, 0xff, 0xa5, 0xf2, 0x17, 0x85, 0x6a, 0x51, 0, 0, 0, 0, 0, 0, 0xa1, 0x1a]
    );
}
