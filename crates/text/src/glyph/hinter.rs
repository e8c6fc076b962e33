//! Chooses a hinting engine as FreeType does, and caches its slow set-up for each size.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use skrifa::MetadataProvider;
use skrifa::instance::Size;
use skrifa::outline::{
    Engine, GlyphStyles, HintingInstance, HintingOptions, OutlineGlyphFormat, SmoothMode,
};

use crate::{Font, Hinting};

/// Sizes cached for one font.
const MAX_CACHED: usize = 16;

type Hinter = Option<Arc<HintingInstance>>;

/// The hinting instances of one font, newest first.
#[derive(Default)]
pub(crate) struct HinterCache {
    styles: OnceLock<GlyphStyles>,
    cached: Mutex<VecDeque<((f32, Hinting), Hinter)>>,
}

impl HinterCache {
    pub(super) fn get(&self, font: &Font, size: f32, hinting: Hinting) -> Hinter {
        let mut cached = self.cached.lock();
        if let Some((_, hinter)) = cached.iter().find(|(key, _)| *key == (size, hinting)) {
            return hinter.clone();
        }
        let hinter = self.make(font, size, hinting);
        cached.truncate(MAX_CACHED - 1);
        cached.push_front(((size, hinting), hinter.clone()));
        hinter
    }

    fn make(&self, font: &Font, size: f32, hinting: Hinting) -> Hinter {
        let face = font.face().filter(|_| size >= 1.0)?;
        let outlines = face.outline_glyphs();
        let is_true_type = outlines.format()? == OutlineGlyphFormat::Glyf;
        // TrueType's own hints also move points sideways, so slight hinting ignores them.
        let (mode, is_automatic) = match hinting {
            Hinting::None => return None,
            Hinting::Slight => (SmoothMode::Light, is_true_type),
            Hinting::Full => (SmoothMode::Normal, !outlines.prefer_interpreter()),
        };
        let engine = match is_automatic {
            true => {
                Engine::Auto(Some(self.styles.get_or_init(|| GlyphStyles::new(&outlines)).clone()))
            }
            false => Engine::Interpreter,
        };
        let options = HintingOptions { engine, target: mode.into() };
        HintingInstance::new(&outlines, Size::new(size), font.location(), options)
            .ok()
            .map(Arc::new)
    }
}
