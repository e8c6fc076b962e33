//! Every node type with its properties. The parser, the printer and `docs/gsk.md` all follow this table.

use ctxd_scene::{Blend, MaskMode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Blend,
    Blur,
    Border,
    Cairo,
    Clip,
    Color,
    ColorMatrix,
    ConicGradient,
    Container,
    CrossFade,
    Debug,
    Fill,
    GlShader,
    InsetShadow,
    LinearGradient,
    Mask,
    Opacity,
    OutsetShadow,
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
    Point,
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

/// Node types and properties that GTK added after 4.18, so that a diagnostic can say so.
pub const LATER_NODE_TYPES: &[(&str, &str)] = &[
    ("component-transfer", "4.20"),
    ("arithmetic", "4.22"),
    ("composite", "4.22"),
    ("copy", "4.22"),
    ("displacement", "4.22"),
    ("isolation", "4.22"),
    ("paste", "4.22"),
    ("turbulence", "4.22 or later"),
];
pub const LATER_PROPERTIES: &[&str] =
    &["aspect-ratio", "color-state", "premultiplied", "repeat", "snap"];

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

const CLIP: &[Property] = &[printed("clip", Syntax::RoundedRect, SQUARE), CHILD];

const BOX_SHADOW: &[Property] = &[
    omitted("blur", Syntax::Unsigned, "0"),
    omitted("color", Syntax::Color, BLACK),
    omitted("dx", Syntax::Number, "1"),
    omitted("dy", Syntax::Number, "1"),
    OUTLINE,
    omitted("spread", Syntax::Number, "0"),
];

const LINEAR_GRADIENT: &[Property] = &[
    BOUNDS,
    printed("start", Syntax::Point, "0 0"),
    printed("end", Syntax::Point, "0 50"),
    STOPS,
    INTERPOLATION,
    HUE_INTERPOLATION,
];

const RADIAL_GRADIENT: &[Property] = &[
    BOUNDS,
    CENTER,
    printed("hradius", Syntax::Positive, "25"),
    printed("vradius", Syntax::Positive, "25"),
    omitted("start", Syntax::Unsigned, "0"),
    omitted("end", Syntax::Unsigned, "1"),
    STOPS,
    INTERPOLATION,
    HUE_INTERPOLATION,
];

#[rustfmt::skip]
pub static NODE_TYPES: &[NodeType] = &[
    node("blend", Kind::Blend, &[
        choice("mode", &words(&BLEND_MODES)),
        printed("bottom", Syntax::Node, GREEN_NODE),
        printed("top", Syntax::Node, PINK_NODE),
    ]),
    node("blur", Kind::Blur, &[omitted("blur", Syntax::Unsigned, "1"), CHILD]),
    node("border", Kind::Border, &[
        omitted("colors", Syntax::Colors, BLACK),
        OUTLINE,
        omitted("widths", Syntax::Widths, "1"),
    ]),
    node("cairo", Kind::Cairo, &[
        BOUNDS,
        described("pixels", Syntax::Texture, "none"),
        described("script", Syntax::Script, "none"),
    ]),
    node("clip", Kind::Clip, CLIP),
    node("rounded-clip", Kind::RoundedClip, CLIP),
    node("color", Kind::Color, &[BOUNDS, printed("color", Syntax::Color, "#FF00CC")]),
    node("color-matrix", Kind::ColorMatrix, &[
        omitted("matrix", Syntax::Transform, "none"),
        omitted("offset", Syntax::Vector, "0 0 0 0"),
        CHILD,
    ]),
    node("conic-gradient", Kind::ConicGradient, &[
        BOUNDS,
        CENTER,
        omitted("rotation", Syntax::Number, "0"),
        STOPS,
        INTERPOLATION,
        HUE_INTERPOLATION,
    ]),
    node("container", Kind::Container, &[]),
    node("cross-fade", Kind::CrossFade, &[
        omitted("progress", Syntax::Fraction, "0.5"),
        printed("start", Syntax::Node, GREEN_NODE),
        printed("end", Syntax::Node, PINK_NODE),
    ]),
    node("debug", Kind::Debug, &[omitted("message", Syntax::String, "\"\""), CHILD]),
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
    node("linear-gradient", Kind::LinearGradient, LINEAR_GRADIENT),
    node("repeating-linear-gradient", Kind::RepeatingLinearGradient, LINEAR_GRADIENT),
    node("mask", Kind::Mask, &[
        choice("mode", &words(&MASK_MODES)),
        printed("source", Syntax::Node, PINK_NODE),
        printed("mask", Syntax::Node, GREEN_NODE),
    ]),
    node("opacity", Kind::Opacity, &[omitted("opacity", Syntax::Fraction, "0.5"), CHILD]),
    node("radial-gradient", Kind::RadialGradient, RADIAL_GRADIENT),
    node("repeating-radial-gradient", Kind::RepeatingRadialGradient, RADIAL_GRADIENT),
    node("repeat", Kind::Repeat, &[
        described("bounds", Syntax::Rect, "the child's bounds"),
        described("child-bounds", Syntax::Rect, "the child's bounds"),
        CHILD,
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
        printed("font", Syntax::Font, "\"Cantarell 15px\""),
        printed("glyphs", Syntax::Glyphs, "\"Hello\""),
        omitted("offset", Syntax::Point, "0 0"),
        omitted("hint-style", Syntax::LowerKeyword(&["none", "slight", "full"]), "slight"),
        omitted("antialias", Syntax::LowerKeyword(&["none", "gray"]), "gray"),
        omitted("hint-metrics", Syntax::LowerKeyword(&["on", "off"]), "off"),
    ]),
    node("texture", Kind::Texture, &[BOUNDS, TEXTURE]),
    node("texture-scale", Kind::TextureScale, &[
        BOUNDS,
        choice("filter", &["linear", "nearest", "trilinear"]),
        TEXTURE,
    ]),
    node("transform", Kind::Transform, &[omitted("transform", Syntax::Transform, "none"), CHILD]),
];
