//! The tree that selectors are matched against.

use std::borrow::Cow;

/// One node of a tree that is given as a slice. A parent comes before its children, and siblings
/// are in the order of the slice. Elements with no parent match `:root`.
#[derive(Clone, Debug, Default)]
pub struct Element<'a> {
    /// Tells this element from the others across restyles, so that its animations carry on.
    pub key: u64,
    /// An index into the slice.
    pub parent: Option<usize>,
    /// What a type selector matches, in lower case.
    pub kind: &'a str,
    /// Other names that a type selector matches it by.
    pub aliases: &'a [&'a str],
    /// What `#id` matches.
    pub id: Option<&'a str>,
    /// Each matches `.class` and the rule of that name.
    pub classes: Vec<&'a str>,
    /// Names, in lower case, and values.
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    /// What the user is doing to it.
    pub state: State,
    /// Not shown, so neither it nor anything inside it animates.
    pub hidden: bool,
    /// A piece of its parent, such as a scroll bar. Only a rule that names its type styles it, and
    /// its siblings are the other parts alone.
    pub is_part: bool,
}

impl<'a> Element<'a> {
    pub(super) fn types(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        std::iter::once(self.kind).chain(self.aliases.iter().copied())
    }
}

/// What the pseudo-classes of the same names match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// The pointer is over it or a descendant.
    pub hover: bool,
    /// It or a descendant is being pressed.
    pub active: bool,
    /// It has the keyboard focus.
    pub focus: bool,
    /// It ignores input.
    pub disabled: bool,
    /// It is switched on, or is the chosen one of several.
    pub checked: bool,
}
