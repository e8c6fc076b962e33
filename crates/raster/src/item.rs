//! The items of a display list.

use std::sync::{Arc, OnceLock};

use ctxd_pixels::{Area, Bitmap, Pixel};
use ctxd_scene::{ColorFilter, Composite, Effect, MaskMode, Mix, Node, Paint, Shape, Transform};

use crate::budget::Refusal;
use crate::coverage::Coverage;
use crate::paint::shader::Shader;
use crate::paint::{blend, color_filter};

/// One shape, effect or layer to paint, with the transform and clips of its ancestors.
pub struct Item<'a> {
    pub node: &'a Node,
    pub transform: Transform,
    /// It paints nothing outside this, which is whole blocks.
    pub area: Area,
    /// The part of the picture that the clips around it leave.
    pub visible: Area,
    /// `None` if no clip cuts it.
    pub clip: Option<Arc<Clip<'a>>>,
    pub mix: Mix,
    pub content: Content<'a>,
    /// Computed by the first thread that needs it.
    pub prepared: OnceLock<Result<Prepared<'a>, Refusal>>,
}

/// What an item draws.
pub enum Content<'a> {
    Shape(&'a Shape, &'a Paint),
    Effect(&'a Effect, &'a Node),
    /// Items on a layer of their own, which is filtered before it is mixed in.
    Layer(Vec<Item<'a>>, LayerFilter<'a>),
}

/// A change to each pixel of a finished layer.
pub enum LayerFilter<'a> {
    None,
    Mask(MaskMode, Vec<Item<'a>>),
    /// With the items of its second input, if it has one.
    Color(&'a ColorFilter, Vec<Item<'a>>),
    /// With the items of its mask. The layer becomes the finished result, and replaces the backdrop.
    Composite(Composite, Vec<Item<'a>>),
}

impl<'a> LayerFilter<'a> {
    /// The items of the second layer that it reads.
    pub fn second_input(&self) -> &[Item<'a>] {
        match self {
            Self::None => &[],
            Self::Mask(_, items) | Self::Color(_, items) | Self::Composite(_, items) => items,
        }
    }

    /// Changes a row of the layer, given the same row of the second layer and of the backdrop.
    pub fn apply(&self, pixels: &mut [Pixel], second: &[Pixel], backdrop: &[Pixel]) {
        match *self {
            Self::None => {}
            Self::Mask(mode, _) => color_filter::mask(pixels, second, mode),
            Self::Color(filter, _) => color_filter::apply(pixels, second, filter),
            Self::Composite(operator, _) => blend::through_mask(pixels, second, backdrop, operator),
        }
    }
}

/// One link of a chain of clips.
pub struct Clip<'a> {
    pub node: &'a Node,
    pub shape: &'a Shape,
    pub transform: Transform,
    pub outer: Option<Arc<Clip<'a>>>,
    /// Pixels that no clip of the chain cuts.
    pub interior: Area,
    /// The coverage of the whole chain, computed on first use.
    pub coverage: OnceLock<Result<Arc<Coverage>, Refusal>>,
}

/// Where an item paints, and with what. It holds for the whole picture.
pub struct Prepared<'a> {
    /// The item's own coverage.
    pub coverage: Arc<Coverage>,
    /// The coverage of its clips, unless it is already part of `coverage`.
    pub clip: Option<Arc<Coverage>>,
    pub source: Source<'a>,
}

/// Where an item's colours come from.
pub enum Source<'a> {
    /// The colour already includes the item's opacity.
    Solid(Pixel),
    Shader(Box<Shader<'a>>),
    Offscreen(Arc<Offscreen>),
    /// The item's own items, which are painted band by band.
    Layer,
}

/// The result of an effect.
pub struct Offscreen {
    /// Where it lies in the picture. The bitmap shares its corner, and may be larger.
    pub area: Area,
    pub bitmap: Bitmap,
}

impl Offscreen {
    pub fn bytes(&self) -> usize {
        self.bitmap.bytes().len()
    }
}

impl Item<'_> {
    /// Pixels where it is known to hide everything drawn before it.
    pub fn opaque_area(&self) -> Area {
        match self.content {
            Content::Shape(shape, Paint::Solid(color))
                if self.mix == Mix::NORMAL && color.a >= 1.0 =>
            {
                let unclipped =
                    self.clip.as_ref().map_or(self.area, |clip| clip.interior.intersect(self.area));
                interior(shape, self.transform).intersect(unclipped)
            }
            _ => Area::EMPTY,
        }
    }
}

/// Pixels that a shape is known to cover fully. It is empty for most kinds of shape.
pub fn interior(shape: &Shape, transform: Transform) -> Area {
    match shape {
        _ if transform.has_skew() => Area::EMPTY,
        Shape::Rect(rect) => rect.transformed(transform).round_in(),
        Shape::RoundedRect(rounded) => {
            let corners = rounded.radii.iter().map(|&[_, down]| down).fold(0.0, f32::max);
            // A pixel less, since scan conversion may round an edge.
            let area = rounded.rect.outset(0.0, -corners).transformed(transform).round_in();
            area.outset(-1, -1)
        }
        _ => Area::EMPTY,
    }
}
