//! Presents the elements and their parts to the style sheets, and keeps the computed styles.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::limits::MAX_CHOICES;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::Value;
use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::memory::{Claim, OutOfMemory};
use ctxd_style::{Cascade, Element, Style};
use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::vocabulary::{ROOT, ROOT_ALIASES, VOCABULARY};
use super::{Key, KeyboardPage, Part, Target, UiState, X, Y};
use crate::model::Model;
use crate::widgets::{ChartType, Scrolling};

pub struct Styles {
    /// The screen, each element in order, and then the parts.
    computed: Vec<Arc<Style>>,
    parts: HashMap<Target, usize>,
    /// When an animation next needs a frame.
    pub next_restyle: Option<Duration>,
    /// Styling passed its limit, and later elements are unstyled.
    pub error: Option<Diagnostic>,
}

impl Styles {
    pub fn compute(model: &Model, state: &UiState, cascade: &mut Cascade, now: Duration) -> Self {
        let _claim = match Claim::of(tree_bytes(model, state)) {
            Ok(claim) => claim,
            Err(error) => return Self::unstyled(model, error),
        };
        let mut tree = StyleTree { model, state, nodes: Vec::new(), parts: HashMap::default() };
        tree.elements(cascade);
        (0..model.args.len()).filter(|id| model.is_shown(*id)).for_each(|id| tree.parts_of(id));
        tree.overlays();
        let ctxd_style::Styled { styles: mut computed, next_restyle, error } =
            cascade.restyle(&tree.nodes, now);
        for (args, style) in model.args.iter().zip(&mut computed[1..]) {
            // `borderless=on` wins over any style sheet.
            if args.explicit(Arg::Borderless) == Some(&Value::Flag(true)) {
                Arc::make_mut(style).border = Style::default().border;
            }
        }
        Self { computed, parts: tree.parts, next_restyle, error }
    }

    fn unstyled(model: &Model, cause: OutOfMemory) -> Self {
        let computed = std::iter::repeat_n(Arc::default(), 1 + model.args.len()).collect();
        let error = Some(Diagnostic::error(Position::START, cause.to_string()));
        Self { computed, parts: HashMap::default(), next_restyle: None, error }
    }

    /// Whether a style name means something, to a sheet or to ctxd itself.
    pub fn is_known(name: &str, cascade: &Cascade) -> bool {
        name == "default" || ChartType::named(name).is_some() || cascade.knows_style(name)
    }

    /// The style of an element, or of the screen.
    pub fn of(&self, owner: Option<ElementId>) -> &Style {
        &self.computed[slot(owner)]
    }

    pub fn part(&self, target: Target) -> &Style {
        self.parts.get(&target).map_or(self.of(target.owner), |slot| &self.computed[*slot])
    }
}

/// About the most memory that presenting the elements and their parts to the sheets takes.
fn tree_bytes(model: &Model, state: &UiState) -> usize {
    const PER_NODE: usize = 700;
    let nodes = (0..model.args.len()).map(|id| 1 + model.widget(id).max_parts(model, id));
    (nodes.sum::<usize>() + state.menu.map_or(0, |_| MAX_CHOICES)) * PER_NODE
}

fn slot(owner: Option<ElementId>) -> usize {
    owner.map_or(0, |id| id + 1)
}

/// The elements and their parts as selectors see them.
pub struct StyleTree<'a> {
    pub model: &'a Model,
    pub state: &'a UiState,
    pub nodes: Vec<Element<'a>>,
    parts: HashMap<Target, usize>,
}

impl<'a> StyleTree<'a> {
    fn elements(&mut self, cascade: &Cascade) {
        let model = self.model;
        let state = self.state;
        self.nodes.push(Element {
            kind: ROOT,
            aliases: &ROOT_ALIASES,
            classes: vec!["default"],
            ..Element::default()
        });
        for (id, (element, args)) in model.document.elements.iter().zip(&model.args).enumerate() {
            let style = args.explicit(Arg::Style).map(|_| args.text(Arg::Style));
            let style =
                style.map(|name| if Styles::is_known(name, cascade) { name } else { "default" });
            let focus = state.focus == Some(id);
            self.nodes.push(Element {
                key: slot(Some(id)) as u64,
                parent: Some(slot(element.parent)),
                kind: element.kind.name(),
                id: element.name.as_deref(),
                classes: Vec::from_iter(style),
                attributes: self.attributes(id),
                state: ctxd_style::State {
                    focus,
                    disabled: !model.is_enabled(id),
                    checked: args.explicit(Arg::Value) == Some(&Value::Flag(true)),
                    ..Default::default()
                },
                hidden: !model.is_shown(id),
                ..Element::default()
            });
        }
        let ancestors_of = |target: Option<Target>| {
            let owner = target.filter(|target| target.part != Part::Chip).and_then(|t| t.owner);
            model
                .self_and_ancestors(owner)
                .filter(|id| model.is_enabled(*id))
                .map(|id| slot(Some(id)))
        };
        ancestors_of(state.hover).for_each(|slot| self.nodes[slot].state.hover = true);
        ancestors_of(state.active).for_each(|slot| self.nodes[slot].state.active = true);
    }

    /// The explicit arguments, with each boolean present only while it is on.
    fn attributes(&self, id: ElementId) -> Vec<(&'a str, Cow<'a, str>)> {
        let args = &self.model.args[id];
        let explicit = args.all_explicit().iter().filter_map(|(arg, value)| match value {
            Value::Text(text) => Some((arg.name(), Cow::from(&**text))),
            Value::Flag(_) if *arg != Arg::Value => None,
            Value::Array(_) => None,
            other => Some((arg.name(), other.to_string().into())),
        });
        let flags = args.kind.type_arguments().filter(|arg| *arg != Arg::Value && args.is_on(*arg));
        let states = [
            ("maximized", self.state.elements[id].maximized),
            ("focus-visible", self.state.focus == Some(id) && self.state.focus_visible),
            ("adjusting", self.state.focus == Some(id) && self.state.is_adjusting),
            ("open", self.state.menu.is_some_and(|menu| menu.owner == id)),
        ];
        let states = states.into_iter().filter_map(|(name, on)| on.then_some(name));
        let on = flags.map(|arg| arg.name()).chain(states);
        explicit.chain(on.map(|name| (name, "on".into()))).collect()
    }

    /// Adds a part under the node `parent`, and returns its index in `nodes`. `class` may be empty.
    pub fn add_node(
        &mut self,
        target: Target,
        parent: usize,
        kind: &'a str,
        class: &'a str,
    ) -> usize {
        let state = ctxd_style::State {
            hover: self.state.hover == Some(target),
            active: self.state.active == Some(target),
            disabled: self.nodes[parent].state.disabled,
            ..Default::default()
        };
        debug_assert!(
            VOCABULARY.parts.contains(&(self.nodes[parent].kind, kind)),
            "{kind} is not in a `Spec`"
        );
        self.parts.insert(target, self.nodes.len());
        self.nodes.push(Element {
            key: FixedState::default().hash_one(target),
            parent: Some(parent),
            kind,
            classes: Vec::from_iter(Some(class).filter(|class| !class.is_empty())),
            state,
            is_part: true,
            ..Element::default()
        });
        self.nodes.len() - 1
    }

    /// Adds a part directly under its element, and returns its index in `nodes`.
    pub fn add_part(&mut self, id: ElementId, part: Part, name: &'a str) -> usize {
        self.add_node(Target::of(id, part), slot(Some(id)), name, "")
    }

    /// Adds a part that has no hit area of its own, and so is in the same state as its element.
    pub fn add_passive_part(&mut self, id: ElementId, part: Part, name: &'a str) {
        let node = self.add_part(id, part, name);
        self.nodes[node].state = self.nodes[slot(Some(id))].state;
    }

    /// Adds a part of the screen that selectors find under the element `id`.
    pub fn add_overlay(&mut self, id: ElementId, part: Part, name: &'a str) -> usize {
        self.add_node(Target::screen(part), slot(Some(id)), name, "")
    }

    fn parts_of(&mut self, id: ElementId) {
        let widget = self.model.widget(id);
        if widget.spec().scrolling != Scrolling::None {
            for (axis, class) in [(X, "horizontal"), (Y, "vertical")] {
                self.add_node(Target::of(id, Part::Thumb(axis)), slot(Some(id)), "thumb", class);
            }
        }
        widget.add_parts(self, id);
    }

    fn overlays(&mut self) {
        let docked = self.state.docked(self.model);
        if !docked.is_empty() {
            let dock = self.add_node(Target::screen(Part::Dock), 0, "dock", "");
            docked
                .into_iter()
                .for_each(|id| _ = self.add_node(Target::of(id, Part::Chip), dock, "chip", ""));
        }
        if self.state.tooltip.is_some() {
            self.add_node(Target::screen(Part::Tooltip), 0, "tooltip", "");
        }
        if self.state.keyboard.is_some() {
            let keyboard = self.add_node(Target::screen(Part::Keyboard), 0, "keyboard", "");
            for (index, key) in
                self.state.keyboard.into_iter().flat_map(KeyboardPage::keys).enumerate()
            {
                let class = match key {
                    Key::Char(_) => "",
                    Key::Return => "return",
                    _ => "special",
                };
                self.add_node(Target::screen(Part::Key(index)), keyboard, "key", class);
            }
        }
    }
}
