//! What a device draws on.

use embedded_graphics_core::Pixel;
use embedded_graphics_core::image::GetPixel;
use embedded_graphics_core::pixelcolor::raw::{RawU16, RawU24};
use embedded_graphics_core::pixelcolor::{BinaryColor, Gray8, Rgb565, Rgb888};
use embedded_graphics_core::prelude::*;
use embedded_graphics_core::primitives::Rectangle;

use super::codec::Canvas;
use super::message::{Abilities, Info};
use super::picture::{PixelFormat, Rect};
use super::profile::Profile;

/// A colour type that the link can carry.
pub trait Color: PixelColor {
    /// Its format on the link.
    const FORMAT: PixelFormat;
    /// The colour that this number stands for.
    fn from_link(value: u32) -> Self;
    /// The number that stands for this colour.
    fn to_link(self) -> u32;
}

macro_rules! color {
    ($color:ty, $format:ident, $from_link:expr) => {
        impl Color for $color {
            const FORMAT: PixelFormat = PixelFormat::$format;

            fn from_link(value: u32) -> Self {
                $from_link(value)
            }

            fn to_link(self) -> u32 {
                self.into_storage().into()
            }
        }
    };
}

color!(Rgb565, Rgb565, |value| RawU16::new(value as u16).into());
color!(Rgb888, Rgb888, |value| RawU24::new(value).into());
color!(Gray8, Gray8, |value| Gray8::new(value as u8));
color!(BinaryColor, Mono, |value| BinaryColor::from(value != 0));

type ColorOf<S> = <<S as Screen>::Target as DrawTarget>::Color;
pub(super) type ErrorOf<S> = <<S as Screen>::Target as DrawTarget>::Error;

/// A [`DrawTarget`] and what else the hardware can do. [`WriteOnly`] and [`ReadBack`] wrap a bare
/// target; implement this to add a backlight, inputs or a faster copy.
pub trait Screen {
    /// The display's driver. Its top left pixel is (0, 0).
    type Target: DrawTarget<Color: Color>;

    /// The display's driver.
    fn target(&mut self) -> &mut Self::Target;

    /// What the host is told.
    fn abilities(&self) -> Abilities {
        Abilities::NONE
    }

    /// Exactly the colour last drawn at `point`. Needed for [`Abilities::READ_BACK`].
    fn read(&mut self, _point: Point) -> Option<ColorOf<Self>> {
        None
    }

    /// Sets the backlight, from 0 (off) to 255. Needed for [`Abilities::BRIGHTNESS`].
    fn set_brightness(&mut self, _level: u8) {}

    /// Gives `area` the pixels of the area of that size at `source`. The two may overlap.
    /// For [`Abilities::COPY`] without read-back, replace it with the display's own.
    ///
    /// # Errors
    /// Those of the target.
    fn copy(&mut self, area: Rectangle, source: Point) -> Result<(), ErrorOf<Self>> {
        let shift = source - area.top_left;
        // Walk towards the source, so that each pixel is read before it is overwritten.
        let walk = |length: u32, shift: i32| {
            let last = length as i32 - 1;
            (0..=last).map(move |step| if shift < 0 { last - step } else { step })
        };
        for y in walk(area.size.height, shift.y) {
            for x in walk(area.size.width, shift.x) {
                let point = area.top_left + Point::new(x, y);
                let pixel = self.read(point + shift).map(|color| Pixel(point, color));
                self.target().draw_iter(pixel)?;
            }
        }
        Ok(())
    }
}

/// A display that cannot be read.
pub struct WriteOnly<D>(pub D);

impl<D: DrawTarget<Color: Color>> Screen for WriteOnly<D> {
    type Target = D;

    fn target(&mut self) -> &mut D {
        &mut self.0
    }
}

/// A display that can be read, such as a framebuffer.
pub struct ReadBack<D>(pub D);

impl<C: Color, D: DrawTarget<Color = C> + GetPixel<Color = C>> Screen for ReadBack<D> {
    type Target = D;

    fn target(&mut self) -> &mut D {
        &mut self.0
    }

    fn abilities(&self) -> Abilities {
        Abilities::READ_BACK
    }

    fn read(&mut self, point: Point) -> Option<C> {
        self.0.pixel(point)
    }
}

/// Hides a screen's types from the decoder, which is then compiled only once.
pub(super) struct Adapter<'a, S: Screen> {
    pub screen: &'a mut S,
    /// The first failure.
    pub error: Option<ErrorOf<S>>,
}

impl<S: Screen> Adapter<'_, S> {
    fn record_error(&mut self, result: Result<(), ErrorOf<S>>) -> Option<()> {
        result.map_err(|error| self.error = Some(error)).ok()
    }
}

impl<S: Screen> Canvas for Adapter<'_, S> {
    fn info(&mut self, buffer: u16, profile: Profile) -> Info {
        let size = self.screen.target().bounding_box().size;
        let [width, height] = [size.width, size.height].map(|side| side.try_into().unwrap_or(0));
        let abilities = self.screen.abilities();
        Info { width, height, format: ColorOf::<S>::FORMAT, abilities, buffer, profile }
    }

    fn fill(&mut self, rect: Rect, color: u32) -> Option<()> {
        let result = self.screen.target().fill_solid(&rectangle(rect), Color::from_link(color));
        self.record_error(result)
    }

    fn row(&mut self, x: u16, y: u16, colors: &[u32]) -> Option<()> {
        let area = rectangle(Rect::new(x, y, colors.len() as u16, 1));
        let colors = colors.iter().map(|&color| Color::from_link(color));
        let result = self.screen.target().fill_contiguous(&area, colors);
        self.record_error(result)
    }

    fn copy(&mut self, rect: Rect, x: u16, y: u16) -> Option<()> {
        let result = self.screen.copy(rectangle(rect), Point::new(x.into(), y.into()));
        self.record_error(result)
    }

    fn read(&mut self, x: u16, y: u16) -> Option<u32> {
        self.screen.read(Point::new(x.into(), y.into())).map(Color::to_link)
    }

    fn set_brightness(&mut self, level: u8) {
        self.screen.set_brightness(level);
    }
}

fn rectangle(rect: Rect) -> Rectangle {
    let size = Size::new(rect.width.into(), rect.height.into());
    Rectangle::new(Point::new(rect.x.into(), rect.y.into()), size)
}
