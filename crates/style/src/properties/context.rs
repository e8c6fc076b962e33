//! What a value is computed against.

use ctxd_lang::value_syntax::numeric::{Quantity, Units, evaluate};
use ctxd_lang::value_syntax::tokens::Token;

use crate::units::{Color, Length};

/// Every number is held within this of zero, so that sums and products stay finite.
const MAX_MAGNITUDE: f32 = 1e6;

/// What a value may be relative to.
#[derive(Clone, Copy)]
pub struct Context {
    pub units: Units,
    pub current_color: Color,
    pub inherited_weight: f32,
    pub dark: bool,
}

impl Context {
    /// For finding out whether a value can be computed at all.
    pub const ANY: Self = Self {
        units: Units::ANY,
        current_color: Color::BLACK,
        inherited_weight: 400.0,
        dark: true,
    };

    /// A numeric component, finite.
    pub(super) fn quantity(&self, component: &[Token<'_>]) -> Option<Quantity> {
        let finite = |n: f32| if n.is_nan() { 0.0 } else { n.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE) };
        let found = evaluate(component, &self.units).filter(|found| !found.undecided)?;
        Some(Quantity { value: finite(found.value), fraction: found.fraction.map(finite), ..found })
    }

    pub(super) fn number(&self, component: &[Token<'_>]) -> Option<f32> {
        self.quantity(component).map(|found| found.value)
    }

    pub(super) fn length(&self, component: &[Token<'_>]) -> Option<Length> {
        let found = self.quantity(component)?;
        Some(Length { pixels: found.value, fraction: found.share() })
    }
}

/// The first token in lower case if it is a name, and otherwise nothing.
pub(super) fn keyword(tokens: &[Token<'_>]) -> String {
    tokens.first().and_then(Token::ident).unwrap_or("").to_ascii_lowercase()
}
