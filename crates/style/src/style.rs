//! The computed style of one element: plain values, with units and inheritance settled.

use std::sync::Arc;

use super::gradient::Gradient;
use super::units::{Color, Length};

/// The font size of an element that no rule gives one, in pixels.
pub const DEFAULT_FONT_SIZE: f32 = 16.0;

/// The computed style of an element. Every number is finite, and lengths are in pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    /// The colour of text, and what `currentColor` stands for.
    pub color: Color,
    /// `None` for `auto`.
    pub accent_color: Option<Color>,
    /// The `font-*` properties.
    pub font: Font,
    /// The distance between rows of text.
    pub line_height: LineHeight,
    /// Where rows of text lie within their box.
    pub text_align: TextAlign,
    /// The first is on top.
    pub text_shadows: Vec<Shadow>,

    // The fields above are inherited; those below are not.
    /// Drawn under the background images.
    pub background_color: Color,
    /// The first is on top.
    pub background_images: Vec<Arc<Gradient>>,
    /// The `border-*` properties, apart from the radii.
    pub border: Sides<Border>,
    /// Clockwise from the top left; each horizontal, then vertical. See [`Style::radii`].
    pub corners: [[Length; 2]; 4],
    /// The first is on top.
    pub box_shadows: Vec<Shadow>,
    /// Space outside the border.
    pub margin: Sides<Length>,
    /// Space between the border and the content.
    pub padding: Sides<Length>,
    /// Space between stacked children, or between the rows of a table.
    pub row_gap: Length,
    /// Space between the columns of a table.
    pub column_gap: Length,
    /// The most rows of its own text that are shown; at least 1.
    pub line_clamp: Option<usize>,
    /// From 0 to 1, for the element and its children as one layer.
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
            line_clamp: None,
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

/// One value for each side of a box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sides<T> {
    /// The first value of a CSS shorthand.
    pub top: T,
    /// The second value.
    pub right: T,
    /// The third value.
    pub bottom: T,
    /// The fourth value.
    pub left: T,
}

impl<T: Copy> Sides<T> {
    fn all(value: T) -> Self {
        Self { top: value, right: value, bottom: value, left: value }
    }
}

/// One side of a border.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Border {
    /// Zero when the style is `None`.
    pub width: f32,
    /// How the line is drawn.
    pub style: BorderStyle,
    /// With `currentColor` already resolved.
    pub color: Color,
}

/// The line styles that can be drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BorderStyle {
    /// `none` or `hidden`.
    None,
    /// Also stands in for `double`, `groove`, `ridge`, `inset` and `outset`.
    Solid,
    /// Square-ended dashes.
    Dashed,
    /// Round dots.
    Dotted,
}

/// One entry of `box-shadow` or `text-shadow`, in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shadow {
    /// The offset to the right.
    pub x: f32,
    /// The offset downwards.
    pub y: f32,
    /// CSS's blur radius: twice the standard deviation.
    pub blur: f32,
    /// How far the shape grows before it is blurred.
    pub spread: f32,
    /// With `currentColor` already resolved.
    pub color: Color,
    /// Cast inside the box rather than around it.
    pub inset: bool,
}

/// What a style asks of a font.
#[derive(Clone, Debug, PartialEq)]
pub struct Font {
    /// In order of preference; never empty.
    pub families: Arc<[String]>,
    /// The em size in pixels.
    pub size: f32,
    /// From 1 to 1000.
    pub weight: f32,
    /// `italic` or `oblique`.
    pub italic: bool,
}

/// The computed `line-height`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LineHeight {
    /// The font's own.
    Normal,
    /// Times the font size.
    Factor(f32),
    /// From a length or a percentage.
    Pixels(f32),
}

/// The keywords of `text-align`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextAlign {
    /// The initial value.
    Start,
    /// The side where a line of text ends.
    End,
    /// The left side, whatever the direction of the text.
    Left,
    /// Equal space on both sides.
    Center,
    /// The right side, whatever the direction of the text.
    Right,
}
