//! The MQTT bridge: a client of both a broker and a daemon.
//!
//! `broker` has a thread that reads packets into the [`Inbox`], which keeps the newest message of each
//! topic. The loop in `bridge` empties that at a bounded rate, and holds all that the screen should
//! show, so that it can put it back on a new daemon. Only those two modules and `pictures` do I/O.
//!
//! This crate is internal to ctxd: any release may change its interface.

#![cfg_attr(not(test), warn(unused_crate_dependencies))]

mod assignments;
mod backlight;
mod bridge;
mod broker;
mod discovery;
mod events;
mod inbox;
mod notices;
mod packet;
mod pictures;
mod readings;
mod topics;

use std::io;
use std::path::PathBuf;
use std::time::Duration;

pub use assignments::Assignments;
pub use backlight::Backlight;
pub use bridge::{Error, run};
pub use events::publication;
pub use inbox::Inbox;
pub use notices::Notice;
pub use packet::{Decoder, Login, Message, Packet};
pub use readings::Readings;
pub use topics::{Filter, Name, Route, Topics, prefix};

/// The bridge's own configuration. No message changes it.
pub struct Settings {
    /// The screen's name and groups.
    pub topics: Topics,
    /// For a broker that asks for one.
    pub login: Option<Login>,
    /// The GGUIML file that shows while no `draw` topic has a picture.
    pub interface: Option<PathBuf>,
    /// The topics that an interface may bind to.
    pub may_subscribe: Vec<Filter>,
    /// The topics that its controls may publish to.
    pub may_publish: Vec<Filter>,
    /// Where Home Assistant looks for devices; `None` announces nothing.
    pub discovery_prefix: Option<String>,
    /// Whether the daemon's backlight can be reached.
    pub has_backlight: bool,
    /// The time between pictures of the screen; `None` publishes none.
    pub image_interval: Option<Duration>,
}

/// A `draw` payload, made ready for a daemon.
pub enum Content {
    /// The text of a GGUIML document.
    Interface(Vec<u8>),
    /// Bytes to be written as they are.
    Stream {
        /// They replace the picture.
        bytes: Vec<u8>,
        /// Whether they may change the connection for good, as `mode=console` does.
        has_side_effects: bool,
    },
}

/// What the bridge shares with the other tools: `send`, `notify` and `ctl`. Errors are logged as they are.
pub trait Tools {
    /// Finds a payload's language, unless it `is_text`. It opens no file.
    fn encode(&self, payload: &[u8], is_text: bool) -> io::Result<Content>;
    /// Returns once the daemon has the notice.
    fn notify(&self, notice: &Notice) -> io::Result<()>;
    /// The percentage that the daemon was last given, if any.
    fn brightness(&self) -> io::Result<Option<u8>>;
    /// From 0 to 100.
    fn set_brightness(&self, percent: u8) -> io::Result<()>;
    /// The framebuffer as a PNG.
    fn screenshot(&self) -> io::Result<Vec<u8>>;
}
