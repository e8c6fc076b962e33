//! A loaded document with its current values: the state that does not depend on the screen.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Duration;

use ctxd_gguiml_lang::document::{
    Change, ChangeError, Document, ElementId, Resolution, ResolvedArgs, Revision, expand,
};
use ctxd_gguiml_lang::files::{Attachments, Reader};
use ctxd_gguiml_lang::kinds::WidgetKind;
use ctxd_gguiml_lang::report::{Report, Span};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Appearance, Value};
use ctxd_limits::memory::Claim;
use ctxd_picture::Picture;
use ctxd_text::Fonts;

use super::images::{ImageError, Images, Location};
use super::widgets::{Widget, widget};

/// About the memory of an element's resolved arguments, and of what an interface keeps about it.
const BYTES_PER_ELEMENT: usize = 600;

/// What a change did, as far as drawing needs to know.
#[derive(Default)]
pub struct Changed {
    /// The arguments that have a new value on any element.
    pub args: BTreeSet<Arg>,
    /// Whether styles may differ even if no selector tests one of `args`.
    pub affects_styles: bool,
}

pub struct Model {
    pub document: Document,
    pub args: Vec<ResolvedArgs>,
    resolution: Resolution,
    /// How each element appears, once its ancestors are taken into account.
    appearances: Vec<Appearance>,
    pub attachments: Attachments,
    /// The elements that show a picture.
    with_path: Vec<ElementId>,
    images: Images,
    pictures: HashMap<ElementId, Result<Picture, ImageError>>,
    /// The elements whose pictures move.
    animated: Vec<(ElementId, Location)>,
    /// For the text of SVG.
    pub fonts: Fonts,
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
        let (resolution, args) =
            if report.failed() { Default::default() } else { Resolution::new(&document, report) };
        let with_path = (0..args.len()).filter(|id| args[*id].kind.has(Arg::Path)).collect();
        let mut model = Self {
            document,
            args,
            resolution,
            with_path,
            appearances: Vec::new(),
            attachments,
            images: Images::default(),
            pictures: HashMap::new(),
            animated: Vec::new(),
            fonts: Fonts::isolated(Vec::new()),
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

    /// Computes what follows from the arguments: each element's appearance and picture.
    pub fn derive(&mut self, report: &mut Report) {
        self.appearances = vec![Appearance::Visible; self.args.len()];
        for root in self.document.roots.clone() {
            self.update_appearances(root);
        }
        self.update_pictures(report);
    }

    /// Recomputes the appearance of `top` and of all that is inside it.
    fn update_appearances(&mut self, top: ElementId) {
        let around = self.document.elements[top].parent.map(|parent| {
            let is_placed = self.cells(parent).binary_search(&top).is_ok();
            if is_placed { self.appearances[parent] } else { Appearance::Invisible }
        });
        self.appearances[top] =
            self.args[top].appearance().max(around.unwrap_or(Appearance::Visible));
        for id in self.document.subtree(top) {
            let placed = self.widget(id).placed_children(self, id);
            for (index, &child) in self.document.elements[id].children.iter().enumerate() {
                let is_placed = placed.contains(&index);
                let around = if is_placed { self.appearances[id] } else { Appearance::Invisible };
                self.appearances[child] = self.args[child].appearance().max(around);
            }
        }
    }

    fn update_pictures(&mut self, report: &mut Report) {
        let locations = self.image_locations();
        let wanted: HashSet<_> = locations.iter().flat_map(|(_, location)| location).collect();
        let budget = &mut self.images.keep(|location| wanted.contains(location));
        self.pictures.clear();
        self.animated.clear();
        for (id, location) in locations {
            let picture = location.clone().and_then(|location| {
                self.images.get(location, &mut self.attachments, &self.fonts, budget)
            });
            let span = self.document.elements[id].span_of(Arg::Path);
            match &picture {
                Ok(picture) => picture.warnings().iter().for_each(|why| report.warn(span, why)),
                Err(why) => report.warn(span, why),
            }
            self.pictures.insert(id, picture);
            if let Ok(location) = location
                && self.images.is_animated(&location)
            {
                self.animated.push((id, location));
            }
        }
    }

    /// Gives each animated picture on show its frame for `now`, and returns when the next is due.
    pub fn animate(&mut self, now: Duration) -> Option<Duration> {
        let advance = |(id, location): &(ElementId, Location)| {
            let (frame, due) = self.images.frame(location, now)?;
            self.pictures.insert(*id, Ok(frame));
            due
        };
        let is_shown = |(id, _): &&(ElementId, _)| self.appearances[*id] != Appearance::Invisible;
        self.animated.iter().filter(is_shown).filter_map(advance).min()
    }

    fn image_locations(&self) -> Vec<(ElementId, Result<Location, ImageError>)> {
        let locate = |&id: &ElementId| (id, Location::of(&self.document, id, &self.args[id]));
        self.with_path.iter().map(locate).collect()
    }

    /// Makes a client's change, unless it would leave the document with an error.
    pub fn set(&mut self, change: Change) -> Result<Changed, ChangeError> {
        let undo = self.document.apply(change);
        let slot = (undo.id, undo.arg);
        let revised = self.resolution.revise(&self.document, &self.args, slot, undo.is_removal());
        let mut revision = match revised {
            Ok(revision) => revision,
            Err(problem) => {
                self.document.apply(undo);
                return Err(ChangeError::Invalid(problem));
            }
        };
        self.swap_in(&mut revision);
        if let (Arg::Path | Arg::OfflinePath, Some(Err(why))) =
            (undo.arg, self.pictures.get(&undo.id))
        {
            let error = ChangeError::Image(why.clone().into());
            self.document.apply(undo);
            self.swap_in(&mut revision);
            return Err(error);
        }
        let mut changed = Changed::default();
        for ((id, arg), old) in revision.differences(&self.args) {
            changed.args.insert(arg);
            changed.affects_styles |= self.widget(id).affects_styles(arg, old, &self.args[id]);
        }
        self.resolution.commit(revision);
        Ok(changed)
    }

    /// Exchanges the arguments with those of `revision`, and recomputes what follows from them.
    fn swap_in(&mut self, revision: &mut Revision) {
        revision.swap_args(&mut self.args);
        let is_pages = |id: &ElementId| self.kind(*id) == WidgetKind::Pages;
        let tops = revision.slots.iter().filter_map(|&(id, arg)| match arg {
            // Another page takes the place of one that is hidden.
            Arg::Appearance => self.document.elements[id].parent.filter(is_pages).or(Some(id)),
            Arg::RowsColumns => Some(id),
            Arg::Value => Some(id).filter(is_pages),
            _ => None,
        });
        let mut done_up_to = 0;
        for top in tops.collect::<BTreeSet<_>>() {
            if top >= done_up_to {
                self.update_appearances(top);
                done_up_to = self.document.subtree(top).end;
            }
        }
        if revision.slots.iter().any(|(_, arg)| matches!(arg, Arg::Path | Arg::OfflinePath)) {
            self.update_pictures(&mut Report::default());
        }
    }

    /// Makes a change on the user's behalf, and says whether it was accepted.
    pub fn set_by_user(&mut self, id: ElementId, arg: Arg, value: Value) -> bool {
        self.set(self.document.literal_change(id, arg, value)).is_ok()
    }

    pub fn kind(&self, id: ElementId) -> WidgetKind {
        self.document.elements[id].kind
    }

    pub fn widget(&self, id: ElementId) -> &'static dyn Widget {
        widget(self.kind(id))
    }

    pub fn picture(&self, id: ElementId) -> Option<&Picture> {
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

    /// The children that have a place, which in a table or pages may not be all.
    pub fn cells(&self, id: ElementId) -> &[ElementId] {
        &self.document.elements[id].children[self.widget(id).placed_children(self, id)]
    }

    /// The shown children of an element, or of the screen.
    pub fn children(&self, parent: Option<ElementId>) -> impl Iterator<Item = ElementId> + Clone {
        let all = parent.map_or(&self.document.roots, |id| &self.document.elements[id].children);
        all.iter().copied().filter(|id| self.is_shown(*id))
    }
}
