//! A decoded picture, and its scene.

use std::borrow::Cow;

use ctxd_limits::memory::Claim;
use ctxd_pixels::decode::{DecodeBudget, damaged, decode_within};
use ctxd_pixels::{Bitmap, Pixel, Size};
use ctxd_scene::{Filter, Image, Node, Pattern, Rect, Spread, Transform};
use ctxd_text::Fonts;

use crate::{Fit, Format, PictureError, Signature, SvgWarning, formats, svg};

/// A still picture, upright. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Picture {
    content: Content,
    /// The width and height, in pixels.
    size: [f32; 2],
    bytes: usize,
    warnings: Vec<SvgWarning>,
}

#[derive(Clone, Debug)]
enum Content {
    Pixels(Image),
    /// In the picture's own pixels, and not clipped to them.
    Vector(Node),
}

/// Decodes a file of any [`Format`]; of an animation, the first frame. One with more pixels than
/// `budget` has left is refused from its header alone.
pub fn decode(
    file: &[u8],
    fonts: &Fonts,
    budget: &mut DecodeBudget,
) -> Result<Picture, PictureError> {
    decode_nested(file, fonts, budget, &mut svg::Allowance::default())
}

/// [`decode`] for a file that may be inside an SVG document, whose limits it then shares.
pub(crate) fn decode_nested(
    file: &[u8],
    fonts: &Fonts,
    budget: &mut DecodeBudget,
    allowance: &mut svg::Allowance,
) -> Result<Picture, PictureError> {
    match read(file)? {
        (Format::Svg, text) => svg::decode(&text, fonts, budget, allowance),
        (format, _) => decode_pixels(format, file, budget).map(Picture::from),
    }
}

/// [`decode`], with SVG drawn at its own size.
pub fn decode_bitmap(
    file: &[u8],
    fonts: &Fonts,
    budget: &mut DecodeBudget,
) -> Result<Bitmap, PictureError> {
    let picture = match read(file)? {
        (Format::Svg, text) => svg::decode(&text, fonts, budget, &mut svg::Allowance::default())?,
        (format, _) => return decode_pixels(format, file, budget),
    };
    let [width, height] = picture.size;
    let size = budget.admit(width.ceil() as u32, height.ceil() as u32)?;
    let size = size.within_limit().map_err(damaged)?;
    let _claim = Claim::of(size.bytes())?;
    Ok(ctxd_raster::render(&picture.scene(Rect::new(0.0, 0.0, width, height)), size)?)
}

/// A file's format, and its bytes without UTF-16 or a byte-order mark.
fn read(file: &[u8]) -> Result<(Format, Cow<'_, [u8]>), PictureError> {
    if let Signature::Picture(format) = Signature::of(file) {
        return Ok((format, file.into()));
    }
    let decoded = ctxd_lang::decode(file);
    match Format::of(&decoded) {
        Some(Format::Svg) => Ok((Format::Svg, decoded)),
        _ => Err(PictureError::UnknownFormat),
    }
}

/// `format` is not SVG.
fn decode_pixels(
    format: Format,
    file: &[u8],
    budget: &mut DecodeBudget,
) -> Result<Bitmap, PictureError> {
    Ok(match format {
        Format::Png | Format::Jpeg | Format::Tiff => decode_within(file, budget)?,
        Format::Gif => formats::gif::decode(file, budget)?,
        Format::WebP => formats::webp::decode(file, budget)?,
        Format::Bmp => formats::bmp::decode(file, budget)?,
        Format::Svg => return Err(PictureError::UnknownFormat),
    })
}

impl From<Bitmap> for Picture {
    fn from(bitmap: Bitmap) -> Self {
        let size = bitmap.size();
        Self {
            content: Content::Pixels(Image::new(bitmap)),
            size: [size.width as f32, size.height as f32],
            bytes: size.bytes(),
            warnings: Vec::new(),
        }
    }
}

impl Picture {
    pub(crate) fn vector(
        scene: Node,
        size: [f32; 2],
        bytes: usize,
        warnings: Vec<SvgWarning>,
    ) -> Self {
        Self { content: Content::Vector(scene), size, bytes, warnings }
    }

    /// Its width and height in pixels. Those of SVG may have fractions.
    pub fn size(&self) -> [f32; 2] {
        self.size
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// What of the file is left out.
    pub fn warnings(&self) -> &[SvgWarning] {
        &self.warnings
    }

    /// The picture, stretched to `area`.
    pub fn scene(&self, area: Rect) -> Node {
        self.filtered_scene(area, Filter::Mipmapped)
    }

    pub(crate) fn filtered_scene(&self, area: Rect, filter: Filter) -> Node {
        let transform = self.transform_to(area);
        match &self.content {
            Content::Pixels(image) => paint(area, image.clone(), filter, transform),
            Content::Vector(scene) => scene.clone().transformed(transform).clipped(area),
        }
    }

    /// The picture on a canvas. Of a large photograph it keeps only what that canvas can show.
    pub fn fitted(self, fit: Fit, canvas: Size) -> Node {
        /// Up to this scale, half the size still has two pixels for each of the canvas.
        const MAX_SCALE_TO_HALVE: f32 = 0.25;
        let area = fit.place(self.size, canvas);
        let mut transform = self.transform_to(area);
        let Content::Pixels(mut image) = self.content else { return self.scene(area) };
        while transform.sx.max(transform.sy) <= MAX_SCALE_TO_HALVE {
            image = image.half().clone();
            transform = transform.pre_scale(2.0, 2.0);
        }
        paint(area, image, Filter::Mipmapped, transform)
    }

    /// Whether it is a black shape on a transparent ground, as many icons are.
    pub fn is_black_on_transparent(&self) -> bool {
        /// A larger drawing is no icon, and not worth drawing twice.
        const MAX_NODES: u32 = 256;
        const SAMPLE: Size = Size::new(32, 32);
        match &self.content {
            Content::Pixels(image) => is_black_on_transparent(image.bitmap().pixels()),
            Content::Vector(scene) => {
                scene.count() <= MAX_NODES
                    && ctxd_raster::render(&self.scene(SAMPLE.area().into()), SAMPLE)
                        .is_ok_and(|sample| is_black_on_transparent(sample.pixels()))
            }
        }
    }

    fn transform_to(&self, area: Rect) -> Transform {
        let [across, down] = [area.width() / self.size[0], area.height() / self.size[1]];
        Transform::from_row(across, 0.0, 0.0, down, area.left, area.top)
    }
}

fn paint(area: Rect, image: Image, filter: Filter, transform: Transform) -> Node {
    Node::fill(area, Pattern { image, spread: Spread::Pad, filter, transform })
}

fn is_black_on_transparent(pixels: &[Pixel]) -> bool {
    const MAX_BLACK: u8 = 16;
    pixels.iter().all(|pixel| pixel[..3].iter().all(|&channel| channel <= MAX_BLACK))
        && pixels.iter().any(|pixel| pixel[3] == 0)
        && pixels.iter().any(|pixel| pixel[3] > 0)
}
