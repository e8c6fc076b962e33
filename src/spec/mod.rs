//! Inputs and displays as the user writes them: a target, then options after commas.

mod display;
mod input;

use std::path::PathBuf;
use std::str::FromStr;

use ctxd_options::unknown;
pub use ctxd_options::{
    MemoryTotal, Options, SpecError, address, idle_timeout, lifetime, update_interval,
};
pub use display::{Display, DisplayKind, display_help};
pub use input::{INPUT_OPTIONS, InputOptions};

use crate::access::{Access, TlsFiles};

fn access(options: &Options) -> Result<Access, SpecError> {
    let path = |text: &str| match text {
        "" => Err("it needs the path of a PEM file"),
        _ => Ok(PathBuf::from(text)),
    };
    let tls = match (options.get("cert", path)?, options.get("key", path)?) {
        (Some(certificate), Some(key)) => Some(TlsFiles { certificate, key }),
        (None, None) => None,
        _ => return Err(SpecError::HalfOfTls),
    };
    Ok(Access {
        tls,
        token_file: options.get("token-file", PathBuf::from_str)?,
        insecure: options
            .choice("insecure", &[("", true)])
            .map_err(|_| SpecError::TakesNoValue("insecure"))?
            .is_some(),
    })
}
