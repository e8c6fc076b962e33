//! A loaded document with its present values: all that is true of it whatever the screen.

use std::collections::HashMap;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::document::{Change, Document, Id, Settings, expand};
use super::files::{Attachments, Reader, locate};
use super::limits::MAX_IMAGE_PIXELS;
use super::report::{Report, quoted};
use super::schema::{Arg, Kind};
use super::value::{Appearance, Value};
use crate::pixels::decode::decode;
use crate::scene::Image;

pub struct Model {
    pub document: Document,
    pub settings: Vec<Settings>,
    /// How each element appears, once its ancestors are taken into account.
    appearances: Vec<Appearance>,
    pub attachments: Attachments,
    /// By location.
    images: HashMap<Arc<str>, Result<Image, String>>,
    pictures: HashMap<Id, Image>,
}

impl Model {
    /// The result is fit to show only if `report` has no error.
    pub fn load(
        text: &str,
        mut attachments: Attachments,
        mut reader: Option<Reader>,
        report: &mut Report,
    ) -> Self {
        let borrowed = reader.as_mut().map(|reader| &mut **reader as Reader);
        let document = expand(text, &mut attachments, borrowed, report);
        // References to elements that an error kept out would only add noise.
        let settings = if report.failed() { Vec::new() } else { document.resolve(report) };
        let (appearances, images, pictures) = Default::default();
        let mut model = Self { document, settings, appearances, attachments, images, pictures };
        if let Some(reader) = reader {
            for id in model.images_wanted() {
                if let Ok(path) = model.image_location(id)
                    && !path.starts_with("data:")
                {
                    // The attachments keep the outcome, good or bad.
                    let _ = model.attachments.get(&path, Some(reader));
                }
            }
        }
        model
    }

    /// Works out what follows from the settings: who is shown, and with which picture.
    pub fn settle(&mut self, report: &mut Report) {
        self.appearances = self.settings.iter().map(Settings::appearance).collect();
        for id in 0..self.settings.len() {
            let cells = self.cells(id).len();
            for (index, &child) in self.document.elements[id].children.iter().enumerate() {
                let above = if index < cells { self.appearances[id] } else { Appearance::Invisible };
                self.appearances[child] = self.appearances[child].max(above);
            }
        }
        self.pictures.clear();
        let mut previous = std::mem::take(&mut self.images);
        for id in self.images_wanted() {
            match self.image_location(id).and_then(|path| self.image(path, &mut previous)) {
                Ok(image) => drop(self.pictures.insert(id, image)),
                Err(why) => report.warn(self.document.elements[id].span_of(Arg::Path), why),
            }
        }
    }

    fn images_wanted(&self) -> Vec<Id> {
        (0..self.settings.len()).filter(|id| self.kind(*id) == Kind::Image).collect()
    }

    /// A path among the attachments, or a `data:` URL.
    fn image_location(&self, id: Id) -> Result<Arc<str>, String> {
        let settings = &self.settings[id];
        let path = settings.text(Arg::Path);
        let scheme = path.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase());
        let arg = match scheme.as_deref() {
            Some("data") => return Ok(path.into()),
            Some("http" | "https") if settings.text(Arg::OfflinePath).is_empty() => {
                let path = quoted(path);
                return Err(format!("the image {path} is not fetched; give an `offline-path`"));
            }
            Some("http" | "https") => Arg::OfflinePath,
            _ => Arg::Path,
        };
        let base = &self.document.paths[self.document.elements[id].span_of(arg).file];
        locate(base, settings.text(arg)).map(Arc::from).map_err(|why| format!("the image {why}"))
    }

    fn image(
        &mut self,
        location: Arc<str>,
        previous: &mut HashMap<Arc<str>, Result<Image, String>>,
    ) -> Result<Image, String> {
        if let Some(known) = self.images.get(&location) {
            return known.clone();
        }
        let image = previous.remove(&location).unwrap_or_else(|| {
            let pixels = |image: &Image| image.bitmap().pixels().len() as u64;
            let used: u64 = self.images.values().flatten().map(pixels).sum();
            let decoded = self.decode(&location, MAX_IMAGE_PIXELS.saturating_sub(used));
            decoded.map_err(|why| format!("cannot show the image {}: {why}", quoted(&location)))
        });
        self.images.insert(location, image.clone());
        image
    }

    fn decode(&mut self, location: &str, max_pixels: u64) -> Result<Image, String> {
        let bytes = match location.starts_with("data:") {
            true => {
                let payload = location.split_once(";base64,").map(|(_, payload)| payload.trim());
                let bytes = payload.and_then(|payload| BASE64_STANDARD.decode(payload).ok());
                bytes.ok_or("a `data:` URL must hold base64")?.into()
            }
            false => self.attachments.get(location, None)?,
        };
        decode(&bytes, max_pixels).map(Image::new).map_err(|error| error.to_string())
    }

    /// Makes a client's change, unless it would leave the document with an error.
    pub fn set(&mut self, change: Change) -> Result<(), String> {
        let (id, arg) = (change.id, change.arg);
        let undo = self.document.apply(change);
        let mut report = Report::default();
        let settings = self.document.resolve(&mut report);
        let previous = std::mem::replace(&mut self.settings, settings);
        let mut problem = report.first_error().map(|fault| fault.message.clone());
        self.settle(&mut report);
        if matches!(arg, Arg::Path | Arg::OfflinePath) && self.picture(id).is_none() {
            let loaded = self.image_location(id).and_then(|l| self.image(l, &mut HashMap::new()));
            problem = problem.or(loaded.err());
        }
        let Some(problem) = problem else { return Ok(()) };
        self.document.apply(undo);
        self.settings = previous;
        self.settle(&mut report);
        Err(problem)
    }

    /// Makes a change on the user's behalf, and says whether it was accepted.
    pub fn put(&mut self, id: Id, arg: Arg, value: Value) -> bool {
        self.set(self.document.literal_change(id, arg, value)).is_ok()
    }

    pub fn kind(&self, id: Id) -> Kind {
        self.document.elements[id].kind
    }

    pub fn picture(&self, id: Id) -> Option<&Image> {
        self.pictures.get(&id)
    }

    pub fn is_shown(&self, id: Id) -> bool {
        self.appearances[id] != Appearance::Invisible
    }

    /// Shown, and not locked.
    pub fn is_live(&self, id: Id) -> bool {
        self.appearances[id] == Appearance::Visible
    }

    /// The element itself, then each one around it.
    pub fn lineage(&self, id: Option<Id>) -> impl Iterator<Item = Id> {
        std::iter::successors(id, |id| self.document.elements[*id].parent)
    }

    /// The children that have a place, which in a table may not be all.
    pub fn cells(&self, id: Id) -> &[Id] {
        let children = &self.document.elements[id].children;
        if self.kind(id) != Kind::Table {
            return children;
        }
        let (rows, columns) = self.settings[id].grid(children.len());
        &children[..children.len().min(rows.saturating_mul(columns))]
    }

    /// The shown children of an element, or of the screen.
    pub fn children(&self, parent: Option<Id>) -> impl Iterator<Item = Id> + Clone {
        let all = parent.map_or(&self.document.roots, |id| &self.document.elements[id].children);
        all.iter().copied().filter(|id| self.is_shown(*id))
    }
}
