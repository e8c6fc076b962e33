//! Which modules and namespaces can be seen from where, those of other files included.

use std::collections::HashMap;
use std::sync::Arc;

use ctxd_lang::wording::{quoted, suggestion};
use ctxd_limits::StepCounter;

use super::{Bindings, ElementId, RefContext, name_cost};
use crate::files::{Attachments, FileError, Reader, locate};
use crate::limits::{MAX_DEPTH, MAX_EXPANSION_STEPS, MAX_FILES, MAX_IMPORTED};
use crate::report::{Problem, Report, Span};
use crate::syntax::{Import, Item, Module, decode, parse};

/// About the memory of an element, a scope or a bound argument.
const BYTES_PER_STEP: usize = 256;

pub type ScopeId = usize;

struct Scope {
    outer: Option<ScopeId>,
    context: RefContext,
    declared: HashMap<Arc<str>, Entry>,
}

#[derive(Clone)]
enum Entry {
    Module(Arc<Module>, ScopeId),
    Namespace(ScopeId),
}

impl Entry {
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Module(one, _), Self::Module(other, _)) => Arc::ptr_eq(one, other),
            (Self::Namespace(one), Self::Namespace(other)) => one == other,
            _ => false,
        }
    }
}

pub struct Scopes<'a, 'r> {
    scopes: Vec<Scope>,
    pub paths: Vec<String>,
    /// The root scope of each file by path, which is `None` while it is still being read.
    files: HashMap<String, Option<ScopeId>>,
    attachments: &'a mut Attachments,
    reader: Option<Reader<'r>>,
    depth: usize,
    steps: StepCounter,
    is_stopped: bool,
    imported_bytes: usize,
    pub report: &'a mut Report,
}

impl<'a, 'r> Scopes<'a, 'r> {
    pub fn new(
        attachments: &'a mut Attachments,
        reader: Option<Reader<'r>>,
        report: &'a mut Report,
    ) -> Self {
        Self {
            scopes: Vec::new(),
            paths: vec![String::new()],
            files: HashMap::new(),
            attachments,
            reader,
            depth: 0,
            steps: StepCounter::new(MAX_EXPANSION_STEPS, BYTES_PER_STEP),
            is_stopped: false,
            imported_bytes: 0,
            report,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.is_stopped || self.steps.check().is_err()
    }

    /// Ends the expansion. After a limit is passed, going on would only repeat the error.
    pub fn stop(&mut self) {
        self.is_stopped = true;
    }

    /// Counts work, since nested imports can expand exponentially.
    pub fn spend(&mut self, steps: usize, span: Span) -> Result<(), Problem> {
        let too_many = || format!("imports expand past {MAX_EXPANSION_STEPS} lines");
        self.steps.spend(steps).map_err(|error| span.problem(error.message(too_many)))
    }

    /// The module arguments and the element around the declarations of `scope`.
    pub fn declaration_context(
        &self,
        scope: ScopeId,
    ) -> (Option<Arc<Bindings>>, Option<ElementId>) {
        let context = &self.scopes[scope].context;
        (context.bindings.clone(), context.element)
    }

    /// The scope of `items`, which see each other's declarations in any order.
    pub fn open(
        &mut self,
        items: &[Item],
        outer: Option<ScopeId>,
        context: &RefContext,
    ) -> ScopeId {
        let id = self.scopes.len();
        self.scopes.push(Scope { outer, context: context.clone(), declared: HashMap::new() });
        self.depth += 1;
        for item in items {
            if self.is_exhausted() {
                break;
            }
            let outcome = match item {
                Item::Module(module) => {
                    self.declare(id, &module.name, Entry::Module(module.clone(), id), module.span)
                }
                Item::Namespace(namespace) => {
                    let entry = Entry::Namespace(self.open(&namespace.body, Some(id), context));
                    self.declare(id, &namespace.name, entry, namespace.span)
                }
                Item::Import(Import { file: Some(path), names, span, .. }) if names.is_empty() => {
                    self.include(id, path, *span)
                }
                _ => Ok(()),
            };
            self.report.check(outcome);
        }
        self.depth -= 1;
        id
    }

    fn declare(
        &mut self,
        id: ScopeId,
        name: &str,
        entry: Entry,
        span: Span,
    ) -> Result<(), Problem> {
        self.spend(name_cost(name), span)?;
        let known = self.scopes[id].declared.entry(name.into()).or_insert_with(|| entry.clone());
        match known.is_same(&entry) {
            true => Ok(()),
            false => {
                Err(span.problem(format!("{} is already declared in this scope", quoted(name))))
            }
        }
    }

    fn include(&mut self, id: ScopeId, path: &str, span: Span) -> Result<(), Problem> {
        let file = self.file(path, span)?;
        let mut declared: Vec<_> = self.scopes[file].declared.clone().into_iter().collect();
        self.spend(1 + declared.len(), span)?;
        declared.sort_by(|(one, _), (other, _)| one.cmp(other));
        declared.into_iter().try_for_each(|(name, entry)| self.declare(id, &name, entry, span))
    }

    fn file(&mut self, path: &str, span: Span) -> Result<ScopeId, Problem> {
        self.spend(name_cost(path) - 1, span)?;
        let path = locate(&self.paths[span.file], path).map_err(|message| span.problem(message))?;
        let refuse = |why: &str| span.problem(format!("cannot import {}: {why}", quoted(&path)));
        if let Some(scope) = self.files.get(&path) {
            return scope.ok_or_else(|| refuse("the import is recursive"));
        } else if self.paths.len() > MAX_FILES {
            return Err(refuse(&FileError::TooMany.to_string()));
        } else if self.depth > MAX_DEPTH {
            return Err(refuse(&format!("imports nest more than {MAX_DEPTH} deep")));
        }
        let reader = self.reader.as_mut().map(|reader| &mut **reader as Reader);
        let bytes =
            self.attachments.get(&path, reader).map_err(|error| refuse(&error.to_string()))?;
        self.imported_bytes += bytes.len();
        if self.imported_bytes > MAX_IMPORTED {
            return Err(refuse(&format!(
                "imported files may have at most {MAX_IMPORTED} bytes together"
            )));
        }
        let file = self.paths.len();
        self.paths.push(path.clone());
        self.files.insert(path.clone(), None);
        let items = parse(&decode(&bytes, file, self.report), file, self.report);
        let scope = self.open(&items, None, &RefContext::default());
        self.files.insert(path, Some(scope));
        Ok(scope)
    }

    /// The module that `import` names, and the scope that declares it.
    pub fn find(
        &mut self,
        import: &Import,
        from: ScopeId,
    ) -> Result<(Arc<Module>, ScopeId), Problem> {
        let (mut visible, mut place): (Vec<ScopeId>, String) = match &import.file {
            Some(path) => {
                (vec![self.file(path, import.span)?], format!("at the root of {}", quoted(path)))
            }
            None => {
                let chain = std::iter::successors(Some(from), |id| self.scopes[*id].outer);
                (chain.collect(), "in scope".into())
            }
        };
        let mut names = import.names.iter().peekable();
        while let Some(name) = names.next() {
            self.spend((name_cost(name) - 1) * visible.len(), import.span)?;
            let declared = visible.iter().map(|id| &self.scopes[*id].declared);
            let is_last = names.peek().is_none();
            let problem = match declared.clone().find_map(|declared| declared.get(&**name)) {
                Some(Entry::Module(module, scope)) if is_last => {
                    return Ok((module.clone(), *scope));
                }
                Some(Entry::Module(..)) => format!("{} is a module, not a namespace", quoted(name)),
                Some(Entry::Namespace(scope)) => {
                    visible = vec![*scope];
                    place = format!("in {}", quoted(name));
                    continue;
                }
                None => {
                    let hint = suggestion(name, declared.flatten().map(|(name, _)| &**name));
                    let wanted = if is_last { "module" } else { "namespace" };
                    format!("no {wanted} {} is {place}{hint}", quoted(name))
                }
            };
            return Err(import.span.problem(problem));
        }
        Err(import.span.problem(format!("IMPORT names a namespace; add a module {place}")))
    }
}
