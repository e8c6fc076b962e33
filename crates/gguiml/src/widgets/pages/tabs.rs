//! The strip of tabs above a page.

use ctxd_gguiml_lang::choices::choices;
use ctxd_gguiml_lang::document::ElementId;
use ctxd_gguiml_lang::schema::Arg;
use ctxd_scene::{Node, Rect};

use super::{available, current, page_value};
use crate::model::Model;
use crate::view::decoration::{
    border_and_padding, border_widths, empty_size, inset, margins, snapped, styled_box,
};
use crate::view::{LayoutContext, PaintContext, Part, Styles, Target, Typesetter, X, Y};

/// No tab is squeezed below this width, in `em`. The strip shows those around the current one instead.
const MIN_WIDTH: f32 = 3.5;
/// What a squeezed tab keeps of its padding on each side.
const TEXT_CLEARANCE: f32 = 2.0;

struct Tab {
    /// The index of its page among the children.
    index: usize,
    title: String,
    width: f32,
}

/// Every tab, as wide as its title.
fn natural_tabs(
    model: &Model,
    styles: &Styles,
    typesetter: &mut Typesetter,
    id: ElementId,
) -> Vec<Tab> {
    let args = &model.args[id];
    let titles = choices(args.explicit(Arg::Titles));
    let tab = |index: usize| {
        let title = match titles.get(index) {
            Some(title) => title.label.to_owned(),
            None => title_from_name(&page_value(&model.document, id, index)),
        };
        let style = styles.part(Target::of(id, Part::Tab(index)));
        let [left, _, right, _] = margins(style);
        let width =
            typesetter.unwrapped(&title, style).width.ceil() + empty_size(style)[X] + left + right;
        Tab { index, title, width }
    };
    available(model, id).filter(|_| args.is_on(Arg::Tabs)).map(tab).collect()
}

/// `living-room` becomes `Living room`.
fn title_from_name(name: &str) -> String {
    let mut letters = name.chars().map(|c| if matches!(c, '-' | '_') { ' ' } else { c });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn width(layout: &mut LayoutContext, id: ElementId) -> f32 {
    let tabs = natural_tabs(layout.model, layout.styles, layout.typesetter, id);
    tabs.iter().map(|tab| tab.width).sum()
}

pub fn height(layout: &mut LayoutContext, id: ElementId) -> f32 {
    let has_tabs = layout.model.args[id].is_on(Arg::Tabs);
    let Some(index) = current(layout.model, id).filter(|_| has_tabs) else { return 0.0 };
    let [strip, tab] =
        [Part::Tabs, Part::Tab(index)].map(|part| layout.styles.part(Target::of(id, part)));
    let [_, top, _, bottom] = margins(tab);
    (layout.typesetter.row_height(tab) + empty_size(tab)[Y] + top + bottom + empty_size(strip)[Y])
        .round()
}

/// Makes `tabs` fill `room`: equal if every title then fits, and fewer if they cannot all be read.
fn fit(tabs: &mut Vec<Tab>, current: usize, room: f32, least: f32) {
    let total = |tabs: &[Tab]| tabs.iter().map(|tab| tab.width).sum::<f32>();
    // With three, there is always a way to the previous page and to the next.
    let most = ((room / least) as usize).max(3);
    if total(tabs) > room && tabs.len() > most {
        let place = tabs.partition_point(|tab| tab.index < current);
        tabs.drain(..place.saturating_sub(most / 2).min(tabs.len() - most));
        tabs.truncate(most);
    }
    let equal = room / tabs.len() as f32;
    let all_fit = tabs.iter().all(|tab| tab.width <= equal);
    let scale = room / total(tabs).max(1.0);
    tabs.iter_mut().for_each(|tab| tab.width = if all_fit { equal } else { tab.width * scale });
}

pub fn paint(painter: &mut PaintContext, id: ElementId, visible: Rect) -> Node {
    let mut tabs = natural_tabs(painter.model, painter.styles, painter.typesetter, id);
    let Some(current) = current(painter.model, id).filter(|_| !tabs.is_empty()) else {
        return Node::empty();
    };
    let layout_box = &painter.layout.boxes[id];
    let inside = inset(layout_box.rect, border_widths(painter.styles.of(Some(id))));
    let strip = Rect { bottom: layout_box.viewport.top, ..inside };
    let strip_style = painter.styles.part(Target::of(id, Part::Tabs));
    let mut slot = inset(strip, border_and_padding(strip_style));
    fit(&mut tabs, current, slot.width(), MIN_WIDTH * strip_style.font.size);
    let mut nodes = Vec::new();
    for Tab { index, title, width } in tabs {
        slot.right = slot.left + width;
        let target = Target::of(id, Part::Tab(index));
        let style = painter.styles.part(target);
        painter.add_hit(target, Rect { top: strip.top, bottom: strip.bottom, ..slot }, visible);
        let rect = snapped(inset(slot, margins(style)));
        let line = inset(rect, border_and_padding(style));
        let area =
            Rect { left: rect.left + TEXT_CLEARANCE, right: rect.right - TEXT_CLEARANCE, ..line };
        let title = painter.caption(&title, style, area, 0.5);
        nodes.push(styled_box(style, rect, title));
        slot.left = slot.right;
    }
    styled_box(strip_style, strip, Node::container(nodes))
}
