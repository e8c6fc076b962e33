//! Many clients of every kind coming and going, a hostile one among them, and a panel that keeps being unplugged.
//!
//! It compares latencies, so it wants a release build and a quiet machine:
//! `cargo test --release --test e2e soak -- --ignored --nocapture`.

use std::io::Write;
use std::net::TcpStream;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use firmware_sim::display::{Config, Model, PtyDisplay};

use crate::images::{ONE_OF_EACH, sample};
use crate::limits::over_limit_inputs;
use crate::support::*;

const CLIENTS: u64 = 64;
const ROUNDS: usize = 4;
const CANVAS: [&str; 2] = ["--size", "480x320"];

fn dials(rng: &mut fastrand::Rng) -> String {
    let mut dial = |n| {
        let (x, value) = (80 + n % 3 * 160, rng.u8(..100));
        let (y, angle) = (80 + n / 3 * 160, f32::from(value) / 16.0);
        format!(
            "lineWidth 9 rgb .2 .7 1 arc {x} {y} 50 0 {angle} 0 stroke gray 1 moveTo {x} {y} text '{value}'\n"
        )
    };
    format!(
        "startFrame gray .1 paint textAlign center\n{}done\n",
        (0..6).map(&mut dial).collect::<String>()
    )
}

fn pause(milliseconds: u64) {
    std::thread::sleep(Duration::from_millis(milliseconds));
}

/// Coloured lines that scroll, and now and then a picture among them or the alternate screen.
fn log_lines(rng: &mut fastrand::Rng) -> String {
    let mut line = |_| match rng.u8(..40) {
        0 => format!("\x1b[?200h rgba 1 .5 0 .6 rect 0 0 {}% 1@ fill done \n", rng.u8(..100)),
        1 => format!("\x1b[?1049{}", if rng.bool() { 'h' } else { 'l' }),
        _ => format!("\x1b[3{}munit {} ─ état\x1b[m is ready\n", rng.u8(1..8), rng.u32(..)),
    };
    (0..30).map(&mut line).collect()
}

/// A file of any format, which may be an animation.
fn picture(rng: &mut fastrand::Rng) -> String {
    let names = [&ONE_OF_EACH[..], &["endless.gif", "endless.png", "once.webp"]].concat();
    let file = sample(names[rng.usize(..names.len())]);
    format!("\x1b_image;{}\x1b\\", BASE64_STANDARD.encode(file))
}

fn badge(rng: &mut fastrand::Rng) -> String {
    let value = rng.u8(..);
    format!("startFrame rgba 0 0 .5 .6 paint gray 1 moveTo 4 30 text '{value}' done\n")
}

/// Anywhere on the screen. It may outlive its client, and may queue.
fn overlay_settings(rng: &mut fastrand::Rng) -> String {
    let (width, x, y) = (rng.u32(40..480), rng.u32(..440), rng.u32(..260));
    let lifetime = ["", ",for=300ms", ",for=100ms,queue=on"][rng.usize(..3)];
    format!("\x1b_surface;layer=overlay,region={width}x60+{x}+{y}{lifetime}\x1b\\")
}

/// Connects, draws a few frames, and dies in the middle of one, by a reset or a plain close. It is a
/// ctx program, a console, a slide show or an overlay.
fn connect_draw_and_drop(address: &str, rng: &mut fastrand::Rng) {
    let stream = TcpStream::connect(address).unwrap();
    rustix::net::sockopt::set_socket_linger(&stream, rng.bool().then_some(Duration::ZERO)).unwrap();
    let mut client = Peer::new(stream);
    let (settings, next_frame): (_, fn(&mut fastrand::Rng) -> String) = match rng.u8(..5) {
        0 => ("\x1b_surface;mode=console\x1b\\".to_owned(), log_lines),
        1 => (String::new(), picture),
        2 => (overlay_settings(rng), badge),
        _ => (String::new(), dials),
    };
    client.send(settings);
    for _ in 0..rng.u8(1..8) {
        assert_eq!(client.show(next_frame(rng)), "");
        pause(rng.u64(100..500));
    }
    let frame = next_frame(rng);
    client.send(&frame.as_bytes()[..rng.usize(..frame.len())]);
}

/// Sends every over-limit input and some noise, and never reads.
fn send_hostile_input(address: &str, over_limit_inputs: &[(&str, String)], stop: &AtomicBool) {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_write_timeout(Some(Duration::from_millis(200))).unwrap();
    let noise: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(1 << 20).collect();
    for mut bytes in over_limit_inputs.iter().map(|(_, input)| input.as_bytes()).chain([&noise[..]])
    {
        while !bytes.is_empty() && !stop.load(Relaxed) {
            bytes = &bytes[stream.write(bytes).unwrap_or(0)..];
        }
    }
    Peer::new(stream).finish();
}

/// A well-behaved client's time to each acknowledgement during `length`, in milliseconds.
fn measure_latencies(
    daemon: &Daemon,
    unplug: &mut (dyn FnMut() + Send),
    length: Duration,
    hostile: bool,
) -> Vec<f64> {
    let (address, stop, over_limit_inputs) =
        (&daemon.address(), &AtomicBool::new(false), &over_limit_inputs());
    let repeat = |step: &mut dyn FnMut()| {
        while !stop.load(Relaxed) {
            step();
        }
    };
    std::thread::scope(|scope| {
        for mut rng in (2..CLIENTS).map(fastrand::Rng::with_seed) {
            scope.spawn(move || repeat(&mut || connect_draw_and_drop(address, &mut rng)));
        }
        scope.spawn(|| repeat(unplug));
        if hostile {
            scope.spawn(|| repeat(&mut || send_hostile_input(address, over_limit_inputs, stop)));
        }
        let (mut client, mut rng, start) =
            (daemon.connect(), fastrand::Rng::with_seed(0), Instant::now());
        let mut times = Vec::new();
        while start.elapsed() < length {
            pause(16);
            let (frame, sent) = (dials(&mut rng), Instant::now());
            client.show(frame);
            times.push(sent.elapsed().as_secs_f64() * 1000.0);
        }
        stop.store(true, Relaxed);
        times
    })
}

/// Resident megabytes and open descriptors, once every client has gone.
fn footprint(daemon: &Daemon) -> (u64, usize) {
    wait_for("the clients to leave", || daemon.status()["clients"][0].is_null().then_some(()));
    let has_no_overlay = || daemon.status()["temporary_surfaces"][0].is_null();
    wait_for("the overlays to go", || has_no_overlay().then_some(()));
    pause(3000);
    let process = format!("/proc/{}", daemon.process.id());
    let status = std::fs::read_to_string(format!("{process}/status")).unwrap();
    let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    let kilobytes: u64 = resident.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap();
    (kilobytes >> 10, std::fs::read_dir(format!("{process}/fd")).unwrap().count())
}

#[test]
#[ignore = "takes minutes, and compares times"]
fn soak() {
    let seconds = std::env::var("SOAK_SECONDS").map_or(120, |seconds| seconds.parse().unwrap());
    let (folder, length) = (Scratch::new(), Duration::from_secs(seconds) / (2 * ROUNDS as u32));
    let port = folder.path("panel");
    let mut config = Config::new(Model::Link);
    (config.size, config.baud) = (Some((480, 320)), 0);
    let plug_in = || PtyDisplay::start(config.clone(), port.as_ref()).unwrap();
    let (mut panel, mut unplugs) = (Some(plug_in()), 0);
    let daemon = Daemon::start(&[&CANVAS[..], &["--display", &format!("link:{port}")]].concat());
    let mut unplug = || {
        pause(2000);
        (panel, unplugs) = (None, unplugs + 1);
        pause(200);
        panel = Some(plug_in());
    };

    let (mut times, mut footprints) = ([Vec::new(), Vec::new()], Vec::new());
    for _ in 0..ROUNDS {
        for hostile in [false, true] {
            times[usize::from(hostile)].extend(measure_latencies(
                &daemon,
                &mut unplug,
                length,
                hostile,
            ));
        }
        footprints.push(footprint(&daemon));
    }
    let [calm, hostile] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() * 99 / 100]
    });
    println!(
        "99th percentile: {calm:.2} ms, and {hostile:.2} ms with the hostile client; {unplugs} unplugs"
    );
    println!("resident MB and descriptors after each round: {footprints:?}");
    assert!(hostile <= 3.0 * calm);
    let ((first_memory, first_descriptors), (memory, descriptors)) =
        (footprints[0], footprints[ROUNDS - 1]);
    assert!(memory <= first_memory + first_memory / 4 + 4 && descriptors == first_descriptors);

    let last = dials(&mut fastrand::Rng::with_seed(1));
    daemon.connect().show(&last);
    let expected = render(folder.write("last.ctx", last).as_ref(), &CANVAS);
    assert_eq!(daemon.screenshot(), expected);
    let kept = |(channel, mask): (u8, &u8)| channel & mask;
    let in_565 = |rgb: Vec<u8>| {
        rgb.into_iter().zip([0xf8, 0xfc, 0xf8].iter().cycle()).map(kept).collect::<Vec<_>>()
    };
    let (panel, wanted) = (
        panel.unwrap(),
        in_565(expected.pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()),
    );
    wait_for("the panel to show it", || {
        (in_565(panel.display().picture().to_rgb()) == wanted).then_some(())
    });
    assert!(!daemon.log().contains("panicked"));
}
