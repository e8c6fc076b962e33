//! The arrow that shows where a mouse points.

use ctxd_display::Rotation;
use ctxd_pixels::{Area, Pixel, Size};

const SIZE: Size = Size::new(11, 17);
const ARROW: [&[u8; SIZE.width as usize]; SIZE.height as usize] = [
    b"#          ",
    b"##         ",
    b"#.#        ",
    b"#..#       ",
    b"#...#      ",
    b"#....#     ",
    b"#.....#    ",
    b"#......#   ",
    b"#.......#  ",
    b"#........# ",
    b"#.....#####",
    b"#..#..#    ",
    b"#.# #..#   ",
    b"##  #..#   ",
    b"#    #..#  ",
    b"     #..#  ",
    b"      ##   ",
];

/// The arrow, turned as the picture is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    /// Where its tip is, in the device's pixels.
    pub tip: (i32, i32),
    pub rotation: Rotation,
}

impl Cursor {
    /// The pixels that it may cover, some of which may be off the screen.
    pub fn area(self) -> Area {
        let (x, y) = self.rotation.point(SIZE, 0, 0);
        self.rotation.size(SIZE).area().translate(self.tip.0 - x, self.tip.1 - y)
    }

    /// Draws over `pixels`, which are the part of row `y` that starts at `left`.
    pub fn paint_row(self, left: i32, y: i32, pixels: &mut [Pixel]) {
        let area = self.area();
        let overlap = area.intersect(Area::new(left, y, left + pixels.len() as i32, y + 1));
        if overlap.is_empty() {
            return;
        }
        for x in overlap.columns() {
            let (column, row) =
                self.rotation.inverse().point(area.size(), x - area.left, y - area.top);
            pixels[(x - left) as usize] = match ARROW[row as usize][column as usize] {
                b'#' => [0, 0, 0, 0xff],
                b'.' => [0xff; 4],
                _ => continue,
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tip_stays_on_its_pixel_and_the_arrow_turns_about_it() {
        for (rotation, (x, y)) in [
            (Rotation::None, (21, 22)),
            (Rotation::Quarter, (18, 21)),
            (Rotation::Half, (19, 18)),
            (Rotation::ThreeQuarters, (22, 19)),
        ] {
            let pixel = |x: usize, y| {
                let mut row = [[7; 4]; 40];
                Cursor { tip: (20, 20), rotation }.paint_row(0, y, &mut row);
                row[x]
            };
            assert_eq!(pixel(20, 20), [0, 0, 0, 0xff], "{rotation:?}");
            assert_eq!(pixel(x, y), [0xff; 4], "{rotation:?}");
            assert_eq!(pixel(40 - x, 40 - y), [7; 4], "{rotation:?}");
        }
    }
}
