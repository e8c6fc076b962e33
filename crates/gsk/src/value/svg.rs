//! Textures that are plain SVG shapes in flat colours.
//!
//! GTK's own tests write their textures this way. Anything else is an error, not a wrong picture.

use ctxd_lang::wording::quoted;
use ctxd_limits::memory::Claim;
use ctxd_pixels::Bitmap;
use ctxd_pixels::decode::{DecodeBudget, DecodeError, damaged};
use svgtypes::{Length, LengthUnit, ViewBox};
use tiny_skia::{FillRule, Paint, Path, PathBuilder, PixmapMut, Rect, Transform};

/// These keep each shape quick to draw, since the time is checked only between shapes.
const MAX_BYTES: usize = 1 << 20;
const MAX_POINTS: usize = 10_000;
/// The memory for elements and paths, for each byte of the file.
const BYTES_PER_BYTE: usize = 64;
/// The XML parser recurses into elements, so there are no more `<` than this in a file.
const MAX_TAGS: usize = 256;

type Element<'a> = roxmltree::Node<'a, 'a>;

pub fn decode(file: &[u8], allowance: &mut DecodeBudget) -> Result<Bitmap, DecodeError> {
    let text = str::from_utf8(file)
        .ok()
        .filter(|text| text.contains("<svg"))
        .ok_or(DecodeError::UnknownFormat)?;
    if text.len() > MAX_BYTES || text.matches('<').count() > MAX_TAGS {
        return Err(unsupported(&format!("more than {MAX_TAGS} tags or {MAX_BYTES} bytes")));
    }
    allowance.check_time()?;
    let mut claim = Claim::of(text.len() * BYTES_PER_BYTE)?;
    let document = roxmltree::Document::parse(text).map_err(damaged)?;
    let root = document.root_element();

    let view = root.attribute("viewBox").and_then(|text| text.parse::<ViewBox>().ok());
    let width = length(root, "width")?.or(view.map(|view| view.w as f32)).unwrap_or_default();
    let height = length(root, "height")?.or(view.map(|view| view.h as f32)).unwrap_or_default();
    let size = allowance.admit(width.ceil() as u32, height.ceil() as u32)?;
    let size = size.within_limit().map_err(damaged)?;
    claim.add(size.bytes())?;
    let transform = view.map_or_else(Transform::identity, |view| {
        let [x, y, view_width, view_height] =
            [view.x, view.y, view.w, view.h].map(|number| number as f32);
        let scale = (width / view_width).min(height / view_height);
        let centre = Transform::from_translate(
            (width - view_width * scale) / 2.0,
            (height - view_height * scale) / 2.0,
        );
        centre.pre_scale(scale, scale).pre_translate(-x, -y)
    });

    let mut bitmap = Bitmap::new(size);
    let pixmap =
        PixmapMut::from_bytes(bitmap.pixels_mut().as_flattened_mut(), size.width, size.height);
    draw(root, transform, &mut pixmap.ok_or_else(|| unsupported("this size"))?, allowance)?;
    Ok(bitmap)
}

fn unsupported(what: &str) -> DecodeError {
    damaged(format!("ctxd reads only plain SVG shapes in flat colours, not {what}; use PNG"))
}

fn draw(
    element: Element,
    transform: Transform,
    pixmap: &mut PixmapMut,
    allowance: &DecodeBudget,
) -> Result<(), DecodeError> {
    allowance.check_time()?;
    let unsupported_names = ["stroke", "filter", "mask", "clip-path", "rx", "ry"];
    let is_used = |name: &&&str| property(element, name).is_some_and(|value| value != "none");
    if let Some(name) =
        unsupported_names.iter().find(is_used).filter(|_| !element.has_tag_name("ellipse"))
    {
        return Err(unsupported(&format!("`{name}`")));
    }
    let own =
        element.attribute("transform").and_then(|text| text.parse::<svgtypes::Transform>().ok());
    let transform = own.map_or(transform, |own| {
        let [a, b, c, d, e, f] =
            [own.a, own.b, own.c, own.d, own.e, own.f].map(|number| number as f32);
        transform.pre_concat(Transform::from_row(a, b, c, d, e, f))
    });
    if matches!(element.tag_name().name(), "svg" | "g") {
        return element
            .children()
            .filter(Element::is_element)
            .try_for_each(|child| draw(child, transform, pixmap, allowance));
    }

    let inherited = |name: &str| element.ancestors().find_map(|ancestor| property(ancestor, name));
    let (Some(path), fill) = (shape(element)?, inherited("fill").unwrap_or("black")) else {
        return Ok(());
    };
    if path.points().len() > MAX_POINTS {
        return Err(unsupported(&format!("a shape of more than {MAX_POINTS} points")));
    }
    if fill != "none" {
        let color: svgtypes::Color = fill.parse().map_err(|_| unsupported("this kind of fill"))?;
        let opacities = element
            .ancestors()
            .map(|ancestor| property(ancestor, "opacity"))
            .chain([inherited("fill-opacity")]);
        let opacity: f32 =
            opacities.flatten().filter_map(|text| text.parse::<f32>().ok()).product();
        let mut paint = Paint::default();
        paint.set_color_rgba8(
            color.red,
            color.green,
            color.blue,
            (f32::from(color.alpha) * opacity).round() as u8,
        );
        let rule = if inherited("fill-rule") == Some("evenodd") {
            FillRule::EvenOdd
        } else {
            FillRule::Winding
        };
        pixmap.fill_path(&path, &paint, rule, transform, None);
    }
    Ok(())
}

fn shape(element: Element) -> Result<Option<Path>, DecodeError> {
    let number = |name: &str| length(element, name).map(Option::unwrap_or_default);
    let oval = |rx: f32, ry: f32| {
        let rect = Rect::from_xywh(number("cx")? - rx, number("cy")? - ry, 2.0 * rx, 2.0 * ry);
        Ok(rect.and_then(PathBuilder::from_oval))
    };
    let text = |name: &str| element.attribute(name).unwrap_or_default();
    match element.tag_name().name() {
        "rect" => {
            let rect =
                Rect::from_xywh(number("x")?, number("y")?, number("width")?, number("height")?);
            Ok(rect.map(PathBuilder::from_rect))
        }
        "circle" => oval(number("r")?, number("r")?),
        "ellipse" => oval(number("rx")?, number("ry")?),
        "polygon" => Ok(path(&format!("M{}", text("points")))),
        "path" => Ok(path(text("d"))),
        "title" | "desc" | "metadata" => Ok(None),
        other => Err(unsupported(&quoted(other))),
    }
}

fn path(data: &str) -> Option<Path> {
    super::path::Path::parse(data).ok()?.to_scene()
}

/// From the element's `style`, or else its attribute of that name.
fn property<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    let declarations = element.attribute("style").unwrap_or_default().rsplit(';');
    let styled =
        declarations.filter_map(|text| text.split_once(':')).find(|(key, _)| key.trim() == name);
    styled.map(|(_, value)| value).or_else(|| element.attribute(name)).map(str::trim)
}

fn length(element: Element, name: &str) -> Result<Option<f32>, DecodeError> {
    match element.attribute(name).map(str::parse::<Length>) {
        None => Ok(None),
        Some(Ok(Length { number, unit: LengthUnit::None | LengthUnit::Px })) => {
            Ok(Some(number as f32))
        }
        Some(_) => Err(unsupported("lengths other than pixels")),
    }
}
