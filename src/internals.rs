//! What the benchmarks and fuzz targets need of ctxd's insides. No promise covers it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ctxd_client::{Client, DEFAULT_CELL, Medium, Mode, Settings};
pub use ctxd_ctx as ctx;
use ctxd_ctx::{Interpreter, Options};
pub use ctxd_gguiml as gguiml;
pub use ctxd_gsk as gsk;
pub use ctxd_input::{Action, Input};
pub use ctxd_lang::value_syntax;
pub use ctxd_pixels::Size;
pub use ctxd_raster::Timings;
use ctxd_raster::Workers;
pub use ctxd_scene::*;
use ctxd_screen::Screen;
pub use ctxd_style as style;
pub use ctxd_text::Fonts;

use crate::canvas::HeadlessSink;

/// The bytes and the scene of each whole frame in a ctx stream.
pub fn split_frames(mut stream: &[u8], canvas: Size) -> Vec<(&[u8], Node)> {
    let mut interpreter = Interpreter::new(
        Options { canvas, cell: DEFAULT_CELL, dialect: None },
        Fonts::new(Vec::new()),
    );
    let mut frames = Vec::new();
    while let (taken, Some(_)) = interpreter.feed(stream) {
        if let Ok(Some(Update::Replace(scene))) = interpreter.take_update() {
            frames.push((&stream[..taken], scene));
        }
        stream = &stream[taken..];
    }
    frames
}

/// As a [`Canvas`](crate::Canvas), but it takes input, can be a console, and has a clock of its
/// own, so that each step is drawn at once.
pub struct Session {
    screen: Arc<Screen>,
    client: Client<HeadlessSink>,
    now: Instant,
}

impl Session {
    /// Longer than a console waits between frames.
    const STEP: Duration = Duration::from_millis(50);

    pub fn new(size: Size, threads: usize, is_console: bool) -> Self {
        let screen = Screen::new(size, [0, 0, 0, 255], Workers::new(threads));
        let mut settings = Settings::new(size, DEFAULT_CELL, Fonts::new(Vec::new()));
        settings.medium = Medium::Pty;
        if is_console {
            settings.mode = Mode::Console;
            settings.use_console_cell();
        }
        let now = Instant::now();
        Self { client: Client::new(settings, HeadlessSink::new(&screen), now), screen, now }
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        self.client.feed(bytes, self.now);
        self.wait();
    }

    pub fn input(&mut self, input: &Input) {
        self.client.input(input, self.now);
        self.wait();
    }

    fn wait(&mut self) {
        self.now += Self::STEP;
        if self.client.deadline().is_some_and(|deadline| deadline <= self.now) {
            self.client.on_deadline(self.now);
        }
    }

    /// RGBA.
    pub fn pixels(&self) -> Vec<u8> {
        self.screen.hub().screenshot().bytes().to_vec()
    }

    pub fn diagnostics(&mut self) -> &[String] {
        &self.client.sink().diagnostics
    }
}
