//! A document's nodes, and the bounds that GTK gives them.

use std::f32::consts::SQRT_2;
use std::rc::Rc;

use super::table::{Kind, NodeType};
use super::value::color::{Color, ColorState};
use super::value::filter::{Channels, Isolations, Pair, TransferFunction};
use super::value::font::SizedFont;
use super::value::glyphs::{Glyph, GlyphItem, Measurer};
use super::value::lists::{Shadow, Stop, Uniform};
use super::value::path::Path;
use super::value::rect::{Rect, RoundedRect, Widths};
use super::value::script::Script;
use super::value::snap::Snap;
use super::value::texture::Texture;
use super::value::transform::Transform;

/// The box for a missing character is a frame and up to six digits.
const MISSING_GLYPH_WEIGHT: usize = 10;
/// A gradient that is not interpolated in sRGB is drawn with extra stops.
const COLOR_SPACE_WEIGHT: usize = 64;
/// Each side of a border of several colours is a separate ring, clipped to a wedge.
const MULTICOLOR_BORDER_WEIGHT: usize = 16;

/// A type that a [`Value`] can hold.
pub trait FromValue {
    fn from_value(value: &Value) -> Option<&Self>;
}

macro_rules! values {
    ($($variant:ident($inner:ty),)*) => {
        pub enum Value {
            /// The property was not given and has no default.
            Unset,
            $($variant($inner),)*
        }

        $(impl FromValue for $inner {
            fn from_value(value: &Value) -> Option<&Self> {
                if let Value::$variant(inner) = value { Some(inner) } else { None }
            }
        })*
    };
}

values! {
    Number(f32),
    Integer(i32),
    Boolean(bool),
    Point([f32; 2]),
    Pair(Pair),
    Circle([f32; 3]),
    Vector([f32; 4]),
    Widths(Widths),
    Dash(Vec<f32>),
    Keyword(&'static str),
    String(String),
    Rect(Rect),
    RoundedRect(RoundedRect),
    Color(Color),
    Colors(Box<[Color; 4]>),
    ColorState(ColorState),
    Snap(Snap),
    TransferFunction(TransferFunction),
    Channels(Channels),
    Isolations(Isolations),
    Stops(Vec<Stop>),
    Shadows(Vec<Shadow>),
    Uniforms(Vec<Uniform>),
    Transform(Transform),
    Path(Path),
    Script(Box<Script>),
    Texture(Rc<Texture>),
    Font(Rc<SizedFont>),
    GlyphItems(Vec<GlyphItem>),
    Glyphs(Vec<Glyph>),
    Node(Rc<Node>),
}

/// The geometry of a radial gradient, in whichever form it was written.
pub struct Circles {
    /// The centre's x and y, and the horizontal radius.
    pub start: [f32; 3],
    pub end: [f32; 3],
    /// The horizontal radius over the vertical one.
    pub aspect_ratio: f32,
}

pub struct Node {
    pub node_type: &'static NodeType,
    /// One for each of the type's properties. A container's are its children.
    pub values: Vec<Value>,
    pub bounds: Rect,
    /// The longest chain of nodes from this one down.
    pub depth: u32,
    /// How much there is to draw; see [`super::limits::MAX_WEIGHT`].
    pub weight: u64,
    /// Whether it is a 3D transform, or contains one with no node in between that flattens it.
    pub is_3d: bool,
}

impl Node {
    /// Its bounds, depth and weight are not known until [`Self::with_derived_fields`].
    pub fn new(node_type: &'static NodeType, values: Vec<Value>) -> Self {
        Self { node_type, values, bounds: Rect::default(), depth: 1, weight: 1, is_3d: false }
    }

    /// Computes the bounds, depth, weight and `is_3d` from the values.
    pub fn with_derived_fields(self) -> Self {
        let depth = self.children().map(|child| child.depth).max().unwrap_or(0) + 1;
        let is_3d = match self.kind() {
            Kind::Transform
                if self.get::<Transform>("transform").matrix().as_affine().is_none() =>
            {
                true
            }
            Kind::Transform | Kind::Container | Kind::Debug | Kind::Subsurface => {
                self.children().any(|child| child.is_3d)
            }
            _ => false,
        };
        Self { bounds: self.compute_bounds(), depth, weight: self.compute_weight(), is_3d, ..self }
    }

    pub fn kind(&self) -> Kind {
        self.node_type.kind
    }

    /// The value of a property that may be unset.
    pub fn find<T: FromValue>(&self, property: &str) -> Option<&T> {
        T::from_value(&self.values[self.node_type.index_of(property)?])
    }

    /// # Panics
    /// If the table does not give this node such a property, with a default. No document can cause that.
    pub fn get<T: FromValue>(&self, property: &str) -> &T {
        self.find(property)
            .unwrap_or_else(|| panic!("the table gives {} no {property}", self.node_type.name))
    }

    pub fn set(&mut self, property: &str, value: Value) {
        if let Some(index) = self.node_type.index_of(property) {
            self.values[index] = value;
        }
    }

    pub fn number(&self, property: &str) -> f32 {
        *self.get(property)
    }

    pub fn keyword(&self, property: &str) -> &'static str {
        self.get::<&'static str>(property)
    }

    /// What the property's keyword stands for in `meanings`.
    pub fn choice<T: Copy, const N: usize>(&self, property: &str, meanings: [(&str, T); N]) -> T {
        let word = self.keyword(property);
        meanings.iter().find(|(name, _)| *name == word).unwrap_or(&meanings[0]).1
    }

    pub fn child(&self, property: &str) -> &Rc<Self> {
        self.get(property)
    }

    pub fn children(&self) -> impl Iterator<Item = &Rc<Self>> {
        self.values.iter().filter_map(FromValue::from_value)
    }

    /// For a radial gradient.
    pub fn circles(&self) -> Circles {
        let (&[x, y], hradius) = (self.get::<[f32; 2]>("center"), self.number("hradius"));
        let [start, end] = ["start", "end"].map(|name| {
            self.find(name).copied().unwrap_or_else(|| [x, y, self.number(name) * hradius])
        });
        let written = self.find("aspect-ratio").copied();
        let aspect_ratio = written.unwrap_or(hradius / self.number("vradius"));
        Circles { start, end, aspect_ratio: aspect_ratio.clamp(f32::MIN_POSITIVE, f32::MAX) }
    }

    /// Measures the glyphs of a text node.
    pub fn measurer(&self) -> Measurer<'_> {
        Measurer {
            font: self.get::<Rc<_>>("font"),
            hint_metrics: self.keyword("hint-metrics") == "on",
        }
    }

    /// For a fill or stroke node, GTK's box around what its path covers.
    pub fn path_bounds(&self) -> Option<Rect> {
        let path: &Path = self.get("path");
        if self.kind() == Kind::Fill {
            return path.bounds();
        }
        let join =
            if self.keyword("line-join") == "miter" { self.number("miter-limit") } else { 1.0 };
        let cap = if self.keyword("line-cap") == "square" { SQRT_2 } else { 1.0 };
        path.stroke_bounds(self.number("line-width"), join.max(cap))
    }

    fn compute_bounds(&self) -> Rect {
        let child = || self.child("child").bounds;
        let outline = || self.get::<RoundedRect>("outline").rect;
        match self.kind() {
            Kind::Container | Kind::Blend | Kind::CrossFade => {
                self.children().map(|child| child.bounds).reduce(Rect::union).unwrap_or_default()
            }
            Kind::ComponentTransfer
            | Kind::Copy
            | Kind::Debug
            | Kind::Isolation
            | Kind::Opacity
            | Kind::Subsurface => child(),
            Kind::Composite => match self.keyword("operator") {
                // These leave the background as it is where the child is transparent.
                "dest" | "xor" | "source-over-dest" | "dest-over-source" | "dest-out-source"
                | "source-atop-dest" => child().intersect(self.child("mask").bounds),
                _ => self.child("mask").bounds,
            },
            Kind::Border | Kind::InsetShadow => outline(),
            Kind::Clip | Kind::RoundedClip => {
                self.get::<RoundedRect>("clip").rect.intersect(child())
            }
            Kind::Fill | Kind::Stroke => self.path_bounds().unwrap_or_default().intersect(child()),
            Kind::Mask if self.keyword("mode") == "inverted-alpha" => self.child("source").bounds,
            Kind::Mask => self.child("source").bounds.intersect(self.child("mask").bounds),
            Kind::Transform => self.get::<Transform>("transform").matrix().map_bounds(child()),
            Kind::ColorMatrix | Kind::Repeat => self.find("bounds").copied().unwrap_or_else(child),
            Kind::Blur => child().grow([blur_extent(self.number("blur") / 2.0); 4]),
            Kind::Shadow => child().grow(self.get::<Vec<Shadow>>("shadows").iter().fold(
                [0.0; 4],
                |most, shadow| {
                    let sides = towards_sides(shadow.dx, shadow.dy)
                        .map(|offset| blur_extent(shadow.blur / 2.0) + offset);
                    std::array::from_fn(|side| sides[side].max(most[side]))
                },
            )),
            Kind::OutsetShadow => {
                let around =
                    blur_extent((self.number("blur") / 2.0).ceil()) + self.number("spread");
                let sides = towards_sides(self.number("dx"), self.number("dy"));
                outline().grow(sides.map(|offset| (around + offset).ceil().max(0.0)))
            }
            Kind::Text => {
                let &[x, y] = self.get::<[f32; 2]>("offset");
                self.measurer()
                    .bounds(self.get::<Vec<Glyph>>("glyphs"))
                    .unwrap_or_default()
                    .offset(x, y)
            }
            Kind::Arithmetic
            | Kind::Cairo
            | Kind::Color
            | Kind::ConicGradient
            | Kind::Displacement
            | Kind::GlShader
            | Kind::LinearGradient
            | Kind::Paste
            | Kind::RadialGradient
            | Kind::RepeatingLinearGradient
            | Kind::RepeatingRadialGradient
            | Kind::Texture
            | Kind::TextureScale
            | Kind::Turbulence => *self.get("bounds"),
        }
    }

    /// The weight of its values, without its children.
    pub fn own_weight(&self) -> u64 {
        let weight_of = |value: &Value| match value {
            Value::Glyphs(glyphs) => glyphs
                .iter()
                .map(|glyph| glyph.missing_character().map_or(1, |_| MISSING_GLYPH_WEIGHT))
                .sum(),
            Value::Stops(stops) => stops.len(),
            Value::ColorState(state) if *state != ColorState::SRGB => COLOR_SPACE_WEIGHT,
            Value::Colors(colors) if colors.iter().any(|color| *color != colors[0]) => {
                MULTICOLOR_BORDER_WEIGHT
            }
            Value::Script(script) => script.weight,
            Value::Path(path) => path.segment_count(),
            Value::Dash(lengths) => lengths.len(),
            Value::Shadows(shadows) => shadows.len(),
            Value::Transform(transform) => transform.step_count(),
            _ => 0,
        };
        self.values.iter().map(weight_of).sum::<usize>() as u64 + 1
    }

    fn compute_weight(&self) -> u64 {
        let children = self.children().map(|child| child.weight).fold(0, u64::saturating_add);
        // The child is drawn again for each shadow.
        let times = self.find::<Vec<Shadow>>("shadows").map_or(0, Vec::len) as u64 + 1;
        children.saturating_mul(times).saturating_add(self.own_weight())
    }
}

/// How far a blur extends a node's bounds in GTK.
fn blur_extent(sigma: f32) -> f32 {
    (2.81996 * sigma + 0.5).floor()
}

/// An offset as seen from the top, right, bottom and left.
fn towards_sides(dx: f32, dy: f32) -> [f32; 4] {
    [-dy, dx, dy, -dx]
}
