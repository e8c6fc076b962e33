//! Files that the user names. No other module reads a file that a document refers to.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use ctxd_client::MAX_DOCUMENT_BYTES;
use ctxd_client::language::{self, Language};
use ctxd_lang::Diagnostic;
use ctxd_picture::{Fit, Foreign, Format, Signature};
use ctxd_style::{Origin, Sheet};
use ctxd_text::Fonts;

use super::eprint;
use super::suggest::quote;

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
    pub fit: Fit,
}

/// A file of which only the first bytes have been read, so it may be a pipe that never ends.
pub struct OpenFile {
    path: PathBuf,
    start: Vec<u8>,
    rest: File,
}

impl OpenFile {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let rest = match is_standard(path) {
            true => io::stdin().as_fd().try_clone_to_owned().map(File::from),
            false => File::open(path),
        };
        let rest = rest.with_context(|| cannot_read(path))?;
        let mut file = Self { path: path.to_owned(), start: Vec::new(), rest };
        while Signature::of(&file.start) == Signature::Incomplete && file.read_more(1)? > 0 {}
        Ok(file)
    }

    /// Whether it is to be read as picture files.
    pub fn has_pictures(&self, language: Option<Language>) -> bool {
        matches!(language, None | Some(Language::Image))
            && matches!(Signature::of(&self.start), Signature::Picture(_))
    }

    /// Whether all of it is there already, as in a pipe it is not.
    pub fn is_regular(&self) -> bool {
        self.rest.metadata().is_ok_and(|metadata| metadata.is_file())
    }

    pub fn into_reader(self) -> impl Read + Send {
        io::Cursor::new(self.start).chain(self.rest)
    }

    /// Reads all of it, unless its start shows that ctxd has no use for it.
    pub fn read(mut self, language: Option<Language>) -> Result<Source> {
        if matches!(language, None | Some(Language::Image))
            && let Some(foreign) = self.foreign()?
        {
            let name = display_name(&self.path);
            bail!("{name}: {}", foreign.refusal(&shell_word(&self.path)));
        }
        let path = self.path.clone();
        let mut bytes = read_up_to_limit(self.into_reader()).with_context(|| cannot_read(&path))?;
        let decoded = ctxd_lang::decode(&bytes);
        if decoded.len() != bytes.len() || matches!(decoded, std::borrow::Cow::Owned(_)) {
            bytes = decoded.into_owned();
        }
        let kind = language
            .or(Format::of(&bytes).map(|_| Language::Image))
            .map(FileKind::Picture)
            .or_else(|| kind_by_extension(&path))
            .unwrap_or_else(|| kind_by_content(&bytes));
        Ok(Source::new(path, kind, bytes))
    }

    fn foreign(&mut self) -> Result<Option<Foreign>> {
        let may_be_any = matches!(
            kind_by_extension(&self.path),
            None | Some(FileKind::Picture(Language::Image))
        );
        if Signature::of(&self.start) == Signature::Unknown {
            if !may_be_any {
                return Ok(None);
            }
            self.read_more(Foreign::SAMPLE_BYTES)?;
        }
        Ok(foreign(&self.start))
    }

    fn read_more(&mut self, bytes: usize) -> Result<usize> {
        let read = (&self.rest).take(bytes as u64).read_to_end(&mut self.start);
        read.with_context(|| cannot_read(&self.path))
    }
}

impl Source {
    /// `-` is standard input.
    pub fn read(path: &Path, language: Option<Language>) -> Result<Self> {
        OpenFile::open(path)?.read(language)
    }

    /// `bytes` are from the file at `path`.
    pub fn new(path: PathBuf, kind: FileKind, bytes: Vec<u8>) -> Self {
        Self { path, kind, bytes, used: RefCell::default(), fit: Fit::default() }
    }

    /// Takes the value of `--fit`, or warns that it does not apply.
    pub fn with_fit(self, fit: Option<Fit>) -> Self {
        if fit.is_some() && self.kind != FileKind::Picture(Language::Image) {
            eprint(format_args!(
                "ctxd: --fit is ignored, since {} is no picture file",
                self.name()
            ));
        }
        Self { fit: fit.unwrap_or_default(), ..self }
    }

    pub fn name(&self) -> std::path::Display<'_> {
        display_name(&self.path)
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

    fn fit(&self) -> Fit {
        self.fit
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

/// The kind of a file that ctxd has no use for, going by its first bytes.
pub fn foreign(start: &[u8]) -> Option<Foreign> {
    match Signature::of(start) {
        Signature::Foreign(foreign) => Some(foreign),
        Signature::Unknown => {
            Foreign::of_binary(&ctxd_lang::decode(&start[..start.len().min(Foreign::SAMPLE_BYTES)]))
        }
        _ => None,
    }
}

/// Whether `path` stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

fn display_name(path: &Path) -> std::path::Display<'_> {
    if is_standard(path) { Path::new("<stdin>").display() } else { path.display() }
}

/// `path` as it would be typed in a command that the user can copy.
fn shell_word(path: &Path) -> String {
    if is_standard(path) { "FILE".into() } else { quote(&path.to_string_lossy()) }
}

pub fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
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
