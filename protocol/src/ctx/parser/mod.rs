//! Cuts a stream into words, numbers and strings, stopping and resuming at any byte.

mod delimited;

use core::hint::cold_path;
use core::mem;

use super::arguments::Arguments;
use super::cursor::Cursor;
use super::lexing::{Class, PartialWord, class, tail};
use super::number::{self, DanglingExponent, Number};
use super::quoted::Quoted;
use super::resync::{OpenerDetector, ends_with_start_frame};
use super::words::{self, Ambiguous, Word};
use super::{
    Buffer, Dialect, FrameEnd, Note, Op, Position, ProblemKind, Sink, Syntax, Unit, Value,
};

/// Reads ctx text that has had its escape sequences removed.
///
/// It gives a [`Sink`] the same commands and problems however the stream is cut into slices, and
/// keeps nothing that grows but what its [`Buffer`] allows.
///
/// ```
/// use ctxd_protocol::ctx::{Command, FixedBuffer, FrameEnd, Op, Parser, Position, Problem, Sink};
///
/// struct Log(Vec<String>);
///
/// impl Sink for Log {
///     fn command(&mut self, command: Command<'_>, _: Position) {
///         self.0.push(command.op.name().into());
///     }
///     fn problem(&mut self, problem: Problem<'_>) {
///         self.0.push(problem.to_string());
///     }
/// }
///
/// let (mut parser, mut log) = (Parser::new(FixedBuffer::<256>::default()), Log(Vec::new()));
/// assert_eq!(parser.feed(b"r0 0 9 9 fi", &mut log), (11, None));
/// assert_eq!(parser.feed(b"l X\nmore", &mut log), (4, Some(FrameEnd::Done)));
/// assert_eq!(log.0, ["rectangle", "unknown command `fil`; did you mean `fill`?", "done"]);
/// ```
#[derive(Debug)]
pub struct Parser<B> {
    arguments: Arguments<B>,
    cursor: Cursor,
    token: PartialToken,
    /// Where the unfinished token starts.
    start: Position,
    /// Whether the line may have noise or lose bytes; see [`Self::set_lossy`].
    resyncs: bool,
    /// The last slice ended in a whole number and a comma.
    ended_in_comma: bool,
    /// Where the last Ascii85 blob ended.
    ascii85_end: Option<Position>,
    opener_detector: OpenerDetector,
}

/// The token that the last slice ended inside.
#[derive(Clone, Copy, Debug)]
enum PartialToken {
    None,
    Word(PartialWord),
    Number(Number),
    Quoted(Quoted),
    Comment,
}

impl<B: Buffer> Parser<B> {
    /// A parser at the start of a stream, in the 2024 dialect.
    pub fn new(buffer: B) -> Self {
        Self {
            arguments: Arguments::new(buffer),
            cursor: Cursor::START,
            token: PartialToken::None,
            start: Position::START,
            resyncs: false,
            ended_in_comma: false,
            ascii85_end: None,
            opener_detector: OpenerDetector::strict(),
        }
    }

    /// The dialect in force, which frame openers change unless it is fixed.
    pub fn dialect(&self) -> Dialect {
        self.arguments.dialect
    }

    /// Changes the dialect, unless it is fixed.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        self.arguments.suggest_dialect(dialect);
    }

    /// Keeps to `dialect` whatever the stream says.
    pub fn fix_dialect(&mut self, dialect: Dialect) {
        self.arguments.dialect = dialect;
        self.arguments.dialect_is_fixed = true;
    }

    /// For a line with noise or lost bytes: ignore a quote unless a command expects a string, and let
    /// a frame opener end any open string, blob or comment.
    pub fn set_lossy(&mut self, lossy: bool) {
        self.resyncs = lossy;
    }

    /// Where the next byte will be.
    pub fn position(&self) -> Position {
        self.cursor.at(0)
    }

    /// Counts lines and columns from the start again.
    pub fn restart_position(&mut self) {
        self.cursor = Cursor::START;
    }

    /// Forgets the colour model and all that is unfinished, but not the dialect or the position.
    pub fn reset(&mut self) {
        self.token = PartialToken::None;
        self.arguments.reset();
    }

    /// Counts bytes of the stream that are not ctx, so that positions stay true.
    pub fn skip(&mut self, bytes: &[u8]) {
        bytes.iter().enumerate().for_each(|(index, &byte)| self.cursor.pass(byte, index));
        self.cursor.end_slice(bytes.len());
    }

    /// Reads all of `bytes`, or up to a frame's end and the separator after it. Returns how many it took.
    pub fn feed(&mut self, bytes: &[u8], sink: &mut impl Sink) -> (usize, Option<FrameEnd>) {
        let mut index = 0;
        let mut end = None;
        if let Some(first) = bytes.first()
            && mem::take(&mut self.ended_in_comma)
            && first.is_ascii_digit()
        {
            self.arguments.note(Note::CommaBetweenDigits, sink);
        }
        while index < bytes.len() && end.is_none() {
            (index, end) = match self.token {
                PartialToken::None => self.read_whole_tokens(bytes, index, sink),
                PartialToken::Word(partial) => self.continue_word(partial, bytes, index, sink),
                PartialToken::Number(number) => {
                    (self.continue_number(number, bytes, index, sink), None)
                }
                PartialToken::Quoted(quoted) => {
                    (self.continue_quoted(quoted, bytes, index, sink), None)
                }
                PartialToken::Comment => (self.continue_comment(bytes, index, sink), None),
            };
        }
        if let (Some(_), PartialToken::None, Some(&byte)) = (end, &self.token, bytes.get(index))
            && matches!(class(byte), Class::Separator | Class::LineFeed | Class::Equals)
        {
            self.cursor.pass(byte, index);
            index += 1;
        }
        self.cursor.end_slice(index);
        (index, end)
    }

    /// Ends a word or number, as an escape sequence does. Inside a string, blob or comment it does nothing.
    pub fn separate(&mut self, sink: &mut impl Sink) -> Option<FrameEnd> {
        let mut end = None;
        loop {
            match self.token {
                PartialToken::Number(number) => self.end_number(number, Unit::Plain, 0, sink),
                PartialToken::Word(partial) => end = self.end_word(partial, sink).or(end),
                _ => break,
            }
        }
        self.arguments.run_ambiguous_command(sink);
        end
    }

    /// The stream has paused. Runs a last word that ends a frame or, outside a frame, one that
    /// draws. If the word goes on after all (`fill`, `Rule`), it is still read whole.
    pub fn pause(&mut self, sink: &mut impl Sink) -> Option<FrameEnd> {
        let may_draw = !self.arguments.in_frame;
        // `10E` ends in the old code for `stroke`, which draws. `e` is `translate`, which does not.
        if let PartialToken::Number(number) = self.token
            && may_draw
            && number.dangling_exponent() == Some(DanglingExponent { letter: b'E', sign: None })
        {
            self.end_number(number, Unit::Plain, 0, sink);
        }
        match self.token {
            PartialToken::Word(partial)
                if partial.executed_length < partial.length
                    && !self.arguments.expects_enum_word() =>
            {
                let word = &partial.bytes()[partial.executed_length..];
                match words::last_of(word) {
                    Some(Word::Op(Op::Done | Op::EndFrame)) => return self.separate(sink),
                    Some(
                        Word::Op(Op::Fill | Op::Stroke | Op::Paint | Op::EndGroup)
                        | Word::Ambiguous(Ambiguous::StrokeOrStrokeText),
                    ) if may_draw => {
                        let end = self.separate(sink);
                        self.token = PartialToken::Word(partial.marked_as_run());
                        return end;
                    }
                    _ => {}
                }
            }
            PartialToken::None if may_draw => self.arguments.run_ambiguous_stroke(sink),
            _ => {}
        }
        None
    }

    /// The stream has ended: runs what is complete and reports what is not.
    pub fn finish(&mut self, sink: &mut impl Sink) -> Option<FrameEnd> {
        let end = self.separate(sink);
        if let PartialToken::Quoted(_) = mem::replace(&mut self.token, PartialToken::None) {
            self.abandon_quoted(sink);
        }
        self.arguments.end(sink);
        end
    }

    /// The fast path. It stops at a string or comment, and at a token that may continue in the next slice.
    fn read_whole_tokens(
        &mut self,
        bytes: &[u8],
        mut index: usize,
        sink: &mut impl Sink,
    ) -> (usize, Option<FrameEnd>) {
        while let Some(&byte) = bytes.get(index) {
            let start = index;
            match class(byte) {
                Class::Number => {
                    let Some((number, end, next)) = number::read_plain(bytes, start) else {
                        return self.open(PartialToken::Number(Number::default()), start, start);
                    };
                    // Branches, so that the next token's place does not wait for these look-ups.
                    let unit = Unit::from_suffix(next);
                    index = end;
                    if unit != Unit::Plain {
                        cold_path();
                        index += 1;
                    }
                    self.arguments.number(Value { number, unit }, self.cursor.at(start), sink);
                    if next == b' ' {
                        index += 1;
                        continue;
                    }
                    if next == b',' {
                        self.look_past_comma(number, bytes.get(end + 1), sink);
                    }
                }
                Class::Letter => {
                    index += bytes[start..]
                        .iter()
                        .take_while(|&&byte| class(byte) == Class::Letter)
                        .count();
                    if bytes.get(index).is_none_or(|&next| class(next) == Class::NonAscii) {
                        return self.open(PartialToken::Word(PartialWord::new(&[])), start, start);
                    }
                    let (word, position) = (&bytes[start..index], self.cursor.at(start));
                    let end = match words::find_segment(word) {
                        Some(op) if !self.arguments.expects_enum_word() => {
                            self.arguments.word(Word::Op(op), position, sink)
                        }
                        _ => self.run_word(tail(word), position, sink),
                    };
                    if end.is_some() {
                        return (index, end);
                    }
                    index += usize::from(bytes[index] == b' ');
                }
                Class::Separator => index += 1,
                Class::Brace => {
                    self.run_word(&[byte], self.cursor.at(start), sink);
                    index += 1;
                }
                Class::NonAscii if !self.resyncs => {
                    return self.open(PartialToken::Word(PartialWord::new(&[])), start, start);
                }
                Class::Comment => {
                    self.arguments.note_missing_color(sink);
                    return self.open(PartialToken::Comment, start, start + 1);
                }
                kind @ (Class::Quote | Class::Equals)
                    if kind == Class::Quote || self.arguments.expects_blob() =>
                {
                    index += 1;
                    if self.arguments.open_string(self.cursor.at(start), sink) || !self.resyncs {
                        return self.open(
                            PartialToken::Quoted(Quoted::opened_by(byte)),
                            start,
                            index,
                        );
                    }
                }
                Class::LineFeed | Class::NonAscii | Class::Quote | Class::Equals => {
                    self.cursor.pass(byte, index);
                    index += 1;
                }
            }
        }
        (index, None)
    }

    fn open(
        &mut self,
        token: PartialToken,
        start: usize,
        resume: usize,
    ) -> (usize, Option<FrameEnd>) {
        (self.token, self.start) = (token, self.cursor.at(start));
        // A real comment may well mention `startFrame`.
        let is_real_comment =
            matches!(token, PartialToken::Comment) && !self.arguments.is_skipping();
        self.opener_detector =
            if is_real_comment { OpenerDetector::strict() } else { OpenerDetector::eager() };
        (resume, None)
    }

    fn continue_word(
        &mut self,
        mut partial: PartialWord,
        bytes: &[u8],
        start: usize,
        sink: &mut impl Sink,
    ) -> (usize, Option<FrameEnd>) {
        let mut index = start;
        while let Some(&byte) = bytes.get(index)
            && (class(byte) == Class::Letter || (class(byte) == Class::NonAscii && !self.resyncs))
        {
            self.cursor.pass(byte, index);
            index += 1;
        }
        partial.extend(&bytes[start..index]);
        self.token = PartialToken::Word(partial);
        (index, if index < bytes.len() { self.end_word(partial, sink) } else { None })
    }

    fn end_word(&mut self, partial: PartialWord, sink: &mut impl Sink) -> Option<FrameEnd> {
        self.token = PartialToken::None;
        let (whole, fresh) = (partial.bytes(), &partial.bytes()[partial.executed_length..]);
        let word = if words::find(whole).is_some() { whole } else { fresh };
        if fresh.is_empty() { None } else { self.run_word(word, self.start, sink) }
    }

    #[inline(never)]
    fn run_word(
        &mut self,
        word: &[u8],
        position: Position,
        sink: &mut impl Sink,
    ) -> Option<FrameEnd> {
        if self.arguments.expects_enum_word() && self.arguments.take_enum_word(word, sink) {
            return None;
        }
        match words::find(word) {
            Some(meaning) => {
                let end = self.arguments.word(meaning, position, sink);
                if end == Some(FrameEnd::Flush) && matches!(word, [.., b'h' | b'H']) {
                    self.arguments.note(Note::EndFrameAsFlush, sink);
                }
                end
            }
            None => self.run_unlisted_word(word, position, sink),
        }
    }

    #[cold]
    fn run_unlisted_word(
        &mut self,
        word: &[u8],
        position: Position,
        sink: &mut impl Sink,
    ) -> Option<FrameEnd> {
        if words::is_letter_run(word) {
            let (first, rest) = word.split_at(1);
            let next = Position { column: position.column.saturating_add(1), ..position };
            let Some(end) = self.run_word(first, position, sink) else {
                return self.run_word(rest, next, sink);
            };
            // The rest belongs to the next frame.
            (self.token, self.start) = (PartialToken::Word(PartialWord::new(rest)), next);
            return Some(end);
        }
        // Adobe's form of Ascii85 is `<~…~>`.
        if word == b"<" && self.arguments.expects_string() {
            return None;
        }
        let closer = word.strip_prefix(b">").filter(|_| self.ascii85_end == Some(position));
        // Files that are sent one after another each bring their byte-order mark.
        if let Some(rest) = closer.or(word.strip_prefix("\u{FEFF}".as_bytes())) {
            return if rest.is_empty() { None } else { self.run_word(rest, position, sink) };
        }
        self.arguments.unknown_word(word, position, sink);
        if self.resyncs && ends_with_start_frame(word) {
            self.arguments.word(Word::Op(Op::StartFrame), position, sink);
        }
        None
    }

    fn continue_number(
        &mut self,
        mut number: Number,
        bytes: &[u8],
        start: usize,
        sink: &mut impl Sink,
    ) -> usize {
        let allows_lowercase_exponent = self.arguments.syntax(sink) == Syntax::V2024;
        let index = start
            + bytes[start..]
                .iter()
                .take_while(|&&byte| number.push(byte, allows_lowercase_exponent))
                .count();
        self.token = PartialToken::Number(number);
        let Some(&next) = bytes.get(index) else { return index };
        let unit = if number.dangling_exponent().is_none() {
            Unit::from_suffix(next)
        } else {
            Unit::Plain
        };
        self.end_number(number, unit, index, sink);
        if let (b',', None, Some(value)) = (next, number.dangling_exponent(), number.value()) {
            self.look_past_comma(value, bytes.get(index + 1), sink);
        }
        index + usize::from(unit != Unit::Plain)
    }

    /// `next` is the byte after the comma that follows `number`.
    fn look_past_comma(&mut self, number: f32, next: Option<&u8>, sink: &mut impl Sink) {
        let is_whole = number as i32 as f32 == number;
        match next {
            Some(b'0'..=b'9') if is_whole => self.arguments.note(Note::CommaBetweenDigits, sink),
            Some(_) => {}
            None => self.ended_in_comma = is_whole,
        }
    }

    /// `index` is that of the first byte that the number did not take.
    fn end_number(&mut self, number: Number, unit: Unit, index: usize, sink: &mut impl Sink) {
        self.token = PartialToken::None;
        match number.value() {
            Some(number) if number.is_finite() => {
                self.arguments.number(Value { number, unit }, self.start, sink)
            }
            Some(_) => self.arguments.fail(ProblemKind::NotFinite, self.start, sink),
            None => self.arguments.fail(ProblemKind::NoDigits, self.start, sink),
        }
        let after = self.cursor.at(index);
        let back =
            |columns| Position { column: after.column.saturating_sub(columns).max(1), ..after };
        match number.dangling_exponent() {
            Some(DanglingExponent { letter, sign: None }) => {
                (self.token, self.start) =
                    (PartialToken::Word(PartialWord::new(&[letter])), back(1))
            }
            Some(DanglingExponent { letter, sign: Some(sign) }) => {
                self.run_word(&[letter], back(2), sink);
                let mut next = Number::default();
                next.push(sign, false);
                (self.token, self.start) = (PartialToken::Number(next), back(1));
            }
            None => {}
        }
    }
}
