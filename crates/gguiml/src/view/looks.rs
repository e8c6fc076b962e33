//! Presents the elements and their parts to the style sheets, and keeps the computed styles.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use ctxd_lang::{Diagnostic, Position};
use ctxd_limits::memory::Claim;
use ctxd_style::{Cascade, Element, Style};
use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::chart::{self, MAX_STYLED_SERIES};
use super::{Control, Key, Page, Part, State, Target, X};
use crate::document::Id;
use crate::model::Model;
use crate::schema::{Arg, Kind};
use crate::value::Value;

pub struct Looks {
    /// The screen, each element in order, and then the parts.
    styles: Vec<Arc<Style>>,
    parts: HashMap<Target, usize>,
    /// When an animation next needs a frame.
    pub wake: Option<Duration>,
    /// Styling passed its limit, and later elements are unstyled.
    pub refusal: Option<Diagnostic>,
}

impl Looks {
    pub fn compute(model: &Model, state: &State, cascade: &mut Cascade, now: Duration) -> Self {
        let _room = match Claim::of(tree_bytes(model)) {
            Ok(room) => room,
            Err(short) => return Self::refused(model, short.to_string()),
        };
        let mut tree = Tree { model, state, nodes: Vec::new(), parts: HashMap::default() };
        tree.elements(cascade);
        (0..model.settings.len()).filter(|id| model.is_shown(*id)).for_each(|id| tree.parts_of(id));
        tree.overlays();
        let ctxd_style::Styled { mut styles, wake, refusal } = cascade.restyle(&tree.nodes, now);
        for (settings, style) in model.settings.iter().zip(&mut styles[1..]) {
            // The argument is the designer's word, which no sheet overrides.
            if settings.stated(Arg::Borderless) == Some(&Value::Flag(true)) {
                Arc::make_mut(style).border = Style::default().border;
            }
        }
        Self { styles, parts: tree.parts, wake, refusal }
    }

    fn refused(model: &Model, reason: String) -> Self {
        let styles = std::iter::repeat_n(Arc::default(), 1 + model.settings.len()).collect();
        let refusal = Some(Diagnostic::error(Position::START, reason));
        Self { styles, parts: HashMap::default(), wake: None, refusal }
    }

    /// Whether a style name means something, to a sheet or to ctxd itself.
    pub fn is_known(name: &str, cascade: &Cascade) -> bool {
        name == "default" || chart::Form::named(name).is_some() || cascade.knows_style(name)
    }

    /// The style of an element, or of the screen.
    pub fn of(&self, owner: Option<Id>) -> &Style {
        &self.styles[slot(owner)]
    }

    pub fn part(&self, target: Target) -> &Style {
        self.parts.get(&target).map_or(self.of(target.owner), |slot| &self.styles[*slot])
    }
}

/// About the most memory that presenting the elements and their parts to the sheets takes.
fn tree_bytes(model: &Model) -> usize {
    const PER_NODE: usize = 700;
    let nodes = model.settings.iter().map(|settings| match settings.kind {
        Kind::Label | Kind::Button | Kind::Rect => 1,
        Kind::Image | Kind::List | Kind::Table => 2,
        Kind::ScrollRect | Kind::Textbox => 4,
        Kind::Window => 8,
        Kind::Graph => 4 + MAX_STYLED_SERIES,
    });
    nodes.sum::<usize>() * PER_NODE
}

fn slot(owner: Option<Id>) -> usize {
    owner.map_or(0, |id| id + 1)
}

struct Tree<'a> {
    model: &'a Model,
    state: &'a State,
    nodes: Vec<Element<'a>>,
    parts: HashMap<Target, usize>,
}

impl<'a> Tree<'a> {
    fn elements(&mut self, cascade: &Cascade) {
        let (model, state) = (self.model, self.state);
        self.nodes.push(Element { kind: "screen", classes: vec!["default"], ..Element::default() });
        for (id, (element, settings)) in
            model.document.elements.iter().zip(&model.settings).enumerate()
        {
            let style = settings.stated(Arg::Style).map(|_| settings.text(Arg::Style));
            let style =
                style.map(|name| if Looks::is_known(name, cascade) { name } else { "default" });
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
                    disabled: !model.is_live(id),
                    ..Default::default()
                },
                hidden: !model.is_shown(id),
                ..Element::default()
            });
        }
        let under = |target: Option<Target>| {
            let owner = target.filter(|target| target.part != Part::Chip).and_then(|t| t.owner);
            model.lineage(owner).filter(|id| model.is_live(*id)).map(|id| slot(Some(id)))
        };
        under(state.hover).for_each(|slot| self.nodes[slot].state.hover = true);
        under(state.active).for_each(|slot| self.nodes[slot].state.active = true);
    }

    /// The stated arguments, with each boolean present only while it is on.
    fn attributes(&self, id: Id) -> Vec<(&'a str, Cow<'a, str>)> {
        let settings = &self.model.settings[id];
        let stated = settings.all_stated().iter().filter_map(|(arg, value)| match value {
            Value::Text(text) => Some((arg.name(), Cow::from(&**text))),
            Value::Flag(_) | Value::Array(_) => None,
            other => Some((arg.name(), other.to_string().into())),
        });
        let flags = settings.kind.type_arguments().iter().filter(|arg| settings.is_on(**arg));
        let states = [
            ("maximized", self.state.elements[id].maximized),
            ("focus-visible", self.state.focus == Some(id) && self.state.focus_visible),
        ];
        let states = states.into_iter().filter_map(|(name, on)| on.then_some(name));
        let on = flags.map(|arg| arg.name()).chain(states);
        stated.chain(on.map(|name| (name, "on".into()))).collect()
    }

    fn add(&mut self, target: Target, parent: usize, kind: &'a str, class: &'a str) -> usize {
        let state = ctxd_style::State {
            hover: self.state.hover == Some(target),
            active: self.state.active == Some(target),
            disabled: self.nodes[parent].state.disabled,
            focus: false,
        };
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

    fn add_to(&mut self, id: Id, part: Part, kind: &'a str, class: &'a str) -> usize {
        self.add(Target::of(id, part), slot(Some(id)), kind, class)
    }

    fn parts_of(&mut self, id: Id) {
        let model = self.model;
        if matches!(model.kind(id), Kind::Window | Kind::ScrollRect | Kind::Textbox) {
            for axis in 0..2 {
                let class = if axis == X { "horizontal" } else { "vertical" };
                self.add_to(id, Part::Thumb(axis), "thumb", class);
            }
        }
        match model.kind(id) {
            Kind::Window => {
                self.add_to(id, Part::Grip, "grip", "");
                let header = self.add_to(id, Part::Header, "header", "");
                for control in Control::of(model, id) {
                    let class = match control {
                        Control::Close => "close",
                        Control::Maximize => "maximize",
                        Control::Minimize => "minimize",
                    };
                    self.add(Target::of(id, Part::Control(control)), header, "control", class);
                }
            }
            Kind::Textbox | Kind::Image => {
                _ = self.add_to(id, Part::Placeholder, "placeholder", "")
            }
            Kind::List => _ = self.add_to(id, Part::Marker, "marker", ""),
            Kind::Table => _ = self.add_to(id, Part::Rule, "rule", ""),
            Kind::Graph => {
                self.add_to(id, Part::Rule, "rule", "");
                self.add_to(id, Part::Axis, "axis", "");
                self.add_to(id, Part::Legend, "legend", "");
                let names = chart::series_names(&model.settings[id].data());
                for (index, name) in names.into_iter().take(MAX_STYLED_SERIES).enumerate() {
                    let series = self.add_to(id, Part::Series(index), "series", "");
                    let number = (index + 1).to_string().into();
                    self.nodes[series].attributes = vec![("number", number), ("name", name.into())];
                }
            }
            Kind::Label | Kind::Button | Kind::Rect | Kind::ScrollRect => {}
        }
    }

    fn overlays(&mut self) {
        let docked = self.state.docked(self.model);
        if !docked.is_empty() {
            let dock = self.add(Target::screen(Part::Dock), 0, "dock", "");
            docked
                .into_iter()
                .for_each(|id| _ = self.add(Target::of(id, Part::Chip), dock, "chip", ""));
        }
        if self.state.tooltip.is_some() {
            self.add(Target::screen(Part::Tooltip), 0, "tooltip", "");
        }
        if self.state.keyboard.is_some() {
            let keyboard = self.add(Target::screen(Part::Keyboard), 0, "keyboard", "");
            for (index, key) in self.state.keyboard.into_iter().flat_map(Page::keys).enumerate() {
                let class = match key {
                    Key::Char(_) => "",
                    Key::Return => "return",
                    _ => "special",
                };
                self.add(Target::screen(Part::Key(index)), keyboard, "key", class);
            }
        }
    }
}
