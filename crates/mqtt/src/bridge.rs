//! The loop that carries messages to the daemon, and the screen's state and events to the broker.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;
use std::io;
use std::time::{Duration, Instant};

use bytes::Bytes;
use ctxd_bind::{Connect, Files, InterfaceEvent, LinkError, LoadError, PRESS, Presenter};
use tracing::warn;

use crate::assignments::Assignments;
use crate::backlight::Backlight;
use crate::broker::{Broker, BrokerError};
use crate::discovery::{self, EventTypes};
use crate::notices::{Notice, Notices};
use crate::packet::{self, Message};
use crate::pictures::{Pictures, read_interface};
use crate::readings::Readings;
use crate::topics::{MAX_DRAW_BYTES, Route};
use crate::{Settings, Tools, events};

/// The least time between two turns, which bounds the rate of everything that reaches the daemon.
const MIN_TURN: Duration = Duration::from_millis(100);
/// Edits, a lost daemon and a changed backlight are looked for this often.
const MAX_TURN: Duration = Duration::from_secs(1);
/// How long a device has to report its new state, before a control goes back to the old one.
const SETTLE_TIME: Duration = Duration::from_secs(2);
/// The same warning is not logged again within this time.
const WARNING_INTERVAL: Duration = Duration::from_secs(60);
const MAX_WARNINGS: usize = 100;

/// Why the bridge ends.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Its own interface cannot be shown.
    #[error(transparent)]
    Interface(#[from] LoadError),
    /// The daemon refuses its first connection.
    #[error(transparent)]
    Daemon(#[from] LinkError),
    /// The broker refuses its first connection.
    #[error(transparent)]
    Broker(#[from] BrokerError),
    /// The login does not fit in a packet.
    #[error("a user name or password may have at most 65535 bytes")]
    LongLogin,
    /// The system has no thread or descriptor to spare.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Runs until the process is stopped, which makes the broker publish the will. `broker` opens a socket.
pub fn run(
    settings: Settings,
    broker: Connect,
    presenter: Presenter,
    tools: impl Tools,
) -> Result<std::convert::Infallible, Error> {
    if let Some(path) = &settings.interface {
        read_interface(path, &mut Files::default())?;
    }
    let topics = &settings.topics;
    let will = Message::new(topics.own("status"), "offline").retained();
    let hello = packet::connect(&format!("ctxd-{}", topics.name()), &will, settings.login.as_ref());
    let mut bridge = Bridge {
        broker: Broker::start(broker, hello.map_err(|_| Error::LongLogin)?, topics.clone())?,
        pictures: Pictures::new(presenter, settings.interface.clone()),
        settings,
        tools,
        assignments: Assignments::default(),
        readings: Readings::default(),
        notices: Notices::default(),
        backlight: Backlight::default(),
        event_types: EventTypes::default(),
        subscribed: BTreeSet::new(),
        published: HashMap::new(),
        warned: HashMap::new(),
        next_light: Instant::now(),
        next_image: Instant::now(),
        settles_at: None,
        has_interface: false,
    };
    loop {
        bridge.turn()?;
        bridge.wait();
    }
}

struct Bridge<T> {
    settings: Settings,
    tools: T,
    broker: Broker,
    pictures: Pictures,
    assignments: Assignments,
    readings: Readings,
    notices: Notices,
    backlight: Backlight,
    event_types: EventTypes,
    /// The bound topics that the present connection has subscribed to.
    subscribed: BTreeSet<String>,
    /// The state that the present connection has published, by topic.
    published: HashMap<String, Bytes>,
    warned: HashMap<String, Instant>,
    next_light: Instant,
    next_image: Instant,
    settles_at: Option<Instant>,
    /// Whether the picture on show has elements to set.
    has_interface: bool,
}

impl<T: Tools> Bridge<T> {
    fn turn(&mut self) -> Result<(), Error> {
        let news = self.broker.take()?;
        if news.has_connected {
            self.subscribed.clear();
            self.published.clear();
            self.next_light = Instant::now();
            self.next_image = Instant::now();
            self.settings.topics.filters().iter().for_each(|it| self.broker.subscribe(it));
        }
        if !news.has_connected && !self.pictures.presenter.is_connected() {
            // An attempt to reach a daemon on another machine can take minutes.
            self.publish_state("status", "offline");
        }
        if let Some(warning) = news.warning {
            self.warn(warning);
        }
        news.messages.into_iter().for_each(|message| self.receive(message));
        self.draw()?;
        self.subscribe_to_readings();
        self.announce();
        let is_online = self.pictures.presenter.is_connected();
        if is_online {
            self.show_notices();
            self.update_backlight().unwrap_or_else(|error| self.warn(error));
        }
        // After the subscriptions, so that whoever sees `online` can be heard.
        self.publish_state("status", if is_online { "online" } else { "offline" });
        if is_online {
            self.publish_image().unwrap_or_else(|error| self.warn(error));
        }
        Ok(())
    }

    /// Passes events on at once, until it is time for the next turn.
    fn wait(&mut self) {
        let start = Instant::now();
        let image = self.settings.image_interval.map(|_| self.next_image).filter(|it| *it > start);
        let end = image.into_iter().chain(self.settles_at).fold(start + MAX_TURN, Instant::min);
        for (deadline, wakes) in [(start + MIN_TURN, false), (end, true)] {
            while let Some(event) =
                self.pictures.presenter.wait_or_wake(deadline, wakes.then(|| self.broker.waker()))
            {
                self.forward(&event);
            }
        }
    }

    fn receive(&mut self, message: Message) {
        self.readings.receive(&message);
        let topic = message.topic.clone();
        let mistake = match self.settings.topics.route(&topic) {
            Some(Route::Draw) => return self.pictures.draw(message, false),
            Some(Route::Text) => return self.pictures.draw(message, true),
            Some(Route::Style) => return self.pictures.style(message),
            Some(Route::Set(key)) => (!self.assignments.receive(key, &message)).then(|| {
                "expected set/ELEMENT.ARGUMENT, or set/NAME of a style binding".to_owned()
            }),
            Some(Route::Notify) if message.payload.is_empty() => None,
            Some(Route::Notify) => {
                let notice = Notice::parse(&message.payload);
                notice
                    .map(|it| self.notices.push(it, Instant::now()))
                    .err()
                    .map(|it| it.to_string())
            }
            Some(Route::Light) if !self.settings.has_backlight => {
                Some("the backlight needs the daemon's --control PATH".to_owned())
            }
            Some(Route::Light) => {
                self.backlight.command(&message.payload).err().map(|it| it.to_string())
            }
            None => None,
        };
        if let Some(mistake) = mistake {
            self.warn(format_args!("{topic}: {mistake}"));
        }
    }

    fn draw(&mut self) -> Result<(), LinkError> {
        let is_anew = self.pictures.refresh(&self.tools)?;
        let has_side_effects = self.pictures.has_side_effects;
        let presenter = &mut self.pictures.presenter;
        if let Some(document) = presenter.document().filter(|_| is_anew) {
            self.readings.follow(document, &self.settings.may_subscribe);
            document.event_names().iter().for_each(|name| self.event_types.add(name));
            self.has_interface = document.has_interface();
            // A stream with side effects has a new connection, which lacks the style bindings.
            if self.has_interface || has_side_effects {
                self.assignments.forget();
            }
        }
        if self.settles_at.take_if(|time| *time <= Instant::now()).is_some() {
            presenter.forget_values();
        }
        presenter.update(&self.readings);
        presenter.send(self.assignments.envelopes(self.has_interface).as_bytes());
        Ok(())
    }

    fn subscribe_to_readings(&mut self) {
        let wanted: BTreeSet<String> = self.readings.topics().map(Into::into).collect();
        let own = || self.settings.topics.filters();
        for topic in self.subscribed.difference(&wanted).filter(|it| !own().contains(it)) {
            self.broker.unsubscribe(topic);
        }
        for topic in wanted.difference(&self.subscribed) {
            self.broker.subscribe(topic);
        }
        self.subscribed = wanted;
    }

    fn show_notices(&mut self) {
        while let Some(notice) = self.notices.pop(Instant::now()) {
            if let Err(error) = self.tools.notify(&notice) {
                self.warn(format_args!("a notice is not shown: {error}"));
            }
        }
    }

    fn update_backlight(&mut self) -> io::Result<()> {
        let is_due = self.backlight.is_pending() || Instant::now() >= self.next_light;
        if self.settings.has_backlight && is_due {
            self.next_light = Instant::now() + MAX_TURN;
            if let Some(percent) = self.backlight.reconcile(self.tools.brightness()?) {
                self.tools.set_brightness(percent)?;
                self.backlight.confirm();
            }
            self.publish_state("light", self.backlight.state());
        }
        Ok(())
    }

    fn publish_image(&mut self) -> io::Result<()> {
        let Some(interval) = self.settings.image_interval else { return Ok(()) };
        if self.broker.is_connected() && Instant::now() >= self.next_image {
            self.next_image = Instant::now() + interval;
            let png = self.tools.screenshot()?;
            if png.len() > MAX_DRAW_BYTES {
                return Err(io::Error::other("the picture of the screen is too large to publish"));
            }
            self.publish_state("image", png);
        }
        Ok(())
    }

    fn announce(&mut self) {
        if let Some(config) = discovery::config(&self.settings, &self.event_types) {
            self.publish_if_changed(config);
        }
    }

    fn forward(&mut self, event: &InterfaceEvent) {
        match events::publication(event, &self.settings.may_publish) {
            Ok(message) => message.iter().for_each(|it| self.broker.publish(it)),
            Err(error) => {
                self.warn(format_args!("a control's `{}` is refused: {error}", event.name))
            }
        }
        // A name can come from `set` or from a reference, so the document may not have shown it.
        self.event_types.add(&event.name);
        self.announce();
        self.broker
            .publish(&Message::new(self.settings.topics.own("event"), events::report(event)));
        if event.name != PRESS {
            self.settles_at = Some(Instant::now() + SETTLE_TIME);
        }
    }

    fn publish_state(&mut self, leaf: &str, payload: impl Into<Bytes>) {
        self.publish_if_changed(Message::new(self.settings.topics.own(leaf), payload).retained());
    }

    fn publish_if_changed(&mut self, message: Message) {
        if self.published.get(&message.topic) != Some(&message.payload) {
            self.broker.publish(&message);
            self.published.insert(message.topic, message.payload);
        }
    }

    fn warn(&mut self, warning: impl Display) {
        self.warned.retain(|_, time| time.elapsed() < WARNING_INTERVAL);
        let warning = warning.to_string();
        if self.warned.len() < MAX_WARNINGS && !self.warned.contains_key(&warning) {
            warn!(warning, "{{warning}}");
            self.warned.insert(warning, Instant::now());
        }
    }
}
