//! Imported files and images, and the bundle that carries them.

use super::*;

fn red_png() -> Vec<u8> {
    Bitmap::filled(Size::new(4, 2), [255, 0, 0, 255]).encode_png().unwrap()
}

#[test]
fn a_bundle_brings_imports_and_their_images_and_is_safe_in_an_envelope() {
    let library =
        document("MODULE 'logo'\n\t40xDYNAMIC image 'i'\n\t\tTYPEARG path='../art/red.png'");
    let files = [("lib/parts.GGUI", library.as_bytes()), ("art/red.png", &red_png())];
    let bundle = with_files("IMPORT $lib/parts.GGUI:$logo # \x1b\\", &files);
    assert!(!bundle.contains(&0x1b));
    let (mut harness, warnings) = Harness::load(&bundle, SIZE);
    assert_eq!(
        (warnings, harness.place("i"), harness.rgb([200, 150])),
        (vec![], [180, 140, 40, 20], [255, 0, 0])
    );
    assert_eq!(super::bundle(&bundle, |_| unreachable!()), bundle);
}

#[test]
fn a_fault_in_an_import_names_that_file() {
    let bundle = with_files("IMPORT $a.ggui", &[("a.ggui", b"!GGUIML\n\nMODULE 'A'")]);
    assert_eq!(
        load(&bundle, SIZE).1[0].with_file().split(':').take(2).collect::<Vec<_>>(),
        ["a.ggui", "3"]
    );
}

#[test]
fn nothing_outside_the_folder_is_asked_for() {
    for path in ["../secret", "a/../../secret", "/secret", "file:secret"] {
        let read =
            |body: String| bundle(document(&body).as_bytes(), |asked| panic!("{asked} was read"));
        assert_reports(&read(format!("IMPORT ${path}.ggui")), true, 2, "outside");
        assert_reports(
            &read(format!("9x9 image\n\tTYPEARG path='{path}.png'")),
            false,
            3,
            "outside",
        );
    }
    assert_error("IMPORT $other.ggui", 2, "did not come with the document");
}

#[test]
fn a_url_uses_its_offline_path_and_a_missing_image_shows_a_placeholder() {
    let image = |arguments: &str| format!("40x40 image 'i'\n\tTYPEARG {arguments}");
    let files = [("red.png", &red_png()[..]), ("text.png", b"words")];
    let offline =
        with_files(&image("path='https://example.org/a.png' offline-path='red.png'"), &files);
    assert_eq!(Harness::load(&offline, SIZE).0.rgb([200, 150]), [255, 0, 0]);
    let blank = Harness::new("").picture();
    for (path, words) in [
        ("https://example.org/a.png", "not fetched"),
        ("no.png", "not found"),
        ("text.png", "not a PNG"),
    ] {
        let bundle = with_files(&image(&format!("path='{path}'")), &files);
        assert_reports(&bundle, false, 3, words);
        assert!(Harness::load(&bundle, SIZE).0.picture() != blank);
    }
}

fn with_sample(name: &str) -> Vec<u8> {
    let path = format!("{}/../../tests/images/{name}", env!("CARGO_MANIFEST_DIR"));
    let body = format!("320xDYNAMIC image 'i'\n\tTYPEARG path='{name}'");
    with_files(&body, &[(name, &std::fs::read(path).unwrap())])
}

#[test]
fn an_image_may_have_any_format() {
    for name in ["clear.gif", "clear.webp", "clear.bmp", "clear.tif", "clear.svg"] {
        let (mut harness, warnings) = Harness::load(&with_sample(name), SIZE);
        let shown = (warnings, harness.place("i"), harness.rgb([100, 100]));
        assert_eq!(shown, (vec![], [40, 70, 320, 160], [255, 0, 0]), "{name}");
    }
}

#[test]
fn an_animated_image_plays() {
    let (mut harness, _) = Harness::load(&with_sample("once.gif"), SIZE);
    let mut colors = vec![harness.rgb([100, 100])];
    while let Some(due) = harness.interface.deadline() {
        harness.now = due;
        colors.push(harness.rgb([100, 100]));
    }
    assert_eq!(colors, [[255, 0, 0], [0, 255, 0], [0, 0, 255]]);
    assert_eq!(harness.now.as_millis(), 500);
}

#[test]
fn set_replaces_an_image_with_a_data_url() {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let (mut harness, _) =
        Harness::load(document("40x40 image 'i'\n\tTYPEARG path='no.png'").as_bytes(), SIZE);
    harness.set("i.path", &format!("data:image/png;base64,{}", BASE64_STANDARD.encode(red_png())));
    assert!(harness.interface.set("i.path", "other.png").is_err());
    assert_eq!(harness.rgb([200, 150]), [255, 0, 0]);
}
