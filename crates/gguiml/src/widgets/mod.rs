//! The element types. Each implements [`Widget`] in a module of its own, and is listed once, below.
//!
//! Their names and arguments belong to the language, and are in [`ctxd_gguiml_lang::kinds`].

mod container;
mod drop_button;
mod gauge;
mod graph;
mod image;
mod label;
mod level;
mod list;
mod pages;
mod progress;
mod slider;
mod table;
pub mod textbox;
mod toggle;
mod widget;
mod window;

use ctxd_gguiml_lang::kinds::WidgetKind;

pub use graph::ChartType;
pub use widget::{Drag, DragPhase, DragStart, KeyResponse, Layers, Scrolling, Spec, Tap, Widget};

pub fn widget(kind: WidgetKind) -> &'static dyn Widget {
    match kind {
        WidgetKind::Window => &window::Window,
        WidgetKind::Table => &table::Table,
        WidgetKind::Label => &label::Label,
        WidgetKind::Textbox => &textbox::Textbox,
        WidgetKind::Button => &label::Button,
        WidgetKind::Image => &image::Image,
        WidgetKind::Rect => &container::PlainRect,
        WidgetKind::ScrollRect => &container::ScrollRect,
        WidgetKind::Graph => &graph::Graph,
        WidgetKind::List => &list::List,
        WidgetKind::Slider => &slider::Slider,
        WidgetKind::Progress => &progress::Progress,
        WidgetKind::Gauge => &gauge::Gauge,
        WidgetKind::Switch => &toggle::Toggle::Switch,
        WidgetKind::Checkbox => &toggle::Toggle::Checkbox,
        WidgetKind::DropButton => &drop_button::DropButton,
        WidgetKind::Pages => &pages::Pages,
    }
}
