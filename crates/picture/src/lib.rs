//! Picture files: PNG, JPEG, GIF, WebP, BMP, TIFF and SVG.
//!
//! [`Signature`] tells what a file is, and a [`Splitter`] finds each picture in a stream of them.
//! [`decode`] gives a [`Picture`], which [`Fit`] places on a canvas, and an [`Animation`] gives one
//! for each frame. Nothing here opens a file or a connection.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod animation;
mod bytes;
mod envelope;
mod error;
mod fit;
mod formats;
mod picture;
mod signature;
mod split;
mod svg;

#[cfg(test)]
mod tests;

pub use animation::{Animation, Timing};
pub use envelope::{PayloadDecoder, PayloadError, encode_payload};
pub use error::{MAX_FILE_BYTES, PictureError};
pub use fit::{Fit, ParseFitError};
pub use picture::{Picture, decode, decode_bitmap};
pub use signature::{Foreign, Format, Signature};
pub use split::{Piece, Splitter, last_picture};
pub use svg::{SvgError, SvgWarning, inline_files};
