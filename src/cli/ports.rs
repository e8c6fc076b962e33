//! `ctxd ports`.

use std::process::ExitCode;

use anyhow::Result;
use ctxd_display::panel::describe_ports;

pub fn run() -> Result<ExitCode> {
    super::print(describe_ports())?;
    Ok(ExitCode::SUCCESS)
}
