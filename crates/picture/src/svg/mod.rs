//! SVG. usvg resolves the document into paths, which become a scene.

mod cost;
mod filter;
mod fonts;
mod images;
mod inline;
mod lower;
mod numbers;
mod paint;
mod xml;

use std::panic::{AssertUnwindSafe, catch_unwind};

use ctxd_lang::wording::quoted;
use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::DecodeBudget;
use ctxd_text::{Fonts, MissingCharacter};
pub use inline::inline_files;

use crate::{Picture, PictureError};

/// Elements within elements. What an element refers to counts as within it.
const MAX_DEPTH: usize = 128;
/// The estimated memory of a document, with each reference replaced by what it names.
const MAX_EXPANDED_BYTES: usize = 256 << 20;
/// Tests of an element against a part of a CSS selector.
const MAX_SELECTOR_STEPS: usize = 50_000_000;
/// SVG files within SVG files, the outermost included.
const MAX_NESTED_FILES: usize = 3;
const MAX_WARNINGS: usize = 16;

/// Why an SVG document is not shown.
#[derive(Debug, thiserror::Error)]
pub enum SvgError {
    /// It is not well-formed.
    #[error("the SVG is not valid XML: {0}")]
    Xml(#[from] roxmltree::Error),
    /// Its root element has another name.
    #[error("this XML is not SVG; its root element is {}", quoted(.0))]
    OtherXml(String),
    /// Its width or height is not above 0.
    #[error("the SVG has no valid width and height")]
    NoSize,
    /// usvg failed on it.
    #[error("the SVG cannot be resolved; look for a number that is far too large or small")]
    Unresolvable,
    /// It is past a limit on nesting.
    #[error("the SVG nests too deeply; flatten its groups, or convert it to PNG")]
    TooDeep,
    /// It has too much of what the text names.
    #[error("the SVG has too many {0}; simplify it, or convert it to PNG")]
    TooMany(&'static str),
}

/// A part of an SVG document that is left out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SvgWarning {
    /// It names a file or an address.
    #[error("the SVG's image {} is left out; only a file beside it or a `data:` URL is read", quoted(.0))]
    ExternalImage(String),
    /// An image within it cannot be decoded, for this reason.
    #[error("an image in the SVG is left out: {0}")]
    Image(String),
    /// A filter has this primitive.
    #[error("the SVG's filter with `{0}` is not applied")]
    Filter(&'static str),
    /// No font has this character.
    #[error("{}", MissingCharacter(*.0))]
    MissingCharacter(char),
    /// It holds HTML, as some diagram editors write their labels.
    #[error("the HTML in the SVG's `foreignObject` is left out")]
    ForeignObject,
}

/// What a document and the SVG files within it have used of their limits.
#[derive(Default)]
pub struct Allowance {
    expanded_bytes: usize,
    selector_steps: usize,
    open_files: usize,
}

/// Each warning once, up to a limit.
#[derive(Default)]
struct Warnings(Vec<SvgWarning>);

impl Warnings {
    fn add(&mut self, warning: SvgWarning) {
        if self.0.len() < MAX_WARNINGS && !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }
}

pub fn decode(
    file: &[u8],
    fonts: &Fonts,
    budget: &mut DecodeBudget,
    allowance: &mut Allowance,
) -> Result<Picture, PictureError> {
    budget.check_time()?;
    if allowance.open_files == MAX_NESTED_FILES {
        return Err(SvgError::TooDeep.into());
    }
    allowance.open_files += 1;
    let text = ctxd_lang::with_legacy_bytes(file);
    // usvg panics where a product of a document's numbers overflows. No check foresees every one.
    let picture = catch_unwind(AssertUnwindSafe(|| convert(&text, fonts, budget, allowance)));
    allowance.open_files -= 1;
    picture.unwrap_or_else(|_| Err(SvgError::Unresolvable.into()))
}

fn convert(
    text: &str,
    fonts: &Fonts,
    budget: &mut DecodeBudget,
    allowance: &mut Allowance,
) -> Result<Picture, PictureError> {
    let document = xml::parse(text.trim_ascii_start())?;
    let _claim = Claim::of(cost::admit(&document, allowance)?)?;
    let images = images::Loader::new(fonts, budget, allowance);
    let options = usvg::Options {
        font_family: "sans-serif".into(),
        // As in browsers.
        font_size: 16.0,
        ..usvg::Options::default()
    };
    let font = &fonts::Resolver::new(fonts);
    let tree = usvg::Tree::from_xmltree(
        &document,
        &options,
        &usvg::Resolvers { image_href: images.resolver(), font },
    );
    let tree = tree.map_err(|error| match error {
        usvg::Error::InvalidSize => SvgError::NoSize,
        _ => SvgError::TooMany("elements"),
    })?;
    let mut images = images.finish()?;
    if let Some(character) = font.missing() {
        images.warnings.add(SvgWarning::MissingCharacter(character));
    }
    let is_html_alone = |node: roxmltree::Node| {
        node.has_tag_name("foreignObject")
            && !node.parent().is_some_and(|parent| parent.has_tag_name("switch"))
    };
    if document.descendants().any(is_html_alone) {
        images.warnings.add(SvgWarning::ForeignObject);
    }
    drop(document);
    lower::picture(&tree, images)
}
