//! The OUT and IN endpoints of a raw USB device, through `nusb`.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use nusb::descriptors::{EndpointDescriptor, TransferType};
use nusb::transfer::{
    Buffer, Bulk, Completion, Direction, EndpointDirection, In, Interrupt, Out, TransferError,
};
use nusb::{Device, DeviceInfo, ErrorKind, Interface, MaybeFuture};

use super::{Transport, Waker};
use crate::panel::open_error::OpenError;
use crate::panel::usb::UsbInterface;

/// A long write is submitted in pieces, so that its progress shows. This is a multiple of every
/// packet size, so the device sees one transfer.
const PIECE_BYTES: usize = 16 << 10;
/// How long the kernel is given to hand back a cancelled transfer.
const CANCEL_TIMEOUT: Duration = Duration::from_millis(100);

pub struct Usb {
    output: Endpoint<Out>,
    input: Endpoint<In>,
    /// After the endpoints, since a device can be reset only once they are dropped.
    handle: Handle,
    node: PathBuf,
}

/// The device's file in usbfs.
pub fn node(info: &DeviceInfo) -> PathBuf {
    format!("/dev/bus/usb/{:03}/{:03}", info.busnum(), info.device_address()).into()
}

impl Usb {
    pub fn open(info: &DeviceInfo, wanted: UsbInterface) -> Result<Self, OpenError> {
        let device = info.open().wait().map_err(explain)?;
        let configuration = device.active_configuration().map_err(|_| OpenError::NoInterface)?;
        let descriptor = configuration.interface_alt_settings().find(|it| match wanted {
            UsbInterface::First => it.interface_number() == 0,
            UsbInterface::Class(class) => it.class() == class,
        });
        let descriptor = descriptor.ok_or(OpenError::NoInterface)?;
        let number = descriptor.interface_number();
        let interface = if wanted == UsbInterface::HID {
            // The kernel's usbhid takes every such interface. It gets this one back on closing.
            device.detach_and_claim_interface(number).wait()
        } else {
            device.claim_interface(number).wait()
        };
        let interface = interface.map_err(explain)?;
        let first = |direction| {
            descriptor
                .endpoints()
                .find(|it| it.direction() == direction)
                .ok_or(OpenError::NoInterface)
        };
        let output = Endpoint::new(&interface, &first(Direction::Out)?)?;
        let input = Endpoint::new(&interface, &first(Direction::In)?)?;
        Ok(Self { output, input, handle: Handle { device, reset: false }, node: node(info) })
    }

    /// Takes the completed transfers, and returns what was read. `None` if none has completed.
    fn reap(&mut self, context: &mut Context) -> io::Result<Option<Vec<u8>>> {
        let mut received = None;
        while let Some(completion) = self.output.poll(context) {
            self.check(completion)?;
            received = Some(Vec::new());
        }
        match self.input.poll(context) {
            Some(completion) => self.check(completion).map(Some),
            None => Ok(received),
        }
    }

    fn check(&mut self, completion: Completion) -> io::Result<Vec<u8>> {
        match completion.status {
            Ok(()) | Err(TransferError::Cancelled) => Ok(completion.buffer.into_vec()),
            Err(TransferError::Disconnected) => Err(io::Error::other("it was unplugged")),
            Err(error) => {
                // An endpoint stays stalled until it is reset.
                self.handle.reset |= error == TransferError::Stall;
                Err(io::Error::other(error))
            }
        }
    }
}

impl Transport for Usb {
    fn wait(
        &mut self,
        waker: &Arc<Waker>,
        until_writable: bool,
        timeout: Duration,
    ) -> io::Result<Vec<u8>> {
        let task_waker = Arc::clone(waker).into();
        let mut context = Context::from_waker(&task_waker);
        match self.reap(&mut context)? {
            None if !until_writable => waker.sleep(timeout)?,
            received => return Ok(received.unwrap_or_default()),
        }
        match self.reap(&mut context)? {
            // While no transfer is under way, only this shows that the device has gone.
            None if !self.node.exists() => Err(io::Error::other("it was unplugged")),
            received => Ok(received.unwrap_or_default()),
        }
    }

    /// No bytes make a zero-length packet.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.chunks(PIECE_BYTES).chain(bytes.is_empty().then_some(bytes)) {
            self.output.submit(piece.to_vec().into());
        }
        Ok(bytes.len())
    }

    fn unsent(&self) -> io::Result<usize> {
        Ok(self.output.pending() * PIECE_BYTES)
    }

    fn signals_progress(&self) -> bool {
        true
    }

    fn start_read(&mut self, length: usize) {
        self.input.submit(Buffer::new(length.next_multiple_of(self.input.packet_size())));
    }

    fn is_reading(&self) -> bool {
        self.input.pending() > 0
    }

    fn cancel_read(&mut self) {
        self.input.cancel();
    }

    fn reset_on_close(&mut self) {
        self.handle.reset = true;
    }
}

struct Handle {
    device: Device,
    reset: bool,
}

impl Drop for Handle {
    fn drop(&mut self) {
        if self.reset {
            let _ = self.device.reset().wait();
        }
    }
}

/// `nusb` gives the two kinds of endpoint different types, with the same methods.
enum Endpoint<D: EndpointDirection> {
    Bulk(nusb::Endpoint<Bulk, D>),
    Interrupt(nusb::Endpoint<Interrupt, D>),
}

macro_rules! either {
    ($value:expr, $endpoint:ident => $body:expr) => {
        match $value {
            Endpoint::Bulk($endpoint) => $body,
            Endpoint::Interrupt($endpoint) => $body,
        }
    };
}

impl<D: EndpointDirection> Endpoint<D> {
    fn new(interface: &Interface, descriptor: &EndpointDescriptor) -> Result<Self, OpenError> {
        let endpoint = match descriptor.transfer_type() {
            _ if descriptor.max_packet_size() == 0 => return Err(OpenError::NoInterface),
            TransferType::Interrupt => {
                interface.endpoint(descriptor.address()).map(Self::Interrupt)
            }
            _ => interface.endpoint(descriptor.address()).map(Self::Bulk),
        };
        endpoint.map_err(|_| OpenError::NoInterface)
    }

    fn packet_size(&self) -> usize {
        either!(self, endpoint => endpoint.max_packet_size())
    }

    fn pending(&self) -> usize {
        either!(self, endpoint => endpoint.pending())
    }

    fn submit(&mut self, buffer: Buffer) {
        either!(self, endpoint => endpoint.submit(buffer));
    }

    fn cancel(&mut self) {
        either!(self, endpoint => endpoint.cancel_all());
    }

    fn poll(&mut self, context: &mut Context) -> Option<Completion> {
        if self.pending() == 0 {
            return None;
        }
        match either!(self, endpoint => endpoint.poll_next_complete(context)) {
            Poll::Ready(completion) => Some(completion),
            Poll::Pending => None,
        }
    }
}

impl<D: EndpointDirection> Drop for Endpoint<D> {
    /// A transfer that has not been handed back keeps the interface claimed.
    fn drop(&mut self) {
        self.cancel();
        while self.pending() > 0
            && either!(self, endpoint => endpoint.wait_next_complete(CANCEL_TIMEOUT)).is_some()
        {
        }
    }
}

fn explain(error: nusb::Error) -> OpenError {
    match error.kind() {
        ErrorKind::Disconnected => OpenError::Missing,
        ErrorKind::PermissionDenied => OpenError::UsbDenied,
        ErrorKind::Busy => OpenError::UsbBusy,
        _ => OpenError::Other(error.to_string()),
    }
}
