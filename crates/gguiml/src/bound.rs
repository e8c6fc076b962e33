//! The elements that ask their client for values, with `bind`, `bind-style` and `needs`.
//!
//! ctxd itself ignores those arguments. A client reads them here, and answers with `set`.

use std::collections::BTreeSet;

use ctxd_gguiml_lang::files::Attachments;
use ctxd_gguiml_lang::kinds::WidgetKind;
use ctxd_gguiml_lang::report::Report;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::syntax::decode;
use ctxd_lang::{Diagnostic, Position};

use crate::model::Model;

/// An element that has at least one of the three arguments.
pub struct BoundElement {
    /// What `set` calls it: `@` and its number, since it may have no name.
    pub target: String,
    /// The argument that `bind` fills, if elements of its type have one.
    pub shows: Option<Shows>,
    /// Its `bind`.
    pub bind: Option<BoundText>,
    /// Its `bind-style`.
    pub style: Option<BoundText>,
    /// Its `needs`.
    pub needs: Option<BoundText>,
}

/// An element's main argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shows {
    /// The argument of this name, which takes text or a word.
    Text(&'static str),
    /// A `value` that is `on` or `off`.
    OnOff,
    /// A `value` that is a number.
    Number,
    /// A graph's `data`.
    Data,
}

/// An argument's text, and where it is written.
#[derive(Clone)]
pub struct BoundText {
    /// With its references resolved.
    pub text: String,
    file: Option<String>,
    position: Position,
}

impl BoundText {
    /// A warning that points at the argument.
    pub fn warning(&self, message: impl ToString) -> Diagnostic {
        let file = self.file.clone();
        Diagnostic { file, ..Diagnostic::warning(self.position, message.to_string()) }
    }
}

/// The bound elements of a document or a [bundle](super::bundle), or else its errors.
pub fn bound_elements(bundle: &[u8]) -> Result<Vec<BoundElement>, Vec<Diagnostic>> {
    let mut report = Report::default();
    let Model { document, args, .. } = load(bundle, &mut report);
    if report.failed() {
        let diagnostics = report.into_diagnostics(&document.paths);
        return Err(diagnostics.into_iter().filter(Diagnostic::is_error).collect());
    }
    let elements = document.elements.iter().zip(&args).enumerate();
    let bound = elements.filter_map(|(id, (element, args))| {
        let [bind, style, needs] = Arg::FOR_CLIENT.map(|arg| {
            let text = Some(args.text(arg)).filter(|text| !text.is_empty())?.to_owned();
            let span = element.span_of(arg);
            let file = document.paths.get(span.file).filter(|_| span.file > 0).cloned();
            Some(BoundText { text, file, position: span.position })
        });
        let is_bound = bind.is_some() || style.is_some() || needs.is_some();
        let shows = shows(element.kind);
        is_bound.then(|| BoundElement { target: format!("@{id}"), shows, bind, style, needs })
    });
    Ok(bound.collect())
}

/// The names of the events that a document or a bundle sends, as they are before any value changes.
pub fn event_names(bundle: &[u8]) -> BTreeSet<String> {
    let Model { args, .. } = load(bundle, &mut Report::default());
    let names = args.iter().filter_map(|args| args.text(Arg::Event).split('(').next());
    names.map(str::trim).filter(|name| !name.is_empty()).map(Into::into).collect()
}

fn load(bundle: &[u8], report: &mut Report) -> Model {
    let (document, attachments) = Attachments::unpack(bundle);
    let text = decode(&document, 0, report);
    Model::load(&text, attachments, None, report)
}

fn shows(kind: WidgetKind) -> Option<Shows> {
    let has = |name: &str| kind.type_arguments().any(|arg| arg.name() == name);
    if has("data") {
        Some(Shows::Data)
    } else if matches!(kind, WidgetKind::Switch | WidgetKind::Checkbox) {
        Some(Shows::OnOff)
    } else if has("value") && has("max") {
        Some(Shows::Number)
    } else {
        ["value", "text", "header", "path"].into_iter().find(|name| has(name)).map(Shows::Text)
    }
}
