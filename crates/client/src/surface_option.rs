//! The options of the `surface` envelope.

use std::str::FromStr;
use std::time::Duration;

use ctxd_options::{Options, SpecError, lifetime};
use ctxd_pixels::Area;
use ctxd_screen::Layer;

/// One `KEY=VALUE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceOption {
    Layer(Layer),
    For(Duration),
    /// Relative to the input's region.
    Region(Area),
    Queue(bool),
    DismissByTap(bool),
    Console,
}

const KEYS: [&str; 6] = ["layer", "for", "region", "queue", "dismiss", "mode"];

impl SurfaceOption {
    /// Each option of a payload, read by itself so that a bad one does not cost the others.
    pub fn parse_all(payload: &str) -> impl Iterator<Item = Result<Self, SpecError>> {
        payload.split(',').filter_map(|text| Self::parse(text).transpose())
    }

    /// `None` if `text` is blank.
    fn parse(text: &str) -> Result<Option<Self>, SpecError> {
        let option = Options::parse(text, &[&KEYS])?;
        let layers = [("normal", Layer::Normal), ("overlay", Layer::Overlay)];
        let found = [
            option.choice("layer", &layers)?.map(Self::Layer),
            option.get("for", lifetime)?.map(Self::For),
            option.get("region", Area::from_str)?.map(Self::Region),
            option.choice("queue", &[("on", true), ("off", false)])?.map(Self::Queue),
            option.choice("dismiss", &[("tap", true), ("off", false)])?.map(Self::DismissByTap),
            option.choice("mode", &[("console", Self::Console)])?,
        ];
        Ok(found.into_iter().flatten().next())
    }
}
