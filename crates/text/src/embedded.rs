//! The fonts that are compiled into ctxd.

use std::sync::OnceLock;

use super::{Font, FontStyle};

/// The least weight that gets the bold face.
const BOLD_FROM: u16 = 600;

/// A typeface that is always there. Its files take no memory until text is drawn with them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmbeddedFamily {
    /// The sans of GSK and GGUIML, and the first fallback for every font.
    DejaVuSans,
    /// The monospace of every language.
    DejaVuSansMono,
    /// The sans that ctx clients of 2022 measure with.
    Arimo,
    /// The sans that ctx clients measure with from 2024.
    Roboto,
}

impl EmbeddedFamily {
    /// The face nearest to `style`.
    pub fn font(self, style: FontStyle) -> Font {
        static FACES: [[OnceLock<Font>; 4]; 4] = [const { [const { OnceLock::new() }; 4] }; 4];
        let is_bold = style.weight >= BOLD_FROM;
        let load = || {
            let file = self.file(is_bold, style.italic);
            let font = Font::from_file(file.into(), 0, (self as u8, is_bold, style.italic));
            let font = font.expect("the embedded fonts are valid");
            font.styled(FontStyle { italic: style.italic, ..font.style() })
        };
        let face = usize::from(style.italic) * 2 + usize::from(is_bold);
        FACES[self as usize][face].get_or_init(load).clone()
    }

    /// Arimo and Roboto have no italic files here. Their italics are synthetic.
    fn file(self, is_bold: bool, is_italic: bool) -> &'static [u8] {
        use dejavu::{sans, sans_mono};
        match (self, is_bold, is_italic) {
            (Self::DejaVuSans, false, false) => sans::regular(),
            (Self::DejaVuSans, true, false) => sans::bold(),
            (Self::DejaVuSans, false, true) => sans::oblique(),
            (Self::DejaVuSans, true, true) => sans::bold_oblique(),
            (Self::DejaVuSansMono, false, false) => sans_mono::regular(),
            (Self::DejaVuSansMono, true, false) => sans_mono::bold(),
            (Self::DejaVuSansMono, false, true) => sans_mono::oblique(),
            (Self::DejaVuSansMono, true, true) => sans_mono::bold_oblique(),
            (Self::Arimo, false, _) => include_bytes!("../fonts/arimo/Arimo-Regular.ttf"),
            (Self::Arimo, true, _) => include_bytes!("../fonts/arimo/Arimo-Bold.ttf"),
            (Self::Roboto, false, _) => include_bytes!("../fonts/roboto/Roboto-Regular.ttf"),
            (Self::Roboto, true, _) => include_bytes!("../fonts/roboto/Roboto-Bold.ttf"),
        }
    }
}
