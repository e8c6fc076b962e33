//! The real binaries, used as a user would use them.

mod support;

mod access;
mod browser;
mod commands;
mod console;
mod controls;
mod dialects;
mod examples;
mod firmware;
mod firmware_client;
mod gsk;
mod idle;
mod images;
mod inputs;
mod interfaces;
mod limits;
mod manual;
mod monitor;
mod mqtt;
mod overlays;
mod packaging;
mod panels;
mod pictures;
mod public_api;
mod rasterizers;
mod saved_files;
mod service;
mod soak;
mod styles;
mod surfaces;
mod tls;
mod waiting;
