//! Where elements go on a screen of 400x300.

use super::*;

#[test]
fn anchors_put_a_corner_on_a_corner_and_offsets_run_right_and_down() {
    for (anchor, expected) in [
        ("", [150, 120]),
        ("top-left", [0, 0]),
        ("top", [150, 0]),
        ("right", [300, 120]),
        ("bottom-right(-8,-8)", [292, 232]),
        ("top-left(10%,DYNAMIC)", [40, 0]),
        ("(5,5)", [155, 125]),
    ] {
        assert_eq!(
            Harness::new(&format!("25%x60 rect 'a' {anchor}")).place("a"),
            [expected[0], expected[1], 100, 60]
        );
    }
}

#[test]
fn unanchored_children_stack_in_the_padded_box() {
    let mut harness = Harness::new(
        "top-left bottom-right(-1,-2)[10,20,5%,40] 200x200 rect\n\t50%x30 rect 'a'\n\ttop-left 9x9 rect 'anchored'\n\
         \t20x20 rect 'hidden' invisible\n\t40x50% rect 'b'",
    );
    assert_eq!(
        ["a", "b", "anchored"].map(|it| harness.place(it)),
        [[99, 58, 90, 30], [149, 88, 40, 70], [10, 20, 9, 9]]
    );
    harness.set("hidden.appearance", "visible");
    assert_eq!(harness.place("a")[1], 38);
}

#[test]
fn dynamic_fits_the_content_and_text_wraps_at_the_room() {
    let mut harness = Harness::new(
        "top-left top[5] DYNAMICxDYNAMIC rect 'a'\n\t30x10 rect\n\t50%x20 rect 'half'\nlabel 'l'",
    );
    assert_eq!([harness.place("a"), harness.place("half")], [[0, 0, 40, 40], [13, 15, 15, 20]]);
    harness.set("l.text", "word");
    let [.., width, height] = harness.place("l");
    assert!((30..50).contains(&width));
    harness.set("l.text", &"word ".repeat(25));
    assert!(harness.place("l")[2] == 400 && harness.place("l")[3] > 2 * height);
}

#[test]
fn a_word_shrinks_a_little_before_it_is_cut() {
    let rows = |width: u32| {
        let mut harness =
            Harness::new(&format!("{width}xDYNAMIC button 'b'\n\tTYPEARG text='Continent'"));
        harness.layout_box("b").text.unwrap().paragraph.rows.len()
    };
    assert_eq!([rows(80), rows(60), rows(44)], [1, 1, 2]);
}

#[test]
fn a_table_fills_by_rows_and_shares_spare_room_equally() {
    let mut harness = Harness::new(
        "top-left 200x100 table\n\tTYPEARG rows-columns=2x2 borderless=on\n\t60x20 rect 'a'\n\t9x9 rect invisible\n\
         \tbottom-left 20x40 rect 'c'\n\t100%x100% rect 'd'",
    );
    assert_eq!(
        ["a", "c", "d"].map(|it| harness.place(it)),
        [[35, 10, 60, 20], [0, 60, 20, 40], [130, 40, 70, 60]]
    );
    harness.set("a.scale", "20x20");
    assert_eq!(harness.place("d"), [110, 40, 90, 60]);
}

#[test]
fn either_side_of_a_table_may_be_dynamic() {
    for (grid, last) in [("DYNAMICx2", [0, 20, 10, 10]), ("2xDYNAMIC", [10, 10, 10, 10])] {
        let cells = "\t10x10 rect\n".repeat(4);
        let body = format!(
            "top-left table\n\tTYPEARG rows-columns={grid} borderless=on\n{cells}\t10x10 rect 'last'"
        );
        assert_eq!(Harness::new(&body).place("last"), last);
    }
}

#[test]
fn z_comes_before_document_order_and_overflow_is_clipped() {
    let mut harness = Harness::styled(
        "top-left(0,0,1) 20x20 rect 'a'\ntop-left 40x40 rect 'b'\ntop-left(30,0) 40x40 rect\n\ttop-left 99x20 rect 'c'",
        "screen { background: black } #a { background: red } #b { background: lime } #c { background: blue }",
    );
    assert_eq!(
        [10, 25, 35, 80].map(|x| harness.rgb([x, 10])),
        [[255, 0, 0], [0, 255, 0], [0, 0, 255], [0; 3]]
    );
}
