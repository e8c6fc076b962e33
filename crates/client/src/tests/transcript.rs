//! A client whose frames can be compared with those of another stream.

use std::time::Instant;

use ctxd_ctx::Era;
use ctxd_input::Input;
use ctxd_lang::Diagnostic;
use ctxd_pixels::Size;
use ctxd_scene::Update;
use ctxd_screen::DrawError;
use ctxd_text::Fonts;

use crate::{Client, ClientSink, DEFAULT_CELL, Medium, Settings};

/// What comes before the commands of each frame of a 2026 client.
pub const OPEN_2026: &str = "\x1b[H\x1b[?200h:\n";

#[derive(Debug, Default, PartialEq)]
pub struct Transcript {
    /// The hash of each scene that was shown.
    pub frames: Vec<u64>,
    pub replies: String,
    pub diagnostics: Vec<String>,
    pub printed: String,
}

impl ClientSink for Transcript {
    fn show(&mut self, update: Update) -> Result<(), DrawError> {
        if let Update::Replace(scene) | Update::ReplaceKeepingOpacity(scene) | Update::Over(scene) =
            update
        {
            self.frames.push(scene.hash());
        }
        Ok(())
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        self.diagnostics.push(diagnostic.message.clone());
    }

    fn reply(&mut self, bytes: &[u8]) {
        self.replies += str::from_utf8(bytes).unwrap();
    }

    fn print(&mut self, text: &str) {
        self.printed += text;
    }
}

pub fn connect(medium: Medium, dialect: Option<Era>) -> Client<Transcript> {
    let fonts = Fonts::isolated(Vec::new());
    let settings =
        Settings { medium, dialect, ..Settings::new(Size::new(480, 320), DEFAULT_CELL, fonts) };
    Client::new(settings, Transcript::default(), Instant::now())
}

pub fn play_pieces<'a>(
    mut client: Client<Transcript>,
    pieces: impl IntoIterator<Item = &'a [u8]>,
) -> Transcript {
    pieces.into_iter().for_each(|piece| client.feed(piece, Instant::now()));
    client.finish(Instant::now());
    std::mem::take(client.sink())
}

/// Plays `stream` whole and byte by byte, which must give the same.
#[track_caller]
pub fn play_on(medium: Medium, dialect: Option<Era>, stream: impl AsRef<[u8]>) -> Transcript {
    let whole = play_pieces(connect(medium, dialect), [stream.as_ref()]);
    assert_eq!(whole, play_pieces(connect(medium, dialect), stream.as_ref().chunks(1)));
    whole
}

#[track_caller]
pub fn play(stream: impl AsRef<[u8]>) -> Transcript {
    play_on(Medium::Pty, None, stream)
}

/// What a client that has sent `stream` receives for `inputs`.
pub fn events_after(stream: &str, inputs: impl IntoIterator<Item = Input>) -> String {
    let mut client = connect(Medium::Pty, None);
    client.feed(stream.as_bytes(), Instant::now());
    client.sink().replies.clear();
    inputs.into_iter().for_each(|input| client.input(&input, Instant::now()));
    std::mem::take(&mut client.sink().replies)
}

/// `fmt` must keep the frames of `stream` in both forms, and leave its own output alone.
#[track_caller]
pub fn assert_formatting_keeps_frames(stream: &[u8]) {
    for compact in [false, true] {
        let formatted = ctxd_ctx::format(stream, compact);
        let shown = formatted.text.escape_ascii();
        assert!(!formatted.is_incomplete, "{shown}");
        assert_eq!(play(&formatted.text).frames, play(stream).frames, "{shown}");
        assert!(ctxd_ctx::format(&formatted.text, compact).text == formatted.text, "{shown}");
    }
}
