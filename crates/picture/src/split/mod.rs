//! Finds where each picture of a stream ends, by walking its structure as it arrives.

mod tiff;
mod walk;
mod xml;

use std::ops::Range;

use walk::{Progress, Walk};

use crate::{Format, MAX_FILE_BYTES, PictureError, Signature};

const ESC: u8 = 0x1b;
/// `CSI 5n`. It is the one sequence that counts in a trailer, where any shorter one occurs by chance.
const STATUS_REQUEST: &[u8] = b"\x1b[5n";

/// What the next bytes of a stream are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    /// This many are a whole picture.
    Picture(usize),
    /// This many are the start of a picture that never ended.
    CutShort(Format, usize),
    /// This many are padding or a trailer.
    Skip(usize),
    /// They are an escape sequence, which ends the pictures.
    Escape,
    /// More are needed to tell.
    Incomplete,
}

/// Divides a stream into pictures. It gives the same ones however the stream is cut, and reads each
/// byte about once.
#[derive(Default)]
pub struct Splitter {
    state: State,
    /// How many of the next JPEGs belong to the last one, as its preview or its depth or gain map.
    attached: usize,
}

#[derive(Default)]
enum State {
    #[default]
    Between,
    Inside(Format, Walk),
    /// After a picture, in data that is none, such as the film of a phone's motion photo.
    Trailer,
    /// The sender has paused in a trailer, so a new picture may follow.
    PausedInTrailer,
}

impl Splitter {
    /// The next piece of `unread`, which is all that has come since the last piece. The caller then
    /// drops that piece's bytes. `at_end` says that no more will come.
    pub fn next(&mut self, unread: &[u8], at_end: bool) -> Piece {
        if unread.is_empty() {
            return Piece::Incomplete;
        }
        if let State::Between = self.state {
            match unread.iter().take_while(|&&byte| byte == 0 || byte.is_ascii_whitespace()).count()
            {
                0 if unread[0] == ESC => return Piece::Escape,
                0 => {}
                padding => return Piece::Skip(padding),
            }
        }
        if let State::Between | State::PausedInTrailer = self.state {
            self.state = match Signature::of(unread) {
                Signature::Picture(format) => State::Inside(format, Walk::new(format)),
                Signature::Incomplete if !at_end && Format::could_begin(unread) => {
                    return Piece::Incomplete;
                }
                _ => {
                    self.attached = 0;
                    State::Trailer
                }
            };
        }
        let State::Inside(format, walk) = &mut self.state else {
            return skip_trailer(unread, at_end);
        };
        let piece = match walk.advance(unread, at_end) {
            Progress::Incomplete if !at_end => return Piece::Incomplete,
            Progress::Incomplete => Piece::CutShort(*format, unread.len()),
            Progress::Restart(length) => Piece::CutShort(*format, length),
            Progress::Comments(length) => Piece::Skip(length),
            Progress::End(length) if *format == Format::Jpeg && self.attached > 0 => {
                self.attached -= 1;
                Piece::Skip(length)
            }
            Progress::End(length) => {
                self.attached = walk.attached_pictures();
                Piece::Picture(length)
            }
        };
        self.state = State::Between;
        piece
    }

    /// Notes that the sender has paused. A picture may then follow a trailer.
    pub fn pause(&mut self) {
        if let State::Trailer = self.state {
            self.state = State::PausedInTrailer;
        }
    }

    /// Skips the rest of the file that is arriving, and forgets its unread bytes.
    pub fn skip_file(&mut self) {
        *self = Self { state: State::Trailer, attached: 0 };
    }
}

fn skip_trailer(unread: &[u8], at_end: bool) -> Piece {
    let could_be_request = |&start: &usize| {
        let rest = &unread[start..];
        rest.starts_with(STATUS_REQUEST) || (!at_end && STATUS_REQUEST.starts_with(rest))
    };
    match memchr::memchr_iter(ESC, unread).find(could_be_request) {
        Some(0) if unread.len() < STATUS_REQUEST.len() => Piece::Incomplete,
        Some(0) => Piece::Escape,
        request => Piece::Skip(request.unwrap_or(unread.len())),
    }
}

/// Where the last whole picture of `file` is. Most files hold one, and a film holds many.
pub fn last_picture(file: &[u8]) -> Result<Range<usize>, PictureError> {
    let mut splitter = Splitter::default();
    let mut last = Err(match Signature::of(file) {
        _ if file.is_empty() => PictureError::Empty,
        Signature::Foreign(foreign) => PictureError::Foreign(foreign),
        _ => PictureError::UnknownFormat,
    });
    let mut start = 0;
    loop {
        start += match splitter.next(&file[start..], true) {
            Piece::Picture(length) if length > MAX_FILE_BYTES => return Err(PictureError::TooLong),
            Piece::Picture(length) => {
                last = Ok(start..start + length);
                length
            }
            Piece::CutShort(format, length) => {
                last = last.map_err(|_| PictureError::cut_short(format, &file[start..][..length]));
                length
            }
            Piece::Skip(length) => length,
            Piece::Escape | Piece::Incomplete => return last,
        };
    }
}
