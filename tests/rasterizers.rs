//! `--rasterizer`, and images in each language.

use crate::support::*;

/// Its top edge leaves 0.3 of row 2 uncovered. tiny-skia's four rows of samples make that a quarter.
const BAR: &str = "startFrame gray 1 rect 0 2.3 100% 4 fill done\n";
const EXACT: [u8; 3] = [179; 3];
const SAMPLED: [u8; 3] = [191; 3];

fn rendered(text: impl AsRef<[u8]>, flags: &[&str]) -> Picture {
    Picture::decode(&run(&[&["render", "-", "-o", "-"], flags].concat(), text).ok().stdout)
}

#[test]
fn render_takes_either_rasterizer_for_ctx_and_gsk() {
    let document =
        "color { bounds: 0 0 8 8; color: black; } color { bounds: 0 2.3 8 4; color: white; }";
    for (text, format) in [(BAR, "ctx"), (document, "gsk")] {
        let edge = |flags: &[&str]| {
            rendered(text, &[&["--size", "8x8", "--format", format], flags].concat()).rgb(4, 2)
        };
        assert_eq!([edge(&[]), edge(&["--rasterizer", "fast"])], [EXACT; 2], "{format}");
        assert_eq!(edge(&["--rasterizer", "tiny-skia"]), SAMPLED, "{format}");
    }
    let refused = run(&["render", "-", "-o", "-", "--rasterizer", "skia"], BAR);
    assert!(refused.code != 0 && refused.stderr.contains("`fast` or `tiny-skia`"), "{refused:?}");
}

#[test]
fn the_daemon_takes_its_rasterizer_from_a_flag_or_else_its_file() {
    let folder = Scratch::new();
    let file = folder.write("ctxd.toml", "rasterizer = 'tiny-skia'");
    let cases: [(&[&str], _); 4] = [
        (&[], EXACT),
        (&["--rasterizer", "tiny-skia"], SAMPLED),
        (&["--config", &file], SAMPLED),
        (&["--config", &file, "--rasterizer", "fast"], EXACT),
    ];
    for (flags, edge) in cases {
        let daemon = Daemon::start(&[&["--listen", "127.0.0.1:0"], flags].concat());
        run(&["send", "-", "--to", &daemon.address()], BAR).ok();
        daemon.wait_for_pixel(4, 2, edge);
    }
}

#[test]
fn stripes_shrink_to_an_even_grey_in_every_language() {
    let folder = Scratch::new();
    let stripes = [0, 255].repeat(48 * 96);
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 96, 96).write_header().unwrap().write_image_data(&stripes).unwrap();
    folder.write("stripes.png", png);
    let url = format!("url(\"file://{}\")", folder.path("stripes.png"));
    // Each five characters are four texels, black and white in turn.
    let texels = "!<3'!".repeat(96 * 96 / 4);
    let files = [
        ("a.ctx", format!("scale .29 .29 defineTexture \"s\" 96 96 1 ~{texels}~ paint")),
        ("a.node", format!("texture {{ bounds: 0 0 28 28; texture: {url}; }}")),
        ("b.node", format!("texture-scale {{ bounds: 0 0 28 28; texture: {url}; }}")),
        ("a.ggui", "!GGUIML\n28x28 image\n\tTYPEARG path='stripes.png'\n".to_owned()),
    ];
    for (name, text) in files {
        let picture = render(folder.write(name, text).as_ref(), &["--size", "28x28"]);
        let greys: Vec<u8> = (2..26).map(|x| picture.rgb(x, 14)[0]).collect();
        assert!(greys.iter().all(|grey| grey.abs_diff(128) <= 6), "{name}: {greys:?}");
    }
}

#[test]
fn a_ctx_texture_lies_where_perspective_puts_the_paths_of_its_texels() {
    let tilt = "transform 1 0 0 0 1 0 0 .004 1 translate 40 20 scale 60 60";
    // The texels are black and white, and then white and black.
    let texture = "defineTexture \"t\" 2 2 1 ~!<<'!~ imageSmoothing 0";
    let draw = |text: String| rendered(text, &["--size", "160x120"]);
    let paths = draw(format!("{tilt} gray 1 rect 1 0 1 1 fill rect 0 1 1 1 fill"));
    let by_transform = format!("{tilt} {texture} rect 0 0 2 2 fill");
    let by_placement = format!("{texture} sourceTransform 60 0 40 0 60 20 0 .24 1.08 paint");
    for textured in [by_transform, by_placement].map(draw) {
        let pairs = paths.pixels.iter().zip(&textured.pixels);
        // Inner edges are antialiased only between the paths.
        assert!(pairs.filter(|(path, _)| matches!(path[0], 0 | 255)).all(|(a, b)| a == b));
    }
}
