//! Every node type with its properties. The parser, the printer and `docs/gsk.md` all follow this table.

use ctxd_scene::{Blend, Composite, MaskMode, Spread};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Arithmetic,
    Blend,
    Blur,
    Border,
    Cairo,
    Clip,
    Color,
    ColorMatrix,
    ComponentTransfer,
    Composite,
    ConicGradient,
    Container,
    Copy,
    CrossFade,
    Debug,
    Displacement,
    Fill,
    GlShader,
    InsetShadow,
    Isolation,
    LinearGradient,
    Mask,
    Opacity,
    OutsetShadow,
    Paste,
    RadialGradient,
    Repeat,
    RepeatingLinearGradient,
    RepeatingRadialGradient,
    RoundedClip,
    Shadow,
    Stroke,
    Subsurface,
    Text,
    Texture,
    TextureScale,
    Transform,
    Turbulence,
}

pub struct NodeType {
    pub name: &'static str,
    pub kind: Kind,
    /// In the order they print.
    pub properties: &'static [Property],
}

impl NodeType {
    pub fn named(name: &str) -> Option<&'static Self> {
        NODE_TYPES.iter().find(|node_type| node_type.name.eq_ignore_ascii_case(name))
    }

    pub fn index_of(&self, property: &str) -> Option<usize> {
        self.properties.iter().position(|known| known.name.eq_ignore_ascii_case(property))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Property {
    pub name: &'static str,
    pub syntax: Syntax,
    pub default: DefaultValue,
}

#[derive(Clone, Copy, PartialEq)]
pub enum DefaultValue {
    /// This text is parsed in place of a missing value, and the value always prints.
    Printed(&'static str),
    /// Likewise, but a value that prints as this text is left out.
    Omitted(&'static str),
    /// There is no fixed default. The text describes it for the manual.
    Described(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Number,
    /// A number written without a sign.
    Unsigned,
    /// Unsigned and not 0.
    Positive,
    /// A number that is clamped to 0..1.
    Fraction,
    /// An integer that is not negative.
    Count,
    Integer,
    Boolean,
    Point,
    Pair,
    /// A centre and a radius, or one unsigned number: a multiple of `hradius`.
    Circle,
    Vector,
    Widths,
    Dash,
    /// One of these words, in any case.
    Keyword(&'static [&'static str]),
    /// One of these words, in lower case.
    LowerKeyword(&'static [&'static str]),
    String,
    Rect,
    RoundedRect,
    Color,
    Colors,
    ColorState,
    /// One of the built-in RGB colour states.
    FilterState,
    Snap,
    TransferFunction,
    Channels,
    Isolations,
    Stops,
    Shadows,
    Uniforms,
    Transform,
    Path,
    Script,
    Texture,
    Font,
    Glyphs,
    Node,
}

impl Syntax {
    /// Whether GTK keeps a value that extra tokens follow, or that an invalid declaration sets again.
    pub fn survives_errors(self) -> bool {
        use Syntax::*;
        !matches!(
            self,
            Node | String
                | Stops
                | Shadows
                | Transform
                | Path
                | Dash
                | Script
                | Texture
                | Font
                | Glyphs
        )
    }
}

pub const BLEND_MODES: [(&str, Blend); 16] = [
    ("normal", Blend::Normal),
    ("multiply", Blend::Multiply),
    ("screen", Blend::Screen),
    ("overlay", Blend::Overlay),
    ("darken", Blend::Darken),
    ("lighten", Blend::Lighten),
    ("color-dodge", Blend::ColorDodge),
    ("color-burn", Blend::ColorBurn),
    ("hard-light", Blend::HardLight),
    ("soft-light", Blend::SoftLight),
    ("difference", Blend::Difference),
    ("exclusion", Blend::Exclusion),
    ("color", Blend::Color),
    ("hue", Blend::Hue),
    ("saturation", Blend::Saturation),
    ("luminosity", Blend::Luminosity),
];

pub const MASK_MODES: [(&str, MaskMode); 4] = [
    ("alpha", MaskMode::Alpha),
    ("inverted-alpha", MaskMode::InvertedAlpha),
    ("luminance", MaskMode::Luminance),
    ("inverted-luminance", MaskMode::InvertedLuminance),
];

/// The operators of a `composite` node.
pub const OPERATORS: [(&str, Composite); 12] = [
    ("source-over-dest", Composite::SourceOver),
    ("clear", Composite::Clear),
    ("source", Composite::Copy),
    ("dest", Composite::Destination),
    ("xor", Composite::Xor),
    ("dest-over-source", Composite::DestinationOver),
    ("source-in-dest", Composite::SourceIn),
    ("dest-in-source", Composite::DestinationIn),
    ("source-out-dest", Composite::SourceOut),
    ("dest-out-source", Composite::DestinationOut),
    ("source-atop-dest", Composite::SourceAtop),
    ("dest-atop-source", Composite::DestinationAtop),
];

/// What the words of the `repeat` properties mean.
pub const SPREADS: [(&str, Spread); 4] = [
    ("pad", Spread::Pad),
    ("none", Spread::None),
    ("repeat", Spread::Repeat),
    ("reflect", Spread::Reflect),
];

const fn words<T, const N: usize>(meanings: &[(&'static str, T); N]) -> [&'static str; N] {
    let mut words = [""; N];
    let mut index = 0;
    while index < N {
        words[index] = meanings[index].0;
        index += 1;
    }
    words
}

const fn printed(name: &'static str, syntax: Syntax, default: &'static str) -> Property {
    Property { name, syntax, default: DefaultValue::Printed(default) }
}

const fn omitted(name: &'static str, syntax: Syntax, default: &'static str) -> Property {
    Property { name, syntax, default: DefaultValue::Omitted(default) }
}

const fn described(name: &'static str, syntax: Syntax, default: &'static str) -> Property {
    Property { name, syntax, default: DefaultValue::Described(default) }
}

/// A choice whose default is its first word.
const fn choice(name: &'static str, words: &'static [&'static str]) -> Property {
    omitted(name, Syntax::Keyword(words), words[0])
}

const fn node(name: &'static str, kind: Kind, properties: &'static [Property]) -> NodeType {
    NodeType { name, kind, properties }
}

const SQUARE: &str = "0 0 50 50";
const BLACK: &str = "rgb(0,0,0)";
const PINK_NODE: &str = "color { }";
const GREEN_NODE: &str = "color { color: #AAFF00; }";

const BOUNDS: Property = printed("bounds", Syntax::Rect, SQUARE);
const SNAP: Property = omitted("snap", Syntax::Snap, "none");
const FILTER_STATE: Property = omitted("color-state", Syntax::FilterState, "srgb");
const PREMULTIPLIED: Property = omitted("premultiplied", Syntax::Boolean, "true");
const SPREAD: Property = choice("repeat", &["pad", "none", "repeat", "reflect"]);
const CHILD: Property = printed("child", Syntax::Node, PINK_NODE);
const OUTLINE: Property = printed("outline", Syntax::RoundedRect, SQUARE);
const CENTER: Property = printed("center", Syntax::Point, "25 25");
const STOPS: Property = printed("stops", Syntax::Stops, "0 #AAFF00, 1 #FF00CC");
const INTERPOLATION: Property = omitted("interpolation", Syntax::ColorState, "srgb");
const HUE_INTERPOLATION: Property =
    choice("hue-interpolation", &["shorter", "longer", "increasing", "decreasing"]);
const TEXTURE: Property = described("texture", Syntax::Texture, "a pink checkerboard");
const PATH_CHILD: Property = described("child", Syntax::Node, "pink, over the whole path");
const PATH: Property = described("path", Syntax::Path, "a five-pointed star");

const CLIP: &[Property] = &[printed("clip", Syntax::RoundedRect, SQUARE), SNAP, CHILD];

const BOX_SHADOW: &[Property] = &[
    omitted("blur", Syntax::Unsigned, "0"),
    omitted("color", Syntax::Color, BLACK),
    omitted("dx", Syntax::Number, "1"),
    omitted("dy", Syntax::Number, "1"),
    OUTLINE,
    SNAP,
    omitted("spread", Syntax::Number, "0"),
];

const LINEAR_START: Property = printed("start", Syntax::Point, "0 0");
const LINEAR_END: Property = printed("end", Syntax::Point, "0 50");
const HRADIUS: Property = printed("hradius", Syntax::Positive, "25");
const VRADIUS: Property = printed("vradius", Syntax::Positive, "25");
const RADIAL_START: Property = omitted("start", Syntax::Circle, "0");
const RADIAL_END: Property = omitted("end", Syntax::Circle, "1");
const ASPECT_RATIO: Property =
    described("aspect-ratio", Syntax::Positive, "`hradius` over `vradius`");

#[rustfmt::skip]
pub static NODE_TYPES: &[NodeType] = &[
    node("arithmetic", Kind::Arithmetic, &[
        BOUNDS,
        SNAP,
        printed("k", Syntax::Vector, "0 0 0 0"),
        printed("first", Syntax::Node, GREEN_NODE),
        printed("second", Syntax::Node, PINK_NODE),
        FILTER_STATE,
    ]),
    node("blend", Kind::Blend, &[
        choice("mode", &words(&BLEND_MODES)),
        printed("bottom", Syntax::Node, GREEN_NODE),
        printed("top", Syntax::Node, PINK_NODE),
        FILTER_STATE,
    ]),
    node("blur", Kind::Blur, &[omitted("blur", Syntax::Unsigned, "1"), CHILD]),
    node("border", Kind::Border, &[
        omitted("colors", Syntax::Colors, BLACK),
        OUTLINE,
        SNAP,
        omitted("widths", Syntax::Widths, "1"),
        omitted("border-snap", Syntax::Snap, "none"),
    ]),
    node("cairo", Kind::Cairo, &[
        BOUNDS,
        described("pixels", Syntax::Texture, "none"),
        described("script", Syntax::Script, "none"),
    ]),
    node("clip", Kind::Clip, CLIP),
    node("rounded-clip", Kind::RoundedClip, CLIP),
    node("color", Kind::Color, &[BOUNDS, SNAP, printed("color", Syntax::Color, "#FF00CC")]),
    node("color-matrix", Kind::ColorMatrix, &[
        omitted("matrix", Syntax::Transform, "none"),
        omitted("offset", Syntax::Vector, "0 0 0 0"),
        CHILD,
        described("bounds", Syntax::Rect, "the child's bounds"),
        SNAP,
        FILTER_STATE,
    ]),
    node("component-transfer", Kind::ComponentTransfer, &[
        CHILD,
        omitted("red", Syntax::TransferFunction, "none"),
        omitted("green", Syntax::TransferFunction, "none"),
        omitted("blue", Syntax::TransferFunction, "none"),
        omitted("alpha", Syntax::TransferFunction, "none"),
        FILTER_STATE,
    ]),
    node("composite", Kind::Composite, &[
        CHILD,
        printed("mask", Syntax::Node, "color { color: white; }"),
        printed("operator", Syntax::Keyword(&words(&OPERATORS)), "source-over-dest"),
    ]),
    node("conic-gradient", Kind::ConicGradient, &[
        BOUNDS,
        SNAP,
        CENTER,
        omitted("rotation", Syntax::Number, "0"),
        STOPS,
        INTERPOLATION,
        HUE_INTERPOLATION,
        PREMULTIPLIED,
    ]),
    node("container", Kind::Container, &[]),
    node("copy", Kind::Copy, &[CHILD]),
    node("cross-fade", Kind::CrossFade, &[
        omitted("progress", Syntax::Fraction, "0.5"),
        printed("start", Syntax::Node, GREEN_NODE),
        printed("end", Syntax::Node, PINK_NODE),
    ]),
    node("debug", Kind::Debug, &[omitted("message", Syntax::String, "\"\""), CHILD]),
    node("displacement", Kind::Displacement, &[
        BOUNDS,
        SNAP,
        CHILD,
        printed("displacement", Syntax::Node, PINK_NODE),
        printed("max", Syntax::Pair, "5"),
        printed("scale", Syntax::Pair, "10"),
        printed("offset", Syntax::Pair, "0.5"),
        printed("channels", Syntax::Channels, "red green"),
    ]),
    node("fill", Kind::Fill, &[
        PATH_CHILD,
        PATH,
        printed("fill-rule", Syntax::LowerKeyword(&["winding", "even-odd"]), "winding"),
    ]),
    node("glshader", Kind::GlShader, &[
        BOUNDS,
        printed("sourcecode", Syntax::String, "\"\""),
        described("args", Syntax::Uniforms, "none"),
        described("child1", Syntax::Node, "none"),
        described("child2", Syntax::Node, "none"),
        described("child3", Syntax::Node, "none"),
        described("child4", Syntax::Node, "none"),
    ]),
    node("inset-shadow", Kind::InsetShadow, BOX_SHADOW),
    node("outset-shadow", Kind::OutsetShadow, BOX_SHADOW),
    node("isolation", Kind::Isolation, &[CHILD, omitted("isolations", Syntax::Isolations, "all")]),
    node("linear-gradient", Kind::LinearGradient, &[
        BOUNDS, SNAP, LINEAR_START, LINEAR_END,
        STOPS, SPREAD, INTERPOLATION, HUE_INTERPOLATION, PREMULTIPLIED,
    ]),
    node("repeating-linear-gradient", Kind::RepeatingLinearGradient, &[
        BOUNDS, SNAP, LINEAR_START, LINEAR_END,
        STOPS, INTERPOLATION, HUE_INTERPOLATION, PREMULTIPLIED,
    ]),
    node("mask", Kind::Mask, &[
        choice("mode", &words(&MASK_MODES)),
        printed("source", Syntax::Node, PINK_NODE),
        printed("mask", Syntax::Node, GREEN_NODE),
    ]),
    node("opacity", Kind::Opacity, &[omitted("opacity", Syntax::Fraction, "0.5"), CHILD]),
    node("paste", Kind::Paste, &[BOUNDS, SNAP, omitted("depth", Syntax::Count, "0")]),
    node("radial-gradient", Kind::RadialGradient, &[
        BOUNDS, SNAP, CENTER, HRADIUS, VRADIUS, RADIAL_START, RADIAL_END, ASPECT_RATIO,
        STOPS, SPREAD, INTERPOLATION, HUE_INTERPOLATION, PREMULTIPLIED,
    ]),
    node("repeating-radial-gradient", Kind::RepeatingRadialGradient, &[
        BOUNDS, SNAP, CENTER, HRADIUS, VRADIUS, RADIAL_START, RADIAL_END, ASPECT_RATIO,
        STOPS, INTERPOLATION, HUE_INTERPOLATION, PREMULTIPLIED,
    ]),
    node("repeat", Kind::Repeat, &[
        described("bounds", Syntax::Rect, "the child's bounds"),
        SNAP,
        described("child-bounds", Syntax::Rect, "the child's bounds"),
        omitted("child-snap", Syntax::Snap, "none"),
        CHILD,
        choice("repeat", &["repeat", "none", "pad", "reflect"]),
    ]),
    node("shadow", Kind::Shadow, &[printed("shadows", Syntax::Shadows, "black 1 1"), CHILD]),
    node("stroke", Kind::Stroke, &[
        PATH_CHILD,
        PATH,
        printed("line-width", Syntax::Unsigned, "1"),
        printed("line-cap", Syntax::LowerKeyword(&["butt", "round", "square"]), "butt"),
        printed("line-join", Syntax::LowerKeyword(&["miter", "round", "bevel"]), "miter"),
        omitted("miter-limit", Syntax::Unsigned, "4"),
        omitted("dash", Syntax::Dash, "none"),
        omitted("dash-offset", Syntax::Number, "0"),
    ]),
    node("subsurface", Kind::Subsurface, &[CHILD]),
    node("text", Kind::Text, &[
        omitted("color", Syntax::Color, BLACK),
        // GTK's default was Cantarell up to 4.18, and is Sans since.
        printed("font", Syntax::Font, "\"Cantarell, Sans 15px\""),
        printed("glyphs", Syntax::Glyphs, "\"Hello\""),
        omitted("offset", Syntax::Point, "0 0"),
        omitted("hint-style", Syntax::LowerKeyword(&["none", "slight", "full"]), "slight"),
        omitted("antialias", Syntax::LowerKeyword(&["none", "gray"]), "gray"),
        omitted("hint-metrics", Syntax::LowerKeyword(&["on", "off"]), "off"),
    ]),
    node("texture", Kind::Texture, &[BOUNDS, SNAP, TEXTURE]),
    node("texture-scale", Kind::TextureScale, &[
        BOUNDS,
        SNAP,
        choice("filter", &["linear", "nearest", "trilinear"]),
        TEXTURE,
    ]),
    node("transform", Kind::Transform, &[omitted("transform", Syntax::Transform, "none"), CHILD]),
    node("turbulence", Kind::Turbulence, &[
        BOUNDS,
        SNAP,
        FILTER_STATE,
        printed("base-frequency", Syntax::Pair, "0"),
        omitted("num-octaves", Syntax::Count, "1"),
        omitted("seed", Syntax::Integer, "0"),
        choice("noise-type", &["turbulence", "fractal-noise"]),
        omitted("stitch-tiles", Syntax::Boolean, "false"),
    ]),
];
