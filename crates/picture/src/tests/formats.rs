//! Still pictures.

use ctxd_pixels::decode::DecodeError;
use ctxd_scene::Rect;

use super::*;

#[test]
fn every_kind_of_file_is_upright_and_has_its_colours() {
    for (name, file) in samples("plain") {
        let picture = bitmap(&file).expect(&name);
        assert_eq!(picture.size(), Size::new(32, 16), "{name}");
        assert_eq!(quarters(&picture), [RED, GREEN, BLUE, WHITE], "{name}");
    }
}

#[test]
fn every_format_but_jpeg_has_transparency() {
    let files = samples("clear");
    assert_eq!(files.len(), 7);
    for (name, file) in files {
        assert_eq!(quarters(&bitmap(&file).expect(&name)), [RED, GREEN, BLUE, CLEAR], "{name}");
    }
}

#[test]
fn every_orientation_is_turned_upright() {
    let upright = [
        [RED, GREEN, BLUE, WHITE],
        [GREEN, RED, WHITE, BLUE],
        [WHITE, BLUE, GREEN, RED],
        [BLUE, WHITE, RED, GREEN],
        [RED, BLUE, GREEN, WHITE],
        [BLUE, RED, WHITE, GREEN],
        [WHITE, GREEN, BLUE, RED],
        [GREEN, WHITE, RED, BLUE],
    ];
    for (name, file) in samples("turned") {
        let picture = bitmap(&file).unwrap();
        assert_eq!((picture.size(), quarters(&picture)), (Size::new(16, 32), upright[5]), "{name}");
    }
    // A PNG's checksum would not survive the change; `ctxd-pixels` tests all of its orientations.
    for name in ["turned.jpg", "turned.tif", "turned.webp"] {
        let mut file = sample(name);
        let tags: [&[u8]; 2] = [b"\x01\x12\0\x03\0\0\0\x01\0\x06", b"\x12\x01\x03\0\x01\0\0\0\x06"];
        let place = |tag: &&[u8]| Some(memchr::memmem::find(&file, tag)? + tag.len() - 1);
        let value = tags.iter().find_map(place).expect(name);
        for (orientation, expected) in (1..).zip(upright) {
            file[value] = orientation;
            assert_eq!(quarters(&bitmap(&file).unwrap()), expected, "{name} {orientation}");
        }
    }
}

#[test]
fn a_bmp_with_a_negative_height_begins_at_the_top() {
    let mut file = sample("plain.bmp");
    file[22..26].copy_from_slice(&(-16_i32).to_le_bytes());
    assert_eq!(quarters(&bitmap(&file).unwrap()), [BLUE, WHITE, RED, GREEN]);
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused_or_whole() {
    for (name, file) in samples("") {
        let whole = bitmap(&file).unwrap();
        let length = last_picture(&file).unwrap().len();
        for cut in Signature::MAX_BYTES..length {
            match last_picture(&file[..cut]) {
                Err(PictureError::CutShort(_)) => {}
                // A GIF may end after any frame.
                Ok(_) if name.ends_with("gif") => {}
                other => panic!("{name} at {cut}: {other:?}"),
            }
            // Documents decode their images without that check.
            if let Ok(picture) = bitmap(&file[..cut]) {
                assert!(picture == whole, "{name} at {cut} of {length}");
            }
        }
    }
}

#[test]
fn too_many_pixels_are_refused_from_the_header() {
    for (name, file) in samples("") {
        let budget = &mut DecodeBudget::new(32 * 16 - 1);
        let outcome = decode_bitmap(&file, &Fonts::isolated(Vec::new()), budget);
        assert!(
            matches!(outcome, Err(PictureError::Decode(DecodeError::TooLarge { .. }))),
            "{name}"
        );
    }
    // Nothing follows these headers, so nothing can have been decoded.
    let bmp = [&sample("plain.bmp")[..18], &[0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 24], &[0; 25]].concat();
    for header in [&b"GIF89a\xff\xff\xff\xff\0\0\0,\0\0\0\0\0"[..], &bmp] {
        for error in [last_picture(header).unwrap_err(), bitmap(header).unwrap_err()] {
            assert!(error.to_string().contains("and the limit is 33554432"), "{error}");
        }
    }
}

#[test]
fn a_jpeg_within_a_tiff_cannot_be_larger_than_its_strip() {
    let mut file = sample("plain-jpeg.tif");
    let header = memchr::memmem::find(&file, b"\xff\xc0").unwrap();
    file[header + 5..header + 9].fill(0x3f);
    assert!(bitmap(&file).unwrap_err().to_string().contains("headers disagree"));
}

#[test]
fn damaged_files_cause_no_panic() {
    let mut random = fastrand::Rng::with_seed(15);
    let fonts = Fonts::isolated(Vec::new());
    for (_, original) in samples("") {
        for _ in 0..200 {
            let mut file = original.clone();
            for _ in 0..random.usize(1..4) {
                let place = random.usize(..file.len());
                file[place] = [0, 1, 255, random.u8(..)][random.usize(..4)];
            }
            if let Ok(place) = last_picture(&file) {
                assert!(place.end <= file.len());
            }
            if decode(&file, &fonts, &mut DecodeBudget::new(1 << 16)).is_ok()
                && let Ok(Some(animation)) = Animation::open(&file)
            {
                let _ = animation.into_last_frame();
            }
        }
    }
}

#[test]
fn each_fit_is_centred() {
    let place = |fit: &str| fit.parse::<Fit>().unwrap().place([40.0, 10.0], Size::new(80, 60));
    assert_eq!(place("contain"), Rect::new(0.0, 20.0, 80.0, 40.0));
    assert_eq!(place("cover"), Rect::new(-80.0, 0.0, 160.0, 60.0));
    assert_eq!(place("fill"), Rect::new(0.0, 0.0, 80.0, 60.0));
    assert_eq!(place("none"), Rect::new(20.0, 25.0, 60.0, 35.0));
}

#[test]
fn a_large_picture_survives_encoding_in_strips() {
    let mut large = Bitmap::filled(Size::new(3001, 1500), RED);
    large.pixels_mut().iter_mut().step_by(7).for_each(|pixel| *pixel = BLUE);
    assert!(bitmap(&large.encode_png().unwrap()).unwrap() == large);
}
