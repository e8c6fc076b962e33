//! The text that a text box shows, which for a password is a bullet for each character.

use std::borrow::Cow;

use ctxd_gguiml_lang::document::ResolvedArgs;
use ctxd_gguiml_lang::schema::Arg;

const BULLET: char = '•';

pub struct Shown<'a> {
    pub text: Cow<'a, str>,
    real: &'a str,
}

impl<'a> Shown<'a> {
    pub fn of(args: &'a ResolvedArgs) -> Self {
        let real = args.text(Arg::Text);
        let mask = || real.chars().map(|c| if c == '\n' { c } else { BULLET }).collect();
        Self { text: if args.is_on(Arg::Password) { mask() } else { real.into() }, real }
    }

    /// The byte offset in the shown text that matches one in the real text.
    pub fn offset(&self, real: usize) -> usize {
        same_character(self.real, real, &self.text)
    }

    pub fn real_offset(&self, shown: usize) -> usize {
        same_character(&self.text, shown, self.real)
    }
}

/// The offset in `to` that has as many characters before it as `offset` has in `from`.
fn same_character(from: &str, offset: usize, to: &str) -> usize {
    let count = from.char_indices().take_while(|(index, _)| *index < offset).count();
    to.char_indices().nth(count).map_or(to.len(), |(index, _)| index)
}
