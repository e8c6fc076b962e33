//! One driver for each protocol. Each declares a [`PanelKind`], which [`KINDS`] lists.
//!
//! `bitmaps`, `frames` and `images` are what several drivers share.

mod aoostar;
mod ax206;
mod bitmaps;
mod frames;
mod images;
mod kipye;
mod link;
mod nextion;
mod thermalright;
mod turing_a;
mod turing_c;
mod turzx;
mod weact;
mod xuanfang;

use super::kind::PanelKind;

/// Every kind of panel, in the order of the help.
pub static KINDS: &[&PanelKind] = &[
    &link::KIND,
    &turing_a::KIND,
    &turing_c::KIND,
    &xuanfang::KIND,
    &weact::KIND,
    &nextion::KIND,
    &aoostar::KIND,
    &kipye::KIND,
    &turzx::KIND,
    &thermalright::KIND,
    &ax206::KIND,
];
