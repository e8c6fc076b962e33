//! An interface with its style sheet, ready to be sent.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use ctxd_lang::Diagnostic;
use ctxd_protocol::escape::Envelope;
use tracing::warn;

use crate::Binder;

/// Why an interface cannot be shown.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// A file cannot be read.
    #[error("cannot read {}: {error}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        error: io::Error,
    },
    /// The document's errors, each as a line with its file and position.
    #[error("{}", .0.join("\n"))]
    Invalid(Vec<String>),
}

/// A GGUIML document with the files that it uses.
pub struct Document {
    /// Its bindings.
    pub binder: Binder,
    /// The style sheet's path, for messages, and its contents.
    pub sheet: Option<(PathBuf, Vec<u8>)>,
    pub(crate) path: PathBuf,
    pub(crate) bundle: Vec<u8>,
    /// If not, `bundle` is a stream that needs no envelope.
    is_interface: bool,
}

impl Document {
    /// Bundles `text`, which is the file at `path`, with the imports and images that `read` gives.
    pub fn new(
        path: &Path,
        text: &[u8],
        mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Self, LoadError> {
        let bundle = ctxd_gguiml::bundle(text, |name| read(&path.with_file_name(name)));
        let elements = ctxd_gguiml::bound_elements(&bundle).map_err(|errors| {
            LoadError::Invalid(
                errors.iter().map(|error| locate(path, &error.with_file())).collect(),
            )
        })?;
        let mut warnings = Vec::new();
        let binder = Binder::new(elements, &mut warnings);
        let document =
            Self { binder, sheet: None, path: path.to_owned(), bundle, is_interface: true };
        document.report(&warnings);
        Ok(document)
    }

    /// A picture in any language, as the bytes that show it. `name` is for messages.
    pub fn from_stream(name: &Path, bytes: Vec<u8>) -> Self {
        let binder = Binder::new(Vec::new(), &mut Vec::new());
        Self { binder, sheet: None, path: name.to_owned(), bundle: bytes, is_interface: false }
    }

    /// The file that it was read from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is GGUIML, and not [a stream](Self::from_stream).
    pub fn is_interface(&self) -> bool {
        self.is_interface
    }

    /// Whether it is GGUIML, or a stream that carries some.
    pub fn has_interface(&self) -> bool {
        let start = Envelope::Guil.to_string();
        self.is_interface || self.bundle.windows(start.len()).any(|it| it == start.as_bytes())
    }

    /// The names of the events that its controls send.
    pub fn event_names(&self) -> BTreeSet<String> {
        if self.is_interface { ctxd_gguiml::event_names(&self.bundle) } else { BTreeSet::new() }
    }

    /// Logs diagnostics, each after its file's path.
    pub fn report(&self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            log(&self.path, &diagnostic.with_file());
        }
    }
}

/// Logs a message about the file at `path`.
pub(crate) fn log(path: &Path, message: &str) {
    warn!(diagnostic = locate(path, message), "{{diagnostic}}");
}

/// Puts the path before a message, which may begin with a position or with an imported file's name.
fn locate(path: &Path, message: &str) -> String {
    if message.starts_with(|c: char| c.is_ascii_digit()) {
        format!("{}:{message}", path.display())
    } else if message.contains(": error: ") || message.contains(": warning: ") {
        path.with_file_name(message).display().to_string()
    } else {
        format!("{}: {message}", path.display())
    }
}
