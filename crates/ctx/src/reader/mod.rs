//! From a client's bytes to commands: the parser, with all that depends on earlier bytes.
//!
//! `detect` finds the era, `compression` expands references to the previous frame, and `lint` warns
//! of commands that parse but are unlikely to mean what their writer meant.

mod compression;
mod detect;
mod dispatch;
mod frame_word;
mod hint;
mod lint;
mod probe;

use std::mem;

pub use compression::Piece;
use compression::{Expansion, History, SUB};
use ctxd_protocol::ctx::{Dialect, FrameEnd, Parser, Position};
pub use dispatch::Consumer;
use dispatch::Dispatcher;
pub use frame_word::{FrameWord, FrameWordFinder};
pub use probe::Probe;

use crate::Era;
use crate::memory::StringBuffer;

/// What the end of a frame does to ctx mode on a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// More ctx follows.
    Stay,
    /// Terminal text follows.
    Leave,
    /// Either may follow, and a [`Probe`] tells which.
    LeaveUnlessCtxFollows,
}

pub struct Reader<C> {
    parser: Parser<StringBuffer>,
    dispatcher: Dispatcher<C>,
    history: History,
    phase: Phase,
    is_lossy: bool,
    needs_whole_frame: bool,
}

/// Where the stream is, as far as frame compression is concerned.
enum Phase {
    /// `:` and a line feed may open a frame here.
    BeforeFrame,
    /// These bytes may begin a frame of 2026. The parser gets them once that is known.
    Opener { held: Vec<u8>, may_announce: bool },
    /// In ctx that later frames cannot refer to.
    Plain,
    /// In a frame of 2026, whose bytes are kept.
    Recording,
    /// In a frame that lacks bytes, so that the parser cannot be trusted to find its end. That is
    /// a blank, `X` and a line break, of which this many have just been seen.
    Damaged { matched: u8 },
}

impl<C: Consumer> Reader<C> {
    pub fn new(consumer: C, fixed_era: Option<Era>) -> Self {
        Self {
            parser: Parser::new(StringBuffer::default()),
            dispatcher: Dispatcher::new(consumer, fixed_era),
            history: History::default(),
            phase: Phase::BeforeFrame,
            is_lossy: false,
            needs_whole_frame: false,
        }
    }

    pub fn consumer(&self) -> &C {
        &self.dispatcher.consumer
    }

    pub fn consumer_mut(&mut self) -> &mut C {
        &mut self.dispatcher.consumer
    }

    pub fn eras(&self) -> &detect::EraDetector {
        &self.dispatcher.eras
    }

    pub fn take_announcement(&mut self) -> bool {
        self.dispatcher.eras.take_announcement()
    }

    pub fn take_needs_whole_frame(&mut self) -> bool {
        mem::take(&mut self.needs_whole_frame)
    }

    pub fn position(&self) -> Position {
        self.parser.position()
    }

    pub fn restart_position(&mut self) {
        self.parser.restart_position();
    }

    pub fn set_lossy(&mut self, lossy: bool) {
        self.is_lossy = lossy;
        self.parser.set_lossy(lossy);
    }

    /// Takes raw bytes up to the next reference, or one reference, and gives what they stand for.
    pub fn expand<'a>(&mut self, bytes: &'a [u8]) -> (usize, Piece<'a>) {
        let starts_reference = bytes.first() == Some(&SUB) && self.accepts_reference();
        if !starts_reference && !self.history.is_in_reference() {
            let rest = bytes.get(1..).unwrap_or_default();
            let length = memchr::memchr(SUB, rest).map_or(bytes.len(), |index| index + 1);
            return (length, Piece::literal(&bytes[..length]));
        }
        let (taken, expansion) = self.history.read_reference(bytes);
        match expansion {
            Expansion::Incomplete => {}
            Expansion::Copy(piece) => return (taken, piece),
            Expansion::Failed(error) => {
                if !matches!(self.phase, Phase::Damaged { .. }) {
                    self.dispatcher.drop_frame(error, self.parser.position());
                    self.needs_whole_frame = true;
                }
                self.history.forget();
                self.parser.reset();
                self.phase = Phase::Damaged { matched: 0 };
            }
        }
        (taken, Piece::literal(&[]))
    }

    /// Whether a SUB here starts a reference.
    fn accepts_reference(&mut self) -> bool {
        // This happens when ctxd joins a client that is already running.
        if matches!(&self.phase, Phase::Opener { held, .. } if held.ends_with(b"\n")) {
            self.dispatcher.eras.announce_2026();
            self.release_opener(true);
        }
        let is_in_frame = matches!(self.phase, Phase::Recording | Phase::Damaged { .. });
        if !is_in_frame && !self.history.is_in_reference() {
            // The start of a frame may have been lost, and later frames would refer to that one.
            self.history.forget();
        }
        is_in_frame
    }

    /// Reads ctx up to the first frame end and its separator, and returns how many bytes that was.
    pub fn feed(&mut self, bytes: &[u8]) -> (usize, Option<FrameEnd>) {
        let start = self.read_opener(bytes);
        let rest = &bytes[start..];
        let (taken, end) = match self.phase {
            Phase::Damaged { matched } => self.feed_damaged(rest, matched),
            _ => self.parser.feed(rest, &mut self.dispatcher),
        };
        self.dispatcher.eras.see_ctx(&rest[..taken]);
        if matches!(self.phase, Phase::Recording) {
            self.history.record_ctx(&rest[..taken]);
        }
        (start + taken, self.after(end))
    }

    /// Takes white space before a frame, and an opener that may be of 2026. Returns how many bytes.
    fn read_opener(&mut self, bytes: &[u8]) -> usize {
        for (index, &byte) in bytes.iter().enumerate() {
            let eras = &mut self.dispatcher.eras;
            match (&mut self.phase, byte) {
                (Phase::BeforeFrame, b':') if eras.may_announce() || eras.era() == Era::V2026 => {
                    let may_announce = eras.may_announce();
                    self.phase = Phase::Opener { held: vec![byte], may_announce };
                }
                (Phase::BeforeFrame, b' ' | b'\t' | b'\r' | b'\n') if eras.era() == Era::V2026 => {
                    self.parse_uneventful(&[byte]);
                }
                (Phase::BeforeFrame, _) => {
                    self.phase = Phase::Plain;
                    return index;
                }
                (Phase::Opener { held, may_announce }, _) => match (&held[..], byte) {
                    (b":" | b":\r", b'\n') if !*may_announce => {
                        held.push(byte);
                        self.release_opener(true);
                    }
                    (b":", b'\r' | b'\n') | (b":\r", b'\n') | ([.., b'\n'], b'k') => {
                        held.push(byte)
                    }
                    (held, _) => {
                        if held.ends_with(b"k") && byte == b'f' {
                            eras.announce_2026();
                        }
                        let is_whole = held.contains(&b'\n') && eras.era() == Era::V2026;
                        self.release_opener(is_whole);
                        return index;
                    }
                },
                (Phase::Plain | Phase::Recording | Phase::Damaged { .. }, _) => return index,
            }
        }
        bytes.len()
    }

    /// Gives the parser the bytes that were held back.
    fn release_opener(&mut self, starts_recording: bool) {
        let Phase::Opener { held, .. } = &mut self.phase else { return };
        let held = mem::take(held);
        self.parse_uneventful(&held);
        self.dispatcher.frame = dispatch::FrameFacts::default();
        self.phase = if starts_recording { Phase::Recording } else { Phase::Plain };
        if starts_recording {
            self.history.start_frame();
            self.history.record_ctx(held.rsplit(|&byte| byte == b'\n').next().unwrap_or_default());
        }
    }

    /// Parses bytes that cannot end a frame.
    fn parse_uneventful(&mut self, bytes: &[u8]) {
        self.parser.feed(bytes, &mut self.dispatcher);
        self.dispatcher.eras.see_ctx(bytes);
    }

    /// The frame is still parsed, because its textures will not be sent again.
    fn feed_damaged(&mut self, bytes: &[u8], mut matched: u8) -> (usize, Option<FrameEnd>) {
        let end = bytes.iter().position(|byte| {
            let is_end = matched == 2 && matches!(byte, b'\r' | b'\n');
            matched = match (matched, byte) {
                (_, b' ' | b'\n') => 1,
                (1, b'X') => 2,
                _ => 0,
            };
            is_end
        });
        self.phase = Phase::Damaged { matched };
        let length = end.map_or(bytes.len(), |index| index + 1);
        let mut rest = &bytes[..length];
        while !rest.is_empty() {
            rest = &rest[self.parser.feed(rest, &mut self.dispatcher).0..];
        }
        (length, end.map(|_| FrameEnd::Done))
    }

    /// Does what is due at the end of a frame, if `end` is one.
    fn after(&mut self, end: Option<FrameEnd>) -> Option<FrameEnd> {
        end?;
        let facts = self.dispatcher.frame;
        match mem::replace(&mut self.phase, Phase::BeforeFrame) {
            Phase::Recording if !facts.has_second_opener => {
                // Noise in a compressed frame would be copied from frame to frame for ever.
                self.needs_whole_frame |=
                    self.is_lossy && facts.has_problem && self.history.has_copied();
                self.history.end_frame();
            }
            Phase::Damaged { .. } => {
                self.parser.reset();
                self.dispatcher.end_dropped_frame(self.parser.position());
            }
            _ => self.history.forget(),
        }
        end
    }

    /// Takes bytes that are not ctx: escape sequences and terminal text.
    pub fn skip(&mut self, bytes: &[u8]) {
        self.parser.skip(bytes);
        self.dispatcher.eras.see_other(bytes);
        if matches!(self.phase, Phase::Recording) {
            self.history.record_other(bytes);
        }
    }

    /// Ends a word or number, as an escape sequence does.
    pub fn end_token(&mut self) -> Option<FrameEnd> {
        self.interrupt(Parser::separate)
    }

    /// The stream has ended.
    pub fn finish(&mut self) -> Option<FrameEnd> {
        let end = self.interrupt(Parser::finish);
        self.dispatcher.finish();
        end
    }

    /// The stream has paused.
    pub fn pause(&mut self) -> Option<FrameEnd> {
        match self.phase {
            Phase::Opener { .. } | Phase::Damaged { .. } => None,
            Phase::BeforeFrame | Phase::Plain | Phase::Recording => self.interrupt(Parser::pause),
        }
    }

    fn interrupt(
        &mut self,
        action: fn(&mut Parser<StringBuffer>, &mut Dispatcher<C>) -> Option<FrameEnd>,
    ) -> Option<FrameEnd> {
        self.release_opener(false);
        let end = match self.phase {
            Phase::Damaged { matched } => (matched == 2).then_some(FrameEnd::Done),
            _ => action(&mut self.parser, &mut self.dispatcher),
        };
        self.after(end)
    }

    /// Ends any string, blob or comment, and forgets a frame in progress.
    pub fn abandon_frame(&mut self) {
        self.parser.reset();
        self.dispatcher.is_dropping = false;
        if matches!(mem::replace(&mut self.phase, Phase::BeforeFrame), Phase::Recording) {
            self.history.forget();
        }
    }

    /// Handles `ESC c`, after which the stream may be another program's.
    pub fn reset(&mut self) {
        self.abandon_frame();
        self.history.forget();
        self.dispatcher.eras.forget_client();
    }

    /// Handles an enter sequence.
    pub fn enter(&mut self, dialect: Dialect) {
        self.abandon_frame();
        self.dispatcher.enter(dialect);
    }

    /// What `end`, which was just returned, does on a terminal.
    pub fn exit_after(&self, end: FrameEnd) -> Exit {
        let eras = &self.dispatcher.eras;
        match end {
            FrameEnd::Done => Exit::Leave,
            FrameEnd::Flush if self.dispatcher.was_flush || !eras.was_entered_by_200() => {
                Exit::Stay
            }
            FrameEnd::Flush if eras.era() == Era::V2026 => Exit::Leave,
            // A script of 2026 leaves ctx with `endFrame`, but an older one draws on after it.
            FrameEnd::Flush => Exit::LeaveUnlessCtxFollows,
        }
    }
}
