//! GSK documents, and GGUIML interfaces with their styles.

use std::time::Instant;

use ctxd_gguiml::Interface;
use ctxd_input::Input;
use ctxd_lang::Diagnostic;
use ctxd_pixels::Size;
use ctxd_protocol::escape::Envelope;
use ctxd_scene::{Node, Transform, Update};
use ctxd_style::{Cascade, Origin, Sheet};
use ctxd_text::Fonts;

use super::output::{Host, Output};
use super::{Settings, Theme};

pub(super) struct Documents {
    canvas: Size,
    fonts: Fonts,
    host_sheet: Option<Sheet>,
    theme: Option<Theme>,
    /// Sheets and bindings outlive any one interface. Most clients need none.
    cascade: Option<Cascade>,
    interface: Option<Interface>,
    /// The hash of the interface's picture on show.
    shown: Option<u64>,
    started: Instant,
}

impl Documents {
    pub fn new(settings: &Settings, now: Instant) -> Self {
        let (canvas, fonts, host_sheet) =
            (settings.canvas, settings.fonts.clone(), settings.style.clone());
        Self {
            canvas,
            fonts,
            host_sheet,
            theme: settings.theme,
            cascade: None,
            interface: None,
            shown: None,
            started: now,
        }
    }

    pub fn has_interface(&self) -> bool {
        self.interface.is_some()
    }

    pub fn drop_interface(&mut self) {
        (self.interface, self.shown) = (None, None);
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.started.checked_add(self.interface.as_ref()?.deadline()?)
    }

    pub fn take(&mut self, kind: Envelope, payload: &[u8], output: &mut Output<impl Host>) {
        let payload = &ctxd_lang::decode(payload);
        let taken = match kind {
            Envelope::Gsk => self.show_gsk(payload, output),
            Envelope::Guil => return self.show_interface(payload, output),
            Envelope::Istf => self.restyle(payload, output),
            _ => {
                let assignment = String::from_utf8_lossy(payload);
                let set = match assignment.split_once('=') {
                    Some((name, value)) => self.set(name.trim(), value, output),
                    None => Err("the `set` envelope takes NAME=VALUE".to_owned()),
                };
                return set.unwrap_or_else(|reason| output.refuse_stream(reason));
            }
        };
        taken.unwrap_or_else(|refusal| output.refuse(&refusal));
    }

    /// Sets `ELEMENT.ARGUMENT`, or the style binding of a bare name.
    pub fn set(
        &mut self,
        name: &str,
        value: &str,
        output: &mut Output<impl Host>,
    ) -> Result<(), String> {
        if name.contains('.') {
            let absent = "there is no GGUIML interface to set a value of; send one first";
            return self.interface.as_mut().ok_or(absent)?.set(name, value);
        }
        let warnings = self.cascade().bind(name, value).map_err(|error| error.message)?;
        warnings.iter().for_each(|warning| output.report(warning));
        if let Some(interface) = &mut self.interface {
            // The same change has just been accepted and reported on.
            let _ = interface.cascade_mut().bind(name, value);
        }
        Ok(())
    }

    /// Says whether an interface took the input.
    pub fn input(&mut self, input: &Input, output: &mut Output<impl Host>) -> bool {
        let Some(interface) = &mut self.interface else { return false };
        let event = interface.input(input, output.now - self.started);
        self.show_changes(output);
        if let Some(line) = event {
            output.host.reply((line + "\n").as_bytes());
        }
        true
    }

    /// Brings the interface's picture up to date. Several values that arrive together cost one frame.
    pub fn show_changes(&mut self, output: &mut Output<impl Host>) {
        let Some(interface) = &mut self.interface else { return };
        let scene = interface.scene(output.now - self.started);
        interface.take_refusal().inspect(|refusal| output.refuse(refusal));
        if self.shown.replace(scene.hash()) != Some(scene.hash()) {
            output.show(Update::Replace(scene));
        }
    }

    fn show_gsk(
        &mut self,
        document: &[u8],
        output: &mut Output<impl Host>,
    ) -> Result<(), Diagnostic> {
        let compiled = ctxd_gsk::compile(document, &self.fonts, None)?;
        compiled.diagnostics.iter().for_each(|diagnostic| output.report(diagnostic));
        if output.show(Update::Replace(fit(compiled, self.canvas))) {
            self.drop_interface();
        }
        Ok(())
    }

    fn show_interface(&mut self, document: &[u8], output: &mut Output<impl Host>) {
        let cascade = self.cascade().clone();
        let (interface, mut diagnostics) =
            Interface::new(document, self.canvas, &self.fonts, cascade);
        let refusal =
            diagnostics.iter().position(Diagnostic::is_error).filter(|_| interface.is_none());
        let refusal = refusal.map(|first| diagnostics.remove(first));
        refusal.iter().for_each(|refusal| output.refuse(refusal));
        diagnostics.iter().for_each(|diagnostic| output.report(diagnostic));
        if let Some(mut interface) = interface {
            let scene = interface.scene(output.now - self.started);
            let shown = Some(scene.hash());
            if let Some(refusal) = interface.take_refusal() {
                output.refuse(&refusal);
            } else if output.show(Update::Replace(scene)) {
                (self.interface, self.shown) = (Some(interface), shown);
            }
        }
    }

    fn restyle(&mut self, text: &[u8], output: &mut Output<impl Host>) -> Result<(), Diagnostic> {
        let sheet = Sheet::parse(ctxd_lang::utf8(text)?)?;
        for diagnostic in self.cascade().set_sheet(Origin::Client, sheet.clone()) {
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

    fn cascade(&mut self) -> &mut Cascade {
        self.cascade.get_or_insert_with(|| {
            let mut cascade = ctxd_gguiml::themed();
            if let Some(sheet) = self.host_sheet.take() {
                cascade.set_sheet(Origin::Host, sheet);
            }
            if let Some((name, value)) = self.theme.map(Theme::binding) {
                let _ = cascade.bind(name, value);
            }
            cascade
        })
    }
}

/// Whether a document that has paused may have ended.
pub(super) fn could_be_whole(kind: Envelope, document: &[u8]) -> bool {
    kind != Envelope::Gsk || ctxd_gsk::is_complete(document)
}

/// A GSK document at the top left of a canvas, scaled down if it is too large.
pub fn fit(document: ctxd_gsk::Compiled, canvas: Size) -> Node {
    let share = |room: u32, needed: u32| room as f32 / needed.max(room) as f32;
    let scale =
        share(canvas.width, document.size.width).min(share(canvas.height, document.size.height));
    let placement = Transform::from_scale(scale, scale)
        .pre_translate(-document.bounds.left, -document.bounds.top);
    document.scene.transformed(placement)
}
