//! The `surface` envelope, and a client's questions about its surface.

use ctxd_ctx::Era;
use ctxd_pixels::Area;
use ctxd_screen::{ConfigureError, Hidden, Layer, Moment};

use super::{Client, ClientSink, Medium};
use crate::surface_option::SurfaceOption;

pub(super) const MAX_SURFACE_ENVELOPE_BYTES: usize = 1024;

/// A private mode that a client can ask about with `CSI ? MODE $p`, and cannot set. Older daemons
/// answer 0, as for any unknown mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceQuestion {
    /// Whether the `surface` envelope is read, which it is not on a console.
    IsConfigurable = 7021,
    /// Whether other clients cover its picture now.
    IsHidden = 7022,
    /// Whether they would once it has left.
    WillBeHidden = 7023,
}

impl SurfaceQuestion {
    /// The answer yes.
    pub const YES: u8 = 1;
    /// The answer no.
    pub const NO: u8 = 2;
    /// A part of the picture is hidden.
    pub const PARTLY: u8 = 3;
    /// It is configurable, but on a UART, where the next program that writes gets the same surface.
    pub const SHARED: u8 = 3;

    /// The question that has this number.
    pub fn for_mode(mode: u16) -> Option<Self> {
        [Self::IsConfigurable, Self::IsHidden, Self::WillBeHidden]
            .into_iter()
            .find(|question| *question as u16 == mode)
    }
}

impl<S: ClientSink> Client<S> {
    pub(super) fn configure_surface(&mut self, payload: &[u8]) {
        self.show_unframed();
        let payload = String::from_utf8_lossy(payload).replace(char::is_control, " ");
        let mut starts_console = false;
        for option in SurfaceOption::parse_all(&payload) {
            starts_console |= matches!(option, Ok(SurfaceOption::Console));
            let refusal = match option {
                Ok(option) => self.apply(option).err().map(|error| error.to_string()),
                Err(error) => Some(format!("in the `surface` envelope: {error}")),
            };
            if let Some(reason) = refusal {
                self.output.refuse_stream(reason);
            }
        }
        // Last, since a console takes its size when it starts.
        if starts_console {
            self.start_console();
        }
    }

    fn apply(&mut self, option: SurfaceOption) -> Result<(), ConfigureError> {
        let Some(surface) = self.output.sink.surface() else { return Ok(()) };
        // Or the old interface would be back, if this brings the surface back.
        if surface.is_gone() {
            self.documents.drop_interface();
        }
        match option {
            SurfaceOption::Layer(layer) => {
                surface.set_layer(layer);
                self.documents.set_page_transparent(layer == Layer::Overlay);
            }
            SurfaceOption::For(duration) => surface.set_duration(duration)?,
            SurfaceOption::Region(region) => self.set_region(region)?,
            SurfaceOption::Queue(queues) => surface.set_queued(queues),
            SurfaceOption::DismissByTap(is_dismissed) => surface.set_dismissed_by_tap(is_dismissed),
            SurfaceOption::Console => {}
        }
        Ok(())
    }

    fn set_region(&mut self, region: Area) -> Result<(), ConfigureError> {
        let Some(surface) = self.output.sink.surface() else { return Ok(()) };
        surface.set_region(region)?;
        let canvas = surface.region().size();
        if canvas != region.size() {
            self.output.warn(format!(
                "the region {region} reaches past this input's, so the canvas is {canvas}"
            ));
        }
        if std::mem::replace(&mut self.settings.canvas, canvas) != canvas {
            self.interpreter.resize(canvas);
            self.documents.resize(canvas);
            if self.interpreter.era() == Era::V2026 && self.wants_events() {
                self.ask_for_whole_frame();
            }
        }
        Ok(())
    }

    /// Answers `CSI ? MODE $p`, and returns true, if `mode` is a [`SurfaceQuestion`].
    pub(super) fn answer_surface_question(&mut self, mode: u16) -> bool {
        let answer = match SurfaceQuestion::for_mode(mode) {
            None => return false,
            Some(SurfaceQuestion::IsConfigurable) if self.console.is_some() => SurfaceQuestion::NO,
            Some(SurfaceQuestion::IsConfigurable) if self.settings.medium == Medium::Uart => {
                SurfaceQuestion::SHARED
            }
            Some(SurfaceQuestion::IsConfigurable) => SurfaceQuestion::YES,
            Some(SurfaceQuestion::IsHidden) => self.hidden(Moment::Now),
            Some(SurfaceQuestion::WillBeHidden) => self.hidden(Moment::AfterLeaving),
        };
        self.output.sink.reply(format!("\x1b[?{mode};{answer}$y").as_bytes());
        true
    }

    /// The answer is about all that was sent before, as that to `CSI 5n` is.
    fn hidden(&mut self, moment: Moment) -> u8 {
        self.show_unframed();
        self.documents.show_changes(&mut self.output);
        self.show_console();
        match self.output.sink.surface().map(|surface| surface.hidden(moment)) {
            Some(Hidden::All) => SurfaceQuestion::YES,
            Some(Hidden::Part) => SurfaceQuestion::PARTLY,
            Some(Hidden::Nothing) | None => SurfaceQuestion::NO,
        }
    }
}
