//! A sheet compiled for matching: valid declarations, under selectors that are indexed by the
//! id, class or type that they require.

use std::sync::Arc;

use ctxd_lang::Diagnostic;
use ctxd_lang::value_syntax::tokens::{Kind, split, tokenize};
use ctxd_lang::wording::quoted;
use foldhash::{HashMap, HashSet};

use super::declaration::{Declaration, DeclarationChecker};
use super::document::{Expansion, Item, Location, Rule, RuleKind};
use super::element::Element;
use super::media::Media;
use super::selector::{Selector, SelectorList, SelectorReader, Test};
use super::vocabulary::Requirements;

/// Selectors with declarations, and keyframes, in one sheet.
const MAX_RULES: usize = 1 << 15;

/// A run of declarations, and the index of the `@media` rule that it is in.
#[derive(Debug)]
pub struct Block {
    pub declarations: Vec<Declaration>,
    pub media: Option<usize>,
}

#[derive(Debug)]
pub struct Keyframes {
    /// Offsets in ascending order, each with the index of its block.
    pub frames: Vec<(f64, usize)>,
    pub media: Option<usize>,
}

/// A selector, and the index of its block.
type Bucket = Vec<(Arc<Selector>, usize)>;

#[derive(Debug, Default)]
pub struct Rules {
    /// In the order of the sheet.
    pub blocks: Vec<Block>,
    pub keyframes: HashMap<String, Vec<Keyframes>>,
    /// Each query list, and the index of the one around it.
    media: Vec<(String, Option<usize>)>,
    by_id: HashMap<String, Bucket>,
    by_class: HashMap<String, Bucket>,
    by_type: HashMap<String, Bucket>,
    universal: Bucket,
    /// Every class and rule name that a selector mentions.
    pub classes: HashSet<String>,
    pub requirements: Requirements,
    /// The bindings that the sheet's references asked for.
    pub bound_names: HashSet<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Rules {
    pub fn compile(Expansion { items, warnings, names }: Expansion) -> Result<Self, Diagnostic> {
        let rules = Self { bound_names: names, warnings, ..Self::default() };
        let mut compiler = Compiler { rules, checker: DeclarationChecker::default(), count: 0 };
        compiler.add_items(&items, None, None)?;
        Ok(compiler.rules)
    }

    /// For each `@media` rule, whether it and those around it hold.
    pub fn test_media(&self, media: &Media) -> Vec<bool> {
        let mut holding: Vec<bool> = Vec::with_capacity(self.media.len());
        for (list, outer) in &self.media {
            holding.push(outer.is_none_or(|outer| holding[outer]) && media.test(list).0);
        }
        holding
    }

    /// The selectors that could match `element`.
    pub fn candidates<'a>(
        &'a self,
        element: &'a Element<'_>,
    ) -> impl Iterator<Item = &'a (Arc<Selector>, usize)> {
        let by_id = element.id.and_then(|id| self.by_id.get(id));
        let by_class = element.classes.iter().filter_map(|&class| self.by_class.get(class));
        let by_type = element.types().filter_map(|name| self.by_type.get(name));
        let lists = by_class.chain(by_id).chain(by_type);
        lists.flatten().chain(&self.universal)
    }

    fn bucket_for(&mut self, selector: &Selector) -> &mut Bucket {
        let (buckets, key) = match rarest_test(selector) {
            Some(Test::Id(id)) => (&mut self.by_id, id),
            Some(Test::Class(class)) => (&mut self.by_class, class),
            Some(Test::Type(kind)) => (&mut self.by_type, kind),
            _ => return &mut self.universal,
        };
        buckets.entry(key.clone()).or_default()
    }
}

struct Compiler {
    rules: Rules,
    checker: DeclarationChecker,
    /// The selectors and keyframes so far, for [`MAX_RULES`].
    count: usize,
}

impl Compiler {
    fn add_items(
        &mut self,
        items: &[Item],
        selectors: Option<&SelectorList>,
        media: Option<usize>,
    ) -> Result<(), Diagnostic> {
        let is_declaration = |item: &Item| matches!(item, Item::Declaration { .. });
        for run in items.chunk_by(|a, b| is_declaration(a) && is_declaration(b)) {
            match &run[0] {
                Item::Rule(rule) => self.add_rule(rule, selectors, media)?,
                Item::Declaration { location, .. } => {
                    // Declarations outside any rule style the root.
                    let root = || self.read_selectors(":root", None, *location);
                    let Some(list) = selectors.cloned().or_else(root) else { continue };
                    let block = self.add_block(run, media)?;
                    for selector in list.selectors.iter() {
                        self.count_rule(*location)?;
                        self.rules.bucket_for(selector).push((selector.clone(), block));
                    }
                }
            }
        }
        Ok(())
    }

    fn count_rule(&mut self, location: Location) -> Result<(), Diagnostic> {
        self.count += 1;
        if self.count > MAX_RULES {
            return Err(location.error(format!("a sheet may have at most {MAX_RULES} selectors")));
        }
        Ok(())
    }

    fn add_rule(
        &mut self,
        rule: &Rule,
        selectors: Option<&SelectorList>,
        media: Option<usize>,
    ) -> Result<(), Diagnostic> {
        let problem = match rule.kind {
            RuleKind::STYLE => {
                return match self.read_selectors(&rule.prelude, selectors, rule.location) {
                    Some(own) => self.add_items(&rule.body, Some(&own), media),
                    None => Ok(()),
                };
            }
            RuleKind::MEDIA => {
                let (_, problem) = Media::default().test(&rule.prelude);
                self.rules.warnings.extend(problem.map(|problem| rule.location.warning(problem)));
                self.rules.media.push((rule.prelude.clone(), media));
                return self.add_items(&rule.body, selectors, Some(self.rules.media.len() - 1));
            }
            RuleKind::KEYFRAMES => return self.add_keyframes(rule, media),
            RuleKind::CHARSET => return Ok(()),
            RuleKind::KEYFRAME => "a keyframe belongs inside @keyframes".to_owned(),
            kind => format!(
                "{} is not supported",
                quoted(&format!("@{}", kind.keyword().unwrap_or(&rule.prelude)))
            ),
        };
        self.rules.warnings.push(rule.location.warning(problem));
        Ok(())
    }

    fn read_selectors(
        &mut self,
        text: &str,
        parent: Option<&SelectorList>,
        location: Location,
    ) -> Option<SelectorList> {
        let mut reader =
            SelectorReader { parent, classes: &mut self.rules.classes, requirements: Vec::new() };
        let read = reader.read(&tokenize(text));
        for requirement in reader.requirements.into_iter().filter(|_| read.is_ok()) {
            self.rules.requirements.entry(requirement).or_insert(location);
        }
        let warn = |problem| {
            self.rules
                .warnings
                .push(location.warning(format!("selector {}: {problem}", quoted(text))))
        };
        read.map_err(warn).ok()
    }

    fn add_block(&mut self, items: &[Item], media: Option<usize>) -> Result<usize, Diagnostic> {
        let mut declarations = Vec::new();
        for item in items {
            let checked = match item {
                Item::Declaration { property, value, location, value_location } => {
                    self.checker.check((property, *location), (value, *value_location))
                }
                Item::Rule(rule) => Err(rule.location.warning("a keyframe holds no rules")),
            };
            match checked {
                Ok(declaration) => declarations.push(declaration),
                Err(problem) if problem.is_error() => return Err(problem),
                Err(warning) => self.rules.warnings.push(warning),
            }
        }
        self.rules.blocks.push(Block { declarations, media });
        Ok(self.rules.blocks.len() - 1)
    }

    fn add_keyframes(&mut self, rule: &Rule, media: Option<usize>) -> Result<(), Diagnostic> {
        let name = match Vec::from_iter(tokenize(&rule.prelude).into_iter().map(|it| it.kind))[..] {
            [Kind::Ident(ref name) | Kind::QuotedString(ref name)] if !name.is_empty() => {
                name.to_string()
            }
            _ => {
                self.rules.warnings.push(rule.location.warning("@keyframes needs one name"));
                return Ok(());
            }
        };
        let mut frames = Vec::new();
        for item in &rule.body {
            match item {
                Item::Rule(frame) if let Some(offsets) = keyframe_offsets(&frame.prelude) => {
                    let block = self.add_block(&frame.body, media)?;
                    for offset in offsets {
                        self.count_rule(frame.location)?;
                        frames.push((offset, block));
                    }
                }
                Item::Rule(Rule { location, .. }) | Item::Declaration { location, .. } => {
                    let message = "expected a keyframe: `from`, `to` or 0% to 100%, and a block";
                    self.rules.warnings.push(location.warning(message));
                }
            }
        }
        frames.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.rules.keyframes.entry(name).or_default().push(Keyframes { frames, media });
        Ok(())
    }
}

/// An id, or else a class, or else a type that every match of `selector` has.
fn rarest_test(selector: &Selector) -> Option<&Test> {
    let rarity = |test: &&Test| match test {
        Test::Id(_) => 3,
        Test::Class(_) => 2,
        Test::Type(_) => 1,
        _ => 0,
    };
    let own = selector.tests.iter().filter(|test| rarity(test) > 0).max_by_key(rarity);
    own.or_else(|| match selector.tests.first()? {
        Test::Is(list) if let [only] = &list.selectors[..] => rarest_test(only),
        _ => None,
    })
}

fn keyframe_offsets(prelude: &str) -> Option<Vec<f64>> {
    let tokens = tokenize(prelude);
    let offsets = split(&tokens, ",").into_iter().map(|offset| match offset {
        [word] if word.is_keyword("from") => Some(0.0),
        [word] if word.is_keyword("to") => Some(1.0),
        [share] => {
            let percent: f64 = share.text.strip_suffix('%')?.parse().ok()?;
            (0.0..=100.0).contains(&percent).then_some(percent.abs() / 100.0)
        }
        _ => None,
    });
    offsets.collect()
}
