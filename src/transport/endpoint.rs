//! How an open input is described to the user.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};

/// A shell command that prints a small drawing.
const SAMPLE: &str = "echo 'rgb 1 .5 0 paint'";

/// Where clients reach an input.
#[derive(Clone, Debug)]
pub struct Endpoint {
    /// Its line in `ctxd ctl status`, such as `tcp 127.0.0.1:7020`.
    pub name: String,
    pub usage: Usage,
}

/// One card of the welcome picture.
#[derive(Clone, Debug)]
pub struct Usage {
    pub caption: &'static str,
    /// The lines of a command, a path or a URL.
    pub code: Vec<String>,
}

impl Usage {
    /// Shows a sample drawing piped into `command`.
    pub fn piped(caption: &'static str, command: &str) -> Self {
        Self { caption, code: vec![format!("{SAMPLE} |"), format!("  {command}")] }
    }

    /// Shows a sample drawing written to `path`.
    pub fn redirected(caption: &'static str, path: &std::path::Path) -> Self {
        Self { caption, code: vec![format!("{SAMPLE} \\"), format!("  > {}", path.display())] }
    }

    /// Shows the URL of a web display.
    pub fn browser(scheme: &str, address: SocketAddr) -> Self {
        let url = format!("{scheme}://{}", connectable(address));
        Self { caption: "Watch and touch in a browser", code: vec![url] }
    }
}

/// `address`, or loopback if it stands for every interface.
pub(super) fn connectable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address
}
