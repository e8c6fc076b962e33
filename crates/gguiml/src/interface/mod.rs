//! A document on a surface: its picture, and what input and time do to it.

mod arrows;
mod events;
mod keys;
mod menu;
mod pointer;
mod scroll_into_view;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use ctxd_gguiml_lang::document::{ChangeError, ElementId, fire};
use ctxd_gguiml_lang::files::Attachments;
use ctxd_gguiml_lang::hint_for_style;
use ctxd_gguiml_lang::report::{Report, Span};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::syntax::decode;
use ctxd_gguiml_lang::value::Value;
use ctxd_input::Input;
use ctxd_lang::wording::quoted;
use ctxd_lang::{Diagnostic, Position};
use ctxd_pixels::Size;
use ctxd_scene::{Node, Rect};
use ctxd_style::Cascade;
use ctxd_text::Fonts;
use events::EventQueue;
use pointer::Gesture;

use super::model::Model;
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

/// The names of an interface's elements. A clone is cheap, and can go to another thread.
#[derive(Clone)]
pub struct ElementNames(Arc<HashMap<Arc<str>, ElementId>>);

impl ElementNames {
    /// Whether [`Interface::set`] could find the element `name`, which may be a number such as `@3`.
    pub fn may_contain(&self, name: &str) -> bool {
        name.starts_with('@') || self.0.contains_key(name)
    }
}

/// Whether both are of the same interface.
impl PartialEq for ElementNames {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// A live interface. Every `now` is the time since any one fixed moment.
pub struct Interface {
    pub(crate) model: Model,
    pub(crate) state: UiState,
    cascade: Cascade,
    pub(crate) typesetter: Typesetter,
    screen: Rect,

    /// The latest time that the caller gave.
    now: Duration,
    events: EventQueue,
    gesture: Option<Gesture>,
    /// When the tooltip of an element is due, and where.
    pending_tooltip: Option<(Duration, ElementId, Vec2)>,
    /// How many times a window has been raised, which gives each its place in the stack.
    raise_count: u64,
    /// The focus or the caret has moved, and must be scrolled into view.
    needs_scroll_to_focus: bool,
    /// The controls that keys have focused since they last reached them all.
    visited: HashSet<ElementId>,

    /// When an animated image next changes.
    next_image_frame: Option<Duration>,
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
        model.fonts = fonts.clone();
        model.derive(&mut report);
        let screen = Rect::new(0.0, 0.0, size.width as f32, size.height as f32);
        cascade.set_size(screen.right, screen.bottom);
        for (element, args) in model.document.elements.iter().zip(&model.args) {
            crate::icons::check(element, args, &mut report);
            let style = args.text(Arg::Style);
            if !style.is_empty() && !Styles::is_known(style, &cascade) {
                let hint = hint_for_style(style, |name| Styles::is_known(name, &cascade));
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
            now: Duration::ZERO,
            events: EventQueue::default(),
            gesture: None,
            pending_tooltip: None,
            raise_count: 0,
            needs_scroll_to_focus: false,
            visited: HashSet::new(),
            next_image_frame: None,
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

    /// When [`Self::scene`] must next be called, since the picture changes or an event is due.
    pub fn deadline(&self) -> Option<Duration> {
        let repeat = self.gesture.and_then(|gesture| gesture.next_repeat);
        [self.restyle_deadline(), self.events.deadline(), repeat, self.next_image_frame]
            .into_iter()
            .flatten()
            .min()
    }

    /// Takes the lines for the client that input and time have given so far, each without its LF.
    pub fn take_events(&mut self) -> Vec<String> {
        self.events.take()
    }

    /// Ends the interface. Returns the lines that the client has yet to get, due or not.
    pub fn into_events(mut self) -> Vec<String> {
        self.events.flush();
        self.events.take()
    }

    /// How many elements it has, which is what the cost of a frame follows.
    pub fn element_count(&self) -> usize {
        self.model.args.len()
    }

    /// The names that [`Self::set`] knows.
    pub fn element_names(&self) -> ElementNames {
        ElementNames(Arc::clone(&self.model.document.names))
    }

    fn restyle_deadline(&self) -> Option<Duration> {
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

    /// Handles one touch, key or turn of the wheel.
    pub fn input(&mut self, input: &Input, now: Duration) {
        self.refresh(now);
        let fired = match *input {
            Input::Pointer { action, x, y, button, touch } => {
                self.pointer(action, [x as f32, y as f32], button, touch, now)
            }
            Input::Wheel { x, y, dx, dy } => {
                self.wheel([x as f32, y as f32], [dx, dy]);
                None
            }
            Input::Leave => {
                self.hover(None, now);
                // The release may never come.
                self.gesture.iter_mut().for_each(|gesture| gesture.next_repeat = None);
                None
            }
            Input::Key(ref name) => self.physical_key(name),
            // The caller turns pasted text into keys.
            Input::KeyState { .. } | Input::Text(_) => None,
        };
        if let Some(id) = fired {
            self.fire(id);
        }
    }

    /// Sends the event of an element, if it has one.
    pub(crate) fn fire(&mut self, id: ElementId) {
        if let Some(line) = fire(&self.model.document, id) {
            self.events.push(line);
        }
    }

    /// Like [`Self::fire`] during a drag, where only the latest of events in quick succession is sent.
    pub(crate) fn fire_limited(&mut self, id: ElementId) {
        if let Some(line) = fire(&self.model.document, id) {
            self.events.push_limited(id, line, self.now);
        }
    }

    /// Sets a control's `value` on the user's behalf, and says whether it was accepted.
    pub(crate) fn set_value(&mut self, id: ElementId, value: Value) -> bool {
        let is_accepted = self.model.set_by_user(id, Arg::Value, value);
        self.model_changed();
        is_accepted
    }

    /// Sets `ELEMENT.ARGUMENT`. After an error, nothing has changed.
    pub fn set(&mut self, target: &str, value: &str) -> Result<(), SetError> {
        let error = |cause| SetError { target: target.into(), cause: Box::new(cause) };
        let change = self.model.document.parse_change(target, value).map_err(error)?;
        let id = change.id;
        let arg = change.arg;
        let changed = self.model.set(change).map_err(error)?;
        let is_tested = |arg: &Arg| self.cascade.tests_attribute(arg.name());
        let restyles = changed.affects_styles || changed.args.iter().any(is_tested);
        self.invalidate(if restyles { Dirty::Style } else { Dirty::Layout });
        self.model.widget(id).argument_set(self, id, arg);
        if arg == Arg::Text && self.state.focus == Some(id) {
            self.move_caret(value.len());
        }
        self.drop_stale_state();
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

    /// To be called after the user has changed an argument.
    pub(crate) fn model_changed(&mut self) {
        self.invalidate(Dirty::Style);
        self.drop_stale_state();
    }

    /// Drops the focus, menu, tooltip or gesture of an element that is now hidden or locked.
    fn drop_stale_state(&mut self) {
        self.close_stale_menu();
        let model = &self.model;
        let state = &mut self.state;
        if state.focus.take_if(|id| !model.is_enabled(*id)).is_some() {
            state.keyboard = None;
            state.is_adjusting = false;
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
            state.held = None;
        }
    }

    fn refresh(&mut self, now: Duration) {
        self.now = now;
        self.events.advance(now);
        self.repeat(now);
        if self.restyle_deadline().is_some_and(|deadline| deadline <= now) {
            self.dirty = Dirty::Style;
            if let Some((_, id, at)) = self.pending_tooltip.take_if(|(due, ..)| *due <= now) {
                self.state.tooltip = Some((id, at));
            }
        }
        if self.next_image_frame.is_some_and(|due| due <= now) {
            self.invalidate(Dirty::Layout);
        }
        match std::mem::replace(&mut self.dirty, Dirty::Nothing) {
            Dirty::Nothing => return,
            Dirty::Layout => {}
            Dirty::Style => {
                self.styles = Styles::compute(&self.model, &self.state, &mut self.cascade, now);
            }
        }
        self.next_image_frame = self.model.animate(now);
        self.error = self.styles.error.clone().or_else(|| self.redraw().err());
        if self.error.is_some() {
            // Stop animating after an error, or it would recur on every tick.
            self.styles.next_restyle = None;
            self.next_image_frame = None;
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
        if let Some(menu) = &mut self.state.menu {
            menu.scroll = self.layout.menu.scroll;
            menu.reveals_cursor = false;
        }
        for (element_state, layout_box) in self.state.elements.iter_mut().zip(&self.layout.boxes) {
            // A hidden element has no box, and keeps its scroll offset until it is shown again.
            if !layout_box.rect.is_empty() && !self.typesetter.is_exceeded() {
                element_state.scroll = layout_box.scroll;
            }
        }
    }
}
