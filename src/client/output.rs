//! Pictures and diagnostics on their way out of a client.

use std::time::Instant;

use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::rate::RateCounter;
use ctxd_protocol::event::Event;
use ctxd_scene::{Node, Update};

use super::Line;

/// How a `message` line begins if what the client sent was not shown.
pub const REFUSED: &str = "refused: ";
const MAX_DIAGNOSTICS_PER_SECOND: u32 = 20;

/// What a client acts on.
pub trait Host {
    /// Returns once the update shows, or says why the last picture stays.
    fn show(&mut self, update: Update) -> Result<(), String>;

    fn report(&mut self, diagnostic: &Diagnostic);

    /// Reports why a frame, a document or the whole stream was not shown.
    fn refuse(&mut self, diagnostic: &Diagnostic) {
        self.report(diagnostic);
    }

    /// Sends bytes to the client, in one piece.
    fn reply(&mut self, _bytes: &[u8]) {}

    /// Passes on terminal text, which holds nothing that could act on a terminal.
    fn print(&mut self, _text: &str) {}
}

pub(super) struct Output<H> {
    pub host: H,
    pub now: Instant,
    pub sends_diagnostics: bool,
    line: Line,
    shown: Shown,
    /// Clients clear and then draw. The clearing waits for the drawing, so that nothing flickers.
    wipe: Option<Wipe>,
    diagnostics: RateCounter,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    Nothing,
    Unframed,
    Frame,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Wipe {
    Picture,
    Surface,
}

impl<H: Host> Output<H> {
    pub fn new(host: H, line: Line, now: Instant) -> Self {
        let (shown, wipe) = (Shown::Nothing, None);
        Self {
            host,
            now,
            sends_diagnostics: false,
            line,
            shown,
            wipe,
            diagnostics: RateCounter::new(now),
        }
    }

    /// Empties the picture, or takes the whole surface away.
    pub fn wipe(&mut self, surface: bool) {
        if self.shown != Shown::Nothing {
            self.wipe = self.wipe.max(Some(if surface { Wipe::Surface } else { Wipe::Picture }));
        }
    }

    /// What was taken for drawing has turned out to be terminal text.
    pub fn drop_unframed(&mut self) {
        if self.shown == Shown::Unframed {
            self.wipe(true);
        }
    }

    /// Carries out a wipe that no drawing has followed.
    pub fn settle(&mut self) {
        match self.wipe.take() {
            Some(Wipe::Picture) => drop(self.show(Update::Restart(Node::empty()))),
            Some(Wipe::Surface) => drop(self.show(Update::Hide)),
            None => {}
        }
    }

    pub fn would_replace(&self, update: &Update) -> bool {
        self.wipe.is_some() || !matches!(update, Update::Over(_))
    }

    /// Says whether the update shows.
    pub fn show(&mut self, update: Update) -> bool {
        self.show_from(Position::START, update)
    }

    /// [`Self::show`], for an update that has a place in the stream.
    pub fn show_from(&mut self, position: Position, update: Update) -> bool {
        let update = match (self.wipe, update) {
            (Some(Wipe::Surface), update @ Update::Over(_)) => {
                self.settle();
                update
            }
            (Some(Wipe::Picture), Update::Over(scene)) => Update::Restart(scene),
            (_, update) => update,
        };
        let shown = match update {
            Update::Hide => Shown::Nothing,
            Update::Over(_) | Update::Restart(_) if self.shown != Shown::Frame => Shown::Unframed,
            _ => Shown::Frame,
        };
        let result = self.host.show(update);
        match &result {
            Ok(()) => (self.shown, self.wipe) = (shown, None),
            Err(reason) => self.refuse(&Diagnostic::error(position, reason)),
        }
        result.is_ok()
    }

    pub fn report(&mut self, diagnostic: &Diagnostic) {
        if self.has_allowance(diagnostic.position) {
            self.pass_on(diagnostic);
        }
    }

    pub fn warn(&mut self, message: String) {
        self.report(&Diagnostic::warning(Position::START, message));
    }

    /// A client on a terminal would take a line that it did not ask for as typing.
    pub fn refuse(&mut self, diagnostic: &Diagnostic) {
        if self.sends_diagnostics || self.line == Line::Socket {
            self.message(&format!("{REFUSED}{}", diagnostic.with_file()));
        }
        if self.has_allowance(diagnostic.position) {
            self.host.refuse(diagnostic);
        }
    }

    /// [`Self::refuse`], for a reason that has no place in a document.
    pub fn refuse_stream(&mut self, reason: String) {
        self.refuse(&Diagnostic::error(Position::START, reason));
    }

    fn pass_on(&mut self, diagnostic: &Diagnostic) {
        self.host.report(diagnostic);
        if self.sends_diagnostics {
            self.message(&diagnostic.with_file());
        }
    }

    fn message(&mut self, text: &str) {
        self.host.reply(Event::Message(text).to_string().as_bytes());
    }

    fn has_allowance(&mut self, position: Position) -> bool {
        if self.line == Line::File {
            return true;
        }
        let count = self.diagnostics.count(self.now);
        if count == MAX_DIAGNOSTICS_PER_SECOND + 1 {
            let message = format!(
                "over {MAX_DIAGNOSTICS_PER_SECOND} diagnostics a second; `ctxd check` lists them all"
            );
            self.pass_on(&Diagnostic::warning(position, message));
        }
        count <= MAX_DIAGNOSTICS_PER_SECOND
    }
}
