//! The user's own readings, from a command or a file.
//!
//! They are named on the command line or in the configuration, and never in a layout, so that a
//! layout from a stranger can run nothing.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use ctxd_lang::wording::{quoted, suggestion};
use tracing::warn;

use super::{Source, command, quantity};
use crate::format::duration;
use crate::value::{Unit, Value, leading_number};

const MAX_BYTES: usize = 4096;
const COMMAND_PERIOD: Duration = Duration::from_secs(5);
const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_DURATION: Duration = Duration::from_secs(7 * 24 * 3600);
const OPTIONS: [&str; 6] = ["every", "timeout", "unit", "scale", "command", "file"];

/// `NAME[,OPTION]...,command=COMMAND` or `NAME[,OPTION]...,file=PATH`.
#[derive(Clone, Debug, PartialEq)]
pub struct OwnReading {
    pub(crate) name: String,
    pub(crate) period: Duration,
    pub(crate) timeout: Duration,
    unit: Option<Unit>,
    scale: Option<f64>,
    origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
enum Origin {
    Command(String),
    File(PathBuf),
}

/// Why the text of a reading cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum OwnReadingError {
    /// It has no command or file.
    #[error(
        "write it as NAME,command=COMMAND or NAME,file=PATH, with any other option between the two"
    )]
    NoOrigin,
    /// The name could not stand in a layout.
    #[error("the name {} may hold only letters, digits, `.`, `-` and `_`", quoted(.0))]
    BadName(String),
    /// An option is not one of those known.
    #[error("unknown option {}{}", quoted(.0), suggestion(.0, OPTIONS))]
    UnknownOption(String),
    /// An option, and what it takes.
    #[error("{} needs {}", quoted(.0), .1)]
    BadValue(String, &'static str),
}

impl FromStr for OwnReading {
    type Err = OwnReadingError;

    fn from_str(text: &str) -> Result<Self, OwnReadingError> {
        let (name, mut rest) = text.split_once(',').ok_or(OwnReadingError::NoOrigin)?;
        let name = name.trim();
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || ".-_".contains(c)) {
            return Err(OwnReadingError::BadName(name.into()));
        }
        let mut options = Vec::new();
        // The command or path takes the rest, with any commas.
        let (origin, period) = loop {
            match rest.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
                None | Some(("command" | "file", "")) => return Err(OwnReadingError::NoOrigin),
                Some(("command", script)) => {
                    break (Origin::Command(script.into()), COMMAND_PERIOD);
                }
                Some(("file", path)) => break (Origin::File(path.into()), Duration::ZERO),
                Some((key, value)) => {
                    let (value, after) = value.split_once(',').unwrap_or((value, ""));
                    if !OPTIONS.contains(&key) {
                        return Err(OwnReadingError::UnknownOption(key.into()));
                    }
                    options.push((key, value.trim()));
                    rest = after;
                }
            }
        };
        let mut reading =
            Self { name: name.into(), period, timeout: TIMEOUT, unit: None, scale: None, origin };
        options.into_iter().try_for_each(|(key, value)| reading.set(key, value))?;
        Ok(reading)
    }
}

impl OwnReading {
    fn set(&mut self, key: &str, value: &str) -> Result<(), OwnReadingError> {
        let needs = |what| OwnReadingError::BadValue(format!("{key}={value}"), what);
        let time = || {
            let time = duration(value).filter(|time| *time <= MAX_DURATION);
            time.ok_or_else(|| needs("a duration such as 5s, 2m or 1h, of at most a week"))
        };
        match key {
            "every" => self.period = time()?,
            "timeout" => self.timeout = time()?,
            "unit" => {
                let symbol = value.trim_start_matches('°');
                let unit = Unit::NAMES.iter().find(|(name, _)| *name == symbol).map(|it| it.1);
                let known = "one of %, B, B/s, C, Hz, rpm, W and s; write any other in the layout";
                self.unit = Some(unit.ok_or_else(|| needs(known))?);
            }
            _ => self.scale = Some(value.parse().map_err(|_| needs("a number"))?),
        }
        Ok(())
    }

    /// A failure is logged when it first happens, and when its reason changes.
    pub(crate) fn open(&self) -> Source {
        let reading = self.clone();
        let mut last_failure = None;
        Box::new(move |_, sample| {
            let value = reading.fetch().and_then(|bytes| reading.value(&bytes));
            let failure = value.as_ref().err().map(io::Error::to_string);
            if let Some(reason) = failure.as_ref().filter(|_| failure != last_failure) {
                warn!(
                    reading = reading.name,
                    reason, "the reading {{reading}} is missing: {{reason}}"
                );
            }
            last_failure = failure;
            sample.put("", value.ok().flatten());
        })
    }

    fn fetch(&self) -> io::Result<Vec<u8>> {
        match &self.origin {
            Origin::Command(script) => command::run(script, self.timeout, MAX_BYTES),
            Origin::File(path) => {
                let mut bytes = Vec::new();
                let read = File::open(path)
                    .and_then(|it| it.take(MAX_BYTES as u64).read_to_end(&mut bytes));
                read.map(|_| bytes)
                    .map_err(|error| io::Error::other(format!("{}: {error}", path.display())))
            }
        }
    }

    /// Text stays as it is written, unless `unit=` or `scale=` says that it is a number.
    fn value(&self, bytes: &[u8]) -> io::Result<Option<Value>> {
        let bytes = ctxd_lang::decode(bytes);
        let text = ctxd_lang::with_legacy_bytes(&bytes).replace("\r\n", "\n").replace('\r', "\n");
        let text = text.trim_matches(|c: char| c.is_whitespace() || c.is_control());
        if text.is_empty() {
            return Ok(None);
        } else if self.unit.is_none() && self.scale.is_none() {
            return Ok(Some(Value::Text(text.into())));
        }
        let unclear = || io::Error::other("it does not begin with a plain number, such as 1234.5");
        let number = leading_number(text).ok_or_else(unclear)?;
        Ok(quantity(number * self.scale.unwrap_or(1.0), self.unit.unwrap_or(Unit::None)))
    }
}
