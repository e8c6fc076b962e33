//! The web display: a live page in a browser, and the current picture as a PNG.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod access;
mod connection;
mod routes;
#[cfg(test)]
mod tests;
mod viewer;
mod wire;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use ctxd_display::Feed;
use ctxd_tls::Identity;
use tokio::net::TcpListener;

use self::access::Access;
use self::connection::{Connections, Peer};
use self::routes::{MAX_VIEWERS, Site};

/// How long viewers get to take the last picture when ctxd ends.
const LAST_FRAME_TIMEOUT: Duration = Duration::from_millis(500);

/// A web display that is listening, but does not answer until [`Self::run`].
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    access: Access,
    identity: Option<Identity>,
}

impl Server {
    /// Listens on `HOST:PORT`. With a `token`, only those who give it see or touch the screen.
    /// With an `identity`, it speaks HTTPS.
    pub async fn bind(
        host_and_port: &str,
        token: Option<Vec<u8>>,
        identity: Option<Identity>,
    ) -> Result<Self> {
        let listener = TcpListener::bind(host_and_port).await.with_context(|| {
            format!("cannot serve web:{host_and_port}; try another address, such as --display web:127.0.0.1:0")
        })?;
        let address = listener.local_addr()?;
        let access = Access::new(host_and_port, address.ip(), token).with(identity.clone());
        Ok(Self { listener, address, access, identity })
    }

    /// `http` or `https`.
    pub fn scheme(&self) -> &'static str {
        if self.identity.is_some() { "https" } else { "http" }
    }

    /// The address that was bound, with its real port.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until the feed stops and the viewers have its last picture.
    pub async fn run(self, feed: Feed) {
        let changed = viewer::changes(&feed);
        let site = Arc::new(Site::new(feed, self.access));
        let service =
            routes::router(Arc::clone(&site)).into_make_service_with_connect_info::<Peer>();
        let stopped = async {
            while !site.feed.is_stopping() {
                changed.notified().await;
            }
        };
        tokio::select! {
            _ = axum::serve(Connections::new(self.listener, self.identity), service) => {}
            () = stopped => {}
        }
        let all_left = site.viewer_slots.acquire_many(MAX_VIEWERS);
        let _ = tokio::time::timeout(LAST_FRAME_TIMEOUT, all_left).await;
    }
}
