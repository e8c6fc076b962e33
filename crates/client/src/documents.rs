//! Shows a client's documents, and keeps its interface and style sheets.

use std::time::{Duration, Instant};

use ctxd_gguiml::{ElementNames, Interface};
use ctxd_input::Input;
use ctxd_lang::Diagnostic;
use ctxd_picture::Fit;
use ctxd_pixels::Size;
use ctxd_protocol::escape::Envelope;
use ctxd_scene::{Node, Update};
use ctxd_style::{Cascade, Origin, Sheet};
use ctxd_text::Fonts;

use super::output::{ClientSink, Output};
use super::playback::{self, Playback};
use super::{Settings, Theme};
use crate::language::{self, Content, DocumentReader, Environment, Loaded};

/// While values arrive faster than they are read, frames are this far apart: the longer of a fixed
/// time and one for each element, so that drawing stays a small share of the work at any size.
const BURST_INTERVAL: Duration = Duration::from_millis(100);
const BURST_INTERVAL_PER_ELEMENT: Duration = Duration::from_micros(100);

/// Why a value was not set.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum SetError {
    #[error("the `set` envelope takes NAME=VALUE")]
    NoAssignment,
    #[error("there is no GGUIML interface to set a value of; send one first")]
    NoInterface,
    #[error("{0}")]
    Argument(ctxd_gguiml::SetError),
    #[error("{}", .0.message)]
    Binding(Diagnostic),
}

pub(super) struct Documents {
    canvas: Size,
    fonts: Fonts,
    styles: Styles,
    interface: Option<Interface>,
    /// The hash of the interface's picture on show.
    shown: Option<u64>,
    /// There is never both this and an interface.
    playback: Option<Playback>,
    has_shown_image: bool,
    started: Instant,
}

impl Documents {
    pub fn new(settings: &Settings, now: Instant) -> Self {
        Self {
            canvas: settings.canvas,
            fonts: settings.fonts.clone(),
            styles: Styles {
                host_sheet: settings.style.clone(),
                theme: settings.theme,
                is_page_transparent: false,
                cascade: None,
            },
            interface: None,
            shown: None,
            playback: None,
            has_shown_image: false,
            started: now,
        }
    }

    pub fn has_interface(&self) -> bool {
        self.interface.is_some()
    }

    pub fn element_names(&self) -> Option<ElementNames> {
        self.interface.as_ref().map(Interface::element_names)
    }

    /// How long a frame may be put off during a burst of values.
    pub fn max_frame_delay(&self) -> Duration {
        let elements = self.interface.as_ref().map_or(0, Interface::element_count);
        BURST_INTERVAL.max(BURST_INTERVAL_PER_ELEMENT * elements as u32)
    }

    pub fn is_on_first_pass(&self) -> bool {
        self.playback.as_ref().is_some_and(Playback::is_on_first_pass)
    }

    /// Also stops an animation.
    pub fn drop_interface(&mut self) {
        self.playback = None;
        self.interface = None;
        self.shown = None;
    }

    /// Lays the interface out again, and later documents too.
    pub fn resize(&mut self, canvas: Size) {
        self.canvas = canvas;
        self.shown = None;
        if let Some(interface) = &mut self.interface {
            interface.resize(canvas);
        }
    }

    /// Whether an interface has no background unless the client's own sheet gives it one.
    pub fn set_page_transparent(&mut self, is_transparent: bool) {
        self.styles.is_page_transparent = is_transparent;
        let cascades = self.styles.cascade.iter_mut();
        for cascade in cascades.chain(self.interface.iter_mut().map(Interface::cascade_mut)) {
            ctxd_gguiml::set_page_transparent(cascade, is_transparent);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        if let Some(playback) = &self.playback {
            return playback.deadline();
        }
        self.started.checked_add(self.interface.as_ref()?.deadline()?)
    }

    /// Acts on an envelope that holds a document, a style sheet or an assignment.
    pub fn take_envelope(
        &mut self,
        kind: Envelope,
        payload: &[u8],
        output: &mut Output<impl ClientSink>,
    ) {
        if let Some(reader) = language::reader_for(kind) {
            self.show(reader, payload, output);
        } else if kind == Envelope::Istf {
            if let Err(refusal) = self.restyle(payload, output) {
                output.refuse(&refusal);
            }
        } else if kind == Envelope::Set {
            if let Err(error) = self.assign(payload, output) {
                output.refuse_stream(error.to_string());
            }
        } else {
            // `Envelope` is open to additions, so the compiler cannot find a kind that is left out.
            output.refuse_stream(format!("nothing in ctxd reads the `{}` envelope", kind.name()));
        }
    }

    /// Replaces the picture with a document. If that is refused, the picture stays.
    pub fn show(
        &mut self,
        reader: DocumentReader,
        document: &[u8],
        output: &mut Output<impl ClientSink>,
    ) {
        let cascade = &mut || self.styles.cascade().clone();
        let environment = Environment { canvas: self.canvas, fonts: &self.fonts, cascade };
        let Loaded { content, mut diagnostics } = (reader.load)(document, environment);
        if content.is_none()
            && let Some(first) = diagnostics.iter().position(Diagnostic::is_error)
        {
            output.refuse(&diagnostics.remove(first));
        }
        diagnostics.iter().for_each(|diagnostic| output.report(diagnostic));
        match content {
            Some(Content::Picture(scene)) => self.show_picture(scene, output),
            Some(Content::Interface(interface)) => self.show_interface(*interface, output),
            None => {}
        }
    }

    /// Replaces the picture with a picture file. If that is refused, the picture stays.
    pub fn show_image(&mut self, file: &[u8], fit: Fit, output: &mut Output<impl ClientSink>) {
        let (picture, playback) = match playback::open(file, fit, &self.fonts, output.now) {
            Ok(opened) => opened,
            Err(error) => return output.refuse(&error.diagnostic()),
        };
        picture.warnings().iter().for_each(|warning| output.warn(warning.to_string()));
        if !std::mem::replace(&mut self.has_shown_image, true) && playback.is_none() {
            playback::black_on_black(&picture).iter().for_each(|warning| output.report(warning));
        }
        if output.show(Update::Replace(picture.fitted(fit, self.canvas))) {
            self.drop_interface();
            self.playback = playback;
        }
    }

    fn assign(
        &mut self,
        payload: &[u8],
        output: &mut Output<impl ClientSink>,
    ) -> Result<(), SetError> {
        let payload = ctxd_lang::decode(payload);
        let assignment = String::from_utf8_lossy(&payload);
        let (name, value) = assignment.split_once('=').ok_or(SetError::NoAssignment)?;
        self.set(name.trim(), value, output)
    }

    /// Sets `ELEMENT.ARGUMENT`, or the style binding of a bare name.
    pub fn set(
        &mut self,
        name: &str,
        value: &str,
        output: &mut Output<impl ClientSink>,
    ) -> Result<(), SetError> {
        if name.contains('.') {
            let interface = self.interface.as_mut().ok_or(SetError::NoInterface)?;
            return interface.set(name, value).map_err(SetError::Argument);
        }
        let warnings = self.styles.cascade().bind(name, value).map_err(SetError::Binding)?;
        warnings.iter().for_each(|warning| output.report(warning));
        if let Some(interface) = &mut self.interface {
            // The same change has just been accepted and reported on.
            let _ = interface.cascade_mut().bind(name, value);
        }
        Ok(())
    }

    /// Returns whether an interface took the input.
    pub fn input(&mut self, input: &Input, output: &mut Output<impl ClientSink>) -> bool {
        let Some(interface) = &mut self.interface else { return false };
        interface.input(input, output.now - self.started);
        self.show_changes(output);
        true
    }

    /// Brings an animation or interface up to date, and sends an interface's events. Several values
    /// that arrive together cost one frame.
    pub fn show_changes(&mut self, output: &mut Output<impl ClientSink>) {
        self.playback.take_if(|playback| !playback.advance(self.canvas, output));
        let Some(interface) = &mut self.interface else { return };
        let scene = interface.scene(output.now - self.started);
        if let Some(warning) = interface.take_warning() {
            output.report(&warning);
        }
        if let Some(refusal) = interface.take_refusal() {
            output.refuse(&refusal);
        }
        if self.shown.replace(scene.hash()) != Some(scene.hash()) {
            output.show(Update::Replace(scene));
        }
        send_events(interface.take_events(), output);
    }

    fn show_picture(&mut self, scene: Node, output: &mut Output<impl ClientSink>) {
        if output.show(Update::Replace(scene)) {
            self.drop_interface();
        }
    }

    fn show_interface(&mut self, mut interface: Interface, output: &mut Output<impl ClientSink>) {
        let scene = interface.scene(output.now - self.started);
        let hash = scene.hash();
        if let Some(warning) = interface.take_warning() {
            output.report(&warning);
        }
        if let Some(refusal) = interface.take_refusal() {
            output.refuse(&refusal);
        } else if output.show(Update::Replace(scene)) {
            self.playback = None;
            let replaced = self.interface.replace(interface);
            send_events(replaced.map(Interface::into_events).unwrap_or_default(), output);
            self.shown = Some(hash);
        }
    }

    fn restyle(
        &mut self,
        text: &[u8],
        output: &mut Output<impl ClientSink>,
    ) -> Result<(), Diagnostic> {
        let sheet = Sheet::read(text)?;
        for diagnostic in self.styles.cascade().set_sheet(Origin::Client, sheet.clone()) {
            if diagnostic.is_error() {
                return Err(diagnostic);
            }
            output.report(&diagnostic);
        }
        if let Some(interface) = &mut self.interface {
            interface.cascade_mut().set_sheet(Origin::Client, sheet);
        }
        Ok(())
    }
}

fn send_events(lines: Vec<String>, output: &mut Output<impl ClientSink>) {
    lines.into_iter().for_each(|line| output.sink.reply((line + "\n").as_bytes()));
}

/// A client's style sheets and bindings, which outlive any one interface.
struct Styles {
    host_sheet: Option<Sheet>,
    theme: Option<Theme>,
    is_page_transparent: bool,
    /// Built on first use, since most clients need none.
    cascade: Option<Cascade>,
}

impl Styles {
    fn cascade(&mut self) -> &mut Cascade {
        self.cascade.get_or_insert_with(|| {
            let mut cascade = ctxd_gguiml::default_cascade();
            if let Some(sheet) = self.host_sheet.take() {
                cascade.set_sheet(Origin::Host, sheet);
            }
            if let Some((name, value)) = self.theme.map(Theme::binding) {
                let _ = cascade.bind(name, value);
            }
            if self.is_page_transparent {
                ctxd_gguiml::set_page_transparent(&mut cascade, true);
            }
            cascade
        })
    }
}
