//! The broker that `--broker` names.

use std::io;
use std::net::{Ipv6Addr, TcpStream, ToSocketAddrs};
use std::os::fd::OwnedFd;
use std::str::FromStr;
use std::time::Duration;

use ctxd_bind::Connect;
use ctxd_tls::Trust;

const PLAIN_PORT: u16 = 1883;
const TLS_PORT: u16 = 8883;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, PartialEq)]
pub struct BrokerAddress {
    /// `HOST:PORT`.
    address: String,
    pub is_tls: bool,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("expected HOST:PORT or tls://HOST:PORT; a login goes in --user and --password-file")]
pub struct BadAddress;

impl FromStr for BrokerAddress {
    type Err = BadAddress;

    fn from_str(text: &str) -> Result<Self, BadAddress> {
        let (is_tls, host) = match text.split_once("://") {
            Some(("tls" | "mqtts" | "ssl", host)) => (true, host),
            Some(("tcp" | "mqtt", host)) => (false, host),
            Some(_) => return Err(BadAddress),
            None => (false, text),
        };
        let host = host.trim_end_matches('/');
        let port = if is_tls { TLS_PORT } else { PLAIN_PORT };
        let address = if host.is_empty() || host.contains(['/', '@']) {
            return Err(BadAddress);
        } else if let Ok(address) = host.trim_matches(['[', ']']).parse::<Ipv6Addr>() {
            format!("[{address}]:{port}")
        } else if host.contains(':') || host.bytes().all(|byte| byte.is_ascii_digit()) {
            crate::spec::address(host).map_err(|_| BadAddress)?
        } else {
            format!("{host}:{port}")
        };
        Ok(Self { address, is_tls })
    }
}

impl BrokerAddress {
    /// `trust` turns TLS on.
    pub fn into_connect(self, trust: Option<Trust>) -> Connect {
        let address = self.address;
        Box::new(move || {
            let stream = connect(&address).map_err(|error| {
                io::Error::other(format!("cannot reach the broker at {address}: {error}"))
            })?;
            let Some(trust) = &trust else { return Ok(stream.into()) };
            trust.connect(stream, &address).map(OwnedFd::from).map_err(|error| {
                io::Error::other(format!("no TLS connection with the broker at {address}: {error}"))
            })
        })
    }
}

/// The name is looked up each time, since the broker may have moved.
fn connect(address: &str) -> io::Result<TcpStream> {
    let mut stream = Err(io::Error::other("the name has no address"));
    for address in address.to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_TIMEOUT));
    }
    let stream = stream?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_port_follows_from_the_scheme() {
        for (text, address, is_tls) in [
            ("hub", "hub:1883", false),
            ("mqtt://hub:1/", "hub:1", false),
            ("tls://hub", "hub:8883", true),
            ("mqtts://[::1]", "[::1]:8883", true),
            ("1884", "127.0.0.1:1884", false),
        ] {
            assert_eq!(text.parse(), Ok(BrokerAddress { address: address.into(), is_tls }));
        }
        for text in ["", "ws://hub", "mqtt://ann:secret@hub", "hub:port"] {
            assert_eq!(text.parse::<BrokerAddress>(), Err(BadAddress), "{text}");
        }
    }
}
