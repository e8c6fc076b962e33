//! Options as the user writes them, after an input or a display or in the `surface` envelope:
//! `NAME=VALUE` pairs between commas, with durations, amounts of memory and addresses as values.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod units;

use ctxd_lang::wording::suggestion;
pub use units::{MemoryTotal, idle_timeout, lifetime, update_interval};

/// Why the text of an input or display cannot be read.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum SpecError {
    #[error(transparent)]
    Target(Box<dyn std::error::Error + Send + Sync>),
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

impl SpecError {
    /// For a fault in what precedes the options.
    pub fn target(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Target(error.into())
    }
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

    /// The value that option `name` picks from `choices`.
    pub fn choice<T: Copy>(
        &self,
        name: &'static str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, SpecError> {
        self.get(name, |value| choose("value", value, choices))
    }

    /// A whole number from `least` to `most`.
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

    /// The `baud` option of a serial port.
    pub fn baud(&self) -> Result<Option<u32>, SpecError> {
        self.number("baud", 50, 100_000_000)
    }
}

fn choose<T: Copy>(what: &'static str, word: &str, choices: &[(&str, T)]) -> Result<T, SpecError> {
    let names = || choices.iter().map(|(name, _)| *name).collect::<Vec<_>>();
    let found = choices.iter().find(|(name, _)| *name == word);
    found.map(|(_, value)| *value).ok_or_else(|| unknown(what, word, &names()))
}

/// The error for a `word` that is not among `known`.
pub fn unknown(what: &'static str, word: &str, known: &[&str]) -> SpecError {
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
