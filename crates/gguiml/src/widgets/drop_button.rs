//! `drop-button`: shows the chosen option, and opens a menu of them all.

use ctxd_gguiml_lang::document::{ElementId, ResolvedArgs};
use ctxd_gguiml_lang::kinds::{chosen_index, options};
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::{Node, Rect};

use super::{KeyResponse, Layers, Scrolling, Spec, Tap, Widget};
use crate::icons;
use crate::interface::Interface;
use crate::view::decoration::{centered, margins};
use crate::view::typeset::text_align_fraction;
use crate::view::{LayoutContext, PaintContext, Part, StyleTree, Styles, Target};

pub struct DropButton;

impl Widget for DropButton {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::None,
            focusable: true,
            parts: &["arrow", "placeholder", "menu", "menu > option"],
            max_parts: 3,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_passive_part(id, Part::Arrow, "arrow");
        tree.add_passive_part(id, Part::Placeholder, "placeholder");
        let Some(menu) = tree.state.menu.filter(|menu| menu.owner == id) else { return };
        let args = &tree.model.args[id];
        let chosen = chosen_index(args);
        let frame = tree.add_overlay(id, Part::Menu, "menu");
        for (index, option) in options(args).into_iter().enumerate() {
            let node = tree.add_node(Target::screen(Part::Option(index)), frame, "option", "");
            let node = &mut tree.nodes[node];
            node.attributes = vec![("value", option.value.into())];
            node.state.checked = chosen == Some(index);
            node.state.focus = tree.state.focus_visible && menu.cursor == index;
        }
    }

    /// Fits every option, so that choosing one moves nothing.
    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        let args = &layout.model.args[id];
        let style = layout.styles.of(Some(id));
        let labels = options(args).into_iter().map(|option| option.label);
        let labels = labels.chain([shown_text(args), args.text(Arg::EmptyText)]);
        let widths = labels.map(|label| layout.typesetter.unwrapped(label, style).width);
        let text = widths.fold(0.0, f32::max).ceil();
        (text + arrow_room(layout.styles, id)).max(layout.children_width(id))
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        let row = layout.typesetter.row_height(layout.styles.of(Some(id)));
        row.max(layout.children_height(id, outer_width))
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, _: Rect) -> Layers {
        let args = &painter.model.args[id];
        let layout_box = &painter.layout.boxes[id];
        let line = Rect {
            top: layout_box.viewport.top,
            bottom: layout_box.viewport.bottom,
            ..layout_box.content
        };
        let (text, part) = match shown_text(args) {
            "" => (args.text(Arg::EmptyText), Part::Placeholder),
            text => (text, Part::Whole),
        };
        let style = painter.styles.part(Target::of(id, part));
        let area = Rect { right: line.right - arrow_room(painter.styles, id), ..line };
        let text = painter.caption(text, style, area, text_align_fraction(style));
        let style = painter.styles.part(Target::of(id, Part::Arrow));
        let size = icons::size(style);
        let square = centered(Rect { left: line.right - size, ..line }, [size; 2]);
        Layers::above(Node::container(vec![text, icons::draw("down", square, style)]))
    }

    fn tap(&self, interface: &mut Interface, id: ElementId, _: Tap) -> Option<ElementId> {
        interface.focus_by_tap(Some(id));
        interface.open_menu(id);
        None
    }

    fn key(&self, interface: &mut Interface, id: ElementId, name: &str) -> KeyResponse {
        if !matches!(name, "return" | "space") {
            return KeyResponse::Ignored;
        }
        interface.open_menu(id);
        KeyResponse::Handled
    }
}

/// The chosen option's label. A value that is no longer an option is shown as it is.
fn shown_text(args: &ResolvedArgs) -> &str {
    chosen_index(args).map_or(args.text(Arg::Value), |index| options(args)[index].label)
}

/// The width of the arrow, with the gap before it.
fn arrow_room(styles: &Styles, id: ElementId) -> f32 {
    let style = styles.part(Target::of(id, Part::Arrow));
    icons::size(style) + margins(style)[0].round()
}
