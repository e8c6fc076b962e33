//! One font face, with fixed values for its variation axes.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock, OnceLock};

use harfrust::font::Blob;
use parking_lot::Mutex;
use skrifa::instance::{Location, LocationRef, Size};
use skrifa::string::StringId;
use skrifa::{FontRef, GlyphId, MetadataProvider, Tag};

use super::{FontStyle, glyph};
use crate::ink::{self, Edges, InkTable};

/// The shear of a synthetic italic.
const SYNTHETIC_SLANT: f32 = 0.2;

/// How much thicker the strokes of a synthetic bold are, in ems.
const SYNTHETIC_BOLDNESS: f32 = 1.0 / 24.0;

/// Reading a glyph that has no outline is counted as this many points.
const EMPTY_GLYPH_POINTS: usize = 100;
/// The distance between tab stops, as in a terminal. A column is as wide as a digit.
const COLUMNS_PER_TAB: f32 = 8.0;
/// Real fonts have about ten strikes at most.
const MAX_STRIKES: usize = 64;

static SEED: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);

/// A font face with its variations and synthetic slant and weight. Cheap to clone.
///
/// Two fonts are equal when they come from the same file and draw the same.
#[derive(Clone)]
pub struct Font(Arc<Inner>);

struct Inner {
    data: Blob,
    index: u32,
    file_id: u64,
    id: u64,
    location: Location,
    variations: Vec<(Tag, f32)>,
    synthesis: Synthesis,
    metrics: Metrics,
    shaper_font: OnceLock<Option<harfrust::Font>>,
    ink: Mutex<InkTable>,
    hinters: glyph::HinterCache,
    has_color: bool,
}

/// What is done to outlines to imitate a face that the family lacks.
#[derive(Clone, Copy, Default)]
struct Synthesis {
    slant: f32,
    boldness: f32,
}

/// A font's vertical metrics, in ems.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metrics {
    /// The height above the baseline.
    pub ascent: f32,
    /// The depth below the baseline, as a positive number.
    pub descent: f32,
    /// The space between one line's descent and the next line's ascent.
    pub line_gap: f32,
}

impl Font {
    /// The first face of a font file. `None` if `bytes` are not a font.
    pub fn from_bytes(bytes: Vec<u8>) -> Option<Self> {
        let file_id = SEED.hash_one(&bytes);
        Self::build(bytes.into(), 0, file_id, Vec::new(), Synthesis::default())
    }

    /// Face `index` of a file. `identity` must be unique to the file; it is hashed in place of the
    /// file's contents, which may be large.
    pub(super) fn from_file(data: Blob, index: u32, identity: impl Hash) -> Option<Self> {
        Self::build(data, index, SEED.hash_one(identity), Vec::new(), Synthesis::default())
    }

    fn build(
        data: Blob,
        index: u32,
        file_id: u64,
        variations: Vec<(Tag, f32)>,
        synthesis: Synthesis,
    ) -> Option<Self> {
        let face = FontRef::from_index(&data, index).ok()?;
        let location = face.axes().location(variations.iter().copied());
        let unscaled = face.metrics(Size::unscaled(), &location);
        if unscaled.units_per_em == 0 {
            return None;
        }
        let em = f32::from(unscaled.units_per_em);
        let metrics = if unscaled.ascent > unscaled.descent {
            let (ascent, descent) = (unscaled.ascent / em, -unscaled.descent / em);
            Metrics { ascent, descent, line_gap: unscaled.leading / em }
        } else {
            Metrics { ascent: 0.8, descent: 0.2, line_gap: 0.0 }
        };
        let imitated = [synthesis.slant, synthesis.boldness].map(f32::to_bits);
        let id = SEED.hash_one((file_id, index, location.coords(), imitated));
        let has_color = has_color_tables(&face);
        let inner = Inner {
            data,
            index,
            file_id,
            id,
            location,
            variations,
            synthesis,
            metrics,
            shaper_font: OnceLock::new(),
            ink: Mutex::default(),
            hinters: glyph::HinterCache::default(),
            has_color,
        };
        Some(Self(Arc::new(inner)))
    }

    /// This face adjusted towards `style`: by its axes if it is variable, and by a shear if it has
    /// no italic.
    pub fn styled(&self, style: FontStyle) -> Self {
        let Some(face) = self.face() else { return self.clone() };
        let has = |tag: &[u8; 4]| face.axes().get_by_tag(Tag::new(tag)).is_some();
        let mut variations = vec![(Tag::new(b"wght"), f32::from(style.weight))];
        variations.push((Tag::new(b"wdth"), f32::from(style.stretch)));
        let mut slant = 0.0;
        if style.italic && !self.style().italic {
            match (has(b"ital"), has(b"slnt")) {
                (true, _) => variations.push((Tag::new(b"ital"), 1.0)),
                (_, true) => variations.push((Tag::new(b"slnt"), -12.0)),
                _ => slant = SYNTHETIC_SLANT,
            }
        }
        self.instance(variations, Synthesis { slant, boldness: 0.0 })
    }

    /// This font with thicker outlines, if `weight` is bold and the font can be no more than medium.
    /// That is when fontconfig imitates a bold. Advances stay as they are.
    pub fn emboldened_for(&self, weight: u16) -> Self {
        let is_variable =
            self.face().is_some_and(|face| face.axes().get_by_tag(Tag::new(b"wght")).is_some());
        if weight < 700 || self.style().weight > 500 || is_variable || self.has_color() {
            return self.clone();
        }
        let synthesis = Synthesis { boldness: SYNTHETIC_BOLDNESS, ..self.0.synthesis };
        self.instance(self.0.variations.clone(), synthesis)
    }

    /// This font with `axes` set. Its other axes keep their values.
    pub fn varied(&self, axes: &[(Tag, f32)]) -> Self {
        self.instance([&self.0.variations, axes].concat(), self.0.synthesis)
    }

    fn instance(&self, variations: Vec<(Tag, f32)>, synthesis: Synthesis) -> Self {
        Self::build(self.0.data.clone(), self.0.index, self.0.file_id, variations, synthesis)
            .filter(|instance| instance != self)
            .unwrap_or_else(|| self.clone())
    }

    /// The tables of the face.
    pub fn face(&self) -> Option<FontRef<'_>> {
        FontRef::from_index(&self.0.data, self.0.index).ok()
    }

    /// The whole font file.
    pub fn bytes(&self) -> &[u8] {
        &self.0.data
    }

    /// Which face of its file it is.
    pub fn index(&self) -> u32 {
        self.0.index
    }

    /// The values of the variation axes.
    pub fn location(&self) -> LocationRef<'_> {
        (&self.0.location).into()
    }

    /// The shear of a synthetic italic: how far outlines lean right for each unit of height.
    pub fn slant(&self) -> f32 {
        self.0.synthesis.slant
    }

    /// How much thicker a synthetic bold makes strokes, in ems.
    pub(super) fn boldness(&self) -> f32 {
        self.0.synthesis.boldness
    }

    /// The ascent, descent and line gap.
    pub fn metrics(&self) -> Metrics {
        self.0.metrics
    }

    /// The family name in the font's file, in English if it has one.
    pub fn family(&self) -> Option<String> {
        let face = self.face()?;
        [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME]
            .into_iter()
            .find_map(|id| face.localized_strings(id).english_or_first())
            .map(|name| name.to_string())
    }

    /// The style that the file declares, whatever the variations.
    pub fn style(&self) -> FontStyle {
        self.face().map_or_else(FontStyle::default, |face| {
            let attributes = face.attributes();
            FontStyle {
                weight: attributes.weight.value() as u16,
                italic: attributes.style != skrifa::attribute::Style::Normal,
                stretch: attributes.stretch.percentage() as u16,
            }
        })
    }

    /// The id of the glyph for `character`, if the font has one.
    pub fn glyph_for(&self, character: char) -> Option<u32> {
        let glyph = self.shaper_font()?.charmap().map_unicode(character)?;
        Some(glyph.to_u32()).filter(|&id| id != 0)
    }

    /// A glyph's advance width in ems, without kerning.
    pub fn advance(&self, glyph: u32) -> Option<f32> {
        self.advances()?(glyph)
    }

    /// As [`Self::advance`], for many glyphs: the font's tables are found only once.
    pub(super) fn advances(&self) -> Option<impl Fn(u32) -> Option<f32>> {
        let units = self.face()?.glyph_metrics(Size::unscaled(), self.location());
        let em = f32::from(self.shaper_font()?.units_per_em());
        Some(move |glyph| Some(units.advance_width(GlyphId::new(glyph))? / em))
    }

    /// Where a tab at `offset` from the start of a line ends, in ems. It is at least half a column
    /// wide.
    pub fn next_tab_stop(&self, offset: f32) -> f32 {
        let digit = self.glyph_for('0').and_then(|glyph| self.advance(glyph));
        let column = digit.filter(|&width| width > 0.0).unwrap_or(0.5);
        // Counting in whole columns keeps rounding errors from choosing the stop.
        (((offset / column).round() / COLUMNS_PER_TAB).floor() + 1.0) * COLUMNS_PER_TAB * column
    }

    /// A box around a glyph's outline, in ems, with y down. `None` if it has none.
    pub fn ink(&self, id: u32) -> Option<tiny_skia::Rect> {
        self.ink_counting_points(id, &mut 0)
    }

    /// As [`Self::ink`]. If the glyph is not cached yet, adds its number of points to `points`.
    pub fn ink_counting_points(&self, id: u32, points: &mut usize) -> Option<tiny_skia::Rect> {
        ink::to_rect(self.ink_in(&mut self.0.ink.lock(), id, points))
    }

    /// As [`Self::ink`], for many glyphs. The font's table is locked until the result is dropped.
    pub(super) fn inks(&self) -> impl FnMut(u32) -> Edges {
        let mut table = self.0.ink.lock();
        move |id| self.ink_in(&mut table, id, &mut 0)
    }

    #[inline]
    fn ink_in(&self, table: &mut InkTable, id: u32, points: &mut usize) -> Edges {
        table.get(id).unwrap_or_else(|| self.add_ink(table, id, points))
    }

    #[cold]
    fn add_ink(&self, table: &mut InkTable, id: u32, points: &mut usize) -> Edges {
        let Ok(index) = u16::try_from(id) else { return ink::NO_INK };
        let path = glyph::outline(self, id, 1.0);
        *points += path.as_ref().map_or(EMPTY_GLYPH_POINTS, |path| path.points().len());
        table.insert(index, path.map(|path| path.bounds()))
    }

    /// Whether some of its glyphs may have colours of their own.
    pub fn has_color(&self) -> bool {
        self.0.has_color
    }

    /// Whether it has colour bitmaps that were made for an em of `size` pixels.
    pub fn has_strike(&self, size: f32) -> bool {
        let face = self.has_color().then(|| self.face()).flatten();
        face.is_some_and(|face| {
            face.bitmap_strikes().iter().take(MAX_STRIKES).any(|strike| strike.ppem() == size)
        })
    }

    pub(super) fn hinters(&self) -> &glyph::HinterCache {
        &self.0.hinters
    }

    pub(super) fn shaper_font(&self) -> Option<&harfrust::Font> {
        let build = || {
            let font = harfrust::Font::new(self.0.data.clone(), self.0.index)?;
            let coords = self.0.location.coords().iter().copied();
            Some(font.instance_builder().normalized_coords(coords).build())
        };
        self.0.shaper_font.get_or_init(build).as_ref()
    }
}

/// Whether the face has colour glyphs of a kind that ctxd draws.
pub(super) fn has_color_tables(face: &FontRef<'_>) -> bool {
    [b"COLR", b"CBDT", b"sbix"].iter().any(|tag| face.table_data(Tag::new(tag)).is_some())
}

impl PartialEq for Font {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl Eq for Font {}

impl Hash for Font {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.id.hash(hasher);
    }
}

impl fmt::Debug for Font {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Font({})", self.family().unwrap_or_default())
    }
}
