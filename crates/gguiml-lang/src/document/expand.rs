//! Deploys modules and templates, turning declarations into one tree of elements.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use ctxd_lang::wording::{quoted, suggestion};

use super::assign::Assignments;
use super::resolve::Resolver;
use super::scope::{ScopeId, Scopes};
use super::{Bindings, BoundExpr, Document, Element, ElementId, RefContext, name_cost};
use crate::files::{Attachments, Reader};
use crate::hints;
use crate::kinds::WidgetKind;
use crate::limits::{MAX_DEPTH, MAX_ELEMENTS, MAX_RESOLUTION_STEPS};
use crate::report::{Problem, Report, Span};
use crate::schema::{Arg, check_name};
use crate::syntax::{Argument, Declaration, Import, Item, Module, NearMiss, parse};
use crate::value::Value;

/// Deploying a line is one step. Formatting an error, with its hint, takes much longer.
const STEPS_PER_ERROR: usize = 100;
/// How many of an element's words one step assigns, and how many names it compares.
const WORDS_PER_STEP: usize = 4;
const COMPARISONS_PER_STEP: usize = 64;

/// Reads `text`. The result is complete only if `report` has no error.
pub fn expand(
    text: &str,
    attachments: &mut Attachments,
    reader: Option<Reader>,
    report: &mut Report,
) -> Document {
    let items = parse(text, 0, report);
    if report.failed() {
        return Document::default();
    }
    let mut expander = Expander {
        document: Document::default(),
        scopes: Scopes::new(attachments, reader, report),
        importing: Vec::new(),
        tooltip: None,
        resolution_steps: 0,
        near_misses: BTreeMap::new(),
    };
    expander.items(&items, Deployment::default());
    expander.report_near_misses();
    Document { paths: expander.scopes.paths, ..expander.document }
}

/// Where a run of lines is being deployed.
#[derive(Clone, Default)]
struct Deployment {
    parent: Option<ElementId>,
    /// What its references see.
    context: RefContext,
    scope: Option<ScopeId>,
    depth: usize,
}

impl Deployment {
    fn check_depth(&self, span: Span) -> Result<(), Problem> {
        match self.depth > MAX_DEPTH {
            true => Err(span.problem(format!("elements and imports nest over {MAX_DEPTH} deep"))),
            false => Ok(()),
        }
    }
}

struct Expander<'a, 'r> {
    document: Document,
    scopes: Scopes<'a, 'r>,
    importing: Vec<Arc<Module>>,
    /// Written above an import, for the first element it deploys.
    tooltip: Option<BoundExpr>,
    resolution_steps: usize,
    /// Kept until every element has its name.
    near_misses: BTreeMap<Span, NearMiss>,
}

impl Expander<'_, '_> {
    fn items(&mut self, items: &[Item], mut deployment: Deployment) {
        if items.is_empty() {
            return;
        }
        let scope = self.scopes.open(items, deployment.scope, &deployment.context);
        deployment.scope = Some(scope);
        deployment.depth += 1;
        for item in items {
            if self.scopes.is_exhausted() {
                return;
            }
            let outcome = match item {
                Item::Element(declaration) => self.element(declaration, &deployment),
                Item::Import(import) if !import.names.is_empty() => {
                    self.import(import, &deployment, scope)
                }
                _ => Ok(()),
            };
            if let Err(problem) = outcome {
                let _ = self.scopes.spend(STEPS_PER_ERROR, problem.span);
                self.scopes.report.error(problem);
            }
        }
    }

    fn element(
        &mut self,
        declaration: &Declaration,
        deployment: &Deployment,
    ) -> Result<(), Problem> {
        let id = self.document.elements.len();
        let span = declaration.span;
        let type_arguments = declaration.type_arguments.as_deref().unwrap_or_default();
        let words = declaration.arguments.len() + type_arguments.len();
        self.scopes.spend(
            1 + words / WORDS_PER_STEP
                + words * deployment.context.lookup_cost() / COMPARISONS_PER_STEP,
            span,
        )?;
        if id == MAX_ELEMENTS {
            self.scopes.stop();
            return Err(span.problem(format!("the document expands past {MAX_ELEMENTS} elements")));
        }
        deployment.check_depth(span)?;

        let context = RefContext { element: Some(id), ..deployment.context.clone() };
        let own_context = RefContext { defining: Some(Arg::Tooltip), ..context.clone() };
        let own_tooltip = declaration.tooltip.as_ref().map(|text| own_context.bind(text));
        let tooltip = self.tooltip.take().or(own_tooltip).map(|text| (Arg::Tooltip, text));
        let mut line = Assignments::new(id, Vec::from_iter(tooltip), self.scopes.report);
        line.element_line(&declaration.arguments, &context)?;
        self.document.elements.push(Element {
            kind: WidgetKind::Rect,
            span,
            name: None,
            parent: deployment.parent,
            children: Vec::new(),
            outer: deployment.context.element,
            has_typearg: declaration.type_arguments.is_some(),
            written: line.written,
        });
        // The type may be a reference, which can be resolved only for an element that exists.
        let kind = match self.kind(id) {
            Ok(kind) => kind,
            Err(problem) => {
                self.document.elements.pop();
                return Err(problem);
            }
        };

        let element = &mut self.document.elements[id];
        element.kind = kind;
        if kind.default_scale().is_none() && element.written(Arg::Scale).is_none() {
            let message = format!("{} needs a scale, such as `200x100`", kind.name());
            self.scopes.report.error(span.problem(message));
        }
        let written = std::mem::take(&mut element.written);
        let mut all = Assignments::new(id, written, self.scopes.report);
        all.type_arguments(type_arguments, kind, &context);
        element.written = all.written;
        self.note_near_misses(type_arguments, &context);
        let named = self.name(id);
        self.scopes.report.check(named);
        match deployment.parent {
            Some(parent) => self.document.elements[parent].children.push(id),
            None => self.document.roots.push(id),
        }
        self.items(
            &declaration.children,
            Deployment { parent: Some(id), context, ..deployment.clone() },
        );
        Ok(())
    }

    fn note_near_misses(&mut self, arguments: &[Argument], context: &RefContext) {
        for argument in arguments {
            let Some(near_miss) = &argument.near_miss else { continue };
            // A line in a module is checked at its first import only.
            let Entry::Vacant(entry) = self.near_misses.entry(argument.span) else { continue };
            let is_argument = |name: &str| context.module_argument(name).is_some();
            if let Some(message) = entry.insert(near_miss.clone()).for_module_argument(is_argument)
            {
                self.scopes.report.warn(argument.span, message);
            }
        }
    }

    fn report_near_misses(&mut self) {
        let Document { names, elements, .. } = &self.document;
        let has = |name: &str, arg| names.get(name).is_some_and(|id| elements[*id].kind.has(arg));
        for (span, near_miss) in &self.near_misses {
            if let Some(message) = near_miss.for_element(has) {
                self.scopes.report.warn(*span, message);
            }
        }
    }

    /// Resolves an argument that shapes the document, from the elements deployed so far.
    fn resolve_now(&mut self, id: ElementId, arg: Arg) -> Result<Value, Problem> {
        let steps_left = MAX_RESOLUTION_STEPS.saturating_sub(self.resolution_steps);
        let mut resolver = Resolver::with_limit(&self.document, self.scopes.report, steps_left);
        let value = resolver.argument(id, arg);
        self.resolution_steps += resolver.steps();
        value
    }

    fn kind(&mut self, id: ElementId) -> Result<WidgetKind, Problem> {
        let value = self.resolve_now(id, Arg::Type)?;
        let span = self.document.elements[id].span_of(Arg::Type);
        let Value::Word(word) = value else {
            return Err(span.problem("this element has no type, such as `label` or `button`"));
        };
        WidgetKind::named(&word).ok_or_else(|| span.problem(hints::unknown_word(&word)))
    }

    fn name(&mut self, id: ElementId) -> Result<(), Problem> {
        let Value::Text(name) = self.resolve_now(id, Arg::Name)? else { return Ok(()) };
        let span = self.document.elements[id].span_of(Arg::Name);
        self.scopes.spend(name_cost(&name) - 1, span)?;
        let hint = hints::for_name(self.document.elements[id].kind);
        check_name(&name).map_err(|error| span.problem(format!("{error}{hint}")))?;
        if let Some(&other) = self.document.names.get(&name) {
            let first = self.document.elements[other].span_of(Arg::Name);
            let cause = match first == span {
                true => "its module is imported twice, so pass the name in".into(),
                false => format!("it is first used on line {}", first.position.line),
            };
            return Err(span.problem(format!("the name {} is not unique: {cause}", quoted(&name))));
        }
        Arc::make_mut(&mut self.document.names).insert(name.clone(), id);
        self.document.elements[id].name = Some(name);
        Ok(())
    }

    fn import(
        &mut self,
        import: &Import,
        deployment: &Deployment,
        scope: ScopeId,
    ) -> Result<(), Problem> {
        let span = import.span;
        let (module, home) = self.scopes.find(import, scope)?;
        let parameters: usize = module.parameters.iter().map(|it| name_cost(&it.name)).sum();
        let lookups = import.arguments.len() * (parameters + deployment.context.lookup_cost())
            / COMPARISONS_PER_STEP;
        self.scopes.spend(1 + parameters + lookups + module.body.len(), span)?;
        if let Some(start) = self.importing.iter().position(|open| Arc::ptr_eq(open, &module)) {
            let names = self.importing[start..].iter().chain([&module]).map(|m| quoted(&m.name));
            let chain = names.collect::<Vec<_>>().join(" imports ");
            return Err(span.problem(format!("the import is recursive: {chain}")));
        }
        deployment.check_depth(span)?;
        self.note_near_misses(&import.arguments, &deployment.context);
        let arguments = pass_arguments(import, &module, &deployment.context)?;
        let (outer, element) = match module.is_template {
            true => (deployment.context.bindings.clone(), deployment.context.element),
            false => self.scopes.declaration_context(home),
        };
        let bindings = Some(Arc::new(Bindings::new(arguments, outer)));
        let context = RefContext { bindings, element, defining: None };
        let has_outer_tooltip = self.tooltip.is_some();
        if let Some(text) = &import.tooltip {
            self.tooltip.get_or_insert_with(|| deployment.context.bind(text));
        }
        self.importing.push(module.clone());
        self.items(&module.body, Deployment { context, scope: Some(home), ..deployment.clone() });
        self.importing.pop();
        // A module with no element must not leave its tooltip to whatever comes next.
        self.tooltip.take_if(|_| !has_outer_tooltip);
        Ok(())
    }
}

fn pass_arguments(
    import: &Import,
    module: &Module,
    context: &RefContext,
) -> Result<Vec<(Arc<str>, BoundExpr)>, Problem> {
    let name = || quoted(&module.name);
    let parameters = &module.parameters;
    let mut passed: Vec<Option<BoundExpr>> = vec![None; parameters.len()];
    let (named, unnamed): (Vec<_>, _) = import.arguments.iter().partition(|a| a.key.is_some());
    for argument in named.into_iter().chain(unnamed) {
        let slot = match &argument.key {
            Some(key) => parameters.iter().position(|p| *p.name == **key).ok_or_else(|| {
                let hint = suggestion(key, parameters.iter().map(|parameter| &*parameter.name));
                format!("{} has no argument {}{hint}", name(), quoted(key))
            }),
            None => passed.iter().position(Option::is_none).ok_or_else(|| {
                format!("too many arguments: {} takes {}", name(), parameters.len())
            }),
        };
        let slot = slot.map_err(|message| argument.span.problem(message))?;
        if passed[slot].replace(context.bind(&argument.value)).is_some() {
            let twice = quoted(&parameters[slot].name);
            return Err(argument.span.problem(format!("{twice} is set twice")));
        }
    }
    let mut arguments = Vec::with_capacity(parameters.len());
    for (parameter, passed) in parameters.iter().zip(passed) {
        let blank = || parameter.optional.then(|| BoundExpr::literal(import.span, Value::Blank));
        let bound = passed.or_else(blank).ok_or_else(|| {
            import.span.problem(format!(
                "{} needs its argument {}",
                name(),
                quoted(&parameter.name)
            ))
        })?;
        arguments.push((parameter.name.clone(), bound));
    }
    Ok(arguments)
}
