//! What people and libraries write is read as they meant it, or gets a warning that names the cause.

use super::*;

#[test]
fn latin1_is_read_with_a_warning_unless_it_is_declared() {
    let file = b"/* Gr\xF6\xDFe */\na { color: red; font-family: 'Gr\xF6\xDFe' }";
    let mut cascade = Cascade::default();
    let warnings = cascade.set_sheet(Origin::Client, Sheet::read(file).unwrap());
    let expected = "1:6: warning: byte 0xF6 is not UTF-8; it is read as Latin-1";
    assert!(
        matches!(&warnings[..], [only] if only.to_string().starts_with(expected)),
        "{warnings:?}"
    );
    let style = styles(&mut cascade, "a").remove(0);
    assert_eq!((rgba(style.color), &*style.font.families[0]), (RED, "Größe"));

    assert_eq!(Cascade::default().check([b"@charset \"ISO-8859-1\";", &file[..]].concat()), []);
}

#[test]
fn markers_may_be_written_as_decimals() {
    let sheet = r#"[[0.0, 1.0], [3.0, "a"], [13.0, "color"], [14.0, "red"], [1.0]]"#;
    assert_eq!(color_of(&mut cascade_of(sheet), "a"), RED);
    assert!(report("[[0.5, 1]]").contains("unknown marker"));
}

#[test]
fn a_common_mistake_is_named() {
    for (text, ending) in [
        ("a { font-size: 14 !important }", "did you mean `14px`?"),
        ("a { padding: 0 4 }", "did you mean `0 4px`?"),
        ("a { padding: 4 px }", "did you mean `4px`?"),
        ("a { opacity: 0,5 }", "did you mean `0.5`?"),
        ("a { color: 'red' }", "did you mean `red`?"),
        ("a { color: ff0000 }", "did you mean `#ff0000`?"),
        ("a { color: --accent }", "did you mean `var(--accent)`?"),
        ("a { color: red\n padding: 0 }", "is a `;` missing before `padding`?"),
        ("a { color: nonsense }", "found `nonsense`"),
        ("a { width: 9px }", "sizes and positions are set in the document"),
        ("a { margin: 0 10% }", "counts as 0; replace `10%` with `px`, `em`, `vw` or `vh`"),
        ("a { --g: 5%; gap: var(--g) }", "counts as 0; replace `5%` with `px`, `em`, `vw` or `vh`"),
        ("# note\na { color: red }", "`#` spoils what follows it"),
        ("@media (max-width: 400) { a { color: red } }", "a length needs a unit, such as `px`"),
        ("@media only scren { a { color: red } }", "`scren` is not a media type; ctxd is `screen`"),
        (r#"[[13, "padding"], [14, "4px"], [14, "8px"]]"#, "did you mean `4px 8px`?"),
        (r#"[[13, "font-size"], [14, 14]]"#, "did you mean `14px`?"),
        (r#""[[0, 1], [1]]""#, "was it encoded as JSON twice?"),
        ("[(0, 1), (1,)]", "in square brackets"),
    ] {
        let found = report(text);
        assert!(found.ends_with(ending) && found.lines().count() == 1, "{text}: {found}");
    }
    assert_eq!(report("@media print, not (width < 9px) { a { margin: 0%; padding: 5% } }"), "");
}
