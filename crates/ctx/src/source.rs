//! Colours, gradients and textures.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use ctxd_scene::{
    Color, Filter, Gradient, GradientKind, Image, Paint, Pattern, PerspectivePattern, Point,
    Spread, Stop, Transform,
};

use super::error::{CommandError, CommandResult, check_limit};
use super::limits::MAX_STOPS;
use super::matrix::Matrix;

#[derive(Clone)]
pub enum Source {
    Color(Color),
    /// In device space. Until it has stops of its own it runs from black to white.
    Gradient {
        gradient: Arc<Gradient>,
        has_stops: bool,
    },
    /// The placement maps texels to the user space of the moment when it is drawn.
    Texture {
        image: Image,
        placement: Matrix,
    },
}

impl Source {
    pub fn gradient(kind: GradientKind, transform: Transform) -> Self {
        let stops = vec![
            Stop { offset: 0.0, color: Color::BLACK },
            Stop { offset: 1.0, color: Color::WHITE },
        ];
        let gradient =
            Gradient { kind, stops, spread: Spread::Pad, premultiplied: false, transform };
        Self::Gradient { gradient: Arc::new(gradient), has_stops: false }
    }

    /// ctx counts anticlockwise from straight up, and adds `angle` before it multiplies by `cycles`.
    pub fn conic(center: Point, angle: f32, cycles: f32, transform: Transform) -> Self {
        let cycles = if cycles == 0.0 { 1.0 } else { cycles };
        let placed = transform
            .pre_translate(center.x, center.y)
            .pre_rotate((angle - FRAC_PI_2).to_degrees());
        Self::gradient(
            GradientKind::Conic { cycles: cycles.abs() },
            placed.pre_scale(1.0, -cycles.signum()),
        )
    }

    /// Returns the bytes of memory that the stop added.
    pub fn add_stop(&mut self, offset: f32, color: Color) -> CommandResult<usize> {
        let Self::Gradient { gradient, has_stops } = self else {
            return Err(CommandError::Warning("this stop follows no gradient".into()));
        };
        check_limit(gradient.stops.len() + 1, MAX_STOPS, "stops in one gradient")?;
        let copied = if Arc::strong_count(gradient) > 1 { gradient.stops.len() } else { 0 };
        let stops = &mut Arc::make_mut(gradient).stops;
        if !std::mem::replace(has_stops, true) {
            stops.clear();
        }
        let offset = offset.clamp(0.0, 1.0);
        stops.insert(stops.partition_point(|stop| stop.offset <= offset), Stop { offset, color });
        Ok((copied + 1) * size_of::<Stop>())
    }
}

/// A texture as paint in device space. `placement` maps its texels to the user space of `matrix`.
pub fn texture_paint(
    image: Image,
    spread: Spread,
    filter: Filter,
    matrix: &Matrix,
    placement: &Matrix,
) -> Paint {
    let middle = Point::from_xy(image.size().width as f32 / 2.0, image.size().height as f32 / 2.0);
    match matrix.multiply(placement).and_then(|both| both.projection(middle)) {
        Some(projection) => PerspectivePattern { image, spread, filter, projection }.into(),
        None => {
            let transform = matrix.affine().pre_concat(placement.affine());
            Pattern { image, spread, filter, transform }.into()
        }
    }
}

/// `paint` with `transform` applied after its own.
pub fn transformed(paint: Paint, transform: Transform) -> Paint {
    match paint {
        Paint::Gradient(mut gradient) => {
            Arc::make_mut(&mut gradient).transform = transform.pre_concat(gradient.transform);
            Paint::Gradient(gradient)
        }
        Paint::Pattern(mut pattern) => {
            Arc::make_mut(&mut pattern).transform = transform.pre_concat(pattern.transform);
            Paint::Pattern(pattern)
        }
        Paint::Perspective(mut pattern) => {
            Arc::make_mut(&mut pattern).projection = pattern.projection.then(transform);
            Paint::Perspective(pattern)
        }
        solid @ Paint::Solid(_) => solid,
    }
}

/// The estimated memory that a node with `paint` holds.
pub fn bytes(paint: &Paint) -> usize {
    match paint {
        Paint::Solid(_) => 0,
        Paint::Gradient(gradient) => size_of::<Gradient>() + size_of_val(&gradient.stops[..]),
        Paint::Pattern(pattern) => size_of_val(&**pattern),
        Paint::Perspective(pattern) => size_of_val(&**pattern),
    }
}
