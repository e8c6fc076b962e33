//! Certificates and keys in PEM files.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

/// Debian's bundle of every authority is about a twentieth of this.
const MAX_FILE_MIB: usize = 4;

/// Why certificates or a key cannot be used. No variant holds any part of a file.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("cannot read the {what} file {path}: {cause}")]
    Unreadable { what: &'static str, path: PathBuf, cause: io::Error },
    #[error("{0} is not a certificate or key: it is larger than {MAX_FILE_MIB} MiB")]
    TooLarge(PathBuf),
    #[error("{0} is not valid PEM: it is damaged or cut short")]
    Damaged(PathBuf),
    #[error("{0} holds no certificate; it must be PEM, with a `BEGIN CERTIFICATE` line")]
    NoCertificate(PathBuf),
    #[error("{0} holds no private key; it must be PEM, with a `BEGIN PRIVATE KEY` line")]
    NoKey(PathBuf),
    #[error("the key in {0} has a passphrase; remove it with `openssl pkey -in {0} -out NEW`")]
    Encrypted(PathBuf),
    #[error("the key in {0} is not P-256, P-384, Ed25519, or RSA of 2048 to 4096 bits")]
    UnsupportedKey(PathBuf),
    #[error("the key in {key} does not match the first certificate in {certificate}")]
    Mismatch { certificate: PathBuf, key: PathBuf },
    #[error("cannot use {path}: {cause}")]
    Unusable { path: PathBuf, cause: String },
    #[error("this system trusts no certificate authority; give one with --ca")]
    NoAuthorities,
    #[error("cannot set up TLS: {0}")]
    Setup(rustls::Error),
}

/// Every certificate in the file, of which there is at least one.
pub fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let text = read("certificate", path)?;
    match CertificateDer::pem_slice_iter(&text).collect::<Result<Vec<_>, _>>() {
        Ok(found) if found.is_empty() => Err(Error::NoCertificate(path.into())),
        Ok(found) => Ok(found),
        Err(_) => Err(Error::Damaged(path.into())),
    }
}

/// The first private key in the file.
pub fn key(path: &Path) -> Result<PrivateKeyDer<'static>, Error> {
    let text = read("key", path)?;
    PrivateKeyDer::from_pem_slice(&text).map_err(|error| match error {
        _ if String::from_utf8_lossy(&text).contains("ENCRYPTED") => Error::Encrypted(path.into()),
        pem::Error::NoItemsFound => Error::NoKey(path.into()),
        _ => Error::Damaged(path.into()),
    })
}

fn read(what: &'static str, path: &Path) -> Result<Vec<u8>, Error> {
    const MAX_BYTES: usize = MAX_FILE_MIB << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::Unreadable { what, path: path.into(), cause })?;
    if bytes.len() > MAX_BYTES {
        return Err(Error::TooLarge(path.into()));
    }
    Ok(ctxd_lang::decode(&bytes).to_vec())
}
