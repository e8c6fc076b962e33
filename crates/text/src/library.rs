//! Finds fonts: first among the embedded ones, then in the user's folders, then in the system's.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use fontdb::{Database, FaceInfo, ID, Source};
use parking_lot::Mutex;
use skrifa::MetadataProvider;

use super::font::has_color_tables;
use super::{EmbeddedFamily, Font};

/// The cache of opened fonts is emptied at this size, so that clients cannot grow it without limit.
const MAX_CACHED_FONTS: usize = 4096;

/// Selects a face within a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FontStyle {
    /// 400 is regular and 700 bold.
    pub weight: u16,
    /// Whether it is italic or oblique.
    pub italic: bool,
    /// Percent of the normal width.
    pub stretch: u16,
}

impl Default for FontStyle {
    fn default() -> Self {
        Self { weight: 400, italic: false, stretch: 100 }
    }
}

impl FontStyle {
    /// How much `other` differs from this style. The face with the least distance is the best
    /// match.
    pub fn distance(self, other: Self) -> (u16, bool, u16) {
        (
            self.stretch.abs_diff(other.stretch),
            self.italic != other.italic,
            self.weight.abs_diff(other.weight),
        )
    }
}

/// The font library. Cheap to clone.
///
/// Folders are not read until a font is needed that is not embedded, so installed fonts do not slow
/// the start.
#[derive(Clone)]
pub struct Fonts(Arc<[FontSource]>);

impl Fonts {
    /// The embedded fonts, those in `folders`, and the system's.
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self(Arc::new([FontSource::new(Some(folders)), FontSource::new(None)]))
    }

    /// Without the system's fonts, so that pictures are the same on every machine.
    pub fn isolated(folders: Vec<PathBuf>) -> Self {
        Self(Arc::new([FontSource::new(Some(folders))]))
    }

    /// DejaVu Sans, which is always there.
    pub fn sans(&self, style: FontStyle) -> Font {
        EmbeddedFamily::DejaVuSans.font(style)
    }

    /// DejaVu Sans Mono, which is always there.
    pub fn mono(&self, style: FontStyle) -> Font {
        EmbeddedFamily::DejaVuSansMono.font(style)
    }

    /// The face of `family` nearest to `style`. Case does not matter, and the generic names `sans`,
    /// `sans-serif`, `mono` and `monospace` are DejaVu. The embedded Arimo and Roboto are ctx's
    /// alone, and are not found here.
    pub fn find(&self, family: &str, style: FontStyle) -> Option<Font> {
        let installed =
            |family: &str| self.0.iter().find_map(|source| source.index().find(family, style));
        let is_embedded = style.stretch == 100 && style.weight >= 350;
        match family.to_lowercase().as_str() {
            "dejavu sans" if !is_embedded => {
                installed("dejavu sans").or_else(|| Some(self.sans(style)))
            }
            "serif" => {
                ["dejavu serif", "noto serif", "liberation serif"].into_iter().find_map(installed)
            }
            "sans" | "sans-serif" | "system-ui" | "dejavu sans" => Some(self.sans(style)),
            "mono" | "monospace" | "dejavu sans mono" => Some(self.mono(style)),
            family => installed(family),
        }
    }

    /// Some font that has `character`.
    pub fn covering(&self, character: char, style: FontStyle) -> Option<Font> {
        self.fallback(&[character], style, GlyphKind::Any)
    }

    /// Some font that has all of `characters`, for text whose own font lacks them.
    pub(super) fn fallback(
        &self,
        characters: &[char],
        style: FontStyle,
        kind: GlyphKind,
    ) -> Option<Font> {
        let installed = |source: &FontSource| source.index().covering(characters, style, kind);
        [self.sans(style), self.sans(FontStyle::default())]
            .into_iter()
            .find(|font| kind.is_in(font, characters))
            .or_else(|| self.0.iter().find_map(installed))
    }
}

/// The fonts that a search may give.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GlyphKind {
    Any,
    /// Only fonts with colour glyphs.
    Color,
    /// Only fonts without colour glyphs.
    Outline,
}

impl GlyphKind {
    /// Whether `font` is of this kind and has all of `characters`.
    pub fn is_in(self, font: &Font, characters: &[char]) -> bool {
        self.allows(font.has_color()) && characters.iter().all(|&c| font.glyph_for(c).is_some())
    }

    fn allows(self, has_color: bool) -> bool {
        self == Self::Any || has_color == (self == Self::Color)
    }
}

/// Folders of font files, which are indexed on first use.
struct FontSource {
    /// `None` stands for the system's font folders.
    folders: Option<Vec<PathBuf>>,
    index: OnceLock<FontIndex>,
}

/// The faces found in a [`FontSource`].
struct FontIndex {
    database: Database,
    opened: Mutex<HashMap<(ID, FontStyle), Option<Font>>>,
    /// The faces without and with colour glyphs. They are read separately, so that an emoji does
    /// not wait for the characters of every font to be listed.
    coverage: [OnceLock<Vec<Coverage>>; 2],
}

/// The characters of one face.
struct Coverage {
    face: ID,
    /// The first and last code point of each range, sorted.
    ranges: Vec<[u32; 2]>,
}

impl Coverage {
    fn contains(&self, character: char) -> bool {
        let code = u32::from(character);
        let range = self.ranges.get(self.ranges.partition_point(|&[_, last]| last < code));
        range.is_some_and(|&[first, _]| first <= code)
    }
}

impl FontSource {
    fn new(folders: Option<Vec<PathBuf>>) -> Self {
        Self { folders, index: OnceLock::new() }
    }

    fn index(&self) -> &FontIndex {
        self.index.get_or_init(|| {
            let mut database = Database::new();
            match &self.folders {
                Some(folders) => {
                    folders.iter().for_each(|folder| database.load_fonts_dir(folder));
                    folders.iter().for_each(|folder| add_unnamed_fonts(&mut database, folder));
                }
                None => database.load_system_fonts(),
            }
            FontIndex { database, opened: Mutex::default(), coverage: Default::default() }
        })
    }
}

impl FontIndex {
    fn find(&self, family: &str, style: FontStyle) -> Option<Font> {
        let named = |face: &&FaceInfo| {
            face.families.iter().any(|(name, _)| name.eq_ignore_ascii_case(family))
        };
        self.nearest(self.database.faces().filter(named), style)
    }

    fn covering(&self, characters: &[char], style: FontStyle, kind: GlyphKind) -> Option<Font> {
        let faces = [false, true]
            .into_iter()
            .filter(|&has_color| kind.allows(has_color))
            .flat_map(|has_color| self.coverage(has_color))
            .filter(|coverage| characters.iter().all(|&character| coverage.contains(character)))
            .filter_map(|coverage| self.database.face(coverage.face));
        self.nearest(faces, style)
    }

    fn coverage(&self, has_color: bool) -> &[Coverage] {
        let read = |file: &[u8], index: u32| {
            let face = skrifa::FontRef::from_index(file, index).ok()?;
            (has_color_tables(&face) == has_color).then(|| covered_ranges(&face))
        };
        let of_face = |face: &FaceInfo| {
            let ranges = self.database.with_face_data(face.id, read)??;
            Some(Coverage { face: face.id, ranges })
        };
        self.coverage[usize::from(has_color)]
            .get_or_init(|| self.database.faces().filter_map(of_face).collect())
    }

    fn nearest<'a>(
        &self,
        faces: impl Iterator<Item = &'a FaceInfo>,
        style: FontStyle,
    ) -> Option<Font> {
        // The name settles ties, since folders are listed in no fixed order.
        let face = faces
            .min_by_key(|face| (style.distance(declared_style(face)), &face.post_script_name))?;
        let mut opened = self.opened.lock();
        if opened.len() >= MAX_CACHED_FONTS {
            opened.clear();
        }
        let plain =
            opened.entry((face.id, declared_style(face))).or_insert_with(|| open(face)).clone()?;
        opened.entry((face.id, style)).or_insert_with(|| Some(plain.styled(style))).clone()
    }
}

/// Adds the fonts that fontdb skips because they have no PostScript name. Subsets often have none.
fn add_unnamed_fonts(database: &mut Database, folder: &Path) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        let has = |wanted| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        let is_this_file =
            |face: &FaceInfo| matches!(&face.source, Source::File(known) if *known == path);
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            add_unnamed_fonts(database, &path);
        } else if (has("ttf") || has("otf"))
            && path.is_file()
            && !database.faces().any(is_this_file)
            && let Some(font) = std::fs::read(&path).ok().and_then(Font::from_bytes)
            && let Some(family) = font.family()
        {
            let FontStyle { weight, italic, .. } = font.style();
            database.push_face_info(FaceInfo {
                id: ID::dummy(),
                index: 0,
                families: vec![(family, fontdb::Language::English_UnitedStates)],
                post_script_name: path.to_string_lossy().into_owned(),
                source: Source::File(path),
                style: if italic { fontdb::Style::Italic } else { fontdb::Style::Normal },
                weight: fontdb::Weight(weight),
                stretch: fontdb::Stretch::Normal,
                monospaced: false,
            });
        }
    }
}

fn declared_style(face: &FaceInfo) -> FontStyle {
    const STRETCHES: [u16; 9] = [50, 62, 75, 87, 100, 112, 125, 150, 200];
    let stretch = STRETCHES.get(usize::from(face.stretch.to_number()) - 1).copied().unwrap_or(100);
    FontStyle { weight: face.weight.0, italic: face.style != fontdb::Style::Normal, stretch }
}

fn open(face: &FaceInfo) -> Option<Font> {
    let Source::File(path) = &face.source else { return None };
    // Read rather than mapped: a package upgrade that rewrites a mapped font would kill the daemon.
    let bytes = std::fs::read(path).ok()?;
    Some(Font::from_file(bytes.into(), face.index, path)?.styled(declared_style(face)))
}

fn covered_ranges(face: &skrifa::FontRef<'_>) -> Vec<[u32; 2]> {
    let mut ranges: Vec<[u32; 2]> = Vec::new();
    for (code, _) in face.charmap().mappings() {
        match ranges.last_mut() {
            Some([_, last]) if *last + 1 == code => *last = code,
            _ => ranges.push([code, code]),
        }
    }
    ranges.sort_unstable();
    ranges
}
