//! Simulated devices, for trying ctxd without hardware.

use std::process::ExitCode;

use clap::Parser;
use firmware_sim::{client, display};

/// Simulated devices, for trying ctxd without hardware.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Be a microcontroller on a pty that draws a sensor dashboard in ctx
    Client(client::Args),
    /// Be a serial display on a pty, or a USB screen in a gadget, and keep a PNG of what it shows
    Display(display::Args),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Client(args) => client::run(&args),
        Command::Display(args) => display::run(&args),
    };
    if let Err(error) = result {
        eprintln!("firmware-sim: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
