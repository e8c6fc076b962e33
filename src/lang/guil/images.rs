//! The pictures of a document's `image` elements, each decoded once.

use std::collections::HashMap;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::document::{Document, Id, Settings};
use super::files::{Attachments, locate};
use super::limits::MAX_IMAGE_PIXELS;
use super::schema::Arg;
use crate::lang::wording::quoted;
use crate::memory::{Pool, Share};
use crate::pixels::Pixel;
use crate::pixels::decode::decode;
use crate::scene::Image;

/// For all clients together: enough for the largest document to replace another like it.
static DECODED: Pool = Pool::new(2 * MAX_IMAGE_PIXELS * size_of::<Pixel>());

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Location {
    /// A path among the attachments.
    File(String),
    DataUrl(String),
}

impl Location {
    /// Where the picture of the image `id` comes from. No URL is ever fetched.
    pub fn of(document: &Document, id: Id, settings: &Settings) -> Result<Self, String> {
        let path = settings.text(Arg::Path);
        let scheme = path.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase());
        let arg = match scheme.as_deref() {
            Some("data") => return Ok(Self::DataUrl(path.into())),
            Some("http" | "https") if settings.text(Arg::OfflinePath).is_empty() => {
                return Err(format!(
                    "the image {} is not fetched; give an `offline-path`",
                    quoted(path)
                ));
            }
            Some("http" | "https") => Arg::OfflinePath,
            _ => Arg::Path,
        };
        let base = &document.paths[document.elements[id].span_of(arg).file];
        locate(base, settings.text(arg)).map(Self::File).map_err(|why| format!("the image {why}"))
    }

    fn read(&self, attachments: &mut Attachments) -> Result<Arc<[u8]>, String> {
        match self {
            Self::File(path) => attachments.get(path, None),
            Self::DataUrl(url) => {
                let bytes = url
                    .split_once(";base64,")
                    .and_then(|(_, text)| BASE64_STANDARD.decode(text.trim()).ok());
                Ok(bytes.ok_or("a `data:` URL must hold base64")?.into())
            }
        }
    }
}

/// A picture with its share of the pool, or why there is none.
type Outcome = Result<(Image, Share), String>;

#[derive(Default)]
pub struct Images {
    known: HashMap<Location, Outcome>,
    pixels: usize,
}

impl Images {
    /// Forgets every picture that is not `wanted`.
    pub fn keep(&mut self, wanted: impl Fn(&Location) -> bool) {
        self.known.retain(|location, _| wanted(location));
        self.pixels =
            self.known.values().flatten().map(|(image, _)| image.size().pixel_count()).sum();
    }

    pub fn get(
        &mut self,
        location: Location,
        attachments: &mut Attachments,
    ) -> Result<Image, String> {
        let outcome = self.known.entry(location).or_insert_with_key(|location| {
            let (Location::File(name) | Location::DataUrl(name)) = location;
            let loaded = location.read(attachments).and_then(|file| load(&file, &mut self.pixels));
            loaded.map_err(|why| format!("cannot show the image {}: {why}", quoted(name)))
        });
        outcome.as_ref().map(|(image, _)| image.clone()).map_err(String::clone)
    }
}

fn load(file: &[u8], pixels: &mut usize) -> Outcome {
    let bitmap =
        decode(file, (MAX_IMAGE_PIXELS - *pixels) as u64).map_err(|error| error.to_string())?;
    let mut share = DECODED.share();
    if !share.resize(bitmap.bytes().len()) {
        return Err("the memory for all clients' images is used up".into());
    }
    *pixels += bitmap.size().pixel_count();
    Ok((Image::new(bitmap), share))
}
