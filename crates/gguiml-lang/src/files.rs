//! The files a document names: where they may lie, and how they travel with it.
//!
//! A bundle is the document followed by one comment line for each file, so it is still GGUIML and
//! its lines keep their numbers:
//!
//! ```text
//! #!file BASE64(path) BASE64(contents)
//! #!missing BASE64(path) BASE64(reason)
//! ```

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use ctxd_lang::wording::quoted;

use super::limits::MAX_FILES;

const FILE: &str = "#!file ";
const MISSING: &str = "#!missing ";

/// Reads a file, given its path from the document's folder.
pub type Reader<'a> = &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>;

/// Why a file that a document names cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum FileError {
    #[error("{} is outside the document's folder", quoted(.0))]
    OutsideFolder(String),
    #[error("{} has a backslash; folders are separated by `/`", quoted(.0))]
    Backslash(String),
    #[error("{} names no file", quoted(.0))]
    NoFileName(String),
    #[error("a document may use at most {MAX_FILES} files")]
    TooMany,
    #[error("it did not come with the document; `ctxd send` brings files")]
    NotAttached,
    /// The sender's I/O error, which arrives as text.
    #[error("{0}")]
    Unreadable(String),
}

type Contents = Result<Arc<[u8]>, FileError>;

/// The files of a bundle, by path from the document's folder.
#[derive(Default)]
pub struct Attachments(BTreeMap<String, Contents>);

impl Attachments {
    /// Splits a bundle into its document and its files. A plain document has none.
    pub fn unpack(bundle: &[u8]) -> (Arc<[u8]>, Self) {
        let bundle = ctxd_lang::decode(bundle);
        let mut attachments = Self::default();
        let mut text = &bundle[..];
        while attachments.0.len() <= MAX_FILES
            && let Some(end) = memchr::memrchr(b'\n', text.trim_ascii_end())
            && let Some((path, contents)) = attachment(text[end + 1..].trim_ascii_end())
        {
            attachments.0.insert(path, contents);
            text = &text[..end];
        }
        let document = attachments.0.remove("").and_then(Result::ok);
        (document.unwrap_or_else(|| text.into()), attachments)
    }

    /// The bundle of `document` and these files.
    pub fn pack(mut self, document: &[u8]) -> Vec<u8> {
        // A control character could end the envelope, so such a document travels as a file too.
        let is_unsafe = |c: char| c.is_control() && !matches!(c, '\t' | '\n' | '\r');
        let plain = str::from_utf8(document).ok().filter(|text| !text.contains(is_unsafe));
        let mut bundle = plain.unwrap_or("!GGUIML").to_owned();
        if plain.is_none() {
            self.0.insert(String::new(), Ok(document.into()));
        }
        for (path, contents) in &self.0 {
            let (marker, bytes) = match contents {
                Ok(bytes) => (FILE, bytes.clone()),
                Err(error) => (MISSING, error.to_string().as_bytes().into()),
            };
            bundle.push('\n');
            bundle.push_str(marker);
            BASE64_STANDARD.encode_string(path, &mut bundle);
            bundle.push(' ');
            BASE64_STANDARD.encode_string(bytes, &mut bundle);
        }
        bundle.into_bytes()
    }

    /// The contents of `path`, which `reader` supplies if they did not come with the document.
    pub fn get(&mut self, path: &str, reader: Option<Reader>) -> Contents {
        if let Some(known) = self.0.get(path) {
            return known.clone();
        } else if self.0.len() >= MAX_FILES {
            return Err(FileError::TooMany);
        }
        let reader = reader.ok_or(FileError::NotAttached)?;
        let contents =
            reader(path).map(Arc::from).map_err(|error| FileError::Unreadable(error.to_string()));
        self.0.insert(path.to_owned(), contents.clone());
        contents
    }
}

/// Reads one `#!file` or `#!missing` line.
fn attachment(line: &[u8]) -> Option<(String, Contents)> {
    let line = str::from_utf8(line).ok()?;
    let fields = line.strip_prefix(FILE).or_else(|| line.strip_prefix(MISSING))?;
    let (path, bytes) = fields.split_once(' ').unwrap_or((fields, ""));
    let path = String::from_utf8(BASE64_STANDARD.decode(path).ok()?).ok()?;
    let bytes = BASE64_STANDARD.decode(bytes).ok()?;
    match line.starts_with(FILE) {
        true => Some((path, Ok(bytes.into()))),
        false => Some((path, Err(FileError::Unreadable(String::from_utf8_lossy(&bytes).into())))),
    }
}

/// Resolves `path`, as written in the file at `base`, to a path from the document's folder.
pub fn locate(base: &str, path: &str) -> Result<String, FileError> {
    let outside = || FileError::OutsideFolder(path.into());
    if path.starts_with(['/', '\\']) || path.contains(':') {
        return Err(outside());
    } else if path.contains('\\') {
        return Err(FileError::Backslash(path.into()));
    }
    let mut parts: Vec<&str> = base.split('/').collect();
    parts.pop();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop().ok_or_else(outside)?),
            _ => parts.push(part),
        }
    }
    match parts.is_empty() {
        true => Err(FileError::NoFileName(path.into())),
        false => Ok(parts.join("/")),
    }
}
