//! How one client is served.

use ctxd_ctx::Era;
use ctxd_pixels::Size;
use ctxd_style::Sheet;
use ctxd_text::Fonts;

/// The character cell, unless the user gives another.
pub const DEFAULT_CELL: Size = Size::new(10, 20);

/// Which parts of a stream are ctx.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Raw until the first enter sequence, and then terminal. The stream may also be a document.
    Auto,
    /// Everything is ctx.
    Raw,
    /// Only what lies between an enter sequence and `done` is ctx.
    Terminal,
    /// As `Terminal`, and the rest is shown in a terminal emulator.
    Console,
}

impl Mode {
    /// Whether the bytes outside ctx frames are terminal text.
    pub fn is_terminal(self) -> bool {
        matches!(self, Self::Terminal | Self::Console)
    }
}

/// The form of the default style that a GGUIML interface starts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "clap would print a variant's comment in --help")]
pub enum Theme {
    Dark,
    Light,
}

impl Theme {
    /// The name and value of the style binding that chooses it.
    pub fn binding(self) -> (&'static str, &'static str) {
        match self {
            Self::Dark => ("color-scheme", "dark"),
            Self::Light => ("color-scheme", "light"),
        }
    }
}

/// What carries the bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// A browser may connect to it by mistake, and ctxd can close it.
    Socket,
    /// A pseudo-terminal, which one opener after another may use.
    Pty,
    /// It may carry noise, and reading may start at any byte.
    Uart,
    /// A file that the user named: its language is known, and diagnostics are not rate-limited.
    File,
}

/// What its input and the daemon decide for a client.
#[derive(Clone)]
pub struct Settings {
    /// The size of its drawing area.
    pub canvas: Size,
    /// The size of one character.
    pub cell: Size,
    /// Whether the user chose `cell`. If not, a console has one that suits its canvas.
    pub is_cell_fixed: bool,
    /// Whether a pty processes the output and echoes the input, as an ordinary terminal's does.
    pub has_cooked_pty: bool,
    /// Which parts of its stream are ctx.
    pub mode: Mode,
    /// What carries its bytes.
    pub medium: Medium,
    /// `None` detects it from the stream.
    pub dialect: Option<Era>,
    /// What it must send first, if anything.
    pub token: Option<Vec<u8>>,
    /// The fonts that it may name.
    pub fonts: Fonts,
    /// The daemon's style sheet for GGUIML.
    pub style: Option<Sheet>,
    /// `None` leaves the choice to the style sheets.
    pub theme: Option<Theme>,
}

impl Settings {
    /// For a file, with no token or style sheet.
    pub fn new(canvas: Size, cell: Size, fonts: Fonts) -> Self {
        Self {
            canvas,
            cell,
            is_cell_fixed: false,
            has_cooked_pty: false,
            mode: Mode::Auto,
            medium: Medium::File,
            dialect: None,
            token: None,
            fonts,
            style: None,
            theme: None,
        }
    }

    /// Changes to a console's default cell, unless the user chose one.
    pub fn use_console_cell(&mut self) {
        if !self.is_cell_fixed {
            self.cell = ctxd_console::default_cell(self.canvas);
        }
    }
}
