//! One driver for each protocol. Each declares a [`Kind`], which [`KINDS`] lists.

mod bitmaps;
mod link;
mod nextion;
mod turing_a;
mod turing_c;
mod weact;
mod xuanfang;

use super::kind::Kind;

/// Every kind of panel, in the order of the help.
pub static KINDS: &[&Kind] =
    &[&link::KIND, &turing_a::KIND, &turing_c::KIND, &xuanfang::KIND, &weact::KIND, &nextion::KIND];
