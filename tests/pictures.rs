//! Small scenes, each against a reference picture that is kept beside it in `tests/scenes`.
//!
//! `CTXD_RENEW=1` rewrites the references that are missing or differ. That run still fails, so a
//! picture cannot change unnoticed.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::*;

/// Processors differ in their vector instructions, which may round a channel the other way.
const TOLERANCE: u8 = 1;

#[test]
fn ctx_scenes_match_their_references() {
    check_folder("ctx", "ctx", &["--size", "160x120"]);
}

#[test]
fn gsk_scenes_match_their_references() {
    check_folder("gsk", "node", &[]);
}

#[test]
fn gguiml_scenes_match_their_references() {
    check_folder("gguiml", "ggui", &["--size", "240x160"]);
}

#[test]
fn svg_scenes_match_their_references() {
    check_folder("svg", "svg", &[]);
}

#[test]
fn console_scenes_match_their_references() {
    check_folder("console", "ans", &["--size", "320x160", "--cell", "8x16", "--format", "text"]);
}

fn check_folder(name: &str, extension: &str, arguments: &[&str]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/scenes").join(name);
    let scenes = files(&folder, extension);
    let failures: Vec<_> =
        scenes.iter().filter_map(|scene| check(scene, arguments).err()).collect();
    assert!(failures.is_empty(), "\n{}\n", failures.join("\n"));
}

fn check(scene: &Path, arguments: &[&str]) -> Result<(), String> {
    let mut command = ctxd();
    command.arg("render").arg(scene).args(["-o", "-"]).args(arguments);
    let sheet = scene.with_extension("css");
    if sheet.exists() {
        command.arg("--style").arg(sheet);
    }
    let rendered = Outcome::of(&mut command, b"");
    if rendered.code != 0 || !rendered.stderr.is_empty() {
        return Err(format!("{}: {}", scene.display(), rendered.stderr));
    }

    let reference = scene.with_extension("png");
    let compared = compare(&reference, &Picture::decode(&rendered.stdout));
    if compared.is_err() && std::env::var_os("CTXD_RENEW").is_some() {
        fs::write(&reference, &rendered.stdout).unwrap();
        return compared.map_err(|failure| format!("renewed {failure}"));
    }
    compared
}

fn compare(reference: &Path, actual: &Picture) -> Result<(), String> {
    let name = reference.display();
    if !reference.exists() {
        return Err(format!("{name}: there was no reference; CTXD_RENEW=1 writes it"));
    }
    let expected = Picture::read(reference);
    if (expected.width, expected.height) != (actual.width, actual.height) {
        return Err(format!("{name}: expected {expected:?}, got {actual:?}"));
    }
    let pairs = expected.pixels.iter().zip(&actual.pixels);
    let distances: Vec<u8> = pairs.map(|(&a, &b)| distance(a, b)).collect();
    match distances.iter().filter(|&&distance| distance > TOLERANCE).count() {
        0 => Ok(()),
        count => Err(format!(
            "{name}: {count} pixels differ, by up to {}; expected, difference and actual are in {}",
            distances.iter().max().unwrap(),
            write_difference(reference, &expected, &distances, actual).display()
        )),
    }
}

/// The largest difference in any channel.
fn distance(a: [u8; 4], b: [u8; 4]) -> u8 {
    (0..4).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap()
}

/// Writes three pictures side by side. The middle one is red where the other two differ.
fn write_difference(
    reference: &Path,
    expected: &Picture,
    distances: &[u8],
    actual: &Picture,
) -> PathBuf {
    let mark = |&distance: &u8| {
        let red = if distance > TOLERANCE { 128 + distance / 2 } else { 0 };
        [red, 0, 0, 255]
    };
    let marks: Vec<_> = distances.iter().map(mark).collect();
    let width = actual.width as usize;
    let mut pixels = Vec::new();
    for start in (0..marks.len()).step_by(width) {
        for picture in [&expected.pixels, &marks, &actual.pixels] {
            pixels.extend_from_slice(&picture[start..start + width]);
        }
    }

    let language = reference.parent().unwrap().file_name().unwrap();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("differences").join(language);
    fs::create_dir_all(&folder).unwrap();
    let path = folder.join(reference.file_name().unwrap());
    let mut encoder =
        png::Encoder::new(fs::File::create(&path).unwrap(), 3 * actual.width, actual.height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(pixels.as_flattened()).unwrap();
    path
}
