//! Which servers a client believes.

use std::io;
use std::net::{IpAddr, TcpStream};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{Resumption, verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
};

use crate::{Error, explain, files, provider, relay, wording};

/// The certificates that a client trusts.
#[derive(Clone)]
pub struct Trust(Arc<ClientConfig>);

impl Trust {
    /// Trusts only the certificates in the PEM file `ca`, or without one the system's authorities.
    /// The file may hold authorities, or servers' own certificates.
    pub fn new(ca: Option<&Path>) -> Result<Self, Error> {
        let named = ca.map(files::certificates).transpose()?.unwrap_or_default();
        let mut authorities = RootCertStore::empty();
        authorities.add_parsable_certificates(match ca {
            Some(_) => named.clone(),
            None => rustls_native_certs::load_native_certs().certs,
        });
        if authorities.is_empty() {
            return Err(ca.map_or(Error::NoAuthorities, |path| Error::Damaged(path.into())));
        }
        let provider = provider();
        let algorithms = provider.signature_verification_algorithms;
        let mut config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(Error::Setup)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Verifier { authorities, named, algorithms }))
            .with_no_client_auth();
        config.resumption = Resumption::disabled();
        Ok(Self(Arc::new(config)))
    }

    /// For a library that makes the connection itself.
    pub fn config(&self) -> Arc<ClientConfig> {
        Arc::clone(&self.0)
    }

    /// Checks that the server at the end of `stream` is `host`, which may have a port. It gives a
    /// plain socket, whose bytes a thread carries over TLS until either side closes.
    pub fn connect(&self, stream: TcpStream, host: &str) -> io::Result<UnixStream> {
        relay::start(self.config(), server_name(host)?, stream)
            .map_err(|error| io::Error::new(error.kind(), explain(&error)))
    }
}

fn server_name(host: &str) -> io::Result<ServerName<'static>> {
    let address = |text: &str| text.trim_matches(['[', ']']).parse::<IpAddr>().ok();
    let name = host.rsplit_once(':').map_or(host, |(name, _port)| name);
    match address(host).or_else(|| address(name)) {
        Some(address) => Ok(address.into()),
        None => ServerName::try_from(name.to_owned())
            .map_err(|_| io::Error::other(format!("no certificate can be for the name `{name}`"))),
    }
}

/// The usual checks, except that a certificate that the user has named needs no authority.
/// rustls alone refuses what `openssl req -x509` makes, since that is marked as an authority.
#[derive(Debug)]
struct Verifier {
    authorities: RootCertStore,
    named: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let certificate = ParsedCertificate::try_from(own)?;
        let Self { authorities, named, algorithms } = self;
        let all = algorithms.all;
        match verify_server_cert_signed_by_trust_anchor(&certificate, authorities, chain, now, all)
        {
            // The dates are checked before the issuer, so they are right.
            Err(rustls::Error::InvalidCertificate(error)) if wording::lacks_authority(&error) => {
                if !named.contains(own) {
                    return Err(CertificateError::UnknownIssuer.into());
                }
            }
            outcome => outcome?,
        }
        verify_server_name(&certificate, name)?;
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_may_have_a_port() {
        for (host, name) in [
            ("pi.local", "pi.local"),
            ("pi.local:7020", "pi.local"),
            ("10.0.0.2:7020", "10.0.0.2"),
            ("::1", "::1"),
            ("[::1]", "::1"),
            ("[::1]:7020", "::1"),
        ] {
            assert_eq!(server_name(host).unwrap().to_str(), name);
        }
        assert!(server_name("two words:1").is_err());
    }
}
