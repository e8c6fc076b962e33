//! Who may connect.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ctxd_tls::Identity;

const MAX_TOKEN_BYTES: usize = 1024;

/// Who may connect.
#[derive(Clone, Debug, Default)]
pub struct Access {
    pub token_file: Option<PathBuf>,
    /// Lets anyone who can reach the address connect.
    pub insecure: bool,
    pub tls: Option<TlsFiles>,
}

/// The PEM files of a port that speaks TLS.
#[derive(Clone, Debug)]
pub struct TlsFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

impl Access {
    /// Reads the token, if there is a token file.
    pub fn token(&self) -> Result<Option<Vec<u8>>> {
        self.token_file.as_deref().map(read_token).transpose()
    }

    /// Reads the certificate and key, if there are any.
    pub fn identity(&self) -> Result<Option<Identity>> {
        Ok(self.tls.as_ref().map(|tls| Identity::load(&tls.certificate, &tls.key)).transpose()?)
    }

    /// Refuses an address that other machines can reach, unless it has a token or is marked insecure.
    pub fn allow(&self, address: SocketAddr) -> Result<()> {
        ensure!(
            address.ip().to_canonical().is_loopback() || self.token_file.is_some() || self.insecure,
            "{address} can be reached from other machines; add `,token-file=PATH` to ask for a token, \
             or `,insecure` to let anyone in"
        );
        Ok(())
    }

    /// The addresses that `HOST:PORT` stands for, if all are allowed.
    pub fn resolve(&self, address: &str) -> Result<Vec<SocketAddr>> {
        let found = address
            .to_socket_addrs()
            .with_context(|| format!("cannot find the address {address}"))?;
        found.map(|address| self.allow(address).map(|()| address)).collect()
    }
}

/// Reads a token file, without the white space around the token.
pub fn read_token(path: &Path) -> Result<Vec<u8>> {
    let shown = path.display();
    let file =
        std::fs::read(path).with_context(|| format!("cannot read the token file {shown}"))?;
    let token = ctxd_lang::decode(&file).trim_ascii().to_vec();
    ensure!(
        (1..=MAX_TOKEN_BYTES).contains(&token.len()) && !token.iter().any(u8::is_ascii_control),
        "{shown} must hold one line of 1 to {MAX_TOKEN_BYTES} bytes; make one with `head -c 24 /dev/urandom | base64`"
    );
    Ok(token)
}
