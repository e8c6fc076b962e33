//! Finding pictures in a stream, and telling what else a file is.

use super::*;

fn split(stream: &[u8], piece_bytes: usize) -> Vec<Vec<u8>> {
    let mut splitter = Splitter::default();
    let mut unread = Vec::new();
    let mut pictures = Vec::new();
    for piece in stream.chunks(piece_bytes).chain([&[][..]]) {
        unread.extend(piece);
        loop {
            match splitter.next(&unread, piece.is_empty()) {
                Piece::Picture(length) => pictures.push(unread.drain(..length).collect()),
                Piece::Skip(length) | Piece::CutShort(_, length) => drop(unread.drain(..length)),
                Piece::Escape | Piece::Incomplete => break,
            }
        }
    }
    pictures
}

#[test]
fn pictures_that_follow_one_another_are_found_however_the_stream_is_cut() {
    // A TIFF has no end mark, so what follows its data is not read.
    let files: Vec<_> =
        samples("").into_iter().filter(|(name, _)| !name.ends_with("tif")).collect();
    let stream: Vec<u8> = files.iter().flat_map(|(_, file)| file.clone()).collect();
    for piece_bytes in [1, 2, 7, 1000, stream.len()] {
        let pictures = split(&stream, piece_bytes);
        assert_eq!(pictures.len(), files.len(), "{piece_bytes}");
        for (picture, (name, file)) in pictures.iter().zip(&files) {
            assert!(file.starts_with(picture) && bitmap(picture).is_ok(), "{name}");
        }
    }
}

#[test]
fn a_trailer_is_skipped_with_any_picture_in_it() {
    let photo = sample("plain.jpg");
    let motion_photo = [&photo[..], b"\0\0\0\x18ftypmp42\x1b[2J", &sample("turned.jpg")].concat();
    assert_eq!(split(&motion_photo, 3), [photo]);
}

#[test]
fn a_jpeg_that_breaks_off_costs_only_itself() {
    let photo = sample("plain.jpg");
    assert_eq!(split(&[&photo[..photo.len() - 20], &photo].concat(), 5), [photo]);
}

#[test]
fn a_payload_gives_its_file_in_any_pieces() {
    let file = sample("plain.png");
    let decode = |payload: &str, piece_bytes: usize| {
        let mut decoder = PayloadDecoder::default();
        let mut bytes = Vec::new();
        for piece in payload.as_bytes().chunks(piece_bytes) {
            bytes.extend(decoder.push(piece)?);
        }
        decoder.finish().map(|(last, fit)| ([bytes, last].concat(), fit))
    };
    for (length, piece_bytes) in [(1, 1), (50, 1), (51, 3), (52, 1000)] {
        let payload = encode_payload(&file[..length], Fit::Cover);
        assert_eq!(decode(&payload, piece_bytes).unwrap(), (file[..length].to_vec(), Fit::Cover));
        let bare = payload["fit=cover;".len()..].replace('A', "A\r\n").replace('=', "");
        assert_eq!(decode(&bare, piece_bytes).unwrap(), (file[..length].to_vec(), Fit::Contain));
    }
    assert!(matches!(decode("fit=snug;AAAA", 2), Err(PayloadError::Fit(_))));
    assert!(matches!(decode("<svg/>", 2), Err(PayloadError::NotBase64)));
}

#[test]
fn noise_is_binary_and_text_is_not() {
    let mut random = fastrand::Rng::with_seed(15);
    let noise: Vec<u8> = (0..1000).map(|_| random.u8(..)).collect();
    assert!(Foreign::of_binary(&noise).is_some() && Foreign::of_binary(&[0; 9]).is_some());
    let texts: [&[u8]; 4] = [
        b"rect 0 0 9 9 fill",
        b"text 'd\xe9j\xe0 vu'\r\n\x1a",
        &[b"defineTexture 'a' 16 16 4 =y", &noise[..]].concat(),
        &[b"\x1b[?200h", &noise[..]].concat(),
    ];
    assert!(texts.iter().all(|text| Foreign::of_binary(text).is_none()));
}
