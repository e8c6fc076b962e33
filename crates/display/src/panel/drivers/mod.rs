//! One driver for each protocol.

mod bitmaps;
mod link;
mod nextion;
mod turing_a;
mod turing_c;
mod weact;
mod xuanfang;

use bitmaps::Bitmaps;
use ctxd_pixels::Size;

use super::Kind;
use super::driver::Driver;

/// The rate at which a port is opened, unless the user gives one.
pub const USUAL_BAUD: u32 = 115_200;

/// `size` is what USB says of the device, if anything. `seed` should differ on every call.
pub fn driver(kind: Kind, baud: Option<u32>, size: Option<Size>, seed: u32) -> Box<dyn Driver> {
    match kind {
        Kind::Link => Box::new(link::Link::new(seed, baud.unwrap_or(USUAL_BAUD))),
        Kind::TuringA => Box::new(Bitmaps::new(turing_a::TuringA)),
        Kind::TuringC => Box::new(turing_c::TuringC::new(size)),
        Kind::Xuanfang => Box::new(Bitmaps::new(xuanfang::Xuanfang)),
        Kind::Weact => Box::new(Bitmaps::new(weact::Weact::new(size))),
        Kind::Nextion => Box::new(nextion::Nextion::new(baud)),
    }
}

/// Refuses a rate that the device cannot have.
pub fn check_baud(kind: Kind, baud: Option<u32>) -> Result<(), String> {
    match baud {
        Some(baud) if kind == Kind::Nextion && !nextion::RATES.contains(&baud) => {
            let mut rates = nextion::RATES;
            rates.sort_unstable();
            let rates = rates.map(|rate| rate.to_string()).join(", ");
            Err(format!("a Nextion cannot run at {baud} baud; use one of: {rates}"))
        }
        _ => Ok(()),
    }
}
