//! Gives usvg the fonts of ctxd's library.

use std::sync::OnceLock;

use ctxd_text::{EmbeddedFamily, Font, FontStyle, Fonts};
use parking_lot::Mutex;
use usvg::{FontData, FontFamily, FontKey};

/// Arimo has the same widths as these, so text that was laid out in them still fits.
const LIKE_ARIMO: [&str; 5] = ["arial", "arialmt", "helvetica", "liberation sans", "arimo"];
/// Each name may mean a search through all installed fonts.
const MAX_FAMILIES: usize = 16;

pub struct Resolver<'a> {
    library: &'a Fonts,
    /// A key is an index into this.
    chosen: Mutex<Vec<Font>>,
    missing: OnceLock<char>,
}

struct FontFile(Font);

impl AsRef<[u8]> for FontFile {
    fn as_ref(&self) -> &[u8] {
        self.0.bytes()
    }
}

impl<'a> Resolver<'a> {
    pub fn new(library: &'a Fonts) -> Self {
        Self { library, chosen: Mutex::default(), missing: OnceLock::new() }
    }

    /// The first character that no font has.
    pub fn missing(&self) -> Option<char> {
        self.missing.get().copied()
    }

    fn find(&self, family: &FontFamily, style: FontStyle) -> Option<Font> {
        let name = match family {
            FontFamily::Serif => "serif",
            FontFamily::Monospace => "monospace",
            FontFamily::SansSerif | FontFamily::Cursive | FontFamily::Fantasy => "sans-serif",
            FontFamily::Named(name) => name,
        };
        // The embedded Arimo has no italic, and usvg does not slant a font.
        let is_arimo = !style.italic && LIKE_ARIMO.iter().any(|own| own.eq_ignore_ascii_case(name));
        self.library.find(name, style).or(is_arimo.then(|| EmbeddedFamily::Arimo.font(style)))
    }

    fn key(&self, font: Font) -> FontKey {
        let mut chosen = self.chosen.lock();
        let index = chosen.iter().position(|known| *known == font).unwrap_or_else(|| {
            chosen.push(font);
            chosen.len() - 1
        });
        FontKey(index as u64)
    }
}

impl usvg::FontResolver for Resolver<'_> {
    fn select_font(&self, wanted: &usvg::Font) -> Option<FontKey> {
        let style = style(wanted);
        let mut families = wanted.families().iter().take(MAX_FAMILIES);
        let font = families.find_map(|family| self.find(family, style));
        Some(self.key(font.unwrap_or_else(|| self.library.sans(style))))
    }

    fn select_fallback(&self, c: char, wanted: &usvg::Font, _: &[FontKey]) -> Option<FontKey> {
        let font = self.library.covering(c, style(wanted));
        if font.is_none() {
            self.missing.get_or_init(|| c);
        }
        font.map(|font| self.key(font))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let font = self.chosen.lock().get(key.0 as usize)?.clone();
        let index = font.index();
        Some(FontData::new(FontFile(font), index))
    }
}

fn style(font: &usvg::Font) -> FontStyle {
    /// In the order of [`usvg::FontStretch`].
    const PERCENTS: [u16; 9] = [50, 62, 75, 87, 100, 112, 125, 150, 200];
    FontStyle {
        weight: font.weight(),
        italic: font.style() != usvg::FontStyle::Normal,
        stretch: PERCENTS[font.stretch() as usize],
    }
}
