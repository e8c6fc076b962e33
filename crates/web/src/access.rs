//! Who may use the web display.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ctxd_tls::Identity;
use subtle::ConstantTimeEq;

/// Endings that home networks give a machine's name, and that nobody can register.
const LOCAL_DOMAINS: [&str; 5] = ["", ".local", ".lan", ".home.arpa", ".internal"];

pub struct Access {
    /// The host names that requests may use, in lower case.
    names: Vec<String>,
    token: Option<Vec<u8>>,
    identity: Option<Identity>,
}

impl Access {
    pub fn new(host_and_port: &str, bound: IpAddr, token: Option<Vec<u8>>) -> Self {
        let mut names = vec!["localhost".into(), host_name(host_and_port)];
        if !bound.is_loopback()
            && let Ok(machine) = std::fs::read_to_string("/proc/sys/kernel/hostname")
        {
            names.extend(LOCAL_DOMAINS.map(|domain| host_name(machine.trim()) + domain));
        }
        Self { names, token, identity: None }
    }

    /// Also answers to the names in a certificate.
    pub fn with(self, identity: Option<Identity>) -> Self {
        Self { identity, ..self }
    }

    /// Whether to answer a request with this `Host` header. This guards against DNS rebinding, to
    /// which an IP address is immune. Any port is allowed, since port forwarding changes it.
    pub fn allows_host(&self, host: &str) -> bool {
        let name = host_name(host);
        let bracketed = name.strip_prefix('[').and_then(|name| name.strip_suffix(']'));
        bracketed.is_some_and(|address| address.parse::<Ipv6Addr>().is_ok())
            || name.parse::<Ipv4Addr>().is_ok()
            || self.names.contains(&name)
            || self.identity.as_ref().is_some_and(|identity| identity.is_for(&name))
    }

    /// Whether `given` is the token, or none is needed. The time taken tells only the token's length.
    pub fn admits(&self, given: Option<&[u8]>) -> bool {
        self.token.as_ref().is_none_or(|token| given.is_some_and(|given| given.ct_eq(token).into()))
    }
}

/// Whether a request comes from our own page. Browsers let any page open a WebSocket to any host.
pub fn is_same_origin(origin: &str, host: &str) -> bool {
    matches!(origin.split_once("://"), Some(("http" | "https", authority)) if authority.eq_ignore_ascii_case(host))
}

/// The token in a WebSocket subprotocol `token.HEX`: the one header that a page can set there.
pub fn token_in_protocol(protocol: &[u8]) -> Option<Vec<u8>> {
    let digits = protocol.strip_prefix(b"token.")?.chunks(2);
    digits.map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok()).collect()
}

/// The token in an `Authorization` header.
pub fn bearer_token(authorization: &[u8]) -> Option<&[u8]> {
    let (scheme, token) = authorization.split_at_checked("bearer ".len())?;
    scheme.eq_ignore_ascii_case(b"bearer ").then_some(token.trim_ascii())
}

fn host_name(host: &str) -> String {
    let without_port =
        host.rsplit_once(':').filter(|(_, port)| port.bytes().all(|byte| byte.is_ascii_digit()));
    without_port.map_or(host, |(name, _)| name).trim_end_matches('.').to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_and_our_own_names_are_known_on_any_port() {
        let access = Access::new("Panel.example:7080", Ipv4Addr::LOCALHOST.into(), None);
        for host in [
            "127.0.0.1:7080",
            "localhost:9000",
            "LOCALHOST.",
            "[::1]",
            "[::1]:80",
            "192.0.2.7",
            "panel.example:1",
        ] {
            assert!(access.allows_host(host), "{host}");
        }
        for host in [
            "",
            "other.example",
            "localhost.example:7080",
            "127.0.0.1.example",
            "localhost:80@other.example",
        ] {
            assert!(!access.allows_host(host), "{host}");
        }
    }

    #[test]
    fn the_machine_answers_to_its_name_only_beyond_loopback() {
        let machine = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap();
        let named = |domain: &str| format!("{}{domain}:7080", machine.trim());
        let everywhere = Access::new("0.0.0.0:7080", Ipv4Addr::UNSPECIFIED.into(), None);
        assert!(
            everywhere.allows_host(&named(".local")) && !everywhere.allows_host(&named(".example"))
        );
        assert!(
            !Access::new("127.0.0.1:7080", Ipv4Addr::LOCALHOST.into(), None)
                .allows_host(&named(".local"))
        );
    }

    #[test]
    fn only_the_whole_token_admits() {
        let access = Access::new("localhost:0", Ipv4Addr::LOCALHOST.into(), Some(b"a+b".into()));
        assert!(access.admits(token_in_protocol(b"token.612b62").as_deref()));
        assert!(access.admits(bearer_token(b"Bearer a+b")));
        for wrong in [None, Some(&b""[..]), Some(b"a+"), Some(b"a+bc"), bearer_token(b"Basic  a+b")]
        {
            assert!(!access.admits(wrong));
        }
    }
}
