//! Evaluates references, and joins tuples into rules and declarations.

use ctxd_lang::Diagnostic;
use ctxd_lang::value_syntax::tokens::{split, tokenize};
use ctxd_lang::wording::quoted;
use ctxd_limits::memory::Claim;
use foldhash::{HashMap, HashSet};

use super::fragment::{self, FragmentError};
use super::marker::{Marker, RuleKind};
use super::tuple::{Location, MAX_NESTING, Payload, Tuple};

/// Tuples in a sheet once its references are evaluated.
const MAX_TUPLES: usize = 1 << 18;
/// Bytes of text in those tuples.
const MAX_TEXT: usize = 4 << 20;
/// About the memory that a tuple takes once it is joined and compiled.
const TUPLE_BYTES: usize = 200;

/// What the host has bound names to: text, or tuples.
pub type Bindings = HashMap<String, Payload>;

#[derive(Clone, Debug)]
pub enum Item {
    Declaration { property: String, value: String, location: Location, value_location: Location },
    Rule(Rule),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub kind: RuleKind,
    /// The selectors, conditions or name, as CSS.
    pub prelude: String,
    pub body: Vec<Item>,
    pub location: Location,
}

#[derive(Debug, Default)]
pub struct Expansion {
    pub items: Vec<Item>,
    pub warnings: Vec<Diagnostic>,
    /// The bindings that were looked for, found or not.
    pub names: HashSet<String>,
}

pub fn expand(tuples: &[Tuple], bindings: &Bindings) -> Result<Expansion, Diagnostic> {
    let mut expander = Expander {
        bindings,
        resolving: Vec::new(),
        bound_at: None,
        depth: 0,
        tuples: 0,
        text: 0,
        claim: Claim::default(),
        result: Expansion::default(),
    };
    let items = expander.body(tuples)?;
    Ok(Expansion { items, ..expander.result })
}

/// An error rejects the sheet. A warning drops the declaration, rule or partial that it arose in.
type Expanded<T> = Result<T, Diagnostic>;

/// What a run of value tuples is inside.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Value,
    Url,
    String(char),
}

struct Expander<'a> {
    bindings: &'a Bindings,
    resolving: Vec<&'a str>,
    /// The reference in the sheet through which a binding's tuples are being read.
    bound_at: Option<Location>,
    depth: usize,
    tuples: usize,
    text: usize,
    claim: Claim,
    result: Expansion,
}

fn starts_item(tuple: &Tuple) -> bool {
    use Marker::*;
    matches!(tuple.marker, RuleStart | Property | PropertyRef | PartialRef)
}

fn is_condition(tuple: &Tuple) -> bool {
    matches!(tuple.marker, Marker::Condition | Marker::ConditionRef)
}

impl<'a> Expander<'a> {
    fn body(&mut self, tuples: &'a [Tuple]) -> Expanded<Vec<Item>> {
        let mut items = Vec::new();
        for run in tuples.chunk_by(|_, next| !starts_item(next)) {
            let (first, rest) = (&run[0], &run[1..]);
            let step = self.enter(first, |this, payload| match (first.marker, payload, rest) {
                (Marker::Property | Marker::PropertyRef, ..) => {
                    this.declaration(first, payload, rest).map(|item| vec![item])
                }
                (Marker::RuleStart, _, []) => this.rule(first).map(|rule| vec![Item::Rule(rule)]),
                (Marker::PartialRef, Payload::Tuples(tuples), []) => this.body(tuples),
                (Marker::PartialRef, _, []) => Err(this
                    .location(first)
                    .warning("a partial must be bound to an array of tuples")),
                _ => {
                    let stray = if starts_item(first) { &rest[0] } else { first };
                    Err(this.misplaced(stray, "among rules and properties"))
                }
            });
            match step {
                Ok(more) => items.extend(more),
                Err(problem) if problem.is_error() => return Err(problem),
                Err(warning) => self.result.warnings.push(warning),
            }
        }
        Ok(items)
    }

    fn declaration(
        &mut self,
        name: &Tuple,
        payload: &Payload,
        values: &'a [Tuple],
    ) -> Expanded<Item> {
        let property = self.checked_text(name, payload, fragment::name)?;
        let mut value = String::new();
        for (index, part) in self.values(values, Within::Value)?.iter().enumerate() {
            let separator = if part.starts_with('!') { " " } else { ", " };
            value.extend([if index == 0 { "" } else { separator }, part]);
        }
        let value_location = self.location(values.first().unwrap_or(name));
        Ok(Item::Declaration { property, value, location: self.location(name), value_location })
    }

    fn rule(&mut self, tuple: &'a Tuple) -> Expanded<Rule> {
        let location = self.location(tuple);
        let kind = RuleKind(tuple.payload.integer().unwrap_or(0));
        if !kind.is_known() {
            return Err(location.warning(format!("there is no rule type {}", kind.0)));
        }
        let head_length = tuple.children.iter().take_while(|child| !starts_item(child)).count();
        let (head, body) = tuple.children.split_at(head_length);
        let mut conditions = Vec::new();
        let mut parts = Vec::new();
        for part in head {
            let apart = kind == RuleKind::STYLE && is_condition(part);
            if apart { &mut conditions } else { &mut parts }.push(self.prelude(kind, part)?);
        }
        let mut rule = Rule { kind, prelude: parts.join(", "), body: self.body(body)?, location };
        if !conditions.is_empty() {
            let body = if parts.is_empty() { rule.body } else { vec![Item::Rule(rule)] };
            rule = Rule { kind: RuleKind::MEDIA, prelude: conditions.join(", "), body, location };
        }
        if rule.prelude.is_empty() && rule.kind.keyword().is_none() {
            return Err(location.warning("this rule has no selector or name"));
        }
        Ok(rule)
    }

    fn prelude(&mut self, kind: RuleKind, tuple: &'a Tuple) -> Expanded<String> {
        use Marker::*;
        match tuple.marker {
            RuleName if kind == RuleKind::STYLE => {
                self.leaf_text(tuple, |name| Ok(format!(".{}", fragment::escaped_name(name))))
            }
            AnimationName if kind == RuleKind::KEYFRAMES => self.leaf_text(tuple, |name| {
                fragment::name(name).or_else(|_| Ok(fragment::string(name)))
            }),
            RuleName | Condition | ConditionRef => self.leaf_text(tuple, fragment::self_contained),
            Value | ValueRef | CompoundValueStart | StringStart | FunctionStart
                if kind.is_statement() =>
            {
                Ok(self.values(std::slice::from_ref(tuple), Within::Value)?.join(", "))
            }
            _ => self.selector(tuple),
        }
    }

    fn selector(&mut self, tuple: &'a Tuple) -> Expanded<String> {
        use Marker::*;
        self.enter(tuple, |this, payload| match tuple.marker {
            Selector | SelectorRef => this.checked_text(tuple, payload, fragment::self_contained),
            ParentSelector | UniversalSelector => Ok(tuple.marker.symbol().unwrap_or("").into()),
            CompoundSelectorStart => this.compound_selector(tuple),
            AttributeSelectorStart => this.attribute(tuple),
            FunctionStart => {
                let mut arguments = Vec::new();
                for child in &tuple.children {
                    if matches!(child.marker, Value | ValueRef | CompoundValueStart | StringStart) {
                        arguments.extend(this.values(std::slice::from_ref(child), Within::Value)?);
                    } else {
                        arguments.push(this.selector(child)?);
                    }
                }
                this.call(tuple, &arguments)
            }
            marker if marker.is_combinator() => {
                Err(this.misplaced(tuple, "outside COMPOUND_SELECTOR_START and its end"))
            }
            _ => Err(this.misplaced(tuple, "among selectors")),
        })
    }

    fn compound_selector(&mut self, tuple: &'a Tuple) -> Expanded<String> {
        let mut text = String::new();
        for child in &tuple.children {
            let part = match child.marker.symbol() {
                Some(symbol) => self.enter(child, |_, _| Ok(symbol.to_owned()))?,
                None => self.selector(child)?,
            };
            if split(&tokenize(&part), ",").len() > 1 {
                let message = format!("{} is a list, not a part of one selector", quoted(&part));
                return Err(self.location(child).warning(message));
            }
            text.push_str(&part);
        }
        fragment::self_contained(&text).map_err(|message| self.location(tuple).warning(message))
    }

    fn attribute(&mut self, tuple: &'a Tuple) -> Expanded<String> {
        use Marker::*;
        let markers: Vec<_> = tuple.children.iter().map(|child| child.marker).collect();
        let test = match markers[..] {
            [AttributeName | AttributeNameRef] => String::new(),
            [
                AttributeName | AttributeNameRef,
                AttributeOperator,
                last @ (AttributeValue | AttributeValueRef | StringStart),
            ] => {
                let operator =
                    self.leaf_text(&tuple.children[1], |operator| Ok(operator.into()))?;
                let value = match last {
                    StringStart => self.values(&tuple.children[2..], Within::Value)?.concat(),
                    _ => self.leaf_text(&tuple.children[2], |value| Ok(fragment::string(value)))?,
                };
                operator + &value + if tuple.payload.integer() == Some(2) { " i" } else { "" }
            }
            _ => {
                let message = "an attribute selector holds a name, or a name, operator and value";
                return Err(self.location(tuple).error(message));
            }
        };
        Ok(format!("[{}{test}]", self.leaf_text(&tuple.children[0], fragment::name)?))
    }

    /// The CSS of each value, for the caller to join as its kind of list is joined.
    fn values(&mut self, tuples: &'a [Tuple], within: Within) -> Expanded<Vec<String>> {
        let mut parts = Vec::new();
        for tuple in tuples {
            parts.extend(self.enter(tuple, |this, payload| match (tuple.marker, payload) {
                (Marker::ValueRef, Payload::Tuples(spliced)) => this.values(spliced, within),
                _ => Ok(vec![this.value(tuple, payload, within)?]),
            })?);
        }
        Ok(parts)
    }

    fn value(&mut self, tuple: &'a Tuple, payload: &Payload, within: Within) -> Expanded<String> {
        use Marker::*;
        let children = &tuple.children;
        match (tuple.marker, within) {
            (Value | ValueRef | AttributeValue | AttributeValueRef, Within::String(quote)) => {
                let is_css = !tuple.marker.is_reference();
                self.checked_text(tuple, payload, |text| {
                    Ok(fragment::string_content(text, quote, is_css))
                })
            }
            (_, Within::String(_)) => Err(self.misplaced(tuple, "inside a string")),
            (Value | ValueRef, Within::Url) => {
                self.checked_text(tuple, payload, |text| Ok(fragment::url(text)))
            }
            (Value | ValueRef, _) => self.checked_text(tuple, payload, fragment::self_contained),
            (CompoundValueStart, _) => Ok(self.values(children, Within::Value)?.join(" ")),
            (StringStart, _) => {
                let quote = if payload.text().as_deref() == Some("'") { '\'' } else { '"' };
                let content = self.values(children, Within::String(quote))?.concat();
                Ok(format!("{quote}{content}{quote}"))
            }
            (FunctionStart, _) => {
                let is_url = payload.text().is_some_and(|name| name.eq_ignore_ascii_case("url"));
                let arguments =
                    self.values(children, if is_url { Within::Url } else { Within::Value })?;
                self.call(tuple, &arguments)
            }
            _ => Err(self.misplaced(tuple, "among values")),
        }
    }

    fn call(&self, function: &Tuple, arguments: &[String]) -> Expanded<String> {
        self.checked_text(function, &function.payload, |name| {
            let bare = name.trim_start_matches(':');
            let colons = &name[..name.len() - bare.len()];
            let name = fragment::name(bare)?;
            fragment::self_contained(&format!(
                "{colons}{name}({})",
                arguments.join(", ").trim_end()
            ))
        })
    }

    /// The text of a tuple with no children, as `check` returns it.
    fn leaf_text(
        &mut self,
        tuple: &'a Tuple,
        check: fn(&str) -> Result<String, FragmentError>,
    ) -> Expanded<String> {
        self.enter(tuple, |this, payload| this.checked_text(tuple, payload, check))
    }

    fn checked_text(
        &self,
        tuple: &Tuple,
        payload: &Payload,
        check: impl FnOnce(&str) -> Result<String, FragmentError>,
    ) -> Expanded<String> {
        let location = self.location(tuple);
        let not_text =
            || location.warning(format!("{} must be bound to a string", tuple.marker.name()));
        check(&payload.text().ok_or_else(not_text)?).map_err(|error| location.warning(error))
    }

    /// Counts `tuple` against the limits, and runs `read` on its payload with any binding looked up.
    fn enter<T>(
        &mut self,
        tuple: &'a Tuple,
        read: impl FnOnce(&mut Self, &'a Payload) -> Expanded<T>,
    ) -> Expanded<T> {
        let resolving = self.resolving.len();
        let bound_at = self.bound_at;
        self.depth += 1;
        let result = self.look_up(tuple).and_then(|payload| read(self, payload));
        self.depth -= 1;
        self.resolving.truncate(resolving);
        self.bound_at = bound_at;
        result
    }

    fn look_up(&mut self, tuple: &'a Tuple) -> Expanded<&'a Payload> {
        let location = self.location(tuple);
        let mut payload = &tuple.payload;
        while let Payload::Binding { name, default } = payload {
            self.count(location, name)?;
            if self.resolving.contains(&name.as_str()) {
                let cycle = self.resolving.iter().skip_while(|&earlier| earlier != name);
                let cycle: String = cycle.map(|name| quoted(name) + " → ").collect();
                return Err(
                    location.error(format!("references form a cycle: {cycle}{}", quoted(name)))
                );
            }
            self.result.names.insert(name.clone());
            let bound = self.bindings.get(name);
            if let Some(Payload::Tuples(_)) = bound {
                self.resolving.push(name);
                self.bound_at = Some(location);
            }
            payload = bound.or(default.as_deref()).ok_or_else(|| {
                location.warning(format!("{} is not bound and has no default", quoted(name)))
            })?;
        }
        self.count(location, if let Payload::Text(text) = payload { text } else { "" })?;
        Ok(payload)
    }

    fn count(&mut self, location: Location, text: &str) -> Expanded<()> {
        self.tuples += 1;
        self.text += text.len();
        let limit = if self.depth > MAX_NESTING {
            format!("nest more than {MAX_NESTING} deep")
        } else if self.tuples > MAX_TUPLES {
            format!("expand to more than {MAX_TUPLES} tuples")
        } else if self.text > MAX_TEXT {
            format!("expand to more than {MAX_TEXT} bytes")
        } else {
            return self
                .claim
                .add(TUPLE_BYTES + 2 * text.len())
                .map_err(|error| location.error(error));
        };
        Err(location.error(format!("a sheet and its references may not {limit}")))
    }

    fn location(&self, tuple: &Tuple) -> Location {
        self.bound_at.unwrap_or(tuple.location)
    }

    fn misplaced(&self, tuple: &Tuple, location: &str) -> Diagnostic {
        self.location(tuple).error(format!("{} is out of place {location}", tuple.marker.name()))
    }
}
