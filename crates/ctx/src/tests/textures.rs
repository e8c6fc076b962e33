//! Texture formats, placement and lifetime.

use ctxd_protocol::ctx::{Form, PixelFormat, Writer};

use super::{CANVAS, assert_near, draw, lower};

fn define(id: &str, size: [u16; 2], format: PixelFormat, data: &[u8], form: Form) -> Vec<u8> {
    let mut text = Vec::new();
    Writer::new(form, |bytes| text.extend_from_slice(bytes))
        .define_texture(id, size[0], size[1], format, data)
        .paint()
        .end_line();
    text
}

#[test]
fn every_format_in_both_encodings() {
    use PixelFormat::*;
    let floats = |numbers: &[f32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    let (gray, orange, faint) = ([0.4, 0.4, 0.4, 1.0], [1.0, 0.4, 0.0, 1.0], [0.6, 0.24, 0.0, 0.6]);
    let cases: [(_, Vec<u8>, _); PixelFormat::ALL.len()] = [
        (Gray8, vec![102], gray),
        (GrayA8, vec![102, 153], [0.24, 0.24, 0.24, 0.6]),
        (Rgb8, vec![255, 102, 0], orange),
        (Rgba8, vec![255, 102, 0, 153], faint),
        (Bgra8, vec![0, 102, 255, 153], faint),
        (Rgb565, vec![0x20, 0xFB], orange),
        (Rgb565Swapped, vec![0xFB, 0x20], orange),
        (Rgb332, vec![0xED], [1.0, 3.0 / 7.0, 1.0 / 3.0, 1.0]),
        (RgbaFloat, floats(&[1.0, 0.4, f32::NAN, 0.6]), faint),
        (GrayFloat, floats(&[0.4]), gray),
        (GrayAFloat, floats(&[0.4, 0.6]), [0.24, 0.24, 0.24, 0.6]),
        (Gray1, vec![0x01], [1.0; 4]),
        (Cmyk8, vec![0, 153, 255, 102], [0.6, 0.24, 0.0, 1.0]),
        (CmykaFloat, floats(&[0.0, 0.6, 1.0, 0.0, 0.6]), faint),
        (Cmyka8, vec![0, 153, 255, 0, 153], faint),
        (Gray2, vec![0xFE], [2.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0, 1.0]),
        (Yuv420, vec![81, 90, 240], [1.0, 0.0, 0.0, 1.0]),
        (Gray4, vec![0xF6], gray),
    ];
    for (format, data, expected) in cases {
        for form in [Form::Long, Form::Compact] {
            let picture = draw(define("a", [1, 1], format, &data, form));
            assert_near(picture.pixel(0, 0), expected, &format!("{format:?}"));
            assert_eq!(picture.pixel(2, 0), [0; 4]);
        }
    }
    for rows in [&[0b0001_0001][..], &[0b001, 0b010]] {
        let picture = draw(define("a", [3, 2], Gray1, rows, Form::Long));
        assert_eq!(
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| picture.pixel(x, y)[0]),
            [255, 0, 0, 255]
        );
    }
}

#[test]
fn placement_follows_the_transform_at_fill_time() {
    let row = |commands: &str| {
        let defined = define("a", [2, 1], PixelFormat::Gray8, &[1, 2], Form::Compact);
        let picture = draw([&defined[..], b"X : kS0 ", commands.as_bytes(), b" D"].concat());
        (0..8).map(|x| picture.pixel(x, 0)[0].to_string()).collect::<String>()
    };
    assert_eq!(row("i'a' 1 0 O2 1"), "00112200");
    assert_eq!(row("i'a' 5 0 `3 0 1 0 1 0 0 0 1"), "01112220");
    assert_eq!(row("i'a' 0 0 ke repeat"), "12121212");
    assert_eq!(row("i'a' 0 0 ke reflect"), "12211221");
    assert_eq!(row("i'a' 2 0 ke pad"), "11122222");
}

#[test]
fn only_idle_textures_are_evicted() {
    let large = |id| define(id, [2048, 2100], PixelFormat::Gray1, &[0; 256 * 2100], Form::Compact);
    let small = define("kept", [1, 1], PixelFormat::Gray8, &[9], Form::Long);
    let frames = [
        &large("old")[..],
        &small,
        b"X i'old' 0 0 D X i'kept' 0 0 D X D X\n",
        b"i'kept' 0 0 i'old' 0 0",
    ];
    let diagnostics: Vec<_> = lower(&frames.concat(), CANVAS)
        .1
        .into_iter()
        .map(|diagnostics| diagnostics.message)
        .collect();
    assert_eq!(diagnostics, ["no texture is called \"old\"; send it with `defineTexture`"]);
}
