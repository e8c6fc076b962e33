//! Nodes of a type that ctxd does not know, as a later GTK will write. Their children are kept.

use std::rc::Rc;

use cssparser::Token;
use ctxd_lang::wording::{quoted, suggestion};

use super::{Parser, node_type};
use crate::report::Class;
use crate::table::{Kind, NODE_TYPES, NodeType, Syntax};
use crate::tree::Node;

/// Properties whose values may define something that later nodes use.
const DEFINING: [(&str, Syntax); 4] = [
    ("texture", Syntax::Texture),
    ("pixels", Syntax::Texture),
    ("path", Syntax::Path),
    ("font", Syntax::Font),
];

impl Parser<'_> {
    /// Reads the node under the cursor as a container. One without children is left out, and is an
    /// error if it `must_be_a_node`; otherwise it is taken for some new kind of value.
    #[inline(never)]
    pub(super) fn unknown_node(&mut self, must_be_a_node: bool) -> Option<Rc<Node>> {
        let head = self.tokens.span();
        let Some(Token::Ident(type_name)) = self.tokens.peek().cloned() else { return None };
        self.tokens.advance();
        let name = self.name();
        let mut children = Vec::new();
        if self.tokens.has_block() {
            self.enter(head.clone())?;
            self.tokens.open();
            children = self.children(Self::unknown_statement);
            self.tokens.close();
            self.counts.depth -= 1;
        }
        if children.is_empty() {
            if must_be_a_node {
                self.tokens.report(Class::UnknownValue, head, unknown_type(&type_name));
            }
            return None;
        }
        let message =
            format!("{}; it is read as a container of its children", unknown_type(&type_name));
        self.tokens.report(Class::Notice, head.clone(), message);
        self.complete(node_type(Kind::Container), children, head, name)
    }

    /// The child that a statement holds, with or without a property's name before it.
    fn unknown_statement(&mut self) -> Option<Rc<Node>> {
        let (Some(Token::Ident(property)), Some(Token::Colon)) =
            (self.tokens.peek().cloned(), self.tokens.ahead().next())
        else {
            return self.node();
        };
        self.tokens.advance();
        self.tokens.advance();
        if property.eq_ignore_ascii_case("child") {
            return self.node();
        }
        if let Some(&(_, syntax)) = DEFINING.iter().find(|(name, _)| *name == &*property) {
            // The value may have a syntax that is new too.
            self.tokens.reports.is_muted = true;
            self.value(syntax, &[]);
            self.tokens.reports.is_muted = false;
            return None;
        }
        match self.tokens.peek()? {
            Token::QuotedString(name) if self.nodes.contains_key(&**name) => self.node(),
            Token::Ident(name) if self.is_block_ahead() => match NodeType::named(name) {
                Some(_) => self.node(),
                None => self.unknown_node(false),
            },
            _ => None,
        }
    }

    /// Whether a block follows the word under the cursor, perhaps after a name.
    #[inline(never)]
    fn is_block_ahead(&self) -> bool {
        let mut ahead = self.tokens.ahead().take(2);
        ahead.find(|token| !matches!(token, Token::QuotedString(_)))
            == Some(Token::CurlyBracketBlock)
    }
}

fn unknown_type(name: &str) -> String {
    let known = NODE_TYPES.iter().map(|node_type| node_type.name);
    format!("unknown node type {}{}", quoted(name), suggestion(name, known))
}
