//! `textbox`: editable text, which scrolls rather than wraps.

mod edit;
mod mask;

use ctxd_gguiml_lang::document::{ElementId, ResolvedArgs};
use ctxd_gguiml_lang::kinds::WidgetKind;
use ctxd_gguiml_lang::limits::MAX_STRING;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_gguiml_lang::value::Value;
use ctxd_scene::{Node, Rect};
use ctxd_style::Style;
use edit::{Edit, Editor};
use mask::Shown;

use super::{KeyResponse, Layers, Scrolling, Spec, Tap, Widget};
use crate::interface::Interface;
use crate::view::decoration::color;
use crate::view::typeset::TextBlock;
use crate::view::{
    KeyboardPage, LayoutBox, LayoutContext, PaintContext, Part, StyleTree, Target, Typesetter,
    Vec2, X, Y,
};

/// On a screen lower than this, the keypad has two rows rather than four.
const MIN_HEIGHT_FOR_KEYPAD: f32 = 200.0;
const CARET_WIDTH: f32 = 2.0;
/// The least width of a text box that fits its content, in `em`.
const MIN_WIDTH: f32 = 4.0;

pub struct Textbox;

impl Widget for Textbox {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec {
            child_alignment: Spec::CENTERED,
            scrolling: Scrolling::Text,
            focusable: true,
            parts: &["placeholder"],
            max_parts: 3,
        };
        &SPEC
    }

    fn add_parts(&self, tree: &mut StyleTree, id: ElementId) {
        tree.add_part(id, Part::Placeholder, "placeholder");
    }

    fn content_width(&self, layout: &mut LayoutContext, id: ElementId) -> f32 {
        let shown = Shown::of(&layout.model.args[id]);
        let text = layout.typesetter.unwrapped(&shown.text, layout.styles.of(Some(id))).width;
        let placeholder = layout.text_width(id, Arg::EmptyText, Part::Whole);
        let least = MIN_WIDTH * layout.styles.of(Some(id)).font.size;
        (text.max(placeholder).max(least) + CARET_WIDTH).max(layout.children_width(id))
    }

    fn content_height(&self, layout: &mut LayoutContext, id: ElementId, outer_width: f32) -> f32 {
        let shown = Shown::of(&layout.model.args[id]);
        let paragraph = layout.typesetter.unwrapped(&shown.text, layout.styles.of(Some(id)));
        paragraph.height().max(layout.children_height(id, outer_width))
    }

    fn place_content(&self, layout: &mut LayoutContext, id: ElementId, _: Rect) {
        layout.place_children(id);
        let args = &layout.model.args[id];
        let is_one_line = max_lines(args) == Some(1);
        let (mut area, fractions) = layout.text_area(id, if is_one_line { 0.5 } else { 0.0 });
        let paragraph =
            layout.typesetter.unwrapped(&Shown::of(args).text, layout.styles.of(Some(id)));
        let content = layout.boxes[id].content;
        let across = paragraph.width + CARET_WIDTH - content.width();
        let down =
            if paragraph.rows.len() > 1 { paragraph.height() - content.height() } else { 0.0 };
        let [dx, dy] = layout.set_scroll_range(id, [across, down]);
        let layout_box = &mut layout.boxes[id];
        area.right += layout_box.range[X] - CARET_WIDTH;
        area.bottom += layout_box.range[Y];
        layout_box.text = Some(TextBlock::new(paragraph, area.translate(-dx, -dy), fractions));
        layout_box.hides_scroll_bars = is_one_line;
    }

    fn paint(&self, painter: &mut PaintContext, id: ElementId, visible: Rect) -> Layers {
        Layers::above(paint_text(painter, id, visible))
    }

    fn tap(&self, interface: &mut Interface, id: ElementId, tap: Tap) -> Option<ElementId> {
        if tap.part == Part::Whole {
            interface.focus(Some(id), false);
            let offset = offset_at(interface, id, tap.at);
            interface.move_caret(offset);
            let page = keyboard_page(interface, id);
            interface.show_keyboard(tap.touch.then_some(page));
        }
        None
    }

    fn key(&self, interface: &mut Interface, id: ElementId, name: &str) -> KeyResponse {
        match name {
            _ if edit(interface, id, name) => KeyResponse::Handled,
            "return" => {
                default_button(interface, id).map_or(KeyResponse::Handled, KeyResponse::Fire)
            }
            _ => KeyResponse::Ignored,
        }
    }

    fn focus_rect(&self, interface: &mut Interface, id: ElementId) -> Rect {
        let Interface { model, state, styles, layout, typesetter, .. } = interface;
        caret_rect(&layout.boxes[id], &model.args[id], state.caret, styles.of(Some(id)), typesetter)
    }
}

/// The page of the on-screen keyboard that a touch brings up.
fn keyboard_page(interface: &Interface, id: ElementId) -> KeyboardPage {
    if interface.model.args[id].text(Arg::Keyboard) != "numeric" {
        interface.state.keyboard.filter(|page| !page.is_keypad()).unwrap_or(KeyboardPage::Lower)
    } else if interface.layout.screen.height() < MIN_HEIGHT_FOR_KEYPAD {
        KeyboardPage::FlatKeypad
    } else {
        KeyboardPage::Keypad
    }
}

/// How many lines a text box takes; `None` for any number.
fn max_lines(args: &ResolvedArgs) -> Option<usize> {
    match args.get(Arg::MaxLines) {
        Value::Number(lines) => lines.amount().map(|lines| lines as usize),
        _ => None,
    }
}

fn paint_text(painter: &mut PaintContext, id: ElementId, visible: Rect) -> Node {
    let layout_box = &painter.layout.boxes[id];
    let style = painter.styles.of(Some(id));
    let (Some(block), args) = (&layout_box.text, &painter.model.args[id]) else {
        return Node::empty();
    };
    let text = args.text(Arg::Text);
    let mut nodes = vec![match text {
        "" => {
            let style = painter.styles.part(Target::of(id, Part::Placeholder));
            painter.caption(args.text(Arg::EmptyText), style, block.area, block.fraction)
        }
        _ => block.draw(style, visible),
    }];
    if painter.state.focus == Some(id) {
        let caret = caret_rect(layout_box, args, painter.state.caret, style, painter.typesetter);
        nodes.push(Node::fill(caret, color(style.accent_color.unwrap_or(style.color))));
    }
    Node::container(nodes)
}

/// The caret before byte `offset` of the text.
fn caret_rect(
    layout_box: &LayoutBox,
    args: &ResolvedArgs,
    offset: usize,
    style: &Style,
    typesetter: &mut Typesetter,
) -> Rect {
    let Some(block) = &layout_box.text else { return Rect::EMPTY };
    let shown = Shown::of(args);
    let offset = shown.offset(offset);
    let rows = &block.paragraph.rows;
    let index = rows.partition_point(|row| row.range.end < offset).min(rows.len() - 1);
    let before = shown.text.get(rows[index].range.start..offset).unwrap_or_default();
    let row = block.row_box(index);
    let left = (row.left + typesetter.width(before, style)).round();
    Rect { left, right: left + CARET_WIDTH, ..row }
}

/// The byte offset in the text that is nearest to a point.
fn offset_at(interface: &mut Interface, id: ElementId, [x, y]: Vec2) -> usize {
    let Some(block) = &interface.layout.boxes[id].text else { return 0 };
    let index = block.row_at(y + interface.layout.pan);
    let style = interface.styles.of(Some(id));
    let range = block.paragraph.rows[index].range.clone();
    let shown = Shown::of(&interface.model.args[id]);
    let line = shown.text.get(range.clone()).unwrap_or_default();
    let x = x - block.row_box(index).left;
    let before = interface.typesetter.fitting_prefix(line, style, x);
    let after = line.ceil_char_boundary(before + 1);
    let [left, right] = [before, after].map(|end| interface.typesetter.width(&line[..end], style));
    shown.real_offset(range.start + if x - left <= right - x { before } else { after })
}

/// Applies a key to the text and the caret. Returns false if it is not an editing key.
pub fn edit(interface: &mut Interface, id: ElementId, key: &str) -> bool {
    let args = &interface.model.args[id];
    let text = args.text(Arg::Text);
    let editor = Editor { text, caret: interface.state.caret, max_lines: max_lines(args) };
    match editor.key(key) {
        None => return false,
        Some(Edit::Move(caret)) => interface.move_caret(caret),
        Some(Edit::Replace(range, new)) => {
            let text = [&text[..range.start], &new, &text[range.end..]].concat();
            if text.len() <= MAX_STRING
                && interface.model.set_by_user(id, Arg::Text, Value::text(&text))
            {
                interface.move_caret(range.start + new.len());
                interface.model_changed();
            }
        }
    }
    true
}

/// What Enter presses from a one-line text box: the next `'primary'` button in its window.
pub fn default_button(interface: &Interface, textbox: ElementId) -> Option<ElementId> {
    let model = &interface.model;
    let window = |id| model.self_and_ancestors(Some(id)).find(|id| model.widget(*id).is_window());
    let is_primary = |id: &ElementId| {
        model.kind(*id) == WidgetKind::Button && model.args[*id].text(Arg::Style) == "primary"
    };
    let mut buttons = (textbox..model.args.len()).chain(0..textbox).filter(is_primary);
    let next = buttons.find(|id| model.is_shown(*id) && window(*id) == window(textbox))?;
    (model.is_enabled(next) && max_lines(&model.args[textbox]) == Some(1)).then_some(next)
}
