//! The computed style of one element: plain values, with units and inheritance settled.

use std::sync::Arc;

use super::gradient::Gradient;
use super::units::{Color, Length};

/// The font size of an element that no rule gives one, in pixels.
pub const DEFAULT_FONT_SIZE: f32 = 16.0;

/// Every number is finite. Lengths are pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    pub color: Color,
    /// `None` for `auto`.
    pub accent_color: Option<Color>,
    pub font: Font,
    pub line_height: LineHeight,
    pub text_align: TextAlign,
    /// The first is on top.
    pub text_shadows: Vec<Shadow>,

    // The fields above are inherited; those below are not.
    pub background_color: Color,
    /// The first is on top.
    pub background_images: Vec<Arc<Gradient>>,
    pub border: Sides<Border>,
    /// Clockwise from the top left; each horizontal, then vertical. See [`Style::radii`].
    pub corners: [[Length; 2]; 4],
    /// The first is on top.
    pub box_shadows: Vec<Shadow>,
    pub margin: Sides<Length>,
    pub padding: Sides<Length>,
    pub row_gap: Length,
    pub column_gap: Length,
    pub opacity: f32,
}

impl Default for Style {
    fn default() -> Self {
        let border = Border { width: 0.0, style: BorderStyle::None, color: Color::BLACK };
        Self {
            color: Color::BLACK,
            accent_color: None,
            font: Font {
                families: Arc::new(["sans-serif".to_owned()]),
                size: DEFAULT_FONT_SIZE,
                weight: 400.0,
                italic: false,
            },
            line_height: LineHeight::Normal,
            text_align: TextAlign::Start,
            text_shadows: Vec::new(),
            background_color: Color::TRANSPARENT,
            background_images: Vec::new(),
            border: Sides::all(border),
            corners: [[Length::ZERO; 2]; 4],
            box_shadows: Vec::new(),
            margin: Sides::all(Length::ZERO),
            padding: Sides::all(Length::ZERO),
            row_gap: Length::ZERO,
            column_gap: Length::ZERO,
            opacity: 1.0,
        }
    }
}

impl Style {
    /// The corner radii of a box of this size, shrunk together until no two overlap.
    pub fn radii(&self, width: f32, height: f32) -> [[f32; 2]; 4] {
        let radii = self.corners.map(|[x, y]| [x.of(width).max(0.0), y.of(height).max(0.0)]);
        let [top_left, top_right, bottom_right, bottom_left] = radii;
        let sides = [
            (width, top_left[0] + top_right[0]),
            (width, bottom_left[0] + bottom_right[0]),
            (height, top_left[1] + bottom_left[1]),
            (height, top_right[1] + bottom_right[1]),
        ];
        let scale = sides
            .into_iter()
            .filter(|&(_, wanted)| wanted > 0.0)
            .fold(1.0, |scale, (room, wanted)| f32::min(scale, room.max(0.0) / wanted));
        radii.map(|corner| corner.map(|radius| radius * scale))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sides<T> {
    pub top: T,
    pub right: T,
    pub bottom: T,
    pub left: T,
}

impl<T: Copy> Sides<T> {
    pub fn all(value: T) -> Self {
        Self { top: value, right: value, bottom: value, left: value }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Border {
    /// Zero when the style is `None`.
    pub width: f32,
    pub style: BorderStyle,
    pub color: Color,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BorderStyle {
    None,
    Solid,
    Dashed,
    Dotted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shadow {
    pub x: f32,
    pub y: f32,
    /// CSS's blur radius: twice the standard deviation.
    pub blur: f32,
    pub spread: f32,
    pub color: Color,
    pub inset: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Font {
    /// In order of preference; never empty.
    pub families: Arc<[String]>,
    pub size: f32,
    /// From 1 to 1000.
    pub weight: f32,
    pub italic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LineHeight {
    /// The font's own.
    Normal,
    /// Times the font size.
    Factor(f32),
    Pixels(f32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextAlign {
    /// The initial value.
    Start,
    End,
    Left,
    Center,
    Right,
}
