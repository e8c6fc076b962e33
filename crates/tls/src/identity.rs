//! A port's certificate and key, which follow their files.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::pki_types::{ServerName, UnixTime};
use rustls::server::{ClientHello, ParsedCertificate, ResolvesServerCert};
use rustls::sign::CertifiedKey;
use rustls::{RootCertStore, ServerConfig};
use tokio_rustls::TlsAcceptor;
use tracing::{info, warn};

use crate::{Error, files, provider, wording};

/// A certificate chain with its key. Each handshake first looks whether their files have changed.
#[derive(Clone)]
pub struct Identity {
    source: Arc<Source>,
    pub(crate) acceptor: TlsAcceptor,
}

impl Identity {
    /// Reads two PEM files, which may be the same one.
    pub fn load(certificate: &Path, key: &Path) -> Result<Self, Error> {
        let paths = Paths { certificate: certificate.into(), key: key.into() };
        let version = paths.version();
        let state = State { keys: paths.read()?, version, reported: version };
        let source = Arc::new(Source { paths, state: Mutex::new(state) });
        let mut config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .map_err(Error::Setup)?
            .with_no_client_auth()
            .with_cert_resolver(Arc::clone(&source) as _);
        // A client that only writes would close with its tickets unread. That resets the
        // connection, and loses the end of its drawing.
        config.send_tls13_tickets = 0;
        // A resumed session would not be shown a renewed certificate.
        config.session_storage = Arc::new(rustls::server::NoServerSessionStorage {});
        Ok(Self { source, acceptor: Arc::new(config).into() })
    }

    /// Whether the certificate in use is for this host name.
    pub fn is_for(&self, host: &str) -> bool {
        let keys = Arc::clone(&self.source.state.lock().keys);
        let certificate = keys.end_entity_cert().and_then(ParsedCertificate::try_from);
        match (certificate, ServerName::try_from(host)) {
            (Ok(certificate), Ok(name)) => verify_server_name(&certificate, &name).is_ok(),
            _ => false,
        }
    }
}

#[derive(Debug)]
struct Source {
    paths: Paths,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    keys: Arc<CertifiedKey>,
    /// Of the files that `keys` came from.
    version: Version,
    /// The last version that the log has told of.
    reported: Version,
}

impl ResolvesServerCert for Source {
    fn resolve(&self, _: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        let mut state = self.state.lock();
        let version = self.paths.version();
        if version != state.version {
            let is_news = std::mem::replace(&mut state.reported, version) != version;
            match self.paths.read_again() {
                Ok(keys) => {
                    (state.keys, state.version) = (keys, version);
                    let path = self.paths.certificate.display();
                    info!(%path, "now using the new certificate in {{path}}");
                }
                // A renewal may have replaced one file, and not yet the other.
                Err(error) if is_news => warn!(%error, "keeping the last certificate: {{error}}"),
                Err(_) => {}
            }
        }
        Some(Arc::clone(&state.keys))
    }
}

#[derive(Debug)]
struct Paths {
    certificate: PathBuf,
    key: PathBuf,
}

/// The inode, length and time of last change of each file. `None` unless it is a regular file.
type Version = [Option<(u64, u64, i64, i64)>; 2];

impl Paths {
    fn version(&self) -> Version {
        [&self.certificate, &self.key].map(|path| {
            let file = path.metadata().ok().filter(|file| file.is_file())?;
            Some((file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
        })
    }

    /// Refuses a pipe, since waiting for its writer would stop the daemon.
    fn read_again(&self) -> Result<Arc<CertifiedKey>, Error> {
        let is_special = |path: &&PathBuf| path.metadata().is_ok_and(|file| !file.is_file());
        match [&self.certificate, &self.key].into_iter().find(is_special) {
            Some(path) => {
                Err(Error::Unusable { path: path.clone(), cause: "it is not a file".into() })
            }
            None => self.read(),
        }
    }

    fn read(&self) -> Result<Arc<CertifiedKey>, Error> {
        let Self { certificate, key } = self;
        let chain = files::certificates(certificate)?;
        let signer = provider().key_provider.load_private_key(files::key(key)?);
        let keys =
            CertifiedKey::new(chain, signer.map_err(|_| Error::UnsupportedKey(key.clone()))?);
        keys.keys_match().map_err(|error| match error {
            rustls::Error::InconsistentKeys(_) => {
                Error::Mismatch { certificate: certificate.clone(), key: key.clone() }
            }
            _ => Error::Unusable { path: certificate.clone(), cause: wording::cause(&error) },
        })?;
        // Only a warning, since a board with no battery starts with a wrong clock.
        if let Some(cause) = wrong_dates(&keys) {
            warn!(path = %certificate.display(), %cause, "clients will refuse {{path}}: {{cause}}");
        }
        Ok(Arc::new(keys))
    }
}

/// With no authority every certificate fails, but its dates are looked at first.
fn wrong_dates(keys: &CertifiedKey) -> Option<String> {
    let certificate = keys.end_entity_cert().and_then(ParsedCertificate::try_from).ok()?;
    let (nobody, now) = (RootCertStore::empty(), UnixTime::now());
    match verify_server_cert_signed_by_trust_anchor(&certificate, &nobody, &[], now, &[]) {
        Err(rustls::Error::InvalidCertificate(error)) => wording::dates(&error),
        _ => None,
    }
}
