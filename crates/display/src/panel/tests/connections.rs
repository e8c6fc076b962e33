//! A panel's thread in real time: over TCP, on simulated raw USB, and with a device that hangs.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use ctxd_pixels::{Bitmap, Damage, Size};
use firmware_sim::display::{Display, Model};

use super::machine::{Machine, RawScreen};
use super::pictures::{LANDSCAPE, SMALL, busy, noise};
use super::rig::{SECOND, config, kind};
use super::usb_screens::{error, thermalright};
use crate::panel::{Address, Panel, PanelOptions};
use crate::{Hub, Options};

/// Stops its panel when it is dropped.
struct Screen {
    hub: Arc<Hub>,
    thread: Option<JoinHandle<()>>,
}

impl Screen {
    fn start(panel: Panel, picture: &Bitmap) -> Self {
        let hub = Hub::new(picture.clone(), drop);
        Self { thread: Some(panel.start(hub.subscribe(Options::default()))), hub }
    }

    /// `display` is as after `--display`.
    fn on(machine: &Arc<Machine>, display: &str, picture: &Bitmap) -> Self {
        let (name, address) = display.split_once(':').unwrap_or((display, ""));
        let address = Address::parse(kind(name), address).unwrap();
        let panel = Panel::open_on(machine.clone(), kind(name), address, PanelOptions::default());
        Self::start(panel.unwrap(), picture)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.hub.stop();
        self.thread.take().map(JoinHandle::join).unwrap().unwrap();
    }
}

#[track_caller]
fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let deadline = Instant::now() + 60 * SECOND;
    while !is_done() {
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
fn wait_for_picture(screen: &RawScreen, picture: &Bitmap) {
    wait_until("the picture", || error(&screen.display.lock(), picture) == 0.0);
}

/// Plays a device that has just been switched on, until it shows the picture.
#[track_caller]
fn serve_until_shown(mut stream: TcpStream, model: Model, picture: &Bitmap) -> Display {
    let mut config = config(model, picture.size());
    config.baud = 0;
    config.distinct_writes = false;
    let mut device = Display::new(config).unwrap();
    let started = Instant::now();
    stream.set_read_timeout(Some(Duration::from_millis(5))).unwrap();
    let mut buffer = vec![0; 1 << 16];
    wait_until("the picture", || {
        while let Ok(count @ 1..) = stream.read(&mut buffer) {
            device.write(&buffer[..count], started.elapsed());
            stream.write_all(&device.read(started.elapsed())).unwrap();
        }
        error(&device, picture) == 0.0
    });
    device
}

#[test]
fn a_serial_kind_is_driven_over_tcp_and_again_after_the_connection_is_lost() {
    for (name, model) in
        [("link", Model::Link), ("nextion", Model::Nextion), ("weact", Model::Weact)]
    {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let picture = busy(SMALL, 1);
        let display = format!("{name}:tcp://{}", listener.local_addr().unwrap());
        let _screen = Screen::on(&Machine::new(), &display, &picture);
        for _ in 0..2 {
            let device = serve_until_shown(listener.accept().unwrap().0, model, &picture);
            assert!(device.report().violations.is_empty(), "{name}: {}", device.report());
        }
    }
}

#[test]
fn a_nextion_behind_a_bridge_is_not_told_to_change_its_rate() {
    use crate::panel::driver::{DriverOutput, Step};
    use crate::panel::kind::DriverConfig;

    let options = PanelOptions { baud: Some(921_600), ..PanelOptions::default() };
    let config = DriverConfig { options, is_network: true, ..DriverConfig::default() };
    let mut driver = (kind("nextion").new_driver)(&config);
    let mut out = DriverOutput::default();
    // It answers only the third greeting, by when a search would be at another rate.
    (0..6).for_each(|second| _ = driver.poll(second * SECOND, &mut out));
    driver.receive(b"comok 1,1,NX4832T035,\xff\xff\xff", 6 * SECOND, &mut out);
    driver.poll(6 * SECOND, &mut out);
    let sent = |text: &[u8]| {
        out.steps.iter().any(|step| matches!(step, Step::Write(bytes) if bytes.starts_with(text)))
    };
    assert!(sent(b"bkcmd=3") && !sent(b"baud="));
}

#[test]
fn an_address_is_checked_against_its_kind() {
    let parse = |name, text| Address::parse(kind(name), text).ok();
    assert_eq!(parse("link", "tcp://[::1]:7030"), Some(Address::Tcp("[::1]:7030".into())));
    assert_eq!(parse("turzx", "1-4.2"), Some(Address::Usb(Some("1-4.2".into()))));
    for (name, text) in [
        ("link", "tcp://panel"),
        ("link", "tcp://:7030"),
        ("link", "tcp://panel:0"),
        ("turzx", "/dev/ttyACM0"),
        ("ax206", "1-"),
        ("turzx", "tcp://panel:7030"),
    ] {
        assert_eq!(parse(name, text), None, "{text}");
    }
}

#[test]
fn a_raw_usb_screen_gets_the_picture_again_in_another_usb_port_and_its_twin_is_left_alone() {
    for (name, model) in [("ax206", Model::Ax206), ("turzx", Model::Turzx)] {
        let machine = Machine::new();
        let picture = busy(SMALL, 1);
        let _screen = Screen::on(&machine, name, &picture);
        let first = machine.plug_raw("1-1", config(model, SMALL));
        wait_for_picture(&first, &picture);
        machine.unplug_raw(&first);
        wait_for_picture(&machine.plug_raw("1-2", config(model, SMALL)), &picture);
    }
    let machine = Machine::new();
    let [own, twin] = ["1-1", "1-2"].map(|at| machine.plug_raw(at, config(Model::Ax206, SMALL)));
    let picture = busy(SMALL, 1);
    let _screen = Screen::on(&machine, "ax206", &picture);
    wait_for_picture(&own, &picture);
    machine.unplug_raw(&own);
    wait_for_picture(&machine.plug_raw("1-3", config(Model::Ax206, SMALL)), &picture);
    assert_eq!(twin.display.lock().report().bytes_received, 0);
}

#[test]
fn a_usb_path_picks_one_screen_and_auto_takes_the_other() {
    let machine = Machine::new();
    let screens = ["1-1", "1-2"].map(|at| machine.plug_raw(at, config(Model::Ax206, SMALL)));
    let pictures = [busy(SMALL, 1), busy(SMALL, 2)];
    let _named = Screen::on(&machine, "ax206:1-2", &pictures[1]);
    let auto = Panel::auto_on(machine.clone(), PanelOptions::default()).unwrap();
    let _auto = Screen::start(auto, &pictures[0]);
    screens.iter().zip(&pictures).for_each(|(screen, picture)| wait_for_picture(screen, picture));
}

#[test]
fn an_unsupported_model_is_released_and_a_supported_one_beside_it_is_driven() {
    let machine = Machine::new();
    let size = Size::new(320, 320);
    let other = machine.plug_raw("1-1", thermalright((0x0416, 0x5302), SMALL, Some("58")));
    let own = machine.plug_raw("1-2", thermalright((0x87ad, 0x70db), size, None));
    let _screen = Screen::on(&machine, "thermalright", &busy(size, 1));
    wait_for_picture(&own, &busy(size, 1));
    assert!(!other.state.lock().is_claimed);
    assert_eq!(other.display.lock().report().bytes_received, 512);
}

#[test]
fn a_raw_usb_screen_that_waits_for_the_rest_of_a_frame_is_reset() {
    let machine = Machine::new();
    let own = machine.plug_raw("1-1", config(Model::Ax206, SMALL));
    let mut wrapper = b"USBC\xde\xad\xbe\xef\x00\xb0\x04\0\0\0\x10\xcd\0\0\0\0\x06\x12".to_vec();
    wrapper.resize(31, 0);
    own.display.lock().write(&wrapper, Duration::ZERO);
    let _screen = Screen::on(&machine, "ax206", &busy(SMALL, 1));
    wait_for_picture(&own, &busy(SMALL, 1));
}

#[test]
fn a_stop_does_not_wait_for_a_device_that_takes_no_bytes() {
    let machine = Machine::new();
    let picture = noise(LANDSCAPE, 1);
    let raw = machine.plug_raw("1-1", config(Model::Ax206, LANDSCAPE));
    let _unread_pty = machine.plug("ttyACM0", "454d 4e41");
    let unread_socket = TcpListener::bind("127.0.0.1:0").unwrap();
    let screens = [
        "ax206".to_owned(),
        format!("kipye:{}", machine.port("ttyACM0").display()),
        format!("kipye:tcp://{}", unread_socket.local_addr().unwrap()),
    ]
    .map(|display| Screen::on(&machine, &display, &picture));
    wait_for_picture(&raw, &picture);
    raw.state.lock().is_hung = true;

    let began = Instant::now();
    for screen in &screens {
        screen.hub.update(&Damage::all(LANDSCAPE), |it| *it = noise(LANDSCAPE, 2));
        screen.hub.stop();
    }
    drop(screens);
    // A running ctxd gives a device 10 s. The margin below that is for a busy machine.
    assert!(began.elapsed() < 8 * SECOND, "{:?}", began.elapsed());
}
