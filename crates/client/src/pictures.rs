//! Picture files in a client's stream: bare, one after another, or in the `image` envelope.

use std::time::{Duration, Instant};

use ctxd_picture::{
    Fit, MAX_FILE_BYTES, PayloadDecoder, PayloadError, PictureError, Piece, Signature, Splitter,
};

use super::detect::Detector;
use super::document_buffer::DocumentBuffer;
use super::output::Output;
use super::{Client, ClientSink, Medium, StreamState};

/// A picture on a socket shows once nothing has come for this long. Until then it may prove late.
const SETTLE_TIME: Duration = Duration::from_millis(2);
/// A stream that never settles shows its newest picture after this long.
const MAX_WAIT: Duration = Duration::from_millis(40);
/// How long a bare animation may go on after its stream has ended.
const MAX_PLAY_OUT: Duration = Duration::from_secs(60);
/// Bytes are taken in pieces of this size, since those past the last picture are copied in vain.
const PIECE_BYTES: usize = 4096;

/// A stream of bare picture files.
pub(super) struct PictureStream {
    splitter: Splitter,
    unread: DocumentBuffer,
    /// The newest whole picture, if it has not been shown.
    waiting: Option<Waiting>,
}

struct Waiting {
    file: DocumentBuffer,
    /// When the first picture that it has replaced was whole.
    since: Instant,
    due: Instant,
}

/// An `image` envelope that is arriving.
pub(super) struct ImageEnvelope {
    decoder: PayloadDecoder,
    file: DocumentBuffer,
}

impl PictureStream {
    fn new() -> Self {
        Self { splitter: Splitter::default(), unread: DocumentBuffer::document(), waiting: None }
    }

    /// If an escape sequence ends the pictures, returns the bytes from there on.
    fn push(
        &mut self,
        bytes: &[u8],
        at_end: bool,
        output: &mut Output<impl ClientSink>,
    ) -> Option<Vec<u8>> {
        if let Some(waiting) = &mut self.waiting {
            waiting.due = (output.now + SETTLE_TIME).min(waiting.since + MAX_WAIT);
        }
        self.unread.extend(bytes, output);
        loop {
            let Some(unread) = self.unread.bytes() else {
                self.splitter.skip_file();
                self.unread = DocumentBuffer::document();
                return None;
            };
            match self.splitter.next(unread, at_end) {
                Piece::Incomplete => return None,
                Piece::Escape => return Some(unread.to_vec()),
                Piece::Skip(length) => self.unread.discard_front(length),
                Piece::CutShort(format, length) => {
                    output.refuse(&PictureError::cut_short(format, &unread[..length]).diagnostic());
                    self.unread.discard_front(length);
                }
                Piece::Picture(length) => {
                    let since = self.waiting.take().map_or(output.now, |late| late.since);
                    let due = (output.now + SETTLE_TIME).min(since + MAX_WAIT);
                    let file = self.unread.take_front(length, output);
                    self.waiting = Some(Waiting { file, since, due });
                }
            }
        }
    }
}

impl<S: ClientSink> Client<S> {
    /// Whether an animation is still on its first pass, although the stream has ended.
    pub fn is_playing_out(&self) -> bool {
        self.play_out_deadline.is_some() && self.documents.is_on_first_pass()
    }

    /// Takes the start of `bytes` if it is, or may be, part of a picture file. Such bytes must not
    /// reach the scanner, since any of them may be an ESC. Returns how many it took.
    pub(super) fn take_picture_bytes(&mut self, bytes: &[u8]) -> Option<usize> {
        match &self.state {
            _ if bytes.is_empty() => None,
            StreamState::Foreign => Some(bytes.len()),
            StreamState::Pictures(_) => Some(self.push_pictures(bytes)),
            StreamState::Undecided(detector)
                if detector.may_begin_picture()
                    && self.is_authenticated
                    && self.scanner.is_idle() =>
            {
                self.read_signature(bytes)
            }
            _ => None,
        }
    }

    fn read_signature(&mut self, bytes: &[u8]) -> Option<usize> {
        let spaces = bytes.len() - bytes.trim_ascii_start().len();
        if spaces > 0 && self.signature.is_empty() {
            self.take_text(&bytes[..spaces]);
            return Some(spaces);
        }
        let start = [&self.signature, &bytes[..bytes.len().min(Signature::MAX_BYTES)]].concat();
        match Signature::of(&start) {
            Signature::Incomplete => {
                self.signature = start;
                return Some(bytes.len());
            }
            Signature::Picture(_) => {
                self.state = StreamState::Pictures(Box::new(PictureStream::new()));
                let held = std::mem::take(&mut self.signature);
                self.push_pictures(&held);
            }
            // A pty outlives the program that wrote the file, so it must go on reading.
            Signature::Foreign(foreign) if self.settings.medium == Medium::Socket => {
                self.signature.clear();
                self.output.refuse(&PictureError::Foreign(foreign).diagnostic());
                self.state = StreamState::Foreign;
            }
            _ if self.signature.is_empty() => return None,
            _ => self.release_signature(),
        }
        Some(0)
    }

    /// Reads the bytes that looked like the start of a signature as the text that they are.
    pub(super) fn release_signature(&mut self) {
        let held = std::mem::take(&mut self.signature);
        if let Some((first, rest)) = held.split_at_checked(1) {
            self.take_text(first);
            self.scan(rest);
        }
    }

    fn push_pictures(&mut self, bytes: &[u8]) -> usize {
        let StreamState::Pictures(stream) = &mut self.state else { return 0 };
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        let Some(rest) = stream.push(piece, false, &mut self.output) else { return piece.len() };
        self.show_waiting_picture();
        self.state = StreamState::Undecided(Detector::new(&self.settings));
        // The sequence may have begun in an earlier piece.
        self.scan(&rest[..rest.len().saturating_sub(piece.len())]);
        piece.len().saturating_sub(rest.len())
    }

    pub(super) fn picture_deadline(&self) -> Option<Instant> {
        match &self.state {
            _ if self.play_out_deadline.is_some() => self.play_out_deadline,
            StreamState::Pictures(stream) => stream.waiting.as_ref().map(|waiting| waiting.due),
            _ => None,
        }
    }

    pub(super) fn show_picture_if_due(&mut self) {
        let now = self.output.now;
        self.play_out_deadline.take_if(|deadline| *deadline <= now);
        // Only a socket holds enough bytes for a picture to be late.
        if self.settings.medium != Medium::Socket
            || self.picture_deadline().is_some_and(|due| due <= now)
        {
            self.show_waiting_picture();
        }
    }

    pub(super) fn show_waiting_picture(&mut self) {
        if let StreamState::Pictures(stream) = &mut self.state
            && let Some(waiting) = stream.waiting.take()
            && let Some(file) = waiting.file.bytes()
        {
            self.documents.show_image(file, Fit::default(), &mut self.output);
        }
    }

    pub(super) fn pause_pictures(&mut self) {
        self.release_signature();
        if let StreamState::Pictures(stream) = &mut self.state {
            stream.splitter.pause();
        }
    }

    pub(super) fn finish_pictures(&mut self) {
        self.release_signature();
        if self.image_envelope.take().is_some() {
            self.output.refuse_stream("the `image` envelope never ended with ESC \\".into());
        }
        let StreamState::Pictures(stream) = &mut self.state else { return };
        stream.push(&[], true, &mut self.output);
        self.show_waiting_picture();
        // `nc -N` ends its stream at once, and then waits for ctxd to hang up.
        if self.settings.medium == Medium::Socket {
            self.play_out_deadline = Some(self.output.now + MAX_PLAY_OUT);
        }
    }

    pub(super) fn open_image_envelope(&mut self) {
        let file = DocumentBuffer::up_to(MAX_FILE_BYTES);
        self.image_envelope = Some(ImageEnvelope { decoder: PayloadDecoder::default(), file });
    }

    pub(super) fn extend_image_envelope(&mut self, text: &[u8]) {
        let Some(ImageEnvelope { decoder, file }) = &mut self.image_envelope else { return };
        match decoder.push(text) {
            Ok(bytes) => file.extend(&bytes, &mut self.output),
            Err(error) => self.refuse_payload(&error),
        }
    }

    pub(super) fn close_image_envelope(&mut self) {
        let Some(ImageEnvelope { decoder, mut file }) = self.image_envelope.take() else { return };
        let (last, fit) = match decoder.finish() {
            Ok(end) => end,
            Err(error) => return self.refuse_payload(&error),
        };
        file.extend(&last, &mut self.output);
        self.show_unframed();
        if let Some(file) = file.bytes() {
            self.documents.show_image(file, fit, &mut self.output);
        }
    }

    fn refuse_payload(&mut self, error: &PayloadError) {
        self.image_envelope = None;
        self.output.refuse_stream(error.to_string());
    }
}
