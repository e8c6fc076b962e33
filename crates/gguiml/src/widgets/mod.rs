//! The element types. Each implements [`Widget`] in a module of its own, and is listed once, below.
//!
//! A new widget also needs a variant of [`Arg`] for each argument name that no other widget has, a
//! variant of [`Part`](crate::view::Part) for each new kind of part, and its look in `theme.css`.

mod container;
pub mod drop_button;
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

pub use graph::ChartType;
pub use widget::{
    Drag, DragPhase, DragStart, KeyResponse, Layers, Scrolling, Spec, Tap, TypeArgument, Widget,
};

use crate::schema::Arg;

macro_rules! widgets {
    ($($variant:ident = $name:literal => $widget:path,)*) => {
        /// An element's type.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum WidgetKind { $($variant,)* }

        impl WidgetKind {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name in documents and selectors.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn widget(self) -> &'static dyn Widget {
                match self { $(Self::$variant => &$widget,)* }
            }
        }
    };
}

widgets! {
    Window = "window" => window::Window,
    Table = "table" => table::Table,
    Label = "label" => label::Label,
    Textbox = "textbox" => textbox::Textbox,
    Button = "button" => label::Button,
    Image = "image" => image::Image,
    Rect = "rect" => container::PlainRect,
    ScrollRect = "scroll-rect" => container::ScrollRect,
    Graph = "graph" => graph::Graph,
    List = "list" => list::List,
    Slider = "slider" => slider::Slider,
    Progress = "progress" => progress::Progress,
    Gauge = "gauge" => gauge::Gauge,
    Switch = "switch" => toggle::Toggle::Switch,
    Checkbox = "checkbox" => toggle::Toggle::Checkbox,
    DropButton = "drop-button" => drop_button::DropButton,
    Pages = "pages" => pages::Pages,
}

/// Types from later versions of the language. They are discarded with a warning.
pub const UNSUPPORTED_TYPES: [&str; 1] = ["break"];

impl WidgetKind {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    pub fn spec(self) -> &'static Spec {
        self.widget().spec()
    }

    /// The arguments that its `TYPEARG` line takes.
    pub fn type_arguments(self) -> impl Iterator<Item = Arg> + Clone {
        self.spec().arguments.iter().map(|argument| argument.arg)
    }

    pub fn type_argument(self, arg: Arg) -> Option<&'static TypeArgument> {
        self.spec().arguments.iter().find(|argument| argument.arg == arg)
    }

    /// Whether it takes `arg`, on its element line or as a type argument.
    pub fn has(self, arg: Arg) -> bool {
        !arg.is_type_argument() || self.type_argument(arg).is_some()
    }
}
