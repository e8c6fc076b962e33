//! The filter primitives that the scene's effects can express. All of them work in sRGB.

use ctxd_pixels::decode::Cicp;
use ctxd_scene::{
    Color, ColorFilter, ColorOperation, Composite, Effect, MaskMode, Mix, Node, Rect, Transform,
};
use usvg::Group;
use usvg::filtra_types::{
    self as svg, ColorMatrix, ComponentTransfer, CompositeOperator, Input, Primitive,
    TransferFunction,
};

use super::lower::masked;
use super::{SvgError, SvgWarning, paint};

/// The luminance of red, green and blue, as the filter specification rounds it.
const LUMINANCE: [f32; 3] = [0.213, 0.715, 0.072];

/// `source` through `filter`, or a warning that names a primitive which cannot be drawn.
pub fn apply(
    filter: &usvg::filter::Filter,
    source: &Node,
    lower: &mut dyn FnMut(&Group) -> Result<Node, SvgError>,
) -> Result<Result<Node, SvgWarning>, SvgError> {
    let region = rect(filter.region);
    let mut results: Vec<Node> = Vec::new();
    for (step, area) in filter.nodes().iter().zip(filter.subregions()) {
        let area = rect(area).intersect(region);
        let input = |input: &Input| match *input {
            Input::SourceGraphic => source.clone(),
            Input::SourceAlpha => silhouette(source.clone(), 0.0, Color::BLACK),
            Input::Result(index) => results[index].clone(),
        };
        let result = match &step.primitive {
            Primitive::Image(image) => {
                lower(image)?.transformed(Transform::from_translate(area.left, area.top))
            }
            other => match primitive(other, step.inputs.iter().map(input).collect(), area) {
                Ok(result) => result,
                Err(name) => return Ok(Err(SvgWarning::Filter(name))),
            },
        };
        results.push(result.clipped(area));
    }
    Ok(Ok(results.pop().unwrap_or_else(Node::empty)))
}

/// The error is the name of a primitive that cannot be drawn.
fn primitive(kind: &Primitive<Group>, inputs: Vec<Node>, area: Rect) -> Result<Node, &'static str> {
    let [first, second] =
        [0, 1].map(|index| inputs.get(index).cloned().unwrap_or_else(Node::empty));
    Ok(match kind {
        Primitive::Merge(_) => Node::container(inputs),
        Primitive::Flood(flood) => Node::fill(area, color(flood.color).faded(flood.opacity)),
        Primitive::Offset(by) => first.transformed(Transform::from_translate(by.dx, by.dy)),
        Primitive::GaussianBlur(blur) => blurred(first, blur.std_dev_x, blur.std_dev_y),
        Primitive::DropShadow(drop) => {
            let sigma = (drop.std_dev_x + drop.std_dev_y) / 2.0;
            let shadow = silhouette(first.clone(), sigma, color(drop.color).faded(drop.opacity));
            let shadow = shadow.transformed(Transform::from_translate(drop.dx, drop.dy));
            Node::container(vec![shadow, first])
        }
        Primitive::Blend(blend) => {
            mixed(first, Mix { blend: paint::filter_blend(blend.mode), ..Mix::NORMAL }, second)
        }
        Primitive::Composite(composite) => composited(first, composite.operator, second)?,
        Primitive::ColorMatrix(matrix) => recolored(first, rows(matrix), area),
        Primitive::ComponentTransfer(transfer) => {
            recolored(first, linear_rows(transfer).ok_or("feComponentTransfer")?, area)
        }
        Primitive::ConvolveMatrix(_) => return Err("feConvolveMatrix"),
        Primitive::DiffuseLighting(_) => return Err("feDiffuseLighting"),
        Primitive::DisplacementMap(_) => return Err("feDisplacementMap"),
        Primitive::Image(_) => return Err("feImage"),
        Primitive::Morphology(_) => return Err("feMorphology"),
        Primitive::SpecularLighting(_) => return Err("feSpecularLighting"),
        Primitive::Tile(_) => return Err("feTile"),
        Primitive::Turbulence(_) => return Err("feTurbulence"),
    })
}

fn rect(rect: svg::Rect) -> Rect {
    Rect::from_xywh(rect.x, rect.y, rect.width, rect.height)
}

fn color(svg::Color { r, g, b, a }: svg::Color) -> Color {
    Color::new(r, g, b, a)
}

fn silhouette(node: Node, sigma: f32, color: Color) -> Node {
    node.with_effect(Effect::Shadow { sigma, color })
}

/// The scene's blur is round, so an oval one is done in stretched coordinates.
fn blurred(node: Node, across: f32, down: f32) -> Node {
    /// A blur this much narrower than the other cannot be seen.
    const MAX_RATIO: f32 = 256.0;
    let sigma = across.max(down);
    if sigma <= 0.0 {
        return node;
    }
    let [x, y] = [across, down].map(|own| (own / sigma).max(1.0 / MAX_RATIO));
    node.transformed(Transform::from_scale(x.recip(), y.recip()))
        .with_effect(Effect::Blur { sigma })
        .transformed(Transform::from_scale(x, y))
}

fn mixed(top: Node, mix: Mix, bottom: Node) -> Node {
    Node::container(vec![bottom, top.layered(mix)]).layered(Mix::NORMAL)
}

fn composited(top: Node, operator: CompositeOperator, bottom: Node) -> Result<Node, &'static str> {
    let composite = match operator {
        CompositeOperator::Over => return Ok(Node::container(vec![bottom, top])),
        CompositeOperator::In => return Ok(masked(top, MaskMode::Alpha, bottom)),
        CompositeOperator::Out => return Ok(masked(top, MaskMode::InvertedAlpha, bottom)),
        CompositeOperator::Atop => Composite::SourceAtop,
        CompositeOperator::Xor => Composite::Xor,
        CompositeOperator::Lighter => Composite::Plus,
        CompositeOperator::Arithmetic { k1, k2, k3, k4 } => match [k1, k2, k3, k4] {
            [0.0, 1.0, 1.0, 0.0] => Composite::Plus,
            // Design programs write an inner shadow so. It is exact where `bottom` is opaque.
            [0.0, -1.0, 1.0, 0.0] => Composite::DestinationOut,
            _ => return Err("feComposite operator=arithmetic"),
        },
    };
    Ok(mixed(top, Mix { composite, ..Mix::NORMAL }, bottom))
}

/// For each output channel: the factors of red, green, blue and alpha, and an offset.
type Rows = [[f32; 5]; 4];

fn recolored(child: Node, rows: Rows, area: Rect) -> Node {
    let matrix = std::array::from_fn(|index| rows[index % 4][index / 4]);
    let operation = ColorOperation::Matrix { matrix, offset: rows.map(|row| row[4]) };
    child.filtered(ColorFilter { operation, space: Cicp::SRGB, area })
}

fn rows(matrix: &ColorMatrix) -> Rows {
    /// The change of each channel for a quarter turn of hue.
    const QUARTER_TURN: [[f32; 3]; 3] =
        [[-0.213, -0.715, 0.928], [0.143, 0.140, -0.283], [-0.787, 0.715, 0.072]];
    let (turned, kept) = match *matrix {
        ColorMatrix::Matrix(values) => return std::array::from_fn(|row| values.as_chunks().0[row]),
        ColorMatrix::LuminanceToAlpha => {
            let [r, g, b] = LUMINANCE;
            return [[0.0; 5], [0.0; 5], [0.0; 5], [r, g, b, 0.0, 0.0]];
        }
        ColorMatrix::Saturate(share) => (0.0, share),
        ColorMatrix::HueRotate(degrees) => degrees.to_radians().sin_cos(),
    };
    let factor = |row: usize, column: usize| {
        let identity = f32::from(row == column);
        if row == 3 || column >= 3 {
            return identity;
        }
        let grey = LUMINANCE[column];
        grey + kept * (identity - grey) + turned * QUARTER_TURN[row][column]
    };
    std::array::from_fn(|row| std::array::from_fn(|column| factor(row, column)))
}

/// `None` unless each channel's function is a straight line.
fn linear_rows(ComponentTransfer { red, green, blue, alpha }: &ComponentTransfer) -> Option<Rows> {
    let mut rows = Rows::default();
    for (channel, function) in [red, green, blue, alpha].into_iter().enumerate() {
        (rows[channel][channel], rows[channel][4]) = match function {
            TransferFunction::Identity => (1.0, 0.0),
            TransferFunction::Linear { slope, intercept } => (*slope, *intercept),
            TransferFunction::Table(ends) if let [low, high] = ends[..] => (high - low, low),
            _ => return None,
        };
    }
    Some(rows)
}
