//! One open input device.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

use ctxd_input::{Action, Input};

use super::codes::*;
use super::keyboard::{KeyboardDecoder, MODIFIERS};
use super::pointer::{BUTTONS, Calibration, Pointer, PointerDecoder, PointerKind};
use super::{Command, Layout, Scope, kernel};

/// Events in one read. The rest wait, so that a busy device cannot hold up drawing.
const BATCH: usize = 256;

pub struct InputDevice {
    pub file: File,
    pub name: String,
    capabilities: Capabilities,
    pointer: Option<PointerDecoder>,
    keyboard: Option<KeyboardDecoder>,
    /// Whether it is still to be kept from the console and other programs. Its keys count only then.
    awaits_grab: bool,
    /// Whether the kernel has dropped events, which spoils the rest of that report.
    is_dropping: bool,
}

pub fn open_file(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path)
}

impl InputDevice {
    /// Gives `None` if it has nothing within `scope`. A keyboard is grabbed, and so is any device
    /// that `is_exclusive`.
    pub fn open(path: &Path, scope: Scope, is_exclusive: bool) -> io::Result<Option<Self>> {
        let file = open_file(path)?;
        let capabilities = kernel::capabilities(&file)?;
        let kind = PointerKind::of(&capabilities)
            .filter(|&kind| scope != Scope::TouchScreens || kind == PointerKind::TouchScreen);
        let keyboard = KeyboardDecoder::new(&capabilities).filter(|_| scope == Scope::All);
        if kind.is_none() && keyboard.is_none() {
            return Ok(None);
        }
        let has_slots = capabilities.has_slots();
        let axes = match capabilities.position_axes() {
            Some(_) => kernel::position_axes(&file, has_slots)?,
            None => Default::default(),
        };
        let ranges = axes.map(|axis| axis.minimum..=axis.maximum);
        let calibration = calibration(&file).unwrap_or(Calibration::NONE);
        let mut device = Self {
            name: kernel::name(&file).unwrap_or_default(),
            file,
            capabilities,
            pointer: kind.map(|kind| PointerDecoder::new(kind, has_slots, ranges, calibration)),
            awaits_grab: is_exclusive || keyboard.is_some(),
            keyboard,
            is_dropping: false,
        };
        // The report is left open: a position from before ctxd came is no input.
        for event in device.state()? {
            if let Some(decoder) = &mut device.pointer {
                decoder.record(event);
            }
        }
        device.try_grab();
        Ok(Some(device))
    }

    pub fn pointer_kind(&self) -> Option<PointerKind> {
        self.pointer.as_ref().map(PointerDecoder::kind)
    }

    /// It waits until no modifier is down. The console would miss the release, and keep it down.
    pub fn try_grab(&mut self) {
        let is_calm = |keys: CodeSet| !MODIFIERS.iter().any(|&code| keys.has(code));
        if self.awaits_grab && kernel::pressed_keys(&self.file).is_ok_and(is_calm) {
            self.awaits_grab = kernel::grab(&self.file).is_err();
        }
    }

    /// Decodes the events that are waiting. It fails once the device is gone.
    pub fn read(
        &mut self,
        pointer: &mut Pointer,
        layout: &dyn Layout,
        commands: &mut Vec<Command>,
    ) -> io::Result<()> {
        let mut buffer = [0; Event::BYTES * BATCH];
        let length = match self.file.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(()),
            outcome => outcome?,
        };
        for event in buffer[..length].as_chunks().0.iter().map(Event::parse) {
            match (event.kind, event.code) {
                (EV_SYN, SYN_DROPPED) => self.is_dropping = true,
                (EV_SYN, SYN_REPORT) if self.is_dropping => {
                    self.is_dropping = false;
                    for event in self.state()?.into_iter().chain([Event::REPORT]) {
                        self.decode(event, pointer, layout, commands);
                    }
                }
                _ if self.is_dropping => {}
                _ => self.decode(event, pointer, layout, commands),
            }
        }
        self.try_grab();
        Ok(())
    }

    /// The releases that are owed when it goes.
    pub fn release_all(&mut self, pointer: &Pointer) -> Vec<Input> {
        let buttons = self.pointer.iter_mut().flat_map(|decoder| decoder.release_all(pointer));
        buttons.chain(self.keyboard.iter_mut().flat_map(KeyboardDecoder::release_all)).collect()
    }

    fn decode(
        &mut self,
        event: Event,
        pointer: &mut Pointer,
        layout: &dyn Layout,
        commands: &mut Vec<Command>,
    ) {
        if let Some(keyboard) = self.keyboard.as_mut().filter(|_| !self.awaits_grab) {
            keyboard.decode(event, layout, commands);
        }
        let Some(decoder) = &mut self.pointer else { return };
        let is_motion = |it: &Command| {
            matches!(it, Command::Send(Input::Pointer { action: Action::Move, touch: false, .. }))
        };
        for command in decoder.decode(event, pointer).into_iter().map(Command::Send) {
            // A mouse may report a thousand times a second.
            commands.pop_if(|last| is_motion(last) && is_motion(&command));
            commands.push(command);
        }
    }

    /// Events that set the keys, buttons and positions to what they are now.
    fn state(&self) -> io::Result<Vec<Event>> {
        let pressed = kernel::pressed_keys(&self.file)?;
        let keys = MODIFIERS.iter().chain(&BUTTONS).chain([&BTN_TOUCH]);
        let mut events: Vec<_> =
            keys.map(|&code| Event::new(EV_KEY, code, pressed.has(code).into())).collect();
        let typed = self.keyboard.iter().flat_map(KeyboardDecoder::keys_down);
        events.extend(
            typed.filter(|&code| !pressed.has(code)).map(|code| Event::new(EV_KEY, code, 0)),
        );
        let absolute = |code, value| Event::new(EV_ABS, code, value);
        if self.capabilities.has_slots() {
            let slots = kernel::slot_axis(&self.file)?;
            for code in [ABS_MT_TRACKING_ID, ABS_MT_POSITION_X, ABS_MT_POSITION_Y] {
                for (slot, value) in (0..=slots.maximum).zip(kernel::slot_values(&self.file, code)?)
                {
                    events.extend([absolute(ABS_MT_SLOT, slot), absolute(code, value)]);
                }
            }
            events.push(absolute(ABS_MT_SLOT, slots.value));
        } else if self.capabilities.position_axes().is_some() {
            let [x, y] = kernel::position_axes(&self.file, false)?;
            events.extend([absolute(ABS_X, x.value), absolute(ABS_Y, y.value)]);
        }
        Ok(events)
    }
}

fn calibration(device: &File) -> Option<Calibration> {
    let number = device.metadata().ok()?.rdev();
    let (major, minor) = (rustix::fs::major(number), rustix::fs::minor(number));
    Calibration::from_udev(&fs::read_to_string(format!("/run/udev/data/c{major}:{minor}")).ok()?)
}
