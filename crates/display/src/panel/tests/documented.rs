//! The C in the panel link's specification decodes what ctxd sends.

use std::fs::{self, File};
use std::process::Command;

use ctxd_pixels::Size;
use fastrand::Rng;
use firmware_sim::display::{Model, PixelFormat};

use super::link::panel_options;
use super::pictures::{busy, change};
use super::rig::{Rig, SECOND, config};
use crate::Options;

/// What the page takes for granted.
const PRELUDE: &str =
    "#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>
    int format, column;
    void put(uint32_t), skip(void);
    uint8_t *unread, *end;
    int next_byte(void) { return unread < end ? *unread++ : 0; }
    uint32_t novel(uint32_t, uint32_t, uint32_t, uint32_t);\n";

#[test]
fn a_device_written_from_the_specification_shows_the_same_picture() {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/panel-link.md"))
        .unwrap();
    let code: String =
        page.split("```c\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let folder = tempfile::tempdir().unwrap();
    let [source, program, wire] =
        ["device.c", "device", "wire"].map(|name| folder.path().join(name));
    fs::write(&source, [PRELUDE, &code, include_str!("documented.c")].concat()).unwrap();
    assert!(Command::new("cc").arg(&source).arg("-o").arg(&program).status().unwrap().success());

    let (size, formats) = (
        Size::new(150, 100),
        [PixelFormat::Rgb565, PixelFormat::Rgb888, PixelFormat::Gray8, PixelFormat::Mono],
    );
    let devices = [(1, "dense"), (2, "dense"), (2, "fast")];
    let cases = (0..).zip(formats).flat_map(|format| devices.map(|device| (format, device)));
    for ((number, format), (version, codec)) in cases {
        let (mut config, mut picture, mut random) =
            (config(Model::Link, size), busy(size, number), Rng::with_seed(number));
        // Dithered slopes have the periods and the recurring neighbours that noise lacks.
        for (at, pixel) in picture.pixels_mut().iter_mut().enumerate().take(3000) {
            *pixel = [(at % 150) as u8, (at / 40) as u8, (at % 4 * 60) as u8, 255];
        }
        (config.format, config.baud) = (format, 0);
        config.link.version_1 = version == 1;
        let options = Options { dither: true, ..Options::default() };
        let mut rig = Rig::with_all(config, options, panel_options(0, codec), &picture);
        rig.writes = Some(Vec::new());
        for _ in 0..20 {
            change(&mut picture, &mut random);
            rig.show(&picture);
            rig.run(SECOND / 10);
        }
        fs::write(&wire, rig.writes.take().unwrap().concat()).unwrap();
        let mut device = Command::new(&program);
        let screen = device
            .args(["150", "100", &number.to_string(), &version.to_string()])
            .stdin(File::open(&wire).unwrap())
            .output()
            .unwrap();
        let screen: Vec<u32> =
            screen.stdout.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect();
        assert!(rig.bytes() > 1000 && screen == rig.device.picture().pixels, "{format:?}, {codec}");
    }
}
