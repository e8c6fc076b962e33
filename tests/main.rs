//! The real binaries, used as a user would use them.

mod support;

mod access;
mod browser;
mod commands;
mod examples;
mod firmware_client;
mod gsk;
mod inputs;
mod interfaces;
mod limits;
mod packaging;
mod panels;
mod service;
mod styles;
mod surfaces;
