//! A path's canonical text, as GTK 4.18 and as GTK 4.24 print it.

use std::fmt::Write;

use super::{Contour, ContourKind, Path, Point, Segment, Shape, shapes};
use crate::value::number::{NineDigits, SeventeenDigits, SixDigits, join_numbers};

/// GTK 4.24 wraps path data at this column, but leaves it at least [`LEAST_WIDTH`].
const LAST_COLUMN: usize = 90;
const LEAST_WIDTH: usize = 60;

impl Path {
    /// One string, with most commands on a line of their own.
    pub fn to_older_text(&self) -> String {
        let mut text = String::from(if self.contours.is_empty() { "\"\\\n" } else { "\"" });
        for contour in self.contours.iter() {
            for command in contour.commands(|number| NineDigits(number).to_string()) {
                let starts_a_line = command.starts_with(['M', 'L', 'C', 'Z']);
                text.extend([if starts_a_line { "\\\n" } else { " " }, &command]);
            }
        }
        text + "\""
    }

    /// Whether GTK 4.18 could not have read it as it was written, nor as it prints.
    pub fn is_newer(&self) -> bool {
        match &*self.contours {
            [contour] => contour.shape.is_some(),
            _ => self.is_listed,
        }
    }

    /// The value with its `;`, for a line that starts with `indent` and `path: `.
    pub fn to_newer_text(&self, indent: &str) -> String {
        match &*self.contours {
            [contour] => contour.to_newer_text(indent, indent.len() + "path: ".len()),
            _ => self.to_list(indent),
        }
    }

    pub fn to_list(&self, indent: &str) -> String {
        let inner = format!("{indent}  ");
        let mut text = String::from("{\n");
        for contour in self.contours.iter() {
            let _ = writeln!(text, "{inner}{}", contour.to_newer_text(&inner, inner.len()));
        }
        text + indent + "}"
    }
}

impl Contour {
    /// For a line that starts with `indent`, and has reached `column`.
    fn to_newer_text(&self, indent: &str, column: usize) -> String {
        match self.shape.as_deref() {
            Some(Shape::Box(outline)) if !outline.is_rounded() => format!("{outline};"),
            Some(Shape::Box(outline)) => {
                format!("rounded-rect {{\n{indent}  outline: {outline};\n{indent}}}")
            }
            Some(Shape::Circle { center, radius }) => format!(
                "circle {{\n{indent}  center: {};\n{indent}  radius: {};\n{indent}}}",
                join_numbers(center, " "),
                SixDigits(*radius)
            ),
            None => self.to_wrapped_data(column + 1),
        }
    }

    fn to_wrapped_data(&self, column: usize) -> String {
        let width = LAST_COLUMN.saturating_sub(column).max(LEAST_WIDTH);
        let mut text = String::from('"');
        let mut length = 0;
        let commands = self.commands(|number| SeventeenDigits(number).to_string());
        for (index, command) in commands.iter().enumerate() {
            // GTK counts the space after each command but the last.
            let space_after = usize::from(index + 1 < commands.len());
            if length > 0 && length + 1 + command.len() + space_after > width {
                let _ = write!(text, "\\\n{:column$}", "");
                length = 0;
            } else if length > 0 {
                text.push(' ');
                length += 1;
            }
            text += command;
            length += command.len();
        }
        text + "\";"
    }

    fn commands(&self, number: impl Fn(f32) -> String) -> Vec<String> {
        let point = |[x, y]: Point| format!("{} {}", number(x), number(y));
        let mut commands = vec![format!("M {}", point(self.start))];
        match self.kind {
            ContourKind::Rectangle { width, height } => {
                let [width, height, back] = [width, height, 0.0 - width].map(&number);
                commands.push(format!("h {width} v {height} h {back} z"));
            }
            ContourKind::Circle { radius } => {
                let weight = number(shapes::QUARTER_WEIGHT);
                commands.extend(shapes::circle_quarters(radius).map(|[control, end]| {
                    format!("o {}, {}, {weight}", point(control), point(end))
                }));
                commands.push("z".to_owned());
            }
            ContourKind::General | ContourKind::RoundedRectangle => {
                commands.extend(self.segments.iter().map(|segment| match *segment {
                    Segment::Line(end) => format!("L {}", point(end)),
                    Segment::Quad(control, end) => format!("Q {}, {}", point(control), point(end)),
                    Segment::Cubic(a, b, end) => {
                        format!("C {}, {}, {}", point(a), point(b), point(end))
                    }
                    Segment::Conic(control, end, weight) => {
                        format!("O {}, {}, {}", point(control), point(end), number(weight))
                    }
                }));
                commands.extend(self.is_closed.then(|| "Z".to_owned()));
            }
        }
        commands
    }
}
