//! Colours, and the colour states that they are written in.

use ::color::{ColorSpace, Oklab, Oklch, Srgb};
use cssparser::Token;
use ctxd_lang::wording::quoted;
use ctxd_pixels::decode::{Cicp, Primaries, Transfer};
use foldhash::HashMap;

use super::number::{SixDigits, join_numbers};
use super::video::Video;
use super::x11;
use crate::report::Class;
use crate::tokens::Tokens;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorState {
    Rgb(Cicp),
    Video(Video),
    Oklab,
    Oklch,
}

/// The states that a document's `@cicp` rules have named.
pub type NamedStates = HashMap<String, ColorState>;

impl ColorState {
    pub const SRGB: Self = Self::Rgb(Cicp::SRGB);

    /// The first four are RGB.
    pub const BUILT_IN: [(&str, Self); 6] = [
        ("srgb", Self::SRGB),
        ("srgb-linear", Self::Rgb(Cicp { primaries: Primaries::Srgb, transfer: Transfer::Linear })),
        ("rec2100-pq", Self::Rgb(Cicp { primaries: Primaries::Bt2020, transfer: Transfer::Pq })),
        (
            "rec2100-linear",
            Self::Rgb(Cicp { primaries: Primaries::Bt2020, transfer: Transfer::Linear }),
        ),
        ("oklab", Self::Oklab),
        ("oklch", Self::Oklch),
    ];

    pub fn parse(tokens: &mut Tokens, named: &NamedStates) -> Option<Self> {
        if let Some(Token::QuotedString(name)) = tokens.peek() {
            let Some(&state) = named.get(&**name) else {
                return tokens
                    .fail(Class::UnknownValue, format!("no @cicp rule is named {}", quoted(name)));
            };
            tokens.advance();
            return Some(state);
        }
        let built_in = Self::BUILT_IN.into_iter().find(|(name, _)| tokens.eat_word(name));
        built_in
            .map(|(_, state)| state)
            .or_else(|| tokens.expected("a colour state, such as `srgb`"))
    }

    /// Its name. A state that is not built in is numbered by its place in `custom`, and added if new.
    pub fn to_text(self, custom: &mut Vec<Self>) -> String {
        if let Some((name, _)) = Self::BUILT_IN.into_iter().find(|&(_, state)| state == self) {
            return name.to_owned();
        }
        if !custom.contains(&self) {
            custom.push(self);
        }
        format!("\"cicp{}\"", custom.iter().take_while(|&&known| known != self).count() + 1)
    }

    /// The `@cicp` rule that gives this state a `number`, as [`Self::to_text`] does.
    pub fn to_rule(self, number: usize) -> Option<String> {
        let Video { rgb, matrix, is_narrow } = match self {
            Self::Rgb(rgb) => Video { rgb, matrix: 0, is_narrow: false },
            Self::Video(video) => video,
            Self::Oklab | Self::Oklch => return None,
        };
        let (primaries, transfer) = (rgb.primaries as u8, rgb.transfer as u8);
        let range = if is_narrow { "  range: narrow;\n" } else { "" };
        Some(format!(
            "@cicp \"cicp{number}\" {{\n  primaries: {primaries};\n  transfer: {transfer};\n  matrix: {matrix};\n{range}}}\n"
        ))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color {
    pub state: ColorState,
    pub components: [f32; 3],
    pub alpha: f32,
}

impl Color {
    pub const BLACK: Self = Self::srgb([0.0; 3], 1.0);

    const fn srgb(components: [f32; 3], alpha: f32) -> Self {
        Self { state: ColorState::SRGB, components, alpha }
    }

    fn from_bytes(bytes: [u8; 3], alpha: f32) -> Self {
        Self::srgb(bytes.map(|byte| f32::from(byte) / 255.0), alpha)
    }

    pub fn parse(tokens: &mut Tokens, named: &NamedStates) -> Option<Self> {
        let color = match tokens.peek() {
            Some(Token::Function(name)) => {
                return match name.to_ascii_lowercase().as_str() {
                    "rgb" => tokens.function(|tokens| Self::parse_rgb(tokens, false)),
                    "rgba" => tokens.function(|tokens| Self::parse_rgb(tokens, true)),
                    "hsl" | "hsla" => tokens.function(Self::parse_hsl),
                    "color" => Self::parse_in_state(tokens, named),
                    "oklab" | "oklch" => {
                        tokens.expected("a colour (write `color(oklab …)` or `color(oklch …)`)")
                    }
                    _ => tokens.expected("a colour"),
                };
            }
            Some(Token::Hash(digits) | Token::IDHash(digits)) => {
                match cssparser::color::parse_hash_color(digits.as_bytes()) {
                    Ok((r, g, b, alpha)) => Self::from_bytes([r, g, b], alpha),
                    Err(()) => {
                        return tokens
                            .fail(Class::UnknownValue, "a hex colour has 3, 4, 6 or 8 hex digits");
                    }
                }
            }
            Some(Token::Ident(name)) => match Self::named(&name.to_ascii_lowercase()) {
                Some(color) => color,
                None => {
                    return tokens.fail(Class::Syntax, format!("unknown colour {}", quoted(name)));
                }
            },
            _ => return tokens.expected("a colour"),
        };
        tokens.advance();
        Some(color)
    }

    fn named(name: &str) -> Option<Self> {
        if name == "transparent" {
            return Some(Self::srgb([0.0; 3], 0.0));
        }
        let css = cssparser::color::parse_named_color(name).ok().map(<[u8; 3]>::from);
        css.or_else(|| x11::color(name)).map(|bytes| Self::from_bytes(bytes, 1.0))
    }

    fn parse_rgb(tokens: &mut Tokens, has_alpha: bool) -> Option<Self> {
        let in_percent = matches!(tokens.peek(), Some(Token::Percentage { .. }));
        let mut components = [0.0; 3];
        for (index, component) in components.iter_mut().enumerate() {
            if index > 0 {
                tokens.comma()?;
            }
            *component = if in_percent { tokens.percentage()? } else { tokens.number()? / 255.0 }
                .clamp(0.0, 1.0);
        }
        Some(Self::srgb(components, if has_alpha { Self::parse_last_alpha(tokens)? } else { 1.0 }))
    }

    fn parse_hsl(tokens: &mut Tokens) -> Option<Self> {
        let hue = tokens.number()?;
        let mut percent =
            || tokens.comma().and_then(|()| tokens.percentage()).map(|p| p.clamp(0.0, 1.0) * 100.0);
        let components =
            ::color::Hsl::convert::<Srgb>([hue.rem_euclid(360.0), percent()?, percent()?]);
        let alpha = if tokens.at_end() { 1.0 } else { Self::parse_last_alpha(tokens)? };
        Some(Self::srgb(components.map(|component| component.clamp(0.0, 1.0)), alpha))
    }

    fn parse_last_alpha(tokens: &mut Tokens) -> Option<f32> {
        tokens.comma()?;
        Some(tokens.number()?.clamp(0.0, 1.0))
    }

    /// `color(…)`. An alpha out of range and extra arguments are reported, but the colour is kept.
    fn parse_in_state(tokens: &mut Tokens, named: &NamedStates) -> Option<Self> {
        let start = tokens.span().start;
        let mut written = None;
        tokens.function(|tokens| {
            let component = |tokens: &mut Tokens| match tokens.peek() {
                Some(Token::Percentage { .. }) => tokens.percentage(),
                _ => tokens.number(),
            };
            let state = ColorState::parse(tokens, named)?;
            let components = [component(tokens)?, component(tokens)?, component(tokens)?];
            let alpha = if tokens.eat(&Token::Delim('/')) { component(tokens)? } else { 1.0 };
            written = Some(Self { state, components, alpha });
            Some(())
        });
        let written = written?;
        let color = Self { alpha: written.alpha.clamp(0.0, 1.0), ..written };
        if color != written {
            tokens.report(
                Class::Clamped,
                tokens.span_from(start),
                "this colour's alpha is out of range, and is clamped",
            );
        }
        Some(color)
    }

    pub fn to_text(self, custom: &mut Vec<ColorState>) -> String {
        let bytes = self.components.map(|component| component * 255.0);
        if self.state == ColorState::SRGB
            && bytes.iter().all(|byte| byte.fract() == 0.0 && (0.0..=255.0).contains(byte))
        {
            let [r, g, b] = bytes.map(|byte| byte as u8);
            return match self.alpha {
                alpha if alpha > 0.999 => format!("rgb({r},{g},{b})"),
                alpha => format!("rgba({r},{g},{b},{})", SixDigits(alpha)),
            };
        }
        let alpha =
            if self.alpha < 1.0 { format!(" / {}", SixDigits(self.alpha)) } else { String::new() };
        format!(
            "color({} {}{alpha})",
            self.state.to_text(custom),
            join_numbers(&self.components, " ")
        )
    }

    /// The same colour in another state, unclamped.
    pub fn convert(self, state: ColorState) -> Self {
        use ColorState as State;
        let components = match (self.state, state) {
            (from, to) if from == to => self.components,
            (State::Video(from), _) => {
                let components = from.decoder(8)(self.components);
                Self { state: State::Rgb(from.rgb), components, ..self }.convert(state).components
            }
            (_, State::Video(to)) => to.encode(self.convert(State::Rgb(to.rgb)).components),
            (State::Rgb(from), State::Rgb(to)) => from.convert(self.components, to),
            (State::Rgb(from), State::Oklab) => {
                Srgb::convert::<Oklab>(from.to_srgb(self.components))
            }
            (State::Oklab, State::Rgb(to)) => {
                Cicp::SRGB.convert(Oklab::convert::<Srgb>(self.components), to)
            }
            (State::Oklab, _) => Oklab::convert::<Oklch>(self.components),
            (State::Oklch, State::Oklab) => Oklch::convert::<Oklab>(self.components),
            _ => self.convert(State::Oklab).convert(state).components,
        };
        Self { state, components, ..self }
    }
}

impl From<Color> for ctxd_scene::Color {
    fn from(color: Color) -> Self {
        let [r, g, b] = color.convert(ColorState::SRGB).components;
        let [r, g, b, a] = Self::new(r, g, b, color.alpha).components();
        Self::new(r, g, b, a)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Option<Color> {
        Color::parse(&mut Tokens::new(text), &NamedStates::default())
    }

    #[test]
    fn every_syntax_reaches_srgb() {
        for (text, expected) in [
            ("#f0c", [255, 0, 204, 255]),
            ("#FF000033", [51, 0, 0, 51]),
            ("Green", [0, 128, 0, 255]),
            ("red3", [205, 0, 0, 255]),
            ("NavyBlue", [0, 0, 128, 255]),
            ("gray50", [127, 127, 127, 255]),
            ("rgb(100%, 20%, 300%)", [255, 51, 255, 255]),
            ("hsla(-240, 100%, 50%, 0.2)", [0, 51, 0, 51]),
            ("color(rec2100-pq .5 .5 .5)", [180, 180, 180, 255]),
            // Green is 211.4 by the standards' matrices; GTK shows 212.
            ("color(rec2100-linear .2 .6 .1)", [0, 211, 62, 255]),
            ("color(oklab 0.628 0.2249 0.1258)", [255, 0, 0, 255]),
            ("color(oklch 0.452 0.3132 624.05)", [0, 0, 255, 255]),
        ] {
            assert_eq!(
                ctxd_scene::Color::from(parse(text).unwrap()).to_pixel(),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn near_misses_are_errors() {
        for text in [
            "rgb(1 2 3)",
            "rgb(1,2,3,4)",
            "rgba(1,2,3)",
            "rgb(1,2%,3)",
            "#12",
            "oklab(1 0 0)",
            "red5",
        ] {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn every_byte_prints_as_itself() {
        for byte in 0..=255 {
            let text = format!("rgb({byte},0,0)");
            assert_eq!(parse(&text).unwrap().to_text(&mut Vec::new()), text);
        }
    }
}
