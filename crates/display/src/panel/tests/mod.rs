//! Each driver against its simulated device, on a simulated clock.

mod bought;
mod bytes;
mod documented;
mod every_model;
mod link;
mod machine;
mod pictures;
mod ports;
mod rig;
mod wire;
