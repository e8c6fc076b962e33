//! Turns values into the `set` envelopes that a document's bound elements need.

use std::fmt::Write;

use ctxd_gguiml::{BoundElement, BoundText, Shows};
use ctxd_lang::Diagnostic;
use ctxd_protocol::escape::Envelope;

use crate::template::{Placeholder, Template};

/// What stands in text for a value that is missing.
pub const MISSING: &str = "–";
/// What turns a switch on. All else turns it off.
const ON_WORDS: [&str; 4] = ["on", "true", "yes", "1"];
const MAX_TEXT_BYTES: usize = 16 << 10;
/// The largest number that GGUIML takes.
const MAX_NUMBER: f64 = 1e15;

/// A client's named values. `None` means that the value is missing now.
pub trait Values {
    /// Whether the value is there, for `needs`.
    fn has(&self, name: &str) -> bool;
    /// For a label, or a style.
    fn text(&self, placeholder: &Placeholder) -> Option<String>;
    /// For a gauge, a progress bar or a slider.
    fn number(&self, placeholder: &Placeholder) -> Option<f64>;
    /// For one series of a graph, in which `None` is a gap.
    fn series(&self, placeholder: &Placeholder) -> Vec<Option<f64>>;
}

/// Which method of [`Values`] a placeholder goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// [`Values::has`].
    Condition,
    /// [`Values::text`].
    Text,
    /// [`Values::number`].
    Number,
    /// [`Values::series`].
    Series,
}

/// One argument of one element.
struct Binding {
    /// `ELEMENT.ARGUMENT`.
    target: String,
    used_as: Use,
    /// For `bind`, what the element takes.
    shows: Option<Shows>,
    template: Template,
    source: BoundText,
    sent: Option<String>,
}

/// The bindings of one document, and what each was last set to.
pub struct Binder(Vec<Binding>);

impl Binder {
    /// A binding that cannot work is left out, with a warning.
    pub fn new(elements: Vec<BoundElement>, warnings: &mut Vec<Diagnostic>) -> Self {
        let mut bindings = Vec::new();
        for BoundElement { target, shows, bind, style, needs } in elements {
            let main = shows.map(|shows| match shows {
                Shows::Text(argument) => (argument, Use::Text),
                Shows::OnOff => ("value", Use::Text),
                Shows::Number => ("value", Use::Number),
                Shows::Data => ("data", Use::Series),
            });
            if let (Some(bind), None) = (&bind, main) {
                warnings.push(bind.warning("this type has no text, value or data to bind"));
            }
            let style = style.zip(Some(("style", Use::Text)));
            let needs = needs.zip(Some(("appearance", Use::Condition)));
            for (source, (argument, used_as)) in
                [bind.zip(main), style, needs].into_iter().flatten()
            {
                let template = match used_as {
                    Use::Text | Use::Number => Template::parse(&source.text),
                    Use::Series | Use::Condition => Template::parse_list(&source.text),
                };
                match template {
                    Ok(template) => {
                        let target = format!("{target}.{argument}");
                        let shows = shows.filter(|_| main == Some((argument, used_as)));
                        bindings.push(Binding {
                            target,
                            used_as,
                            shows,
                            template,
                            source,
                            sent: None,
                        });
                    }
                    Err(error) => warnings.push(source.warning(error)),
                }
            }
        }
        Self(bindings)
    }

    /// Shows `accept` each value that the document asks for, and makes a warning of each refusal.
    pub fn declare<E: ToString>(
        &self,
        mut accept: impl FnMut(&Placeholder, Use) -> Result<(), E>,
    ) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for Binding { template, used_as, source, .. } in &self.0 {
            for placeholder in template.placeholders() {
                let name = match used_as {
                    Use::Condition => condition(placeholder).0,
                    _ => &placeholder.name,
                };
                let placeholder = Placeholder { name: name.into(), ..placeholder.clone() };
                if let Err(error) = accept(&placeholder, *used_as) {
                    warnings.push(source.warning(error));
                }
            }
        }
        warnings.dedup();
        warnings
    }

    /// The envelopes for all that has changed since the last call.
    pub fn update(&mut self, values: &impl Values) -> String {
        let mut envelopes = String::new();
        for binding in &mut self.0 {
            let value = binding.value(values);
            if binding.sent.as_ref() != Some(&value) {
                let assignment = format_args!("{}={value}", binding.target);
                let _ = write!(envelopes, "{}", Envelope::Set.around(assignment));
                binding.sent = Some(value);
            }
        }
        envelopes
    }

    /// Makes the next update set everything, for a document that has just been sent.
    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|binding| binding.sent = None);
    }
}

impl Binding {
    fn value(&self, values: &impl Values) -> String {
        let mut placeholders = self.template.placeholders();
        match self.used_as {
            Use::Condition => {
                let holds = placeholders.map(condition).all(|(name, is)| values.has(name) == is);
                if holds { "visible" } else { "invisible" }.to_owned()
            }
            Use::Text if self.shows == Some(Shows::OnOff) => {
                let text = self.template.fill(|it| values.text(it).unwrap_or_default());
                let is_on = ON_WORDS.iter().any(|word| text.eq_ignore_ascii_case(word));
                if is_on { "on" } else { "off" }.to_owned()
            }
            Use::Text => printable(&self.template.fill(|placeholder| {
                // A dash is none of a menu's options.
                let is_choice = self.shows == Some(Shows::Text("value"));
                let missing = if placeholder.is_optional || is_choice { "" } else { MISSING };
                values.text(placeholder).unwrap_or_else(|| missing.to_owned())
            })),
            Use::Number => {
                number(placeholders.next().and_then(|it| values.number(it))).unwrap_or_default()
            }
            Use::Series => {
                graph_data(placeholders.map(|it| (&*it.name, values.series(it))).collect())
            }
        }
    }
}

/// The name in one word of `needs`, and whether that value must be there or, after `!`, missing.
fn condition(placeholder: &Placeholder) -> (&str, bool) {
    placeholder.name.strip_prefix('!').map_or((&placeholder.name, true), |name| (name, false))
}

/// Text that fits in an envelope, and cannot end it.
fn printable(text: &str) -> String {
    let text = &text[..text.floor_char_boundary(MAX_TEXT_BYTES)];
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// With at most six decimals, since more would only lengthen the envelope.
fn number(number: Option<f64>) -> Option<String> {
    let number = number.filter(|number| number.abs() <= MAX_NUMBER)?;
    Some(format!("{number:.6}").trim_end_matches('0').trim_end_matches('.').to_owned())
}

/// JSON for `data`: one list, or an object of lists by name.
fn graph_data(mut series: Vec<(&str, Vec<Option<f64>>)>) -> String {
    let list = |points: &[Option<f64>]| {
        let points = points.iter().map(|point| number(*point).unwrap_or_else(|| "null".into()));
        format!("[{}]", points.collect::<Vec<_>>().join(","))
    };
    if let [(_, points)] = &series[..] {
        return list(points);
    }
    let entries = series.iter_mut().map(|(name, points)| {
        // Inside an object, two numbers would be taken for a point.
        if points.len() == 2 {
            points.push(None);
        }
        let name = name.replace(|c: char| c.is_control() || c == '"' || c == '\\', " ");
        format!("\"{name}\":{}", list(points))
    });
    format!("{{{}}}", entries.collect::<Vec<_>>().join(","))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only `a` has a value.
    struct OnlyA(&'static str);

    impl Values for OnlyA {
        fn has(&self, name: &str) -> bool {
            name == "a"
        }

        fn text(&self, placeholder: &Placeholder) -> Option<String> {
            self.has(&placeholder.name).then(|| self.0.to_owned())
        }

        fn number(&self, placeholder: &Placeholder) -> Option<f64> {
            self.text(placeholder)?.parse().ok()
        }

        fn series(&self, placeholder: &Placeholder) -> Vec<Option<f64>> {
            vec![None, self.number(placeholder)]
        }
    }

    fn binder(body: &str) -> (Binder, Vec<Diagnostic>) {
        let elements = ctxd_gguiml::bound_elements(format!("!GGUIML\n{body}").as_bytes()).unwrap();
        let mut warnings = Vec::new();
        (Binder::new(elements, &mut warnings), warnings)
    }

    fn sets(binder: &mut Binder, a: &'static str) -> Vec<String> {
        let envelopes = binder.update(&OnlyA(a));
        envelopes.split_terminator("\x1b\\").map(|it| it.replace("\x1b_set;", "")).collect()
    }

    #[test]
    fn only_what_has_changed_is_set_until_it_is_forgotten() {
        let (mut binder, _) = binder("label bind='{a}, {b} {b?}' needs='a !b'\nlabel needs='a b'");
        let all = ["@0.text=1, –", "@0.appearance=visible", "@1.appearance=invisible"];
        assert_eq!(sets(&mut binder, "1"), all);
        assert_eq!(sets(&mut binder, "1"), [""; 0]);
        assert_eq!(sets(&mut binder, "2"), ["@0.text=2, –"]);
        binder.forget();
        assert_eq!(sets(&mut binder, "1"), all);
    }

    #[test]
    fn a_graph_gets_a_list_or_an_object_and_no_number_that_ctxd_would_refuse() {
        let (mut binder, _) = binder("9x9 graph bind='a'\n9x9 graph bind='a b'");
        let both = r#"@1.data={"a":[null,10,null],"b":[null,null,null]}"#;
        assert_eq!(sets(&mut binder, "10"), ["@0.data=[null,10]", both]);
        assert_eq!(sets(&mut binder, "0.25")[0], "@0.data=[null,0.25]");
        assert_eq!(sets(&mut binder, "inf")[0], "@0.data=[null,null]");
    }

    #[test]
    fn a_value_cannot_end_its_envelope() {
        let (mut binder, _) = binder("label bind='a'");
        assert_eq!(sets(&mut binder, "x\x1b\\\x1b[2J\ny"), ["@0.text=x \\ [2J\ny"]);
    }

    #[test]
    fn a_binding_that_cannot_work_is_a_warning_at_its_line() {
        let (_, warnings) = binder("9x9 rect bind='a'\nlabel bind='{a'");
        assert_eq!(warnings.iter().map(|it| it.position.line).collect::<Vec<_>>(), [2, 3]);
    }
}
