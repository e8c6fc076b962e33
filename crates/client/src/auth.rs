//! The token that an input may ask for.

use std::time::{Duration, Instant};

use subtle::ConstantTimeEq;

use super::{Client, ClientSink, Medium};

const TOKEN_TIMEOUT: Duration = Duration::from_secs(10);
pub(super) const MAX_TOKEN_ENVELOPE_BYTES: usize = 4096;
const NEEDS_TOKEN: &str = "this input needs its token first; `ctxd send --token-file` sends it";

impl<S: ClientSink> Client<S> {
    /// Whether it has sent the token, or needs none.
    pub fn is_authenticated(&self) -> bool {
        self.is_authenticated
    }

    /// Ends a connection that has not sent its token.
    pub fn close_unauthenticated(&mut self) {
        self.close(NEEDS_TOKEN);
    }

    pub(super) fn token_deadline(&self) -> Option<Instant> {
        let waits =
            !self.is_authenticated && self.settings.medium == Medium::Socket && !self.is_closed();
        waits.then(|| self.connected + TOKEN_TIMEOUT)
    }

    pub(super) fn try_token(&mut self, offered: &[u8]) {
        if self.settings.token.as_ref().is_none_or(|token| token.ct_eq(offered).into()) {
            self.is_authenticated = true;
            self.open_console();
        } else {
            self.close("the token is wrong");
        }
    }

    /// Handles bytes that came before the token. A socket is closed. ctxd cannot close a pty or a
    /// UART, where the bytes may be noise, so there they are ignored.
    pub(super) fn reject_unauthenticated(&mut self) {
        if self.settings.medium == Medium::Socket {
            self.close(NEEDS_TOKEN);
        }
    }
}
