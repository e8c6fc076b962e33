//! The live page, seen and handled in the pixels of its picture.

use std::ops::{Deref, DerefMut};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::chromium::Browser;
use crate::support::{Daemon, Picture};

const CANVAS: &str = "document.querySelector('#screen')";

pub struct Page(Browser);

impl Page {
    /// `None` after saying that the test is skipped.
    pub fn start() -> Option<Self> {
        Self::start_with(&[])
    }

    pub fn start_with(flags: &[&str]) -> Option<Self> {
        Browser::start(flags).map(Self)
    }

    pub fn open(&mut self, daemon: &Daemon, fragment: &str) {
        self.navigate(&format!("http://{}/{fragment}", daemon.web_address()));
    }

    #[track_caller]
    pub fn expect_text(&mut self, selector: &str, text: &str) {
        self.expect(&format!("document.querySelector('{selector}').textContent"), json!(text));
    }

    #[track_caller]
    pub fn expect_pixel(&mut self, x: u32, y: u32, [r, g, b]: [u8; 3]) {
        self.expect(
            &format!("[...{CANVAS}.getContext('2d').getImageData({x}, {y}, 1, 1).data]"),
            json!([r, g, b, 255]),
        );
    }

    pub fn picture(&mut self) -> Picture {
        let file = self.evaluate(&format!("{CANVAS}.toDataURL().split(',')[1]"));
        Picture::decode(&BASE64_STANDARD.decode(file.as_str().unwrap()).unwrap())
    }

    pub fn click(&mut self, x: u32, y: u32) {
        self.mouse("mousePressed", "left", x, y);
        self.mouse("mouseReleased", "left", x, y);
    }

    pub fn mouse(&mut self, kind: &str, button: &str, x: u32, y: u32) {
        let [x, y] = self.place(x, y);
        self.call(
            "Input.dispatchMouseEvent",
            json!({"type": kind, "button": button, "clickCount": 1, "x": x, "y": y}),
        );
    }

    pub fn touch(&mut self, kind: &str, finger: Option<(u32, u32)>) {
        let finger = finger.map(|(x, y)| self.place(x, y)).map(|[x, y]| json!({"x": x, "y": y}));
        self.call(
            "Input.dispatchTouchEvent",
            json!({"type": kind, "touchPoints": finger.as_slice()}),
        );
    }

    pub fn key(&mut self, key: &str, modifiers: u8) {
        for kind in ["keyDown", "keyUp"] {
            self.call(
                "Input.dispatchKeyEvent",
                json!({"type": kind, "key": key, "modifiers": modifiers}),
            );
        }
    }

    /// Where in the window the middle of a pixel is.
    pub fn place(&mut self, x: u32, y: u32) -> [f64; 2] {
        let script = format!(
            "{{ const canvas = {CANVAS}, box = canvas.getBoundingClientRect();
                [box.left + {x}.5 * box.width / canvas.width, box.top + {y}.5 * box.height / canvas.height] }}"
        );
        serde_json::from_value(self.evaluate(&script)).unwrap()
    }
}

impl Deref for Page {
    type Target = Browser;

    fn deref(&self) -> &Browser {
        &self.0
    }
}

impl DerefMut for Page {
    fn deref_mut(&mut self) -> &mut Browser {
        &mut self.0
    }
}
