//! Draws a client's stream into memory, as the daemon would on a screen.

use std::sync::Arc;
use std::time::Instant;

use ctxd_client::{Client, ClientSink, DEFAULT_CELL, Medium, Settings};
use ctxd_lang::Diagnostic;
use ctxd_pixels::Size;
use ctxd_raster::Workers;
use ctxd_scene::Update;
use ctxd_screen::{DrawError, Screen, Surface};
use ctxd_text::Fonts;

const MAX_DIAGNOSTICS_KEPT: usize = 1000;

/// A black screen in memory with one client, which may send all that a client of the daemon may.
///
/// ```
/// let mut canvas = ctxd::Canvas::new(64, 32, 1)?;
/// canvas.feed(b"startFrame rgb 1 0 0 rect 0 0 50% 100% fill done\n");
/// assert_eq!(canvas.pixels()[..4], [255, 0, 0, 255]);
/// assert!(canvas.take_diagnostics().is_empty());
/// # Ok::<(), ctxd::SizeError>(())
/// ```
///
/// The deepest documents allowed need 8 MiB of stack on the thread that feeds them.
pub struct Canvas {
    screen: Arc<Screen>,
    client: Client<HeadlessSink>,
}

/// A canvas would be empty, or too large.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SizeError(ctxd_pixels::SizeError);

impl Canvas {
    /// `threads` share the drawing of a frame, the caller's own included. The picture does not depend on them.
    pub fn new(width: u32, height: u32, threads: usize) -> Result<Self, SizeError> {
        let size = Size::new(width, height);
        if [width, height].iter().any(|side| !(1..=Size::MAX_SIDE).contains(side)) {
            return Err(SizeError(ctxd_pixels::SizeError::Syntax(size.to_string())));
        }
        size.within_limit().map_err(SizeError)?;
        let screen = Screen::new(size, [0, 0, 0, 255], Workers::new(threads));
        let settings = Settings {
            medium: Medium::Pty,
            ..Settings::new(size, DEFAULT_CELL, Fonts::new(Vec::new()))
        };
        Ok(Self {
            client: Client::new(settings, HeadlessSink::new(&screen), Instant::now()),
            screen,
        })
    }

    /// Takes the next bytes of the stream, cut anywhere, and draws each frame that they end.
    pub fn feed(&mut self, bytes: &[u8]) {
        let now = Instant::now();
        self.screen.expire(now);
        self.client.feed(bytes, now);
    }

    /// Ends the stream, and draws what no frame's end has shown.
    pub fn finish(&mut self) {
        self.client.finish(Instant::now());
    }

    /// The screen as opaque RGBA, in rows from the top with no padding.
    pub fn pixels(&self) -> Vec<u8> {
        self.screen.expire(Instant::now());
        self.screen.hub().screenshot().bytes().to_vec()
    }

    /// The errors and warnings since the last call, each as `LINE:COL: error|warning: message`.
    pub fn take_diagnostics(&mut self) -> Vec<String> {
        std::mem::take(&mut self.client.sink().diagnostics)
    }
}

/// A sink that draws on a screen and collects diagnostics, and discards replies.
pub(crate) struct HeadlessSink {
    surface: Surface,
    pub diagnostics: Vec<String>,
}

impl HeadlessSink {
    pub fn new(screen: &Arc<Screen>) -> Self {
        Self { surface: screen.surface(screen.size().area(), drop), diagnostics: Vec::new() }
    }
}

impl ClientSink for HeadlessSink {
    fn show(&mut self, update: Update) -> Result<(), DrawError> {
        self.surface.show(update)
    }

    fn surface(&mut self) -> Option<&mut Surface> {
        Some(&mut self.surface)
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        if self.diagnostics.len() < MAX_DIAGNOSTICS_KEPT {
            self.diagnostics.push(diagnostic.with_file());
        }
    }
}
