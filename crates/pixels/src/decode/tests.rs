use std::io::Cursor;
use std::time::Duration;

use ::png::{BitDepth, ColorType};
use ::tiff::encoder::{TiffEncoder, colortype};
use ::tiff::tags::Tag;
use base64::prelude::*;
use ctxd_limits::deadline::Deadline;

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

/// A big-endian grey TIFF whose pixels start at byte 8. Each tag is a number, a count and 16-bit values.
fn grey_tiff(data: &[u8], tags: &[(u16, u32, [u16; 2])]) -> Vec<u8> {
    let mut file = [b"MM\0*", &(8 + data.len() as u32).to_be_bytes()[..], data].concat();
    file.extend((tags.len() as u16 + 2).to_be_bytes());
    for (tag, count, values) in [(258, 1, [8, 0]), (262, 1, [1, 0])].iter().chain(tags) {
        file.extend([*tag, 3].map(u16::to_be_bytes).as_flattened());
        file.extend(count.to_be_bytes());
        file.extend(values.map(u16::to_be_bytes).as_flattened());
    }
    [file, vec![0; 4]].concat()
}

#[test]
fn tiff_strips_and_tiles_land_in_their_places() {
    let greys = |file: Vec<u8>| -> Vec<u8> {
        decode(&file, MAX_PIXELS).unwrap().pixels().iter().map(|pixel| pixel[0]).collect()
    };
    let size = [(256, 1, [3, 0]), (257, 1, [3, 0])];
    let strips = [(278, 1, [2, 0]), (273, 2, [11, 8]), (279, 2, [6, 3])];
    let file = grey_tiff(&[7, 8, 9, 1, 2, 3, 4, 5, 6], &[&size[..], &strips].concat());
    assert_eq!(greys(file), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    let tiles = [(322, 1, [2, 0]), (323, 1, [4, 0]), (324, 2, [8, 16]), (325, 2, [8, 8])];
    let data = [1, 2, 4, 5, 7, 8, 0, 0, 3, 0, 6, 0, 9, 0, 0, 0];
    assert_eq!(greys(grey_tiff(&data, &[&size[..], &tiles].concat())), [1, 2, 3, 4, 5, 6, 7, 8, 9]);
}

#[test]
fn a_tiff_header_cannot_ask_for_much_memory() {
    let problem =
        |tags: &[_]| decode(&grey_tiff(&[0; 8], tags), MAX_PIXELS).err().unwrap().to_string();
    assert!(problem(&[(256, 1, [1, 0]), (273, 8_000_000, [0, 8])]).contains("cut short"));
    let tall = [(256, 1, [1, 0]), (257, 1, [60_000, 0])];
    let tile = [(322, 1, [60_000, 0]), (323, 1, [60_000, 0]), (324, 1, [8, 0]), (325, 1, [8, 0])];
    assert!(problem(&[&tall[..], &tile].concat()).contains("strip or tile"));
}

#[test]
fn no_file_is_read_past_the_deadline() {
    let mut budget = DecodeBudget::with_deadline(MAX_PIXELS, Deadline::after(Duration::ZERO));
    for file in
        [png_file(1, ColorType::Grayscale, BitDepth::Eight, None, &[7]), grey_tiff(&[], &[])]
    {
        assert!(matches!(decode_within(&file, &mut budget), Err(DecodeError::TooSlow)));
    }
}

#[test]
fn millions_of_rows_are_an_error() {
    let mut budget = DecodeBudget::new(MAX_PIXELS);
    assert!(budget.admit(1, 1 << 20).is_ok());
    assert!(budget.admit(1, 1 << 24).unwrap_err().to_string().contains("rows"));
}

/// Six blocks of 8x8 pixels, 3 across and 2 down, as a JPEG file. Their greys are 10, 20, and so on.
const SIX_BLOCKS: &str = "\
    /9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB\
    AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQH/wAALCAAQABgBAREA/8QAFQABAQAAAAAAAAAAAAAAAAAABwr/xAAUEAEA\
    AAAAAAAAAAAAAAAAAAAA/9oACAEBAAA/AITygUCgUCg//9k=";

/// EXIF data that holds only an orientation.
fn exif(orientation: u16, is_big_endian: bool) -> Vec<u8> {
    let (order, words) = match is_big_endian {
        true => (b"MM", [42, 0, 8, 1, 274, 3, 0, 1, orientation, 0, 0, 0].map(u16::to_be_bytes)),
        false => (b"II", [42, 8, 0, 1, 274, 3, 1, 0, orientation, 0, 0, 0].map(u16::to_le_bytes)),
    };
    [order, words.as_flattened()].concat()
}

/// The picture of [`SIX_BLOCKS`] in each format, and each place that can hold its orientation.
fn oriented_files(orientation: u16) -> Vec<Vec<u8>> {
    let greys: Vec<u8> =
        (0..24 * 16).map(|n| (n / (24 * 8) * 30 + n % 24 / 8 * 10 + 10) as u8).collect();
    let mut files = Vec::new();
    for first_variant in [true, false] {
        let exif = exif(orientation, first_variant);
        let jpeg = BASE64_STANDARD.decode(SIX_BLOCKS).unwrap();
        let length = (exif.len() as u16 + 8).to_be_bytes();
        files.push([&jpeg[..2], &[0xff, 0xe1], &length, b"Exif\0\0", &exif, &jpeg[2..]].concat());

        let mut png = Vec::new();
        let mut writer = ::png::Encoder::new(&mut png, 24, 16).write_header().unwrap();
        if first_variant {
            writer.write_chunk(::png::chunk::eXIf, &exif).unwrap();
        }
        writer.write_image_data(&greys).unwrap();
        if !first_variant {
            writer.write_chunk(::png::chunk::eXIf, &exif).unwrap();
        }
        writer.finish().unwrap();
        files.push(png);
    }
    let tags = [(256, 24), (257, 16), (273, 8), (274, orientation), (279, 24 * 16)];
    files.push(grey_tiff(&greys, &tags.map(|(tag, value)| (tag, 1, [value, 0]))));
    let mut big_tiff = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new_big(&mut big_tiff).unwrap();
    let mut image = encoder.new_image::<colortype::Gray8>(24, 16).unwrap();
    image.encoder().write_tag(Tag::Orientation, orientation).unwrap();
    image.write_data(&greys).unwrap();
    files.push(big_tiff.into_inner());
    files
}

#[test]
fn all_eight_orientations_are_obeyed_in_every_format_and_others_are_ignored() {
    let upright = [
        "123 456", "123 456", "321 654", "654 321", "456 123", "14 25 36", "41 52 63", "63 52 41",
        "36 25 14", "123 456",
    ];
    for (orientation, expected) in (0..).zip(upright) {
        for (index, file) in oriented_files(orientation).iter().enumerate() {
            let bitmap = decode(file, MAX_PIXELS).unwrap();
            let area = bitmap.size().area();
            let digit = |pixel: &Pixel| char::from(b'0' + (pixel[0] + 5) / 10);
            let row = |y| bitmap.span(area, y).iter().step_by(8).map(digit).collect::<String>();
            let rows: Vec<String> = area.rows().step_by(8).map(row).collect();
            assert_eq!(rows.join(" "), expected, "orientation {orientation}, file {index}");
        }
    }
}

#[test]
fn exif_data_that_is_cut_short_leaves_the_picture_as_it_is() {
    let whole = exif(6, true);
    assert_ne!(orientation::Orientation::read(&whole), Default::default());
    for length in 0..20 {
        assert_eq!(orientation::Orientation::read(&whole[..length]), Default::default());
    }
}
