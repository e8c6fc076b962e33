//! Seeded scenes with every kind of node, for property tests.

use ctxd_pixels::decode::{Cicp, Transfer};
use ctxd_pixels::{Bitmap, Size};
use ctxd_scene::*;
use ctxd_text::{FontStyle, Fonts, Glyph, GlyphRun, Hinting};
use fastrand::Rng;

/// Makes scenes whose shapes lie in and around a picture. The same seed gives the same scenes.
pub struct RandomScenes {
    rng: Rng,
    size: Size,
    /// Whether numbers are now and then huge, tiny or not numbers at all.
    pub wild: bool,
}

impl RandomScenes {
    /// Scenes for a picture of `size`, with ordinary numbers.
    pub fn new(seed: u64, size: Size) -> Self {
        Self { rng: Rng::with_seed(seed), size, wild: false }
    }

    /// The next scene, nested up to three deep.
    pub fn scene(&mut self) -> Node {
        self.list(3)
    }

    /// `node` with a few things changed, added, removed or swapped, anywhere in it.
    pub fn vary(&mut self, node: &Node) -> Node {
        let kind = match node.kind() {
            _ if self.rng.u8(..12) == 0 => return self.node(1),
            NodeKind::Container(children) => {
                let mut children = children.clone();
                let [a, b] = [(); 2].map(|()| self.rng.usize(..children.len().max(1)));
                match self.rng.u8(..6) {
                    0 => children.insert(a, self.node(1)),
                    _ if children.is_empty() => {}
                    1 => drop(children.remove(a)),
                    2 => children.swap(a, b),
                    _ => children[a] = self.vary(&children[a]),
                }
                NodeKind::Container(children)
            }
            NodeKind::Transform { transform, child } => {
                NodeKind::Transform { transform: *transform, child: self.vary(child) }
            }
            NodeKind::Clip { shape, child } => {
                NodeKind::Clip { shape: shape.clone(), child: self.vary(child) }
            }
            NodeKind::Layer { mix, child } => {
                NodeKind::Layer { mix: *mix, child: self.vary(child) }
            }
            NodeKind::Effect { effect, child } => {
                let mut effect = effect.clone();
                let child = match &mut effect {
                    Effect::Displace(displacement) => {
                        self.vary_either(child, &mut displacement.map)
                    }
                    _ => self.vary(child),
                };
                NodeKind::Effect { effect, child }
            }
            NodeKind::ColorFilter { filter, child } => {
                let mut filter = filter.clone();
                let child = match &mut filter.operation {
                    ColorOperation::Blend { top: second, .. }
                    | ColorOperation::Arithmetic { second, .. } => self.vary_either(child, second),
                    _ => self.vary(child),
                };
                NodeKind::ColorFilter { filter, child }
            }
            NodeKind::Composite { operator, source, mask } => {
                let mut mask = mask.clone();
                let source = self.vary_either(source, &mut mask);
                NodeKind::Composite { operator: *operator, source, mask }
            }
            NodeKind::Mask { mode, source, mask } => {
                NodeKind::Mask { mode: *mode, source: self.vary(source), mask: self.vary(mask) }
            }
            _ => return self.node(0),
        };
        Node::new(kind)
    }

    /// Varies `second` in place, or else `first`, and gives what `first` has become.
    fn vary_either(&mut self, first: &Node, second: &mut Node) -> Node {
        if self.rng.bool() {
            return self.vary(first);
        }
        *second = self.vary(second);
        first.clone()
    }

    /// The next path, of a few lines and curves.
    pub fn path(&mut self) -> Path {
        let mut path = PathBuilder::new();
        let around = self.rect();
        for _ in 0..self.rng.u8(2..7) {
            let [a, b, c] = [(); 3].map(|()| {
                (self.number(around.left, around.right), self.number(around.top, around.bottom))
            });
            match self.rng.u8(..8) {
                _ if path.is_empty() => path.move_to(a.0, a.1),
                0 => path.close(),
                1 => path.quad_to(a.0, a.1, b.0, b.1),
                2 | 3 => path.cubic_to(a.0, a.1, b.0, b.1, c.0, c.1),
                _ => path.line_to(a.0, a.1),
            }
        }
        path.finish().unwrap_or_else(|| self.path())
    }

    fn list(&mut self, depth: u8) -> Node {
        Node::container((0..self.rng.u8(1..6)).map(|_| self.node(depth)).collect())
    }

    fn node(&mut self, depth: u8) -> Node {
        if depth == 0 || self.rng.bool() {
            return Node::draw(self.shape(), self.paint(), self.mix());
        }
        let child = self.list(depth - 1);
        match self.rng.u8(..16) {
            0 => child.transformed(self.transform()),
            1 | 2 => child.clipped(self.shape()),
            3 => child.layered(self.mix()),
            4 => {
                let mode =
                    self.pick(&[MaskMode::Alpha, MaskMode::InvertedAlpha, MaskMode::Luminance]);
                Node::new(NodeKind::Mask { mode, source: child, mask: self.node(0) })
            }
            5 => child.with_effect(Effect::Blur { sigma: self.number(0.0, 7.0) }),
            6 => child
                .with_effect(Effect::Shadow { sigma: self.number(0.0, 3.0), color: self.color() }),
            7 => child.with_effect(Effect::Repeat {
                tile: self.rect(),
                area: self.rect().outset(30.0, 30.0),
                spread: self.spread(),
            }),
            8 => child.with_effect(Effect::Resample).transformed(self.transform()),
            9 => {
                let [a, b] = [(); 2].map(|()| f64::from(self.number(-2.0, 2.0)) / 100.0);
                let tilt = Projection([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [a, b, 1.0]]);
                self.list(0).with_effect(Effect::Project(tilt.then(self.transform()).into()))
            }
            10 | 11 => child.filtered(self.color_filter()),
            12 => {
                use Composite::*;
                let operator = self.pick(&[Copy, Clear, SourceIn, SourceOut, DestinationAtop, Xor]);
                Node::new(NodeKind::Composite { operator, source: child, mask: self.list(0) })
            }
            13 => child.with_effect(Effect::Displace(self.displacement().into())),
            14 => {
                let noise = Effect::Turbulence(self.turbulence().into());
                Node::empty().with_effect(noise).clipped(self.rect())
            }
            _ => child,
        }
    }

    fn color_filter(&mut self) -> ColorFilter {
        let operation = match self.rng.u8(..4) {
            0 => ColorOperation::Matrix {
                matrix: self.numbers(-0.5, 1.0),
                offset: self.numbers(-0.2, 0.4),
            },
            1 => ColorOperation::Transfer([(); 4].map(|()| self.transfer_function())),
            2 => ColorOperation::Blend {
                mode: self.pick(&[Blend::Multiply, Blend::ColorDodge, Blend::Hue]),
                top: self.list(0),
            },
            _ => ColorOperation::Arithmetic { k: self.numbers(-0.3, 1.0), second: self.list(0) },
        };
        ColorFilter { operation, space: self.space(), area: self.rect().outset(20.0, 20.0) }
    }

    fn transfer_function(&mut self) -> TransferFunction {
        let [a, b, c] = self.numbers(0.0, 1.5);
        match self.rng.u8(..6) {
            0 => TransferFunction::Levels(4.0 * a),
            1 => TransferFunction::Linear { slope: a, intercept: b - 0.5 },
            2 => TransferFunction::Gamma { amplitude: a, exponent: b, offset: c - 0.5 },
            3 => TransferFunction::Discrete(vec![a, b, c]),
            4 => TransferFunction::Table(vec![a, b, c]),
            _ => TransferFunction::Identity,
        }
    }

    fn displacement(&mut self) -> Displacement {
        Displacement {
            map: self.list(0),
            channels: [(); 2].map(|()| self.rng.u8(..4)),
            max: self.numbers(0.0, 25.0),
            scale: self.numbers(-40.0, 40.0),
            offset: self.numbers(0.0, 1.0),
        }
    }

    fn turbulence(&mut self) -> Turbulence {
        Turbulence {
            frequency: self.numbers(0.0, 0.6),
            octaves: self.rng.u32(..4),
            seed: self.rng.i32(..),
            is_fractal: self.rng.bool(),
            stitch: self.rng.bool().then(|| self.rect()),
            space: self.space(),
        }
    }

    fn space(&mut self) -> Cicp {
        Cicp { transfer: self.pick(&[Transfer::Srgb, Transfer::Linear]), ..Cicp::SRGB }
    }

    fn spread(&mut self) -> Spread {
        self.pick(&[Spread::Pad, Spread::Repeat, Spread::Reflect, Spread::None])
    }

    fn shape(&mut self) -> Shape {
        match self.rng.u8(..7) {
            0 => self.rect().into(),
            1 => Rect::from(self.size.area()).into(),
            2 => RoundedRect::uniform(self.rect(), self.number(0.0, 20.0)).into(),
            3 => Shape::Fill(self.path(), self.pick(&[FillRule::Winding, FillRule::EvenOdd])),
            4 => {
                let Rect { left, top, .. } = self.rect();
                let glyphs = (0..4_u8).map(|n| Glyph {
                    id: self.rng.u32(36..90),
                    x: left + f32::from(n) * 9.3,
                    y: top,
                });
                let (glyphs, font) =
                    (glyphs.collect(), Fonts::isolated(Vec::new()).sans(FontStyle::default()));
                let hinting = self.pick(&[Hinting::None, Hinting::Slight]);
                Shape::Glyphs(GlyphRun {
                    font,
                    size: self.number(6.0, 40.0),
                    glyphs,
                    hinting,
                    antialias: true,
                })
            }
            _ => {
                let dash = Dash {
                    lengths: vec![self.number(1.0, 9.0), self.number(1.0, 9.0)],
                    offset: 1.0,
                };
                let stroke = Stroke {
                    cap: self.pick(&[LineCap::Butt, LineCap::Round, LineCap::Square]),
                    join: self.pick(&[LineJoin::Miter, LineJoin::Round, LineJoin::Bevel]),
                    dash: (self.rng.u8(..4) == 0).then(|| dash.into()),
                    ..Stroke::new(self.number(-2.0, 9.0).max(0.0))
                };
                Shape::Stroke(self.path(), stroke)
            }
        }
    }

    fn paint(&mut self) -> Paint {
        let spread = self.spread();
        let [start, _, end, _] = self.rect().corners();
        let kind = match self.rng.u8(..9) {
            0 => GradientKind::Linear { start, end },
            1 => GradientKind::Radial {
                start,
                start_radius: 2.0,
                end,
                end_radius: self.number(0.0, 90.0),
            },
            2 => GradientKind::Conic { cycles: self.pick(&[1.0, 2.5]) },
            3 => {
                let pixels = (0..35).map(|_| self.color().to_pixel()).collect();
                let image = Image::new(Bitmap::from_pixels(Size::new(7, 5), pixels).unwrap());
                let filter = self.pick(&[Filter::Nearest, Filter::Bilinear, Filter::Mipmapped]);
                return Pattern {
                    image,
                    spread,
                    filter,
                    transform: self.transform().pre_scale(5.0, 5.0),
                }
                .into();
            }
            _ => return self.color().into(),
        };
        let stops = [0.0, 0.4, 1.0].map(|offset| Stop { offset, color: self.color() }).into();
        Gradient {
            kind,
            stops,
            spread,
            premultiplied: self.rng.bool(),
            transform: self.transform(),
        }
        .into()
    }

    fn mix(&mut self) -> Mix {
        use Composite::*;
        let mix = Mix::opacity(self.pick(&[1.0, 1.0, 0.6]));
        match self.rng.u8(..10) {
            0 => Mix { blend: self.pick(&[Blend::Multiply, Blend::Difference, Blend::Hue]), ..mix },
            1 => Mix {
                composite: self.pick(&[Copy, Clear, SourceIn, SourceAtop, DestinationIn, Xor]),
                ..mix
            },
            _ => mix,
        }
    }

    fn transform(&mut self) -> Transform {
        let moved = Transform::from_translate(self.number(-20.0, 20.0), self.number(-20.0, 20.0));
        match self.rng.u8(..3) {
            0 => moved.pre_rotate(self.number(-90.0, 90.0)),
            1 => moved.pre_scale(self.number(0.2, 2.5), self.number(0.2, 2.5)),
            _ => moved,
        }
    }

    fn color(&mut self) -> Color {
        Color::new(self.rng.f32(), self.rng.f32(), self.rng.f32(), self.pick(&[1.0, 0.5]))
    }

    fn rect(&mut self) -> Rect {
        let [width, height] = [self.size.width, self.size.height].map(|side| side as f32);
        let (x, y) = (self.number(-20.0, width), self.number(-20.0, height));
        Rect::from_xywh(x, y, self.number(1.0, width / 2.0), self.number(1.0, height / 2.0))
    }

    fn numbers<const N: usize>(&mut self, low: f32, high: f32) -> [f32; N] {
        [(); N].map(|()| self.number(low, high))
    }

    fn number(&mut self, low: f32, high: f32) -> f32 {
        match self.rng.u8(..16) {
            0 | 1 if self.wild => {
                self.pick(&[7e8, -7e8, 3e38, -1e20, 1e-30, 65_536.0, f32::INFINITY, f32::NAN])
            }
            0..5 => (low + self.rng.f32() * (high - low)).round(),
            _ => low + self.rng.f32() * (high - low),
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}
