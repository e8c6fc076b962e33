//! Reads a value of each syntax in the table.

use std::rc::Rc;

use cssparser::Token;
use ctxd_lang::wording::quoted;

use super::Parser;
use crate::limits::{LimitError, MAX_FONT_NAME_BYTES, MAX_FONT_SEARCHES, MAX_FONTS};
use crate::report::Class;
use crate::table::Syntax;
use crate::tokens::Tokens;
use crate::tree::{FromValue, Value};
use crate::value::color::{Color, ColorState};
use crate::value::filter::{Channels, Isolations, Pair, TransferFunction};
use crate::value::font::SizedFont;
use crate::value::rect::{Rect, RoundedRect, Widths, parse_sides};
use crate::value::script::Script;
use crate::value::snap::Snap;
use crate::value::transform::Transform;
use crate::value::{glyphs, lists, url};

impl Parser<'_> {
    /// `siblings` are the node's values so far: a shader's arguments follow its source.
    pub(super) fn value(&mut self, syntax: Syntax, siblings: &[Value]) -> Option<Value> {
        match syntax {
            // The other values are read in a separate function, to keep this recursive frame small.
            Syntax::Node => self.node().map(Value::Node),
            _ => self.plain_value(syntax, siblings),
        }
    }

    #[inline(never)]
    fn plain_value(&mut self, syntax: Syntax, siblings: &[Value]) -> Option<Value> {
        let Self { tokens, states, .. } = self;
        Some(match syntax {
            Syntax::Number => Value::Number(tokens.number()?),
            Syntax::Unsigned => Value::Number(tokens.unsigned_number()?),
            Syntax::Positive => match tokens.peek() {
                Some(Token::Number { value: 0.0, .. }) => {
                    return tokens.expected("a number above 0");
                }
                _ => Value::Number(tokens.unsigned_number()?),
            },
            Syntax::Fraction => Value::Number(tokens.number()?.clamp(0.0, 1.0)),
            Syntax::Count => Value::Integer(tokens.count()?),
            Syntax::Integer => Value::Integer(tokens.integer()?),
            Syntax::Boolean => Value::Boolean(tokens.boolean()?),
            Syntax::Pair => Value::Pair(Pair::parse(tokens)?),
            Syntax::Circle => circle_or_multiple(tokens)?,
            Syntax::Snap => Value::Snap(Snap::parse(tokens)?),
            Syntax::TransferFunction => Value::TransferFunction(TransferFunction::parse(tokens)?),
            Syntax::Channels => Value::Channels(Channels::parse(tokens)?),
            Syntax::Isolations => Value::Isolations(Isolations::parse(tokens)?),
            Syntax::FilterState => Value::ColorState(tokens.one_of(&ColorState::BUILT_IN[..4])?),
            Syntax::Point => Value::Point(tokens.numbers()?),
            Syntax::Vector => Value::Vector(tokens.numbers()?),
            Syntax::Widths => {
                Value::Widths(Widths(parse_sides(tokens, Tokens::has_number, Tokens::number)?))
            }
            Syntax::Dash => Value::Dash(dash(tokens)?),
            Syntax::Keyword(words) => Value::Keyword(keyword(tokens, words, false)?),
            Syntax::LowerKeyword(words) => Value::Keyword(keyword(tokens, words, true)?),
            Syntax::String => Value::String(tokens.string()?.to_string()),
            Syntax::Rect => Value::Rect(Rect::parse(tokens)?),
            Syntax::RoundedRect => Value::RoundedRect(RoundedRect::parse(tokens)?),
            Syntax::Color => Value::Color(Color::parse(tokens, states)?),
            Syntax::Colors => Value::Colors(Box::new(parse_sides(
                tokens,
                |tokens| !tokens.at_end(),
                |tokens| Color::parse(tokens, states),
            )?)),
            Syntax::ColorState => Value::ColorState(ColorState::parse(tokens, states)?),
            Syntax::Stops => Value::Stops(lists::parse_stops(tokens, states)?),
            Syntax::Shadows => Value::Shadows(lists::parse_shadows(tokens, states)?),
            Syntax::Uniforms => {
                let source =
                    siblings.iter().find_map(String::from_value).map_or("", String::as_str);
                let uniforms = lists::parse_uniforms(tokens, source)?;
                if uniforms.is_empty() { Value::Unset } else { Value::Uniforms(uniforms) }
            }
            Syntax::Transform => Value::Transform(Transform::parse(tokens)?),
            Syntax::Path => Value::Path(self.path()?),
            Syntax::Script => Value::Script(Script::parse(tokens, self.files)?.into()),
            Syntax::Glyphs => Value::GlyphItems(glyphs::parse(tokens)?),
            Syntax::Texture => Value::Texture(self.texture()?),
            Syntax::Font => Value::Font(self.font()?),
            Syntax::Node => return None,
        })
    }

    fn font(&mut self) -> Option<Rc<SizedFont>> {
        let description = self.tokens.string()?;
        let span = self.tokens.previous_span();
        if description.len() > MAX_FONT_NAME_BYTES {
            let message = format!("a font's description has at most {MAX_FONT_NAME_BYTES} bytes");
            self.tokens.report(Class::UnknownValue, span, message);
            return None;
        }
        // A font is still returned after the refusal, since parsing a default value must not fail.
        if self.fonts.search_count() > MAX_FONT_SEARCHES {
            self.tokens.refuse::<()>(span, LimitError::FontSearches);
        }
        if !url::is_next(&self.tokens) {
            return Some(self.fonts.find(&description));
        }
        let (file, span) = url::parse_and_load(&mut self.tokens, self.files)?;
        if self.fonts.file_count() == MAX_FONTS {
            return self.tokens.refuse(span, LimitError::Fonts);
        }
        match self.fonts.embed(&description, file) {
            Ok(font) => Some(font),
            Err(error) => {
                self.tokens.report(Class::UnknownValue, span, error.to_string());
                None
            }
        }
    }
}

pub fn keyword(
    tokens: &mut Tokens,
    words: &[&'static str],
    lower_case_only: bool,
) -> Option<&'static str> {
    let choices = || format!("one of {}", words.join(", "));
    let Some(Token::Ident(written)) = tokens.peek() else { return tokens.expected(&choices()) };
    let is_written = |word: &&&str| {
        if lower_case_only { **word == &**written } else { word.eq_ignore_ascii_case(written) }
    };
    let Some(word) = words.iter().find(is_written) else {
        let class = if lower_case_only { Class::UnknownValue } else { Class::Syntax };
        return tokens.fail(class, format!("{} is not {}", quoted(written), choices()));
    };
    tokens.advance();
    Some(word)
}

/// `x y radius`, or the single number of GTK 4.18.
fn circle_or_multiple(tokens: &mut Tokens) -> Option<Value> {
    if !tokens.has_two_numbers() {
        return tokens.unsigned_number().map(Value::Number);
    }
    Some(Value::Circle([tokens.number()?, tokens.number()?, tokens.unsigned_number()?]))
}

fn dash(tokens: &mut Tokens) -> Option<Vec<f32>> {
    let mut lengths = Vec::new();
    if !tokens.eat_word("none") {
        while lengths.is_empty() || tokens.has_number() {
            lengths.push(tokens.unsigned_number()?);
            tokens.spend(1)?;
        }
    }
    Some(lengths)
}
