//! The drawing context: runs commands, and gathers what they draw.

use std::mem;

use ctxd_pixels::Size;
use ctxd_protocol::ctx::{Command, Op, Unit, Value};
use ctxd_scene::{GradientKind, Point, Stop, Transform};
use ctxd_text::Fonts;

use super::error::{CommandError, CommandResult, check_limit};
use super::limits::MAX_SAVE_DEPTH;
use super::matrix::Matrix;
use super::path::{self, CurrentPath};
use super::scene_builder::SceneBuilder;
use super::source::Source;
use super::state::State;
use super::textures::Textures;
use super::typesetter::Typesetter;
use super::units::Units;
use super::{Era, Options, color};

mod draw;
mod text;

pub struct Context {
    pub scene: SceneBuilder,
    pub textures: Textures,
    /// How many canvas heights `paint` reaches above and below the canvas.
    pub paint_margin: f32,
    typesetter: Typesetter,
    canvas_units: Units,
    /// The units in force, which `viewBox` changes.
    units: Units,
    state: State,
    saved: Vec<Saved>,
    path: CurrentPath,
    preserves_path: bool,
    next_source_is_stroke: bool,
    /// Whether gradient stops and `sourceTransform` apply to the stroke source.
    last_source_is_stroke: bool,
}

/// An entry of the stack of `save` and `startGroup`.
struct Saved {
    state: State,
    /// How many clips and groups were open.
    depth: usize,
    is_group: bool,
}

impl Context {
    pub fn new(options: &Options, era: Era, fonts: Fonts) -> Self {
        let units = Units::new(options.canvas, options.cell);
        Self {
            scene: SceneBuilder::default(),
            textures: Textures::default(),
            paint_margin: 0.0,
            typesetter: Typesetter::new(fonts, era),
            canvas_units: units,
            units,
            state: State::new(era),
            saved: Vec::new(),
            path: CurrentPath::default(),
            preserves_path: false,
            next_source_is_stroke: false,
            last_source_is_stroke: false,
        }
    }

    /// Forgets everything but the textures.
    pub fn reset(&mut self, era: Era) {
        self.scene = SceneBuilder::default();
        self.saved = Vec::new();
        self.state = State::new(era);
        self.units = self.canvas_units;
        self.typesetter.reset(era);
        self.preserves_path = false;
        self.next_source_is_stroke = false;
        self.last_source_is_stroke = false;
        self.path.clear();
    }

    /// A `viewBox` that is in force keeps its units.
    pub fn resize(&mut self, canvas: Size) {
        let canvas = [canvas.width as f32, canvas.height as f32];
        if self.units.canvas == self.canvas_units.canvas {
            self.units.canvas = canvas;
        }
        self.canvas_units.canvas = canvas;
    }

    /// Ends the groups that a client left open.
    pub fn end_groups(&mut self) {
        while self.end_group() {}
    }

    /// Runs any command that does not open or end a frame.
    #[inline(always)]
    pub fn run(&mut self, command: Command<'_>) -> CommandResult {
        // Most of a drawing is these, so each gets code of its own.
        match command.op {
            Op::LineTo => self.run_segment::<2>(Op::LineTo, command),
            Op::RelLineTo => self.run_segment::<2>(Op::RelLineTo, command),
            Op::CurveTo => self.run_segment::<6>(Op::CurveTo, command),
            Op::RelCurveTo => self.run_segment::<6>(Op::RelCurveTo, command),
            _ => self.run_any(command),
        }
    }

    #[inline(always)]
    fn run_segment<const COUNT: usize>(&mut self, op: Op, command: Command<'_>) -> CommandResult {
        match command.values.first_chunk::<COUNT>() {
            Some(values) if values.iter().all(|value| value.unit == Unit::Plain) => {
                let number = |index| values.get(index).map_or(0.0, |value: &Value| value.number);
                path::run(
                    &mut self.path.pen(&self.state.matrix),
                    op,
                    &std::array::from_fn(number),
                )?;
                self.charge_path()
            }
            _ => self.run_any(command),
        }
    }

    #[inline(never)]
    fn run_any(&mut self, command: Command<'_>) -> CommandResult {
        use Op::*;
        let Command { op, model, text, .. } = command;
        let numbers = self.numbers(command)?;
        let [a, b, c, d, e, f, ..] = numbers;
        let point = Point::from_xy;
        match op {
            MoveTo | RelMoveTo | LineTo | RelLineTo | HorLineTo | RelHorLineTo | VerLineTo
            | RelVerLineTo | CurveTo | RelCurveTo | SmoothTo | RelSmoothTo | QuadTo | RelQuadTo
            | SmoothQuadTo | RelSmoothQuadTo | ArcTo | RelArcTo | SvgArcTo | RelSvgArcTo | Arc
            | Rectangle | RoundRectangle | ClosePath => {
                self.extend_path(op, &numbers)?;
            }
            BeginPath => self.path.clear(),
            Preserve => self.preserves_path = true,
            Fill => self.consume_path(Self::fill)?,
            Stroke => self.consume_path(Self::stroke)?,
            Clip => self.consume_path(Self::clip)?,
            Paint => self.paint()?,
            FillRect | StrokeRect => {
                self.extend_path(Rectangle, &numbers)?;
                self.consume_path(if op == FillRect { Self::fill } else { Self::stroke })?;
            }

            Save | StartGroup => self.save(op == StartGroup)?,
            Restore => self.restore()?,
            EndGroup => self
                .end_group()
                .then_some(())
                .ok_or_else(|| CommandError::Warning("no group is open".into()))?,

            Translate => self.transform(self::Transform::from_translate(a, b).into())?,
            Scale => self.transform(self::Transform::from_scale(a, b).into())?,
            Rotate => self.transform(
                self::Transform::from_row(a.cos(), a.sin(), -a.sin(), a.cos(), 0.0, 0.0).into(),
            )?,
            Transform => self.transform(self::Transform::from_row(a, b, c, d, e, f).into())?,
            Matrix => self.transform(self::Matrix::from_rows(numbers))?,
            Identity => self.set_matrix(self::Matrix::IDENTITY),
            ViewBox => self.view_box(a, b, c, d)?,

            StrokeSource => self.next_source_is_stroke = true,
            Color => self.set_source(Source::Color(color::convert(model, &numbers))),
            LinearGradient => {
                self.set_gradient(GradientKind::Linear { start: point(a, b), end: point(c, d) })
            }
            RadialGradient => {
                let (start, start_radius, end, end_radius) =
                    (point(a, b), c.max(0.0), point(d, e), f.max(0.0));
                self.set_gradient(GradientKind::Radial { start, start_radius, end, end_radius });
            }
            ConicGradient => {
                self.set_source(Source::conic(point(a, b), c, d, self.state.matrix.affine()))
            }
            AddStop => {
                let bytes = self.last_source().add_stop(a, color::convert(model, &numbers[1..]))?;
                self.scene.charge(bytes + size_of::<Stop>())?;
            }
            DefineTexture | Texture => self.set_texture(command, [a, b, c])?,
            SourceTransform => match self.last_source() {
                Source::Texture { placement, .. } => *placement = self::Matrix::from_rows(numbers),
                _ => {
                    return Err(CommandError::Warning(
                        "`sourceTransform` places a texture, and the source is none".into(),
                    ));
                }
            },
            ShadowColor => self.state.shadow.color = color::convert(model, &numbers),
            LineDash => self.set_dashes(command)?,

            Text | StrokeText => self.text(text, op == StrokeText)?,
            Kern => self.kern(a),
            Glyph => self.glyph(a)?,
            Font => self.set_font(text)?,
            _ => self.state.set(op, a)?,
        }
        Ok(())
    }

    /// The command's first nine numbers, with their units resolved to pixels.
    #[inline]
    fn numbers(&self, command: Command<'_>) -> CommandResult<[f32; 9]> {
        let mut numbers = [0.0; 9];
        for (index, (number, &value)) in numbers.iter_mut().zip(command.values).enumerate() {
            *number = value.number;
            if value.unit != Unit::Plain {
                let pixels = color::percentage(command, index)
                    .unwrap_or_else(|| self.units.resolve(command.op, index, value));
                *number = Some(pixels)
                    .filter(|pixels| pixels.is_finite())
                    .ok_or_else(CommandError::overflow)?;
            }
        }
        Ok(numbers)
    }

    fn extend_path(&mut self, op: Op, numbers: &[f32; 9]) -> CommandResult {
        let mut pen = self.path.pen(&self.state.matrix);
        path::run(&mut pen, op, numbers)?;
        if matches!(op, Op::MoveTo | Op::RelMoveTo) {
            self.typesetter.margin = pen.current().unwrap_or_default().x;
        }
        self.charge_path()
    }

    #[inline]
    fn charge_path(&mut self) -> CommandResult {
        if self.path.has_grown() { self.scene.charge(self.path.take_growth()?) } else { Ok(()) }
    }

    fn consume_path(&mut self, action: fn(&mut Self) -> CommandResult) -> CommandResult {
        let result = action(self);
        if !mem::take(&mut self.preserves_path) {
            self.path.clear();
        }
        result
    }

    fn save(&mut self, is_group: bool) -> CommandResult {
        check_limit(self.saved.len() + 1, MAX_SAVE_DEPTH, "saves without a restore")?;
        let depth = self.scene.depth();
        if is_group {
            self.scene.open(None, 0)?;
        }
        self.saved.push(Saved { state: self.state.clone(), depth, is_group });
        Ok(())
    }

    fn restore(&mut self) -> CommandResult {
        let saved = self.saved.pop_if(|saved| !saved.is_group);
        saved
            .map(|saved| self.return_to(saved))
            .ok_or_else(|| CommandError::Warning("this `restore` has no `save`".into()))
    }

    /// Ends the innermost group, and returns whether there was one.
    fn end_group(&mut self) -> bool {
        let Some(index) = self.saved.iter().rposition(|saved| saved.is_group) else { return false };
        self.saved.truncate(index + 1);
        self.saved.pop().map(|saved| self.return_to(saved)).is_some()
    }

    fn return_to(&mut self, saved: Saved) {
        self.scene.close_to(saved.depth, self.state.mix);
        self.set_matrix(saved.state.matrix);
        self.state = saved.state;
    }

    fn transform(&mut self, inner: Matrix) -> CommandResult {
        self.state
            .matrix
            .multiply(&inner)
            .map(|matrix| self.set_matrix(matrix))
            .ok_or_else(CommandError::overflow)
    }

    fn set_matrix(&mut self, matrix: Matrix) {
        if matrix != self.state.matrix {
            self.path.before_transform_change(&mem::replace(&mut self.state.matrix, matrix));
        }
    }

    fn view_box(&mut self, x: f32, y: f32, width: f32, height: f32) -> CommandResult {
        if width <= 0.0 || height <= 0.0 {
            return Err(CommandError::Error(
                "a `viewBox` needs a width and a height above 0".into(),
            ));
        }
        let scale = (self.units.canvas[0] / width).min(self.units.canvas[1] / height);
        self.transform(Transform::from_scale(scale, scale).pre_translate(-x, -y).into())?;
        self.units.canvas = [width, height];
        Ok(())
    }

    fn set_source(&mut self, source: Source) {
        self.last_source_is_stroke = mem::take(&mut self.next_source_is_stroke);
        if self.last_source_is_stroke {
            self.state.stroke_source = Some(source);
        } else {
            self.state.fill_source = source;
        }
    }

    fn last_source(&mut self) -> &mut Source {
        self.state
            .stroke_source
            .as_mut()
            .filter(|_| self.last_source_is_stroke)
            .unwrap_or(&mut self.state.fill_source)
    }

    fn set_gradient(&mut self, kind: GradientKind) {
        self.set_source(Source::gradient(kind, self.state.matrix.affine()));
    }

    fn set_texture(
        &mut self,
        command: Command<'_>,
        numbers @ [x, y, _]: [f32; 3],
    ) -> CommandResult {
        // A preceding `strokeSource` is consumed even if the texture is an error.
        let for_stroke = mem::take(&mut self.next_source_is_stroke);
        let (image, placement) = if command.op == Op::Texture {
            (self.textures.get(command.text)?, Transform::from_translate(x, y))
        } else {
            let (image, still_held) = self.textures.define(command.text, numbers, command.data)?;
            self.scene.charge(still_held)?;
            (image, Transform::identity())
        };
        self.next_source_is_stroke = for_stroke;
        self.set_source(Source::Texture { image, placement: placement.into() });
        Ok(())
    }

    fn set_dashes(&mut self, command: Command<'_>) -> CommandResult {
        let lengths = command
            .values
            .iter()
            .enumerate()
            .map(|(index, &value)| self.units.resolve(command.op, index, value));
        if lengths.clone().any(|length| length < 0.0) {
            return Err(CommandError::Error("a dash cannot have a negative length".into()));
        }
        self.state.dashes = lengths.collect();
        Ok(())
    }
}
