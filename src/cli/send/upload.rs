//! A file as the bytes that show it on a daemon.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail};
use ctxd_client::language::{Language, envelope};
use ctxd_protocol::escape::{Control, Envelope, Scanner, Token};

use super::{Arguments, surface};
use crate::cli::source::{FileKind, OpenFile, Source};

pub struct Upload {
    pub source: Source,
    pub language: Language,
    pub bytes: Vec<u8>,
    /// How many acknowledgements the bytes will get; the last means that the file shows.
    pub acknowledgements: usize,
    /// Whether events will come back, so that the connection must stay open.
    pub is_interactive: bool,
    files: Vec<(PathBuf, FileVersion)>,
}

/// A file's modification time and length, if it exists.
type FileVersion = Option<(SystemTime, u64)>;

impl Upload {
    /// `file` is given if it has been opened already, since a pipe can be read only once.
    pub fn prepare(arguments: &Arguments, file: Option<OpenFile>) -> Result<Self> {
        // Versions are taken before the files are read, so that no change is missed.
        let named = [&arguments.file].into_iter().chain(&arguments.style);
        let mut files: Vec<_> = named.map(|path| (path.clone(), version_of(path))).collect();
        let file = file.map_or_else(|| OpenFile::open(&arguments.file), Ok)?;
        let source = file.read(arguments.format)?.with_fit(arguments.fit);
        let sheet = arguments.style.as_deref().map(|path| Source::read(path, None)).transpose()?;
        let mut bytes =
            sheet.map(|sheet| envelope(Envelope::Istf, &sheet.bytes)).unwrap_or_default();
        let FileKind::Picture(language) = source.kind else {
            bail!(
                "{} is a style sheet; pass it with --style, beside a GGUIML document",
                source.name()
            );
        };
        let encoded = language.frontend().encode_for_send(&source);
        source.report(&encoded.diagnostics);
        bytes.extend(encoded.bytes);
        let is_interactive = encoded.is_interactive;
        bytes.extend(surface::ask_if_hidden(is_interactive || arguments.watch));
        bytes.extend(Control::AskStatus.to_string().bytes());
        files.extend(source.used.take().into_iter().map(|path| (path.clone(), version_of(&path))));
        Ok(Self {
            acknowledgements: count_status_requests(&bytes),
            bytes,
            source,
            language,
            is_interactive,
            files,
        })
    }

    /// Whether a file that went into it has changed since this was last asked.
    pub fn has_changed(&mut self) -> bool {
        let changed = |(path, known): &mut (PathBuf, FileVersion)| {
            std::mem::replace(known, version_of(path)) != *known
        };
        self.files.iter_mut().map(changed).fold(false, |any, changed| any | changed)
    }
}

fn count_status_requests(mut bytes: &[u8]) -> usize {
    let mut scanner = Scanner::default();
    let mut count = 0;
    while let (taken, Some(token)) = scanner.next(bytes) {
        bytes = &bytes[taken..];
        count += usize::from(token == Token::Control(Control::AskStatus));
    }
    count
}

fn version_of(path: &Path) -> FileVersion {
    let file = path.metadata().ok()?;
    Some((file.modified().ok()?, file.len()))
}
