//! Documents at and past the limits, and damaged ones.

use super::*;
use crate::limits::*;

pub fn on_a_drawing_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(ctxd_raster::STACK_BYTES)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn nesting_works_up_to_its_limit() {
    on_a_drawing_stack(|| {
        let nest = |open: &str, depth: u32| {
            let levels = depth as usize - 1;
            format!("{}color {{ bounds: 0 0 4 4; }}{}", open.repeat(levels), "}".repeat(levels))
        };
        for open in [
            "container {",
            "opacity { opacity: 1; child:",
            "blend { top:",
            "repeat { child:",
            "fill { child:",
            "copy { child:",
            "composite { child:",
            "transform { transform: scale(1); child:",
            "arithmetic { second:",
            "unknown { over:",
        ] {
            let document = nest(open, MAX_DEPTH);
            assert!(format(document.as_bytes(), &embedded_fonts(), None).is_ok());
            let scene = compile(document.as_bytes(), &embedded_fonts(), None).unwrap().scene;
            assert!(ctxd_raster::render(&scene, Size::new(4, 4)).is_ok(), "{open}");
            assert_refused(&nest(open, MAX_DEPTH + 1), "nest deeper");
        }
        assert_refused(&"container {".repeat(100_000), "nest deeper");
        let chain: String =
            (0..MAX_DEPTH).map(|n| format!("debug \"{}\" {{ child: \"{n}\"; }}", n + 1)).collect();
        assert_refused(&format!("color \"0\" {{ }} {chain}"), "nest deeper");
    });
}

#[test]
fn the_deepest_document_compiles_on_a_small_stack() {
    let compile_all = || {
        for open in [
            "container {",
            "blend { top:",
            "unknown { child:",
            "transform { transform: rotateX(1); child:",
        ] {
            let document = open.repeat(MAX_DEPTH as usize - 1);
            assert!(compile(document.as_bytes(), &embedded_fonts(), None).is_ok());
        }
    };
    std::thread::Builder::new().stack_size(3 << 19).spawn(compile_all).unwrap().join().unwrap();
}

#[test]
fn a_short_text_for_a_huge_tree_is_refused() {
    let doubling: String =
        (0..60).map(|n| format!("container \"{}\" {{ \"{n}\"; \"{n}\"; }}", n + 1)).collect();
    assert_refused(&format!("color \"0\" {{ }} {doubling}"), "counting a shared node");
    assert_refused(
        &format!("{}color {{ }}", "shadow { child:".repeat(30)),
        "counting a shared node",
    );
}

#[test]
fn long_lists_are_refused() {
    assert_refused(
        &format!("fill {{ path: \"M0 0{}\"; }}", "h1".repeat(MAX_WEIGHT as usize + 9)),
        "path segments",
    );
    assert_refused(&"container{}".repeat(MAX_NODES as usize + 1), "limit of 250000 nodes");
}

#[test]
fn what_is_read_counts_even_if_it_is_never_drawn() {
    let part = MAX_WEIGHT as usize / 3;
    let script = url::inline(format!("context {}", "paint ".repeat(part / 4)).as_bytes());
    for opening in [
        format!("fill {{ path: \"M0 0{}\"; child:", "h1".repeat(part)),
        format!("stroke {{ dash: {}; child:", "1 ".repeat(part)),
        format!("transform {{ transform: {}; child:", "skewX(1)".repeat(part)),
        format!("container {{ {}", "\"a\";".repeat(part)),
        format!("text {{ glyphs: \"{}\"; }}", " ".repeat(part)),
        format!("cairo {{ script: {script}; }}"),
    ] {
        let document = format!("color \"a\" {{ }} {}", opening.repeat(4));
        assert_refused(&document, "path segments");
    }
    let source = "uniform int;".repeat(1000);
    let shader = format!("glshader {{ sourcecode: \"{source}\"; {}", "args: 1;".repeat(1001));
    assert_refused(&shader, "path segments");
    assert_refused(&"radial-gradient{end:0;}".repeat(MAX_NODES as usize + 1), "250000 nodes");
}

#[test]
fn a_shared_script_counts_at_each_use() {
    let script = url::inline(format!("context {}", "paint ".repeat(1000)).as_bytes());
    let document = format!("cairo \"a\" {{ script: {script}; }} {}", "\"a\";".repeat(1000));
    assert_refused(&document, "counting a shared node");
}

#[test]
fn endless_mistakes_are_refused() {
    assert_refused(&";".repeat(MAX_ERRORS + 1), "1000000 errors");
}

#[test]
fn fonts_come_in_any_number_of_sizes_but_not_of_names() {
    let texts = |font: fn(usize) -> String| -> String {
        (1..MAX_FONT_SEARCHES + 9).map(|n| format!("text {{ font: \"{}\"; }}", font(n))).collect()
    };
    assert_eq!(messages(&texts(|n| format!("sans {n}px"))), [""; 0]);
    assert_refused(&texts(|n| format!("a{n} 9px")), "font families");
    let wordy = format!("text {{ font: \"sans {}9\"; }}", "Bold ".repeat(MAX_FONT_NAME_BYTES));
    assert!(messages(&wordy)[0].contains("at most 1024 bytes"));
}

#[test]
fn indentation_cannot_take_all_memory() {
    on_a_drawing_stack(|| {
        let document = "container {".repeat(510) + &"color;".repeat(70_000);
        let refusal = format(document.as_bytes(), &embedded_fonts(), None).unwrap_err();
        assert!(refusal.message.contains("canonical form"), "{refusal}");
    });
}

#[test]
fn damaged_images_count_their_pixels() {
    let header = b"BM\0\0\0\0\0\0\0\0\x1a\0\0\0\x0c\0\0\0\0\x20\0\x10\x01\0\x18\0";
    let bmp_without_pixels = url::inline(header);
    let texture = format!("texture {{ texture: {bmp_without_pixels}; }}");
    assert!(messages(&texture.repeat(2))[0].ends_with("(2 times)"));
    assert_refused(&texture.repeat(3), "pixels in all");
}

#[test]
fn an_svg_past_its_limits_costs_only_its_property() {
    let svg =
        format!("<svg width='9' height='9'>{}{}</svg>", "<g>".repeat(200), "</g>".repeat(200));
    let said = messages(&format!("texture {{ texture: {}; }}", url::inline(svg.as_bytes())));
    assert!(said[0].contains("nests too deeply"), "{said:?}");
}

#[test]
fn a_huge_image_is_refused_from_its_header() {
    let mut file = Vec::new();
    drop(png::Encoder::new(&mut file, 20_000, 20_000).write_header().unwrap());
    assert_refused(&format!("texture {{ texture: {}; }}", url::inline(&file)), "20000x20000");
}

/// Every node type with every property that is made of numbers, set to numbers of any size.
#[test]
fn no_number_panics_or_prints_unreadably() {
    use table::Syntax;
    let mut rng = fastrand::Rng::with_seed(4);
    for node_type in table::NODE_TYPES.iter().cycle().take(900) {
        let mut text = format!("{} {{", node_type.name);
        for property in node_type.properties {
            let pattern = match property.syntax {
                _ if rng.u8(..3) == 0 => continue,
                Syntax::Number | Syntax::Unsigned | Syntax::Positive | Syntax::Fraction => "N",
                Syntax::Point | Syntax::Pair | Syntax::Dash => "N N",
                Syntax::Circle => "N N N",
                Syntax::Stops => "0 color(srgb N N N), 1 N color(oklab N N N)",
                Syntax::TransferFunction => {
                    ["levels(N)", "gamma(N, N, N)", "table(N, N)"][rng.usize(..3)]
                }
                Syntax::Snap => "grow round",
                Syntax::Path if rng.bool() => "{ N N N N / N; circle { center: N N; radius: N; } }",
                Syntax::Rect | Syntax::Vector | Syntax::Widths => "N N N N",
                Syntax::RoundedRect => "N N N N / N N / N",
                Syntax::Colors => "red color(oklch N N N)",
                Syntax::Shadows => "red N N N",
                Syntax::Transform => "perspective(N) rotate3d(N, N, N, N) skew(N, N) scale(N)",
                Syntax::Path => "\"M N N O N N N N 9 A N N N 0 1 N N\"",
                Syntax::Font => "\"sans Npx\"",
                Syntax::Glyphs => "40 N N N, 268435576 N",
                _ => continue,
            };
            let numbers = ["0", "1", "7.5", "20", "45", "-3", "1e-30", "1e5", "-7e8", "3e38"];
            let filled = pattern
                .split('N')
                .map(str::to_owned)
                .reduce(|a, b| a + numbers[rng.usize(..10)] + &b);
            text += &format!("{}: {};", property.name, filled.unwrap());
        }
        let scene = compile(text.as_bytes(), &embedded_fonts(), None).unwrap().scene;
        if let Ok(picture) = ctxd_raster::render(&scene, Size::new(24, 24)) {
            assert!(picture.pixels().iter().all(|&[r, g, b, a]| r.max(g).max(b) <= a), "{text}");
        }
        let (printed, _) = format(text.as_bytes(), &embedded_fonts(), None).unwrap();
        assert!(
            !messages(&printed).iter().any(|message| message.contains("expected")),
            "{text}\n{printed}"
        );
    }
}
