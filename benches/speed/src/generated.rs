//! Content that the corpus lacks, the same in every run.

use std::fmt::Write;

use ctxd_protocol::ctx::{Form, PixelFormat, Writer};

const WORDS: &str = "the pump valve opened after reading of inlet pressure fell below its limit and \
    Relay 4 was closed again, while every sensor in Queue B stayed quiet; flushing took just 37 \
    seconds, which is exactly what Workshop (north) had hoped for.";

/// Words that look random, of at most `length` bytes. No two numbers give the same.
pub fn sentence(number: usize, length: usize) -> String {
    let words: Vec<_> = WORDS.split(' ').collect();
    let (mut line, mut state) = (number.to_string(), number as u64);
    loop {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let word = words[(state >> 33) as usize % words.len()];
        if line.len() + word.len() >= length {
            return line;
        }
        line = line + " " + word;
    }
}

/// A frame of 800x480 that is full of small text.
pub fn page_of_text() -> Vec<u8> {
    let mut frame =
        "startFrame gray .1 rectangle 0 0 800 480 fill gray .9 fontSize 16\n".to_owned();
    for row in 0..26 {
        let _ = writeln!(frame, "moveTo 8 {} text '{}'", 20 + 18 * row, sentence(row, 116));
    }
    (frame + "done\n").into()
}

/// The definition of a texture with soft shapes and fine grain, and a frame that fills 800x480 with it.
pub fn photograph(width: u16, height: u16) -> (Vec<u8>, Vec<u8>) {
    let pixel = |index: u32| {
        let [x, y] = [index % u32::from(width), index / u32::from(width)].map(|at| at as f32);
        let [x, y] = [x, y].map(|at| at / f32::from(width) * 20.0);
        let grain = (index.wrapping_mul(0x9E37_79B1) >> 28) as f32;
        let wave = |phase: f32| (x + phase + (y * 1.3).sin()).sin() * (y * 0.7 - phase).cos();
        [0.0, 0.6, 1.4].map(|phase| (120.0 + 100.0 * wave(phase) + grain) as u8)
    };
    let pixels: Vec<_> = (0..u32::from(width) * u32::from(height)).flat_map(pixel).collect();
    let mut definition = Vec::new();
    Writer::new(Form::Long, |bytes| definition.extend_from_slice(bytes))
        .define_texture("photo", width, height, PixelFormat::Rgb8, &pixels)
        .end_line();
    let scale = 800.0 / f32::from(width);
    let frame = format!(
        "startFrame scale {scale} {scale} texture 'photo' 0 0 rectangle 0 0 {width} {height} fill done\n"
    );
    (definition, frame.into())
}

/// A frame of a log at 480x320 that has scrolled by `first` lines.
pub fn log(first: usize) -> Vec<u8> {
    let mut frame = "startFrame gray .1 paint font 'Mono' fontSize 16 rgb .7 .9 .7\n".to_owned();
    for row in 0..16 {
        let _ = writeln!(frame, "moveTo 10 {} text '{}'", 16 + 20 * row, sentence(first + row, 52));
    }
    (frame + "done\n").into()
}

/// A GGUIML page of settings, with `rows` each of a label, a button and a slider.
pub fn settings_page(rows: usize) -> Vec<u8> {
    let mut page = "\x1b_guil;!GGUIML\n100%x100% scroll-rect\n".to_owned();
    for row in 0..rows {
        let _ = writeln!(page, "\tlabel\n\t\tTYPEARG text='{}'", sentence(row, 50));
        let _ = writeln!(page, "\tbutton\n\t\tTYPEARG text='Start pump {row}'");
        let _ = writeln!(page, "\tslider\n\t\tTYPEARG value={}", row * 37 % 100);
    }
    (page + "\x1b\\").into()
}
