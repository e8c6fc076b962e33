//! The pictures within an SVG document. Only `data:` URLs are read.
//!
//! usvg knows neither all our formats nor EXIF orientation. So each picture is decoded here, and usvg
//! gets a stand-in: a PNG header that has the picture's upright size, followed by its number.

use std::sync::Arc;

use ctxd_pixels::decode::{DecodeBudget, DecodeError, decode_within};
use ctxd_text::Fonts;
use foldhash::HashMap;
use parking_lot::Mutex;
use usvg::{ImageHrefResolver, ImageKind};

use super::{Allowance, SvgWarning, Warnings};
use crate::picture::decode_nested;
use crate::{Picture, PictureError};

const PNG_START: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR";

type File = Arc<Vec<u8>>;

/// Decodes pictures while usvg parses.
pub struct Loader<'a>(Mutex<State<'a>>);

struct State<'a> {
    images: Images<'a>,
    fonts: &'a Fonts,
    allowance: &'a mut Allowance,
    /// `None` for a file that cannot be decoded.
    stand_ins: HashMap<File, Option<File>>,
    /// A limit that refuses the whole document.
    refusal: Option<PictureError>,
}

/// The pictures of a parsed document.
pub struct Images<'a> {
    /// By the file that usvg has for each.
    pictures: HashMap<File, Option<Picture>>,
    pub budget: &'a mut DecodeBudget,
    pub warnings: Warnings,
}

impl<'a> Loader<'a> {
    pub fn new(
        fonts: &'a Fonts,
        budget: &'a mut DecodeBudget,
        allowance: &'a mut Allowance,
    ) -> Self {
        let images = Images { pictures: HashMap::default(), budget, warnings: Warnings::default() };
        Self(Mutex::new(State {
            images,
            fonts,
            allowance,
            stand_ins: HashMap::default(),
            refusal: None,
        }))
    }

    pub fn resolver(&self) -> ImageHrefResolver<'_> {
        ImageHrefResolver {
            resolve_data: Box::new(|_, file, _, _| {
                self.0.lock().stand_in(file).map(ImageKind::PNG)
            }),
            resolve_string: Box::new(|name, _, _| {
                self.0.lock().images.warnings.add(SvgWarning::ExternalImage(name.into()));
                None
            }),
        }
    }

    pub fn finish(self) -> Result<Images<'a>, PictureError> {
        let State { images, refusal, .. } = self.0.into_inner();
        refusal.map_or(Ok(images), Err)
    }
}

impl State<'_> {
    fn stand_in(&mut self, file: File) -> Option<File> {
        if let Some(known) = self.stand_ins.get(&file) {
            return known.clone();
        }
        let stand_in = self.decode(&file).map(|picture| {
            let [width, height] = picture.size().map(|side| (side.round() as u32).max(1));
            let number = self.images.pictures.len() as u32;
            let fields = [width, height, number].map(u32::to_be_bytes);
            let stand_in = Arc::new([PNG_START, fields.as_flattened()].concat());
            self.images.pictures.insert(Arc::clone(&stand_in), Some(picture));
            stand_in
        });
        self.stand_ins.entry(file).or_insert(stand_in).clone()
    }

    fn decode(&mut self, file: &[u8]) -> Option<Picture> {
        use DecodeError::{OutOfMemory, TooSlow};
        if self.refusal.is_some() {
            return None;
        }
        let Images { budget, warnings, .. } = &mut self.images;
        match decode_nested(file, self.fonts, budget, self.allowance) {
            Ok(picture) => {
                picture.warnings().iter().for_each(|warning| warnings.add(warning.clone()));
                return Some(picture);
            }
            Err(error @ PictureError::Decode(TooSlow | OutOfMemory(_))) => {
                self.refusal = Some(error)
            }
            Err(error) => warnings.add(SvgWarning::Image(error.to_string())),
        }
        None
    }
}

impl Images<'_> {
    /// The picture of a stand-in, or of a colour glyph, which usvg takes from a font.
    pub fn get(&mut self, kind: &ImageKind) -> Option<&Picture> {
        let ImageKind::PNG(file) = kind else { return None };
        let glyph = || decode_within(file, self.budget).ok().map(Picture::from);
        self.pictures.entry(Arc::clone(file)).or_insert_with(glyph).as_ref()
    }

    pub fn bytes(&self) -> usize {
        self.pictures.values().flatten().map(Picture::bytes).sum()
    }
}
