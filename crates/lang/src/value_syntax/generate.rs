//! Prints the tree of a definition.

use super::tree::{Bound, Combinator, Node, Visit, walk};

/// Options for printing a definition.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// Leave out every space that can go.
    pub compact: bool,
    /// Put brackets round implicit groups too.
    pub force_braces: bool,
}

/// The text of the definition that `node` stands for.
pub fn generate(node: &Node, layout: Layout) -> String {
    generate_decorated(node, layout, |text, _| text)
}

/// Passes each node's text through `decorate`, innermost first. A multiplier's text is its suffix.
pub(super) fn generate_decorated(
    root: &Node,
    layout: Layout,
    mut decorate: impl FnMut(String, &Node) -> String,
) -> String {
    let mut texts: Vec<String> = Vec::new();
    let mut first_terms: Vec<usize> = Vec::new();
    walk(root, &mut |visit| match visit {
        Visit::Enter(_) => first_terms.push(texts.len()),
        Visit::Leave(node) => {
            let terms = texts.split_off(first_terms.pop().unwrap_or(0));
            texts.push(print(node, &terms, layout, &mut decorate));
        }
    });
    texts.concat()
}

fn print(
    node: &Node,
    terms: &[String],
    layout: Layout,
    decorate: &mut impl FnMut(String, &Node) -> String,
) -> String {
    let text = match node {
        Node::AtKeyword { name } => format!("@{name}"),
        Node::Boolean { .. } => format!("<boolean-expr[{}]>", terms.concat()),
        Node::Comma => ",".to_owned(),
        Node::Function { name } => format!("{name}("),
        Node::Group { combinator, disallow_empty, explicit, .. } => {
            group(terms, *combinator, *explicit, layout) + if *disallow_empty { "!" } else { "" }
        }
        Node::Keyword { name } => name.clone(),
        Node::Multiplier { comma, min, max, .. } => {
            return terms.concat() + &decorate(multiplier(*comma, *min, *max), node);
        }
        Node::Property { name } => format!("<'{name}'>"),
        Node::Range { min, max } => {
            let min = min.as_ref().map_or("-∞".to_owned(), Bound::to_string);
            let max = max.as_ref().map_or("∞".to_owned(), Bound::to_string);
            format!(" [{min},{max}]")
        }
        Node::String { value } => value.clone(),
        Node::Token { value } => value.to_string(),
        Node::Type { name, opts } => {
            let range = opts.as_ref().map(|range| print(range, &[], layout, decorate));
            format!("<{name}{}>", range.unwrap_or_default())
        }
    };
    decorate(text, node)
}

fn group(terms: &[String], combinator: Combinator, explicit: bool, layout: Layout) -> String {
    let text = if layout.compact || combinator == Combinator::Sequence {
        terms.join(combinator.symbol())
    } else {
        terms.join(&format!(" {} ", combinator.symbol()))
    };
    match text {
        text if !explicit && !layout.force_braces => text,
        text if layout.compact => format!("[{text}]"),
        text if text.starts_with(',') => format!("[{text} ]"),
        text => format!("[ {text} ]"),
    }
}

fn multiplier(comma: bool, min: u32, max: u32) -> String {
    let hash = if comma { "#" } else { "" };
    match (min, max) {
        (0, 0) => if comma { "#?" } else { "*" }.to_owned(),
        (1, 0) => if comma { "#" } else { "+" }.to_owned(),
        (0, 1) => "?".to_owned(),
        (1, 1) => String::new(),
        (_, 0) => format!("{hash}{{{min},}}"),
        _ if min == max => format!("{hash}{{{min}}}"),
        _ => format!("{hash}{{{min},{max}}}"),
    }
}
