//! `firmware-sim display`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use signal_hook::consts::SIGUSR1;

use super::live::LiveDisplay;
use super::{Config, Input, Model, Overflow, PixelFormat, PtyDisplay, functionfs};
use crate::line::Faults;
use crate::signals::{QUIT, flag};

/// How far the PNG may lag the screen.
const REFRESH: Duration = Duration::from_millis(25);

const COMMANDS: &str = "\
Lines on standard input:
  touch X Y                              press and release
  press X Y, move X Y, release X Y       the parts of a drag
  button N                               press and release a button
  power-cycle                            also on SIGUSR1
  report                                 print bytes and violations; also at exit
  quit                                   also on SIGINT and SIGTERM";

/// The arguments of `firmware-sim display`.
#[derive(clap::Args)]
#[command(after_help = COMMANDS)]
pub struct Args {
    /// The kind of display
    #[arg(long)]
    model: Model,
    /// Make PATH a symbolic link to the display's port
    #[arg(long, value_name = "PATH", required_unless_present = "functionfs")]
    pty_link: Option<PathBuf>,
    /// turzx, thermalright, ax206: be the USB gadget function whose FunctionFS is mounted here
    #[arg(long, value_name = "FOLDER", conflicts_with = "pty_link")]
    functionfs: Option<PathBuf>,
    /// Keep what the screen shows in this file
    #[arg(long, value_name = "OUT")]
    png: PathBuf,
    /// The screen's size [default: the model's usual one]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<(u16, u16)>,
    /// The pace of the line; 0 is unpaced [default: the real device's]
    #[arg(long, value_name = "N")]
    baud: Option<u32>,
    /// The chance that a byte is lost, both ways
    #[arg(long, value_name = "P", default_value_t = 0.0, value_parser = parse_chance)]
    drop: f64,
    /// The chance that a byte has a bit flipped, both ways
    #[arg(long, value_name = "P", default_value_t = 0.0, value_parser = parse_chance)]
    flip: f64,
    /// The same seed gives the same faults
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The version it reports: like V1.0.0.0 (weact), 1.87 (turing-c), 01 (xuanfang) or
    /// MODEL.VARIANT in decimal (thermalright)
    #[arg(long, value_name = "VERSION")]
    firmware: Option<String>,
    /// link: the pixel format
    #[arg(long, default_value = "rgb565", value_parser = format_parser())]
    format: PixelFormat,
    /// link: be a display that cannot read its pixels back
    #[arg(long)]
    write_only: bool,
    /// link: the size of the receive buffer
    #[arg(long, value_name = "BYTES", default_value_t = 1024)]
    buffer: u16,
    #[command(flatten)]
    link: super::LinkOptions,
    /// nextion: what an overflow loses
    #[arg(long, value_enum, default_value_t)]
    overflow: Overflow,
    /// nextion: refuse rates above this
    #[arg(long, value_name = "N")]
    max_baud: Option<u32>,
    /// thermalright: 0416:5408 (the default), 0416:5302 or 87ad:70db
    #[arg(long, value_name = "ID", value_parser = parse_usb_id)]
    usb_id: Option<(u16, u16)>,
}

impl Args {
    fn config(&self) -> Config {
        let usual = Config::new(self.model);
        Config {
            size: self.size,
            baud: self.baud.unwrap_or(usual.baud),
            faults: Faults { drop: self.drop, flip: self.flip, seed: self.seed },
            firmware: self.firmware.clone(),
            format: self.format,
            read_back: !self.write_only,
            buffer: self.buffer,
            link: self.link,
            overflow: self.overflow,
            max_baud: self.max_baud,
            usb_id: self.usb_id,
            ..usual
        }
    }
}

/// Runs a display until it is told to quit, then prints its report.
///
/// # Errors
/// If the arguments name no real device, or the pty or the PNG cannot be made.
pub fn run(args: &Args) -> io::Result<()> {
    let quit = flag(QUIT)?;
    let power_cycle = flag(&[SIGUSR1])?;
    let mut device = match (&args.pty_link, &args.functionfs) {
        (Some(link), _) => PtyDisplay::start(args.config(), link)?.live,
        (None, Some(folder)) => functionfs::start(args.config(), folder)?,
        (None, None) => return Err(io::Error::other("give --pty-link or --functionfs")),
    };
    let (sender, lines) = mpsc::channel();
    let for_reader = sender.clone();
    std::thread::spawn(move || read_lines(&for_reader));

    let mut saved = None;
    let mut save = |device: &LiveDisplay| {
        let display = device.shared.display();
        let state = Some((display.report().pixels_drawn, display.boots, display.board.orientation));
        if std::mem::replace(&mut saved, state) == state {
            return Ok(());
        }
        let picture = display.picture();
        drop(display);
        let explain = |error| io::Error::other(format!("{}: {error}", args.png.display()));
        picture.save(&args.png).map_err(explain)
    };
    while !quit.load(Ordering::Relaxed) && !device.has_stopped() {
        save(&device)?;
        if power_cycle.swap(false, Ordering::Relaxed) {
            device.shared.power_cycle();
        }
        match lines.recv_timeout(REFRESH) {
            Ok(line) if line.trim() == "quit" => break,
            Ok(line) if run_command(&line, &device).is_none() => {
                eprintln!("cannot do {line:?}\n{COMMANDS}")
            }
            _ => {}
        }
    }
    device.stop()?;
    save(&device)?;
    print_report(&device);
    Ok(())
}

fn read_lines(sender: &mpsc::Sender<String>) {
    // Reading its terminal would stop a background job.
    let in_background = || {
        rustix::termios::tcgetpgrp(io::stdin())
            .is_ok_and(|group| group != rustix::process::getpgrp())
    };
    loop {
        while in_background() {
            std::thread::sleep(Duration::from_secs(1));
        }
        let Some(Ok(line)) = io::stdin().lines().next() else { return };
        if sender.send(line).is_err() {
            return;
        }
    }
}

fn run_command(line: &str, device: &LiveDisplay) -> Option<()> {
    let mut words = line.split_whitespace();
    let Some(verb) = words.next() else { return Some(()) };
    let numbers: Vec<u16> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    let give = |inputs: &[Input]| inputs.iter().for_each(|&input| device.shared.input(input));
    match (verb, numbers.as_slice()) {
        ("touch", &[x, y]) => give(&[Input::Press(x, y), Input::Release(x, y)]),
        ("press", &[x, y]) => give(&[Input::Press(x, y)]),
        ("move", &[x, y]) => give(&[Input::Move(x, y)]),
        ("release", &[x, y]) => give(&[Input::Release(x, y)]),
        ("button", &[number]) => give(&[Input::ButtonDown(number), Input::ButtonUp(number)]),
        ("power-cycle", []) => device.shared.power_cycle(),
        ("report", []) => print_report(device),
        _ => return None,
    }
    Some(())
}

fn print_report(device: &LiveDisplay) {
    let display = device.shared.display();
    // Nobody may be reading.
    let _ = writeln!(io::stdout(), "brightness: {}\n{}", display.brightness(), display.report());
}

fn parse_size(text: &str) -> Result<(u16, u16), &'static str> {
    let size = text
        .split_once('x')
        .and_then(|(width, height)| width.parse().ok().zip(height.parse().ok()));
    size.ok_or("expected a size such as 480x320")
}

fn parse_usb_id(text: &str) -> Result<(u16, u16), &'static str> {
    let hex = |digits| u16::from_str_radix(digits, 16).ok();
    let id = text.split_once(':').and_then(|(vendor, product)| hex(vendor).zip(hex(product)));
    id.ok_or("expected an ID such as 0416:5408")
}

fn parse_chance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|chance| (0.0..=1.0).contains(chance))
        .ok_or("expected a number from 0 to 1")
}

fn format_parser() -> impl TypedValueParser<Value = PixelFormat> {
    PossibleValuesParser::new(["rgb565", "rgb888", "gray8", "mono"]).map(|name| {
        match name.as_str() {
            "rgb888" => PixelFormat::Rgb888,
            "gray8" => PixelFormat::Gray8,
            "mono" => PixelFormat::Mono,
            _ => PixelFormat::Rgb565,
        }
    })
}
