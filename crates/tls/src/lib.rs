//! TLS, with rustls: [`Identity`] and [`Handshakes`] for a port, and [`Trust`] for a client.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod files;
mod handshakes;
mod identity;
mod relay;
mod stream;
mod trust;
mod wording;

use std::sync::Arc;
use std::time::Duration;

pub use files::Error;
pub use handshakes::Handshakes;
pub use identity::Identity;
pub use rustls;
use rustls::crypto::CryptoProvider;
pub use stream::Stream;
pub use trust::Trust;
pub use wording::explain;

/// For a whole handshake, on either side.
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

// rustls discourages ring for its lack of post-quantum key exchange. Its other provider is far larger.
#[allow(deprecated)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}
