//! Listening sockets that a service manager passed in.
//!
//! One whose address a `--listen` or `--socket` names is taken by that input, with its options.
//! Each of the others is an input of its own, with the default options.

use std::net::{SocketAddr, TcpListener};
use std::os::unix::net::UnixListener;
use std::path::Path;

use anyhow::{Context, Result};
use ctxd_client::Medium;
use listenfd::ListenFd;

use super::{ClientKind, OpenContext, Opened, Transport, tcp, unix};
use crate::spec::InputOptions;

#[derive(Default)]
pub struct ActivatedSockets {
    tcp: Vec<TcpListener>,
    unix: Vec<UnixListener>,
}

impl ActivatedSockets {
    /// Changes the environment, so it must run before any thread that could read it starts.
    pub fn from_env() -> Result<Self> {
        let mut passed = ListenFd::from_env();
        let mut sockets = Self::default();
        for index in 0..passed.len() {
            match passed.take_tcp_listener(index) {
                Ok(listener) => sockets.tcp.extend(listener),
                Err(_) => {
                    let listener = passed.take_unix_listener(index);
                    sockets.unix.extend(
                        listener.context("an activated socket is not a ListenStream= socket")?,
                    );
                }
            }
        }
        Ok(sockets)
    }

    pub fn try_clone(&self) -> std::io::Result<Self> {
        Ok(Self {
            tcp: self.tcp.iter().map(TcpListener::try_clone).collect::<Result<_, _>>()?,
            unix: self.unix.iter().map(UnixListener::try_clone).collect::<Result<_, _>>()?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.tcp.is_empty() && self.unix.is_empty()
    }

    /// Takes the socket that is bound to one of `addresses`.
    pub(super) fn take_tcp(&mut self, addresses: &[SocketAddr]) -> Option<TcpListener> {
        let matches = |listener: &mut TcpListener| {
            listener.local_addr().is_ok_and(|own| addresses.contains(&own))
        };
        self.tcp.extract_if(.., matches).next()
    }

    /// Takes the socket that is bound to `path`.
    pub(super) fn take_unix(&mut self, path: &Path) -> Option<UnixListener> {
        let matches = |listener: &mut UnixListener| {
            listener.local_addr().is_ok_and(|own| own.as_pathname() == Some(path))
        };
        self.unix.extract_if(.., matches).next()
    }

    /// Takes all that are left, as inputs.
    pub fn take_rest(&mut self) -> Vec<Box<dyn Transport>> {
        let tcp = self.tcp.drain(..).map(Listener::Tcp);
        let unix = self.unix.drain(..).map(Listener::Unix);
        let input = |listener| ActivatedInput { listener, options: InputOptions::default() };
        tcp.chain(unix).map(|listener| Box::new(input(listener)) as _).collect()
    }
}

struct ActivatedInput {
    listener: Listener,
    options: InputOptions,
}

enum Listener {
    Tcp(TcpListener),
    Unix(UnixListener),
}

impl Transport for ActivatedInput {
    fn options(&self) -> &InputOptions {
        &self.options
    }

    fn client_kind(&self) -> ClientKind {
        ClientKind::on(Medium::Socket)
    }

    fn open(self: Box<Self>, context: OpenContext<'_>) -> Result<Opened> {
        match self.listener {
            Listener::Tcp(listener) => {
                let address = listener.local_addr()?;
                self.options.access.allow(address).with_context(|| {
                    format!(
                        "give the activated socket its options with `--listen {address},OPTIONS`"
                    )
                })?;
                tcp::start(listener, context.connect)
            }
            Listener::Unix(listener) => unix::start(unix::adopt(listener)?, context.connect),
        }
    }
}
