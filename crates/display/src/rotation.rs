//! Turning the screen to suit the way a display is mounted.

use ctxd_pixels::{Area, Size};

/// How far the picture is turned clockwise on the device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    /// 0 degrees.
    #[default]
    None,
    /// 90 degrees.
    Quarter,
    /// 180 degrees.
    Half,
    /// 270 degrees.
    ThreeQuarters,
}

impl Rotation {
    /// The rotation that undoes this one.
    pub fn inverse(self) -> Self {
        match self {
            Self::Quarter => Self::ThreeQuarters,
            Self::ThreeQuarters => Self::Quarter,
            same => same,
        }
    }

    /// The size of a picture once turned, either way.
    pub fn size(self, size: Size) -> Size {
        match self {
            Self::None | Self::Half => size,
            Self::Quarter | Self::ThreeQuarters => Size::new(size.height, size.width),
        }
    }

    /// Where a pixel of a picture of `size` lands.
    pub fn point(self, size: Size, x: i32, y: i32) -> (i32, i32) {
        let from_right = (size.width as i32 - 1).saturating_sub(x);
        let from_bottom = (size.height as i32 - 1).saturating_sub(y);
        match self {
            Self::None => (x, y),
            Self::Quarter => (from_bottom, x),
            Self::Half => (from_right, from_bottom),
            Self::ThreeQuarters => (y, from_right),
        }
    }

    /// Where a part of a picture of `size` lands.
    pub fn area(self, size: Size, area: Area) -> Area {
        let (x0, y0) = self.point(size, area.left, area.top);
        let (x1, y1) = self.point(size, area.right - 1, area.bottom - 1);
        Area::new(x0.min(x1), y0.min(y1), x0.max(x1) + 1, y0.max(y1) + 1)
    }
}
