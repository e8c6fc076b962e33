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

fn png([width, height]: [u32; 2], rgba: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(rgba).unwrap();
    file
}

#[test]
fn a_file_brings_its_own_size_and_a_bad_one_leaves_the_source() {
    let as_texture = |file: &[u8]| {
        let blob: String = file.iter().map(|byte| format!("\\x{byte:02x}")).collect();
        format!("rgb 0 1 0 I'a' {} 1 33 '{blob}' D", file.len())
    };
    // Noise makes the file longer than the longest side of a texture.
    let mut pixels = vec![0; 200 * 90 * 4];
    fastrand::Rng::with_seed(33).fill(&mut pixels);
    pixels.last_chunk_mut::<4>().unwrap().copy_from_slice(&[9, 8, 7, 255]);
    let file = png([200, 90], &pixels);
    assert!(file.len() > 65_535);
    let picture = draw(as_texture(&file));
    assert_eq!([picture.pixel(199, 89), picture.pixel(199, 91)], [[9, 8, 7, 255], [0; 4]]);

    let mut huge = Vec::new();
    let mut header = png::Encoder::new(&mut huge, 8000, 4000).write_header().unwrap();
    header.write_chunk(png::chunk::IDAT, &[0; 8]).unwrap();
    drop(header);
    for (file, reason) in
        [(&file[..500], "cannot be decoded"), (b"GIF89a\0", "not a PNG"), (&huge, "8000x4000")]
    {
        let (scene, diagnostics) = lower(as_texture(file).as_bytes(), CANVAS);
        assert!(
            matches!(&diagnostics[..], [only] if only.message.contains(reason)),
            "{diagnostics:?}"
        );
        assert_eq!(scene.hash(), super::scene("rgb 0 1 0 D").hash());
    }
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
        (Bgr8, vec![0, 102, 255], orange),
        (Rgba8SeparateAlpha, vec![255, 102, 0, 153], faint),
        (File, png([1, 1], &[255, 102, 0, 153]), faint),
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
        .map(|diagnostic| diagnostic.message)
        .collect();
    assert_eq!(diagnostics, ["no texture is called \"old\"; send it with `defineTexture`"]);
}
