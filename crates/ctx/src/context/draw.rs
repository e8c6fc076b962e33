//! Shapes become nodes.

use ctxd_scene::{Effect, Mix, Node, Paint, Path, Rect, Shape, Transform};

use super::Context;
use crate::fault::Outcome;
use crate::matrix::{invert, uniform_scale};
use crate::source;
use crate::state::Shadow;

impl Context {
    pub(super) fn fill(&mut self) -> Outcome {
        let Some(shape) = self.path.inside(self.state.fill_rule)? else { return Ok(()) };
        self.picture.charge(self.path.bytes())?;
        self.draw(shape, self.state.paint(false), Transform::identity())
    }

    pub(super) fn paint(&mut self) -> Outcome {
        let [width, height] = self.canvas_units.canvas;
        self.draw(
            Rect::new(0.0, 0.0, width, height).into(),
            self.state.paint(false),
            Transform::identity(),
        )
    }

    pub(super) fn clip(&mut self) -> Outcome {
        let shape = self.path.inside(self.state.fill_rule)?.unwrap_or(Shape::Rect(Rect::EMPTY));
        self.picture.open(Some(shape), self.path.bytes())
    }

    pub(super) fn stroke(&mut self) -> Outcome {
        self.path.outline()?.map_or(Ok(()), |path| self.stroke_outline(path))
    }

    /// `path` is in device space, where it can stay unless the transform would stretch the line.
    pub(super) fn stroke_outline(&mut self, path: Path) -> Outcome {
        self.picture.charge(
            size_of_val(path.points()) + path.len() + size_of_val(&self.state.dashes[..]),
        )?;
        let (transform, paint) = (self.state.matrix.affine(), self.state.paint(true));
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

    /// `space` takes the shape to device space, which is where `paint` is.
    pub(super) fn draw(&mut self, shape: Shape, paint: Paint, space: Transform) -> Outcome {
        let Some(paint) = self.paint_in(space, paint)? else { return Ok(()) };
        let mix = self.state.mix;
        if self.has_shadow() {
            self.cast_shadow(
                Node::draw(shape.clone(), paint.clone(), Mix::opacity(mix.opacity))
                    .transformed(space),
            )?;
        }
        self.picture.add(Node::draw(shape, paint, mix).transformed(space))
    }

    /// `None` if `space` is flat, so that nothing in it shows.
    pub(super) fn paint_in(&mut self, space: Transform, paint: Paint) -> Outcome<Option<Paint>> {
        self.picture.charge(source::bytes(&paint))?;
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
    pub(super) fn cast_shadow(&mut self, caster: Node) -> Outcome {
        let Shadow { color, blur, x, y } = self.state.shadow;
        let moved = caster.transformed(Transform::from_translate(x, y));
        let shadow = moved.with_effect(Effect::Shadow { sigma: blur / 2.0, color });
        let mix = Mix { opacity: 1.0, ..self.state.mix };
        self.picture.charge(self.path.bytes())?;
        self.picture.add(if mix.is_over() { shadow } else { shadow.layered(mix) })
    }
}
