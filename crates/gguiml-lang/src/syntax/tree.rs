//! What a file declares, as it is written.

use std::sync::Arc;

use super::expr::{Argument, Expr};
use crate::report::Span;

#[derive(Debug)]
pub enum Item {
    Element(Declaration),
    Module(Arc<Module>),
    Namespace(Namespace),
    Import(Import),
}

#[derive(Debug)]
pub struct Declaration {
    pub span: Span,
    pub tooltip: Option<Arc<Expr>>,
    pub arguments: Vec<Argument>,
    /// `None` without a `TYPEARG`. Each has a key.
    pub type_arguments: Option<Vec<Argument>>,
    pub children: Vec<Item>,
}

#[derive(Debug)]
pub struct Module {
    pub span: Span,
    pub name: String,
    pub is_template: bool,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Item>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Arc<str>,
    pub optional: bool,
}

#[derive(Debug)]
pub struct Namespace {
    pub span: Span,
    pub name: String,
    pub body: Vec<Item>,
}

#[derive(Debug)]
pub struct Import {
    pub span: Span,
    pub tooltip: Option<Arc<Expr>>,
    pub file: Option<String>,
    /// Namespaces and then the module. Empty when a whole file is included.
    pub names: Vec<String>,
    pub arguments: Vec<Argument>,
}
