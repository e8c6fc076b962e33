//! The names that GTK, DRM and Direct3D give to formats of pixels in memory.

/// GTK's short name for each format, and its long one, which spells out the layout.
#[rustfmt::skip]
pub const FORMATS: &[(&str, &str)] = &[
    ("BGRA8p", "b8g8r8a8-premultiplied"), ("BGRA8", "b8g8r8a8"), ("BGRX8", "b8g8r8x8"),
    ("ARGB8p", "a8r8g8b8-premultiplied"), ("ARGB8", "a8r8g8b8"), ("XRGB8", "x8r8g8b8"),
    ("RGBA8p", "r8g8b8a8-premultiplied"), ("RGBA8", "r8g8b8a8"), ("RGBX8", "r8g8b8x8"),
    ("ABGR8p", "a8b8g8r8-premultiplied"), ("ABGR8", "a8b8g8r8"), ("XBGR8", "x8b8g8r8"),
    ("RGB8", "r8g8b8"), ("BGR8", "b8g8r8"),
    ("GA8p", "g8a8-premultiplied"), ("GA8", "g8a8"), ("G8", "g8"), ("A8", "a8"),
    ("RGBA16p", "r16g16b16a16-premultiplied"), ("RGBA16", "r16g16b16a16"), ("RGB16", "r16g16b16"),
    ("GA16p", "g16a16-premultiplied"), ("GA16", "g16a16"), ("G16", "g16"), ("A16", "a16"),
    ("RGBA16fp", "r16g16b16a16-float-premultiplied"), ("RGBA16f", "r16g16b16a16-float"),
    ("RGB16f", "r16g16b16-float"), ("A16f", "a16-float"),
    ("RGBA32fp", "r32g32b32a32-float-premultiplied"), ("RGBA32f", "r32g32b32a32-float"),
    ("RGB32f", "r32g32b32-float"), ("A32f", "a32-float"),
    ("ARGB10p", "argb2101010-premultiplied"), ("ARGB10", "argb2101010"), ("XRGB10", "xrgb2101010"),
    ("ABGR10p", "abgr2101010-premultiplied"), ("ABGR10", "abgr2101010"), ("XBGR10", "xbgr2101010"),
    ("NV12", "g8-b8r8-420"), ("NV16", "g8-b8r8-422"), ("NV24", "g8-b8r8-444"),
    ("NV21", "g8-r8b8-420"), ("NV61", "g8-r8b8-422"), ("NV42", "g8-r8b8-444"),
    ("P010", "g10x6-b10x6r10x6-420"), ("P012", "g12x4-b12x4r12x4-420"), ("P016", "g16-b16r16-420"),
    ("YUV410", "g8-b8-r8-410"), ("YVU410", "g8-r8-b8-410"),
    ("YUV411", "g8-b8-r8-411"), ("YVU411", "g8-r8-b8-411"),
    ("YUV420", "g8-b8-r8-420"), ("YVU420", "g8-r8-b8-420"),
    ("YUV422", "g8-b8-r8-422"), ("YVU422", "g8-r8-b8-422"),
    ("YUV444", "g8-b8-r8-444"), ("YVU444", "g8-r8-b8-444"),
    ("YUYV", "g8b8g8r8-422"), ("YVYU", "g8r8g8b8-422"),
    ("UYVY", "b8g8r8g8-422"), ("VYUY", "r8g8b8g8-422"),
    ("S010", "x6g10-x6b10-x6r10-420"), ("S012", "x4g12-x4b12-x4r12-420"), ("S016", "g16-b16-r16-420"),
    ("S210", "x6g10-x6b10-x6r10-422"), ("S212", "x4g12-x4b12-x4r12-422"), ("S216", "g16-b16-r16-422"),
    ("S410", "x6g10-x6b10-x6r10-444"), ("S412", "x4g12-x4b12-x4r12-444"), ("S416", "g16-b16-r16-444"),
];

/// DRM's codes, with a short name or a layout. A video format that is not here has its name as its code.
#[rustfmt::skip]
const FOURCCS: &[(&str, &str)] = &[
    ("AR24", "BGRA8"), ("XR24", "BGRX8"), ("AB24", "RGBA8"), ("XB24", "RGBX8"),
    ("RA24", "ABGR8"), ("RX24", "XBGR8"), ("BA24", "ARGB8"), ("BX24", "XRGB8"),
    ("RG24", "BGR8"), ("BG24", "RGB8"), ("RG16", "r5g6b5"), ("BG16", "b5g6r5"),
    ("R8  ", "G8"), ("R16 ", "G16"), ("GR88", "GA8"), ("GR32", "GA16"),
    ("AR30", "ARGB10"), ("XR30", "XRGB10"), ("AB30", "ABGR10"), ("XB30", "XBGR10"),
    ("AB48", "RGBA16"), ("XB48", "r16g16b16x16"), ("AR48", "b16g16r16a16"), ("XR48", "b16g16r16x16"),
    ("AB4H", "RGBA16f"), ("XB4H", "r16g16b16x16-float"),
    ("AR4H", "b16g16r16a16-float"), ("XR4H", "b16g16r16x16-float"),
    ("BG48", "RGB16"), ("BGRH", "RGB16f"), ("BGRF", "RGB32f"), ("AB8F", "RGBA32f"),
    ("YUV9", "YUV410"), ("YVU9", "YVU410"), ("YU11", "YUV411"), ("YV11", "YVU411"),
    ("YU12", "YUV420"), ("YV12", "YVU420"), ("YU16", "YUV422"), ("YV16", "YVU422"),
    ("YU24", "YUV444"), ("YV24", "YVU444"), ("P210", "g10x6-b10x6r10x6-422"),
    ("AYUV", "r8b8g8a8-444"), ("XYUV", "r8b8g8x8-444"), ("VU24", "g8b8r8-444"),
];

/// The numbers of `DXGI_FORMAT`.
#[rustfmt::skip]
const DXGI_FORMATS: &[(i32, &str)] = &[
    (2, "RGBA32f"), (6, "RGB32f"), (10, "RGBA16f"), (11, "RGBA16"), (24, "ABGR10"),
    (28, "RGBA8"), (29, "RGBA8"), (35, "GA16"), (41, "A32f"), (49, "GA8"), (54, "A16f"),
    (56, "G16"), (61, "G8"), (65, "A8"), (87, "BGRA8"), (88, "BGRX8"), (91, "BGRA8"), (93, "BGRX8"),
    (103, "NV12"), (104, "P010"), (105, "P016"), (107, "YUYV"), (130, "NV16"),
];

/// The short and the long name of the format that has either, in any case.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let is_named =
        |(short, long): &(&str, &str)| [short, long].iter().any(|it| it.eq_ignore_ascii_case(name));
    FORMATS.iter().copied().find(is_named)
}

/// The spelled-out layout of a DRM format.
pub fn of_fourcc(code: &str) -> Option<&'static str> {
    let is_video =
        |layout: &str| layout.rsplit('-').next().is_some_and(|last| last.starts_with('4'));
    match FOURCCS.iter().find(|(known, _)| *known == code) {
        Some(&(_, name)) => Some(find(name).map_or(name, |(_, long)| long)),
        None => FORMATS
            .iter()
            .find(|&&(short, long)| short == code && code.len() == 4 && is_video(long))
            .map(|&(_, long)| long),
    }
}

/// The spelled-out layout of a Direct3D format.
pub fn of_dxgi(number: i32) -> Option<&'static str> {
    let (_, name) = DXGI_FORMATS.iter().find(|(known, _)| *known == number)?;
    find(name).map(|(_, long)| long)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::texture::layout::Layout;

    #[test]
    fn every_name_leads_to_a_layout() {
        let named = FORMATS.iter().map(|&(_, long)| Some(long));
        let codes = FOURCCS.iter().map(|(code, _)| of_fourcc(code));
        let numbers = DXGI_FORMATS.iter().map(|&(number, _)| of_dxgi(number));
        for spelled in named.chain(codes).chain(numbers) {
            assert!(spelled.and_then(Layout::spelled).is_some(), "{spelled:?}");
        }
        assert_eq!(["NV12", "RGB8", "YUV420"].map(of_fourcc), [Some("g8-b8r8-420"), None, None]);
    }
}
