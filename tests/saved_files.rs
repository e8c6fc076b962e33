//! Files as people's editors save them.

use crate::support::*;

const INTERFACE: &str = include_str!("../examples/thermostat/thermostat.ggui");

/// `text` saved in each way, where `comment` is one in its language.
fn saved_variants(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |write: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(write).collect();
    let (little, big) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
    vec![
        marked.into(),
        little,
        big,
        text.trim_end().into(),
        format!("\n\n{comment}\n{text}").into(),
    ]
}

#[test]
fn every_language_draws_the_same_however_it_was_saved() {
    let folder = Scratch::new();
    for (extension, text, comment) in [
        (
            "ctx",
            "rgb 1 .5 0\nmoveTo 4 30\ntext \"é\nnext\"\nrect 40 4 20 20\nfill\n",
            "# a comment",
        ),
        ("node", "color {\n  bounds: 0 0 9 9;\n  color: red;\n}\n", "/* a comment */"),
        ("ggui", INTERFACE, "# a comment"),
    ] {
        let draw = |name: &str, bytes: &[u8]| {
            render(folder.write(name, bytes).as_ref(), &["--size", "160x120"])
        };
        let clean = draw(&format!("clean.{extension}"), text.as_bytes());
        for (number, saved) in saved_variants(text, comment).iter().enumerate() {
            assert_eq!(
                draw(&format!("SAVED.{}", extension.to_uppercase()), saved),
                clean,
                "{extension} {number}"
            );
            assert_eq!(draw("unnamed", saved), clean, "{extension} {number} without an extension");
        }
    }
}

#[test]
fn style_sheets_convert_the_same_however_they_were_saved() {
    let folder = Scratch::new();
    let css = "label {\n  color: red;\n}\n";
    let istf = run(&["fmt", &folder.write("a.css", css), "--to", "istf"], "").ok().text();
    for (name, text, comment) in [("A.CSS", css, "/* a comment */"), ("A.ISTF", &istf, "")] {
        for saved in saved_variants(text, comment) {
            assert_eq!(
                run(&["fmt", &folder.write(name, saved), "--to", "istf"], "").ok().text(),
                istf
            );
        }
    }
}

#[test]
fn a_configuration_means_the_same_however_it_was_saved() {
    for saved in saved_variants(
        "listen = '127.0.0.1:0'\ndisplay = 'png:a.png'\nsize = '33x22'\n",
        "# a comment",
    ) {
        let folder = Scratch::new();
        folder.write("CTXD.TOML", saved);
        assert_eq!(
            Daemon::start_in(folder, ctxd(), &["--config", "CTXD.TOML"]).status()["width"],
            33
        );
    }
}
