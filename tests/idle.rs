//! `dim-after=` and `off-after=`.

use std::net::TcpStream;

use ctxd_protocol::link::Input;
use firmware_sim::display::{Config, Model, PtyDisplay};

use crate::support::*;

const WHITE_FRAME: &str = "\x1b[?201hstartFrame gray 1 paint done\n";

fn start_panel(model: Model, port: &str) -> PtyDisplay {
    let mut config = Config::new(model);
    config.baud = 0;
    PtyDisplay::start(config, port.as_ref()).unwrap()
}

fn wait_for_backlight(panel: &PtyDisplay, wanted: impl Fn(u8) -> bool) {
    wait_for("the backlight", || wanted(panel.display().brightness()).then_some(()));
}

#[test]
fn every_kind_of_display_dims_and_a_new_brightness_wakes_it() {
    let folder = Scratch::new();
    let panel = start_panel(Model::TuringA, &folder.path("port"));
    let displays = ["turing-a:port,brightness=100", "png:a.png", "web:127.0.0.1:0"]
        .map(|display| format!("--display={display},dim-after=2s"));
    let mut daemon = Daemon::start_in(folder, ctxd(), &displays.each_ref().map(String::as_str));
    daemon.connect().show(WHITE_FRAME);
    let png = daemon.folder.path("a.png");
    let png_is =
        |grey| wait_for("the PNG", || (Picture::read(&png).rgb(5, 5) == [grey; 3]).then_some(()));

    let address = daemon.web_address();
    let stream = TcpStream::connect(&address).unwrap();
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    let (mut page, _) = tungstenite::client(format!("ws://{address}/live"), stream).unwrap();
    while !page.read().unwrap().to_string().contains(r#""brightness":25,"#) {}
    png_is(63);
    wait_for_backlight(&panel, |level| (60..70).contains(&level));
    assert_eq!(daemon.screenshot().rgb(5, 5), [255; 3]);
    drop(page);

    daemon.ctl(&["brightness", "100"]).ok();
    png_is(255);
    png_is(63);
    daemon.stop();
    png_is(255);
    wait_for_backlight(&panel, |level| level == 255);
}

#[test]
fn the_touch_that_wakes_a_dark_panel_presses_nothing() {
    let folder = Scratch::new();
    let panel = start_panel(Model::Link, &folder.path("port"));
    let daemon = Daemon::start_in(folder, ctxd(), &["--display", "link:port,off-after=2s"]);
    let mut client = daemon.connect();
    client.show(WHITE_FRAME);
    wait_for_backlight(&panel, |level| level == 0);
    for input in [Input::Press(11, 11), Input::Release(11, 11), Input::Press(22, 22)] {
        panel.input(input);
    }
    let first = std::iter::repeat_with(|| client.line())
        .find(|line| line.contains("11") || line.contains("22"));
    assert!(first.as_ref().is_some_and(|line| line.contains("22")), "{first:?}");
    wait_for_backlight(&panel, |level| level == 255);
    wait_for_backlight(&panel, |level| level == 0);
}
