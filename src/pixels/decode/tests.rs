use std::io::Cursor;

use ::png::{BitDepth, ColorType};
use ::tiff::encoder::{TiffEncoder, colortype};
use ::tiff::tags::Tag;
use base64::prelude::*;

use super::*;

fn png_file(
    width: u32,
    color: ColorType,
    depth: BitDepth,
    cicp: Option<[u8; 4]>,
    data: &[u8],
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut file, width, 1);
    encoder.set_color(color);
    encoder.set_depth(depth);
    let mut writer = encoder.write_header().unwrap();
    if let Some(cicp) = cicp {
        writer.write_chunk(::png::chunk::cICP, &cicp).unwrap();
    }
    writer.write_image_data(data).unwrap();
    writer.finish().unwrap();
    file
}

fn first_pixel(file: &[u8]) -> Pixel {
    decode(file, MAX_PIXELS).unwrap().pixels()[0]
}

#[test]
fn png_of_any_depth_is_premultiplied_srgb() {
    let pixel =
        |color, depth, cicp, data: &[u8]| first_pixel(&png_file(1, color, depth, cicp, data));
    assert_eq!(pixel(ColorType::Rgba, BitDepth::Eight, None, &[255, 100, 0, 51]), [51, 20, 0, 51]);
    assert_eq!(pixel(ColorType::Grayscale, BitDepth::One, None, &[0x80]), [255; 4]);
    assert_eq!(
        pixel(ColorType::GrayscaleAlpha, BitDepth::Sixteen, None, &[255, 255, 51, 51]),
        [51; 4]
    );
    assert_eq!(
        pixel(ColorType::Rgb, BitDepth::Eight, Some([1, 8, 0, 1]), &[128, 0, 255]),
        [188, 0, 255, 255]
    );
}

#[test]
fn jpeg_in_colour_and_grey() {
    const COLOR: &str = "/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB\
        AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQH/2wBDAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB\
        AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQH/wAARCAABAAIDASIAAhEBAxEB/8QA\
        FQABAQAAAAAAAAAAAAAAAAAAAAb/xAAUEAEAAAAAAAAAAAAAAAAAAAAA/8QAFAEBAAAAAAAAAAAAAAAA\
        AAAACf/EABQRAQAAAAAAAAAAAAAAAAAAAAD/2gAMAwEAAhEDEQA/AJ8AV5sH/9k=";
    const GREY: &str = "/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB\
        AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQH/wAALCAABAAIBAREA/8QAFAABAAAAAAAAAAAAAAAA\
        AAAACf/EABQQAQAAAAAAAAAAAAAAAAAAAAD/2gAIAQEAAD8AGd//2Q==";
    for (file, expected) in [(COLOR, [200, 100, 50, 255]), (GREY, [77, 77, 77, 255])] {
        let pixel = first_pixel(&BASE64_STANDARD.decode(file).unwrap());
        assert!(pixel.iter().zip(expected).all(|(&a, b)| a.abs_diff(b) <= 1), "{pixel:?}");
    }
}

#[test]
fn tiff_says_what_its_fourth_sample_is() {
    for (extra, expected) in
        [(0_u16, [51, 102, 0, 255]), (1, [51, 102, 0, 153]), (2, [31, 61, 0, 153])]
    {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap();
        let mut image = encoder.new_image::<colortype::RGBA32Float>(1, 1).unwrap();
        image.encoder().write_tag(Tag::ExtraSamples, extra).unwrap();
        image.write_data(&[0.2, 0.4, -1.0, 0.6]).unwrap();
        assert_eq!(first_pixel(file.get_ref()), expected);
    }
}

#[test]
fn large_cut_and_foreign_files_are_errors() {
    let file = png_file(9, ColorType::Grayscale, BitDepth::Eight, None, &[7; 9]);
    assert!(matches!(
        decode(&file, 8),
        Err(DecodeError::TooLarge { width: 9, height: 1, limit: 8 })
    ));
    assert!(matches!(decode(&file[..45], 9), Err(DecodeError::Damaged(_))));
    assert!(matches!(decode(b"GIF89a", 9), Err(DecodeError::UnknownFormat)));
}
