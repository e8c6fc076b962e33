//! Finding the next frame on a line that loses bytes or carries noise.

use super::Op;

/// Watches the inside of a string, blob or comment for signs that its end was lost.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenerDetector {
    recent: [u8; 24],
    /// Whether `startFrame` counts wherever it stands, and not only at the start of a line or after
    /// the end of a frame.
    accepts_any_start_frame: bool,
}

impl OpenerDetector {
    /// Finds an opener only at the start of a line or after the end of a frame.
    pub const fn strict() -> Self {
        Self { recent: [b'?'; 24], accepts_any_start_frame: false }
    }

    /// Also finds `startFrame` anywhere else.
    pub const fn eager() -> Self {
        Self { accepts_any_start_frame: true, ..Self::strict() }
    }

    /// The opener that `byte` completes, if it stands where real text is unlikely to have it.
    pub fn push(&mut self, byte: u8) -> Option<Op> {
        let opener = if is_blank(&byte) { self.opener(byte) } else { None };
        self.recent.copy_within(1.., 0);
        self.recent[self.recent.len() - 1] = byte;
        opener
    }

    fn opener(&self, next: u8) -> Option<Op> {
        if self.accepts_any_start_frame && ends_with_start_frame(&self.recent) {
            return Some(Op::StartFrame);
        }
        let gap = self.recent.iter().rposition(is_blank)?;
        let (before, word) = self.recent.split_at(gap + 1);
        let spelt =
            |op: &Op| op.codes().iter().chain(op.names()).any(|name| name.as_bytes() == word);
        let opener = [Op::StartFrame, Op::Reset].into_iter().find(spelt)?;
        let ends = [Op::Done.codes(), Op::Done.names(), Op::EndFrame.names()];
        let follows_end = ends
            .iter()
            .copied()
            .flatten()
            .any(|end| before.trim_ascii_end().ends_with(end.as_bytes()));
        let has_own_line =
            before.ends_with(b"\n") && (matches!(next, b'\r' | b'\n') || opener == Op::StartFrame);
        (follows_end || has_own_line).then_some(opener)
    }
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | b';')
}

pub(super) fn ends_with_start_frame(text: &[u8]) -> bool {
    text.ends_with(b"startFrame") || text.ends_with(b"start_frame")
}
