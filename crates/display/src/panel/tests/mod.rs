//! Each driver against its simulated device, on a simulated clock.

mod bytes;
mod commercial;
mod connections;
mod documented;
mod every_model;
mod identities;
mod link;
mod link_speed;
mod machine;
mod pictures;
mod ports;
mod rig;
mod usb_screens;
mod wire;
