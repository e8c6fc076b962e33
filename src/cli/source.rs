//! Files that the user names. No other module reads a file that a document refers to.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use ctxd_lang::Diagnostic;
use ctxd_style::{Origin, Sheet};
use ctxd_text::Fonts;

use super::eprint;
use crate::client::MAX_DOCUMENT_BYTES;
use crate::language::{self, Language};

/// A recording of many frames may be larger than any one document.
const MAX_FILE_BYTES: usize = 4 * MAX_DOCUMENT_BYTES;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Picture(Language),
    /// ISTF or CSS.
    Sheet,
}

/// A file, read whole.
pub struct Source {
    path: PathBuf,
    pub kind: FileKind,
    /// Decoded to UTF-8 if it was UTF-16.
    pub bytes: Vec<u8>,
    /// Every file that the document has asked for.
    pub used: RefCell<Vec<PathBuf>>,
}

impl Source {
    /// `-` is standard input.
    pub fn read(path: &Path, language: Option<Language>) -> Result<Self> {
        let read = if is_standard(path) { read_up_to_limit(io::stdin()) } else { read_file(path) };
        let mut bytes = read.with_context(|| format!("cannot read {}", path.display()))?;
        let decoded = ctxd_lang::decode(&bytes);
        if decoded.len() != bytes.len() || matches!(decoded, std::borrow::Cow::Owned(_)) {
            bytes = decoded.into_owned();
        }
        let kind = language
            .map(FileKind::Picture)
            .or_else(|| kind_by_extension(path))
            .unwrap_or_else(|| kind_by_content(&bytes));
        Ok(Self { path: path.to_owned(), kind, bytes, used: RefCell::default() })
    }

    pub fn name(&self) -> std::path::Display<'_> {
        if is_standard(&self.path) { Path::new("<stdin>").display() } else { self.path.display() }
    }

    /// `FILE:LINE:COL: error|warning: message`.
    pub fn locate(&self, diagnostic: &Diagnostic) -> String {
        match &diagnostic.file {
            Some(import) => {
                format!("{}:{diagnostic}", self.beside(import.escape_debug().to_string()).display())
            }
            None => format!("{}:{diagnostic}", self.name()),
        }
    }

    pub fn report(&self, diagnostics: &[Diagnostic]) {
        diagnostics.iter().for_each(|diagnostic| eprint(self.locate(diagnostic)));
    }

    pub fn error(&self, diagnostic: &Diagnostic) -> anyhow::Error {
        anyhow!(self.locate(diagnostic))
    }

    /// Resolves a path that the document names.
    pub fn beside(&self, path: impl AsRef<Path>) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(path)
    }
}

impl language::File for Source {
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn read_beside(&self, path: &Path) -> io::Result<Vec<u8>> {
        let path = self.beside(path);
        self.used.borrow_mut().push(path.clone());
        // A device or a pipe might never end.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        read_file(&path)
    }
}

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    read_up_to_limit(File::open(path)?)
}

fn read_up_to_limit(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)? {
        0..=MAX_FILE_BYTES => Ok(bytes),
        _ => Err(io::Error::other(format!("a file may have at most {} MiB", MAX_FILE_BYTES >> 20))),
    }
}

/// The extension is tried before the content, so that a faulty document gets its own language's
/// diagnostics.
pub fn kind_by_extension(path: &Path) -> Option<FileKind> {
    match &*path.extension()?.to_string_lossy().to_ascii_lowercase() {
        "css" | "istf" | "json" => Some(FileKind::Sheet),
        extension => Language::with_extension(extension).map(FileKind::Picture),
    }
}

fn kind_by_content(bytes: &[u8]) -> FileKind {
    // ctx is the fallback, so an ISTF sheet, which is a JSON array, is sniffed as ctx.
    let language = Language::sniff(bytes).unwrap_or(Language::Ctx);
    let is_json_array = matches!(bytes.trim_ascii(), [b'[', .., b']']);
    if language == Language::Ctx && is_json_array {
        FileKind::Sheet
    } else {
        FileKind::Picture(language)
    }
}

/// `-` is standard output.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    match is_standard(path) {
        true => super::print(bytes),
        false => {
            std::fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display()))
        }
    }
}

/// The sheet of `--style`.
pub fn style(path: &Path) -> Result<Sheet> {
    let source = Source::read(path, None)?;
    let sheet = Sheet::read(&source.bytes).map_err(|error| source.error(&error))?;
    let diagnostics = ctxd_gguiml::default_cascade().set_sheet(Origin::Host, sheet.clone());
    if let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        bail!(source.error(error));
    }
    source.report(&diagnostics);
    Ok(sheet)
}

/// The fonts, with those of `--font-dir`.
pub fn fonts(folders: &[PathBuf]) -> Result<Fonts> {
    for folder in folders {
        ensure!(folder.is_dir(), "--font-dir {} is not a folder", folder.display());
    }
    Ok(Fonts::new(folders.to_vec()))
}
