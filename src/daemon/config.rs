//! The daemon's settings, which the flags and the configuration file spell the same way.

use std::ffi::OsString;
use std::fmt::Display;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, ensure};
use ctxd_client::{Mode, Theme};
use ctxd_lang::{Diagnostic, position_after, utf8_or_legacy};
use ctxd_monitor::OwnReading;
use ctxd_pixels::{Pixel, Size};
use ctxd_raster::Rasterizer;
use ctxd_scene::Color;
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};

use crate::spec;
use crate::transport::Transport;
use crate::transport::monitor::MonitorInput;
use crate::transport::pty::PtyInput;
use crate::transport::serial::SerialInput;
use crate::transport::tcp::TcpInput;
use crate::transport::unix::UnixInput;

pub const DEFAULT_PORT: u16 = 7020;
pub const DEFAULT_LISTEN: &str = "127.0.0.1:7020";
pub const DEFAULT_DISPLAY: &str = "web:127.0.0.1:7080";
pub const DEFAULT_SIZE: Size = Size::new(800, 480);
pub const DEFAULT_BACKGROUND: Pixel = [0, 0, 0, 255];
const DEFAULT_SHELL: &str = "/bin/sh";
const MAX_THREADS: u16 = 256;
const MAX_DEFAULT_THREADS: usize = 8;

#[derive(Debug, Default, clap::Args, serde::Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    /// Take clients over TCP [default with no other input: 127.0.0.1:7020]
    #[arg(long, value_name = "HOST:PORT[,OPTIONS]", help_heading = "Inputs")]
    #[serde(deserialize_with = "one_or_many")]
    pub listen: Vec<TcpInput>,

    /// Take clients on a Unix socket
    #[arg(long, value_name = "PATH[,OPTIONS]", help_heading = "Inputs")]
    #[serde(deserialize_with = "one_or_many")]
    pub socket: Vec<UnixInput>,

    /// Read a UART whose device is the client; also takes baud=N and flow=none|hardware
    #[arg(long, value_name = "PATH[,OPTIONS]", help_heading = "Inputs")]
    #[serde(deserialize_with = "one_or_many")]
    pub serial: Vec<SerialInput>,

    /// Run COMMAND on a pty and end with its status, or print a pty's path and serve whoever opens it
    #[arg(long, value_name = "OPTIONS", help_heading = "Inputs")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "")]
    #[serde(deserialize_with = "switch_or_options")]
    pub pty: Option<spec::InputOptions>,

    /// Show a terminal that runs COMMAND, or else $SHELL; short for --pty=mode=console
    #[arg(long, help_heading = "Inputs")]
    pub terminal: bool,

    /// Show the system monitor: default, graphs, clock, pages or a file; takes region= and interval=
    #[arg(long, value_name = "LAYOUT", help_heading = "Inputs")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "")]
    #[serde(deserialize_with = "switch_or_options")]
    pub monitor: Option<MonitorInput>,

    /// A reading of your own for the monitor, from command=COMMAND or file=PATH; may be repeated
    #[arg(long, value_name = "NAME[,OPTIONS],SOURCE", help_heading = "Inputs")]
    #[serde(deserialize_with = "one_or_many")]
    pub reading: Vec<OwnReading>,

    /// Keep a symbolic link to the pty here
    #[arg(long, value_name = "PATH", help_heading = "Inputs")]
    pub pty_link: Option<PathBuf>,

    /// Stay up, with the last picture, after the pty's command ends
    #[arg(long, help_heading = "Inputs")]
    pub keep: bool,

    /// Where the picture goes; may be repeated [default: web:127.0.0.1:7080]
    #[arg(long, value_name = "KIND:TARGET[,OPTIONS]", help_heading = "Screen")]
    #[serde(deserialize_with = "one_or_many")]
    pub display: Vec<spec::Display>,

    /// The screen in pixels [default: the first panel's, else 800x480]
    #[arg(long, value_name = "WxH", help_heading = "Screen")]
    #[serde(deserialize_with = "parsed")]
    pub size: Option<Size>,

    /// The character cell, which ctx's `@` unit counts [default: 10x20; a console's suits its size]
    #[arg(long, value_name = "WxH", help_heading = "Screen")]
    #[serde(deserialize_with = "parsed")]
    pub cell: Option<Size>,

    /// A CSS colour for where nothing is drawn [default: black]
    #[arg(long, value_name = "COLOR", help_heading = "Screen")]
    #[serde(deserialize_with = "parsed")]
    pub background: Option<Background>,

    /// More fonts, tried before the system's; may be repeated
    #[arg(long, value_name = "DIR", help_heading = "Screen")]
    #[serde(deserialize_with = "one_or_many")]
    pub font_dir: Vec<PathBuf>,

    /// A style sheet for GGUIML interfaces, in ISTF or CSS
    #[arg(long, value_name = "FILE", help_heading = "Screen")]
    pub style: Option<PathBuf>,

    /// Whether GGUIML interfaces start dark or light [default: dark]
    #[arg(long, help_heading = "Screen")]
    pub theme: Option<Theme>,

    /// Threads that share the drawing of a frame [default: one a core, at most 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_THREADS)))]
    #[serde(deserialize_with = "thread_count")]
    pub threads: Option<u16>,

    /// What scan-converts and shades: fast, or tiny-skia for all that it can do [default: fast]
    #[arg(long, value_name = "fast|tiny-skia")]
    #[serde(deserialize_with = "parsed")]
    pub rasterizer: Option<Rasterizer>,

    /// The most memory to use, such as 256M [default: half of the machine's, at most about 1G]
    #[arg(long, value_name = "SIZE")]
    #[serde(deserialize_with = "parsed")]
    pub memory: Option<spec::MemoryTotal>,

    /// The socket that `ctxd ctl` talks to [default: $XDG_RUNTIME_DIR/ctxd/control]
    #[arg(long, value_name = "PATH")]
    pub control: Option<PathBuf>,

    /// What to run on the pty
    #[arg(last = true, value_name = "COMMAND")]
    #[serde(deserialize_with = "one_or_many")]
    pub command: Vec<OsString>,
}

impl Config {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path)
            .with_context(|| format!("cannot read the configuration {}", path.display()))?;
        if let (_, Some(Diagnostic { position, message, .. })) =
            utf8_or_legacy(&ctxd_lang::decode(&bytes))
        {
            let diagnostic = format!("{}:{position}: {message}", path.display());
            tracing::warn!(diagnostic, "{{diagnostic}}");
        }
        Self::parse(&bytes)
            .map_err(|error| anyhow!("{}:{}: {}", path.display(), error.position, error.message))
    }

    fn parse(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let bytes = ctxd_lang::decode(bytes);
        let text = &*ctxd_lang::with_legacy_bytes(&bytes);
        let at = |offset: usize, message: &str| {
            Diagnostic::error(position_after(&text.as_bytes()[..offset.min(text.len())]), message)
        };
        toml::from_str(text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let rest = text.get(offset..).and_then(|rest| rest.lines().next()).unwrap_or_default();
            let line = text.lines().nth(at(offset, "").position.line as usize - 1).unwrap_or(rest);
            match rest.contains(['“', '”', '‘', '’']) {
                true => at(offset, "curly quotes do not make a string; use straight ones (\")"),
                false if line.contains('\u{a0}') => {
                    at(offset, &format!("{}; this line has a no-break space", error.message()))
                }
                false => at(offset, error.message()),
            }
        })
    }

    /// Replaces `--terminal` by the settings that it is short for. Other options of `--pty` stay.
    pub fn expand_terminal(&mut self) -> Result<()> {
        if !self.terminal {
            return Ok(());
        }
        let mode = self.pty.get_or_insert_default().mode.get_or_insert(Mode::Console);
        ensure!(*mode == Mode::Console, "--terminal means mode=console; take mode= out of --pty");
        if self.command.is_empty() {
            let shell = std::env::var_os("SHELL").filter(|shell| !shell.is_empty());
            self.command.push(shell.unwrap_or(DEFAULT_SHELL.into()));
        }
        Ok(())
    }

    /// Every input that is configured. A new kind of input is listed here, and has its flag above.
    pub fn transports(&self) -> Vec<Box<dyn Transport>> {
        fn boxed(input: impl Transport + 'static) -> Box<dyn Transport> {
            Box::new(input)
        }
        let pty = self.pty.clone().map(|options| PtyInput {
            options,
            link: self.pty_link.clone(),
            command: self.command.clone(),
            keep: self.keep,
        });
        let mut all = Vec::new();
        all.extend(self.listen.iter().cloned().map(boxed));
        all.extend(self.socket.iter().cloned().map(boxed));
        all.extend(self.serial.iter().cloned().map(boxed));
        all.extend(self.monitor.clone().map(|mut input| {
            input.monitor.own.clone_from(&self.reading);
            boxed(input)
        }));
        // Last, so that its command starts only if every other input has opened.
        all.extend(pty.map(boxed));
        all
    }

    /// These settings, with those of `file` for any that are not given.
    pub fn or(self, file: Self) -> Self {
        fn either<T>(first: Vec<T>, second: Vec<T>) -> Vec<T> {
            if first.is_empty() { second } else { first }
        }
        Self {
            listen: either(self.listen, file.listen),
            socket: either(self.socket, file.socket),
            serial: either(self.serial, file.serial),
            pty: self.pty.or(file.pty),
            terminal: self.terminal || file.terminal,
            monitor: self.monitor.or(file.monitor),
            reading: either(self.reading, file.reading),
            pty_link: self.pty_link.or(file.pty_link),
            keep: self.keep || file.keep,
            display: either(self.display, file.display),
            size: self.size.or(file.size),
            cell: self.cell.or(file.cell),
            background: self.background.or(file.background),
            font_dir: either(self.font_dir, file.font_dir),
            style: self.style.or(file.style),
            theme: self.theme.or(file.theme),
            threads: self.threads.or(file.threads),
            rasterizer: self.rasterizer.or(file.rasterizer),
            memory: self.memory.or(file.memory),
            control: self.control.or(file.control),
            command: either(self.command, file.command),
        }
    }
}

/// The number of drawing threads when the user gives none.
pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_DEFAULT_THREADS))
}

/// The value of `--background`.
#[derive(Clone, Copy, Debug)]
pub struct Background(pub Pixel);

#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a colour; try white, '#203040' or 'rgb(32 48 64)'")]
pub struct ColorError(String);

impl FromStr for Background {
    type Err = ColorError;

    fn from_str(text: &str) -> Result<Self, ColorError> {
        // A shell takes `#` for the start of a comment, so it may be left out.
        let parsed = color::parse_color(text).or_else(|_| color::parse_color(&format!("#{text}")));
        let parsed = parsed.map_err(|_| ColorError(text.to_owned()))?;
        let [r, g, b, a] = parsed.to_alpha_color::<color::Srgb>().components;
        Ok(Self(Color::new(r, g, b, a).to_pixel()))
    }
}

/// A string or whole number that is read as the flag of the same name is.
struct Parsed<T>(T);

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            toml::Value::Integer(number) => number.to_string(),
            other => Err(de::Error::custom(format!("expected a string, not {other}")))?,
        };
        text.parse().map(Self).map_err(de::Error::custom)
    }
}

fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    Parsed::deserialize(deserializer).map(|Parsed(value)| Some(value))
}

/// One string, or an array of them.
fn one_or_many<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    struct OneOrMany<T>(PhantomData<T>);

    impl<'de, T: FromStr<Err: Display>> Visitor<'de> for OneOrMany<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a string or an array of strings")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<T>, E> {
            Ok(vec![text.parse().map_err(E::custom)?])
        }

        fn visit_i64<E: de::Error>(self, number: i64) -> Result<Vec<T>, E> {
            self.visit_str(&number.to_string())
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Vec<T>, A::Error> {
            std::iter::from_fn(|| array.next_element().transpose())
                .map(|item| item.map(|Parsed(value)| value))
                .collect()
        }
    }

    deserializer.deserialize_any(OneOrMany(PhantomData))
}

/// `true`, `false`, or the input's options as a string.
fn switch_or_options<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::Boolean(on) => on.then(|| "".parse()).transpose().map_err(de::Error::custom),
        toml::Value::String(options) => options.parse().map(Some).map_err(de::Error::custom),
        _ => Err(de::Error::custom("expected true, false or a string of options")),
    }
}

fn thread_count<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u16>, D::Error> {
    match Parsed::deserialize(deserializer) {
        Ok(Parsed(count @ 1..=MAX_THREADS)) => Ok(Some(count)),
        _ => Err(de::Error::custom(format!("expected from 1 to {MAX_THREADS} threads"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_may_be_one_string_and_flags_win() {
        let file = b"listen = '7000'\nserial = ['/a,baud=9600', '/b']\npty = true\nsize = '10x20'\ncell = '3x4'";
        let flags = Config { size: Some(Size::new(5, 5)), ..Config::default() };
        let config = flags.or(Config::parse(file).unwrap());
        assert_eq!(config.listen[0].address, "127.0.0.1:7000");
        assert_eq!(config.serial.iter().map(|port| port.baud).collect::<Vec<_>>(), [9600, 115_200]);
        assert!(config.pty.is_some());
        assert_eq!((config.size, config.cell), (Some(Size::new(5, 5)), Some(Size::new(3, 4))));
    }

    #[test]
    fn a_number_may_have_quotes_or_none() {
        for file in ["listen = 7000\nthreads = '2'", "listen = [7000]\nthreads = 2"] {
            let config = Config::parse(file.as_bytes()).unwrap();
            assert_eq!((&*config.listen[0].address, config.threads), ("127.0.0.1:7000", Some(2)));
        }
    }

    #[test]
    fn latin1_is_read() {
        let config = Config::parse(b"# Gr\xF6\xDFe\nstyle = 'caf\xE9.css'").unwrap();
        assert_eq!(config.style, Some("café.css".into()));
    }

    #[test]
    fn a_no_break_space_is_named() {
        for file in ["size\u{a0}= '1x1'", "size =\u{a0}'1x1'", "\u{a0}size = '1x1'"] {
            let error = Config::parse(file.as_bytes()).unwrap_err();
            assert!(error.message.contains("no-break space"), "{error}");
        }
    }

    #[test]
    fn an_error_gives_line_column_and_the_cause() {
        for (file, expected) in [
            (&b"\nsise = '1x1'"[..], "2:1: unknown field `sise`"),
            (
                b"display = [\n  'png:a,rotat=90']",
                "1:11: unknown option `rotat`; did you mean `rotate`?",
            ),
            (b"size = '0x4'", "1:8: `0x4` is not a size"),
            ("size = “1x1”".as_bytes(), "1:8: curly quotes"),
            (b"# Gr\xF6\xDFe\nsize = '0x4'", "2:8: `0x4` is not a size"),
        ] {
            let error = Config::parse(file).unwrap_err().to_string().replace(" error:", "");
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
