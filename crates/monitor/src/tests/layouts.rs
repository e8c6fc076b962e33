//! Layouts, and what they make the monitor read.

use ctxd_bind::Files;

use super::*;
use crate::{CopyError, Layout};

fn follow(machine: &mut Machine, body: &str) -> (ctxd_bind::Document, Vec<String>) {
    machine.write("a.ggui", format!("!GGUIML\n{body}"));
    let layout: Layout = machine.path("a.ggui").to_str().unwrap().parse().unwrap();
    let document = layout.load((800, 480), &mut Files::default()).unwrap();
    let warnings = machine.readings.follow(&document.binder);
    (document, warnings.iter().map(ToString::to_string).collect())
}

#[test]
fn an_edit_keeps_the_history_and_stops_what_is_no_longer_used() {
    let mut machine = Machine::with_own(&["a,file=ROOT/a", "b,every=1s,command=echo >> ROOT/runs"]);
    let update = |machine: &mut Machine, value| {
        machine.write("a", value);
        machine.after(1, "a");
        machine.readings.record(machine.now);
    };
    follow(&mut machine, "9x9 graph bind='a'\nlabel bind='b'");
    update(&mut machine, "1");
    update(&mut machine, "");
    let (mut document, _) = follow(&mut machine, "label\n9x9 graph bind='a'");
    update(&mut machine, "3");
    let sets = document.binder.update(&machine.readings);
    assert!(sets.contains("=[1,null,3,null,"), "{sets}");
    assert_eq!(std::fs::read(machine.path("runs")).unwrap(), b"\n\n");
}

#[test]
fn a_wrong_name_or_format_is_a_warning_with_a_guess() {
    let body =
        "label bind='cpu.laod'\nlabel bind='{gpu.2.temp}' needs='!zebra'\nlabel bind='uptime:bots'";
    let expected = [
        "2:7: warning: no reading is called `cpu.laod`; did you mean `cpu.load`?",
        "3:7: warning: no reading is called `gpu.2.temp`; did you mean `gpu.2.temperature`?",
        "3:27: warning: no reading is called `zebra`; `ctxd monitor --list` prints them",
        "4:7: warning: `bots` is not a format; did you mean `bits`?",
    ];
    assert_eq!(follow(&mut Machine::new(), body).1, expected);
}

#[test]
fn a_copy_replaces_no_file_that_was_edited() {
    let machine = Machine::new();
    let copy = |name: &str| name.parse::<Layout>().unwrap().copy(&machine.path("mine"));
    assert_eq!(copy("clock").unwrap(), machine.path("mine/clock.ggui"));
    copy("graphs").unwrap();
    machine.write("mine/monitor.css", "edited");
    assert!(matches!(copy("pages"), Err(CopyError::Exists(_))));
    assert!(!machine.path("mine/pages.ggui").exists());
}

#[test]
fn a_mean_changes_once_in_its_time_and_is_missing_while_its_reading_is() {
    let mut machine = Machine::with_own(&["a,file=ROOT/a"]);
    follow(&mut machine, "label bind='a:2s'");
    let shown = ["1", "3", "10", "20", ""].map(|value| {
        machine.write("a", value);
        machine.after(1, "a");
        machine.readings.record(machine.now);
        machine.after(0, "a:2s")
    });
    assert_eq!(shown, ["1", "2", "2", "15", "–"]);
}
