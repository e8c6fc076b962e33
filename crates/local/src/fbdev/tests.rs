//! An ordinary file stands in for the device.

use std::fs;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Mutex};

use ctxd_display::{Feed, Hub, OnExit, Options, Rotation};
use ctxd_pixels::Bitmap;
use tempfile::NamedTempFile;

use super::*;
use crate::cursor::Cursor;
use crate::event_loop::EventLoop;
use crate::geometry::Channel;
use crate::screen::Screen;
use crate::{LocalDisplay, Target, Touch};

const SIZE: Size = Size::new(20, 6);
const STRIDE: usize = 100;
const UNTOUCHED: u8 = 0xa5;

/// Two columns and three rows into its memory, with padding after each row.
fn geometry(bits_per_pixel: u32, channels: [(u32, u32); 4]) -> Geometry {
    let [red, green, blue, alpha] = channels.map(|(offset, length)| Channel { offset, length });
    let (stride, colours) = (STRIDE as u32, [red, green, blue]);
    Geometry {
        size: SIZE,
        x_offset: 2,
        y_offset: 3,
        bits_per_pixel,
        stride,
        memory: stride * 12,
        colours,
        alpha,
    }
}

fn rgb565() -> Geometry {
    geometry(16, [(11, 5), (5, 6), (0, 5), (0, 0)])
}

fn xrgb() -> Geometry {
    geometry(32, [(16, 8), (8, 8), (0, 8), (0, 0)])
}

struct Rig {
    file: NamedTempFile,
    /// `None` is a device that has gone.
    geometry: Arc<Mutex<Option<Geometry>>>,
    hub: Arc<Hub>,
    feed: Feed,
    screen: Screen,
    cursor: Option<Cursor>,
}

impl Rig {
    fn new(geometry: Geometry, picture: Bitmap, options: Options) -> Self {
        let file = NamedTempFile::new().unwrap();
        fs::write(&file, vec![UNTOUCHED; geometry.memory as usize]).unwrap();
        let geometry = Arc::new(Mutex::new(Some(geometry)));
        let probed = Arc::clone(&geometry);
        let probe = move |_: &File| probed.lock().unwrap().ok_or(io::Error::other("gone"));
        let device = Framebuffer { path: file.path().into(), read_geometry: Arc::new(probe) };
        assert_eq!(device.probe().unwrap(), SIZE);
        let screen = Screen::new(file.path(), Box::new(device));
        let hub = Hub::new(picture, drop);
        Self { file, geometry, feed: hub.subscribe(options), hub, screen, cursor: None }
    }

    fn update(&mut self) -> Vec<u8> {
        self.screen.open().unwrap();
        self.screen.draw(&mut self.feed, self.cursor).unwrap();
        fs::read(&self.file).unwrap()
    }
}

/// The memory of [`geometry`] with the little-endian `pixel(x, y)` in each visible place.
fn memory<const N: usize>(pixel: impl Fn(usize, usize) -> [u8; N]) -> Vec<u8> {
    let mut memory = vec![UNTOUCHED; STRIDE * 12];
    for (x, y) in (0..6).flat_map(|y| (0..20).map(move |x| (x, y))) {
        let mut bytes = pixel(x, y);
        if cfg!(target_endian = "big") {
            bytes.reverse();
        }
        memory[(y + 3) * STRIDE + (x + 2) * N..][..N].copy_from_slice(&bytes);
    }
    memory
}

fn orange() -> Bitmap {
    Bitmap::filled(SIZE, [0xff, 0x80, 0x10, 0xff])
}

#[test]
fn every_layout_lands_within_its_stride_and_offsets() {
    for (geometry, expected) in [
        (rgb565(), memory(|_, _| [0x02, 0xfc])),
        (geometry(16, [(0, 5), (5, 6), (11, 5), (0, 0)]), memory(|_, _| [0x1f, 0x14])),
        (geometry(16, [(10, 5), (5, 5), (0, 5), (15, 1)]), memory(|_, _| [0x02, 0xfe])),
        (geometry(24, [(16, 8), (8, 8), (0, 8), (0, 0)]), memory(|_, _| [0x10, 0x80, 0xff])),
        (geometry(24, [(0, 8), (8, 8), (16, 8), (0, 0)]), memory(|_, _| [0xff, 0x80, 0x10])),
        (xrgb(), memory(|_, _| [0x10, 0x80, 0xff, 0])),
        (geometry(32, [(24, 8), (16, 8), (8, 8), (0, 8)]), memory(|_, _| [0xff, 0x10, 0x80, 0xff])),
        (
            geometry(32, [(20, 10), (10, 10), (0, 10), (0, 0)]),
            memory(|_, _| [0x40, 0x08, 0xf8, 0x3f]),
        ),
    ] {
        assert_eq!(
            Rig::new(geometry, orange(), Options::default()).update(),
            expected,
            "{geometry:?}"
        );
    }
}

#[test]
fn only_pixels_that_change_on_the_device_are_written() {
    let mut rig = Rig::new(rgb565(), orange(), Options::default());
    let length = rig.update().len();
    rig.file.as_file().write_all_at(&vec![UNTOUCHED; length], 0).unwrap();
    rig.hub.update(&Damage::all(SIZE), |picture| {
        picture.pixels_mut()[21] = [0, 0, 0xff, 0xff];
        // Too slight for 16 bits.
        picture.pixels_mut()[22] = [0xfe, 0x81, 0x11, 0xff];
    });
    assert_eq!(
        rig.update(),
        memory(|x, y| if (x, y) == (1, 1) { [0x1f, 0] } else { [UNTOUCHED; 2] })
    );
}

#[test]
fn a_turned_picture_fills_the_device() {
    let mut portrait = Bitmap::filled(Size::new(6, 20), [0, 0, 0, 0xff]);
    portrait.pixels_mut()[1] = [0xff; 4];
    let mut rig =
        Rig::new(rgb565(), portrait, Options { rotation: Rotation::Quarter, ..Options::default() });
    assert_eq!(rig.update(), memory(|x, y| [if (x, y) == (19, 1) { 0xff } else { 0 }; 2]));
}

#[test]
fn a_picture_of_another_size_is_cut_or_bordered_with_black() {
    let mut rig =
        Rig::new(rgb565(), Bitmap::filled(Size::new(50, 4), [0xff; 4]), Options::default());
    assert_eq!(rig.update(), memory(|_, y| [if y < 4 { 0xff } else { 0 }; 2]));
}

#[test]
fn brightness_darkens_the_pixels() {
    let mut rig =
        Rig::new(xrgb(), orange(), Options { brightness: Some(20), ..Options::default() });
    assert_eq!(rig.update(), memory(|_, _| [3, 26, 51, 0]));
    rig.hub.set_brightness(100);
    assert_eq!(rig.update(), memory(|_, _| [0x10, 0x80, 0xff, 0]));
}

#[test]
fn dithering_shows_a_colour_between_two_levels() {
    let faint_blue = Bitmap::filled(SIZE, [0, 0, 4, 0xff]);
    let mut rig = Rig::new(rgb565(), faint_blue, Options { dither: true, ..Options::default() });
    assert_eq!(rig.update(), memory(|x, y| [((x + y) % 2) as u8, 0]));
}

#[test]
fn the_whole_picture_returns_with_the_device_in_a_new_mode() {
    let mut rig = Rig::new(rgb565(), orange(), Options::default());
    rig.update();
    *rig.geometry.lock().unwrap() = None;
    assert!(rig.screen.open().is_err());
    fs::write(&rig.file, [UNTOUCHED; STRIDE * 12]).unwrap();
    *rig.geometry.lock().unwrap() = Some(xrgb());
    assert_eq!(rig.update(), memory(|_, _| [0x10, 0x80, 0xff, 0]));
}

#[test]
fn the_whole_picture_returns_after_the_console_has_drawn() {
    let mut rig = Rig::new(xrgb(), orange(), Options::default());
    let picture = rig.update();
    rig.file.as_file().write_all_at(&[UNTOUCHED; STRIDE * 12], 0).unwrap();
    rig.screen.invalidate();
    assert_eq!(rig.update(), picture);
}

#[test]
fn the_cursor_leaves_no_trace_even_beyond_the_picture_and_the_device() {
    let small = Bitmap::filled(Size::new(10, 4), [0xff, 0x80, 0x10, 0xff]);
    let mut rig = Rig::new(xrgb(), small, Options::default());
    let picture = rig.update();
    for (tip, rotation) in
        [((0, 0), Rotation::None), ((15, 1), Rotation::None), ((19, 5), Rotation::Half)]
    {
        rig.cursor = Some(Cursor { tip, rotation });
        let moved = rig.update();
        assert_ne!(moved, picture);
        rig.screen.invalidate();
        assert_eq!(rig.update(), moved);
    }
    rig.cursor = None;
    assert_eq!(rig.update(), picture);
}

#[test]
fn another_console_gets_the_backlight_as_it_was_found() {
    let sysfs = crate::backlight::tests::Sysfs::new();
    sysfs.add_framebuffer("spi", "fb0");
    let file = sysfs.add_backlight("spi", 477, 960);
    let mut rig = Rig::new(xrgb(), orange(), Options { brightness: Some(0), ..Options::default() });
    rig.screen.backlight = sysfs.find("fb0");
    rig.update();
    assert_eq!(fs::read_to_string(&file).unwrap(), "0");
    rig.screen.yield_to_console();
    assert_eq!(fs::read_to_string(&file).unwrap(), "477");
}

#[test]
fn on_exit_keeps_the_last_frame_or_blanks_it() {
    for (on_exit, left) in [(OnExit::Keep, 0xff), (OnExit::Off, 0)] {
        let rig = Rig::new(rgb565(), orange(), Options { on_exit, ..Options::default() });
        let event_loop = EventLoop::new(rig.feed, rig.screen, Touch::Off).unwrap();
        let thread = std::thread::spawn(|| event_loop.run());
        rig.hub.update(&Damage::all(SIZE), |picture| picture.pixels_mut().fill([0xff; 4]));
        rig.hub.stop();
        thread.join().unwrap();
        assert_eq!(fs::read(&rig.file).unwrap(), memory(|_, _| [left; 2]));
    }
}

#[test]
fn what_cannot_be_drawn_on_is_refused_with_the_reason() {
    for (geometry, reason) in [
        (Geometry { bits_per_pixel: 8, ..xrgb() }, "16, 24 or 32"),
        (Geometry { bits_per_pixel: 16, ..xrgb() }, "red, green and blue"),
        (Geometry { size: Size::new(0, 6), ..xrgb() }, "0x6 pixels"),
        (Geometry { stride: 80, ..xrgb() }, "do not fit"),
        (Geometry { y_offset: u32::MAX, stride: u32::MAX, ..xrgb() }, "do not fit"),
    ] {
        assert!(geometry.check().unwrap_err().to_string().contains(reason), "{geometry:?}");
    }
    let file = NamedTempFile::new().unwrap();
    let open = |path: &Path| LocalDisplay::open(&Target::Fbdev(path.into()), &Touch::Off);
    let refusal = |path: &Path| format!("{:#}", open(path).err().unwrap());
    assert!(refusal(file.path()).contains("not a framebuffer device"));
    assert!(refusal(&file.path().with_extension("missing")).contains("no such device"));
}

#[test]
fn an_idle_framebuffer_dims_by_its_backlight_or_else_by_its_pixels() {
    let at_once = Some(std::time::Duration::ZERO);
    let dims = Options { dim_after: at_once, ..Options::default() };
    let lit = memory(|_, _| [0x10, 0x80, 0xff, 0]);
    assert_eq!(Rig::new(xrgb(), orange(), dims).update(), memory(|_, _| [0x04, 0x20, 0x3f, 0]));

    let goes_dark = Options { off_after: at_once, ..Options::default() };
    for (options, pixels, level) in [(dims, &lit, "125"), (goes_dark, &memory(|_, _| [0; 4]), "0")]
    {
        let sysfs = crate::backlight::tests::Sysfs::new();
        sysfs.add_framebuffer("spi", "fb0");
        let file = sysfs.add_backlight("spi", 477, 960);
        let mut rig = Rig::new(xrgb(), orange(), options);
        rig.screen.backlight = sysfs.find("fb0");
        assert_eq!(&rig.update(), pixels);
        assert_eq!(fs::read_to_string(&file).unwrap(), level);

        // It is left as it was found.
        rig.hub.stop();
        assert_eq!(rig.update(), lit);
        assert_eq!(fs::read_to_string(&file).unwrap(), "477");
    }
}
