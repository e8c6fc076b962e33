//! A document with its imports expanded: a tree of elements whose arguments are still expressions,
//! so that they can be resolved again whenever one of them changes.

mod assign;
mod event;
mod expand;
mod new_value;
mod resolve;
mod scope;
mod set;
mod settings;

use std::collections::HashMap;
use std::sync::Arc;

pub use event::fire;
pub use expand::expand;
pub use set::Change;
pub use settings::Settings;

use super::report::Span;
use super::schema::{Arg, Kind};
use super::syntax::{Expr, Form};
use super::value::Value;

/// An index into [`Document::elements`].
pub type Id = usize;

#[derive(Default)]
pub struct Document {
    /// In document order, so a parent comes before its children.
    pub elements: Vec<Element>,
    pub roots: Vec<Id>,
    pub names: HashMap<Arc<str>, Id>,
    /// The path of each file that spans refer to. The document's own is empty.
    pub paths: Vec<String>,
}

pub struct Element {
    pub kind: Kind,
    pub span: Span,
    pub name: Option<Arc<str>>,
    pub parent: Option<Id>,
    pub children: Vec<Id>,
    /// Where `@x` and `INHERIT` look next: the parent, or the place where its module is declared.
    outer: Option<Id>,
    has_typearg: bool,
    written: Vec<(Arg, Bound)>,
}

impl Element {
    fn written(&self, arg: Arg) -> Option<&Bound> {
        self.written.iter().find(|(written, _)| *written == arg).map(|(_, bound)| bound)
    }

    /// Where the value of `arg` is spelled out, which for a module's argument is at the import.
    pub fn span_of(&self, arg: Arg) -> Span {
        self.written(arg).map_or(self.span, |bound| bound.expr.span)
    }
}

/// The arguments of the modules around a line, innermost first.
struct Bindings {
    arguments: Vec<(Arc<str>, Bound)>,
    outer: Option<Arc<Bindings>>,
    /// What looking through all of them costs, in short names compared.
    cost: usize,
}

impl Bindings {
    fn new(arguments: Vec<(Arc<str>, Bound)>, outer: Option<Arc<Self>>) -> Self {
        let own: usize = arguments.iter().map(|(name, _)| name_cost(name)).sum();
        Self { cost: own + outer.as_ref().map_or(0, |outer| outer.cost), arguments, outer }
    }
}

/// What reading a name costs, where a short one costs 1.
fn name_cost(name: &str) -> usize {
    1 + name.len() / 64
}

/// Where an expression stands, which decides what its references mean.
#[derive(Clone, Default)]
struct Site {
    bindings: Option<Arc<Bindings>>,
    element: Option<Id>,
    defining: Option<Arg>,
}

impl Site {
    fn lookup_cost(&self) -> usize {
        self.bindings.as_ref().map_or(0, |bindings| bindings.cost)
    }

    fn module_argument(&self, name: &str) -> Option<&Bound> {
        std::iter::successors(self.bindings.as_ref(), |bindings| bindings.outer.as_ref())
            .flat_map(|bindings| &bindings.arguments)
            .find_map(|(known, bound)| (**known == *name).then_some(bound))
    }

    /// Pairs `expr` with this site. A plain module argument becomes what the import passed.
    fn bind(&self, expr: &Arc<Expr>) -> Bound {
        let passed = match &expr.form {
            Form::Reference(reference) => reference.variable(),
            _ => None,
        };
        let passed = passed.and_then(|name| self.module_argument(name)).cloned();
        passed.unwrap_or_else(|| Bound { expr: expr.clone(), site: self.clone() })
    }
}

#[derive(Clone)]
struct Bound {
    expr: Arc<Expr>,
    site: Site,
}

impl Bound {
    fn literal(span: Span, value: Value) -> Self {
        Self { expr: Expr::literal(span, value), site: Site::default() }
    }
}
