//! Finds the face that a text node names, among the document's own fonts and then the system's.

mod description;
mod store;

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;

use ctxd_lang::wording::quoted;
use ctxd_limits::deadline::Deadline;
use ctxd_text::{Font, FontStyle, Fonts};
pub use description::{Description, UNITS_PER_PIXEL};
use foldhash::{HashMap, HashSet};
use skrifa::MetadataProvider;
use skrifa::string::StringId;

use self::store::GlyphStore;
use crate::limits::MAX_FONT_NAME_BYTES;

/// GTK's default family, and so the first fallback for a family that is missing.
const DEFAULT_FAMILY: &str = "Cantarell";

/// The cache of fonts by description is emptied at this size.
const MAX_CACHED: usize = 4096;

/// The characters that a glyph string may hold.
pub const PRINTABLE: RangeInclusive<char> = ' '..='~';

/// Why a font file in a document cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum EmbedError {
    #[error("this URL does not hold a TrueType or OpenType font")]
    NotAFont,
    #[error("this font's name has more than {MAX_FONT_NAME_BYTES} bytes")]
    NameTooLong,
    #[error("this font file holds {}, not {}", quoted(found), quoted(wanted))]
    WrongFamily { found: String, wanted: String },
}

/// A font file that the document carries.
pub struct EmbeddedFile {
    pub font: Font,
    /// The family names in the file, in lower case.
    families: HashSet<String>,
    /// The style it came with. GTK embeds one subset for each weight of a variable font.
    style: FontStyle,
}

/// The font of a text node.
#[derive(Clone)]
pub struct SizedFont {
    /// The description in its canonical form.
    pub description: Description,
    pub font: Font,
    pub file: Option<Rc<EmbeddedFile>>,
    /// The family that was asked for, if `font` is a fallback for it.
    pub missing_family: Option<String>,
    /// The glyph cache that all fonts of the document share.
    pub store: Rc<RefCell<GlyphStore>>,
    ascii: Rc<[Option<(u32, f32)>]>,
}

impl SizedFont {
    /// The glyph for a [`PRINTABLE`] character, and its advance in ems.
    pub fn ascii_glyph(&self, character: char) -> Option<(u32, f32)> {
        *self.ascii.get((character as usize).checked_sub(*PRINTABLE.start() as usize)?)?
    }
}

/// Finds and caches the fonts of one document.
pub struct FontFinder<'a> {
    pub library: &'a Fonts,
    files: Vec<Rc<EmbeddedFile>>,
    /// By description as written. Emptied by each new file, which may change the answers.
    by_description: HashMap<String, Rc<SizedFont>>,
    /// Likewise, by description without its size.
    by_face: HashMap<String, SizedFont>,
    search_count: usize,
    /// Each face once, so that all its sizes share its caches.
    faces: HashSet<Font>,
    store: Rc<RefCell<GlyphStore>>,
}

impl<'a> FontFinder<'a> {
    pub fn new(library: &'a Fonts, deadline: Deadline) -> Self {
        let store = Rc::new(GlyphStore::new(deadline).into());
        Self {
            library,
            files: Vec::new(),
            by_description: HashMap::default(),
            by_face: HashMap::default(),
            search_count: 0,
            faces: HashSet::default(),
            store,
        }
    }

    pub fn file_count(&self) -> usize {
        self.files.len()
    }

    /// How many family names have been looked up.
    pub fn search_count(&self) -> usize {
        self.search_count
    }

    /// Adds a font file, which must supply the family in `written`.
    pub fn embed(&mut self, written: &str, bytes: Vec<u8>) -> Result<Rc<SizedFont>, EmbedError> {
        let description = Description::parse(written);
        let font = Font::from_bytes(bytes).ok_or(EmbedError::NotAFont)?;
        if font.family().is_some_and(|family| family.len() > MAX_FONT_NAME_BYTES) {
            return Err(EmbedError::NameTooLong);
        }
        let file =
            Rc::new(EmbeddedFile { families: family_names(&font), font, style: description.style });
        if !description.family_names().any(|family| file.families.contains(&family.to_lowercase()))
        {
            return Err(EmbedError::WrongFamily {
                found: file.font.family().unwrap_or_default(),
                wanted: description.families,
            });
        }
        self.files.push(file);
        self.by_description.clear();
        self.by_face.clear();
        Ok(self.find(written))
    }

    pub fn find(&mut self, written: &str) -> Rc<SizedFont> {
        if let Some(font) = self.by_description.get(written) {
            return font.clone();
        }
        let mut description = Description::parse(written);
        let size = std::mem::take(&mut description.size);
        let key = description.to_string();
        let mut font = self.by_face.get(&key).cloned().unwrap_or_else(|| self.search(description));
        self.by_face.entry(key).or_insert_with(|| font.clone());
        font.description.size = size;
        let font = Rc::new(font);
        if self.by_description.len() == MAX_CACHED {
            self.by_description.clear();
        }
        self.by_description.insert(written.to_owned(), font.clone());
        font
    }

    fn search(&mut self, mut description: Description) -> SizedFont {
        self.search_count += description.family_names().count();
        let style = description.style;
        let embedded = description.family_names().find_map(|family| {
            let family = family.to_lowercase();
            let newest_first =
                self.files.iter().rev().filter(|file| file.families.contains(&family));
            newest_first.min_by_key(|file| style.distance(file.style)).cloned()
        });
        let named = match &embedded {
            Some(file) => Some(file.font.styled(style)),
            None => description.family_names().find_map(|family| self.library.find(family, style)),
        };
        let missing_family = named.is_none().then(|| description.families.clone());
        let found = named.or_else(|| self.library.find(DEFAULT_FAMILY, style));
        // GTK prints the face it found. If the fallback is one that GTK would not have chosen, the
        // name is kept as written.
        if let Some(family) = found.as_ref().and_then(Font::family) {
            description.families = family;
        }
        let font = found.unwrap_or_else(|| self.library.sans(style)).varied(&description.axes());
        let font = font.emboldened_for(style.weight);
        let font = self.faces.get(&font).cloned().unwrap_or(font);
        self.faces.insert(font.clone());
        let measured = |id: u32| Some((id, font.advance(id)?));
        let ascii = PRINTABLE.map(|character| measured(font.glyph_for(character)?)).collect();
        let store = self.store.clone();
        SizedFont { description, font, file: embedded, missing_family, store, ascii }
    }
}

fn family_names(font: &Font) -> HashSet<String> {
    let Some(face) = font.face() else { return HashSet::default() };
    let ids = [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME];
    let names = ids.into_iter().flat_map(|id| face.localized_strings(id).take(32));
    names
        .map(|name| name.chars().take(MAX_FONT_NAME_BYTES).collect::<String>().to_lowercase())
        .collect()
}
