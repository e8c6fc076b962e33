//! `bind`, `bind-style` and `needs`, and setting an element by its number.

use super::*;
use crate::{Shows, bound_elements};

#[test]
fn an_unnamed_element_from_a_module_is_listed_and_set_by_its_number() {
    let body = "MODULE 'row' of\n\tlabel bind=\"{{@of}:unit}\"\nlabel\n9x9 rect needs='b'\n\tIMPORT $row 'a'";
    let bound = bound_elements(document(body).as_bytes()).unwrap();
    let [rect, label] = &bound[..] else { panic!("{} elements", bound.len()) };
    assert_eq!((rect.shows, &*rect.needs.as_ref().unwrap().text), (None, "b"));
    assert_eq!(label.shows, Some(Shows::Text("text")));
    assert_eq!(label.bind.as_ref().unwrap().text, "{a:unit}");
    assert_eq!(label.bind.as_ref().unwrap().warning("").position.line, 3);

    let mut interface = Harness::new(body).interface;
    interface.set(&format!("{}.text", label.target), "kB").unwrap();
    assert_eq!(interface.model.args[2].text(Arg::Text), "kB");
    assert!(interface.set("@3.text", "none").is_err());
}

#[test]
fn a_module_argument_called_needs_is_still_a_style() {
    let harness = Harness::new("MODULE 'row' needs\n\t@needs label\nIMPORT $row 'muted'");
    assert_eq!(harness.interface.model.args[0].text(Arg::Style), "muted");
}
