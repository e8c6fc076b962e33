//! Operations whose result at one pixel depends on other pixels of their child.

use ctxd_pixels::Pixel;
use ctxd_pixels::decode::Cicp;

use super::{Color, ContentHash, Hasher, Node, Projection, Rect, Spread};

/// The operation of a [`NodeKind::Effect`](crate::NodeKind::Effect) node.
#[derive(Clone, Debug)]
pub enum Effect {
    /// A Gaussian blur.
    Blur {
        /// The standard deviation, in the node's units.
        sigma: f32,
    },
    /// The child's alpha, blurred and tinted. The child itself is not drawn.
    Shadow {
        /// The standard deviation of the blur, in the node's units.
        sigma: f32,
        /// The colour where the child is opaque.
        color: Color,
    },
    /// A part of the child, continued in all directions from where it stands.
    Repeat {
        /// The part that is repeated.
        tile: Rect,
        /// What the copies fill.
        area: Rect,
        /// What lies beyond the tile.
        spread: Spread,
    },
    /// The child drawn at one pixel per unit, and that picture then transformed bilinearly.
    Resample,
    /// The child as it is. A frame draws it once for all its uses that lie whole pixels apart.
    Shared,
    /// The child as a flat picture, seen in perspective.
    Project(Box<Projection>),
    /// The child with each point moved by the colour of a map.
    Displace(Box<Displacement>),
    /// Noise over the whole plane. The child is not used.
    Turbulence(Box<Turbulence>),
}

/// A point p shows the child at `p + clamp(scale × (map(p) - offset), ±max)`. Pairs are x and y.
#[derive(Clone, Debug)]
pub struct Displacement {
    /// The picture whose straight channels say how far.
    pub map: Node,
    /// The channels that are read: 0 to 3 for red, green, blue and alpha.
    pub channels: [u8; 2],
    /// The furthest shift.
    pub max: [f32; 2],
    /// The shift for the whole range of a channel.
    pub scale: [f32; 2],
    /// The value that means no shift.
    pub offset: [f32; 2],
}

/// The noise of SVG's `feTurbulence`.
#[derive(Clone, Debug)]
pub struct Turbulence {
    /// Cells of the first octave for each unit, across and down.
    pub frequency: [f32; 2],
    /// Layers of noise, each twice as fine and half as strong as the last.
    pub octaves: u32,
    /// Chooses the pattern.
    pub seed: i32,
    /// Whether octaves keep their sign and vary around grey. Otherwise their magnitudes are added.
    pub is_fractal: bool,
    /// A tile whose opposite edges are to match.
    pub stitch: Option<Rect>,
    /// The space that the noise is a colour in.
    pub space: Cicp,
}

impl Displacement {
    /// The shift where the map has this pixel.
    #[inline]
    pub fn shift(&self, pixel: Pixel) -> [f32; 2] {
        [0, 1].map(|axis| {
            let channel = usize::from(self.channels[axis]).min(3);
            let whole = if channel == 3 { 255 } else { pixel[3].max(1) };
            self.shift_along(axis, f32::from(pixel[channel]) / f32::from(whole))
        })
    }

    /// The furthest shift that any map can cause.
    pub fn reach(&self) -> [f32; 2] {
        [0, 1].map(|axis| self.shift_along(axis, 0.0).abs().max(self.shift_along(axis, 1.0).abs()))
    }

    #[inline]
    fn shift_along(&self, axis: usize, value: f32) -> f32 {
        let max = self.max[axis].abs().min(Rect::EVERYTHING.right);
        (self.scale[axis] * (value - self.offset[axis])).min(max).max(-max)
    }
}

impl Effect {
    /// The node that it reads besides the child.
    pub fn second_input(&self) -> Option<&Node> {
        if let Self::Displace(displacement) = self { Some(&displacement.map) } else { None }
    }

    /// A box around the result, given one around the child.
    pub fn bounds(&self, child: Rect) -> Rect {
        match self {
            Self::Turbulence(_) => Rect::EVERYTHING,
            _ if child.is_empty() => Rect::EMPTY,
            Self::Blur { sigma } | Self::Shadow { sigma, .. } => {
                let reach = 3.0 * sigma.max(0.0);
                child.outset(reach, reach)
            }
            Self::Repeat { tile, .. } if tile.intersect(child).is_empty() => Rect::EMPTY,
            Self::Repeat { area, .. } => *area,
            Self::Resample | Self::Shared => child,
            Self::Project(projection) => projection.bounds(child),
            Self::Displace(displacement) => {
                let [across, down] = displacement.reach();
                child.outset(across, down)
            }
        }
    }
}

/// The second input is left out, since it is hashed as a child of the node.
impl ContentHash for Effect {
    fn hash_into(&self, hasher: &mut Hasher) {
        hasher.plain(std::mem::discriminant(self));
        match self {
            Self::Blur { sigma } => hasher.floats(&[*sigma]),
            Self::Shadow { sigma, color } => hasher.floats(&[*sigma]).content(color),
            Self::Repeat { tile, area, spread } => hasher.content(tile).content(area).plain(spread),
            Self::Resample | Self::Shared => hasher,
            Self::Project(projection) => hasher.content(&**projection),
            Self::Displace(displacement) => {
                let Displacement { map: _, channels, max, scale, offset } = &**displacement;
                hasher.plain(channels).floats(max).floats(scale).floats(offset)
            }
            Self::Turbulence(noise) => {
                let Turbulence { frequency, octaves, seed, is_fractal, stitch, space } = **noise;
                hasher.floats(&frequency).plain((octaves, seed, is_fractal, stitch.is_some()));
                hasher.plain((space.primaries as u8, space.transfer as u8));
                hasher.content(&stitch.unwrap_or_default())
            }
        };
    }
}
