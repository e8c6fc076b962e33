//! What people and common libraries write: it is read as meant, or a message names the cause.

use super::{CANVAS, interpreter, lower, scene};

/// The messages for `stream`, which must not depend on how it is cut.
fn messages(stream: &str) -> Vec<String> {
    let whole = lower(stream.as_bytes(), CANVAS).1;
    let mut bytewise = interpreter(CANVAS);
    for byte in stream.as_bytes().chunks(1) {
        bytewise.feed(byte);
    }
    bytewise.finish();
    assert_eq!(whole, bytewise.take_diagnostics().collect::<Vec<_>>(), "{stream}");
    whole.iter().map(ToString::to_string).collect()
}

#[test]
fn these_are_read_as_meant() {
    for (written, meant) in [
        (r#"M 10 50 text "caf\u00e9""#, r#"M 10 50 text "café""#),
        ("I'z' 4 4 1 ~zs8W-!zs8W-!~ D", "I'z' 4 4 1 ~!!!!!s8W-!!!!!!s8W-!~ D"),
        ("I'z' 4 1 1 <~s8W-!~>D", "I'z' 4 1 1 ~s8W-!~ D"),
        ("rgb(100%, 50%, 0%) paint", "rgb 1 .5 0 paint"),
        ("globalAlpha 50% paint", "globalAlpha .5 paint"),
        ("lab 50% 20% 0 paint", "lab 50 25 0 paint"),
        (
            "f0 0 9 9 rgb addStop 50% 1 0 0 addStop 100% 0 0 100% D",
            "f0 0 9 9 rgb p.5 1 0 0 p1 0 0 1 D",
        ),
    ] {
        assert_eq!(scene(written).hash(), scene(meant).hash(), "{written}");
    }
}

#[test]
fn these_get_one_message_that_names_the_cause() {
    for (stream, expected) in [
        ("rgb 255 128 0 paint", "1:1: warning: a colour's numbers run from 0 to 1, not to 255"),
        ("rgb(0,128,255) paint", "not to 255, so 128 counts as 1; try `0 0.502 1`"),
        ("rgbaS 1 0 0 128", "not to 255"),
        ("gray 200", "not to 255"),
        ("rgb shadowColor 0 0 64", "not to 255"),
        ("f0 0 9 9 addStop 50 1 0 0 1", "position runs from 0 to 1"),
        ("laba 50 0 0 128", "alpha runs from 0 to 1"),
        ("globalAlpha 50", "alpha runs from 0 to 1"),
        ("rgb 0,5 0,2 0,8 paint", "1:1: warning: a comma separates two numbers"),
        ("rgb 1,0 0,0 0,0 paint", "decimal point"),
        ("gray 0,5", "decimal point"),
        ("lineWidth 1,5", "decimal point"),
        ("globalAlpha 0,1", "decimal point"),
        ("scale 1,5 1,5", "decimal point"),
        ("rect 10,5 10 20 20 fill", "leaves 1 over; a comma separates"),
        ("rgb #ff8800 rect 0 0 50 50 fill", "1:5: warning: `#` starts a comment"),
        ("rgbS #F80\n", "hex colour"),
        ("rgb red paint", "so write `rgb 1 0 0`"),
        ("color '#ff8800' paint", "no name or hex form"),
        ("rotate 90", "for 90 degrees, write 1.5708"),
        ("arc 50 50 20 0 180 0", "for 180 degrees, write 3.1416"),
        ("arc 160 100 80 135 405 0", "for 405 degrees"),
        ("arc 50 50 20 -90 162.5 0", "in radians"),
        ("arc 50 50 20 -90 360 0", "for 360 degrees"),
        ("rotate 15", "in radians"),
        ("M20 100a60 60 0 01120 0z", "need a space after each"),
        ("M20 100a6 6 0 01-12 0z", "need a space after each"),
        ("M12 2a10 10 0 100 20 10 10 0 000-20 5 5 0 1z", "need a space after each"),
        ("M 10 50 text 21.5", "1:9: warning: a number after `text`"),
        ("text 21.5 fill", "put it in quotes"),
        ("textAlign 'center'", "without quotes"),
        ("lineDash [4, 2", "without brackets"),
        ("color 0xff8800", "numbers are decimal"),
        ("fillText('hi', 10, 20)", "`moveTo X Y`"),
        ("font 'bold 16px Sans'", "`fontSize`"),
        ("lineWidth 3px", "a length is in pixels"),
        ("rotate 1rad", "an angle is in radians"),
        ("bezierCurveTo 1 2 3 4 5 6", "ctx has `curveTo`"),
        ("//", "a comment starts with `#`"),
        (r"fill\n", "`printf`"),
        ("I'a' 3 1 1 'AAEC'", "Base64"),
        ("I'a' 1 1 33 'iVBORw0KGgo='", "Base64"),
        (r"I'a' 2 2 4 '\x89PNG'", "format is 33"),
    ] {
        let messages = messages(stream);
        assert!(
            matches!(&messages[..], [only] if only.contains(expected)),
            "{stream}: {messages:?}"
        );
    }
}

#[test]
fn these_are_correct_and_get_no_message() {
    for stream in [
        "rgb 1,0,0 rgba(0,1,0,.5) rgb 1.2 -0.1 0",
        "rgb 0.5,0.2,0.8 0.1,0.2,0.3",
        "M10,5 20,5 L1,2,3,4 rect 0,0 9,9 20,0 9,9 translate 10,5",
        "f0,0 9,9 rgb addStop 0,1,0,0 1,0,0,1",
        "lab 50 40 -30 lcha 70 50 270 1",
        "rgb # add a colour\n1 0 0 #ff0000\nfill #bad idea",
        "rotate 3 rotate 44.5 rotate -1.5708 arc 9 9 9 0 360 0 arc 9 9 9 0 6.3 0",
        "arc 9 9 9 0 10 0 arc 9 9 9 100 103.1 0 M0 0 arcTo 100 100 0 100 0 arcTo 50 50 0 80 9",
        "text 'a' 3 'b' 2 text 1 'c'",
        "lineDash 5,3 font 'Sans Bold'",
    ] {
        assert_eq!(messages(stream), [""; 0], "{stream}");
    }
}
