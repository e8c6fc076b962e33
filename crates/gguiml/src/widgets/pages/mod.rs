//! `pages`: shows one child at a time, chosen by a tab, a swipe or a key.

mod tabs;

use std::ops::Range;

use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::kinds::{page_named, page_value};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::{Appearance, Value};
use ctxd_scene::{Node, Rect};

use super::{Drag, DragPhase, DragStart, KeyResponse, Scrolling, Spec, Tap, Widget};
use crate::interface::Interface;
use crate::model::Model;
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Target, X};

/// A swipe turns the page if it covers this share of the width, or this many pixels.
const SWIPE_FRACTION: f32 = 0.15;
const SWIPE_PIXELS: f32 = 48.0;

pub struct Pages;

impl Widget for Pages {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: false,
            parts: &["tabs", "tabs > tab"],
            max_parts: 1,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        let model = tree.model;
        if !model.args[id].is_on(Arg::Tabs) {
            return;
        }
        let strip = tree.add_part(id, Part::Tabs, "tabs");
        let current = current(model, id);
        let shows_focus = tree.state.focus == Some(id) && tree.state.focus_visible;
        for index in available(model, id) {
            let node = tree.add_node(Target::of(id, Part::Tab(index)), strip, "tab", "");
            let node = &mut tree.nodes[node];
            node.attributes = vec![("name", page_value(&model.document, id, index).into())];
            node.state.checked = current == Some(index);
            node.state.focus = node.state.checked && shows_focus;
        }
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        tabs::width(layout, id).max(layout.children_width(id))
    }

    fn max_parts(&self, model: &Model, id: ElementId) -> usize {
        self.spec().max_parts + model.document.elements[id].children.len()
    }

    fn is_tab_stop(&self) -> bool {
        true
    }

    fn placed_children(&self, model: &Model, id: ElementId) -> Range<usize> {
        current(model, id).map_or(0..0, |index| index..index + 1)
    }

    fn header_height(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        tabs::height(layout, id)
    }

    fn decorate(
        &self,
        painter: &mut PaintContext,
        id: ElementId,
        content: Node,
        visible: Rect,
    ) -> Node {
        let content = content.clipped(painter.layout.boxes[id].viewport);
        Node::container(vec![content, tabs::paint(painter, id, visible)])
    }

    fn tap(&self, interface: &mut Interface, id: ElementId, tap: Tap) -> Option<ElementId> {
        let Part::Tab(index) = tap.part else {
            interface.focus_by_tap(None);
            return None;
        };
        interface.focus_by_tap(Some(id));
        turn_to(interface, id, Some(index)).then_some(id)
    }

    fn accepts_drag(&self, interface: &Interface, id: ElementId, start: DragStart) -> bool {
        matches!(start, DragStart::Along { axis: X, .. })
            && available(&interface.model, id).nth(1).is_some()
    }

    /// The page turns at the release and does not slide, since a slow display could not follow that.
    fn drag(&self, interface: &mut Interface, id: ElementId, drag: Drag) {
        interface.hide_tooltip();
        let needed = (drag.start_rect.width() * SWIPE_FRACTION).min(SWIPE_PIXELS);
        if drag.phase == DragPhase::Release && drag.distance[X].abs() >= needed {
            let next = beside_current(&interface.model, id, drag.distance[X] < 0.0);
            if turn_to(interface, id, next) {
                interface.fire(id);
            }
        }
    }

    fn key(&self, interface: &mut Interface, id: ElementId, name: &str) -> KeyResponse {
        let model = &interface.model;
        let wanted = match name {
            "left" => beside_current(model, id, false),
            "right" => beside_current(model, id, true),
            "up" | "down" if interface.state.is_adjusting => {
                beside_current(model, id, name == "down")
            }
            "home" => available(model, id).next(),
            "end" => available(model, id).next_back(),
            "return" => return KeyResponse::Adjust,
            _ => return KeyResponse::Ignored,
        };
        if turn_to(interface, id, wanted) { KeyResponse::Fire(id) } else { KeyResponse::Handled }
    }

    fn focus_rect(&self, interface: &mut Interface, id: ElementId) -> Rect {
        let layout_box = &interface.layout.boxes[id];
        Rect { bottom: layout_box.viewport.top, ..layout_box.rect }
    }
}

fn is_available(model: &Model, id: ElementId, index: usize) -> bool {
    model.args[model.document.elements[id].children[index]].appearance() != Appearance::Invisible
}

/// The indices of the children that are not `invisible` themselves.
fn available(model: &Model, id: ElementId) -> impl DoubleEndedIterator<Item = usize> {
    (0..model.document.elements[id].children.len())
        .filter(move |index| is_available(model, id, *index))
}

/// The page that `value` names, or the first if that one cannot be shown.
fn current(model: &Model, id: ElementId) -> Option<usize> {
    let named = page_named(&model.document, id, model.args[id].text(Arg::Value));
    named.filter(|index| is_available(model, id, *index)).or_else(|| available(model, id).next())
}

fn beside_current(model: &Model, id: ElementId, forwards: bool) -> Option<usize> {
    let current = current(model, id)?;
    match forwards {
        true => available(model, id).find(|index| *index > current),
        false => available(model, id).rfind(|index| *index < current),
    }
}

/// Returns whether another page is now shown.
fn turn_to(interface: &mut Interface, id: ElementId, index: Option<usize>) -> bool {
    let model = &interface.model;
    let Some(index) = index.filter(|_| index != current(model, id)) else { return false };
    let value = Value::text(&page_value(&model.document, id, index));
    interface.set_value(id, value)
}
