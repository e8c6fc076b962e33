//! A GGUIML interface, driven from the page.

use serde_json::json;

use super::WEB;
use super::page::Page;
use crate::support::*;

const SHEET: &str = "screen { background: black } window { background: blue } tooltip { background: lime; padding: 20px }
    #end { background: red }";
const DOCUMENT: &str = "!GGUIML
top-left top-left[0] 300x200 window
\tTYPEARG header='Title'
\ttop-left 200x40 textbox 'box'
\ttop-left(0,50) 100x40 button
\t\tTYPEARG event=\"go($box:@TYPEARG.text)\"
top-right 100x100 scroll-rect
\t100x100 rect
\t100x100 rect 'end'
## .
bottom-right 200x100 rect
";

#[test]
fn the_page_drags_a_slider_by_mouse_and_finger_and_steps_it_by_key() {
    let Some(mut page) = Page::start() else { return };
    let daemon = Daemon::start(&["--display", WEB]);
    let mut client = daemon.connect();
    page.open(&daemon, "");
    let sheet =
        "screen { --accent: red; --line: blue } slider { padding: 0 } knob { padding: 10px }";
    let document = "!GGUIML\ntop-left 420x40 slider\n\tTYPEARG step=5 event=\"dim(@value)\"\n";
    client.show(format!("\x1b_istf;{sheet}\x1b\\\x1b_guil;{document}\x1b\\"));
    page.expect_pixel(200, 20, BLUE);

    page.mouse("mousePressed", "left", 50, 20);
    assert_eq!(client.line(), r#"event dim ["10"]"#);
    page.mouse("mouseMoved", "left", 310, 90);
    page.expect_pixel(200, 20, RED);
    page.mouse("mouseReleased", "left", 310, 90);
    assert_eq!(client.line(), r#"event dim ["75"]"#);
    page.key("ArrowLeft", 0);
    assert_eq!(client.line(), r#"event dim ["70"]"#);

    page.touch("touchStart", Some((290, 20)));
    page.touch("touchMove", Some((110, 20)));
    page.touch("touchEnd", None);
    assert_eq!(client.line(), r#"event dim ["25"]"#);
    page.expect_pixel(200, 20, BLUE);
}

#[test]
fn the_page_types_presses_scrolls_drags_and_hovers() {
    let Some(mut page) = Page::start() else { return };
    let daemon = Daemon::start(&["--display", WEB]);
    let mut client = daemon.connect();
    page.open(&daemon, "");
    client.show(format!("\x1b_istf;{SHEET}\x1b\\\x1b_guil;{DOCUMENT}\x1b\\"));
    page.expect_pixel(250, 150, BLUE);

    page.click(100, 55);
    ["h", "é", "x", "Backspace", " ", "\"", "Tab", "Enter"]
        .into_iter()
        .for_each(|key| page.key(key, 0));
    page.click(50, 105);
    assert_eq!([client.line(), client.line()], [r#"event go ["hé \""]"#; 2]);

    let [x, y] = page.place(750, 50);
    page.call(
        "Input.dispatchMouseEvent",
        json!({"type": "mouseWheel", "x": x, "y": y, "deltaX": 0, "deltaY": 300}),
    );
    page.expect_pixel(750, 20, RED);

    page.mouse("mouseMoved", "none", 700, 430);
    page.expect_pixel(700, 400, GREEN);

    page.mouse("mousePressed", "left", 100, 18);
    page.mouse("mouseMoved", "left", 200, 118);
    page.mouse("mouseReleased", "left", 200, 118);
    page.expect_pixel(350, 250, BLUE);
    page.click(382, 118);
    page.expect_pixel(350, 250, BLACK);
}
