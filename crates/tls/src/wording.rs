//! Says why a handshake failed, and what to do about it.

use std::io::{self, ErrorKind};

use rustls::pki_types::UnixTime;
use rustls::{AlertDescription, CertificateError, Error, InvalidMessage};

use crate::HANDSHAKE_TIMEOUT;

/// How many of a certificate's names a message lists.
const MAX_NAMES: usize = 8;

/// Why a client's handshake failed.
pub fn explain(error: &io::Error) -> String {
    match (tls_error(error), error.kind()) {
        (Some(error), _) => cause(error),
        (None, ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => {
            "it hung up during the handshake; does that port speak TLS?".into()
        }
        (None, ErrorKind::TimedOut) => {
            format!("the handshake did not finish within {} s", HANDSHAKE_TIMEOUT.as_secs())
        }
        (None, _) => error.to_string(),
    }
}

/// Why a port's handshake failed. Of a refused certificate, it learns only what the client tells.
pub fn explain_to_server(error: &io::Error) -> String {
    use AlertDescription::{BadCertificate, CertificateExpired, CertificateUnknown, UnknownCA};
    match tls_error(error) {
        Some(Error::AlertReceived(CertificateExpired)) => {
            "by its clock, the certificate has expired or is not valid yet".into()
        }
        Some(Error::AlertReceived(UnknownCA)) => "it does not trust the certificate".into(),
        Some(Error::AlertReceived(BadCertificate | CertificateUnknown)) => {
            "it refused the certificate, which may be untrusted or for another name".into()
        }
        Some(Error::InvalidMessage(_)) => "what it sent is not valid TLS".into(),
        None if error.kind() != ErrorKind::TimedOut => "it hung up during the handshake".into(),
        _ => explain(error),
    }
}

fn tls_error(error: &io::Error) -> Option<&Error> {
    error.get_ref()?.downcast_ref()
}

pub fn cause(error: &Error) -> String {
    match error {
        Error::InvalidCertificate(error) => dates(error).unwrap_or_else(|| certificate(error)),
        Error::InvalidMessage(InvalidMessage::InvalidContentType) => {
            "that port does not speak TLS; leave out tls://, or give the port a certificate".into()
        }
        Error::PeerIncompatible(detail) => format!(
            "it shares no TLS version or cipher with ctxd, which needs TLS 1.2 or 1.3 ({detail:?})"
        ),
        _ => error.to_string(),
    }
}

fn certificate(error: &CertificateError) -> String {
    match error {
        CertificateError::NotValidForNameContext { expected, presented } => {
            wrong_name(&expected.to_str(), presented)
        }
        CertificateError::UnknownIssuer => {
            "the certificate is not trusted; give it, or its authority's, with --ca".into()
        }
        CertificateError::BadEncoding => "the certificate is damaged".into(),
        _ if detail(error) == Some(&webpki::Error::UnsupportedCertVersion) => {
            "the certificate is X.509 version 1; make it again with a subjectAltName".into()
        }
        _ => format!("the certificate is not valid: {error}"),
    }
}

/// `presented` has names such as `DnsName("pi.local")` and `IpAddress(10.0.0.2)`.
fn wrong_name(expected: &str, presented: &[String]) -> String {
    let bare = |name: &String| {
        let inner = name.split_once('(').map_or(name.as_str(), |(_, inner)| inner);
        inner.trim_matches(['"', ')']).replace(char::is_control, " ")
    };
    let mut names: Vec<_> = presented.iter().take(MAX_NAMES).map(bare).collect();
    names.extend((presented.len() > MAX_NAMES).then(|| "others".to_owned()));
    let reason = match names.is_empty() {
        true => "it has no subjectAltName".to_owned(),
        false => format!("it is for {}", names.join(", ")),
    };
    format!("the certificate is not for the name {expected}: {reason}")
}

/// What is wrong with a certificate's dates, if that is the error.
pub fn dates(error: &CertificateError) -> Option<String> {
    Some(match *error {
        CertificateError::ExpiredContext { time, not_after } => {
            format!(
                "the certificate expired {} ago, by this machine's clock",
                span(not_after, time)
            )
        }
        CertificateError::NotValidYetContext { time, not_before } => format!(
            "the certificate is not valid for another {}, by this machine's clock",
            span(time, not_before)
        ),
        CertificateError::Expired => "the certificate has expired".into(),
        _ => return None,
    })
}

fn span(from: UnixTime, to: UnixTime) -> String {
    let seconds = to.as_secs().saturating_sub(from.as_secs());
    let units = [(86_400, "day"), (3_600, "hour"), (60, "minute")];
    let (length, unit) =
        units.into_iter().find(|(length, _)| seconds >= *length).unwrap_or((1, "second"));
    let count = seconds / length;
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

/// Whether all that is wrong with a certificate is that no trusted authority has issued it.
pub fn lacks_authority(error: &CertificateError) -> bool {
    matches!(error, CertificateError::UnknownIssuer | CertificateError::BadSignature)
        || detail(error) == Some(&webpki::Error::CaUsedAsEndEntity)
}

fn detail(error: &CertificateError) -> Option<&webpki::Error> {
    match error {
        CertificateError::Other(other) => other.0.downcast_ref(),
        _ => None,
    }
}
