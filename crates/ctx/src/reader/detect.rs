//! Tells a client's era from its escape sequences and the way it opens and ends frames.

use std::mem;

use ctxd_protocol::ctx::Dialect;

use crate::Era;

/// What a client of 2026 writes before each frame. Earlier ones hide the cursor between the two.
const HOME_AND_ENTER: &[u8] = b"\x1b[H\x1b[?200h";
/// What it writes as it exits.
const LEAVE: &[u8] = b"\x1b[?200l";
/// What every client writes as it exits.
const EVENTS_OFF: &[u8] = b"\x1b[?201l";
const RECENT_BYTES: usize = 12;

/// The commands that open a frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opener {
    /// `:` or `startFrame`.
    StartFrame,
    /// `reset`.
    ResetWord,
    /// `U`.
    ResetCode,
}

pub struct EraDetector {
    fixed: Option<Era>,
    detected: Era,
    /// Whether the last enter sequence was `CSI ?200h`.
    was_entered_by_200: bool,
    /// The era that a stray ESC after a frame has shown: 2020 or 2021.
    stray_escape: Option<Era>,
    /// Whether the client has just turned out to be of 2026.
    has_announced: bool,
    /// The last bytes of the stream, without the CRs that a pty adds.
    recent: [u8; RECENT_BYTES],
}

impl EraDetector {
    pub fn new(fixed: Option<Era>) -> Self {
        Self {
            fixed,
            detected: Era::V2024,
            was_entered_by_200: false,
            stray_escape: None,
            has_announced: false,
            recent: [0; RECENT_BYTES],
        }
    }

    pub fn era(&self) -> Era {
        self.fixed.unwrap_or(self.detected)
    }

    pub fn was_entered_by_200(&self) -> bool {
        self.was_entered_by_200
    }

    /// Whether the client reads `mouse-press`, whichever sequence it turned events on with.
    pub fn reads_mouse_events(&self) -> bool {
        self.stray_escape.is_some() && self.fixed.is_none_or(|era| era == Era::V2020)
    }

    /// Whether an empty line stood before the `X` that was just read.
    pub fn ended_after_empty_line(&self) -> bool {
        self.recent.ends_with(b"\n\nX\n") || self.recent.ends_with(b"\n\nX")
    }

    pub fn enter(&mut self, dialect: Dialect) {
        self.was_entered_by_200 = dialect == Dialect::V2024;
        if !(self.was_entered_by_200 && self.detected == Era::V2026) {
            self.detected = dialect.into();
        }
    }

    pub fn open_frame(&mut self, opener: Opener) {
        self.detected = match opener {
            // A compressed frame hides the signs of its era.
            _ if self.detected == Era::V2026 => Era::V2026,
            Opener::StartFrame => Era::V2024,
            Opener::ResetCode if self.was_entered_by_200 => self.stray_escape.unwrap_or(Era::V2022),
            Opener::ResetCode | Opener::ResetWord => Era::V2020,
        };
        if opener == Opener::StartFrame {
            self.stray_escape = None;
        }
    }

    /// Whether `:`, a line feed and `kf` would now show a client of 2026 for the first time.
    pub fn may_announce(&self) -> bool {
        self.detected != Era::V2026
            && self.fixed.is_none_or(|era| era == Era::V2026)
            && self.recent.ends_with(HOME_AND_ENTER)
    }

    pub fn announce_2026(&mut self) {
        self.detected = Era::V2026;
        self.stray_escape = None;
        self.has_announced = true;
    }

    pub fn take_announcement(&mut self) -> bool {
        mem::take(&mut self.has_announced)
    }

    /// Drops what outlasts a frame, because another program may write from here on.
    pub fn forget_client(&mut self) {
        self.was_entered_by_200 = false;
        self.stray_escape = None;
        self.end_2026();
    }

    fn end_2026(&mut self) {
        if self.detected == Era::V2026 {
            self.detected = Era::V2024;
        }
    }

    pub fn see_ctx(&mut self, bytes: &[u8]) {
        // Every other byte may be a CR.
        let tail = &bytes[bytes.len().saturating_sub(2 * RECENT_BYTES)..];
        tail.iter().for_each(|&byte| self.push(byte));
    }

    /// Takes an escape sequence, a part of one, or terminal text.
    pub fn see_other(&mut self, bytes: &[u8]) {
        let Some((&first, rest)) = bytes.split_first() else { return };
        self.push(first);
        if first == 0x1b {
            self.look_for_stray_escape();
        }
        self.see_ctx(rest);
        if self.recent.ends_with(LEAVE) {
            self.end_2026();
        } else if self.recent.ends_with(EVENTS_OFF) {
            self.stray_escape = None;
        }
    }

    /// Until December 2021, clients wrote an ESC between a frame and the next escape sequence.
    fn look_for_stray_escape(&mut self) {
        let Some(frame) = self.recent.strip_suffix(b"\n\x1b\x1b") else { return };
        let has_old_opener = matches!(self.detected, Era::V2020 | Era::V2021 | Era::V2022);
        if has_old_opener && (frame.ends_with(b"X") || frame.ends_with(b"done")) {
            let has_empty_line = frame.ends_with(b"\n\nX");
            self.stray_escape = Some(if has_empty_line { Era::V2021 } else { Era::V2020 });
        }
    }

    fn push(&mut self, byte: u8) {
        if byte != b'\r' {
            self.recent.copy_within(1.., 0);
            self.recent[RECENT_BYTES - 1] = byte;
        }
    }
}
