//! Socket activation, readiness and the watchdog. None of it does anything outside systemd.

use std::net::TcpListener;
use std::os::unix::net::UnixListener;

use anyhow::{Context, Result};
use listenfd::ListenFd;
use sd_notify::NotifyState;

use crate::screen::Screen;

/// Listening sockets that were passed in.
#[derive(Default)]
pub struct Activated {
    pub tcp: Vec<TcpListener>,
    pub unix: Vec<UnixListener>,
}

impl Activated {
    /// Changes the environment, so it must run before any thread starts.
    pub fn take() -> Result<Self> {
        let (mut passed, mut sockets) = (ListenFd::from_env(), Self::default());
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

    pub fn is_empty(&self) -> bool {
        self.tcp.is_empty() && self.unix.is_empty()
    }
}

pub fn notify(state: NotifyState<'_>) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::warn!("cannot notify the service manager: {error}");
    }
}

/// Vouches for the daemon for as long as it can carry bytes and reach its framebuffer.
pub async fn feed_watchdog(screen: std::sync::Arc<Screen>) {
    let Some(period) = sd_notify::watchdog_enabled() else { return };
    loop {
        screen.hub().brightness();
        notify(NotifyState::Watchdog);
        tokio::time::sleep(period / 2).await;
    }
}
