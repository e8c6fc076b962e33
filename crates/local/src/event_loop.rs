//! A local display's thread.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ctxd_display::{Feed, OnExit, Retry};
use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, eventfd, poll};

use crate::console::{Console, Ownership};
use crate::evdev::{Command, InputDevices, Scope, Touch};
use crate::screen::Screen;

/// How often to look for what the kernel does not announce: a console that a login prompt has reset,
/// a change of mode, and new input devices.
const CHECK_INTERVAL: Duration = Duration::from_millis(500);

/// Ends the thread's wait. It may be used in a signal handler.
pub struct Waker(OwnedFd);

impl Waker {
    pub fn wake(&self) {
        let _ = rustix::io::write(&self.0, &1u64.to_ne_bytes());
    }
}

pub struct EventLoop {
    feed: Feed,
    screen: Screen,
    console: Console,
    inputs: InputDevices,
    waker: Arc<Waker>,
    retry: Retry,
    next_check: Instant,
}

impl EventLoop {
    pub fn new(feed: Feed, screen: Screen, touch: Touch) -> io::Result<Self> {
        let waker = Arc::new(Waker(eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?));
        let shared = Arc::clone(&waker);
        feed.on_change(move || shared.wake());
        Ok(Self {
            console: Console::new(Arc::clone(&waker)),
            inputs: InputDevices::new(touch, feed.options().rotation),
            feed,
            screen,
            waker,
            retry: Retry::default(),
            next_check: Instant::now(),
        })
    }

    pub fn run(mut self) {
        loop {
            let is_last = self.feed.is_stopping();
            self.update();
            if is_last {
                break;
            }
            self.wait();
            self.read_input();
        }
        // The console draws its text again only on a device that is free.
        let was_showing = self.screen.close();
        self.console.give_back();
        if was_showing && self.feed.options().on_exit == OnExit::Off {
            self.screen.switch_off();
        }
    }

    fn update(&mut self) {
        if self.console.take_switch_request() {
            self.leave();
            self.console.allow_switch();
            self.next_check = Instant::now();
        }
        let now = Instant::now();
        if now >= self.next_check {
            self.next_check = now + CHECK_INTERVAL;
            let outcome = self.check(now).and_then(|()| self.draw(now));
            self.retry.record(outcome);
        } else if !self.retry.is_failing {
            let outcome = self.draw(now);
            self.retry.record(outcome);
        }
    }

    fn check(&mut self, now: Instant) -> anyhow::Result<()> {
        self.follow_switch();
        if self.console.ownership() == Ownership::Background {
            return Ok(());
        }
        let opened = self.screen.open();
        if opened.is_ok() && self.console.claim(self.screen.has_console()) {
            self.screen.invalidate();
        }
        self.scan_inputs(now);
        opened
    }

    fn draw(&mut self, now: Instant) -> anyhow::Result<()> {
        self.screen.draw(&mut self.feed, self.inputs.cursor(now))
    }

    /// Follows the user to another console, or back.
    fn follow_switch(&mut self) {
        let was_in_background = self.console.ownership() == Ownership::Background;
        self.console.read_active();
        match (was_in_background, self.console.ownership() == Ownership::Background) {
            (false, true) => self.leave(),
            (true, false) => self.feed.restart_idle_time(),
            _ => {}
        }
    }

    fn leave(&mut self) {
        self.inputs.close().into_iter().for_each(|input| self.feed.send_input(input));
        self.screen.yield_to_console();
    }

    fn scan_inputs(&mut self, now: Instant) {
        let scope = match self.console.ownership() {
            Ownership::Held | Ownership::NoConsole => Scope::All,
            Ownership::Shared => Scope::Pointers,
            Ownership::OtherScreen | Ownership::Background => Scope::TouchScreens,
        };
        // While the screen is gone, the keyboard must still be able to switch consoles.
        let releases = self.inputs.scan(scope, self.screen.size(), now);
        releases.into_iter().for_each(|input| self.feed.send_input(input));
    }

    fn wait(&mut self) {
        let switches = self.console.switches().map(|file| PollFd::new(file, PollFlags::PRI));
        let has_console = switches.is_some();
        let readable = self.inputs.files().map(|file| PollFd::new(file, PollFlags::IN));
        let woken = PollFd::new(&self.waker.0, PollFlags::IN);
        let mut files: Vec<_> = switches.into_iter().chain(readable).chain([woken]).collect();
        let timeout = Timespec::try_from(self.next_check.saturating_duration_since(Instant::now()));
        // A signal interrupts it, which is as good as being woken.
        let _ = poll(&mut files, Some(&timeout.unwrap_or_default()));
        if has_console && !files[0].revents().is_empty() {
            self.next_check = Instant::now();
            if self.console.ownership() == Ownership::Shared {
                self.screen.invalidate();
            }
        }
        let _ = rustix::io::read(&self.waker.0, &mut [0; 8]);
    }

    fn read_input(&mut self) {
        for command in self.inputs.read(self.console.layout(), Instant::now()) {
            match command {
                Command::Send(input) => self.feed.send_input(input),
                Command::SwitchConsole(number) => self.console.switch_to(number),
                Command::Quit => interrupt_if_interactive(),
            }
        }
    }
}

/// Does what Ctrl+C would in the terminal that started ctxd. A service has no terminal, and goes on.
fn interrupt_if_interactive() {
    use rustix::process::{Signal, getpid, kill_process};

    if std::fs::File::open("/dev/tty").is_ok() {
        let _ = kill_process(getpid(), Signal::INT);
    }
}
