//! A loaded document with its present values: all that is true of it whatever the screen.

use std::collections::{HashMap, HashSet};

use ctxd_limits::memory::Claim;
use ctxd_scene::Image;

use super::document::{Change, Document, Id, Settings, expand};
use super::files::{Attachments, Reader};
use super::images::{Images, Location};
use super::report::{Report, Span};
use super::schema::{Arg, Kind};
use super::value::{Appearance, Value};

/// About the memory of an element's settings, and of what an interface keeps about it.
const BYTES_PER_ELEMENT: usize = 600;

pub struct Model {
    pub document: Document,
    pub settings: Vec<Settings>,
    /// How each element appears, once its ancestors are taken into account.
    appearances: Vec<Appearance>,
    pub attachments: Attachments,
    images: Images,
    pictures: HashMap<Id, Result<Image, String>>,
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
        let (mut room, bytes) = (Claim::default(), document.elements.len() * BYTES_PER_ELEMENT);
        report.check(Span::START.claim(&mut room, bytes));
        // References to elements that an error kept out would only add noise.
        let settings = if report.failed() { Vec::new() } else { document.resolve(report) };
        let (appearances, images, pictures) = Default::default();
        let mut model = Self { document, settings, appearances, attachments, images, pictures };
        if let Some(reader) = reader {
            for (_, location) in model.image_locations() {
                if let Ok(Location::File(path)) = location {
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
                let above =
                    if index < cells { self.appearances[id] } else { Appearance::Invisible };
                self.appearances[child] = self.appearances[child].max(above);
            }
        }
        let locations = self.image_locations();
        let wanted: HashSet<_> = locations.iter().flat_map(|(_, location)| location).collect();
        let allowance = &mut self.images.keep(|location| wanted.contains(location));
        self.pictures.clear();
        for (id, location) in locations {
            let picture = location
                .and_then(|location| self.images.get(location, &mut self.attachments, allowance));
            if let Err(why) = &picture {
                report.warn(self.document.elements[id].span_of(Arg::Path), why);
            }
            self.pictures.insert(id, picture);
        }
    }

    fn image_locations(&self) -> Vec<(Id, Result<Location, String>)> {
        let images =
            self.settings.iter().enumerate().filter(|(_, settings)| settings.kind == Kind::Image);
        images.map(|(id, settings)| (id, Location::of(&self.document, id, settings))).collect()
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
        if let (Arg::Path | Arg::OfflinePath, Some(Err(why))) = (arg, self.pictures.get(&id)) {
            problem.get_or_insert_with(|| why.clone());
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
        self.pictures.get(&id)?.as_ref().ok()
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
