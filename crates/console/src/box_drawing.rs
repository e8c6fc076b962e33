//! Characters that must meet their neighbours exactly: lines, blocks, Braille and Powerline arrows.
//! A font's glyphs leave gaps in a cell that is not the font's own size, so these are drawn as shapes.

use ctxd_scene::{Color, FillRule, Node, PathBuilder, Point, Rect, Shape, Stroke};

/// The arms of U+2500 to U+257F, one in each hexadecimal digit: left, right, up and down.
#[rustfmt::skip]
const ARMS: [u16; 128] = [
    0x1100, 0x2200, 0x0011, 0x0022, 0x1100, 0x2200, 0x0011, 0x0022, // ─━│┃┄┅┆┇
    0x1100, 0x2200, 0x0011, 0x0022, 0x0101, 0x0201, 0x0102, 0x0202, // ┈┉┊┋┌┍┎┏
    0x1001, 0x2001, 0x1002, 0x2002, 0x0110, 0x0210, 0x0120, 0x0220, // ┐┑┒┓└┕┖┗
    0x1010, 0x2010, 0x1020, 0x2020, 0x0111, 0x0211, 0x0121, 0x0112, // ┘┙┚┛├┝┞┟
    0x0122, 0x0221, 0x0212, 0x0222, 0x1011, 0x2011, 0x1021, 0x1012, // ┠┡┢┣┤┥┦┧
    0x1022, 0x2021, 0x2012, 0x2022, 0x1101, 0x2101, 0x1201, 0x2201, // ┨┩┪┫┬┭┮┯
    0x1102, 0x2102, 0x1202, 0x2202, 0x1110, 0x2110, 0x1210, 0x2210, // ┰┱┲┳┴┵┶┷
    0x1120, 0x2120, 0x1220, 0x2220, 0x1111, 0x2111, 0x1211, 0x2211, // ┸┹┺┻┼┽┾┿
    0x1121, 0x1112, 0x1122, 0x2121, 0x1221, 0x2112, 0x1212, 0x2221, // ╀╁╂╃╄╅╆╇
    0x2212, 0x2122, 0x1222, 0x2222, 0x1100, 0x2200, 0x0011, 0x0022, // ╈╉╊╋╌╍╎╏
    0x3300, 0x0033, 0x0301, 0x0103, 0x0303, 0x3001, 0x1003, 0x3003, // ═║╒╓╔╕╖╗
    0x0310, 0x0130, 0x0330, 0x3010, 0x1030, 0x3030, 0x0311, 0x0133, // ╘╙╚╛╜╝╞╟
    0x0333, 0x3011, 0x1033, 0x3033, 0x3301, 0x1103, 0x3303, 0x3310, // ╠╡╢╣╤╥╦╧
    0x1130, 0x3330, 0x3311, 0x1133, 0x3333, 0x0101, 0x1001, 0x1010, // ╨╩╪╫╬╭╮╯
    0x0110, 0x0000, 0x0000, 0x0000, 0x1000, 0x0010, 0x0100, 0x0001, // ╰╱╲╳╴╵╶╷
    0x2000, 0x0020, 0x0200, 0x0002, 0x1200, 0x0012, 0x2100, 0x0021, // ╸╹╺╻╼╽╾╿
];
const NONE: u16 = 0;
const HEAVY: u16 = 2;
const DOUBLE: u16 = 3;

/// The quarters of U+2596 to U+259F, from the lowest bit: top left, top right, bottom left, bottom right.
const QUADRANTS: [u8; 10] =
    [0b0100, 0b1000, 0b0001, 0b1101, 0b1001, 0b0111, 0b1011, 0b0010, 0b0110, 0b1110];
/// The column and row of each Braille dot, from the lowest bit.
const BRAILLE_DOTS: [(u8, u8); 8] =
    [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];

/// `character` in `cell`, if it is one of these. `stroke` is a light line's thickness.
pub fn draw(character: char, cell: Rect, stroke: f32, color: Color) -> Option<Node> {
    let code = character as usize;
    // A part of the cell, given in eighths and rounded to pixels.
    let eighths = |left: usize, top: usize, right: usize, bottom: usize| {
        let x = |count: usize| cell.left + (cell.width() * count as f32 / 8.0).round();
        let y = |count: usize| cell.top + (cell.height() * count as f32 / 8.0).round();
        Rect::new(x(left), y(top), x(right), y(bottom))
    };
    let shape = match character {
        '┄'..='┇' => dashed(ARMS[code - 0x2500], 3, cell, stroke),
        '┈'..='┋' => dashed(ARMS[code - 0x2500], 4, cell, stroke),
        '╌'..='╏' => dashed(ARMS[code - 0x2500], 2, cell, stroke),
        '╭'..='╰' => arc(ARMS[code - 0x2500], cell, stroke)?,
        '╱'..='╳' => {
            let lines = diagonals(character, cell, stroke)?;
            return Some(Node::fill(lines, color).clipped(cell));
        }
        '─'..='╿' => union(&lines(ARMS[code - 0x2500], cell, stroke)),
        '▀' => eighths(0, 0, 8, 4).into(),
        '▁'..='█' => eighths(0, 0x2588 - code, 8, 8).into(),
        '▉'..='▏' => eighths(0, 0, 0x2590 - code, 8).into(),
        '▐' => eighths(4, 0, 8, 8).into(),
        '░'..='▓' => return Some(Node::fill(cell, color.faded((code - 0x2590) as f32 / 4.0))),
        '▔' => eighths(0, 0, 8, 1).into(),
        '▕' => eighths(7, 0, 8, 8).into(),
        '▖'..='▟' => {
            let quarters = (0..4).filter(|bit| QUADRANTS[code - 0x2596] >> bit & 1 == 1);
            let corners = quarters.map(|bit| (bit % 2 * 4, bit / 2 * 4));
            union(&corners.map(|(x, y)| eighths(x, y, x + 4, y + 4)).collect::<Vec<_>>())
        }
        '\u{2800}'..='\u{28ff}' => braille(code as u8, cell),
        '\u{e0b0}' => arrow(cell.left, cell.right, cell),
        '\u{e0b2}' => arrow(cell.right, cell.left, cell),
        _ => return None,
    };
    Some(Node::fill(shape, color))
}

/// One shape that covers all of `rects`.
pub fn union(rects: &[Rect]) -> Shape {
    if let [rect] = rects {
        return Shape::Rect(*rect);
    }
    let mut path = PathBuilder::new();
    for rect in rects.iter().filter(|rect| !rect.is_empty()) {
        path.move_to(rect.left, rect.top);
        path.line_to(rect.right, rect.top);
        path.line_to(rect.right, rect.bottom);
        path.line_to(rect.left, rect.bottom);
        path.close();
    }
    path.finish().map_or(Shape::Rect(Rect::EMPTY), |path| Shape::Fill(path, FillRule::Winding))
}

/// The weights of the left and right arms, and those of the upper and lower.
fn split_arms(arms: u16) -> [[u16; 2]; 2] {
    [[arms >> 12, arms >> 8 & 0xf], [arms >> 4 & 0xf, arms & 0xf]]
}

/// The two edges of a line of `weight`, in the middle of `extent`.
fn edges([start, end]: [f32; 2], weight: u16, stroke: f32) -> [f32; 2] {
    let thickness = stroke * if matches!(weight, HEAVY | DOUBLE) { f32::from(weight) } else { 1.0 };
    let first = start + ((end - start - thickness) / 2.0).floor();
    [first, first + thickness]
}

fn lines(arms: u16, cell: Rect, stroke: f32) -> Vec<Rect> {
    let arms = split_arms(arms);
    let extents = [[cell.left, cell.right], [cell.top, cell.bottom]];
    let mut rects = Vec::new();
    for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let weight = arms[axis][side];
        let crossing = arms[1 - axis];
        let [start, end] = extents[axis];
        let joint = edges(extents[axis], crossing[0].max(crossing[1]), stroke);
        // A line runs from the cell's edge through the joint, or stops at a double line's near half.
        let mut add = |[low, high]: [f32; 2], stops: bool| {
            let [from, to] = match (side, stops) {
                (0, false) => [start, joint[1]],
                (0, true) => [start, joint[0] + stroke],
                (_, false) => [joint[0], end],
                (_, true) => [joint[1] - stroke, end],
            };
            let rect = [Rect::new(from, low, to, high), Rect::new(low, from, high, to)][axis];
            rects.push(rect.intersect(cell));
        };
        let [low, high] = edges(extents[1 - axis], weight, stroke);
        match weight {
            NONE => {}
            DOUBLE => {
                add([low, low + stroke], crossing[0] == DOUBLE);
                add([high - stroke, high], crossing[1] == DOUBLE);
            }
            _ => add([low, high], crossing == [DOUBLE; 2] && arms[axis][1 - side] == NONE),
        }
    }
    rects
}

fn dashed(arms: u16, count: u8, cell: Rect, stroke: f32) -> Shape {
    let line = lines(arms, cell, stroke).into_iter().fold(Rect::EMPTY, Rect::union);
    let is_horizontal = split_arms(arms)[0][0] != NONE;
    let dash = |index: u8| {
        let [from, to] = [0.0, 0.6].map(|part| (f32::from(index) + part) / f32::from(count));
        let x = |share: f32| line.left + (line.width() * share).round();
        let y = |share: f32| line.top + (line.height() * share).round();
        if is_horizontal {
            Rect::new(x(from), line.top, x(to), line.bottom)
        } else {
            Rect::new(line.left, y(from), line.right, y(to))
        }
    };
    union(&(0..count).map(dash).collect::<Vec<_>>())
}

fn arc(arms: u16, cell: Rect, stroke: f32) -> Option<Shape> {
    let [[left, _], [up, _]] = split_arms(arms);
    let x = edges([cell.left, cell.right], NONE, stroke)[0] + stroke / 2.0;
    let y = edges([cell.top, cell.bottom], NONE, stroke)[0] + stroke / 2.0;
    let end_x = if left == NONE { cell.right } else { cell.left };
    let end_y = if up == NONE { cell.bottom } else { cell.top };
    let radius = (end_x - x).abs().min((end_y - y).abs());
    let mut path = PathBuilder::new();
    path.move_to(end_x, y);
    path.line_to(x + radius.copysign(end_x - x), y);
    path.quad_to(x, y, x, y + radius.copysign(end_y - y));
    path.line_to(x, end_y);
    Some(Shape::Stroke(path.finish()?, Stroke::new(stroke)))
}

fn diagonals(character: char, cell: Rect, stroke: f32) -> Option<Shape> {
    let mut path = PathBuilder::new();
    for (absent_from, top, bottom) in [('╲', cell.right, cell.left), ('╱', cell.left, cell.right)]
    {
        if character != absent_from {
            path.move_to(top, cell.top);
            path.line_to(bottom, cell.bottom);
        }
    }
    Some(Shape::Stroke(path.finish()?, Stroke::new(stroke)))
}

fn braille(bits: u8, cell: Rect) -> Shape {
    let pitch_x = cell.width() / 2.0;
    let pitch_y = cell.height() / 4.0;
    let side = (pitch_x.min(pitch_y) * 0.6).round().max(1.0);
    let start = |index: u8, pitch: f32| (f32::from(index) * pitch + (pitch - side) / 2.0).floor();
    let dots = BRAILLE_DOTS.iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
    let rects = dots.map(|(_, &(column, row))| {
        let x = cell.left + start(column, pitch_x);
        Rect::from_xywh(x, cell.top + start(row, pitch_y), side, side)
    });
    union(&rects.collect::<Vec<_>>())
}

fn arrow(base: f32, tip: f32, cell: Rect) -> Shape {
    let corners = [(base, cell.top), (tip, (cell.top + cell.bottom) / 2.0), (base, cell.bottom)];
    Shape::polygon(corners.map(|(x, y)| Point::from_xy(x, y)))
}
