//! Images that are shrunk or seen in perspective.

use ctxd_pixels::{Area, Bitmap, Damage, Size};
use ctxd_raster::{LoadOp, Rasterizer, Renderer, Workers, render, render_with};
use ctxd_scene::{
    Filter, Image, Node, Paint, Pattern, PerspectivePattern, Projection, Rect, Spread, Transform,
};

const SIZE: Size = Size::new(64, 48);
const SPREADS: [Spread; 4] = [Spread::None, Spread::Pad, Spread::Repeat, Spread::Reflect];

fn grey_image(width: u32, height: u32, mut grey: impl FnMut(u32, u32) -> u8) -> Image {
    let pixels = (0..width * height).map(|n| grey(n % width, n / width)).map(|g| [g, g, g, 255]);
    Image::new(Bitmap::from_pixels(Size::new(width, height), pixels.collect()).unwrap())
}

fn noise(width: u32, height: u32) -> Image {
    let mut rng = fastrand::Rng::with_seed(1);
    grey_image(width, height, |_, _| rng.u8(..))
}

fn everywhere(paint: impl Into<Paint>) -> Node {
    Node::fill(Rect::from(SIZE.area()), paint)
}

fn filtered(image: &Image, spread: Spread, transform: Transform) -> Node {
    everywhere(Pattern { image: image.clone(), spread, filter: Filter::Mipmapped, transform })
}

/// A tent lets at most a ninth of such detail through, at a scale of 0.6. Unfiltered, it is 127 levels.
#[track_caller]
fn assert_even(picture: &Bitmap, area: Area, grey: u8, what: &str) {
    let worst = picture.crop(area).pixels().iter().map(|pixel| pixel[0].abs_diff(grey)).max();
    assert!(worst <= Some(15), "{what}: off by {worst:?}");
}

#[test]
fn detail_that_is_too_fine_to_show_becomes_an_even_grey() {
    let stripes = grey_image(96, 96, |x, _| (x % 2 * 255) as u8);
    let checks = grey_image(96, 96, |x, y| ((x + y) % 2 * 255) as u8);
    let wider_stripes = grey_image(96, 96, |x, _| if x % 3 == 0 { 255 } else { 0 });
    for (image, grey, largest) in
        [(stripes, 128, 0.6), (checks, 128, 0.6), (wider_stripes, 85, 0.35)]
    {
        for scale in [0.6, 0.55, 0.45, 0.35, 0.29, 0.24, 0.2, 0.13, 0.11, 0.03, 1e-4] {
            let shrunk = Transform::from_scale(scale, scale);
            let squeezed = Transform::from_scale(scale, 1.0);
            for transform in [shrunk, squeezed, shrunk.post_rotate(30.0)]
                .into_iter()
                .filter(|_| scale <= largest)
            {
                for rasterizer in [Rasterizer::Fast, Rasterizer::TinySkia] {
                    let scene = filtered(&image, Spread::Repeat, transform);
                    let picture = render_with(rasterizer, &scene, SIZE).unwrap();
                    assert_even(&picture, SIZE.area(), grey, &format!("{transform:?}"));
                }
            }
        }
    }
}

#[test]
fn an_image_that_is_squeezed_one_way_stays_sharp_the_other() {
    let rows = grey_image(640, 48, |_, y| (y % 2 * 255) as u8);
    let picture =
        render(&filtered(&rows, Spread::Pad, Transform::from_scale(0.1, 1.0)), SIZE).unwrap();
    assert_eq!([10, 11, 12].map(|y| picture.pixel(30, y)[0]), [0, 255, 0]);
}

#[test]
fn a_shrunk_image_stays_in_place_at_any_mipmap_level_and_when_mirrored() {
    for width in [70, 255, 333, 1025, 4099] {
        let ramp = grey_image(width, width / 8, |x, _| {
            ((x as f32 + 0.5) / width as f32 * 255.0).round() as u8
        });
        let scale = 64.0 / width as f32;
        let mirrored = Transform::from_row(-scale, 0.0, 0.0, scale, 64.0, 0.0);
        let [plain, mirrored] = [Transform::from_scale(scale, scale), mirrored]
            .map(|transform| render(&filtered(&ramp, Spread::Pad, transform), SIZE).unwrap());
        for x in 1..63 {
            let expected = ((x as f32 + 0.5) / 64.0 * 255.0).round() as u8;
            let greys = [plain.pixel(x, 3)[0], mirrored.pixel(63 - x, 3)[0]];
            assert!(
                greys.iter().all(|grey| grey.abs_diff(expected) <= 2),
                "{width} at {x}: {greys:?}"
            );
        }
    }
}

#[test]
fn upright_and_turned_images_are_filtered_alike() {
    let image = noise(75, 53);
    for spread in SPREADS {
        for (across, down) in [(0.7, 0.7), (0.3, -0.45), (-0.09, 0.2), (2.5, 0.4)] {
            let upright = Transform::from_row(across, 0.0, 0.0, down, 20.3, 25.6);
            let [upright, turned] = [upright, upright.pre_rotate(1e-4)]
                .map(|transform| render(&filtered(&image, spread, transform), SIZE).unwrap());
            let is_alike =
                upright.bytes().iter().zip(turned.bytes()).all(|(a, b)| a.abs_diff(*b) <= 1);
            assert!(is_alike, "{spread:?} at {across} by {down}");
        }
    }
}

#[test]
fn edges_that_land_between_pixels_stay_sharp_at_half_size_and_when_barely_shrunk() {
    for (texels, pixels) in [(2, 1), (5, 4)] {
        let bars = grey_image(200, 200, |x, _| (x / texels % 2 * 255) as u8);
        let scale = pixels as f32 / texels as f32;
        let picture =
            render(&filtered(&bars, Spread::Pad, Transform::from_scale(scale, scale)), SIZE)
                .unwrap();
        assert!((0..64).all(|x| picture.pixel(x, 9)[0] == (x / pixels % 2 * 255) as u8), "{scale}");
    }
}

#[test]
fn an_enlarged_image_is_interpolated_as_tiny_skia_does_it() {
    for (image, spread) in
        [noise(13, 9), noise(1, 2)].iter().flat_map(|it| SPREADS.map(|s| (it, s)))
    {
        for (across, down) in [(1.6, 1.6), (2.0, 1.0), (-3.0, 7.25), (40.0, -1.1)] {
            // No pixel lies on a texel's centre, where tiny-skia reads the wrong one of a mirrored copy.
            let transform = Transform::from_row(across, 0.0, 0.0, down, 20.37, 25.63);
            let scene = filtered(image, spread, transform);
            let [own, reference] = [Rasterizer::Fast, Rasterizer::TinySkia]
                .map(|rasterizer| render_with(rasterizer, &scene, SIZE).unwrap());
            // The two cover an image's edge differently.
            let pairs = own.pixels().iter().zip(reference.pixels());
            let inside = pairs.filter(|(a, b)| a[3] == 255 && b[3] == 255);
            let worst = inside.map(|(a, b)| a[0].abs_diff(b[0])).max();
            let is_too_thin = spread == Spread::None && image.size().width == 1;
            assert!(
                worst.map_or(is_too_thin, |worst| worst <= 1),
                "{spread:?} {across}: {worst:?}"
            );
        }
    }
}

#[test]
fn nearest_is_not_filtered() {
    let image = grey_image(96, 96, |x, _| (x % 2 * 255) as u8);
    let transform = Transform::from_scale(0.29, 0.29);
    let paint = Pattern { image, spread: Spread::Repeat, filter: Filter::Nearest, transform };
    let picture = render(&everywhere(paint), SIZE).unwrap();
    assert!(picture.pixels().iter().all(|pixel| matches!(pixel[0], 0 | 255)));
}

/// Texel (x, y) goes to (32 + 8 (x - 8) / w, 8 + 40 / w), where w = 1 + y / 4.
const FLOOR: Projection = Projection([[8.0, 8.0, -32.0], [0.0, 2.0, 48.0], [0.0, 0.25, 1.0]]);

fn floor(image: &Image, spread: Spread, filter: Filter, projection: Projection) -> Node {
    everywhere(PerspectivePattern { image: image.clone(), spread, filter, projection })
}

#[test]
fn each_pixel_of_a_floor_shows_the_texel_that_perspective_puts_there() {
    let numbered = grey_image(16, 16, |x, y| (y * 16 + x) as u8);
    let picture = render(&floor(&numbered, Spread::None, Filter::Nearest, FLOOR), SIZE).unwrap();
    for (index, &pixel) in (0..).zip(picture.pixels()) {
        let (x, y) = (f64::from(index % SIZE.width) + 0.5, f64::from(index / SIZE.width) + 0.5);
        let w = 40.0 / (y - 8.0);
        let (u, v) = ((x - 32.0) * w / 8.0 + 8.0, (w - 1.0) * 4.0);
        // Pixels that the image's sides cross are partly covered.
        let outside_by = (u - 8.0).abs() - 8.0;
        if y < 16.0 || outside_by > w / 4.0 {
            assert_eq!(pixel, [0; 4], "at {x}, {y}");
        } else if outside_by < -w / 4.0 && u.fract() != 0.0 {
            let grey = v as u8 * 16 + u as u8;
            assert_eq!(pixel, [grey, grey, grey, 255], "at {x}, {y}");
        }
    }
}

#[test]
fn an_endless_floor_fades_to_grey_and_ends_at_the_horizon() {
    let checks = grey_image(2, 2, |x, y| ((x + y) % 2 * 255) as u8);
    let picture = render(&floor(&checks, Spread::Repeat, Filter::Mipmapped, FLOOR), SIZE).unwrap();
    assert!(picture.crop(Area::new(0, 0, 64, 8)).bytes().iter().all(|&byte| byte == 0));
    assert_even(&picture, Area::new(0, 8, 64, 16), 128, "near the horizon");
    let near_row = picture.span(SIZE.area(), 43).iter().map(|pixel| pixel[0]);
    assert!(near_row.clone().max().unwrap() - near_row.min().unwrap() > 100);
}

#[test]
fn a_repainted_cell_equals_the_same_cell_of_a_whole_picture() {
    let image = noise(301, 203);
    for spread in SPREADS {
        let shrunk = Transform::from_row(-0.21, 0.0, 0.0, 0.37, 60.4, -3.3);
        let scenes = [
            filtered(&image, spread, shrunk),
            filtered(&image, spread, shrunk.post_rotate(10.0)),
            floor(&image, spread, Filter::Mipmapped, FLOOR),
        ];
        for scene in scenes {
            let mut target = Renderer::new_target(SIZE);
            for cell in 0..12 {
                let mut damage = Damage::none(SIZE);
                damage.add(Area::new(0, 0, 1, 1).translate(cell % 4 * 16, cell / 4 * 16));
                Renderer::new(Workers::new(1))
                    .draw(&scene, LoadOp::Clear, &damage, &mut target)
                    .unwrap();
            }
            assert!(target == render(&scene, SIZE).unwrap(), "{spread:?}");
        }
    }
}

#[test]
fn no_projection_panics() {
    let mut rng = fastrand::Rng::with_seed(2);
    let wild = [0.0, 1.0, -1.0, 1e-300, 1e-20, 3e38, -1e300, f64::INFINITY, f64::NAN];
    for round in 0..600 {
        let mut number =
            || if rng.u8(..4) == 0 { wild[rng.usize(..wild.len())] } else { rng.f64() - 0.5 };
        let mut rows = [(); 3].map(|()| [number(), number(), number()]);
        if round % 2 == 0 {
            rows = [[rows[0][0], 0.0, rows[0][2]], [0.0, rows[1][1], rows[1][2]], [0.0, 0.0, 1.0]];
        }
        let image = noise(rng.u32(1..40), rng.u32(1..40));
        let filter = [Filter::Mipmapped, Filter::Mipmapped, Filter::Nearest][round % 3];
        let scene = floor(&image, SPREADS[rng.usize(..4)], filter, Projection(rows));
        let picture = render(&scene, Size::new(16, 16)).unwrap();
        assert!(picture.pixels().iter().all(|pixel| pixel[0] <= pixel[3]), "{rows:?}");
    }
}
