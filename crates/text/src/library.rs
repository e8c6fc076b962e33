//! Finds fonts: first among the embedded ones, then in the user's folders, then in the system's.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

use foldhash::HashMap;
use fontdb::{Database, FaceInfo, ID, Source};
use parking_lot::Mutex;
use skrifa::MetadataProvider;

use super::Font;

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

    /// The embedded sans, which is always there.
    pub fn sans(&self, style: FontStyle) -> Font {
        embedded(false, style)
    }

    /// The embedded monospace, which is always there.
    pub fn mono(&self, style: FontStyle) -> Font {
        embedded(true, style)
    }

    /// The face of `family` nearest to `style`. Case does not matter, and the generic names `sans`,
    /// `sans-serif`, `mono` and `monospace` are the embedded fonts.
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

    /// Some font that has `character`, for text whose own font lacks it.
    pub fn fallback(&self, character: char, style: FontStyle) -> Option<Font> {
        [self.sans(style), self.sans(FontStyle::default())]
            .into_iter()
            .find(|font| font.glyph_for(character).is_some())
            .or_else(|| self.0.iter().find_map(|source| source.index().covering(character, style)))
    }
}

fn embedded(mono: bool, style: FontStyle) -> Font {
    use dejavu::{sans, sans_mono};
    static FACES: LazyLock<[Font; 8]> = LazyLock::new(|| {
        let files = [
            sans::regular(),
            sans::bold(),
            sans::oblique(),
            sans::bold_oblique(),
            sans_mono::regular(),
            sans_mono::bold(),
            sans_mono::oblique(),
            sans_mono::bold_oblique(),
        ];
        std::array::from_fn(|index| {
            Font::from_file(files[index].into(), 0, index).expect("the embedded fonts are valid")
        })
    });
    FACES[usize::from(mono) * 4 + usize::from(style.italic) * 2 + usize::from(style.weight >= 600)]
        .clone()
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
    /// The characters of each face, as sorted ranges.
    coverage: OnceLock<Vec<(ID, Vec<[u32; 2]>)>>,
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
            FontIndex { database, opened: Mutex::default(), coverage: OnceLock::new() }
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

    fn covering(&self, character: char, style: FontStyle) -> Option<Font> {
        let coverage = self.coverage.get_or_init(|| {
            let read =
                |id| self.database.with_face_data(id, covered_ranges).flatten().unwrap_or_default();
            self.database.faces().map(|face| (face.id, read(face.id))).collect()
        });
        let code = u32::from(character);
        let faces = coverage.iter().filter_map(|(id, ranges)| {
            let [first, _] = ranges.get(ranges.partition_point(|&[_, last]| last < code))?;
            self.database.face(*id).filter(|_| *first <= code)
        });
        self.nearest(faces, style)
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

fn covered_ranges(file: &[u8], index: u32) -> Option<Vec<[u32; 2]>> {
    let mut ranges: Vec<[u32; 2]> = Vec::new();
    for (code, _) in skrifa::FontRef::from_index(file, index).ok()?.charmap().mappings() {
        match ranges.last_mut() {
            Some([_, last]) if *last + 1 == code => *last = code,
            _ => ranges.push([code, code]),
        }
    }
    ranges.sort_unstable();
    Some(ranges)
}
