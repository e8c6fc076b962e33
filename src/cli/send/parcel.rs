//! A file as the bytes that show it on a daemon.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail};
use ctxd_protocol::ctx::{
    Command, Dialect, FixedBuffer, FrameEnd, Parser, Position, Problem, Sink,
};
use ctxd_protocol::escape::{Control, ENVELOPE_END, Envelope, Scanner, Token};

use super::Arguments;
use crate::cli::source::{Kind, Source};
use crate::client::Language;

pub struct Parcel {
    pub source: Source,
    pub bytes: Vec<u8>,
    /// How many acknowledgements the bytes will get; the last means that the file shows.
    pub questions: usize,
    files: Vec<(PathBuf, Stamp)>,
}

type Stamp = Option<(SystemTime, u64)>;

impl Parcel {
    pub fn pack(arguments: &Arguments) -> Result<Self> {
        // Stamped before they are read, so that no change is missed.
        let named = [&arguments.file].into_iter().chain(&arguments.style);
        let mut files: Vec<_> = named.map(|path| (path.clone(), stamp(path))).collect();
        let source = Source::read(&arguments.file, arguments.format)?;
        let sheet = arguments.style.as_deref().map(|path| Source::read(path, None)).transpose()?;
        let mut bytes =
            sheet.map(|sheet| envelope(Envelope::Istf, &sheet.bytes)).unwrap_or_default();
        match source.kind {
            Kind::Sheet => bail!(
                "{} is a style sheet; pass it with --style, beside a GGUIML document",
                source.name()
            ),
            Kind::Picture(Language::Guil) => {
                bytes.extend(envelope(Envelope::Guil, &source.bundle()))
            }
            Kind::Picture(Language::Gsk) => {
                let (document, diagnostics) =
                    ctxd_gsk::inline_files(&source.bytes, &|path: &Path| source.read_beside(path));
                source.report(&diagnostics);
                bytes.extend(envelope(Envelope::Gsk, &document));
            }
            Kind::Picture(Language::Ctx) => {
                // The opener marks the stream as ctx and undoes what the last version set. The reset
                // then gives its frame up, and has lines counted from the file's first.
                let (clear, reset) = (Control::Clear, Control::Reset);
                let enter = can_be_entered(&source.bytes)
                    .then(|| Control::Enter(Dialect::V2024).to_string());
                bytes.extend(
                    format!(
                        "{reset}startFrame\n{reset}{clear}{}{reset}",
                        enter.unwrap_or_default()
                    )
                    .bytes(),
                );
                bytes.extend([&source.bytes[..], b"\nendFrame\n"].concat());
            }
        }
        bytes.extend(Control::AskStatus.to_string().bytes());
        files.extend(source.used.take().into_iter().map(|path| (path.clone(), stamp(&path))));
        Ok(Self { questions: count_questions(&bytes), bytes, source, files })
    }

    /// Whether a file that went into it has changed since this was last asked.
    pub fn has_changed(&mut self) -> bool {
        let changed =
            |(path, known): &mut (PathBuf, Stamp)| std::mem::replace(known, stamp(path)) != *known;
        self.files.iter_mut().map(changed).fold(false, |any, changed| any | changed)
    }
}

/// An ESC would cut the envelope short, and in no document does it show as more than a space.
pub fn envelope(kind: Envelope, payload: &[u8]) -> Vec<u8> {
    let payload = payload.iter().map(|&byte| if byte == 0x1b { b' ' } else { byte });
    kind.to_string().bytes().chain(payload).chain(ENVELOPE_END.bytes()).collect()
}

/// Whether an enter sequence, which an input in terminal mode needs, would leave none of `stream` out.
fn can_be_entered(mut stream: &[u8]) -> bool {
    struct Unheard;

    impl Sink for Unheard {
        fn command(&mut self, _: Command<'_>, _: Position) {}
        fn problem(&mut self, _: Problem<'_>) {}
    }

    if stream.contains(&0x1b) {
        return false;
    }
    let mut parser = Parser::new(FixedBuffer::<256>::default());
    while let (taken, Some(end)) = parser.feed(stream, &mut Unheard) {
        stream = &stream[taken..];
        if end == FrameEnd::Done && !stream.trim_ascii().is_empty() {
            return false;
        }
    }
    true
}

fn count_questions(mut bytes: &[u8]) -> usize {
    let (mut scanner, mut count) = (Scanner::default(), 0);
    while let (taken, Some(token)) = scanner.next(bytes) {
        bytes = &bytes[taken..];
        count += usize::from(token == Token::Control(Control::AskStatus));
    }
    count
}

fn stamp(path: &Path) -> Stamp {
    let file = path.metadata().ok()?;
    Some((file.modified().ok()?, file.len()))
}
