//! Lines, words and arguments: what is read, and what is refused at which line.

use super::*;
use crate::{format, sniff};

#[test]
fn faults_are_errors_at_their_own_line() {
    for (body, line, words) in [
        ("dial", 2, "not an element type"),
        ("lable", 2, "did you mean `label`"),
        ("10x10", 2, "no type"),
        ("rect", 2, "needs a scale"),
        ("-5x10 rect", 2, "never negative"),
        ("10x10 scale=5x5 rect", 2, "set twice"),
        ("label colour='red'", 2, "no argument `colour`"),
        ("label text='x'", 2, "after TYPEARG"),
        ("top(1,2,3.5) label", 2, "z must be an integer"),
        ("top(1,2,3%) label", 2, "z must be an integer"),
        ("top[1,1,1,1] label", 2, "second alignment"),
        ("top top[1,DYNAMIC,1,1] label", 2, "never DYNAMIC"),
        ("label 'Upper'", 2, "upper-case"),
        ("label 'a.b'", 2, "cannot contain"),
        ("label \"a\\@b\"", 2, "cannot contain"),
        ("label 'a'\nlabel\nlabel 'a'", 4, "not unique"),
        ("label\n\tlabel\n  label", 4, "mixes tabs and spaces"),
        ("label\n\tlabel\n\t\t\tlabel", 4, "too deeply"),
        ("label\n\tTYPEARG text='open", 3, "no closing"),
        ("label\n\tTYPEARG text=“curly”", 3, "curly quote"),
        ("label\n\tTYPEARG text=5", 3, "takes a string"),
        ("label\n\tTYPEARG 'inferred'", 3, "key=value"),
        ("label\n\tTYPEARG text='a'\n\tTYPEARG text='b'", 4, "come once"),
        ("label\n\tTYPEARG text=\"\\q\"", 3, "not an escape"),
        ("9x9 window\n\tTYPEARG closable=off", 2, "header"),
        ("9x9 window\n\tTYPEARG header='h'\n\t\tclosable=yes", 4, "`on` or `off`"),
        ("9x9 image", 2, "path"),
        ("table\n\tlabel", 2, "rows-columns"),
        ("table\n\tTYPEARG rows-columns=DYNAMICxDYNAMIC", 3, "only one side"),
        ("table\n\tTYPEARG rows-columns=1.5x2", 3, "integer"),
        ("textbox\n\tTYPEARG max-lines=50%", 3, "integer"),
        ("button\n\tTYPEARG event='go(1'", 3, "an event is written"),
        ("9x9 graph\n\tTYPEARG data=\n\t\t- 'a': 1\n\t\t- 'b': DYNAMIC", 5, "numbers and points"),
        ("9x9 graph\n\tTYPEARG data=\n\t\t- 'a': 1\n\t\t- 'a': 2", 5, "used twice"),
        ("label\n#( never closed", 3, "has no `)#`"),
    ] {
        assert_error(body, line, words);
    }
    assert_reports(b"label\n", true, 1, "begins with");
}

#[test]
fn what_can_be_left_out_is_a_warning() {
    assert_warning("top() label", 2, "empty parentheses");
    assert_warning("'nowhere' label", 2, "no style sheet has");
    assert_warning("label\n\tTYPEARG txet='x'", 3, "did you mean `text`");
    assert_warning("9x9 break\n\tnonsense", 2, "discarded");
    assert_warning("table\n\tTYPEARG rows-columns=1x1\n\tlabel\n\tlabel", 5, "no room");
}

#[test]
fn arguments_are_known_by_shape_or_by_name() {
    let unnamed =
        Harness::new("top-left(1, 2, 3) right(4,5)[1,2,3,4%] 50%x2.5 'card' rect 'a' locked");
    let named = Harness::new(
        "name='a' appearance=locked type=rect inner-padding=[1,2,3,4%] style='card' inner-position=(4,5) \
         scale=50%x2.5 position=(1,2,3) inner-alignment=center-right alignment=top-left",
    );
    let values = |harness: &Harness| {
        Arg::LINE.iter().map(|arg| harness.value(&format!("a.{}", arg.name()))).collect::<Vec<_>>()
    };
    let expected = "top-left (1,2,3) center-right (4,5) [1,2,3,4%] 50%x2.5 card rect a locked";
    assert_eq!([values(&unnamed).join(" "), values(&named).join(" ")], [expected; 2]);
}

#[test]
fn only_double_quotes_have_escapes() {
    let harness = Harness::new(
        r#"label
    TYPEARG text='\n @text $a # kept' # dropped
label
    #( between
    )#
    TYPEARG text="\t\x41\101\u00e9\\\"\@text \$a 5$ @ {x}""#,
    );
    assert_eq!(harness.texts(), [r"\n @text $a # kept", "\tAAé\\\"@text $a 5$ @ {x}"]);
}

#[test]
fn a_tooltip_belongs_to_the_next_element() {
    let harness = Harness::new(
        "## one\n# no\n## two\nlabel 'a'\n\t##( three\n\tfour )##\n\tlabel 'b'\nlabel 'c'",
    );
    assert_eq!(
        ["a", "b", "c"].map(|name| harness.value(&format!("{name}.tooltip"))),
        ["one\ntwo", "three\nfour", ""]
    );
}

#[test]
fn files_as_people_save_them_draw_the_same() {
    let clean =
        document("## tip\ntop label\n\tTYPEARG text='21 °C\n\tsecond'\n\t9x9 'card' rect # note");
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{clean}").encode_utf16().flat_map(to_bytes).collect()
    };
    let scene = |bytes: &[u8]| Harness::load(bytes, SIZE).0.interface.scene(Duration::ZERO).hash();
    let variants: [Vec<u8>; 10] = [
        format!("\u{feff}{clean}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace('\n', "  \n").replace("C  ", "C").into(),
        clean.replace('\t', "    ").into(),
        clean.trim_end().into(),
        format!("\n# a comment\n\n{clean}").into(),
        clean.chars().map(|c| c as u8).collect(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(scene(variant), scene(clean.as_bytes()), "variant {index}");
        assert_eq!(
            scene(&bundle(variant, |_| unreachable!())),
            scene(clean.as_bytes()),
            "bundled variant {index}"
        );
    }
    assert_reports(&variants[9], false, 4, "Latin-1");
}

#[test]
fn a_stream_is_told_by_its_first_word() {
    let verdicts = [
        "",
        "!GG",
        "# note",
        "!GGUIML",
        "\n#( a\n)# # b\n!GGUIML\n",
        "rgb 1 0 0",
        "# note\nfill",
        "!G ",
    ];
    let expected =
        [None, None, None, Some(true), Some(true), Some(false), Some(false), Some(false)];
    assert_eq!(verdicts.map(|text| sniff(text.as_bytes())), expected);
}

#[test]
fn the_canonical_form_keeps_comments_and_meaning() {
    let untidy = "# head\r\n!GGUIML\r\n\r\n\r\ntop( 1, 2 )   9x9 graph  # why\r\n  TYPEARG data=\r\n# entry\r\n    -  'a  b' :  1";
    let tidy = "!GGUIML\n# head\n\ntop(1,2) 9x9 graph # why\n\tTYPEARG data=\n\t\t# entry\n\t\t- 'a  b': 1\n";
    assert_eq!(format(untidy.as_bytes()).unwrap(), tidy);
    assert_eq!(format(tidy.as_bytes()).unwrap(), tidy);
    assert!(format(b"!GGUIML\n# \xe9").unwrap_err()[0].message.contains("UTF-8"));
    assert_eq!(format(b"!GGUIML\nlabel 'open").unwrap_err()[0].position.line, 2);
}
