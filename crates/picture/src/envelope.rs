//! The payload of the `image` envelope: an optional `fit=NAME;`, and a file in base64.

use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD, Engine};

use crate::{Fit, ParseFitError};

const FIT_KEY: &[u8] = b"fit=";
/// The options end within this many bytes.
const MAX_OPTION_BYTES: usize = 16;

/// Why a payload holds no file.
#[derive(Debug, thiserror::Error)]
pub enum PayloadError {
    /// Its `fit=` names no fit.
    #[error("in the `image` envelope: {0}")]
    Fit(#[from] ParseFitError),
    /// It has a character or a length that base64 does not.
    #[error("the `image` envelope takes a file in base64")]
    NotBase64,
}

/// The payload that shows `file`.
pub fn encode_payload(file: &[u8], fit: Fit) -> String {
    let mut payload = format!("fit={fit};");
    BASE64_STANDARD.encode_string(file, &mut payload);
    payload
}

/// Decodes a payload as it arrives, so that its text is never held whole. White space is ignored.
#[derive(Default)]
pub struct PayloadDecoder {
    /// `None` until the place of the options has come.
    fit: Option<Fit>,
    pending: Vec<u8>,
}

impl PayloadDecoder {
    /// The next bytes of the file.
    pub fn push(&mut self, text: &[u8]) -> Result<Vec<u8>, PayloadError> {
        self.pending.extend(text.iter().filter(|byte| !byte.is_ascii_whitespace()));
        if self.fit.is_none() && self.pending.len() < MAX_OPTION_BYTES {
            return Ok(Vec::new());
        }
        self.take_fit()?;
        // The last group waits, since it may have padding.
        let whole = self.pending.len().saturating_sub(1) / 4 * 4;
        let bytes = BASE64_STANDARD_NO_PAD.decode(&self.pending[..whole]);
        self.pending.drain(..whole);
        bytes.map_err(|_| PayloadError::NotBase64)
    }

    /// The last bytes of the file, and its fit.
    pub fn finish(mut self) -> Result<(Vec<u8>, Fit), PayloadError> {
        let fit = self.take_fit()?;
        while self.pending.pop_if(|byte| *byte == b'=').is_some() {}
        let bytes = BASE64_STANDARD_NO_PAD.decode(&self.pending);
        Ok((bytes.map_err(|_| PayloadError::NotBase64)?, fit))
    }

    fn take_fit(&mut self) -> Result<Fit, ParseFitError> {
        if self.fit.is_none()
            && let Some(rest) = self.pending.strip_prefix(FIT_KEY)
        {
            let length = memchr::memchr(b';', rest).ok_or(ParseFitError)?;
            self.fit = Some(String::from_utf8_lossy(&rest[..length]).parse()?);
            self.pending.drain(..=FIT_KEY.len() + length);
        }
        Ok(*self.fit.get_or_insert_default())
    }
}
