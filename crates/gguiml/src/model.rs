//! A loaded document with its current values: the state that does not depend on the screen.

use std::collections::{HashMap, HashSet};

use ctxd_limits::memory::Claim;
use ctxd_scene::Image;

use super::document::{Change, ChangeError, Document, ElementId, ResolvedArgs, expand};
use super::files::{Attachments, Reader};
use super::images::{ImageError, Images, Location};
use super::report::{Report, Span};
use super::schema::Arg;
use super::value::{Appearance, Value};
use super::widgets::Widget;
use super::widgets::WidgetKind;

/// About the memory of an element's resolved arguments, and of what an interface keeps about it.
const BYTES_PER_ELEMENT: usize = 600;

pub struct Model {
    pub document: Document,
    pub args: Vec<ResolvedArgs>,
    /// How each element appears, once its ancestors are taken into account.
    appearances: Vec<Appearance>,
    pub attachments: Attachments,
    images: Images,
    pictures: HashMap<ElementId, Result<Image, ImageError>>,
}

impl Model {
    /// The result can be shown only if `report` has no error.
    pub fn load(
        text: &str,
        mut attachments: Attachments,
        mut reader: Option<Reader>,
        report: &mut Report,
    ) -> Self {
        let borrowed = reader.as_mut().map(|reader| &mut **reader as Reader);
        let document = expand(text, &mut attachments, borrowed, report);
        let mut claim = Claim::default();
        report.check(Span::START.claim(&mut claim, document.elements.len() * BYTES_PER_ELEMENT));
        // After an error some elements are missing, and references to them would give false warnings.
        let args = if report.failed() { Vec::new() } else { document.resolve(report) };
        let mut model = Self {
            document,
            args,
            appearances: Vec::new(),
            attachments,
            images: Images::default(),
            pictures: HashMap::new(),
        };
        if let Some(reader) = reader {
            for (_, location) in model.image_locations() {
                if let Ok(Location::File(path)) = location {
                    // A failure is stored in the attachments, and reported when the bundle is loaded.
                    let _ = model.attachments.get(&path, Some(reader));
                }
            }
        }
        model
    }

    /// Recomputes what follows from the arguments: each element's appearance and picture.
    pub fn update_derived(&mut self, report: &mut Report) {
        self.appearances = self.args.iter().map(ResolvedArgs::appearance).collect();
        for id in 0..self.args.len() {
            let placed = self.widget(id).placed_children(self, id);
            for (index, &child) in self.document.elements[id].children.iter().enumerate() {
                let above = if placed.contains(&index) {
                    self.appearances[id]
                } else {
                    Appearance::Invisible
                };
                self.appearances[child] = self.appearances[child].max(above);
            }
        }
        let locations = self.image_locations();
        let wanted: HashSet<_> = locations.iter().flat_map(|(_, location)| location).collect();
        let budget = &mut self.images.keep(|location| wanted.contains(location));
        self.pictures.clear();
        for (id, location) in locations {
            let picture = location
                .and_then(|location| self.images.get(location, &mut self.attachments, budget));
            if let Err(why) = &picture {
                report.warn(self.document.elements[id].span_of(Arg::Path), why);
            }
            self.pictures.insert(id, picture);
        }
    }

    fn image_locations(&self) -> Vec<(ElementId, Result<Location, ImageError>)> {
        let images = self.args.iter().enumerate().filter(|(_, args)| args.kind.has(Arg::Path));
        images.map(|(id, args)| (id, Location::of(&self.document, id, args))).collect()
    }

    /// Makes a client's change, unless it would leave the document with an error.
    pub fn set(&mut self, change: Change) -> Result<(), ChangeError> {
        let id = change.id;
        let arg = change.arg;
        let undo = self.document.apply(change);
        let mut report = Report::default();
        let args = self.document.resolve(&mut report);
        let previous = std::mem::replace(&mut self.args, args);
        let mut problem = report.first_error().map(|problem| ChangeError::Invalid(problem.clone()));
        self.update_derived(&mut report);
        if let (Arg::Path | Arg::OfflinePath, Some(Err(why))) = (arg, self.pictures.get(&id)) {
            problem.get_or_insert_with(|| ChangeError::Image(why.clone()));
        }
        let Some(problem) = problem else { return Ok(()) };
        self.document.apply(undo);
        self.args = previous;
        self.update_derived(&mut report);
        Err(problem)
    }

    /// Makes a change on the user's behalf, and says whether it was accepted.
    pub fn set_by_user(&mut self, id: ElementId, arg: Arg, value: Value) -> bool {
        self.set(self.document.literal_change(id, arg, value)).is_ok()
    }

    pub fn kind(&self, id: ElementId) -> WidgetKind {
        self.document.elements[id].kind
    }

    pub fn widget(&self, id: ElementId) -> &'static dyn Widget {
        self.kind(id).widget()
    }

    pub fn picture(&self, id: ElementId) -> Option<&Image> {
        self.pictures.get(&id)?.as_ref().ok()
    }

    pub fn is_shown(&self, id: ElementId) -> bool {
        self.appearances[id] != Appearance::Invisible
    }

    /// Shown, and not locked.
    pub fn is_enabled(&self, id: ElementId) -> bool {
        self.appearances[id] == Appearance::Visible
    }

    /// The element itself, then each one around it.
    pub fn self_and_ancestors(&self, id: Option<ElementId>) -> impl Iterator<Item = ElementId> {
        std::iter::successors(id, |id| self.document.elements[*id].parent)
    }

    /// The children that have a place, which in a table may not be all.
    pub fn cells(&self, id: ElementId) -> &[ElementId] {
        &self.document.elements[id].children[self.widget(id).placed_children(self, id)]
    }

    /// The shown children of an element, or of the screen.
    pub fn children(&self, parent: Option<ElementId>) -> impl Iterator<Item = ElementId> + Clone {
        let all = parent.map_or(&self.document.roots, |id| &self.document.elements[id].children);
        all.iter().copied().filter(|id| self.is_shown(*id))
    }
}
