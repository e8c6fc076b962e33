use ctxd_input::{Action, Input};
use ctxd_pixels::Bitmap;
use ctxd_scene::{Color, Rect};

use super::*;
use crate::limits::{MAX_MARKS, MAX_PICTURES, SCROLLBACK_LINES};

const CELL: Size = Size::new(8, 16);
const BLACK: [u8; 4] = [0, 0, 0, 255];
const RED: [u8; 4] = [255, 0, 0, 255];

fn with_cell(columns: u32, rows: u32, cell: Size) -> Console {
    let canvas = Size::new(columns * cell.width, rows * cell.height);
    let options = Options { canvas, cell, implicit_carriage_return: true };
    Console::new(options, Fonts::isolated(Vec::new()))
}

/// Ten columns and five rows.
fn after(text: &str) -> Console {
    let mut console = with_cell(10, 5, CELL);
    console.feed(text.as_bytes());
    console
}

fn replies(console: &mut Console) -> String {
    String::from_utf8(console.take_replies()).unwrap()
}

fn picture(console: &mut Console) -> Bitmap {
    ctxd_raster::render(&console.scene(), console.options.canvas).unwrap()
}

fn bar(lines: f32, color: Color) -> Node {
    Node::fill(Rect::new(72.0, 0.0, 80.0, 16.0 * lines), color)
}

fn draw_bar(console: &mut Console, lines: f32) {
    console.begin_picture();
    console.draw(Update::Over(bar(lines, Color::new(1.0, 0.0, 0.0, 1.0))));
    console.end_picture();
}

fn red_rows(console: &mut Console) -> Vec<i32> {
    let picture = picture(console);
    (0..5).filter(|row| picture.pixel(73, row * 16 + 8) == RED).collect()
}

fn touch(console: &mut Console, action: Action, x: i32, y: i32) {
    console.input(&Input::Pointer { action, x, y, button: 1, touch: true });
}

fn drag(console: &mut Console, pixels: i32) {
    touch(console, Action::Press, 20, 5);
    touch(console, Action::Move, 20, 5 + pixels);
    touch(console, Action::Release, 20, 5 + pixels);
}

#[test]
fn the_default_cell_suits_the_screen() {
    for (screen, grid) in [((480, 320), (80, 26)), ((320, 240), (53, 20)), ((800, 480), (80, 24))] {
        let canvas = Size::new(screen.0, screen.1);
        assert_eq!(grid_size(canvas, default_cell(canvas)), Size::new(grid.0, grid.1));
    }
    assert_eq!(grid_size(Size::new(1, 1), CELL), Size::new(2, 1));
}

#[test]
fn text_lands_where_an_xterm_puts_it() {
    for (sent, rows) in [
        ("ab\ncd", "ab|cd|||"),
        ("ab\x1bDcd", "ab|  cd|||"),
        ("123456789漢e\u{301}", "123456789|漢e\u{301}|||"),
        ("0123456789\tx", "0123456789|x|||"),
        ("a\nbcd\x1b[2G\x1b[1J", "|  d|||"),
        ("a\x1b[?47hb\x1b[?47l", "a||||"),
        ("1\n2\n3\n4\x1b[2;3r\x1b[3H\n", "1|3||4|"),
        ("0123456789\x1b[5G\x1b[8P", "0123||||"),
        ("\x1b[2;4r\x1b[3H\x1b[9Aa\x1b[9Bb\x1b[9Fc\x1b[9Ed", "|c||db|"),
        ("\x1b[2;4r\x1b[?6h\x1b[3Ga\x1b[Bb", "|  a|   b||"),
        ("\x1b(0lqk\x1b(Bq", "┌─┐q||||"),
    ] {
        assert_eq!(after(sent).rows().join("|"), rows, "{sent:?}");
    }
}

#[test]
fn text_that_is_cut_within_a_character_loses_nothing() {
    let text = "éaé漢é😀".as_bytes();
    for cut in 0..text.len() {
        let mut console = after("");
        console.feed(&text[..cut]);
        console.feed(&text[cut..]);
        assert_eq!(console.rows()[0].as_bytes(), text, "{cut}");
    }
}

#[test]
fn some_streams_look_like_others() {
    for (sent, like) in [
        ("\x1b[1;30mgrey", "\x1b[1;90mgrey"),
        ("漢x\x1b[2G\x1b[P", " x\x1b[2G"),
        ("漢x\x1b[2G\x1b[X\r\n", "  x\r\n"),
    ] {
        assert!(picture(&mut after(sent)) == picture(&mut after(like)), "{sent:?}");
    }
}

#[test]
fn a_program_that_never_got_the_alternate_screen_still_takes_its_picture_away() {
    for (sent, rows) in [("\x1b[?1049l", &[][..]), ("\x1b[?1049h\x1b[?47l\x1b[?1049l", &[0])] {
        let mut console = after("");
        draw_bar(&mut console, 1.0);
        console.feed(sent.as_bytes());
        assert_eq!(red_rows(&mut console), rows, "{sent:?}");
    }
}

#[test]
fn queries_get_true_answers() {
    for (sent, answer) in [
        ("a\nb漢\x1b[6n", "\x1b[2;4R"),
        ("\x1b[2;4r\x1b[?6h\x1b[2;2H\x1b[6n", "\x1b[2;2R"),
        ("\x1b[c\x1b[5n", "\x1b[?62;22c\x1b[0n"),
        ("\x1b[14t\x1b[18t", "\x1b[4;80;80t\x1b[8;5;10t"),
        ("\x1b[?1049$p\x1b[?1049h\x1b[?1049$p", "\x1b[?1049;2$y\x1b[?1049;1$y"),
        ("\x1b[?2026h\x1b[?2026$p\x1b[?9999$p", "\x1b[?2026;1$y\x1b[?9999;0$y"),
        ("\x1b]11;#102030\x07\x1b]11;?\x07", "\x1b]11;rgb:1010/2020/3030\x07"),
        ("\x1b]11;#102030\x07\x1bc\x1b]11;?\x07", "\x1b]11;rgb:0000/0000/0000\x07"),
        ("\x1b]4;196;?\x1b\\", "\x1b]4;196;rgb:ffff/0000/0000\x1b\\"),
    ] {
        assert_eq!(replies(&mut after(sent)), answer, "{sent:?}");
    }
}

#[test]
fn no_sequence_gives_back_text() {
    let mut console = after(concat!(
        "\x1b]2;reboot\x07\x1b[21t\x1b[20t\x1b]52;c;cmVib290\x07\x1b]52;c;?\x07\x05",
        "\x1bP$qreboot\x1b\\\x1bP+q7265\x1b\\\x1b]4;reboot;?\x07\x1b]50;?\x07",
        "\x1b]8;;file:///etc/passwd\x07ok\x1b]8;;\x07"
    ));
    assert_eq!(replies(&mut console), "");
    assert_eq!(console.rows()[0], "ok");
}

#[test]
fn colours_and_attributes_are_drawn() {
    let mut console =
        after("\x1b[48;2;1;2;3m \x1b[48;5;196m \x1b[0;7;38;2;9;8;7m \x1b[0;8mW\x1b[m");
    let picture = picture(&mut console);
    let cursor = [0xe4, 0xe4, 0xe4, 255];
    let expected = [[1, 2, 3, 255], RED, [9, 8, 7, 255], BLACK, cursor, BLACK];
    assert_eq!([0, 1, 2, 3, 4, 5].map(|column| picture.pixel(column * 8 + 3, 8)), expected);

    let styles = ["0", "1", "2", "3", "4", "4:2", "4:3", "4:4", "4:5", "4;58;5;1", "7", "8", "9"];
    let pictures = styles.map(|style| self::picture(&mut after(&format!("\x1b[{style}mabc"))));
    for (index, picture) in pictures.iter().enumerate() {
        assert!(!pictures[..index].contains(picture), "{} is like another", styles[index]);
    }
}

#[test]
fn boxes_have_no_seams_in_any_cell() {
    for cell in [Size::new(6, 12), Size::new(7, 19), Size::new(10, 20), Size::new(17, 23)] {
        for line in ["───", "━━━", "═══", "┼┬┴", "███", "▄▄▄", "╶─╴"]
        {
            let mut console = with_cell(3, 1, cell);
            console.feed(format!("\x1b[?25l\x1b[91m\x1b]4;9;#ff0000\x07{line}").as_bytes());
            let picture = picture(&mut console);
            let width = cell.width as i32;
            let is_whole = |y| (width / 2..width * 5 / 2).all(|x| picture.pixel(x, y) == RED);
            assert!((0..cell.height as i32).any(is_whole), "{line} in {cell}");
        }
        let mut console = with_cell(2, 3, cell);
        console.feed("\x1b[?25l\x1b[38;5;196m│\n├\n│".as_bytes());
        let picture = picture(&mut console);
        let x = (cell.width as i32 - 1) / 2;
        assert!((0..3 * cell.height as i32).all(|y| picture.pixel(x, y) == RED), "{cell}");
    }
}

#[test]
fn a_picture_follows_its_line() {
    // The picture starts on row 2.
    for (sent, rows) in [
        ("over\x1b[K\x1b[J\x1b[1J\x1b[3J", &[2][..]),
        ("\n\n\n", &[1]),
        ("\x1b[5H0123456789x", &[1]),
        ("\x1b[5H012345678漢", &[1]),
        ("\x1b[?7l\x1b[5H0123456789xx", &[2]),
        ("\x1b[H\x1bM", &[3]),
        ("\x1b[H\x1b[2L", &[4]),
        ("\x1b[H\x1b[M", &[1]),
        ("\x1b[M", &[]),
        ("\x1b[4;5r\x1b[S", &[2]),
        ("\x1b[2;4r\x1b[S", &[1]),
        ("\x1b[2;4r\x1b[2S", &[]),
        ("\x1b[2;4r\x1b[2T", &[]),
        ("\x1b[2J", &[]),
        ("\x1bc", &[]),
        ("\x1b[?1049h", &[]),
        ("\x1b[?1049h\x1b[2J\x1b[9S\x1b[?1049l", &[2]),
    ] {
        let mut console = after("\x1b[?25l\n\nabc");
        draw_bar(&mut console, 1.0);
        console.feed(sent.as_bytes());
        assert_eq!(red_rows(&mut console), rows, "{sent:?}");
    }
}

#[test]
fn a_picture_hangs_from_the_scrollback_but_not_on_the_alternate_screen() {
    for (start, rows) in [("", &[0, 1][..]), ("\x1b[?1049h", &[])] {
        let mut console = after(start);
        draw_bar(&mut console, 3.0);
        console.feed(b"\x1b[S");
        assert_eq!(red_rows(&mut console), rows);
    }
    let mut console = after("");
    draw_bar(&mut console, 1.0);
    console.feed("\n".repeat(20).as_bytes());
    assert!(red_rows(&mut console).is_empty());
    drag(&mut console, 16 * 5);
    (0..3).for_each(|_| console.key("\x1b[5;2~"));
    assert_eq!(red_rows(&mut console), [0]);
}

#[test]
fn a_line_has_one_picture_and_the_upper_line_is_on_top() {
    let mut console = after("");
    draw_bar(&mut console, 4.0);
    draw_bar(&mut console, 2.0);
    console.feed(b"\n");
    console.begin_picture();
    console.draw(Update::Replace(bar(3.0, Color::WHITE)));
    assert_eq!(red_rows(&mut console), [0, 1]);

    console.feed(b"\x1b[H");
    console.begin_picture();
    console.keep_picture();
    console.end_picture();
    assert_eq!(red_rows(&mut console), [0, 1]);
    console.begin_picture();
    console.end_picture();
    assert!(red_rows(&mut console).is_empty());
}

#[test]
fn marks_scrollback_and_pictures_are_bounded() {
    let console = after(&format!("漢{}", "\u{301}".repeat(1000)));
    assert_eq!(console.rows()[0].chars().count(), 1 + MAX_MARKS);

    let mut console = after(&(0..5000).map(|line| format!("{line}\n")).collect::<String>());
    (0..1000).for_each(|_| console.key("\x1b[5;2~"));
    assert_eq!(console.rows()[0], (4996 - SCROLLBACK_LINES).to_string());

    let mut console = after("");
    (0..2 * MAX_PICTURES).for_each(|_| console.draw(Update::Over(bar(1.0, Color::WHITE))));
    assert_eq!(console.emulator.pictures.visible(0, 5).count(), MAX_PICTURES);

    let image = ctxd_scene::Image::new(Bitmap::new(Size::new(2048, 1536)));
    let pattern = ctxd_scene::Pattern {
        image,
        spread: ctxd_scene::Spread::Pad,
        filter: ctxd_scene::Filter::Nearest,
        transform: ctxd_scene::Transform::identity(),
    };
    let photo =
        Node::fill(Rect::new(0.0, 0.0, 9.0, 9.0), ctxd_scene::Paint::Pattern(pattern.into()));
    (0..5).for_each(|_| console.draw(Update::Over(photo.clone())));
    assert_eq!(console.emulator.pictures.visible(0, 5).count(), 2);
}

#[test]
fn keys_and_paste_follow_the_modes() {
    let mut console = after("");
    let paste = Input::Text("a\x1b[201~\x03\nb".into());
    console.key("\x1b[A");
    console.input(&paste);
    assert_eq!(replies(&mut console), "\x1b[Aa[201~\rb");
    console.feed(b"\x1b[?1;2004h");
    console.key("\x1b[A");
    console.input(&paste);
    assert_eq!(replies(&mut console), "\x1bOA\x1b[200~a[201~\rb\x1b[201~");
}

#[test]
fn a_drag_is_a_mouse_report_or_arrow_keys_or_scrolls_back() {
    for (modes, expected) in [
        ("", ""),
        ("\x1b[?1049h", "\x1b[A\x1b[A"),
        ("\x1b[?1000h", "\x1b[M #!\x1b[M###"),
        ("\x1b[?1002;1006h", "\x1b[<0;3;1M\x1b[<32;3;3M\x1b[<0;3;3m"),
    ] {
        let mut console = after(modes);
        drag(&mut console, 33);
        assert_eq!(replies(&mut console), expected, "{modes:?}");
    }
    let mut console = after("\x1b[?1000;1006h");
    console.input(&Input::Wheel { x: 0, y: 900, dx: 0.0, dy: 50.0 });
    assert_eq!(replies(&mut console), "\x1b[<65;1;5M");

    let mut console = after("1\n2\n3\n4\n5\n6\n7\n8");
    drag(&mut console, 33);
    console.feed(b"\n9");
    assert_eq!(console.rows().concat(), "23456");
    console.key("x");
    assert_eq!(console.rows().concat(), "56789");
}

#[test]
fn random_streams_draw_the_same_however_they_are_cut() {
    const WORDS: [&str; 16] = [
        "\n",
        "\r",
        "\t",
        "\x08",
        "abcdefg",
        "漢",
        "\u{301}",
        "╬⣿",
        "\x1bM",
        "\x1b7",
        "\x1b8",
        "\x1b#8",
        "\x1b[?1049h",
        "\x1b[?1049l",
        "\x1b[?6h",
        "\x1b[4h",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let size = Size::new(random.u32(1..12), random.u32(1..6));
        let mut whole = with_cell(size.width, size.height, CELL);
        let mut cut = with_cell(size.width, size.height, CELL);
        for _ in 0..60 {
            let word = if random.bool() {
                WORDS[random.usize(..WORDS.len())].to_owned()
            } else {
                let last = char::from(*random.choice(b"@ABCDEFGHIJKLMPSTXZbdmnr").unwrap());
                format!("\x1b[{};{}{last}", random.u8(..8), random.u8(..14))
            };
            whole.feed(word.as_bytes());
            word.bytes().for_each(|byte| cut.feed(&[byte]));
            let pixels = random.i32(-40..40);
            for console in [&mut whole, &mut cut] {
                drag(console, pixels);
                draw_bar(console, 1.0);
            }
            cut.scene();
        }
        assert_eq!(whole.scene().hash(), cut.scene().hash());
        assert_eq!(whole.take_replies(), cut.take_replies());
    }
}
