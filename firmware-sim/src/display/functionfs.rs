//! A raw USB display as a function of a Linux USB gadget.
//!
//! The caller makes the gadget with the model's IDs, mounts its FunctionFS, and binds it to a
//! controller once `ep1` exists. The format of what goes to `ep0` is in `linux/usb/functionfs.h`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, poll};

use super::live::{LiveDisplay, Shared};
use super::{Config, Model, thermalright};

const DESCRIPTORS_MAGIC: u32 = 3;
const STRINGS_MAGIC: u32 = 2;
const FULL_AND_HIGH_SPEED: u32 = 0b11;
const FULL_SPEED_PACKET: u16 = 64;
const HIGH_SPEED_PACKET: u16 = 512;
const EVENT_BYTES: usize = 12;
const ENABLE_EVENT: u8 = 2;
const SETUP_EVENT: u8 = 4;
const HID_CLASS: u8 = 0x03;
const TICK: Duration = Duration::from_millis(2);

/// The threads that wait on the endpoints cannot be interrupted, and end only with the process.
pub fn start(config: Config, folder: &Path) -> io::Result<LiveDisplay> {
    let class = match (config.model, config.usb_id) {
        (Model::Ax206, _) => 0xdc,
        (Model::Thermalright, Some(thermalright::HID)) => HID_CLASS,
        (model, _) if model.is_raw_usb() => 0xff,
        _ => return Err(io::Error::other("this model is a serial device; use --pty-link")),
    };
    let shared = Shared::new(config)?;
    let open = |name| {
        let path = folder.join(name);
        let explain = |error| io::Error::other(format!("{}: {error}", path.display()));
        File::options().read(true).write(true).open(&path).map_err(explain)
    };
    let mut control = open("ep0")?;
    control.write_all(&descriptors(class))?;
    control.write_all([STRINGS_MAGIC, 16, 0, 0].map(u32::to_le_bytes).as_flattened())?;
    let spawn = |serve: fn(File, &Shared), file| {
        let shared = Arc::clone(&shared);
        thread::spawn(move || serve(file, &shared));
    };
    spawn(serve_out, open("ep1")?);
    spawn(serve_in, open("ep2")?);
    spawn(serve_control, control);
    Ok(LiveDisplay::spawn(shared, |shared| {
        while !shared.should_stop() {
            shared.display().advance(shared.now());
            thread::sleep(TICK);
        }
        Ok(())
    }))
}

/// One interface with an OUT and an IN endpoint, at both speeds.
fn descriptors(class: u8) -> Vec<u8> {
    let (transfer_type, interval) = if class == HID_CLASS { (3, 1) } else { (2, 0) };
    let mut body = [FULL_AND_HIGH_SPEED, 3, 3].map(u32::to_le_bytes).concat();
    for [low, high] in [FULL_SPEED_PACKET, HIGH_SPEED_PACKET].map(u16::to_le_bytes) {
        body.extend([9, 4, 0, 0, 2, class, 0, 0, 0]);
        body.extend([7, 5, 0x01, transfer_type, low, high, interval]);
        body.extend([7, 5, 0x81, transfer_type, low, high, interval]);
    }
    [[DESCRIPTORS_MAGIC, 8 + body.len() as u32].map(u32::to_le_bytes).concat(), body].concat()
}

fn serve_control(mut control: File, shared: &Shared) {
    let mut event = [0; EVENT_BYTES];
    loop {
        // A read that waits holds a lock that the kernel needs to unbind the gadget.
        let _ = poll(&mut [PollFd::new(&control, PollFlags::IN)], None);
        match control.read(&mut event).map(|_| event[8]) {
            Ok(ENABLE_EVENT) => shared.display().reset_usb(shared.now()),
            // No model has requests of its own. Going against a request's direction stalls it.
            Ok(SETUP_EVENT) if event[0] & 0x80 != 0 => drop(control.read(&mut [])),
            Ok(SETUP_EVENT) => drop(control.write(&[])),
            Ok(_) => {}
            Err(_) => thread::sleep(TICK),
        }
    }
}

fn serve_out(mut endpoint: File, shared: &Shared) {
    // A longer read would wait for more, after a transfer that ends on a whole packet.
    let mut packet = [0; HIGH_SPEED_PACKET as usize];
    loop {
        // The host is held back to the model's pace.
        let has_room = shared.display().queued() < 64 * packet.len();
        match has_room.then(|| endpoint.read(&mut packet)) {
            Some(Ok(count)) => shared.display().write(&packet[..count], shared.now()),
            // Reading fails while the gadget is unplugged.
            Some(Err(_)) | None => thread::sleep(TICK),
        }
    }
}

fn serve_in(mut endpoint: File, shared: &Shared) {
    loop {
        let packet = shared.display().read_transfer(1, shared.now());
        match packet {
            // A packet that cannot be sent is lost with the connection.
            Some(packet) => drop(endpoint.write(&packet)),
            None => thread::sleep(TICK),
        }
    }
}
