//! The part of CairoScript that fills and strokes paths in flat colours.
//!
//! A script is postfix: operands, then an operator. Only numbers and constants are stacked here, since
//! there is never more than one surface and context to act on.

use ctxd_lang::wording::quoted;
use ctxd_limits::StepCounter;
use ctxd_scene::{
    Color, Dash, FillRule, LineCap, LineJoin, Node, Path, PathBuilder, Rect, Shape, Stroke,
    Transform,
};

use super::url::{self, FileReader};
use crate::limits::MAX_WEIGHT;
use crate::tokens::Tokens;

/// Clips in force at one time.
const MAX_CLIPS: usize = 8;
/// Path segments and dashes drawn for each byte of the script. A path can be drawn many times, so
/// a short script could otherwise draw any number.
const SEGMENTS_PER_BYTE: usize = 2;
/// The cost of a drawing or a clip apart from its path, in segments.
const SEGMENTS_PER_NODE: usize = 4;
/// Numbers before one operator. Only a dash pattern has more than six.
const MAX_OPERANDS: usize = 1024;

pub struct Script {
    pub text: Vec<u8>,
    /// Not cut to any surface: the node's bounds take its place.
    pub drawing: Node,
    /// The first word that could not be run, in quotes.
    pub stopped_at: Option<String>,
    pub weight: usize,
}

impl Script {
    pub fn parse(tokens: &mut Tokens, files: Option<FileReader>) -> Option<Self> {
        let (text, _) = url::parse_and_load(tokens, files)?;
        // One segment too many is enough for the document to be refused.
        let segments = (text.len() * SEGMENTS_PER_BYTE).min(MAX_WEIGHT as usize + 1);
        let _reserved = tokens.reserve(segments)?;
        let script = Self::run(text, segments);
        tokens.spend(script.weight).map(|()| script)
    }

    fn run(text: Vec<u8>, segments: usize) -> Self {
        let readable = String::from_utf8_lossy(&text);
        let lines = readable.lines().filter(|line| !line.starts_with('%'));
        let mut words = lines
            .flat_map(|line| line.split([' ', '\t', '[', ']']))
            .filter(|word| !word.is_empty());
        let mut interpreter = Interpreter::new(segments);
        let stopped_at = words.find(|word| interpreter.step(word).is_none()).map(quoted);
        let weight = interpreter.segments.steps().min(segments);
        let drawing = Node::container(interpreter.nodes);
        Self { text, drawing, stopped_at, weight }
    }
}

struct Interpreter<'a> {
    numbers: Vec<f32>,
    constant: &'a str,
    has_surface: bool,
    transform: Transform,
    color: Color,
    rule: FillRule,
    stroke: Stroke,
    path: PathBuilder,
    /// Each with the transform that it was set under.
    clips: Vec<(Shape, Transform)>,
    nodes: Vec<Node>,
    /// Counts path segments and dashes.
    segments: StepCounter,
}

impl<'a> Interpreter<'a> {
    fn new(segments: usize) -> Self {
        Self {
            numbers: Vec::new(),
            constant: "",
            has_surface: false,
            transform: Transform::identity(),
            color: Color::BLACK,
            rule: FillRule::Winding,
            stroke: Stroke { miter_limit: 10.0, ..Stroke::new(2.0) },
            path: PathBuilder::new(),
            clips: Vec::new(),
            nodes: Vec::new(),
            segments: StepCounter::new(segments, 0),
        }
    }

    /// `None` if the word is not understood.
    fn step(&mut self, word: &'a str) -> Option<()> {
        if let Some(number) = word.parse::<f32>().ok().filter(|number| number.is_finite()) {
            self.numbers.push(number);
            return (self.numbers.len() <= MAX_OPERANDS).then_some(());
        }
        if let Some(constant) = word.strip_prefix("//") {
            self.constant = constant;
            return Some(());
        }
        match (word, std::mem::take(&mut self.numbers).as_slice(), self.constant) {
            ("context", ..) if !self.has_surface => self.has_surface = true,
            _ if !self.has_surface => {}
            ("pop" | "set-source" | "set-matrix", [], _) | ("set-tolerance", [_], _) => {}
            ("rgb", &[r, g, b], _) => self.color = Color::new(r, g, b, 1.0),
            ("rgba", &[r, g, b, a], _) => self.color = Color::new(r, g, b, a),
            ("g", &[grey], _) => self.color = Color::new(grey, grey, grey, 1.0),
            ("a", &[alpha], _) => self.color = Color::BLACK.faded(alpha),
            ("n", [], _) => self.path.clear(),
            ("m", &[x, y], _) => self.path.move_to(x, y),
            ("l", &[x, y], _) => self.path.line_to(x, y),
            ("c", &[x1, y1, x2, y2, x, y], _) => self.path.cubic_to(x1, y1, x2, y2, x, y),
            ("h", [], _) => self.path.close(),
            ("rectangle", &[x, y, width, height], _) => {
                self.path.move_to(x, y);
                for (x, y) in [(x + width, y), (x + width, y + height), (x, y + height)] {
                    self.path.line_to(x, y);
                }
                self.path.close();
            }
            ("identity", [], _) => self.transform = Transform::identity(),
            ("matrix" | "set-matrix", &[a, b, c, d, e, f], _) => {
                self.transform = Transform::from_row(a, b, c, d, e, f)
            }
            ("set-line-width", &[width], _) if width > 0.0 => self.stroke.width = width,
            ("set-miter-limit", &[limit], _) => self.stroke.miter_limit = limit,
            ("set-dash", [lengths @ .., offset], _) => {
                self.stroke.dash = (!lengths.is_empty())
                    .then(|| Box::new(Dash { lengths: lengths.to_vec(), offset: *offset }));
            }
            ("set-line-cap", [], "LINE_CAP_BUTT") => self.stroke.cap = LineCap::Butt,
            ("set-line-cap", [], "LINE_CAP_ROUND") => self.stroke.cap = LineCap::Round,
            ("set-line-cap", [], "LINE_CAP_SQUARE") => self.stroke.cap = LineCap::Square,
            ("set-line-join", [], "LINE_JOIN_MITER") => self.stroke.join = LineJoin::Miter,
            ("set-line-join", [], "LINE_JOIN_ROUND") => self.stroke.join = LineJoin::Round,
            ("set-line-join", [], "LINE_JOIN_BEVEL") => self.stroke.join = LineJoin::Bevel,
            ("set-fill-rule", [], "WINDING") => self.rule = FillRule::Winding,
            ("set-fill-rule", [], "EVEN_ODD") => self.rule = FillRule::EvenOdd,
            ("reset-clip", [], _) => self.clips.clear(),
            ("clip+", [], _) if self.clips.len() < MAX_CLIPS => {
                let shape = Shape::Fill(self.current_path()?, self.rule);
                self.clips.push((shape, self.transform));
            }
            ("paint", [], _) => self.draw(Rect::EVERYTHING.into())?,
            // Without the `+`, these also end the path.
            (word @ ("fill" | "stroke" | "clip"), [], _) => {
                let kept =
                    ["fill+", "stroke+", "clip+"].into_iter().find(|kept| kept.starts_with(word));
                self.step(kept?)?;
                self.path.clear();
            }
            ("fill+", [], _) => {
                let shape = Shape::Fill(self.current_path()?, self.rule);
                self.draw(shape)?;
            }
            ("stroke+", [], _) => {
                self.spend(self.stroke.dash.as_ref().map_or(0, |dash| dash.lengths.len()))?;
                let shape = Shape::Stroke(self.current_path()?, self.stroke.clone());
                self.draw(shape)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn spend(&mut self, segments: usize) -> Option<()> {
        self.segments.spend(segments).ok()
    }

    fn current_path(&mut self) -> Option<Path> {
        self.spend(self.path.len())?;
        self.path.clone().finish()
    }

    fn draw(&mut self, shape: Shape) -> Option<()> {
        let length =
            |(shape, _): &(Shape, _)| if let Shape::Fill(path, _) = shape { path.len() } else { 0 };
        self.spend(
            self.clips.iter().map(length).sum::<usize>()
                + SEGMENTS_PER_NODE * (self.clips.len() + 1),
        )?;
        let mut node = Node::fill(shape, self.color).transformed(self.transform);
        for (shape, transform) in &self.clips {
            node = node
                .transformed(transform.invert()?)
                .clipped(shape.clone())
                .transformed(*transform);
        }
        self.nodes.push(node);
        Some(())
    }
}
