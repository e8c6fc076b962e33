//! The pictures of a document's `image` elements, each decoded once.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use ctxd_gguiml_lang::document::{Document, ElementId, ResolvedArgs};
use ctxd_gguiml_lang::files::{Attachments, FileError, locate};
use ctxd_gguiml_lang::limits::MAX_IMAGE_PIXELS;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_lang::wording::quoted;
use ctxd_limits::memory::{Pool, Share};
use ctxd_picture::{Animation, Picture, PictureError};
use ctxd_pixels::Pixel;
use ctxd_pixels::decode::DecodeBudget;
use ctxd_text::Fonts;

/// For all clients together: enough for the largest document to replace another like it.
static DECODED: Pool = Pool::new(2 * MAX_IMAGE_PIXELS * size_of::<Pixel>());

/// Why an `image` element has no picture.
#[derive(Clone, Debug, thiserror::Error)]
pub enum ImageError {
    #[error("the image {} is not fetched; give an `offline-path`", quoted(.0))]
    Remote(String),
    #[error("the image {0}")]
    Path(FileError),
    /// `name` is already quoted, and so shortened: a `data:` URL is long.
    #[error("cannot show the image {name}: {cause}")]
    Load { name: String, cause: Arc<LoadError> },
}

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("a `data:` URL must hold base64")]
    NotBase64,
    #[error(transparent)]
    Decode(#[from] PictureError),
    #[error("ctxd is short of memory for images")]
    OutOfMemory,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Location {
    /// A path among the attachments.
    File(String),
    DataUrl(String),
}

impl Location {
    /// Where the picture of the image `id` comes from. No URL is ever fetched.
    pub fn of(document: &Document, id: ElementId, args: &ResolvedArgs) -> Result<Self, ImageError> {
        let path = args.text(Arg::Path);
        let scheme = path.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase());
        let arg = match scheme.as_deref() {
            Some("data") => return Ok(Self::DataUrl(path.into())),
            Some("http" | "https") if args.text(Arg::OfflinePath).is_empty() => {
                return Err(ImageError::Remote(path.into()));
            }
            Some("http" | "https") => Arg::OfflinePath,
            _ => Arg::Path,
        };
        let base = &document.paths[document.elements[id].span_of(arg).file];
        locate(base, args.text(arg)).map(Self::File).map_err(ImageError::Path)
    }

    fn read(&self, attachments: &mut Attachments) -> Result<Arc<[u8]>, LoadError> {
        match self {
            Self::File(path) => Ok(attachments.get(path, None)?),
            Self::DataUrl(url) => Ok(data_url_bytes(url).ok_or(LoadError::NotBase64)?.into()),
        }
    }
}

/// Takes base64 as libraries write it: wrapped or not, padded or not, in either alphabet, and
/// with or without percent escapes.
fn data_url_bytes(url: &str) -> Option<Vec<u8>> {
    let (_, text) = url.split_once(";base64,")?;
    let mut text: String = text.split_whitespace().collect();
    for (written, standard) in
        [("-", "+"), ("_", "/"), ("%2B", "+"), ("%2F", "/"), ("%3D", "="), ("%0A", "")]
    {
        text = text.replace(written, standard).replace(&written.to_ascii_lowercase(), standard);
    }
    BASE64_STANDARD_NO_PAD.decode(text.trim_end_matches('=')).ok()
}

struct Loaded {
    outcome: Result<Decoded, ImageError>,
    /// A damaged file counts too, since it may fail only at its last row.
    pixels: u64,
}

struct Decoded {
    /// Of an animation, the present frame.
    picture: Picture,
    animation: Option<Animation>,
    /// When the animation was first shown.
    started: Option<Duration>,
    _share: Share,
}

#[derive(Default)]
pub struct Images {
    known: HashMap<Location, Loaded>,
}

impl Images {
    /// Drops every picture that is not `wanted`. Returns the pixels and time left for new ones.
    pub fn keep(&mut self, wanted: impl Fn(&Location) -> bool) -> DecodeBudget {
        self.known.retain(|location, _| wanted(location));
        let used: u64 = self.known.values().map(|loaded| loaded.pixels).sum();
        DecodeBudget::new(MAX_IMAGE_PIXELS as u64 - used)
    }

    pub fn get(
        &mut self,
        location: Location,
        attachments: &mut Attachments,
        fonts: &Fonts,
        budget: &mut DecodeBudget,
    ) -> Result<Picture, ImageError> {
        let loaded = self.known.entry(location).or_insert_with_key(|location| {
            let (Location::File(name) | Location::DataUrl(name)) = location;
            let before = budget.pixels();
            let outcome = location.read(attachments).and_then(|file| load(&file, fonts, budget));
            let explain = |cause| ImageError::Load { name: quoted(name), cause: Arc::new(cause) };
            Loaded { outcome: outcome.map_err(explain), pixels: before - budget.pixels() }
        });
        loaded.outcome.as_ref().map(|decoded| decoded.picture.clone()).map_err(ImageError::clone)
    }

    pub fn is_animated(&self, location: &Location) -> bool {
        let decoded = self.known.get(location).and_then(|loaded| loaded.outcome.as_ref().ok());
        decoded.is_some_and(|decoded| decoded.animation.is_some())
    }

    /// An animation's frame for `now`, and when its next is due. A damaged frame ends it.
    pub fn frame(
        &mut self,
        location: &Location,
        now: Duration,
    ) -> Option<(Picture, Option<Duration>)> {
        let decoded = self.known.get_mut(location)?.outcome.as_mut().ok()?;
        let started = *decoded.started.get_or_insert(now);
        match decoded.animation.as_mut()?.advance(now.saturating_sub(started)) {
            Ok(Some(frame)) => decoded.picture = frame,
            Ok(None) => {}
            Err(_) => decoded.animation = None,
        }
        let due = decoded.animation.as_ref().and_then(Animation::deadline);
        Some((decoded.picture.clone(), due.map(|due| started + due)))
    }
}

fn load(file: &[u8], fonts: &Fonts, budget: &mut DecodeBudget) -> Result<Decoded, LoadError> {
    let picture = ctxd_picture::decode(file, fonts, budget)?;
    let animation = Animation::open(file)?;
    let moving_bytes = animation.as_ref().map_or(0, |animation| animation.bytes(&picture));
    let mut share = DECODED.share();
    match share.resize(picture.bytes() + moving_bytes) {
        true => Ok(Decoded { picture, animation, started: None, _share: share }),
        false => Err(LoadError::OutOfMemory),
    }
}
