//! The simulated microcontroller against the real daemon.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use firmware_sim::client::{Args, run_until};
use tungstenite::{ClientRequestBuilder, Message};

use crate::support::{Daemon, Scratch};

#[test]
fn the_dashboard_shows_despite_boot_noise_and_reacts_to_a_touch() {
    let folder = Scratch::new();
    let port = folder.path("board");
    let daemon =
        Daemon::start(&["--serial", &port, "--size", "480x320", "--display", "web:127.0.0.1:0"]);
    let (arguments, quit) = (Args::new(port.into(), 115_200), Arc::new(AtomicBool::new(false)));
    let told_to_quit = Arc::clone(&quit);
    let board = std::thread::spawn(move || run_until(&arguments, &told_to_quit));

    // The button is here only once the board has asked for the size of the canvas.
    let (x, y) = (416, 12);
    daemon.wait_for_pixel(x, y, [51, 51, 71]);
    let request =
        ClientRequestBuilder::new(format!("ws://{}/live", daemon.web_address()).parse().unwrap());
    let (mut page, _) = tungstenite::connect(request.with_sub_protocol("ctxd")).unwrap();
    page.send(Message::text(format!(
        r#"{{"type":"press","x":{x},"y":{y},"button":1,"touch":true}}"#
    )))
    .unwrap();
    daemon.wait_for_pixel(x, y, [51, 153, 102]);

    quit.store(true, Ordering::Relaxed);
    board.join().unwrap().unwrap();
}
