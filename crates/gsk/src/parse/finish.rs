//! What happens when a node's block closes: defaults that depend on other values, and checks across them.

use std::rc::Rc;

use ctxd_lang::wording::quoted;

use super::{Parser, node_type};
use crate::report::{Class, Span};
use crate::table::{Kind, NodeType};
use crate::tree::{Node, Value};
use crate::value::glyphs::GlyphItem;
use crate::value::number;
use crate::value::path::Path;
use crate::value::rect::{Rect, RoundedRect};
use crate::value::script::Script;
use crate::value::texture::Texture;
use crate::value::transform::Transform;

impl Parser<'_> {
    /// `head` is where the node's type is written.
    #[inline(never)]
    pub(super) fn finish(
        &mut self,
        written: &'static NodeType,
        values: Vec<Value>,
        head: Span,
    ) -> Option<Rc<Node>> {
        let mut node = Node::new(written, values);
        match node.kind() {
            Kind::Clip if node.get::<RoundedRect>("clip").is_rounded() => {
                node.node_type = node_type(Kind::RoundedClip)
            }
            Kind::ColorMatrix => {
                node.set("matrix", Value::Transform(node.get::<Transform>("matrix").collapsed()))
            }
            Kind::RadialGradient | Kind::RepeatingRadialGradient
                if node
                    .find::<f32>("start")
                    .zip(node.find::<f32>("end"))
                    .is_some_and(|(start, end)| end <= start) =>
            {
                let message =
                    "a radial gradient's `end` must be above its `start`; this one is left out";
                self.tokens.report(Class::UnknownValue, self.tokens.span_from(head.start), message);
                return None;
            }
            Kind::Texture | Kind::TextureScale if node.find::<Rc<Texture>>("texture").is_none() => {
                node.set("texture", Value::Texture(Rc::new(Texture::checkerboard())));
            }
            Kind::Repeat => {
                for property in ["bounds", "child-bounds"] {
                    if node.find(property) == Some(&node.child("child").bounds) {
                        node.set(property, Value::Unset);
                    }
                }
            }
            Kind::Fill | Kind::Stroke => {
                if node.find::<Path>("path").is_none() {
                    node.set("path", Value::Path(star()));
                }
                let has_caps = node.kind() == Kind::Stroke && node.keyword("line-cap") != "butt";
                if !has_caps && let Some(path) = node.get::<Path>("path").without_dots() {
                    node.set("path", Value::Path(path));
                }
                if node.find::<Rc<Node>>("child").is_none() {
                    let child = match node.path_bounds() {
                        None if node.get::<Path>("path").is_listed => {
                            Rc::new(Node::new(node_type(Kind::Container), Vec::new()))
                        }
                        bounds => self.pink_node(bounds),
                    };
                    node.set("child", Value::Node(child));
                }
            }
            Kind::GlShader => {
                self.tokens.report(
                    Class::Notice,
                    head,
                    "shaders are not run; as in GTK, the node is drawn hot pink",
                );
            }
            Kind::Cairo => {
                if node.find::<Rc<Texture>>("pixels").is_none()
                    && let Some(script) = node.find::<Box<Script>>("script")
                    && let Some(problem) = &script.stopped_at
                {
                    let message = format!(
                        "the node has no `pixels`, and its script is drawn only up to {problem}"
                    );
                    self.tokens.report(Class::Notice, head, message);
                }
            }
            Kind::Text => {
                self.warn_of_missing_font(&node, head.clone());
                let resolved = resolve_glyphs(&mut node);
                if let Some(error) = node.measurer().font.store.borrow().error {
                    return self.tokens.refuse(head, error.into());
                }
                if let Err(problem) = resolved {
                    let message = format!("{problem}; a pink square takes the text's place");
                    self.tokens.report(Class::UnknownValue, self.tokens.previous_span(), message);
                    return Some(self.pink_node(None));
                }
            }
            _ => {}
        }
        Some(Rc::new(node.with_derived_fields()))
    }

    /// GTK's placeholder node, with its default bounds unless `bounds` are given.
    fn pink_node(&mut self, bounds: Option<Rect>) -> Rc<Node> {
        let color = node_type(Kind::Color);
        let mut node = Node::new(color, self.parse_builtin("", |parser| parser.properties(color)));
        if let Some(bounds) = bounds {
            node.set("bounds", Value::Rect(bounds));
        }
        Rc::new(node.with_derived_fields())
    }

    fn warn_of_missing_font(&mut self, text: &Node, head: Span) {
        let font = text.measurer().font;
        if let Some(family) = &font.missing_family
            && self.missing_families.insert(family.clone())
        {
            let message = format!(
                "the font {} is missing, and its glyph IDs mean nothing in {}, which stands in; \
                 install it, name its folder with --font-dir, or embed it",
                quoted(family),
                font.font.family().unwrap_or_default(),
            );
            self.tokens.report(Class::Notice, head, message);
        }
    }
}

/// Why a text node cannot be drawn.
#[derive(Debug, thiserror::Error)]
enum TextError {
    #[error("the font has no glyph for {0:?}")]
    MissingGlyph(char),
    #[error("the font has no size")]
    NoSize,
    #[error("none of these glyphs has any ink")]
    NoInk,
}

fn resolve_glyphs(text: &mut Node) -> Result<(), TextError> {
    let measurer = text.measurer();
    let glyphs = measurer.resolve(text.get::<Vec<GlyphItem>>("glyphs"));
    let glyphs = glyphs.map_err(TextError::MissingGlyph)?;
    if measurer.font.description.size == 0 {
        return Err(TextError::NoSize);
    }
    // Glyph ids mean nothing in a fallback font, so blank glyphs are no error there.
    if measurer.bounds(&glyphs).is_none() && measurer.font.missing_family.is_none() {
        return Err(TextError::NoInk);
    }
    text.set("glyphs", Value::Glyphs(glyphs));
    Ok(())
}

/// GTK's default path.
fn star() -> Path {
    let corner = |index: u8| {
        let (sin, cos) = (f64::from(index) * 144.0).to_radians().sin_cos();
        format!("{} {}", 25.0 + 25.0 * sin, 25.0 - 25.0 * cos)
    };
    Path::parse(&format!("M {} Z", number::join((0..5).map(corner), " L "))).unwrap_or_default()
}
