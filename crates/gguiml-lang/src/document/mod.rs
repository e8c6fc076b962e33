//! A document with its imports expanded: a tree of elements whose arguments are still expressions,
//! so that they can be resolved again whenever one of them changes.

mod args;
mod assign;
mod dependencies;
mod event;
mod expand;
mod new_value;
mod resolution;
mod resolve;
mod scope;
mod set;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

pub use args::ResolvedArgs;
pub use event::fire;
pub use expand::expand;
pub use new_value::ChangeError;
pub use resolution::{Resolution, Revision};
pub use set::Change;

use super::kinds::WidgetKind;
use super::report::{Report, Span};
use super::schema::Arg;
use super::syntax::{Expr, ExprKind};
use super::value::Value;

/// An index into [`Document::elements`].
pub type ElementId = usize;

/// The elements of a document and of all that it imports.
#[derive(Default)]
pub struct Document {
    /// In document order, so a parent comes before its children.
    pub elements: Vec<Element>,
    /// The elements that have no parent.
    pub roots: Vec<ElementId>,
    /// The elements that have a name.
    pub names: Arc<HashMap<Arc<str>, ElementId>>,
    /// The path of each file that spans refer to. The document's own is empty.
    pub paths: Vec<String>,
}

impl Document {
    /// An element and all that is inside it.
    pub fn subtree(&self, id: ElementId) -> Range<ElementId> {
        let last_child = |id: &ElementId| self.elements[*id].children.last().copied();
        id..std::iter::successors(Some(id), last_child).last().unwrap_or(id) + 1
    }

    /// An element's place among its parent's children.
    pub fn index_in(&self, parent: ElementId, child: ElementId) -> Option<usize> {
        self.elements[parent].children.binary_search(&child).ok()
    }
}

/// One element, with its arguments as they are written.
pub struct Element {
    /// Its type.
    pub kind: WidgetKind,
    /// Where it is declared.
    pub span: Span,
    /// Unique in the document.
    pub name: Option<Arc<str>>,
    /// `None` at the top level.
    pub parent: Option<ElementId>,
    /// In document order.
    pub children: Vec<ElementId>,
    /// Where `@x` and `INHERIT` look next: the parent, or the place where its module is declared.
    outer: Option<ElementId>,
    has_typearg: bool,
    written: Vec<(Arg, BoundExpr)>,
}

impl Element {
    fn written(&self, arg: Arg) -> Option<&BoundExpr> {
        self.written.iter().find(|(written, _)| *written == arg).map(|(_, bound)| bound)
    }

    /// Reports an error unless `arg` is written.
    pub fn require(&self, arg: Arg, report: &mut Report) {
        if let Some(message) = self.missing(arg) {
            report.error(self.span.problem(message));
        }
    }

    /// Like [`Self::require`], but only warns if the element has no `TYPEARG` line at all.
    pub fn require_if_typearg(&self, arg: Arg, report: &mut Report) {
        if self.has_typearg {
            self.require(arg, report);
        } else if let Some(message) = self.missing(arg) {
            report.warn(self.span, message);
        }
    }

    fn missing(&self, arg: Arg) -> Option<String> {
        let message = || format!("{} needs `TYPEARG {}=…`", self.kind.name(), arg.name());
        self.written(arg).is_none().then(message)
    }

    /// Where the value of `arg` is spelled out, which for a module's argument is at the import.
    pub fn span_of(&self, arg: Arg) -> Span {
        self.written(arg).map_or(self.span, |bound| bound.expr.span)
    }
}

/// The arguments of the modules around a line, innermost first.
struct Bindings {
    arguments: Vec<(Arc<str>, BoundExpr)>,
    outer: Option<Arc<Bindings>>,
    /// The steps for searching these and all outer arguments.
    cost: usize,
}

impl Bindings {
    fn new(arguments: Vec<(Arc<str>, BoundExpr)>, outer: Option<Arc<Self>>) -> Self {
        let own: usize = arguments.iter().map(|(name, _)| name_cost(name)).sum();
        Self { cost: own + outer.as_ref().map_or(0, |outer| outer.cost), arguments, outer }
    }
}

/// The steps for comparing or hashing a name: 1 for a short one.
fn name_cost(name: &str) -> usize {
    const BYTES_PER_STEP: usize = 64;
    1 + name.len() / BYTES_PER_STEP
}

/// Where an expression is written, which decides what its references mean.
#[derive(Clone, Default)]
struct RefContext {
    bindings: Option<Arc<Bindings>>,
    element: Option<ElementId>,
    /// The argument whose value this is. A reference to the same argument skips this element.
    defining: Option<Arg>,
}

impl RefContext {
    fn lookup_cost(&self) -> usize {
        self.bindings.as_ref().map_or(0, |bindings| bindings.cost)
    }

    fn module_argument(&self, name: &str) -> Option<&BoundExpr> {
        std::iter::successors(self.bindings.as_ref(), |bindings| bindings.outer.as_ref())
            .flat_map(|bindings| &bindings.arguments)
            .find_map(|(known, bound)| (**known == *name).then_some(bound))
    }

    /// Pairs `expr` with this context. A plain module argument becomes what the import passed.
    fn bind(&self, expr: &Arc<Expr>) -> BoundExpr {
        let passed = match &expr.kind {
            ExprKind::Reference(reference) => reference.variable(),
            _ => None,
        };
        let passed = passed.and_then(|name| self.module_argument(name)).cloned();
        passed.unwrap_or_else(|| BoundExpr { expr: expr.clone(), context: self.clone() })
    }
}

/// An expression with the context that its references are resolved in.
#[derive(Clone)]
struct BoundExpr {
    expr: Arc<Expr>,
    context: RefContext,
}

impl BoundExpr {
    fn literal(span: Span, value: Value) -> Self {
        Self { expr: Expr::literal(span, value), context: RefContext::default() }
    }
}
