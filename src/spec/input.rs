//! The options that every input takes.

use std::str::FromStr;

use ctxd_client::Mode;
use ctxd_ctx::Era;
use ctxd_pixels::Area;

use super::{Options, SpecError};
use crate::access::Access;

/// The options that every kind of input takes.
pub const INPUT_OPTIONS: [&str; 4] = ["region", "mode", "dialect", "token-file"];

/// What every kind of input takes.
#[derive(Clone, Debug, Default)]
pub struct InputOptions {
    /// `None` is the whole screen.
    pub region: Option<Area>,
    /// `None` is the transport's default.
    pub mode: Option<Mode>,
    /// `None` follows the stream.
    pub dialect: Option<Era>,
    pub access: Access,
    /// The group that may use a Unix socket or a pty.
    pub group: Option<String>,
}

impl InputOptions {
    pub fn read(options: &Options) -> Result<Self, SpecError> {
        let modes = [
            ("auto", Mode::Auto),
            ("raw", Mode::Raw),
            ("terminal", Mode::Terminal),
            ("console", Mode::Console),
        ];
        let dialects = [
            ("auto", None),
            ("2020", Some(Era::V2020)),
            ("2022", Some(Era::V2022)),
            ("2024", Some(Era::V2024)),
            ("2026", Some(Era::V2026)),
        ];
        Ok(Self {
            region: options.get("region", str::parse)?,
            mode: options.choice("mode", &modes)?,
            dialect: options.choice("dialect", &dialects)?.flatten(),
            access: super::access(options)?,
            group: options.get("group", String::from_str)?,
        })
    }
}

/// The options of `--pty`, which has no target.
impl FromStr for InputOptions {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        Self::read(&Options::parse(text, &[&INPUT_OPTIONS, &["group"]])?)
    }
}
