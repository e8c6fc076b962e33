//! Estimates what usvg will spend on a document, since it cannot be stopped once it has begun.
//!
//! A few references can stand for millions of shapes. So this walks the document as usvg will, into
//! whatever each element refers to, and gives up at a limit. Where it is unsure it counts too much.

use std::cell::Cell;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use roxmltree::{Document, Node, NodeId};
use simplecss::{AttributeOperator, DeclarationTokenizer, PseudoClass, StyleSheet};

use super::numbers::{self, Extent};
use super::{Allowance, MAX_DEPTH, MAX_EXPANDED_BYTES, MAX_SELECTOR_STEPS, SvgError};

const BYTES_PER_ELEMENT: usize = 600;
/// For each byte of an attribute, which may be path data.
const BYTES_PER_VALUE_BYTE: usize = 6;
/// For each byte of text, which becomes an outline.
const BYTES_PER_TEXT_BYTE: usize = 1000;
/// Laying out a text takes time by the square of its length.
const MAX_TEXT_BYTES: usize = 16 << 10;
/// usvg searches a list of all gradients, clips and masks at each use of one.
const MAX_SEARCH_STEPS: u64 = 4_000_000_000;
/// Matching recurses for each part of a selector.
const MAX_SELECTOR_PARTS: usize = 64;

/// The properties that an element takes from its parent, and that refer to other elements.
const INHERITED: [&str; 5] = ["fill", "stroke", "marker-start", "marker-end", "marker-mid"];
const FIRST_MARKER: usize = 2;
const MID_MARKER: usize = 4;

/// The memory that `document` will take, if that and its work are within the limits.
pub fn admit(document: &Document, allowance: &mut Allowance) -> Result<usize, SvgError> {
    let before = allowance.expanded_bytes;
    let summaries = summarize(document, allowance)?;
    let mut walk = Walk {
        document,
        summaries: &summaries,
        allowance,
        open: Vec::new(),
        shared: HashSet::default(),
        copies: 0,
        references: 0,
    };
    walk.visit(document.root_element(), &Inherited::default())?;
    Ok(allowance.expanded_bytes - before)
}

/// What one element costs and refers to, without its children.
#[derive(Default)]
struct Summary {
    bytes: usize,
    selector_steps: usize,
    /// What it sets for itself and its children.
    declared: Inherited,
    /// What it has from its place in the document.
    from_parent: Inherited,
    /// Its clip, mask, filters and `href`.
    links: Vec<NodeId>,
    /// At least as many as its path has.
    vertices: usize,
    /// Its `r`, `rx` and `ry`.
    radius: Extent,
    /// The sides of a `rect`, to which its radii are cut.
    sides: Option<Extent>,
}

#[derive(Clone, Default)]
struct Inherited {
    /// For each of [`INHERITED`], whatever any of its declarations names.
    links: [Option<Rc<Vec<NodeId>>>; 5],
    /// Of the values that each shape copies, such as a list of dashes.
    bytes: usize,
    /// The viewport and the font size, which relative lengths count from.
    base: Extent,
}

impl Inherited {
    fn with(&self, own: &Self) -> Self {
        let link = |index: usize| own.links[index].as_ref().or(self.links[index].as_ref()).cloned();
        Self {
            links: std::array::from_fn(link),
            bytes: self.bytes.max(own.bytes),
            base: self.base.nested(own.base),
        }
    }
}

fn summarize(
    document: &Document,
    allowance: &mut Allowance,
) -> Result<HashMap<NodeId, Summary>, SvgError> {
    let sheets = document.descendants().filter(|node| node.has_tag_name("style"));
    let texts = |sheet: Node| sheet.children().filter_map(|child| child.text()).collect();
    let sheets: Vec<String> = sheets.map(texts).collect();
    let sheet = parse_sheets(&sheets, allowance)?;
    // Of several elements with one id, usvg takes the first or the last.
    let mut ids: HashMap<&str, [NodeId; 2]> = HashMap::default();
    for node in document.descendants() {
        if let Some(id) = node.attribute("id") {
            ids.entry(id).or_insert([node.id(); 2])[1] = node.id();
        }
    }
    let mut summaries: HashMap<NodeId, Summary> = HashMap::default();
    let mut bytes = 0;
    for node in document.descendants().filter(Node::is_element) {
        let mut summary = Summary::of(node, &sheet, &ids);
        if let Some(parent) = node.parent().and_then(|parent| summaries.get(&parent.id())) {
            summary.from_parent = parent.from_parent.with(&parent.declared);
        }
        // The walk counts these again, but that would be too late.
        bytes += summary.bytes;
        if bytes > MAX_EXPANDED_BYTES {
            return Err(SvgError::TooMany("elements"));
        }
        allowance.spend(0, summary.selector_steps)?;
        summaries.insert(node.id(), summary);
    }
    Ok(summaries)
}

fn parse_sheets<'a>(
    texts: &'a [String],
    allowance: &mut Allowance,
) -> Result<StyleSheet<'a>, SvgError> {
    let mut sheet = StyleSheet::new();
    for text in texts {
        // Each selector of a rule gets a copy of its declarations.
        for (selectors, body) in text.split('}').filter_map(|rule| rule.rsplit_once('{')) {
            let bytes = selectors.len() + selectors.split(',').count().saturating_mul(body.len());
            allowance.spend(bytes.saturating_mul(BYTES_PER_VALUE_BYTE), 0)?;
        }
        sheet.parse_more(text);
        // All the rules are sorted again for each sheet.
        allowance.spend(0, sheet.rules.len())?;
    }
    let parts = |rule: &simplecss::Rule| rule.selector.to_string().split(' ').count();
    match sheet.rules.iter().all(|rule| parts(rule) <= MAX_SELECTOR_PARTS) {
        true => Ok(sheet),
        false => Err(SvgError::TooMany("parts in a selector")),
    }
}

impl Allowance {
    fn spend(&mut self, bytes: usize, selector_steps: usize) -> Result<(), SvgError> {
        self.expanded_bytes = self.expanded_bytes.saturating_add(bytes);
        self.selector_steps = self.selector_steps.saturating_add(selector_steps);
        if self.expanded_bytes > MAX_EXPANDED_BYTES {
            Err(SvgError::TooMany("elements"))
        } else if self.selector_steps > MAX_SELECTOR_STEPS {
            Err(SvgError::TooMany("style rules"))
        } else {
            Ok(())
        }
    }
}

impl Summary {
    fn of(node: Node, sheet: &StyleSheet, ids: &HashMap<&str, [NodeId; 2]>) -> Self {
        let steps = Cell::new(sheet.rules.len());
        let element = CountingElement { node, steps: &steps };
        let rules = sheet.rules.iter().filter(|rule| rule.selector.matches(&element));
        let style = DeclarationTokenizer::from(node.attribute("style").unwrap_or_default());
        let declarations = rules.flat_map(|rule| rule.declarations.iter().copied()).chain(style);
        let attributes = node.attributes().map(|attribute| (attribute.name(), attribute.value()));
        // A hyperlink draws nothing of its target.
        let attributes = attributes.filter(|&(name, _)| name != "href" || !node.has_tag_name("a"));

        let mut summary = Self { bytes: BYTES_PER_ELEMENT, vertices: 8, ..Self::default() };
        for (name, value) in attributes.chain(declarations.map(|own| (own.name, own.value))) {
            summary.note(name, value, ids);
            summary.note_lengths(node, name, value);
            if summary.bytes > MAX_EXPANDED_BYTES {
                break;
            }
        }
        summary.selector_steps = steps.get();
        summary
    }

    fn note_lengths(&mut self, node: Node, name: &str, value: &str) {
        match (node.tag_name().name(), name) {
            ("path", "d") => self.bytes = self.bytes.saturating_add(numbers::arc_bytes(value)),
            ("circle" | "ellipse" | "rect", "r" | "rx" | "ry") => self.radius.cover(value),
            ("rect", "width" | "height") => self.sides.get_or_insert_default().cover(value),
            ("svg" | "symbol" | "use", "width" | "height")
            | (_, "viewBox" | "font" | "font-size") => self.declared.base.cover(value),
            _ => {}
        }
    }

    fn note(&mut self, name: &str, value: &str, ids: &HashMap<&str, [NodeId; 2]>) {
        let named = |id: &str| ids.get(id.trim()).map_or(&[][..], distinct);
        if name == "href" {
            self.bytes = self.bytes.saturating_add(2 * value.len());
            return self.links.extend(value.trim().strip_prefix('#').into_iter().flat_map(named));
        }
        self.bytes = self.bytes.saturating_add((name.len() + value.len()) * BYTES_PER_VALUE_BYTE);
        if matches!(name, "d" | "points") {
            self.vertices += value.len() / 2;
        } else if name.starts_with("font") || name == "stroke-dasharray" {
            self.declared.bytes = self.declared.bytes.max(value.len() * BYTES_PER_VALUE_BYTE);
        }
        let urls = value.split("url(").skip(1).filter_map(|rest| Some(rest.split_once('#')?.1));
        let links = urls.filter_map(|rest| rest.split([')', '"', '\'']).next()).flat_map(named);
        let slots = match INHERITED.iter().position(|&inherited| inherited == name) {
            Some(index) => index..index + 1,
            None if name == "marker" => FIRST_MARKER..INHERITED.len(),
            None if name == "style" => return,
            None => return self.links.extend(links),
        };
        for &link in links {
            for slot in &mut self.declared.links[slots.clone()] {
                Rc::make_mut(slot.get_or_insert_default()).push(link);
            }
        }
    }
}

fn distinct(pair: &[NodeId; 2]) -> &[NodeId] {
    if pair[0] == pair[1] { &pair[..1] } else { pair }
}

struct Walk<'a> {
    document: &'a Document<'a>,
    summaries: &'a HashMap<NodeId, Summary>,
    allowance: &'a mut Allowance,
    /// The elements that the walk is within.
    open: Vec<NodeId>,
    /// The gradients and clips that all their users share.
    shared: HashSet<NodeId>,
    /// How many times one is made anew for a user.
    copies: u64,
    references: u64,
}

impl Walk<'_> {
    fn visit(&mut self, node: Node, from_parent: &Inherited) -> Result<(), SvgError> {
        let Some(summary) = self.summaries.get(&node.id()) else {
            return self.allowance.spend(1, 0);
        };
        let inherited = from_parent.with(&summary.declared);
        self.allowance
            .spend(summary.bytes.saturating_add(inherited.bytes), summary.selector_steps)?;
        let longest = summary.sides.map_or(f64::MAX, |sides| sides.within(inherited.base));
        let radius = summary.radius.within(inherited.base).min(longest);
        self.allowance.spend(numbers::circle_bytes(radius), 0)?;
        if self.open.len() == MAX_DEPTH {
            return Err(SvgError::TooDeep);
        }
        self.open.push(node.id());
        for &link in &summary.links {
            self.follow(link, node.has_tag_name("use").then_some(&inherited))?;
        }
        let name = node.tag_name().name();
        if name == "text" {
            self.count_text(node)?;
        }
        let is_shape = matches!(
            name,
            "path" | "line" | "polyline" | "polygon" | "rect" | "circle" | "ellipse"
        );
        for (index, links) in inherited.links.iter().enumerate() {
            let uses = match index {
                ..FIRST_MARKER if matches!(name, "text" | "tspan" | "textPath" | "tref") => 1,
                _ if !is_shape => 0,
                MID_MARKER => summary.vertices,
                _ => 1,
            };
            for &link in links.iter().flat_map(|links| links.iter()) {
                (0..uses).try_for_each(|_| self.follow(link, None))?;
            }
        }
        node.children().try_for_each(|child| self.visit(child, &inherited))?;
        self.open.pop();
        Ok(())
    }

    /// `from_use` is given for a `use`, whose target inherits from it and not from its own parent.
    fn follow(&mut self, link: NodeId, from_use: Option<&Inherited>) -> Result<(), SvgError> {
        self.allowance.spend(BYTES_PER_VALUE_BYTE, 0)?;
        let (Some(target), Some(summary)) =
            (self.document.get_node(link), self.summaries.get(&link))
        else {
            return Ok(());
        };
        let name = target.tag_name().name();
        let is_definition = name.ends_with("Gradient")
            || matches!(name, "clipPath" | "mask" | "pattern" | "filter" | "marker");
        if self.open.contains(&link) {
            // usvg breaks a cycle of definitions, but may go round one of `use` many times.
            let is_short = self.open.iter().rev().take(2).any(|&open| open == link);
            if is_definition || from_use.is_none() || is_short {
                return Ok(());
            }
        }
        if !is_definition {
            return self.visit(target, from_use.unwrap_or(&summary.from_parent));
        }
        if numbers::has_impossible_region(target) {
            return Err(SvgError::Unresolvable);
        }
        let is_shared = match name {
            "clipPath" => target.attribute("clipPathUnits") != Some("objectBoundingBox"),
            _ => target.attribute("gradientUnits") == Some("userSpaceOnUse"),
        };
        self.copies += u64::from(!is_shared || self.shared.insert(link));
        self.references += 1;
        if self.copies * self.references > MAX_SEARCH_STEPS {
            return Err(SvgError::TooMany("gradients, clips, masks and markers"));
        }
        self.visit(target, &summary.from_parent)
    }

    fn count_text(&mut self, text: Node) -> Result<(), SvgError> {
        // A `tref` stands for the text of the element that it names.
        let trefs = text.descendants().filter(|node| node.has_tag_name("tref"));
        let named = trefs.flat_map(|tref| &self.summaries[&tref.id()].links);
        let roots = named.filter_map(|&link| self.document.get_node(link)).chain([text]);
        let mut bytes = 0;
        for node in roots.flat_map(|root| root.descendants()) {
            bytes += node.text().filter(|_| node.is_text()).map_or(1, |own| own.trim().len() + 1);
            if bytes > MAX_TEXT_BYTES {
                return Err(SvgError::TooMany("characters in one text"));
            }
        }
        self.allowance.spend(bytes * BYTES_PER_TEXT_BYTE, 0)
    }
}

/// An element that counts the steps of matching, and matches nothing once they are too many.
struct CountingElement<'a> {
    node: Node<'a, 'a>,
    steps: &'a Cell<usize>,
}

impl<'a> CountingElement<'a> {
    fn step(&self, steps: usize) -> Option<Node<'a, 'a>> {
        self.steps.set(self.steps.get().saturating_add(steps));
        (self.steps.get() <= MAX_SELECTOR_STEPS).then_some(self.node)
    }
}

impl simplecss::Element for CountingElement<'_> {
    fn parent_element(&self) -> Option<Self> {
        Some(Self { node: self.step(1)?.parent_element()?, steps: self.steps })
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        Some(Self { node: self.step(1)?.prev_sibling_element()?, steps: self.steps })
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.node.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        /// Comparing this many bytes counts as a step.
        const BYTES_PER_STEP: usize = 32;
        let value = self.node.attribute(name);
        self.step(value.map_or(0, str::len) / BYTES_PER_STEP).is_some()
            && value.is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        matches!(class, PseudoClass::FirstChild) && self.prev_sibling_element().is_none()
    }
}
