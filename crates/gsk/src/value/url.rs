//! `url(…)`: reading what it names, and writing bytes as one.

use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use cssparser::{CowRcStr, Token};
use ctxd_lang::wording::quoted;

use crate::report::{Class, Span};
use crate::tokens::Tokens;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Reads the file that a `file:` URL names. Only the user's own commands supply one.
pub type FileReader<'a> = &'a dyn Fn(&Path) -> io::Result<Vec<u8>>;

/// Why a URL could not be loaded.
#[derive(Debug, thiserror::Error)]
pub enum UrlError {
    #[error("a `data:` URL needs a `,` before its data")]
    MalformedData,
    #[error("{url} is neither a `data:` URL nor an absolute `file:` URL")]
    Unsupported { url: String },
    #[error("a document from an input cannot open files; use a `data:` URL, or `ctxd send`")]
    FilesNotAllowed,
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
}

impl UrlError {
    /// The class that GTK gives this error.
    pub fn class(&self) -> Class {
        match self {
            Self::MalformedData => Class::UnknownValue,
            Self::Unsupported { .. } | Self::FilesNotAllowed => Class::UnsupportedUrl,
            Self::Unreadable { .. } => Class::UnreadableFile,
        }
    }
}

/// Whether the token under the cursor starts a URL.
pub fn is_next(tokens: &Tokens) -> bool {
    match tokens.peek() {
        Some(Token::UnquotedUrl(_) | Token::BadUrl(_)) => true,
        Some(Token::Function(name)) => name.eq_ignore_ascii_case("url"),
        _ => false,
    }
}

pub fn parse<'i>(tokens: &mut Tokens<'i>) -> Option<(CowRcStr<'i>, Span)> {
    let start = tokens.span().start;
    let url = match tokens.peek() {
        Some(Token::UnquotedUrl(url)) => {
            let url = url.clone();
            tokens.advance();
            url
        }
        Some(Token::Function(_)) if is_next(tokens) => tokens.function(Tokens::string)?,
        _ => return tokens.expected("`url(\"…\")`"),
    };
    Some((url, tokens.span_from(start)))
}

/// The bytes that the URL under the cursor stands for.
pub fn parse_and_load(tokens: &mut Tokens, files: Option<FileReader>) -> Option<(Vec<u8>, Span)> {
    let (url, span) = parse(tokens)?;
    match load(&url, files) {
        Ok(bytes) => Some((bytes, span)),
        Err(error) => {
            tokens.report(error.class(), span, error.to_string());
            None
        }
    }
}

pub fn load(url: &str, files: Option<FileReader>) -> Result<Vec<u8>, UrlError> {
    if let Some(data) = strip_scheme(url, "data:") {
        return decode_data(data).ok_or(UrlError::MalformedData);
    }
    let path = file_path(url).ok_or_else(|| UrlError::Unsupported { url: quoted(url) })?;
    let read = files.ok_or(UrlError::FilesNotAllowed)?;
    read(&path).map_err(|cause| UrlError::Unreadable { path, cause })
}

pub fn file_path(url: &str) -> Option<PathBuf> {
    let rest = strip_scheme(url, "file:")?;
    let path = rest.strip_prefix("//localhost").or_else(|| rest.strip_prefix("//")).unwrap_or(rest);
    path.starts_with('/').then(|| OsString::from_vec(percent_decode(path)).into())
}

fn strip_scheme<'a>(url: &'a str, scheme: &str) -> Option<&'a str> {
    url.split_at_checked(scheme.len())
        .filter(|(start, _)| start.eq_ignore_ascii_case(scheme))
        .map(|(_, rest)| rest)
}

fn decode_data(data: &str) -> Option<Vec<u8>> {
    let (header, payload) = data.split_once(',')?;
    if !header.to_ascii_lowercase().ends_with(";base64") {
        return Some(percent_decode(payload));
    }
    BASE64.decode(payload).ok().or_else(|| {
        let mut digits = percent_decode(payload);
        digits.retain(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/'));
        // One digit alone holds less than a byte.
        digits.truncate(digits.len() - usize::from(digits.len() % 4 == 1));
        BASE64.decode(digits).ok()
    })
}

fn percent_decode(text: &str) -> Vec<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    let mut decoded = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let [byte, tail @ ..] = rest {
        rest = tail;
        if let (b'%', [high, low, tail @ ..]) = (byte, tail)
            && let (Some(high), Some(low)) = (digit(*high), digit(*low))
        {
            decoded.push(high << 4 | low);
            rest = tail;
        } else {
            decoded.push(*byte);
        }
    }
    decoded
}

/// `bytes` as a `data:` URL on one line.
pub fn inline(bytes: &[u8]) -> String {
    format!("url(\"data:;base64,{}\")", BASE64.encode(bytes))
}

/// `bytes` as a `data:` URL in lines of 76 characters, as GTK prints it.
pub fn to_text(media_type: &str, bytes: &[u8]) -> String {
    const BYTES_IN_A_LINE: usize = 57;
    let mut text = format!("url(\"data:{media_type};base64,\\\n");
    let (full_lines, rest) = bytes.as_chunks::<BYTES_IN_A_LINE>();
    for line in full_lines.iter().map(|line| &line[..]).chain([rest]) {
        BASE64.encode_string(line, &mut text);
        text.push_str("\\\n");
    }
    text + "\")"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_urls_are_read_leniently() {
        for url in [
            "data:;base64,aGk=",
            "DATA://;base64,a G\nk",
            "data:text/plain,h%69",
            "data:;base64,aGk%3D",
        ] {
            assert_eq!(load(url, None).unwrap(), b"hi", "{url}");
        }
    }

    #[test]
    fn only_absolute_local_urls_are_files() {
        assert_eq!(file_path("file:///a%20b").unwrap(), PathBuf::from("/a b"));
        assert_eq!(file_path("file://localhost/a").unwrap(), PathBuf::from("/a"));
        assert_eq!(
            ["a.png", "/a.png", "file:a.png", "file://host/a"].map(file_path),
            [None, None, None, None]
        );
    }
}
