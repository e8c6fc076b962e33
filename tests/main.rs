//! The real binaries, used as a user would use them.

mod support;

mod access;
mod commands;
mod firmware_client;
mod inputs;
mod limits;
mod styles;
mod panels;
mod surfaces;
