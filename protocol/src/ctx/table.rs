//! The one table of commands, for every dialect.

use super::enums::{COLOR_SPACE_SLOTS, Choices};
use super::{
    BlendMode, CompositingMode, Extend, FillRule, LineCap, LineJoin, TextAlign, TextBaseline,
    TextDirection,
};

/// The arguments of a command.
#[derive(Clone, Copy, Debug)]
pub(super) enum Signature {
    Nothing,
    Numbers(usize),
    /// So many numbers, and then a colour in the current model.
    Color(usize),
    Choice(Choices),
    /// All numbers up to the next word.
    List,
    /// Strings and numbers in any order, each a command of its own.
    Text,
    Slots(&'static [Slot]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Number,
    Choice(Choices),
    String,
    /// A string, which here may also be in yEnc.
    Blob,
}

macro_rules! commands {
    ($(#[$doc:meta] $op:ident [$($code:literal)*] [$($name:literal)+] $signature:expr;)*) => {
        /// What a command does. Where two share a word, the arguments tell them apart.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Op {
            $(#[$doc] $op,)*
        }

        impl Op {
            /// Every command.
            pub const ALL: &[Self] = &[$(Self::$op),*];

            /// Its codes of one or two bytes, if any. The first is the usual one.
            pub const fn codes(self) -> &'static [&'static str] {
                match self {
                    $(Self::$op => &[$($code),*],)*
                }
            }

            /// Its long names. The first is the usual one.
            pub const fn names(self) -> &'static [&'static str] {
                match self {
                    $(Self::$op => &[$($name),+],)*
                }
            }

            #[inline]
            pub(super) const fn signature(self) -> Signature {
                use Signature::*;
                const SIGNATURES: &[Signature] = &[$($signature),*];
                SIGNATURES[self as usize]
            }
        }
    };
}

commands! {
    /// x y
    MoveTo ["M"] ["moveTo"] Numbers(2);
    /// dx dy
    RelMoveTo ["m"] ["relMoveTo"] Numbers(2);
    /// x y
    LineTo ["L"] ["lineTo"] Numbers(2);
    /// dx dy
    RelLineTo ["l"] ["relLineTo"] Numbers(2);
    /// x
    HorLineTo ["H"] ["horLineTo"] Numbers(1);
    /// dx
    RelHorLineTo ["h"] ["relHorLineTo" "relHorLine"] Numbers(1);
    /// y
    VerLineTo ["V"] ["verLineTo"] Numbers(1);
    /// dy
    RelVerLineTo ["v"] ["relVerLineTo" "relVerLine"] Numbers(1);
    /// Two control points and the end.
    CurveTo ["C"] ["curveTo"] Numbers(6);
    /// Two control points and the end, all from the current point.
    RelCurveTo ["c"] ["relCurveTo"] Numbers(6);
    /// The second control point and the end.
    SmoothTo ["S"] ["smoothTo"] Numbers(4);
    /// The second control point and the end, from the current point.
    RelSmoothTo ["s"] ["relSmoothTo"] Numbers(4);
    /// The control point and the end.
    QuadTo ["Q"] ["quadTo"] Numbers(4);
    /// The control point and the end, from the current point.
    RelQuadTo ["q"] ["relQuadTo"] Numbers(4);
    /// x y
    SmoothQuadTo ["T"] ["smoothQuadTo" "smoothqTo"] Numbers(2);
    /// dx dy
    RelSmoothQuadTo ["t"] ["relSmoothqTo" "relSmoothQuadTo"] Numbers(2);
    /// x1 y1 x2 y2 radius, as in HTML canvas.
    ArcTo ["A"] ["arcTo"] Numbers(5);
    /// As [`Op::ArcTo`], from the current point.
    RelArcTo ["a"] ["relArcTo"] Numbers(5);
    /// rx ry rotation large sweep x y, as in SVG.
    SvgArcTo ["A"] ["arcTo"] Numbers(7);
    /// As [`Op::SvgArcTo`], from the current point.
    RelSvgArcTo ["a"] ["relArcTo"] Numbers(7);
    /// x y radius angle1 angle2 direction
    Arc ["B"] ["arc"] Numbers(6);
    /// x y width height
    Rectangle ["r"] ["rectangle" "rect"] Numbers(4);
    /// x y width height radius
    RoundRectangle ["|"] ["roundRectangle"] Numbers(5);
    /// Joins the subpath to its start.
    ClosePath ["z" "Z"] ["closePath"] Nothing;
    /// Empties the path.
    BeginPath ["N"] ["beginPath" "newPath" "resetPath"] Nothing;

    /// Fills the path.
    Fill ["F"] ["fill"] Nothing;
    /// Strokes the path.
    Stroke ["u" "E"] ["stroke"] Nothing;
    /// Narrows the clip to the path.
    Clip ["b"] ["clip"] Nothing;
    /// The next fill, stroke or clip keeps the path.
    Preserve ["j"] ["preserve"] Nothing;
    /// Fills the whole clip.
    Paint ["D"] ["paint"] Nothing;
    /// x y width height
    FillRect [] ["fillRect"] Numbers(4);
    /// x y width height
    StrokeRect [] ["strokeRect"] Numbers(4);

    /// Remembers the graphics state.
    Save ["g"] ["save"] Nothing;
    /// Returns to the state last saved.
    Restore ["G"] ["restore"] Nothing;
    /// Saves, and starts a transparent layer.
    StartGroup ["{"] ["startGroup"] Nothing;
    /// Composites the layer, and restores.
    EndGroup ["}"] ["endGroup"] Nothing;

    /// x y
    Translate ["Y" "e"] ["translate"] Numbers(2);
    /// radians
    Rotate ["J"] ["rotate"] Numbers(1);
    /// x y
    Scale ["O"] ["scale"] Numbers(2);
    /// Six numbers, as in HTML canvas.
    Transform ["W"] ["transform"] Numbers(6);
    /// Nine numbers, row by row.
    Matrix ["W"] ["transform"] Numbers(9);
    /// Undoes every transform.
    Identity ["y"] ["identity"] Nothing;
    /// x y width height
    ViewBox ["R"] ["viewBox"] Numbers(4);

    /// A colour. The words of [`ColorModel`](super::ColorModel) give this command too.
    Color ["K"] ["color"] Color(0);
    /// The next colour, gradient or texture is for strokes.
    StrokeSource ["_"] ["strokeSource"] Nothing;
    /// x0 y0 x1 y1
    LinearGradient ["f"] ["linearGradient"] Numbers(4);
    /// x0 y0 r0 x1 y1 r1
    RadialGradient ["o"] ["radialGradient"] Numbers(6);
    /// x y angle cycles
    ConicGradient ["U"] ["conicGradient"] Numbers(4);
    /// A position and a colour.
    AddStop ["p"] ["gradientAddStop" "addStop"] Color(1);
    /// "id" width height format pixels
    DefineTexture ["I"] ["defineTexture"] Slots(&[Slot::String, Slot::Number, Slot::Number, Slot::Number, Slot::Blob]);
    /// "id" x y
    Texture ["i"] ["texture"] Slots(&[Slot::String, Slot::Number, Slot::Number]);
    /// Nine numbers, row by row.
    SourceTransform ["`"] ["sourceTransform"] Numbers(9);
    /// 0 or 1
    ImageSmoothing ["kS"] ["imageSmoothing"] Numbers(1);
    /// An [`Extend`].
    Extend ["ke"] ["extend"] Choice(Extend::WORDS);

    /// alpha
    GlobalAlpha ["ka"] ["globalAlpha"] Numbers(1);
    /// A [`CompositingMode`].
    CompositingMode ["km"] ["compositingMode"] Choice(CompositingMode::WORDS);
    /// A [`BlendMode`].
    BlendMode ["kB"] ["blendMode" "blend" "blending"] Choice(BlendMode::WORDS);
    /// A [`FillRule`].
    FillRule ["kr"] ["fillRule"] Choice(FillRule::WORDS);
    /// width
    LineWidth ["kw"] ["lineWidth"] Numbers(1);
    /// A [`LineCap`].
    LineCap ["kc"] ["lineCap" "cap"] Choice(LineCap::WORDS);
    /// A [`LineJoin`].
    LineJoin ["kj"] ["lineJoin" "join"] Choice(LineJoin::WORDS);
    /// ratio
    MiterLimit ["kl"] ["miterLimit"] Numbers(1);
    /// The lengths of dashes and gaps; none for a solid line.
    LineDash ["d"] ["lineDash"] List;
    /// length
    LineDashOffset ["kD"] ["lineDashOffset"] Numbers(1);
    /// A colour.
    ShadowColor ["kC"] ["shadowColor"] Color(0);
    /// pixels
    ShadowBlur ["ks"] ["shadowBlur"] Numbers(1);
    /// pixels
    ShadowOffsetX ["kx"] ["shadowOffsetX"] Numbers(1);
    /// pixels
    ShadowOffsetY ["ky"] ["shadowOffsetY"] Numbers(1);

    /// One of the strings after `text`.
    Text ["x"] ["text" "fillText"] Text;
    /// One of the numbers after `text`, which moves the current point left.
    Kern ["x"] ["text"] Numbers(1);
    /// "text"
    StrokeText ["u"] ["strokeText" "textStroke"] Text;
    /// A code point; in 2026, a glyph id.
    Glyph ["w"] ["glyph"] Numbers(1);
    /// "name"
    Font ["n"] ["font"] Slots(&[Slot::String]);
    /// The font's ascent plus descent; in 2026, its em.
    FontSize ["kf"] ["fontSize"] Numbers(1);
    /// A [`TextAlign`].
    TextAlign ["kt"] ["textAlign"] Choice(TextAlign::WORDS);
    /// A [`TextBaseline`].
    TextBaseline ["kb"] ["textBaseline"] Choice(TextBaseline::WORDS);
    /// A multiple of the font size.
    LineHeight ["kH"] ["lineHeight"] Numbers(1);
    /// x
    WrapLeft ["kL"] ["wrapLeft"] Numbers(1);
    /// x
    WrapRight ["kR"] ["wrapRight"] Numbers(1);

    /// Opens a frame in the 2024 dialect.
    StartFrame [":"] ["startFrame"] Nothing;
    /// Opens a frame in the 2020 dialect.
    Reset ["U"] ["reset"] Nothing;
    /// Shows the frame.
    EndFrame [] ["endFrame" "flush"] Nothing;
    /// Shows the frame and, on a terminal, leaves ctx.
    Done ["X"] ["done" "exit"] Nothing;

    /// No effect.
    NewPage ["P"] ["newPage"] Nothing;
    /// A [`TextDirection`]; no effect.
    TextDirection ["kd"] ["textDirection"] Choice(TextDirection::WORDS);
    /// A number; no effect.
    StrokePos ["kp"] ["strokePos"] Numbers(1);
    /// A number; no effect.
    Feather ["kF"] ["feather"] Numbers(1);
    /// A slot and an ICC profile; no effect.
    ColorSpace ["]"] ["colorSpace"] Slots(&[Slot::Choice(COLOR_SPACE_SLOTS), Slot::Blob]);
    /// "character" advance; no effect.
    DefineGlyph ["@"] ["defineGlyph"] Slots(&[Slot::String, Slot::Number]);
    /// "first" "second" amount; no effect.
    KerningPair ["["] ["kerningPair"] Slots(&[Slot::String, Slot::String, Slot::Number]);
    /// "name"; no effect.
    DefineFont [] ["defineFont"] Slots(&[Slot::String]);
}

impl Op {
    /// Its usual long name.
    pub const fn name(self) -> &'static str {
        self.names()[0]
    }

    /// The words for each value of the enum that it takes, in the order of their numbers.
    pub const fn choices(self) -> &'static [&'static [&'static str]] {
        match self.signature() {
            Signature::Choice(choices) | Signature::Slots(&[Slot::Choice(choices), ..]) => choices,
            _ => &[],
        }
    }
}
