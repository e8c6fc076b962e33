//! A Nextion with a blank project.
//!
//! Assumed: the time an instruction takes, and that an empty instruction is a bad one.

use std::collections::VecDeque;
use std::time::Duration;

use ctxd_protocol::link::Input;

use super::board::{Board, Firmware};
use super::{Config, Overflow};
use crate::line::Arrival;

const END: [u8; 3] = [0xff; 3];
const BUFFER: usize = 1024;
const RATES: [i32; 13] =
    [2400, 4800, 9600, 19200, 31250, 38400, 57600, 115200, 230400, 250000, 256000, 512000, 921600];
const INSTRUCTION_TIME: Duration = Duration::from_micros(200);
const PIXEL_TIME: Duration = Duration::from_nanos(100);
const PAGE_TIME: Duration = Duration::from_millis(400);

const DONE: u8 = 0x01;
const BAD_INSTRUCTION: u8 = 0x00;
const BAD_RATE: u8 = 0x11;
const BAD_VARIABLE: u8 = 0x1a;
const BAD_COUNT: u8 = 0x1e;
const OVERFLOWED: u8 = 0x24;

/// Success, which may have been answered already, or the code of a failure.
type Outcome = Result<Option<u8>, u8>;

pub struct Nextion {
    overflow: Overflow,
    max_baud: u32,
    waiting: VecDeque<u8>,
    overflowed: bool,
    busy_until: Duration,
    /// The code to send when the running instruction ends.
    owed: Option<u8>,
    bkcmd: i32,
    dim: i32,
    sendxy: bool,
}

impl Firmware for Nextion {
    fn receive(&mut self, arrival: Arrival, board: &mut Board) {
        if self.waiting.len() == BUFFER {
            board.violation("the input buffer overflowed");
            // With no instruction to run, keeping the buffer would block it for ever.
            if self.overflow == Overflow::New && board.now < self.busy_until {
                self.overflowed = true;
                return;
            }
            self.waiting.clear();
            reply(board, &[OVERFLOWED]);
        }
        self.waiting.push_back(arrival.byte);
    }

    fn poll(&mut self, board: &mut Board) -> Option<Duration> {
        while board.now >= self.busy_until {
            if let Some(code) = self.owed.take() {
                reply(board, &[code]);
            }
            if std::mem::take(&mut self.overflowed) {
                reply(board, &[OVERFLOWED]);
            }
            let length =
                self.waiting.make_contiguous().windows(3).position(|three| three == END)?;
            let bytes: Vec<u8> = self.waiting.drain(..length + END.len()).take(length).collect();
            self.run(&bytes, board);
        }
        Some(self.busy_until)
    }

    fn input(&mut self, input: Input, board: &mut Board) {
        if let (Input::Press(x, y) | Input::Release(x, y), true) = (input, self.sendxy) {
            let ([x0, x1], [y0, y1]) = (x.to_be_bytes(), y.to_be_bytes());
            let pressed = matches!(input, Input::Press(..));
            reply(board, &[if board.lit { 0x67 } else { 0x68 }, x0, x1, y0, y1, pressed.into()]);
        }
    }
}

impl Nextion {
    pub fn boot(config: &Config, board: &mut Board) -> Self {
        reply(board, &[0; 3]);
        reply(board, &[0x88]);
        Self {
            overflow: config.overflow,
            max_baud: config.max_baud.unwrap_or(u32::MAX),
            waiting: VecDeque::new(),
            overflowed: false,
            busy_until: Duration::ZERO,
            owed: None,
            bkcmd: 2,
            dim: 100,
            sendxy: false,
        }
    }

    fn run(&mut self, bytes: &[u8], board: &mut Board) {
        let drawn = board.report.pixels_drawn;
        // Two bytes of ff address an instruction to every unit.
        let text = String::from_utf8_lossy(bytes.strip_prefix(&END[..2]).unwrap_or(bytes));
        let outcome = match (text.split_once('='), text.split_once(' ')) {
            (Some((name, value)), _) => self.assign(name, value, board),
            (None, Some(("get", name))) => self.get(name, board),
            (None, Some((name, arguments))) => self.call(name, arguments, board),
            (None, None) => plain(&text, board),
        };
        // Both texts are sent on purpose, to get a unit's attention. A host cannot know which rates
        // a unit takes without trying them.
        if outcome.is_err_and(|code| code != BAD_RATE)
            && !text.is_empty()
            && !text.ends_with("DRAKJHSUYDGBNCJHGJKSHBDN")
        {
            board.violation("an instruction failed");
        }
        self.owed = match outcome {
            Ok(code) => code.filter(|_| self.bkcmd & 1 != 0),
            Err(code) => Some(code).filter(|_| self.bkcmd & 2 != 0),
        };
        let time = INSTRUCTION_TIME + PIXEL_TIME * (board.report.pixels_drawn - drawn) as u32;
        self.busy_until = self.busy_until.max(board.now + board.takes(time));
    }

    fn assign(&mut self, name: &str, value: &str, board: &mut Board) -> Outcome {
        match (name, value.parse().map_err(|_| BAD_VARIABLE)?) {
            ("dim" | "dims", level @ 0..=100) => {
                self.dim = level;
                board.brightness = ((level * 255 + 50) / 100) as u8;
            }
            ("baud" | "bauds", rate) if !RATES.contains(&rate) || rate as u32 > self.max_baud => {
                return Err(BAD_RATE);
            }
            ("baud" | "bauds", rate) => board.baud = if board.baud == 0 { 0 } else { rate as u32 },
            ("bkcmd", level @ 0..=3) => self.bkcmd = level,
            ("sendxy", on @ 0..=1) => self.sendxy = on == 1,
            ("sleep", asleep @ 0..=1) => board.lit = asleep == 0,
            ("thsp" | "ussp", 0..=0xffff) => {}
            _ => return Err(BAD_VARIABLE),
        }
        if matches!(name, "dims" | "bauds") {
            board.violation("a setting was written to flash");
        }
        Ok(Some(DONE))
    }

    fn get(&self, name: &str, board: &mut Board) -> Outcome {
        let value = match name {
            "dim" => self.dim,
            "bkcmd" => self.bkcmd,
            "sendxy" => self.sendxy.into(),
            "sleep" => (!board.lit).into(),
            _ => name.parse().map_err(|_| BAD_VARIABLE)?,
        };
        reply(board, &[&[0x71], &value.to_le_bytes()[..]].concat());
        Ok(None)
    }

    fn call(&mut self, name: &str, arguments: &str, board: &mut Board) -> Outcome {
        let numbers = arguments.split(',').map(|text| text.parse::<u16>().map(i32::from));
        let numbers: Vec<i32> = numbers.collect::<Result<_, _>>().map_err(|_| BAD_VARIABLE)?;
        match (name, numbers.as_slice()) {
            ("cls", &[color]) => board.clear(color as u32),
            ("fill", &[x, y, width, height, color]) => {
                board.fill([x, y, x + width - 1, y + height - 1], color as u32);
            }
            ("draw", &[x0, y0, x1, y1, color]) => {
                for side in [[x0, y0, x1, y0], [x0, y1, x1, y1], [x0, y0, x0, y1], [x1, y0, x1, y1]]
                {
                    line(side, color as u32, board);
                }
            }
            ("line", &[x0, y0, x1, y1, color]) => line([x0, y0, x1, y1], color as u32, board),
            ("cir" | "cirs", &[x, y, radius, color]) => {
                circle([x, y, radius], name == "cirs", color as u32, board);
            }
            ("page", &[0]) => {
                board.clear(0);
                if self.bkcmd & 1 != 0 {
                    reply(board, &[DONE]);
                }
                self.busy_until = board.now + board.takes(PAGE_TIME);
                return Ok(None);
            }
            ("cls" | "fill" | "draw" | "line" | "cir" | "cirs" | "page", _) => {
                return Err(BAD_COUNT);
            }
            _ => return Err(BAD_INSTRUCTION),
        }
        Ok(Some(DONE))
    }
}

/// Runs an instruction that has no arguments.
fn plain(name: &str, board: &mut Board) -> Outcome {
    match name {
        "connect" => {
            let (width, height) = board.size();
            let model = format!("NX{}{}T035_011R", &width.to_string()[..2], height / 10);
            reply(
                board,
                format!("comok 1,30614-0,{model},163,61488,0123456789ABCDEF,16777216").as_bytes(),
            );
        }
        "sendme" => reply(board, &[0x66, 0]),
        "rest" => board.rebooting = true,
        _ => return Err(BAD_INSTRUCTION),
    }
    Ok(None)
}

fn reply(board: &mut Board, bytes: &[u8]) {
    board.send(bytes);
    board.send(&END);
}

fn line([x0, y0, x1, y1]: [i32; 4], color: u32, board: &mut Board) {
    let steps = (x1 - x0).abs().max((y1 - y0).abs());
    for step in 0..=steps {
        let share = f64::from(step) / f64::from(steps.max(1));
        let along = |from: i32, to: i32| from + (f64::from(to - from) * share).round() as i32;
        board.set(along(x0, x1), along(y0, y1), color);
    }
}

fn circle([centre_x, centre_y, radius]: [i32; 3], solid: bool, color: u32, board: &mut Board) {
    let (width, height) = board.size();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let distance = f64::from(x - centre_x).hypot(f64::from(y - centre_y)).round() as i32;
        if distance == radius || solid && distance < radius {
            board.set(x, y, color);
        }
    }
}
