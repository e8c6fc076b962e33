//! The pictures of a document's `image` elements, each decoded once.

use std::collections::HashMap;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use ctxd_lang::wording::quoted;
use ctxd_limits::memory::{Pool, Share};
use ctxd_pixels::Pixel;
use ctxd_pixels::decode::{DecodeBudget, DecodeError, decode_within};
use ctxd_scene::Image;

use super::document::{Document, ElementId, ResolvedArgs};
use super::files::{Attachments, FileError, locate};
use super::limits::MAX_IMAGE_PIXELS;
use super::schema::Arg;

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
    Decode(#[from] DecodeError),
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
    /// The picture with its share of the pool, or why there is none.
    outcome: Result<(Image, Share), ImageError>,
    /// A damaged file counts too, since it may fail only at its last row.
    pixels: u64,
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
        budget: &mut DecodeBudget,
    ) -> Result<Image, ImageError> {
        let loaded = self.known.entry(location).or_insert_with_key(|location| {
            let (Location::File(name) | Location::DataUrl(name)) = location;
            let before = budget.pixels();
            let outcome = location.read(attachments).and_then(|file| load(&file, budget));
            let explain = |cause| ImageError::Load { name: quoted(name), cause: Arc::new(cause) };
            Loaded { outcome: outcome.map_err(explain), pixels: before - budget.pixels() }
        });
        loaded.outcome.as_ref().map(|(image, _)| image.clone()).map_err(ImageError::clone)
    }
}

fn load(file: &[u8], budget: &mut DecodeBudget) -> Result<(Image, Share), LoadError> {
    let bitmap = decode_within(file, budget)?;
    let mut share = DECODED.share();
    match share.resize(bitmap.bytes().len()) {
        true => Ok((Image::new(bitmap), share)),
        false => Err(LoadError::OutOfMemory),
    }
}
