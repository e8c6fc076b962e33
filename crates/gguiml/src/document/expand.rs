//! Deploys modules and templates, turning declarations into one tree of elements.

use std::sync::Arc;

use ctxd_lang::wording::{quoted, suggestion};

use super::assign::{Assignments, unknown_word};
use super::resolve::Resolver;
use super::scope::{ScopeId, Scopes};
use super::{Bindings, Bound, Document, Element, Id, Site, name_cost};
use crate::files::{Attachments, Reader};
use crate::limits::{MAX_DEPTH, MAX_ELEMENTS};
use crate::report::{Fault, Report, Span};
use crate::schema::{Arg, Kind, check_name};
use crate::syntax::{Declaration, Import, Item, Module, parse};
use crate::value::Value;

/// Reads `text`. The result is whole only if `report` has no error.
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
    };
    expander.items(&items, Place::default());
    Document { paths: expander.scopes.paths, ..expander.document }
}

/// Where a run of lines is being deployed.
#[derive(Clone, Default)]
struct Place {
    parent: Option<Id>,
    /// What its references see.
    site: Site,
    scope: Option<ScopeId>,
    depth: usize,
}

impl Place {
    fn check_depth(&self, span: Span) -> Result<(), Fault> {
        match self.depth > MAX_DEPTH {
            true => Err(span.fault(format!("elements and imports nest over {MAX_DEPTH} deep"))),
            false => Ok(()),
        }
    }
}

struct Expander<'a, 'r> {
    document: Document,
    scopes: Scopes<'a, 'r>,
    importing: Vec<Arc<Module>>,
    /// Written above an import, for the first element it deploys.
    tooltip: Option<Bound>,
    resolution_steps: usize,
}

impl Expander<'_, '_> {
    fn items(&mut self, items: &[Item], mut place: Place) {
        if items.is_empty() {
            return;
        }
        let scope = self.scopes.open(items, place.scope, &place.site);
        place.scope = Some(scope);
        place.depth += 1;
        for item in items {
            if self.scopes.is_exhausted() {
                return;
            }
            let outcome = match item {
                Item::Element(declaration) => self.element(declaration, &place),
                Item::Import(import) if !import.names.is_empty() => {
                    self.import(import, &place, scope)
                }
                _ => Ok(()),
            };
            if let Err(fault) = outcome {
                // Wording an error costs more than deploying a line.
                let _ = self.scopes.spend(100, fault.span);
                self.scopes.report.error(fault);
            }
        }
    }

    fn element(&mut self, declaration: &Declaration, place: &Place) -> Result<(), Fault> {
        let (id, span) = (self.document.elements.len(), declaration.span);
        let type_arguments = declaration.type_arguments.as_deref().unwrap_or_default();
        let words = declaration.arguments.len() + type_arguments.len();
        self.scopes.spend(1 + words / 4 + words * place.site.lookup_cost() / 64, span)?;
        if id == MAX_ELEMENTS {
            self.scopes.stop();
            return Err(span.fault(format!("the document expands past {MAX_ELEMENTS} elements")));
        }
        place.check_depth(span)?;

        let site = Site { element: Some(id), ..place.site.clone() };
        let own_site = Site { defining: Some(Arg::Tooltip), ..site.clone() };
        let own_tooltip = declaration.tooltip.as_ref().map(|text| own_site.bind(text));
        let tooltip = self.tooltip.take().or(own_tooltip).map(|text| (Arg::Tooltip, text));
        let mut line = Assignments::new(id, Vec::from_iter(tooltip), self.scopes.report);
        line.element_line(&declaration.arguments, &site)?;
        self.document.elements.push(Element {
            kind: Kind::Rect,
            span,
            name: None,
            parent: place.parent,
            children: Vec::new(),
            outer: place.site.element,
            has_typearg: declaration.type_arguments.is_some(),
            written: line.written,
        });
        let kind = self.kind(id).inspect_err(|_| drop(self.document.elements.pop()))?;

        let element = &mut self.document.elements[id];
        element.kind = kind;
        if kind.needs_scale() && element.written(Arg::Scale).is_none() {
            let message = format!("{} needs a scale, such as `200x100`", kind.name());
            self.scopes.report.error(span.fault(message));
        }
        let written = std::mem::take(&mut element.written);
        let mut all = Assignments::new(id, written, self.scopes.report);
        all.type_arguments(type_arguments, kind, &site);
        element.written = all.written;
        let named = self.name(id);
        self.scopes.report.check(named);
        match place.parent {
            Some(parent) => self.document.elements[parent].children.push(id),
            None => self.document.roots.push(id),
        }
        self.items(&declaration.children, Place { parent: Some(id), site, ..place.clone() });
        Ok(())
    }

    /// Resolves an argument that shapes the document, from the elements deployed so far.
    fn resolve_now(&mut self, id: Id, arg: Arg) -> Result<Value, Fault> {
        let mut resolver = Resolver::new(&self.document, self.scopes.report);
        resolver.steps = self.resolution_steps;
        let value = resolver.argument(id, arg);
        self.resolution_steps = resolver.steps;
        value
    }

    fn kind(&mut self, id: Id) -> Result<Kind, Fault> {
        let value = self.resolve_now(id, Arg::Type)?;
        let span = self.document.elements[id].span_of(Arg::Type);
        let Value::Word(word) = value else {
            return Err(span.fault("this element has no type, such as `label` or `button`"));
        };
        Kind::named(&word).ok_or_else(|| span.fault(unknown_word(&word)))
    }

    fn name(&mut self, id: Id) -> Result<(), Fault> {
        let Value::Text(name) = self.resolve_now(id, Arg::Name)? else { return Ok(()) };
        let span = self.document.elements[id].span_of(Arg::Name);
        self.scopes.spend(name_cost(&name) - 1, span)?;
        check_name(&name).map_err(|message| span.fault(message))?;
        if let Some(&other) = self.document.names.get(&name) {
            let first = self.document.elements[other].span_of(Arg::Name);
            let cause = match first == span {
                true => "its module is imported twice, so pass the name in".into(),
                false => format!("it is first used on line {}", first.position.line),
            };
            return Err(span.fault(format!("the name {} is not unique: {cause}", quoted(&name))));
        }
        self.document.names.insert(name.clone(), id);
        self.document.elements[id].name = Some(name);
        Ok(())
    }

    fn import(&mut self, import: &Import, place: &Place, scope: ScopeId) -> Result<(), Fault> {
        let span = import.span;
        let (module, home) = self.scopes.find(import, scope)?;
        let parameters: usize = module.parameters.iter().map(|it| name_cost(&it.name)).sum();
        let lookups = import.arguments.len() * (parameters + place.site.lookup_cost()) / 64;
        self.scopes.spend(1 + parameters + lookups + module.body.len(), span)?;
        if let Some(start) = self.importing.iter().position(|open| Arc::ptr_eq(open, &module)) {
            let names = self.importing[start..].iter().chain([&module]).map(|m| quoted(&m.name));
            let chain = names.collect::<Vec<_>>().join(" imports ");
            return Err(span.fault(format!("the import is recursive: {chain}")));
        }
        place.check_depth(span)?;
        let arguments = pass_arguments(import, &module, &place.site)?;
        let (outer, element) = match module.is_template {
            true => (place.site.bindings.clone(), place.site.element),
            false => self.scopes.surroundings(home),
        };
        let bindings = Some(Arc::new(Bindings::new(arguments, outer)));
        let site = Site { bindings, element, defining: None };
        let has_outer_tooltip = self.tooltip.is_some();
        if let Some(text) = &import.tooltip {
            self.tooltip.get_or_insert_with(|| place.site.bind(text));
        }
        self.importing.push(module.clone());
        self.items(&module.body, Place { site, scope: Some(home), ..place.clone() });
        self.importing.pop();
        // A module with no element must not leave its tooltip to whatever comes next.
        self.tooltip.take_if(|_| !has_outer_tooltip);
        Ok(())
    }
}

fn pass_arguments(
    import: &Import,
    module: &Module,
    site: &Site,
) -> Result<Vec<(Arc<str>, Bound)>, Fault> {
    let (name, parameters) = (|| quoted(&module.name), &module.parameters);
    let mut passed: Vec<Option<Bound>> = vec![None; parameters.len()];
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
        let slot = slot.map_err(|message| argument.span.fault(message))?;
        if passed[slot].replace(site.bind(&argument.value)).is_some() {
            let twice = quoted(&parameters[slot].name);
            return Err(argument.span.fault(format!("{twice} is set twice")));
        }
    }
    let mut arguments = Vec::with_capacity(parameters.len());
    for (parameter, passed) in parameters.iter().zip(passed) {
        let blank = || parameter.optional.then(|| Bound::literal(import.span, Value::Blank));
        let bound = passed.or_else(blank).ok_or_else(|| {
            import.span.fault(format!("{} needs its argument {}", name(), quoted(&parameter.name)))
        })?;
        arguments.push((parameter.name.clone(), bound));
    }
    Ok(arguments)
}
