//! The user's own readings.

use super::*;
use crate::OwnReading;

#[test]
fn a_file_is_read_as_it_was_saved() {
    let mut machine =
        Machine::with_own(&["raw,file=ROOT/a", "cpu.temperature,unit=°C,scale=0.001,file=ROOT/a"]);
    let names = "raw raw:.1 cpu.temperature";
    assert_eq!(machine.after(1, names), "–|–|–");
    let utf16: Vec<u8> = "\u{feff}21500\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [b"21500\n", "\u{feff} 21500\r\n".as_bytes(), &utf16] {
        machine.write("a", bytes);
        assert_eq!(machine.after(1, names), "21500|21500.0|22°C");
    }
    machine.write("a", b"caf\xE9");
    assert_eq!(machine.after(1, names), "café|–|–");
    machine.write("a", "\n");
    assert_eq!(machine.after(1, names), "–|–|–");
}

#[test]
fn a_command_runs_at_its_own_pace_and_only_if_it_is_used() {
    let counted = "runs,every=1m,command=echo a,b >> ROOT/log; wc -l < ROOT/log";
    let mut machine = Machine::with_own(&[
        counted,
        "unused,command=touch ROOT/unused",
        "fails,command=echo 0; false",
    ]);
    assert_eq!(
        [1, 30, 30].map(|seconds| machine.after(seconds, "runs fails")),
        ["1|–", "1|–", "2|–"]
    );
    assert!(!machine.path("unused").exists());
}

#[test]
fn a_command_that_hangs_or_never_stops_printing_is_ended_with_its_children() {
    let hung = "hung,timeout=3s,command=sleep 600 & echo $! > ROOT/id; wait";
    let mut machine = Machine::with_own(&[hung, "endless,command=yes", "good,command=echo 1"]);
    assert_eq!(machine.after(1, "hung endless good"), "–|–|1");
    let id = std::fs::read_to_string(machine.path("id")).unwrap();
    let state = || std::fs::read_to_string(format!("/proc/{}/stat", id.trim()));
    eventually("the child to end", || state().ok().is_none_or(|state| state.contains(") Z ")));
}

#[test]
fn a_mistake_is_explained() {
    for (text, expected) in [
        ("a", "write it as NAME,command="),
        ("a,every=5s", "write it as NAME,command="),
        ("a=date,file=b", "the name `a=date` may hold only"),
        ("a,comand=date", "did you mean `command`?"),
        ("a,every=5,file=b", "`every=5` needs a duration"),
        ("a,unit=K,file=b", "`unit=K` needs one of"),
    ] {
        let error = text.parse::<OwnReading>().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
