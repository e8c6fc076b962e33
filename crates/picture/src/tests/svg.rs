//! SVG's images, errors and limits. `tests/scenes/svg` shows what it draws.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::*;

fn svg(body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' width='16' height='32'>{body}</svg>")
}

fn warnings(text: &str) -> Result<Vec<SvgWarning>, PictureError> {
    let open = || {
        let budget = &mut DecodeBudget::new(MAX_PIXELS);
        Ok(decode(text.as_bytes(), &Fonts::isolated(Vec::new()), budget)?.warnings().to_vec())
    };
    let thread = std::thread::Builder::new().stack_size(ctxd_raster::STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, open).unwrap().join().unwrap())
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let error = warnings(text).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

/// `count` definitions, where `{this}` and `{next}` are numbers.
fn chain(count: usize, link: &str) -> String {
    let one =
        |n: usize| link.replace("{this}", &n.to_string()).replace("{next}", &(n + 1).to_string());
    (0..count).map(one).collect()
}

#[test]
fn an_image_may_have_any_format_and_is_upright() {
    for (name, file) in samples("turned") {
        let text = svg(&format!("<image href='data:;base64,{}'/>", BASE64_STANDARD.encode(file)));
        assert_eq!(
            quarters(&bitmap(text.as_bytes()).unwrap()),
            [BLUE, RED, WHITE, GREEN],
            "{name}"
        );
    }
}

#[test]
fn a_file_is_read_only_by_inlining() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/images/turned.png");
    let text = svg(&format!("<image href='{path}'/>"));
    assert_eq!(warnings(&text).unwrap(), [SvgWarning::ExternalImage(path.into())]);
    assert_eq!(quarters(&bitmap(text.as_bytes()).unwrap()), [CLEAR; 4]);

    let text = svg("<image href='a%20b.png'/><image href='https://example.org/a.png'/>");
    let inlined = inline_files(text.as_bytes(), &|asked| {
        assert_eq!(asked, Path::new("a b.png"));
        Ok(sample("turned.png"))
    });
    assert_eq!(quarters(&bitmap(&inlined).unwrap()), [BLUE, RED, WHITE, GREEN]);
}

#[test]
fn what_is_left_out_is_named() {
    let noisy = "<filter id='f'><feTurbulence/></filter><rect width='16' height='32' fill='red' filter='url(#f)'/>";
    assert_eq!(warnings(&svg(noisy)).unwrap(), [SvgWarning::Filter("feTurbulence")]);
    assert_eq!(quarters(&bitmap(svg(noisy).as_bytes()).unwrap()), [RED; 4]);
    assert_eq!(warnings(&svg("<foreignObject/>")).unwrap(), [SvgWarning::ForeignObject]);
    assert_eq!(
        warnings(&svg("<text>a\n\t設</text>")).unwrap(),
        [SvgWarning::MissingCharacter('設')]
    );
    assert_refused("<?xml version='1.0'?><rss/>", "its root element is `rss`");
    assert_refused("<svg width='0' height='9'/>", "no valid width");
    let position = warnings("<svg>\n<g></svg>").unwrap_err().diagnostic().position;
    assert_eq!((position.line, position.column), (2, 4));
}

#[test]
fn references_cannot_multiply_without_limit() {
    let square = "<rect width='9' height='9'";
    for (link, start) in [
        ("<g id='a{this}'><use href='#a{next}'/><use href='#a{next}'/></g>".into(), ""),
        (format!("<mask id='a{{this}}'>{}</mask>", format!("{square} mask='url(#a{{next}})'/>").repeat(2)), "mask"),
        (format!("<pattern id='a{{this}}' width='1' height='1'><g fill='url(#a{{next}})'>{square}/>{square}/></g></pattern>"), "fill"),
        ("<style>#p{this}{marker-mid:url(#a{next})}</style><marker id='a{this}'><path id='p{this}' d='M0 0h1h1h1'/></marker>".into(), "marker-start"),
    ] {
        let user = if start.is_empty() { String::new() } else { format!("{square} {start}='url(#a0)'/>") };
        assert_eq!(warnings(&svg(&(chain(3, &link) + &user))).unwrap(), [], "{link}");
        assert_refused(&svg(&(chain(30, &link) + &user)), "too many");
    }
}

#[test]
fn a_size_that_overflows_is_an_error() {
    let filter = "<filter id='f' height='1e38'><feOffset/></filter>";
    let text = svg(&format!("{filter}<rect width='9' height='9' filter='url(#f)'/>"));
    assert_refused(&text, "far too large");
    for (kind, property) in [("filter", "filter"), ("mask", "mask"), ("pattern", "fill")] {
        let document = |width| {
            let content = "<feOffset/><rect width='1' height='1'/>";
            let definition =
                format!("<{kind} id='a' width='{width}' height='1'>{content}</{kind}>");
            svg(&format!("{definition}<rect x='2' width='9' height='9' {property}='url(#a)'/>"))
        };
        assert_refused(&document("1e38"), "far too large");
        assert_refused(&document("1e-38"), "far too large");
        assert_eq!(warnings(&document("1e6")).unwrap(), []);
    }
}

#[test]
fn a_radius_cannot_make_millions_of_curves() {
    for shape in [
        "<circle r='SIZE'/>",
        "<rect width='SIZE' height='SIZE' rx='1e38'/>",
        "<ellipse rx='1' ry='SIZEin'/>",
        "<svg viewBox='0 0 SIZE SIZE'><circle r='50%'/></svg>",
        "<g style='font-size:SIZEpx'><g font-size='2em'><circle r='1em'/></g></g>",
        "<path d='M1 1A3 3 0 0 1 SIZE 20'/>",
        "<path d='M0 0hSIZEA3 3 0 0 1 0 0'/>",
        "<path d='M0 0a1 SIZE 0 0 1 9 9'/>",
    ] {
        let document = |size| svg(&shape.replace("SIZE", size).repeat(100));
        assert_refused(&document("1e30"), "too many");
        assert_eq!(warnings(&document("1e6")).unwrap(), [], "{shape}");
    }
}

#[test]
fn cycles_end() {
    let clip = "<clipPath id='a' clip-path='url(#a)'><rect width='9' height='9'/></clipPath><g clip-path='url(#a)'/>";
    assert_eq!(warnings(&svg(&format!("{clip}<g id='g'><use href='#g'/></g>"))).unwrap(), []);
    let uses = chain(3, "<g id='a{this}'><use href='#a{next}'/></g>") + "<use id='a3' href='#a0'/>";
    assert_refused(&svg(&uses), "nests too deeply");
}

#[test]
fn other_ways_to_be_slow_are_refused() {
    let nested = |depth: usize, tag: &str| tag.repeat(depth) + &"</g>".repeat(depth);
    assert_eq!(warnings(&svg(&nested(126, "<g opacity='.9'><path d='M0 0h9v9'/>"))).unwrap(), []);
    assert_refused(&svg(&nested(20_000, "<g>")), "nests too deeply");
    let sheet = format!("<style>x {} {{fill:red}}</style>", "g ".repeat(30));
    assert_refused(&svg(&(sheet + &nested(60, "<g>"))), "style rules");
    assert_refused(&svg(&format!("<text>{}</text>", "x".repeat(20_000))), "characters");
    assert_refused(&svg(&format!("<g {}/>", chain(2000, "a{this}='' "))), "attributes");
    let doctype = format!("<!DOCTYPE svg [<!ENTITY a '{}'>]>", "x".repeat(10_000));
    assert_eq!(warnings(&(doctype.clone() + &svg("<desc>&a;</desc>"))).unwrap(), []);
    assert_refused(&(doctype + &svg(&"&a;".repeat(10_000))), "entities");
}
