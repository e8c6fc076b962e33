//! Glyphs that are layers of coloured shapes, from `COLR` tables of version 0 and 1.

use ctxd_text::{Font, glyph};
use skrifa::color::{Brush, ColorPainter, ColorStop, CompositeMode, Extend};
use skrifa::raw::TableProvider;
use skrifa::raw::types::BoundingBox;
use skrifa::{GlyphId, MetadataProvider};

use super::{Picture, charge};
use crate::{
    Blend, Color, Composite, FillRule, Gradient, GradientKind, Mix, Node, Paint, Point, Rect,
    Shape, Spread, Stop, Transform,
};

/// The palette index that stands for the colour of the text.
const TEXT_COLOR: u16 = 0xFFFF;
/// Wider than any glyph, in font units.
const PLANE: Rect = Rect::new(-65_536.0, -65_536.0, 65_536.0, 65_536.0);
/// A sweep that repeats is expanded into stops for at most this many periods.
const MAX_PERIODS: i32 = 64;

pub(super) fn picture(
    font: &Font,
    id: u32,
    text_color: Color,
    bytes_left: &mut usize,
) -> Option<Picture> {
    let face = font.face()?;
    let glyph = face.color_glyphs().get(GlyphId::new(id))?;
    let em = f32::from(face.head().ok()?.units_per_em());
    let palettes = face.color_palettes();
    let palette = palettes.get(0);
    let mut builder = TreeBuilder {
        font,
        em,
        palette: palette.as_ref().map_or(&[], |palette| palette.colors()),
        text_color,
        uses_text_color: false,
        bytes_left,
        nodes: Vec::new(),
        open: Vec::new(),
    };
    glyph.paint(font.location(), &mut builder).ok()?;
    let TreeBuilder { nodes, uses_text_color, .. } = builder;
    let upright = Transform::from_row(1.0 / em, 0.0, font.slant() / em, -1.0 / em, 0.0, 0.0);
    Some(Picture { node: Node::container(nodes).transformed(upright), uses_text_color })
}

/// Builds a tree in font units, with y up.
struct TreeBuilder<'a> {
    font: &'a Font,
    em: f32,
    palette: &'a [skrifa::color::Color],
    text_color: Color,
    uses_text_color: bool,
    bytes_left: &'a mut usize,
    /// The children of the innermost open group.
    nodes: Vec<Node>,
    /// Each open group, with the nodes before it.
    open: Vec<(Group, Vec<Node>)>,
}

enum Group {
    Transform(Transform),
    Clip(Shape),
    Layer(Mix),
}

impl TreeBuilder<'_> {
    fn push(&mut self, group: Group) {
        charge(self.bytes_left, Node::BYTES);
        self.open.push((group, std::mem::take(&mut self.nodes)));
    }

    fn pop(&mut self) {
        let Some((group, before)) = self.open.pop() else { return };
        let content = Node::container(std::mem::replace(&mut self.nodes, before));
        self.nodes.push(match group {
            Group::Transform(transform) => content.transformed(transform),
            Group::Clip(shape) => content.clipped(shape),
            // An operator that erases beyond its source would give the glyph no bounds.
            Group::Layer(mix)
                if mix.composite.is_unbounded() || mix.composite == Composite::Copy =>
            {
                let reach = self.nodes.iter().map(Node::bounds).fold(content.bounds(), Rect::union);
                let whole = Node::container(vec![Node::fill(reach, Color::TRANSPARENT), content]);
                whole.layered(mix).clipped(reach)
            }
            Group::Layer(mix) => content.layered(mix),
        });
    }

    fn outline(&mut self, id: GlyphId) -> Shape {
        let mut path = || {
            charge(self.bytes_left, Node::BYTES)?;
            let path = glyph::outline(self.font, id.to_u32(), self.em)?;
            charge(self.bytes_left, size_of_val(path.points()))?;
            // Back to the font's own coordinates; the whole glyph is slanted later.
            path.transform(Transform::from_row(1.0, 0.0, self.font.slant(), -1.0, 0.0, 0.0))
        };
        path().map_or(Rect::EMPTY.into(), |path| Shape::Fill(path, FillRule::Winding))
    }

    fn color(&mut self, index: u16, alpha: f32) -> Color {
        self.uses_text_color |= index == TEXT_COLOR;
        let listed = self.palette.get(usize::from(index)).map(|color| {
            let [r, g, b, a] =
                [color.red, color.green, color.blue, color.alpha].map(|c| f32::from(c) / 255.0);
            Color::new(r, g, b, a)
        });
        listed.unwrap_or(self.text_color).faded(alpha)
    }

    fn stops(&mut self, stops: &[ColorStop], copies: usize) -> Vec<Stop> {
        let allowed = charge(self.bytes_left, stops.len() * copies * size_of::<Stop>())
            .map_or(&[][..], |()| stops);
        allowed
            .iter()
            .map(|stop| Stop {
                offset: stop.offset,
                color: self.color(stop.palette_index, stop.alpha),
            })
            .collect()
    }

    fn paint(&mut self, brush: Brush<'_>, mut transform: Transform) -> Paint {
        charge(self.bytes_left, Node::BYTES);
        let point = |point: skrifa::raw::types::Point<f32>| Point::from_xy(point.x, point.y);
        let (kind, stops, extend) = match brush {
            Brush::Solid { palette_index, alpha } => {
                return self.color(palette_index, alpha).into();
            }
            Brush::LinearGradient { p0, p1, color_stops, extend } => (
                GradientKind::Linear { start: point(p0), end: point(p1) },
                self.stops(color_stops, 1),
                extend,
            ),
            Brush::RadialGradient { c0, r0, c1, r1, color_stops, extend } => {
                let (start_radius, end_radius) = (r0.max(0.0), r1.max(0.0));
                let kind = GradientKind::Radial {
                    start: point(c0),
                    start_radius,
                    end: point(c1),
                    end_radius,
                };
                (kind, self.stops(color_stops, 1), extend)
            }
            Brush::SweepGradient { c0, start_angle, end_angle, color_stops, extend } => {
                // The angles are clockwise with y up.
                transform = transform.pre_translate(c0.x, c0.y).pre_scale(1.0, -1.0);
                let stops = self.stops(
                    color_stops,
                    if extend == Extend::Pad { 1 } else { MAX_PERIODS as usize },
                );
                let stops = whole_turn(&stops, start_angle / 360.0, end_angle / 360.0, extend);
                (GradientKind::Conic { cycles: 1.0 }, stops, Extend::Pad)
            }
        };
        let spread = match extend {
            Extend::Repeat => Spread::Repeat,
            Extend::Reflect => Spread::Reflect,
            _ => Spread::Pad,
        };
        Gradient { kind, stops, spread, premultiplied: true, transform }.into()
    }
}

/// The stops of a whole turn, from those of a sweep between two shares of it.
fn whole_turn(stops: &[Stop], start: f32, end: f32, extend: Extend) -> Vec<Stop> {
    let period = end - start;
    let repeats = matches!(extend, Extend::Repeat | Extend::Reflect) && period > 1e-6;
    let first = if repeats { (-start / period).floor().clamp(-1e6, 1e6) as i32 } else { 0 };
    let mut all = Vec::new();
    for index in first..first + if repeats { MAX_PERIODS } else { 1 } {
        let place =
            |share: f32, color| Stop { offset: start + (index as f32 + share) * period, color };
        if extend == Extend::Reflect && index % 2 != 0 {
            all.extend(stops.iter().rev().map(|stop| place(1.0 - stop.offset, stop.color)));
        } else {
            all.extend(stops.iter().map(|stop| place(stop.offset, stop.color)));
        }
    }
    let at = |offset: f32| {
        let next = all.partition_point(|stop| stop.offset <= offset);
        let (from, to) = (all.get(next.saturating_sub(1))?, all.get(next).or(all.last())?);
        let share = if to.offset > from.offset {
            (offset - from.offset) / (to.offset - from.offset)
        } else {
            0.0
        };
        let (from, to) = (from.color.components(), to.color.components());
        let [r, g, b, a] = std::array::from_fn(|i| from[i] + (to[i] - from[i]) * share);
        Some(Stop { offset, color: Color::new(r, g, b, a) })
    };
    let inside = all.iter().copied().filter(|stop| stop.offset > 0.0 && stop.offset <= 1.0);
    at(0.0).into_iter().chain(inside).chain(at(1.0)).collect()
}

fn affine(matrix: skrifa::color::Transform) -> Transform {
    Transform::from_row(matrix.xx, matrix.yx, matrix.xy, matrix.yy, matrix.dx, matrix.dy)
}

impl ColorPainter for TreeBuilder<'_> {
    fn push_transform(&mut self, transform: skrifa::color::Transform) {
        self.push(Group::Transform(affine(transform)));
    }

    fn pop_transform(&mut self) {
        self.pop();
    }

    fn push_clip_glyph(&mut self, id: GlyphId) {
        let shape = self.outline(id);
        self.push(Group::Clip(shape));
    }

    fn push_clip_box(&mut self, BoundingBox { x_min, y_min, x_max, y_max }: BoundingBox<f32>) {
        let frame = Rect::new(x_min, y_min, x_max, y_max);
        self.push(Group::Clip(frame.into()));
        // The box is the glyph's extent even where nothing is painted.
        self.nodes.push(Node::fill(frame, Color::TRANSPARENT));
    }

    fn pop_clip(&mut self) {
        self.pop();
    }

    fn fill(&mut self, brush: Brush<'_>) {
        let paint = self.paint(brush, Transform::identity());
        self.nodes.push(Node::fill(PLANE, paint));
    }

    fn fill_glyph(
        &mut self,
        id: GlyphId,
        transform: Option<skrifa::color::Transform>,
        brush: Brush<'_>,
    ) {
        let shape = self.outline(id);
        let paint = self.paint(brush, transform.map(affine).unwrap_or_default());
        self.nodes.push(Node::fill(shape, paint));
    }

    fn push_layer(&mut self, mode: CompositeMode) {
        use CompositeMode as Mode;
        let operator = |composite| Mix { composite, ..Mix::NORMAL };
        let blend = |blend| Mix { blend, ..Mix::NORMAL };
        self.push(Group::Layer(match mode {
            Mode::Clear => Mix { opacity: 0.0, ..operator(Composite::Copy) },
            Mode::Src => operator(Composite::Copy),
            Mode::Dest => operator(Composite::Destination),
            Mode::DestOver => operator(Composite::DestinationOver),
            Mode::SrcIn => operator(Composite::SourceIn),
            Mode::DestIn => operator(Composite::DestinationIn),
            Mode::SrcOut => operator(Composite::SourceOut),
            Mode::DestOut => operator(Composite::DestinationOut),
            Mode::SrcAtop => operator(Composite::SourceAtop),
            Mode::DestAtop => operator(Composite::DestinationAtop),
            Mode::Xor => operator(Composite::Xor),
            Mode::Plus => operator(Composite::Plus),
            Mode::Screen => blend(Blend::Screen),
            Mode::Overlay => blend(Blend::Overlay),
            Mode::Darken => blend(Blend::Darken),
            Mode::Lighten => blend(Blend::Lighten),
            Mode::ColorDodge => blend(Blend::ColorDodge),
            Mode::ColorBurn => blend(Blend::ColorBurn),
            Mode::HardLight => blend(Blend::HardLight),
            Mode::SoftLight => blend(Blend::SoftLight),
            Mode::Difference => blend(Blend::Difference),
            Mode::Exclusion => blend(Blend::Exclusion),
            Mode::Multiply => blend(Blend::Multiply),
            Mode::HslHue => blend(Blend::Hue),
            Mode::HslSaturation => blend(Blend::Saturation),
            Mode::HslColor => blend(Blend::Color),
            Mode::HslLuminosity => blend(Blend::Luminosity),
            _ => Mix::NORMAL,
        }));
    }

    fn pop_layer(&mut self) {
        self.pop();
    }
}
