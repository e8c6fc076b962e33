//! Turns fills, strokes, clips and shadows into scene nodes.

use ctxd_scene::{Effect, Mix, Node, Paint, Path, Rect, Shape, Transform};

use super::Context;
use crate::error::CommandResult;
use crate::matrix::{invert, uniform_scale};
use crate::state::Shadow;
use crate::{path, source};

impl Context {
    pub(super) fn fill(&mut self) -> CommandResult {
        let Some(shape) = self.path.fill_shape(self.state.fill_rule)? else { return Ok(()) };
        self.draw(shape, self.state.paint(false), Transform::identity())
    }

    pub(super) fn paint(&mut self) -> CommandResult {
        let [width, height] = self.canvas_units.canvas;
        let margin = self.paint_margin * height;
        self.draw(
            Rect::new(0.0, 0.0 - margin, width, height + margin).into(),
            self.state.paint(false),
            Transform::identity(),
        )
    }

    pub(super) fn clip(&mut self) -> CommandResult {
        let shape = self.path.fill_shape(self.state.fill_rule)?.unwrap_or(Shape::Rect(Rect::EMPTY));
        let bytes = path::bytes(&shape);
        self.scene.open(Some(shape), bytes)
    }

    pub(super) fn stroke(&mut self) -> CommandResult {
        self.path.outline()?.map_or(Ok(()), |path| self.stroke_outline(path))
    }

    /// `path` is in device space, where it can stay unless the transform would stretch the line.
    pub(super) fn stroke_outline(&mut self, path: Path) -> CommandResult {
        let transform = self.state.matrix.affine();
        let paint = self.state.paint(true);
        match uniform_scale(transform).or(self.state.is_solid_hairline().then_some(1.0)) {
            Some(0.0) => Ok(()),
            Some(scale) => self.draw(
                Shape::Stroke(path, self.state.stroke(scale)?),
                paint,
                Transform::identity(),
            ),
            None => match invert(transform).and_then(|inverse| path.transform(inverse)) {
                Some(path) => {
                    self.draw(Shape::Stroke(path, self.state.stroke(1.0)?), paint, transform)
                }
                None => Ok(()),
            },
        }
    }

    /// `space` maps the shape to device space. `paint` is already in device space.
    pub(super) fn draw(&mut self, shape: Shape, paint: Paint, space: Transform) -> CommandResult {
        let Some(paint) = self.paint_in(space, paint)? else { return Ok(()) };
        // A shadow has its own copy.
        self.scene.charge(path::bytes(&shape) * (1 + usize::from(self.has_shadow())))?;
        let mix = self.state.mix;
        if self.has_shadow() {
            self.cast_shadow(
                Node::draw(shape.clone(), paint.clone(), Mix::opacity(mix.opacity))
                    .transformed(space),
            )?;
        }
        self.scene.add(Node::draw(shape, paint, mix).transformed(space))
    }

    /// `paint` in the coordinates of `space`; `None` if that cannot be inverted, so that nothing shows.
    pub(super) fn paint_in(
        &mut self,
        space: Transform,
        paint: Paint,
    ) -> CommandResult<Option<Paint>> {
        self.scene.charge(source::bytes(&paint))?;
        Ok(if space.is_identity() {
            Some(paint)
        } else {
            invert(space).map(|inverse| source::transformed(paint, inverse))
        })
    }

    pub(super) fn has_shadow(&self) -> bool {
        let Shadow { color, blur, x, y } = self.state.shadow;
        color.a > 0.0 && (blur > 0.0 || x != 0.0 || y != 0.0)
    }

    /// As in HTML canvas, the shadow is composited by itself, before what casts it.
    pub(super) fn cast_shadow(&mut self, caster: Node) -> CommandResult {
        let Shadow { color, blur, x, y } = self.state.shadow;
        let moved = caster.transformed(Transform::from_translate(x, y));
        let shadow = moved.with_effect(Effect::Shadow { sigma: blur / 2.0, color });
        let mix = Mix { opacity: 1.0, ..self.state.mix };
        self.scene.add(if mix.is_over() { shadow } else { shadow.layered(mix) })
    }
}
