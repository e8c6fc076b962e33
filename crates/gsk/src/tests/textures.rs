//! `memory`, `dmabuf` and `d3d12` textures.

use std::io::Write;
use std::process::{Command, Stdio};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

fn gzip(bytes: &[u8]) -> String {
    let mut file = GzEncoder::new(Vec::new(), Compression::fast());
    file.write_all(bytes).unwrap();
    url::inline(&file.finish().unwrap())
}

fn document(block: &str, fields: &str, [width, height]: [u32; 2]) -> String {
    let size = format!("width: {width}; height: {height};");
    format!("texture {{ bounds: 0 0 {width} {height}; texture: {block} {{ {size} {fields} }} }}")
}

/// Odd, so that the last chroma samples cover only part of their pixels.
const SIZE: [u32; 2] = [37, 11];

/// Converts raw pixels with ffmpeg, if it is installed.
fn ffmpeg(pixels: &[u8], from: &str, to: &str, filter: &str) -> Option<Vec<u8>> {
    let arguments = format!(
        "-v error -f rawvideo -s {}x{} -pix_fmt {from} -i - \
         -vf scale=flags=neighbor+full_chroma_int+accurate_rnd{filter} -f rawvideo -pix_fmt {to} -",
        SIZE[0], SIZE[1]
    );
    let mut command = Command::new("ffmpeg");
    command.args(arguments.split_whitespace()).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().map_err(|_| ctxd_testkit::skip("ffmpeg is missing")).ok()?;
    child.stdin.take().unwrap().write_all(pixels).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{arguments}");
    Some(output.stdout)
}

/// A position and its colour.
type Probe = ((i32, i32), [u8; 3]);

/// Four fields of colour, and a pixel well inside each.
fn fields_of_color() -> (Vec<u8>, [Probe; 4]) {
    let colors = [[230, 40, 20], [30, 200, 90], [20, 60, 240], [220, 210, 130]];
    let color_at = |x: u32, y: u32| colors[usize::from(x >= 16) + 2 * usize::from(y >= 4)];
    let rows = (0..SIZE[1]).flat_map(|y| (0..SIZE[0]).flat_map(move |x| color_at(x, y)));
    // Not in the last column, where ffmpeg mixes in the next row when the width is odd.
    let probes = [(0, 0), (31, 0), (7, 10), (31, 10)];
    (rows.collect(), probes.map(|(x, y)| ((x as i32, y as i32), color_at(x, y))))
}

#[test]
fn formats_are_laid_out_as_ffmpeg_lays_them_out() {
    #[rustfmt::skip]
    let formats = [
        ("BGRA8", "bgra"), ("ARGB8", "argb"), ("ABGR8p", "abgr"), ("XRGB8", "0rgb"),
        ("BGRX8", "bgr0"), ("BGR8", "bgr24"), ("RGB16", "rgb48le"), ("RGBA16", "rgba64le"),
        ("XRGB10", "x2rgb10le"), ("XBGR10", "x2bgr10le"),
        ("NV12", "nv12"), ("NV21", "nv21"), ("NV24", "nv24"), ("NV42", "nv42"),
        ("P010", "p010le"), ("P016", "p016le"),
        ("YUV410", "yuv410p"), ("YUV411", "yuv411p"), ("YUV420", "yuv420p"),
        ("YUV422", "yuv422p"), ("YUV444", "yuv444p"),
        ("YUYV", "yuyv422"), ("YVYU", "yvyu422"), ("UYVY", "uyvy422"),
        ("S010", "yuv420p10le"), ("S212", "yuv422p12le"), ("S416", "yuv444p16le"),
    ];
    let states = [
        ("bt709", 1, "narrow"),
        ("bt601", 6, "full"),
        ("bt2020", 9, "narrow"),
        ("bt470", 5, "narrow"),
    ];
    let (source, probes) = fields_of_color();
    for ((format, theirs), (name, matrix, range)) in
        formats.into_iter().zip(states.into_iter().cycle())
    {
        let their_range = if range == "full" { "pc" } else { "tv" };
        let filter = format!(":out_color_matrix={name}:out_range={their_range}");
        let is_rgb = format.contains('G');
        let Some(bytes) = ffmpeg(&source, "rgb24", theirs, if is_rgb { "" } else { &filter })
        else {
            return;
        };
        let state = if is_rgb { "srgb" } else { "\"video\"" };
        let fields = format!("format: {format}; color-state: {state}; data: {};", gzip(&bytes));
        let picture = render_valid(&format!(
            "@cicp \"video\" {{ primaries: 1; transfer: 13; matrix: {matrix}; range: {range}; }} {}",
            document("memory", &fields, SIZE)
        ));
        for ((x, y), color) in probes {
            let pixel = picture.pixel(x, y);
            let is_near = pixel.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 3);
            assert!(is_near && pixel[3] == 255, "{format} at {x},{y}: {pixel:?} for {color:?}");
        }
    }
}

#[test]
fn each_block_has_its_own_defaults_and_keeps_them_in_print() {
    for (block, fields, expected) in [
        ("memory", "format: r8g8b8a8-premultiplied; data: '40200080';", [64, 32, 0, 128]),
        ("memory", "format: GA8p; data: 'FF80';", [128; 4]),
        ("memory", "format: RGBA8; data: '40 20 00 80';", [32, 16, 0, 128]),
        ("memory", "format: GA8; offset: 2; stride: 9; data: 'FFFF 8080';", [64, 64, 64, 128]),
        ("memory", "format: A16f; data: '0038';", [128; 4]),
        ("memory", "format: RGB32f; data: '0000807F 0000C07F 000080BF';", [255, 0, 0, 255]),
        ("memory", "format: G8; color-state: srgb-linear; data: '80';", [188, 188, 188, 255]),
        ("memory", "format: RGBA8p; color-state: srgb-linear; data: '40000080';", [94, 0, 0, 128]),
        ("memory", "format: NV12; data: '10 20 30';", [48, 16, 32, 255]),
        ("dmabuf", "fourcc: 'AR24'; stride: 4; data: '00204080';", [64, 32, 0, 128]),
        ("dmabuf", "fourcc: 875713089; premultiplied: false; data: '00204080';", [32, 16, 0, 128]),
        ("dmabuf", "fourcc: 'RG16'; data: '1FF8';", [255, 0, 255, 255]),
        ("dmabuf", "fourcc: 'NV12'; offset: 2, 0; stride: 1, 2; data: '8080EB';", [255; 4]),
        ("d3d12", "format: 28; data: '40200080';", [32, 16, 0, 128]),
        ("d3d12", "format: 87; premultiplied: true; data: '00204080';", [64, 32, 0, 128]),
    ] {
        let text = document(block, fields, [1, 1]);
        assert_eq!(render_valid(&text).pixel(0, 0), expected, "{text}");
        assert_eq!(render_valid(&printed(&text)).pixel(0, 0), expected, "{text}");
    }
}

#[test]
fn the_last_chroma_sample_may_cover_fewer_pixels() {
    let fields = "format: YUV420; data: '010203 040506 070809 1020 3040 5060 7080';";
    let picture = render_valid(&document("memory", fields, [3, 3]));
    assert_eq!(
        [picture.pixel(1, 1), picture.pixel(2, 2)],
        [[0x50, 5, 0x10, 255], [0x80, 9, 0x40, 255]]
    );
}

#[test]
fn a_large_texture_has_the_colors_of_a_small_one() {
    let corner = |side: u32| {
        let data = gzip(&[200, 90, 30].repeat((side * side) as usize));
        let fields = format!("format: RGB8; color-state: \"p3\"; data: {data};");
        let rule = "@cicp \"p3\" { primaries: 7; transfer: 18; matrix: 0; }";
        let last = side as i32 - 1;
        render_valid(&format!("{rule} {}", document("memory", &fields, [side; 2])))
            .pixel(last, last)
    };
    assert_eq!(corner(300), corner(1));
    assert_ne!(corner(1), [200, 90, 30, 255]);
}

#[test]
fn a_bad_block_costs_one_error_and_only_its_texture() {
    let (short, sound) = (gzip(&[0; 15]), gzip(&[0; 16]));
    let wrong_checksum = sound.replacen("base64,H4sI", "base64,H4sJ", 1);
    for (block, fields, expected) in [
        ("memory", "format: RGBA8; stride: 7; data: '';", "stride of 7 is less than the 8 bytes"),
        ("memory", "format: G8; stride: 90000000; data: '00000000';", "need 90000002 bytes"),
        ("memory", "format: G8; offset: 1; data: '00000000';", "need 5 bytes"),
        ("memory", &format!("format: RGBA8; data: {short};"), "need 16 bytes"),
        ("memory", &format!("format: RGBA8; data: {wrong_checksum};"), "not a sound gzip file"),
        ("memory", "format: G8; data: '0 0';", "pairs of hex digits"),
        ("memory", "format: G8; stride: -2; data: '';", "an integer of 0 or more"),
        ("memory", "format: RGBA9; data: '';", "unknown pixel format `RGBA9`"),
        ("memory", "format: NV12; stride: 2; data: '';", "2 plane(s), and `stride` gives 1"),
        ("memory", "format: G8;", "needs a `data`"),
        ("dmabuf", "data: '';", "needs a `fourcc`"),
        ("dmabuf", "fourcc: 'C8  '; data: '';", "DRM format"),
        ("d3d12", "format: 71; data: '';", "DXGI format 71"),
    ] {
        let said = messages(&document(block, fields, [2, 2]));
        assert!(matches!(&said[..], [only] if only.contains(expected)), "{fields}: {said:?}");
    }
}

#[test]
fn sizes_and_data_past_the_limits_are_refused() {
    let refused = |fields: &str, size: [u32; 2], reason: &str| {
        assert_refused(&document("memory", fields, size), reason);
    };
    refused("format: G8; data: '';", [20_000; 2], "20000x20000");
    refused("format: G8; data: '';", [i32::MAX as u32; 2], "2147483647x2147483647");
    refused("format: RGBA32f; data: '';", [5000; 2], "256 MiB");
    refused("format: G8; stride: 2000000000; data: '';", [1, 9], "256 MiB");
    refused(
        &format!("format: G8; data: {};", gzip(&vec![0; 2 << 20])),
        [1; 2],
        "beyond its last row",
    );
    let empty = document("memory", "format: G8; data: '';", [4096; 2]);
    assert_refused(&empty.repeat(5), "pixels in all");
    let padded = format!("format: G8; data: {};", gzip(&vec![0; 1 << 20]));
    assert_refused(&document("memory", &padded, [1; 2]).repeat(257), "256 MiB");
}
