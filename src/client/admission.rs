//! The token that an input may ask for.

use std::time::{Duration, Instant};

use subtle::ConstantTimeEq;

use super::{Client, Host, Line};

const TOKEN_PATIENCE: Duration = Duration::from_secs(10);
pub(super) const MAX_TOKEN_ENVELOPE_BYTES: usize = 4096;
const NEEDS_TOKEN: &str = "this input needs its token first; `ctxd send --token-file` sends it";

impl<H: Host> Client<H> {
    /// Whether it has sent the token, or needs none.
    pub fn is_admitted(&self) -> bool {
        self.admitted
    }

    /// Ends a connection whose token is overdue.
    pub fn give_way(&mut self) {
        self.close(NEEDS_TOKEN);
    }

    pub(super) fn token_deadline(&self) -> Option<Instant> {
        let waits = !self.admitted && self.settings.line == Line::Socket && !self.is_closed();
        waits.then(|| self.connected + TOKEN_PATIENCE)
    }

    pub(super) fn try_token(&mut self, offered: &[u8]) {
        if self.settings.token.as_ref().is_none_or(|token| token.ct_eq(offered).into()) {
            self.admitted = true;
        } else {
            self.close("the token is wrong");
        }
    }

    /// On a line that stays open whatever ctxd does, what precedes the token may be noise.
    pub(super) fn turn_away(&mut self) {
        if self.settings.line == Line::Socket {
            self.close(NEEDS_TOKEN);
        }
    }
}
