//! Style sheets in order, with the host's bindings, applied to a tree.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use ctxd_lang::Diagnostic;
use ctxd_lang::wording::quoted;
use foldhash::HashMap;

use super::budget::StyleBudget;
use super::computed::{Computed, Environment, INITIAL};
use super::declaration::Declaration;
use super::document::{Bindings, Location, Payload, is_istf, read_istf};
use super::element::Element;
use super::lint::lint;
use super::matching::Matcher;
use super::media::Media;
use super::rules::Rules;
use super::sheet::{Sheet, sort_and_limit};
use super::style::Style;
use super::vocabulary::{Requirement, Vocabulary};

/// The binding that `prefers-color-scheme` and `light-dark()` follow: `dark` or `light`.
const COLOR_SCHEME: &str = "color-scheme";
const MAX_BINDINGS: usize = 1024;
/// The most bytes in the name and value of one binding together.
const MAX_BINDING_BYTES: usize = 16 << 10;

/// Whose sheet it is. A later origin beats an earlier one whatever the specificity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    /// The default look, which is built in.
    Theme,
    /// The `--style` option.
    Host,
    /// What the kind of surface calls for.
    Surface,
    /// The sheet that the client sent.
    Client,
}

#[derive(Clone, Debug)]
struct Layer {
    sheet: Sheet,
    rules: Arc<Rules>,
    /// For each of its `@media` rules, whether it holds.
    media: Vec<bool>,
    warnings: Vec<Diagnostic>,
}

impl Layer {
    fn applies(&self, media: Option<usize>) -> bool {
        media.is_none_or(|index| self.media[index])
    }
}

/// The blocks of declarations that match an element, from the weakest to the strongest.
type Matched = Vec<(Origin, usize)>;

/// Computed styles, keyed by the address of the parent's style and the matched blocks. Each entry
/// also holds the parent's style, so that its address cannot be reused.
type Cache = HashMap<(usize, Matched), (Arc<Computed>, Arc<Computed>)>;

/// How long an animation has run on an element.
#[derive(Clone, Copy, Debug)]
struct Clock {
    elapsed: Duration,
    /// When `elapsed` was true, or `None` while it is paused.
    running_since: Option<Duration>,
}

/// At most one sheet for each [`Origin`], the bindings, and the clocks of running animations.
#[derive(Clone, Debug, Default)]
pub struct Cascade {
    layers: BTreeMap<Origin, Layer>,
    /// Without one, selectors are not checked for names that no element has.
    vocabulary: Option<&'static Vocabulary>,
    bindings: Bindings,
    media: Media,
    /// The styles that the last restyle used.
    cache: Cache,
    /// By element key and animation name.
    clocks: HashMap<(u64, String), Clock>,
}

/// The result of [`Cascade::restyle`].
#[derive(Clone, Debug)]
pub struct Styled {
    /// One for each element.
    pub styles: Vec<Arc<Style>>,
    /// When to restyle next, on the clock that gave `now`. `None` while no animation runs.
    pub next_restyle: Option<Duration>,
    /// Set if the work passed its limit, in which case later elements are left unstyled.
    pub error: Option<Diagnostic>,
}

impl Cascade {
    /// An empty cascade that warns of selectors that nothing in `vocabulary` can match.
    pub fn with_vocabulary(vocabulary: &'static Vocabulary) -> Self {
        Self { vocabulary: Some(vocabulary), ..Self::default() }
    }

    /// Replaces the sheet of `origin` and gives its warnings, or keeps the old and gives an error.
    pub fn set_sheet(&mut self, origin: Origin, sheet: Sheet) -> Vec<Diagnostic> {
        let rules = match sheet.rules(&self.bindings) {
            Ok(rules) => rules,
            Err(error) => return vec![error],
        };
        self.layers.insert(origin, Layer { sheet, rules, media: Vec::new(), warnings: Vec::new() });
        self.refresh();
        self.update_warnings();
        self.layers[&origin].warnings.clone()
    }

    /// Every error and warning that the sheet in `file` gives on top of the theme, in order.
    pub fn check(mut self, file: impl AsRef<[u8]>) -> Vec<Diagnostic> {
        Sheet::read(file.as_ref())
            .map_or_else(|error| vec![error], |it| self.set_sheet(Origin::Host, it))
    }

    /// Binds `name`, for references and for `var(--name)`, to CSS text or an ISTF array.
    /// An empty value unbinds it. Gives the warnings that this newly causes; after an error
    /// nothing has changed.
    pub fn bind(&mut self, name: &str, value: &str) -> Result<Vec<Diagnostic>, Diagnostic> {
        let name = name.strip_prefix("--").unwrap_or(name);
        let payload = self.read_binding(name, value)?;
        if self.bindings.get(name) == payload.as_ref() {
            return Ok(Vec::new());
        }
        let old = self.replace_binding(name, payload);
        let recompiled = self.layers.iter().filter(|(_, it)| it.rules.bound_names.contains(name));
        let recompiled: Result<Vec<_>, _> =
            recompiled.map(|(&origin, it)| Ok((origin, it.sheet.rules(&self.bindings)?))).collect();
        if recompiled.is_err() {
            self.replace_binding(name, old);
        }
        for (origin, rules) in recompiled? {
            self.layers.entry(origin).and_modify(|layer| layer.rules = rules);
        }
        if name == COLOR_SCHEME {
            self.media.dark = value.trim() != "light";
        }
        self.refresh();
        Ok(self.update_warnings())
    }

    fn read_binding(&self, name: &str, value: &str) -> Result<Option<Payload>, Diagnostic> {
        let problem = if value.is_empty() {
            return Ok(None);
        } else if name.len() + value.len() > MAX_BINDING_BYTES {
            format!("a binding may have at most {MAX_BINDING_BYTES} bytes")
        } else if self.bindings.len() >= MAX_BINDINGS && !self.bindings.contains_key(name) {
            format!("there may be at most {MAX_BINDINGS} bindings")
        } else if name == COLOR_SCHEME && !matches!(value.trim(), "dark" | "light") {
            format!("{COLOR_SCHEME} is `dark` or `light`, not {}", quoted(value))
        } else if is_istf(value) && value.trim_start().starts_with('[') {
            return read_istf(value).map(|tuples| Some(Payload::Tuples(tuples)));
        } else {
            return Ok(Some(Payload::Text(value.to_owned())));
        };
        Err(Location::START.error(problem))
    }

    fn replace_binding(&mut self, name: &str, payload: Option<Payload>) -> Option<Payload> {
        match payload {
            Some(payload) => self.bindings.insert(name.to_owned(), payload),
            None => self.bindings.remove(name),
        }
    }

    /// The size of the surface, for `@media` and viewport units.
    pub fn set_size(&mut self, width: f32, height: f32) {
        if (width, height) != (self.media.width, self.media.height) {
            self.media = Media { width, height, ..self.media };
            self.refresh();
        }
    }

    /// Whether any sheet has a rule of this name, or mentions it as a class.
    pub fn knows_style(&self, name: &str) -> bool {
        self.layers.values().any(|layer| layer.rules.classes.contains(name))
    }

    /// Whether any selector looks at this attribute. If none does, its value cannot change a style.
    pub fn tests_attribute(&self, name: &str) -> bool {
        let first = Requirement::Attribute(name.into(), None);
        self.layers.values().any(|layer| {
            let next = layer.rules.requirements.range(&first..).next();
            matches!(next, Some((Requirement::Attribute(tested, _), _)) if tested == name)
        })
    }

    fn refresh(&mut self) {
        self.cache.clear();
        for layer in self.layers.values_mut() {
            layer.media = layer.rules.test_media(&self.media);
        }
    }

    /// Brings each sheet's warnings up to date, and gives those that are new.
    fn update_warnings(&mut self) -> Vec<Diagnostic> {
        let all: Vec<_> = self.layers.values().map(|layer| layer.rules.clone()).collect();
        let mut new = Vec::new();
        for (&origin, layer) in &mut self.layers {
            let mut warnings = lint(&layer.rules, &all, &self.bindings);
            warnings.extend_from_slice(&layer.rules.warnings);
            if let Some(vocabulary) = self.vocabulary {
                let is_style = |name: &str| all.iter().any(|rules| rules.classes.contains(name));
                warnings.extend(vocabulary.check(&layer.rules.requirements, is_style));
            }
            let old = std::mem::replace(&mut layer.warnings, sort_and_limit(warnings));
            let mut added = layer.warnings.iter().filter(|warning| !old.contains(warning));
            if origin == Origin::Theme {
                // A position in the theme would not help the client, and the warnings share a cause.
                new.extend(added.next().map(|warning| Location::START.warning(&warning.message)));
            } else {
                new.extend(added.cloned());
            }
        }
        new
    }

    /// The style of each element at the time `now`, which may count from anything.
    /// An animation starts at the first restyle that gives it to an element.
    pub fn restyle(&mut self, elements: &[Element<'_>], now: Duration) -> Styled {
        let mut old_cache = std::mem::take(&mut self.cache);
        let mut cache = Cache::default();
        let mut clocks = HashMap::default();
        let budget = StyleBudget::default();
        let mut tree = Matcher::new(elements, &budget);
        let keyframes = |name: &str| self.keyframes(name, &budget);
        let media = self.media;
        let bindings = &self.bindings;
        let environment = Environment { media, bindings, budget: &budget, keyframes: &keyframes };

        // Each element's style, and whether it or an ancestor is hidden.
        let mut done: Vec<(Arc<Computed>, bool)> = Vec::with_capacity(elements.len());
        let mut wait: Option<Duration> = None;
        for (index, element) in elements.iter().enumerate() {
            let above = tree.parent(index).map(|parent| &done[parent]);
            let parent = above.map_or(&*INITIAL, |(computed, _)| computed);
            let hidden = element.hidden || above.is_some_and(|&(_, hidden)| hidden);
            let key =
                (Arc::as_ptr(parent).addr(), self.matched(&mut tree, element, index, &budget));
            let (_, base) = cache.entry(key).or_insert_with_key(|key| {
                old_cache.remove(key).unwrap_or_else(|| {
                    let computed = environment.compute(&self.declarations(&key.1, &budget), parent);
                    (parent.clone(), Arc::new(computed))
                })
            });

            let mut blends = Vec::new();
            for animation in base.animations.iter().filter(|_| !hidden) {
                let key = (element.key, animation.name.clone());
                let elapsed = self.clocks.get(&key).map_or(Duration::ZERO, |clock| {
                    clock.elapsed + now.saturating_sub(clock.running_since.unwrap_or(now))
                });
                let running_since = (!animation.paused).then_some(now);
                clocks.insert(key, Clock { elapsed, running_since });
                wait = wait.into_iter().chain(animation.sample(elapsed, &mut blends)).min();
            }
            let computed = match blends.is_empty() || budget.is_exceeded() {
                true => base.clone(),
                false => Arc::new(environment.animate(base, &blends, parent)),
            };
            done.push((computed, hidden));
        }

        let error = budget.error();
        if error.is_some() {
            cache.clear();
            wait = None;
        }
        self.cache = cache;
        self.clocks = clocks;
        let styles = done.into_iter().map(|(computed, _)| computed.style.clone()).collect();
        Styled { styles, next_restyle: wait.map(|wait| now.saturating_add(wait)), error }
    }

    fn matched(
        &self,
        tree: &mut Matcher<'_>,
        element: &Element<'_>,
        index: usize,
        budget: &StyleBudget,
    ) -> Matched {
        let mut matched = Vec::new();
        for (&origin, layer) in &self.layers {
            for (selector, block) in layer.rules.candidates(element) {
                if !budget.spend(1) {
                    return Vec::new();
                }
                if (selector.names_type || !element.is_part)
                    && layer.applies(layer.rules.blocks[*block].media)
                    && tree.matches(selector, index)
                {
                    matched.push((origin, selector.specificity, *block));
                }
            }
        }
        matched.sort_unstable();
        matched.into_iter().map(|(origin, _, block)| (origin, block)).collect()
    }

    /// From the weakest to the strongest.
    fn declarations(&self, matched: &Matched, budget: &StyleBudget) -> Vec<&Declaration> {
        let blocks =
            matched.iter().map(|(origin, block)| &self.layers[origin].rules.blocks[*block]);
        let blocks = blocks.take_while(|block| budget.spend(block.declarations.len()));
        let mut declarations: Vec<_> = blocks.flat_map(|block| &block.declarations).collect();
        declarations.sort_by_key(|declaration| declaration.important);
        declarations
    }

    fn keyframes(&self, name: &str, budget: &StyleBudget) -> Option<Vec<(f64, &[Declaration])>> {
        self.layers.values().rev().find_map(|layer| {
            let named = layer.rules.keyframes.get(name)?;
            let frames = &named.iter().rfind(|rule| layer.applies(rule.media))?.frames;
            let frame = |&(offset, block): &(f64, usize)| {
                (offset, &layer.rules.blocks[block].declarations[..])
            };
            budget.spend(named.len() + frames.len()).then(|| frames.iter().map(frame).collect())
        })
    }
}
