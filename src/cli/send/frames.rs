//! Reads picture files from a file or pipe, on a thread of its own, and keeps only the newest.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ctxd_picture::{MAX_FILE_BYTES, PictureError, Piece, Splitter};
use parking_lot::{Condvar, Mutex};

use crate::cli::source::OpenFile;

const CHUNK_BYTES: usize = 256 << 10;
/// A pipe's writer sets the pace. A file has none, and gets the one that ffmpeg assumes for it.
const FILE_INTERVAL: Duration = Duration::from_millis(40);
/// After this long without bytes, a picture may follow data that was none.
const PAUSE: Duration = Duration::from_millis(100);

pub enum Next {
    Picture(Vec<u8>),
    Refusal(PictureError),
    TimedOut,
    End(io::Result<()>),
}

#[derive(Default)]
struct Newest {
    picture: Option<Vec<u8>>,
    refusal: Option<PictureError>,
    end: Option<io::Result<()>>,
}

#[derive(Clone, Default)]
pub struct Frames(Arc<(Mutex<Newest>, Condvar)>);

impl Frames {
    pub fn read(file: OpenFile) -> Self {
        let frames = Self::default();
        let shared = frames.clone();
        let interval = if file.is_regular() { FILE_INTERVAL } else { Duration::ZERO };
        std::thread::spawn(move || {
            let end = shared.split(file.into_reader(), interval);
            shared.update(|newest| newest.end = Some(end));
        });
        frames
    }

    /// The end comes after the last picture.
    pub fn next(&self, timeout: Duration) -> Next {
        let (newest, changed) = &*self.0;
        let mut newest = newest.lock();
        let is_empty = |newest: &mut Newest| {
            newest.picture.is_none() && newest.refusal.is_none() && newest.end.is_none()
        };
        changed.wait_while_for(&mut newest, is_empty, timeout);
        (newest.refusal.take().map(Next::Refusal))
            .or_else(|| newest.picture.take().map(Next::Picture))
            .or_else(|| newest.end.take().map(Next::End))
            .unwrap_or(Next::TimedOut)
    }

    fn update(&self, change: impl FnOnce(&mut Newest)) {
        change(&mut self.0.0.lock());
        self.0.1.notify_one();
    }

    fn split(&self, mut file: impl Read, interval: Duration) -> io::Result<()> {
        let mut splitter = Splitter::default();
        let mut chunk = vec![0; CHUNK_BYTES];
        let mut unread = Vec::new();
        let mut at_end = false;
        let mut due = Instant::now();
        loop {
            let length = match splitter.next(&unread, at_end) {
                Piece::Picture(length) => {
                    std::thread::sleep(due.saturating_duration_since(Instant::now()));
                    due += interval;
                    let rest = unread.split_off(length);
                    let picture = std::mem::replace(&mut unread, rest);
                    self.update(|newest| newest.picture = Some(picture));
                    0
                }
                Piece::CutShort(format, length) => {
                    let refusal = PictureError::cut_short(format, &unread[..length]);
                    self.update(|newest| newest.refusal = Some(refusal));
                    length
                }
                Piece::Skip(length) => length,
                Piece::Escape => 1,
                Piece::Incomplete if at_end => return Ok(()),
                Piece::Incomplete => {
                    let asked = Instant::now();
                    match file.read(&mut chunk) {
                        Ok(count) => {
                            unread.extend_from_slice(&chunk[..count]);
                            // A file that is past the limit will not end any better.
                            at_end = count == 0 || unread.len() > MAX_FILE_BYTES + CHUNK_BYTES;
                        }
                        Err(error) if error.kind() == ErrorKind::Interrupted => {}
                        Err(error) => return Err(error),
                    }
                    if interval.is_zero() && asked.elapsed() >= PAUSE {
                        splitter.pause();
                    }
                    0
                }
            };
            unread.drain(..length);
        }
    }
}
