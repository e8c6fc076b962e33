//! What the microcontroller runs: bytes and readings in, bytes out.

use core::fmt::{self, Write};

use ctxd_protocol::ctx::{Dialect, Form, Writer};
use ctxd_protocol::escape::Control;
use ctxd_protocol::event::{Action, Event, Reader};

use super::dashboard;
use super::layout::{Layout, Target};
use super::state::{HISTORY, Reading, State};

const ESC: u8 = 0x1B;

pub struct Firmware {
    state: State,
    layout: Layout,
    has_changed: bool,
    events: Reader<64>,
    /// The last two numbers of an escape sequence that is arriving.
    answer: Option<[u16; 2]>,
}

impl Default for Firmware {
    fn default() -> Self {
        let state = State { history: [[0.0; 3]; HISTORY], charted: 0, fan_is_on: false };
        Self {
            state,
            layout: Layout::new(800, 480),
            has_changed: true,
            events: Reader::new(),
            answer: None,
        }
    }
}

impl Firmware {
    pub fn fan_is_on(&self) -> bool {
        self.state.fan_is_on
    }

    pub fn record(&mut self, reading: Reading) {
        self.state.history.copy_within(1.., 0);
        self.state.history[HISTORY - 1] = reading;
        self.has_changed = true;
    }

    /// Takes event lines, and between them `CSI 4 ; HEIGHT ; WIDTH t`.
    pub fn receive(&mut self, byte: u8) {
        self.answer = match (self.answer, byte) {
            (_, ESC) => Some([0; 2]),
            (Some(numbers), b'[') => Some(numbers),
            (Some([_, last]), b';') => Some([last, 0]),
            (Some([before, last]), b'0'..=b'9') => {
                Some([before, last.saturating_mul(10).saturating_add((byte - b'0').into())])
            }
            (Some([height, width]), b't') if height > 0 && width > 0 => {
                let layout = Layout::new(width, height);
                self.has_changed |= core::mem::replace(&mut self.layout, layout) != layout;
                None
            }
            (Some(_), _) => None,
            (None, _) => {
                if let Some(Event::Pointer { action: Action::Press, x, y, .. }) =
                    self.events.push(byte)
                {
                    self.touch(x, y);
                }
                None
            }
        };
    }

    fn touch(&mut self, x: i32, y: i32) {
        match self.layout.target_at(x, y) {
            Some(Target::Gauge(index)) => self.state.charted = index,
            Some(Target::Fan) => self.state.fan_is_on ^= true,
            None => return,
        }
        self.has_changed = true;
    }

    /// Sends a frame if anything has changed. Each one stands alone, since the host may start at any time.
    pub fn transmit(&mut self, mut uart: impl FnMut(&[u8])) {
        if core::mem::take(&mut self.has_changed) {
            for control in [
                Control::EventsOn(Dialect::V2024),
                Control::AskCanvasSize,
                Control::Enter(Dialect::V2024),
            ] {
                write!(Text(&mut uart), "{control}").expect("the UART takes anything");
            }
            dashboard::draw(
                &mut Writer::new(Form::Compact, uart).with_decimals(3),
                &self.state,
                &self.layout,
            );
        }
    }
}

struct Text<W>(W);

impl<W: FnMut(&[u8])> Write for Text<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0(text.as_bytes());
        Ok(())
    }
}
