//! Finds a device and opens a transport to it, at the start and after each loss.

mod serial;
mod tcp;
mod usb;

use std::sync::Arc;

use super::address::Address;
use super::kind::{PanelKind, PanelOptions};
use super::open_error::OpenError;
use super::system::System;
use super::transport::Transport;
use super::usb::UsbModel;

pub trait Connector: Send {
    /// One try, which does not take long.
    fn open(&mut self) -> Result<Box<dyn Transport>, OpenError>;

    /// The row of the kind's table that matches the device last found.
    fn model(&self) -> Option<&'static UsbModel>;

    /// Leaves that device alone until it is unplugged.
    fn abandon(&mut self) {}
}

pub fn connector(
    system: Arc<dyn System>,
    kind: &'static PanelKind,
    address: Address,
    options: &PanelOptions,
) -> Box<dyn Connector> {
    match address {
        Address::Port(path) => Box::new(serial::SerialConnector::new(system, kind, path, options)),
        Address::Tcp(host_and_port) => Box::new(tcp::TcpConnector::new(host_and_port)),
        Address::Usb(location) => Box::new(usb::UsbConnector::new(system, kind, location)),
    }
}
