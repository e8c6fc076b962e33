//! Documents go in as text; what comes out is read from the layout, the pixels and the events.

mod bound;
mod changes;
mod controls;
mod files;
mod focus;
mod layout;
mod limits;
mod live;
mod mistakes;
mod modules;
mod references;
mod spec;
mod style;
mod text;
mod windows;

use std::time::Duration;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_input::{Action, Input};
use ctxd_lang::Diagnostic;
use ctxd_pixels::{Bitmap, Size};
use ctxd_scene::{Rect, Transform};
use ctxd_style::{Origin, Sheet};
use ctxd_text::Fonts;

use super::view::{LayoutBox, Part, Target};
use super::{Interface, bundle, default_cascade};

const SIZE: Size = Size::new(400, 300);

/// `body` with the first line put in front, so its own lines count from 2.
fn document(body: &str) -> String {
    format!("!GGUIML\n{body}\n")
}

fn load(bytes: &[u8], size: Size) -> (Option<Interface>, Vec<Diagnostic>) {
    Interface::new(bytes, size, &Fonts::isolated(Vec::new()), default_cascade())
}

fn with_files(body: &str, files: &[(&str, &[u8])]) -> Vec<u8> {
    bundle(document(body).as_bytes(), |path| {
        let found = files.iter().find(|(name, _)| *name == path);
        found.map(|(_, bytes)| bytes.to_vec()).ok_or(std::io::ErrorKind::NotFound.into())
    })
}

#[track_caller]
fn assert_reports(bytes: &[u8], is_error: bool, line: u32, words: &str) {
    let (interface, diagnostics) = load(bytes, SIZE);
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(600)]);
    assert_eq!(interface.is_none(), is_error, "{text}\n{diagnostics:?}");
    let is_it = |it: &Diagnostic| {
        it.is_error() == is_error && it.position.line == line && it.message.contains(words)
    };
    assert!(
        diagnostics.iter().any(is_it),
        "{text}\nwanted {words:?} on line {line}, not {diagnostics:?}"
    );
}

#[track_caller]
fn assert_error(body: &str, line: u32, words: &str) {
    assert_reports(document(body).as_bytes(), true, line, words);
}

#[track_caller]
fn assert_warning(body: &str, line: u32, words: &str) {
    assert_reports(document(body).as_bytes(), false, line, words);
}

/// Drives an interface as a user would, and records its events.
struct Harness {
    interface: Interface,
    size: Size,
    now: Duration,
    touch: bool,
    events: Vec<String>,
}

impl Harness {
    /// From a body that has no error or warning.
    #[track_caller]
    fn new(body: &str) -> Self {
        let (harness, warnings) = Self::load(document(body).as_bytes(), SIZE);
        assert_eq!(warnings, []);
        harness
    }

    #[track_caller]
    fn load(bytes: &[u8], size: Size) -> (Self, Vec<Diagnostic>) {
        let (interface, diagnostics) = load(bytes, size);
        let Some(interface) = interface else { panic!("{diagnostics:?}") };
        (Self::of(interface, size), diagnostics)
    }

    fn of(interface: Interface, size: Size) -> Self {
        Self { interface, size, now: Duration::ZERO, touch: false, events: Vec::new() }
    }

    /// Styles that the body names need not be known before the sheet comes.
    #[track_caller]
    fn styled(body: &str, sheet: &str) -> Self {
        let (mut harness, _) = Self::load(document(body).as_bytes(), SIZE);
        assert_eq!(
            harness.interface.cascade_mut().set_sheet(Origin::Client, Sheet::parse(sheet).unwrap()),
            []
        );
        harness
    }

    #[track_caller]
    fn id(&self, name: &str) -> ElementId {
        self.interface.model.document.names[name]
    }

    /// The value of `ELEMENT.ARGUMENT`, as a string would show it.
    #[track_caller]
    fn value(&self, target: &str) -> String {
        let (name, arg) = target.split_once('.').unwrap();
        self.interface.model.args[self.id(name)].get(Arg::parse(arg).unwrap()).to_string()
    }

    /// The `text` of every element that states one.
    fn texts(&self) -> Vec<String> {
        let all = self.interface.model.args.iter();
        all.filter_map(|args| Some(args.explicit(Arg::Text)?.to_string())).collect()
    }

    #[track_caller]
    fn set(&mut self, target: &str, value: &str) {
        self.interface.set(target, value).unwrap();
    }

    #[track_caller]
    fn layout_box(&mut self, name: &str) -> LayoutBox {
        self.interface.scene(self.now);
        self.interface.layout.boxes[self.id(name)].clone()
    }

    /// Left, top, width and height.
    #[track_caller]
    fn place(&mut self, name: &str) -> [i32; 4] {
        let rect = self.layout_box(name).rect;
        [rect.left, rect.top, rect.width(), rect.height()].map(|side| side as i32)
    }

    fn find(&mut self, target: Target) -> Option<[i32; 2]> {
        self.interface.scene(self.now);
        let Rect { left, top, right, bottom } =
            self.interface.hits.iter().find(|hit| hit.target == target)?.rect;
        Some([(left + right) as i32 / 2, (top + bottom) as i32 / 2])
    }

    /// The middle of a part of an element, if it can be pressed.
    fn part(&mut self, name: &str, part: Part) -> Option<[i32; 2]> {
        self.find(Target::of(self.id(name), part))
    }

    #[track_caller]
    fn middle(&mut self, name: &str) -> [i32; 2] {
        self.part(name, Part::Whole).unwrap()
    }

    fn input(&mut self, input: Input) {
        self.interface.input(&input, self.now);
        self.events.extend(self.interface.take_events());
    }

    fn pointer(&mut self, action: Action, [x, y]: [i32; 2]) {
        self.input(Input::Pointer { action, x, y, button: 1, touch: self.touch });
    }

    fn tap_at(&mut self, at: [i32; 2]) {
        self.pointer(Action::Press, at);
        self.pointer(Action::Release, at);
    }

    #[track_caller]
    fn tap(&mut self, name: &str, part: Part) {
        let at = self.part(name, part).unwrap();
        self.tap_at(at);
    }

    fn drag(&mut self, from: [i32; 2], [dx, dy]: [i32; 2]) {
        self.pointer(Action::Press, from);
        self.pointer(Action::Move, [from[0] + dx / 2, from[1] + dy / 2]);
        self.pointer(Action::Release, [from[0] + dx, from[1] + dy]);
    }

    /// Key names, with spaces between them.
    fn keys(&mut self, names: &str) {
        names.split(' ').for_each(|name| self.input(Input::Key(name.into())));
    }

    /// Lets time pass, and wakes the interface whenever it asks.
    fn wait(&mut self, milliseconds: u64) {
        let end = self.now + Duration::from_millis(milliseconds);
        while let Some(deadline) = self.interface.deadline().filter(|deadline| *deadline <= end) {
            self.now = self.now.max(deadline);
            self.interface.scene(self.now);
            self.events.extend(self.interface.take_events());
        }
        self.now = end;
    }

    #[track_caller]
    fn refusal(&mut self, target: &str, value: &str) -> String {
        self.interface.set(target, value).unwrap_err().to_string()
    }

    fn fired(&mut self) -> Vec<String> {
        std::mem::take(&mut self.events)
    }

    fn picture(&mut self) -> Bitmap {
        ctxd_raster::render(&self.interface.scene(self.now), self.size).unwrap()
    }

    fn rgb(&mut self, [x, y]: [i32; 2]) -> [u8; 3] {
        let pixel = self
            .interface
            .scene(self.now)
            .transformed(Transform::from_translate(-x as f32, -y as f32));
        let [r, g, b, _] = ctxd_raster::render(&pixel, Size::new(1, 1)).unwrap().pixel(0, 0);
        [r, g, b]
    }
}
