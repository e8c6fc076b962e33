//! The value of a `path`: path data, a shape, a list of those, or a name.

use ctxd_lang::wording::quoted;

use super::{Parser, fields};
use crate::report::Class;
use crate::tokens::Tokens;
use crate::value::path::{Contour, Path, Shape};
use crate::value::rect::{Rect, RoundedRect};

const SHAPES: [&str; 3] = ["rect", "rounded-rect", "circle"];

impl Parser<'_> {
    pub(super) fn path(&mut self) -> Option<Path> {
        let span = self.tokens.span();
        if self.tokens.at_end() {
            self.tokens.report(Class::Notice, span, "this path is empty");
            return Some(Path::listed(Vec::new()));
        }
        let Some(string) = self.tokens.eat_string() else {
            return match self.tokens.has_block() {
                true => Some(Path::listed(list(&mut self.tokens).unwrap_or_default())),
                false => contours(&mut self.tokens).map(Path::listed),
            };
        };
        match (self.paths.get(&*string), self.tokens.has_block()) {
            // Each use is measured again.
            (Some(path), false) => self.tokens.spend(path.segment_count()).map(|()| path.clone()),
            (None, false) => data(&mut self.tokens, &string),
            (known, true) => {
                if known.is_some() {
                    let message = format!("a path is already named {}", quoted(&string));
                    self.tokens.report(Class::RepeatedName, span, message);
                }
                let path = Path::listed(list(&mut self.tokens).unwrap_or_default());
                self.paths.entry(string.to_string()).or_insert_with(|| path.clone());
                Some(path)
            }
        }
    }
}

/// `None` if any contour is bad.
fn list(tokens: &mut Tokens) -> Option<Vec<Contour>> {
    let mut all = Some(Vec::new());
    tokens.open();
    while !tokens.at_end() {
        tokens.begin_statement();
        match (contours(tokens).filter(|_| tokens.is_at_end_of_statement()), &mut all) {
            (Some(more), Some(all)) => all.extend(more),
            _ => all = None,
        }
        tokens.end_statement();
    }
    tokens.close();
    all
}

/// One item of a list. Path data may hold several contours.
fn contours(tokens: &mut Tokens) -> Option<Vec<Contour>> {
    if let Some(string) = tokens.eat_string() {
        return data(tokens, &string).map(|path| path.contours.to_vec());
    }
    let start = tokens.span().start;
    let Some(contour) = shape(tokens)?.into_contour() else {
        return tokens.fail_at(tokens.span_from(start), "this shape is too large");
    };
    tokens.spend(contour.segments.len() + 1)?;
    Some(vec![contour])
}

fn shape(tokens: &mut Tokens) -> Option<Shape> {
    if tokens.has_number() {
        return RoundedRect::parse(tokens).map(Shape::Box);
    }
    let Some(name) = SHAPES.into_iter().find(|name| tokens.eat_word(name)) else {
        return tokens.expected("path data, a rectangle, `rect`, `rounded-rect` or `circle`");
    };
    let square = |rect: Rect| RoundedRect { rect, radii: [[0.0; 2]; 4] };
    let mut outline = square(Rect::new(0.0, 0.0, 50.0, 50.0));
    let (mut center, mut radius) = ([10.0; 2], 10.0);
    let names: &[&str] = if name == "circle" { &["center", "radius"] } else { &["outline"] };
    let are_good = fields::parse(tokens, names, |tokens, field| {
        match field {
            "center" => center = tokens.numbers()?,
            "radius" => radius = tokens.unsigned_number()?,
            _ if name == "rect" => outline = square(Rect::parse(tokens)?),
            _ => outline = RoundedRect::parse(tokens)?,
        }
        Some(())
    })?;
    are_good.then_some(if name == "circle" {
        Shape::Circle { center, radius }
    } else {
        Shape::Box(outline)
    })
}

/// The path data in the string that was read last.
fn data(tokens: &mut Tokens, string: &str) -> Option<Path> {
    let _reserved = tokens.reserve(string.len() / 2)?;
    match Path::parse(string) {
        Ok(path) => tokens.spend(path.segment_count()).map(|()| path),
        Err(_) if !string.contains(char::is_whitespace) && string.starts_with("path") => {
            let message = format!("no path before this one is named {}", quoted(string));
            tokens.fail_at(tokens.previous_span(), message)
        }
        Err(error) => tokens.fail_at(tokens.previous_span(), error),
    }
}
