//! A document on a surface: its picture, and what input and time do to it.

mod keys;
mod pointer;
mod scroll_into_view;

use std::time::Duration;

use ctxd_input::Input;
use ctxd_lang::wording::quoted;
use ctxd_lang::{Diagnostic, Position};
use ctxd_pixels::Size;
use ctxd_scene::{Node, Rect};
use ctxd_style::Cascade;
use ctxd_text::Fonts;
use pointer::Gesture;

use super::document::{ChangeError, ElementId, fire};
use super::files::Attachments;
use super::hints;
use super::model::Model;
use super::report::{Report, Span};
use super::schema::Arg;
use super::syntax::decode;
use super::view::{Hit, Layout, Styles, Typesetter, UiState, Vec2, lay_out, paint};

/// The earliest stage of drawing that must run again.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Dirty {
    Nothing,
    Layout,
    Style,
}

/// Why [`Interface::set`] changed nothing.
#[derive(Debug, thiserror::Error)]
#[error("cannot set {}: {cause}", quoted(.target))]
pub struct SetError {
    target: String,
    cause: Box<ChangeError>,
}

/// A live interface. Every `now` is the time since any one fixed moment.
pub struct Interface {
    pub(crate) model: Model,
    pub(crate) state: UiState,
    cascade: Cascade,
    pub(crate) typesetter: Typesetter,
    screen: Rect,

    gesture: Option<Gesture>,
    /// When the tooltip of an element is due, and where.
    pending_tooltip: Option<(Duration, ElementId, Vec2)>,
    /// How many times a window has been raised, which gives each its place in the stack.
    raise_count: u64,
    /// The focus or the caret has moved, and must be scrolled into view.
    needs_scroll_to_focus: bool,

    dirty: Dirty,
    pub(crate) styles: Styles,
    pub(crate) layout: Layout,
    pub(crate) hits: Vec<Hit>,
    scene: Node,
    error: Option<Diagnostic>,
}

impl Interface {
    /// Loads a document or a [bundle](super::bundle). After an error there is no interface.
    ///
    /// `cascade` starts as [`default_cascade`](super::default_cascade).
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
        model.update_derived(&mut report);
        let screen = Rect::new(0.0, 0.0, size.width as f32, size.height as f32);
        cascade.set_size(screen.right, screen.bottom);
        for (element, args) in model.document.elements.iter().zip(&model.args) {
            let style = args.text(Arg::Style);
            if !style.is_empty() && !Styles::is_known(style, &cascade) {
                let hint = hints::for_style(style, |name| Styles::is_known(name, &cascade));
                let message = format!("no style sheet has the style {}{hint}", quoted(style));
                report.warn(element.span_of(Arg::Style), message);
            }
        }
        let mut diagnostics = report.into_diagnostics(&model.document.paths);
        let state =
            UiState { elements: vec![Default::default(); model.args.len()], ..UiState::default() };
        // Checks the styling limit on a copy, so that animations start only with the first frame.
        let mut styles = Styles::compute(&model, &state, &mut cascade.clone(), Duration::ZERO);
        styles.next_restyle = None;
        if let Some(error) = styles.error {
            diagnostics.insert(0, error);
            return (None, diagnostics);
        }
        let interface = Self {
            layout: Layout::blank(model.args.len()),
            model,
            state,
            cascade,
            typesetter: Typesetter::new(fonts),
            screen,
            gesture: None,
            pending_tooltip: None,
            raise_count: 0,
            needs_scroll_to_focus: false,
            dirty: Dirty::Style,
            styles,
            hits: Vec::new(),
            scene: Node::empty(),
            error: None,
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
        self.styles.next_restyle.into_iter().chain(self.pending_tooltip.map(|(due, ..)| due)).min()
    }

    /// Takes the error if a new frame passed a limit, so that [`Self::scene`] returned the old one.
    pub fn take_refusal(&mut self) -> Option<Diagnostic> {
        self.error.take()
    }

    /// Takes the warning if a frame had a character that no font has. An interface gives only one.
    pub fn take_warning(&mut self) -> Option<Diagnostic> {
        let missing = self.typesetter.take_missing()?;
        let mut elements = self.model.document.elements.iter().zip(&self.model.args);
        let span = elements.find_map(|(element, args)| {
            let arg = Arg::ALL.iter().find(|&&arg| args.text(arg).contains(missing.0))?;
            Some(element.span_of(*arg))
        });
        let mut report = Report::default();
        report.warn(span.unwrap_or(Span::START), missing);
        report.into_diagnostics(&self.model.document.paths).pop()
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
            // The caller turns pasted text into keys.
            Input::KeyState { .. } | Input::Text(_) => None,
        };
        fire(&self.model.document, button?)
    }

    /// Sets `ELEMENT.ARGUMENT`. After an error, nothing has changed.
    pub fn set(&mut self, target: &str, value: &str) -> Result<(), SetError> {
        let error = |cause| SetError { target: target.into(), cause: Box::new(cause) };
        let change = self.model.document.parse_change(target, value).map_err(error)?;
        let id = change.id;
        let arg = change.arg;
        self.model.set(change).map_err(error)?;
        self.model.widget(id).argument_set(self, id, arg);
        if arg == Arg::Text && self.state.focus == Some(id) {
            self.move_caret(value.len());
        }
        self.model_changed();
        Ok(())
    }

    /// Lays it out for a new size. What the user has typed and scrolled stays.
    pub fn resize(&mut self, size: Size) {
        self.screen = Rect::new(0.0, 0.0, size.width as f32, size.height as f32);
        self.cascade.set_size(self.screen.right, self.screen.bottom);
        self.invalidate(Dirty::Style);
    }

    /// The cascade, for setting a sheet or a binding. Animations that do not change keep running.
    pub fn cascade_mut(&mut self) -> &mut Cascade {
        self.dirty = Dirty::Style;
        &mut self.cascade
    }

    pub(crate) fn invalidate(&mut self, step: Dirty) {
        if step > self.dirty {
            self.dirty = step;
        }
    }

    /// Restyles, and drops the focus, tooltip or gesture of an element that is now hidden or locked.
    pub(crate) fn model_changed(&mut self) {
        self.invalidate(Dirty::Style);
        let model = &self.model;
        let state = &mut self.state;
        if state.focus.take_if(|id| !model.is_enabled(*id)).is_some() {
            state.keyboard = None;
        }
        if let Some(id) = state.focus {
            state.caret = model.args[id].text(Arg::Text).floor_char_boundary(state.caret);
        }
        let has_no_tooltip =
            |id: ElementId| !model.is_enabled(id) || model.args[id].text(Arg::Tooltip).is_empty();
        state.tooltip.take_if(|(id, _)| has_no_tooltip(*id));
        self.pending_tooltip.take_if(|(_, id, _)| has_no_tooltip(*id));
        if self.gesture.take_if(|gesture| !gesture.is_possible(model)).is_some() {
            state.active = None;
        }
    }

    fn refresh(&mut self, now: Duration) {
        if self.deadline().is_some_and(|deadline| deadline <= now) {
            self.dirty = Dirty::Style;
            if let Some((_, id, at)) = self.pending_tooltip.take_if(|(due, ..)| *due <= now) {
                self.state.tooltip = Some((id, at));
            }
        }
        match std::mem::replace(&mut self.dirty, Dirty::Nothing) {
            Dirty::Nothing => return,
            Dirty::Layout => {}
            Dirty::Style => {
                self.styles = Styles::compute(&self.model, &self.state, &mut self.cascade, now);
            }
        }
        self.error = self.styles.error.clone().or_else(|| self.redraw().err());
        if self.error.is_some() {
            // Stop animating after an error, or it would recur on every tick.
            self.styles.next_restyle = None;
        }
    }

    /// Lays out and paints. Past a limit, the old scene and its hit areas stay.
    fn redraw(&mut self) -> Result<(), Diagnostic> {
        self.typesetter.begin_frame();
        let old = std::mem::take(&mut self.layout);
        self.lay_out();
        if !self.typesetter.is_exceeded()
            && std::mem::take(&mut self.needs_scroll_to_focus)
            && self.scroll_to_focus()
        {
            self.lay_out();
        }
        self.layout.pan = self.pan_above_keyboard(old.pan);
        let painted =
            paint(&self.model, &self.state, &self.styles, &self.layout, &mut self.typesetter);
        if let Err(error) = self.typesetter.end_frame() {
            self.layout = old;
            return Err(Diagnostic::error(Position::START, error.to_string()));
        }
        (self.scene, self.hits) = painted;
        Ok(())
    }

    fn lay_out(&mut self) {
        self.layout =
            lay_out(&self.model, &self.state, &self.styles, &mut self.typesetter, self.screen);
        for (element_state, layout_box) in self.state.elements.iter_mut().zip(&self.layout.boxes) {
            // A hidden element has no box, and keeps its scroll offset until it is shown again.
            if !layout_box.rect.is_empty() && !self.typesetter.is_exceeded() {
                element_state.scroll = layout_box.scroll;
            }
        }
    }
}
