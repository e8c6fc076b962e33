//! The flags that say where a tool finds the daemon.

use std::path::PathBuf;

use anyhow::Result;

use super::send::target::Target;
use crate::access::read_token;
use crate::daemon::config::DEFAULT_LISTEN;

#[derive(clap::Args)]
pub struct Destination {
    /// The daemon's input: HOST:PORT, a host or a port alone, tls://HOST:PORT, a Unix socket or a pty [default: 127.0.0.1:7020]
    #[arg(long, value_name = "ADDR|PATH")]
    pub to: Option<String>,

    /// The file that holds the input's token
    #[arg(long, value_name = "PATH")]
    token_file: Option<PathBuf>,

    /// For tls://, the daemon's certificate or its authority's, as PEM [default: the system's authorities]
    #[arg(long, value_name = "FILE")]
    pub ca: Option<PathBuf>,
}

impl Destination {
    pub fn target(&self) -> Result<Target> {
        Target::new(self.to.as_deref().unwrap_or(DEFAULT_LISTEN)).with_ca(self.ca.as_deref())
    }

    pub fn token(&self) -> Result<Option<Vec<u8>>> {
        self.token_file.as_deref().map(read_token).transpose()
    }
}
