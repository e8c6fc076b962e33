//! Inputs and displays as the user writes them: a target, then options after commas.

mod display;
mod input;
mod surface;
mod units;

use std::path::PathBuf;
use std::str::FromStr;

use ctxd_lang::wording::suggestion;
pub use display::{Display, DisplayKind, display_help};
pub use input::{INPUT_OPTIONS, InputOptions};
pub use surface::SurfaceOption;
pub use units::{MemoryTotal, idle_timeout, lifetime, update_interval};

use crate::access::{Access, TlsFiles};

/// Why the text of an input or display cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum SpecError {
    #[error(transparent)]
    Address(#[from] ctxd_display::panel::AddressError),
    #[error(transparent)]
    Layout(#[from] ctxd_monitor::UnknownLayout),
    #[error("it must be from 100ms to 1h")]
    BadInterval,
    #[error("it does not say where; write it as in {example}")]
    NoTarget { example: String },
    #[error("`{0}` has no port from 0 to 65535; write HOST:PORT, as in 127.0.0.1:7020")]
    NoPort(String),
    #[error("unknown {what} `{word}`{advice}")]
    Unknown { what: &'static str, word: String, advice: String },
    #[error("{option}: {reason}")]
    BadValue { option: &'static str, reason: String },
    #[error("`{0}` is not a duration such as 500ms, 5s, 2m or 1h")]
    NoDuration(String),
    #[error("it must be at least 100ms; leave the option out for never")]
    ShortTimeout,
    #[error("it must be from 1ms to {}h", units::MAX_LIFETIME_HOURS)]
    BadLifetime,
    #[error("`{0}` is not an amount of memory from 32M up, such as 256M or 1.5G")]
    NoMemoryTotal(String),
    #[error("`{0}` takes no value")]
    TakesNoValue(&'static str),
    #[error("TLS needs both cert=PATH and key=PATH; they may name the same file")]
    HalfOfTls,
}

/// The `NAME=VALUE` pairs of one input or display.
pub struct Options<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Options<'a> {
    /// Fails on a name that is in none of the lists of `known`.
    pub fn parse(text: &'a str, known: &[&[&str]]) -> Result<Self, SpecError> {
        let known = known.concat();
        let pairs = text.split(',').map(str::trim).filter(|option| !option.is_empty());
        let pairs: Vec<_> =
            pairs.map(|option| option.split_once('=').unwrap_or((option, ""))).collect();
        match pairs.iter().find(|(name, _)| !known.contains(name)) {
            Some((name, _)) => Err(unknown("option", name, &known)),
            None => Ok(Self(pairs)),
        }
    }

    /// Splits `TARGET,OPTIONS`, where `example` is shown to a user who left the target out.
    pub fn after_target(
        text: &'a str,
        example: &str,
        known: &[&[&str]],
    ) -> Result<(&'a str, Self), SpecError> {
        match text.split_once(',').unwrap_or((text, "")) {
            ("", _) => Err(SpecError::NoTarget { example: example.to_owned() }),
            (target, options) => Ok((target, Self::parse(options, known)?)),
        }
    }

    /// The parsed value of the last option called `name`.
    pub fn get<T, E: std::fmt::Display>(
        &self,
        name: &'static str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, SpecError> {
        let value = self.0.iter().rev().find(|(own, _)| *own == name);
        value
            .map(|(_, value)| parse(value))
            .transpose()
            .map_err(|reason| SpecError::BadValue { option: name, reason: reason.to_string() })
    }

    pub fn choice<T: Copy>(
        &self,
        name: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, SpecError> {
        self.get(name, |value| choose("value", value, choices))
    }

    pub fn number(
        &self,
        name: &'static str,
        least: u32,
        most: u32,
    ) -> Result<Option<u32>, SpecError> {
        self.get(name, |value| {
            let number = value.parse().ok().filter(|number| (least..=most).contains(number));
            number.ok_or_else(|| format!("`{value}` is not a whole number from {least} to {most}"))
        })
    }

    pub fn baud(&self) -> Result<Option<u32>, SpecError> {
        self.number("baud", 50, 100_000_000)
    }

    fn access(&self) -> Result<Access, SpecError> {
        let path = |text: &str| match text {
            "" => Err("it needs the path of a PEM file"),
            _ => Ok(PathBuf::from(text)),
        };
        let tls = match (self.get("cert", path)?, self.get("key", path)?) {
            (Some(certificate), Some(key)) => Some(TlsFiles { certificate, key }),
            (None, None) => None,
            _ => return Err(SpecError::HalfOfTls),
        };
        Ok(Access {
            tls,
            token_file: self.get("token-file", PathBuf::from_str)?,
            insecure: self
                .choice("insecure", &[("", true)])
                .map_err(|_| SpecError::TakesNoValue("insecure"))?
                .is_some(),
        })
    }
}

fn choose<T: Copy>(what: &'static str, word: &str, choices: &[(&str, T)]) -> Result<T, SpecError> {
    let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>();
    let found = choices.iter().find(|(name, _)| *name == word);
    found.map(|(_, value)| *value).ok_or_else(|| unknown(what, word, &names()))
}

fn unknown(what: &'static str, word: &str, known: &[&str]) -> SpecError {
    let guess = suggestion(word, known.iter().copied());
    let joint = if guess.is_empty() { "; use" } else { " Use" };
    let advice = format!("{guess}{joint} one of: {}", known.join(", "));
    SpecError::Unknown { what, word: word.to_owned(), advice }
}

/// `HOST:PORT`, where a port alone is on loopback.
pub fn address(text: &str) -> Result<String, SpecError> {
    match text.rsplit_once(':').unwrap_or(("", text)) {
        (_, port) if port.parse::<u16>().is_err() => Err(SpecError::NoPort(text.to_owned())),
        ("", port) => Ok(format!("127.0.0.1:{port}")),
        _ => Ok(text.to_owned()),
    }
}
