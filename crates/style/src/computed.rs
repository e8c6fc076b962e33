//! From the declarations that match an element to its computed values.

use std::sync::{Arc, LazyLock};

use ctxd_lang::value_syntax::tokens::tokenize;

use super::animation::{Animation, Blend};
use super::budget::StyleBudget;
use super::declaration::{Declaration, Declared};
use super::document::Bindings;
use super::media::Media;
use super::properties::{CascadeKeyword, Context, Specified, Value, Values, longhands};
use super::style::Style;
use super::variables::{Scope, Variables};

/// What computing a style costs in steps, before the length of its values is counted.
const STEPS_PER_STYLE: usize = 200;
/// What validating a byte of a value costs in steps.
const STEPS_TO_VALIDATE: usize = 8;

/// All that is known of an element's style. Elements that are styled alike share one.
#[derive(Debug)]
pub struct Computed {
    pub style: Arc<Style>,
    pub animations: Vec<Animation>,
    values: Values,
    /// The winning text for each longhand.
    specified: Vec<Option<Arc<str>>>,
    variables: Option<Arc<Variables>>,
    /// The font size of the root, or `None` above the root.
    rem: Option<f32>,
}

/// What a root inherits from.
pub static INITIAL: LazyLock<Arc<Computed>> = LazyLock::new(|| {
    let initial = longhands().iter().map(|longhand| {
        (longhand.read)(&tokenize(longhand.initial), &Context::ANY).expect("initial values compute")
    });
    let values = Values(initial.collect());
    Arc::new(Computed {
        style: Arc::new(values.style()),
        animations: Vec::new(),
        specified: vec![None; values.0.len()],
        values,
        variables: None,
        rem: None,
    })
});

/// The offsets and declarations of the `@keyframes` rule of a name.
pub type FindKeyframes<'a> = &'a dyn Fn(&str) -> Option<Vec<(f64, &'a [Declaration])>>;

/// What stays the same throughout one restyle.
pub struct Environment<'a> {
    pub media: Media,
    pub bindings: &'a Bindings,
    pub budget: &'a StyleBudget,
    pub keyframes: FindKeyframes<'a>,
}

impl Environment<'_> {
    /// `declarations` run from the weakest to the strongest.
    pub fn compute(&self, declarations: &[&Declaration], parent: &Computed) -> Computed {
        let mut own = super::variables::OwnVariables::default();
        for declaration in declarations {
            match &declaration.value {
                Declared::Custom { name, text } if text == "inherit" || text == "unset" => {
                    own.remove(name.as_str());
                }
                Declared::Custom { name, text } => drop(own.insert(name, text)),
                _ => {}
            }
        }
        let inherited = parent.variables.as_ref();
        let scope = Scope { bindings: self.bindings, own: &own, inherited, budget: self.budget };

        let mut specified = vec![None; longhands().len()];
        for (index, text) in self.specified_values(declarations.iter().copied(), &scope) {
            specified[index] = Some(text);
        }
        let mut computed = self.with_values(specified, &[], parent);
        computed.variables = scope.inherited_by_children();
        computed.animations = Animation::all(&computed.values, |name| {
            let frames = (self.keyframes)(name)?.into_iter();
            Some(
                frames
                    .map(|(offset, frame)| (offset, self.specified_values(frame, &scope)))
                    .collect(),
            )
        });
        computed
    }

    /// `base` with some of its values replaced by what its animations give.
    pub fn animate(&self, base: &Computed, blends: &[Blend<'_>], parent: &Computed) -> Computed {
        let computed = self.with_values(base.specified.clone(), blends, parent);
        Computed { variables: base.variables.clone(), ..computed }
    }

    /// A declaration that its variables make invalid is passed over, like any other invalid one.
    fn specified_values<'d>(
        &self,
        declarations: impl IntoIterator<Item = &'d Declaration>,
        scope: &Scope<'_>,
    ) -> Specified {
        let mut specified = Vec::new();
        for declaration in declarations {
            match &declaration.value {
                _ if !self.budget.spend(STEPS_TO_VALIDATE) => break,
                Declared::Longhands(longhands) => specified.extend_from_slice(longhands),
                Declared::Pending(property, text) => {
                    let Ok(text) = scope.substitute(text) else { continue };
                    self.budget.spend(text.len() * STEPS_TO_VALIDATE);
                    specified.extend(property.expand(&text).unwrap_or_default());
                }
                Declared::Custom { .. } => {}
            }
        }
        specified
    }

    fn with_values(
        &self,
        specified: Vec<Option<Arc<str>>>,
        blends: &[Blend<'_>],
        parent: &Computed,
    ) -> Computed {
        self.budget.spend(STEPS_PER_STYLE);
        let mut context = Context {
            units: self.media.units(),
            current_color: parent.style.color,
            inherited_weight: parent.style.font.weight,
            dark: self.media.dark,
        };
        context.units.em = parent.style.font.size;
        context.units.rem = parent.rem.unwrap_or(context.units.rem);

        let mut values = Vec::with_capacity(specified.len());
        for (index, text) in specified.iter().enumerate() {
            let mut value = self.value(index, text.as_deref(), &context, parent);
            // Of several animations of one property, the last wins.
            if let Some(blend) = blends.iter().rfind(|blend| blend.longhand == index) {
                let [from, to] = [blend.from, blend.to].map(|end| match end {
                    Some(_) => self.value(index, end, &context, parent),
                    None => value.clone(),
                });
                value = from.blend(&to, blend.progress);
            }
            match (longhands()[index].name.as_str(), &value) {
                ("font-size", Value::Number(size)) => {
                    context.units.em = size.max(0.0);
                    context.units.rem = parent.rem.unwrap_or(context.units.em);
                }
                ("color", Value::Color(color)) => context.current_color = *color,
                _ => {}
            }
            values.push(value);
        }
        let values = Values(values);
        let style = Arc::new(values.style());
        let rem = Some(context.units.rem);
        Computed { style, animations: Vec::new(), values, specified, variables: None, rem }
    }

    fn value(
        &self,
        index: usize,
        text: Option<&str>,
        context: &Context,
        parent: &Computed,
    ) -> Value {
        let longhand = &longhands()[index];
        self.budget.spend(text.map_or(0, str::len));
        let tokens = tokenize(text.unwrap_or(""));
        let keyword =
            if text.is_some() { CascadeKeyword::of(&tokens) } else { Some(CascadeKeyword::Unset) };
        match keyword {
            None if let Some(value) = (longhand.read)(&tokens, context) => value,
            Some(CascadeKeyword::Inherit) => parent.values.0[index].clone(),
            None | Some(CascadeKeyword::Unset) if longhand.inherited => {
                parent.values.0[index].clone()
            }
            _ if longhand.initial == "currentColor" => Value::Color(context.current_color),
            _ => INITIAL.values.0[index].clone(),
        }
    }
}
