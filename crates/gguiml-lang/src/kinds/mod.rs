//! The element types: their names, their arguments, and the rules that join those.

mod arguments;
mod rules;

use arguments::TypeArgument;
pub use rules::{chosen_index, grid, options, page_named, page_value};

use crate::schema::Arg;

macro_rules! kinds {
    ($($variant:ident = $name:literal,)*) => {
        /// An element's type.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum WidgetKind { $(#[doc = concat!("`", $name, "`")] $variant,)* }

        impl WidgetKind {
            /// Every type.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name in documents and selectors.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

kinds! {
    Window = "window",
    Table = "table",
    Label = "label",
    Textbox = "textbox",
    Button = "button",
    Image = "image",
    Rect = "rect",
    ScrollRect = "scroll-rect",
    Graph = "graph",
    List = "list",
    Slider = "slider",
    Progress = "progress",
    Gauge = "gauge",
    Switch = "switch",
    Checkbox = "checkbox",
    DropButton = "drop-button",
    Pages = "pages",
}

/// Types from later versions of the language. They are discarded with a warning.
pub(crate) const UNSUPPORTED_TYPES: [&str; 1] = ["break"];

impl WidgetKind {
    /// The type that has this name in documents.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// The arguments that its `TYPEARG` line takes.
    pub fn type_arguments(self) -> impl Iterator<Item = Arg> + Clone {
        self.arguments().iter().map(|argument| argument.arg)
    }

    pub(crate) fn type_argument(self, arg: Arg) -> Option<&'static TypeArgument> {
        self.arguments().iter().find(|argument| argument.arg == arg)
    }

    /// Whether a fault in this argument is only a warning. The first release passed over these,
    /// so a stored document may hold anything in them.
    pub(crate) fn forgives(self, arg: Arg) -> bool {
        match self {
            Self::Label | Self::Button | Self::Textbox | Self::Graph => arg.is_extension(),
            Self::Window => arg == Arg::Event,
            Self::Progress | Self::DropButton => arg.is_type_argument(),
            _ => false,
        }
    }

    /// Whether it takes `arg`, on its element line or as a type argument.
    pub fn has(self, arg: Arg) -> bool {
        !arg.is_type_argument() || self.type_argument(arg).is_some()
    }
}
