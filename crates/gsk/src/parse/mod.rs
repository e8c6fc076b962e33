//! Parses text into a tree of nodes. Mistakes are reported and skipped; only a limit stops it.

mod cicp;
mod fields;
mod finish;
mod path;
mod property;
mod texture;
mod unknown;

use std::rc::Rc;

use cssparser::Token;
use ctxd_lang::wording::{quoted, suggestion};
use ctxd_limits::deadline::Deadline;
use ctxd_pixels::decode::{DecodeBudget, MAX_TIME};
use ctxd_text::Fonts;
use foldhash::{HashMap, HashSet};

use super::limits::{LimitError, MAX_DEPTH, MAX_NODES, MAX_TEXTURE_BYTES, MAX_TEXTURE_PIXELS};
use super::report::{Class, Refusal, Reports, Span};
use super::table::{DefaultValue, Kind, NODE_TYPES, NodeType};
use super::tokens::Tokens;
use super::tree::{Node, Value};
use super::value::color::NamedStates;
use super::value::font::FontFinder;
use super::value::path::Path;
use super::value::texture::Texture;
use super::value::url::FileReader;

/// An estimate of the memory of a node of the tree, with its values and default children.
const TREE_NODE_BYTES: usize = 1024;
/// The weight of an `@cicp` rule.
const RULE_WEIGHT: usize = 64;

/// The root with the errors and warnings, or the limit that was passed.
pub fn parse(
    text: &str,
    fonts: &Fonts,
    files: Option<FileReader>,
) -> Result<(Rc<Node>, Reports), Refusal> {
    let deadline = Deadline::after(MAX_TIME);
    let mut parser = Parser {
        tokens: Tokens::new(text),
        files,
        fonts: FontFinder::new(fonts, deadline),
        nodes: HashMap::default(),
        textures: HashMap::default(),
        paths: HashMap::default(),
        states: NamedStates::default(),
        missing_families: HashSet::default(),
        images: DecodeBudget::with_deadline(MAX_TEXTURE_PIXELS, deadline),
        texture_bytes_left: MAX_TEXTURE_BYTES,
        counts: NodeCounts::default(),
    };
    let root = parser.document();
    match (parser.tokens.refusal, root) {
        (Some(refusal), _) => Err(refusal),
        (None, root) => Ok((root, parser.tokens.reports)),
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    files: Option<FileReader<'a>>,
    fonts: FontFinder<'a>,
    nodes: HashMap<String, Rc<Node>>,
    textures: HashMap<String, Rc<Texture>>,
    paths: HashMap<String, Path>,
    states: NamedStates,
    /// The font families that have been reported as missing.
    missing_families: HashSet<String>,
    images: DecodeBudget,
    texture_bytes_left: u64,
    counts: NodeCounts,
}

/// The nodes read so far, for the limits on depth and number.
#[derive(Default)]
struct NodeCounts {
    /// How many nodes are open.
    depth: u32,
    nodes: u64,
}

impl Parser<'_> {
    fn document(&mut self) -> Rc<Node> {
        while matches!(self.tokens.peek(), Some(Token::AtKeyword(_))) {
            self.tokens.begin_statement();
            cicp::parse_rule(&mut self.tokens, &mut self.states);
            self.tokens.spend(RULE_WEIGHT);
            self.tokens.end_statement();
        }
        let children = self.children(Self::node);
        if let [Value::Node(only)] = &children[..] {
            return only.clone();
        }
        Rc::new(Node::new(node_type(Kind::Container), children).with_derived_fields())
    }

    /// The nodes that `read` finds in the statements of a block.
    fn children(&mut self, read: fn(&mut Self) -> Option<Rc<Node>>) -> Vec<Value> {
        let mut children = Vec::new();
        let mut weight = 0;
        while !self.tokens.at_end() {
            let start = self.tokens.span();
            self.tokens.begin_statement();
            if let Some(child) = read(self).filter(|_| self.tokens.is_at_end_of_statement()) {
                weight += child.weight;
                self.tokens.check_weight(weight, start);
                children.push(Value::Node(child));
            }
            self.tokens.end_statement();
        }
        children
    }

    fn node(&mut self) -> Option<Rc<Node>> {
        let head = self.tokens.span();
        let node_type = match self.tokens.peek() {
            Some(Token::QuotedString(_)) => return self.reference(),
            Some(Token::Ident(name)) => match NodeType::named(name) {
                Some(node_type) => node_type,
                None => return self.unknown_node(true),
            },
            Some(Token::AtKeyword(_)) => {
                return self
                    .tokens
                    .fail(Class::Syntax, "an @-rule must come before the first node");
            }
            _ => return self.tokens.expected("a node type"),
        };
        self.tokens.advance();
        let name = self.name();
        let has_block = self.tokens.has_block();
        if !has_block && !self.tokens.at_end() {
            return self.tokens.expected("`{`");
        }

        self.enter(head.clone())?;
        if has_block {
            self.tokens.open();
        }
        let values = if node_type.kind == Kind::Container {
            self.children(Self::node)
        } else {
            self.properties(node_type)
        };
        if has_block {
            self.tokens.close();
        }
        self.counts.depth -= 1;
        self.complete(node_type, values, head, name)
    }

    /// The name after a node's type, if it has one.
    fn name(&mut self) -> Option<(String, Span)> {
        self.tokens.eat_string().map(|name| (name.to_string(), self.tokens.previous_span()))
    }

    /// Makes a node of the values that were read, checks it against the limits, and names it.
    fn complete(
        &mut self,
        node_type: &'static NodeType,
        values: Vec<Value>,
        head: Span,
        name: Option<(String, Span)>,
    ) -> Option<Rc<Node>> {
        let node = self.finish(node_type, values, head.clone())?;
        self.check_depth(node.depth, head.clone())?;
        self.tokens.check_weight(node.weight, head)?;
        if let Some((name, span)) = name {
            self.name_node(name, span, &node);
        }
        Some(node)
    }

    fn reference(&mut self) -> Option<Rc<Node>> {
        let name = self.tokens.string()?;
        self.tokens.spend(1)?;
        let node = self.nodes.get(&*name).cloned();
        if node.is_none() {
            let message = format!("no node before this one is named {}", quoted(&name));
            self.tokens.report(Class::UnknownValue, self.tokens.previous_span(), message);
        }
        node
    }

    fn name_node(&mut self, name: String, span: Span, node: &Rc<Node>) {
        if self.nodes.contains_key(&name) {
            self.tokens.report(
                Class::RepeatedName,
                span,
                format!("a node is already named {}", quoted(&name)),
            );
        }
        self.nodes.entry(name).or_insert_with(|| node.clone());
    }

    fn check_depth(&mut self, depth: u32, span: Span) -> Option<()> {
        if depth <= MAX_DEPTH {
            return Some(());
        }
        self.tokens.refuse(span, LimitError::Depth)
    }

    /// Counts a node as it opens, since it takes memory even if it is never drawn.
    fn enter(&mut self, span: Span) -> Option<()> {
        self.check_depth(self.counts.depth + 1, span.clone())?;
        self.counts.nodes += 1;
        if self.counts.nodes > MAX_NODES {
            return self.tokens.refuse(span, LimitError::Nodes);
        }
        self.tokens.spend(1)?;
        self.tokens.claim(TREE_NODE_BYTES)?;
        self.counts.depth += 1;
        Some(())
    }

    /// One value for each property of the type: as written, or else its default.
    fn properties(&mut self, node_type: &NodeType) -> Vec<Value> {
        let mut values: Vec<Value> = node_type.properties.iter().map(|_| Value::Unset).collect();
        let mut seen = vec![false; values.len()];
        while !self.tokens.at_end() {
            self.tokens.begin_statement();
            self.declaration(node_type, &mut values, &mut seen);
            self.tokens.end_statement();
        }
        for (value, property) in values.iter_mut().zip(node_type.properties) {
            if let (Value::Unset, DefaultValue::Printed(text) | DefaultValue::Omitted(text)) =
                (&value, property.default)
            {
                *value = self
                    .parse_builtin(text, |parser| parser.value(property.syntax, &[]))
                    .unwrap_or(Value::Unset);
            }
        }
        values
    }

    /// Runs `read` on `text`, such as a default value, without counting it against the document.
    fn parse_builtin<T>(&mut self, text: &'static str, read: impl FnOnce(&mut Self) -> T) -> T {
        let tokens = std::mem::replace(&mut self.tokens, Tokens::new(text));
        let counts = std::mem::take(&mut self.counts);
        let result = read(self);
        self.tokens = tokens;
        self.counts = counts;
        result
    }

    fn declaration(
        &mut self,
        node_type: &NodeType,
        values: &mut [Value],
        seen: &mut [bool],
    ) -> Option<()> {
        if matches!(self.tokens.peek(), Some(Token::BadString(text)) if text.trim() == ");") {
            let message = "skipped the stray line that GTK 4.18 writes after a script";
            self.tokens.report(Class::StrayQuote, self.tokens.span(), message);
            self.tokens.advance();
            self.tokens.finish_statement();
            return None;
        }
        let Some(Token::Ident(name)) = self.tokens.peek() else {
            return self.tokens.expected("a property");
        };
        let Some(index) = node_type.index_of(name) else {
            return self.tokens.fail(Class::Syntax, unknown_property(node_type, name));
        };
        let property = node_type.properties[index];
        let name_span = self.tokens.span();
        self.tokens.advance();
        if !self.tokens.eat(&Token::Colon) {
            return self.tokens.expected("`:`");
        }
        if std::mem::replace(&mut seen[index], true) {
            self.tokens.report(
                Class::SyntaxWarning,
                name_span,
                format!("`{}` is set again", property.name),
            );
        }
        let survives = property.syntax.survives_errors();
        if !survives {
            values[index] = Value::Unset;
        }
        let value = self.value(property.syntax, values)?;
        if self.tokens.is_at_end_of_statement() || survives {
            values[index] = value;
        }
        Some(())
    }
}

fn node_type(kind: Kind) -> &'static NodeType {
    NODE_TYPES.iter().find(|node_type| node_type.kind == kind).expect("the table has every kind")
}

fn unknown_property(node_type: &NodeType, name: &str) -> String {
    let hint = suggestion(name, node_type.properties.iter().map(|property| property.name));
    format!("`{}` has no property {}{hint}", node_type.name, quoted(name))
}
