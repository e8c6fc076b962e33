//! A document on a surface: its picture, and what input and time do to it.

mod edit;
mod keys;
mod pointer;
mod reveal;

use std::time::Duration;

use ctxd_input::Input;
use ctxd_lang::wording::quoted;
use ctxd_lang::{Diagnostic, Position};
use ctxd_pixels::Size;
use ctxd_scene::{Node, Rect};
use ctxd_style::Cascade;
use ctxd_text::Fonts;
use pointer::Gesture;

use super::document::{Id, fire};
use super::files::Attachments;
use super::model::Model;
use super::report::Report;
use super::schema::Arg;
use super::syntax::decode;
use super::view::{Hit, Layout, Looks, Pair, State, Typesetter, lay_out, paint};

/// The first step of drawing that has to be done again.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stale {
    Nothing,
    Layout,
    Style,
}

/// A live interface. Every `now` is the time since any one fixed moment.
pub struct Interface {
    model: Model,
    state: State,
    cascade: Cascade,
    typesetter: Typesetter,
    screen: Rect,

    gesture: Option<Gesture>,
    /// When the tooltip of an element is due, and where.
    pending_tooltip: Option<(Duration, Id, Pair)>,
    raises: u64,
    /// The focus or the caret has moved, and must be scrolled into view.
    reveal: bool,

    stale: Stale,
    looks: Looks,
    layout: Layout,
    hits: Vec<Hit>,
    scene: Node,
    refusal: Option<Diagnostic>,
}

impl Interface {
    /// Loads a document or a [bundle](super::bundle). After an error there is no interface.
    ///
    /// `cascade` starts as [`themed`](super::themed).
    pub fn new(
        document: &[u8],
        size: Size,
        fonts: &Fonts,
        mut cascade: Cascade,
    ) -> (Option<Self>, Vec<Diagnostic>) {
        let mut report = Report::default();
        let (document, attachments) = Attachments::unpack(document);
        let text = decode(&document, 0, &mut report);
        let mut model = Model::load(&text, attachments, None, &mut report);
        if report.failed() {
            return (None, report.into_diagnostics(&model.document.paths));
        }
        model.settle(&mut report);
        let screen = Rect::new(0.0, 0.0, size.width as f32, size.height as f32);
        cascade.set_size(screen.right, screen.bottom);
        for (element, settings) in model.document.elements.iter().zip(&model.settings) {
            let style = settings.text(Arg::Style);
            if !style.is_empty() && !Looks::is_known(style, &cascade) {
                let message = format!("no style sheet has the style {}", quoted(style));
                report.warn(element.span_of(Arg::Style), message);
            }
        }
        let mut diagnostics = report.into_diagnostics(&model.document.paths);
        let state =
            State { elements: vec![Default::default(); model.settings.len()], ..State::default() };
        // A trial on a copy, since animations must start with the first picture.
        let mut looks = Looks::compute(&model, &state, &mut cascade.clone(), Duration::ZERO);
        looks.wake = None;
        if let Some(refusal) = looks.refusal {
            diagnostics.insert(0, refusal);
            return (None, diagnostics);
        }
        let interface = Self {
            layout: Layout::blank(model.settings.len()),
            model,
            state,
            cascade,
            typesetter: Typesetter::new(fonts),
            screen,
            gesture: None,
            pending_tooltip: None,
            raises: 0,
            reveal: false,
            stale: Stale::Style,
            looks,
            hits: Vec::new(),
            scene: Node::empty(),
            refusal: None,
        };
        (Some(interface), diagnostics)
    }

    /// The picture at `now`. It costs nothing while nothing has changed.
    pub fn scene(&mut self, now: Duration) -> Node {
        self.refresh(now);
        self.scene.clone()
    }

    /// When the picture next changes by itself, as of the last [`Self::scene`].
    pub fn deadline(&self) -> Option<Duration> {
        self.looks.wake.into_iter().chain(self.pending_tooltip.map(|(due, ..)| due)).min()
    }

    /// The limit that a new picture passed, if the last [`Self::scene`] is the old one. Given once.
    pub fn take_refusal(&mut self) -> Option<Diagnostic> {
        self.refusal.take()
    }

    /// Handles one event. If that fires a button, gives its line for the client, without the LF.
    pub fn input(&mut self, input: &Input, now: Duration) -> Option<String> {
        self.refresh(now);
        let button = match *input {
            Input::Pointer { action, x, y, button, touch } => {
                self.pointer(action, [x as f32, y as f32], button, touch, now)
            }
            Input::Wheel { x, y, dx, dy } => {
                self.wheel([x as f32, y as f32], [dx, dy]);
                None
            }
            Input::Leave => {
                self.hover(None, now);
                None
            }
            Input::Key(ref name) => self.physical_key(name),
        };
        fire(&self.model.document, button?)
    }

    /// Sets `ELEMENT.ARGUMENT`. After an error, nothing has changed.
    pub fn set(&mut self, target: &str, value: &str) -> Result<(), String> {
        let refusal = |why| format!("cannot set {}: {why}", quoted(target));
        let change = self.model.document.parse_change(target, value).map_err(refusal)?;
        let (id, arg) = (change.id, change.arg);
        self.model.set(change).map_err(refusal)?;
        let handling = &mut self.state.elements[id];
        match arg {
            Arg::Appearance => handling.minimized = false,
            Arg::Alignment | Arg::Position | Arg::Scale => handling.placed = None,
            Arg::Text if self.state.focus == Some(id) => self.move_caret(value.len()),
            _ => {}
        }
        self.model_changed();
        Ok(())
    }

    /// For a new sheet or binding. Animations that it leaves alone carry on.
    pub fn cascade_mut(&mut self) -> &mut Cascade {
        self.stale = Stale::Style;
        &mut self.cascade
    }

    fn invalidate(&mut self, step: Stale) {
        if step > self.stale {
            self.stale = step;
        }
    }

    /// Lets go of whatever has been hidden or locked.
    fn model_changed(&mut self) {
        self.invalidate(Stale::Style);
        let (model, state) = (&self.model, &mut self.state);
        if state.focus.take_if(|id| !model.is_live(*id)).is_some() {
            state.keyboard = None;
        }
        if let Some(id) = state.focus {
            state.caret = model.settings[id].text(Arg::Text).floor_char_boundary(state.caret);
        }
        let is_mute =
            |id: Id| !model.is_live(id) || model.settings[id].text(Arg::Tooltip).is_empty();
        state.tooltip.take_if(|(id, _)| is_mute(*id));
        self.pending_tooltip.take_if(|(_, id, _)| is_mute(*id));
        if self.gesture.take_if(|gesture| !gesture.is_possible(model)).is_some() {
            state.active = None;
        }
    }

    fn refresh(&mut self, now: Duration) {
        if self.deadline().is_some_and(|deadline| deadline <= now) {
            self.stale = Stale::Style;
            if let Some((_, id, at)) = self.pending_tooltip.take_if(|(due, ..)| *due <= now) {
                self.state.tooltip = Some((id, at));
            }
        }
        match std::mem::replace(&mut self.stale, Stale::Nothing) {
            Stale::Nothing => return,
            Stale::Layout => {}
            Stale::Style => {
                self.looks = Looks::compute(&self.model, &self.state, &mut self.cascade, now);
            }
        }
        self.refusal = self.looks.refusal.clone().or_else(|| self.redraw().err());
        if self.refusal.is_some() {
            // An animation would try again thirty times a second.
            self.looks.wake = None;
        }
    }

    /// Past a limit, the old picture stays, and answers the pointer.
    fn redraw(&mut self) -> Result<(), Diagnostic> {
        self.typesetter.begin_frame();
        let old = std::mem::take(&mut self.layout);
        self.lay_out();
        if !self.typesetter.is_spent() && std::mem::take(&mut self.reveal) && self.scroll_to_focus()
        {
            self.lay_out();
        }
        self.layout.pan = self.pan_above_keyboard(old.pan);
        let painted =
            paint(&self.model, &self.state, &self.looks, &self.layout, &mut self.typesetter);
        if let Some(reason) = self.typesetter.end_frame() {
            self.layout = old;
            return Err(Diagnostic::error(Position::START, reason));
        }
        (self.scene, self.hits) = painted;
        Ok(())
    }

    fn lay_out(&mut self) {
        self.layout =
            lay_out(&self.model, &self.state, &self.looks, &mut self.typesetter, self.screen);
        for (handling, frame) in self.state.elements.iter_mut().zip(&self.layout.frames) {
            // A hidden element has no frame, and keeps its place for when it returns.
            if !frame.rect.is_empty() && !self.typesetter.is_spent() {
                handling.scroll = frame.scroll;
            }
        }
    }
}

#[cfg(test)]
impl Interface {
    pub(super) fn model(&self) -> &Model {
        &self.model
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(super) fn hits(&self) -> &[Hit] {
        &self.hits
    }
}
